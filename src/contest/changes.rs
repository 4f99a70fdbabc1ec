//! Whose score changed since grading last came to its end.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::{Contest, Overrides, Rule, Rules, Score, Store, rank};
use crate::base::error::Result;

/// The scores are kept by contestant and problem, for those with a submission that counts.
pub(super) type SettledScores = BTreeMap<(String, String), SettledScore>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SettledScore {
    pub score: Score,
    /// Under the ICPC rule, if the problem is solved.
    pub penalty: Option<i64>,
}

pub(crate) struct Change {
    contestant: String,
    problem: String,
    before: Option<SettledScore>,
    after: Option<SettledScore>,
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [before, after] = [self.before, self.after].map(|settled| match settled {
            None => "nothing".to_owned(),
            Some(SettledScore { score, penalty: None }) => score.to_string(),
            Some(SettledScore { score, penalty: Some(penalty) }) => {
                format!("{score} (penalty {penalty})")
            }
        });
        write!(f, "{}, {}: {before} -> {after}", self.contestant, self.problem)
    }
}

/// Notes in the store what everybody has now, and returns how that differs from its last note.
/// The note outlives a killed run, so a rejudge that is resumed still lists all that it changed.
pub(crate) fn settle(store: &Store, contest: &Contest, rules: &Rules) -> Result<Vec<Change>> {
    let before = store.settled_scores()?;
    let after = scores(contest, rules, &before);
    store.settle(&after)?;
    Ok(if before.is_empty() { Vec::new() } else { differences(&before, &after) })
}

/// How the scores differ between two states of a contest, each under its own rules.
pub(crate) fn changes_between(before: &Contest, after: &Contest) -> Result<Vec<Change>> {
    let rules = |contest| Rules::of(contest, &Overrides::default());
    let old = scores(before, &rules(before)?, &SettledScores::new());
    Ok(differences(&old, &scores(after, &rules(after)?, &old)))
}

fn scores(contest: &Contest, rules: &Rules, before: &SettledScores) -> SettledScores {
    let mut after = SettledScores::new();
    for row in rank(contest, rules.unfrozen()).rows {
        for (cell, problem) in row.cells.iter().zip(&contest.problems) {
            let key = (row.contestant.id.clone(), problem.name.clone());
            let solve = cell.solve.filter(|_| rules.rule == Rule::Icpc);
            let penalty = solve.map(|solve| solve.penalty.cast_signed());
            // What is pending has not changed yet.
            let settled = if cell.pending > 0 {
                before.get(&key).copied()
            } else {
                (!cell.attempts.is_empty() || cell.is_decided)
                    .then_some(SettledScore { score: cell.score, penalty })
            };
            after.extend(settled.map(|settled| (key, settled)));
        }
    }
    after
}

fn differences(before: &SettledScores, after: &SettledScores) -> Vec<Change> {
    let keys: BTreeSet<_> = before.keys().chain(after.keys()).collect();
    let change = |key: &(String, String)| {
        let (before, after) = (before.get(key).copied(), after.get(key).copied());
        let [then, now] = [before, after].map(|one| one.map_or(Score::ZERO, |one| one.score));
        let penalties = before.and_then(|one| one.penalty).zip(after.and_then(|one| one.penalty));
        (then != now || penalties.is_some_and(|(then, now)| then != now)).then(|| Change {
            contestant: key.0.clone(),
            problem: key.1.clone(),
            before,
            after,
        })
    };
    keys.into_iter().filter_map(change).collect()
}
