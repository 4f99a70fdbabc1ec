//! From submissions, rules and decisions to a scoreboard. A pure function.

mod cell;
mod medals;
mod row;

use std::collections::HashMap;

pub(crate) use cell::{Admission, Cell};
pub(crate) use medals::Medal;
use row::Dossier;
pub(crate) use row::{Applied, Participation, Row};

use super::{Attempt, Contest, Elapsed, Rule, Rules, Score};
use crate::base::text::names::sort_by_name;
use crate::base::text::natural_order;

pub(crate) struct Board<'a> {
    pub contest: &'a Contest,
    pub rules: Rules,
    /// Best first, and the disqualified last; equals in the natural order of their names.
    pub rows: Vec<Row<'a>>,
}

impl Board<'_> {
    /// The total of somebody who has full marks.
    pub(crate) fn max_total(&self) -> Score {
        let problems = self.contest.problems.iter().zip(&self.rules.terms);
        problems.map(|(problem, terms)| problem.max_score().times(terms.weight)).sum()
    }

    /// Whether the freeze hides a submission that would count.
    pub(crate) fn is_frozen(&self) -> bool {
        self.rows.iter().flat_map(|row| &row.cells).any(|cell| cell.is_frozen)
    }

    /// How a submission of this row counts.
    pub(crate) fn admission(&self, row: &Row, attempt: &Attempt) -> Admission {
        let decisions = row.decisions.iter().map(|applied| applied.decision);
        Admission::of(attempt, decisions, self.contest, &self.rules)
    }
}

pub(crate) fn rank(contest: &Contest, rules: Rules) -> Board<'_> {
    let mut dossiers = vec![Dossier::default(); contest.contestants.len()];
    for attempt in &contest.attempts {
        dossiers[attempt.contestant].attempts.push(attempt);
    }
    for decision in &contest.decisions {
        dossiers[decision.contestant].decisions.push(decision);
    }
    for refusal in contest.open_refusals() {
        if let Some(contestant) = refusal.contestant {
            dossiers[contestant].refusals.push(refusal);
        }
    }
    let row = |(index, dossier)| Row::of(index, dossier, contest, &rules);
    let mut rows: Vec<_> = dossiers.into_iter().enumerate().map(row).collect();
    if contest.is_timed() {
        mark_first_solves(&mut rows, contest.problems.len());
    }
    rows.sort_by(|a, b| natural_order(&a.contestant.id, &b.contestant.id));
    sort_by_name(&mut rows, |row| &row.contestant.name);
    rows.sort_by_cached_key(|row| {
        (row.participation == Participation::Disqualified, row.standing(rules.rule))
    });
    number(&mut rows, rules.rule);
    let mut board = Board { contest, rules, rows };
    // Medals on a frozen board would be taken for the result.
    if !board.is_frozen() {
        medals::award(&mut board.rows, &board.rules);
    }
    board
}

fn mark_first_solves(rows: &mut [Row], problems: usize) {
    // For each problem, the earliest time at which it was solved or may have been.
    let mut earliest = vec![Elapsed(u32::MAX); problems];
    for row in rows.iter().filter(|row| row.is_official()) {
        for (cell, earliest) in row.cells.iter().zip(&mut earliest) {
            let times = cell.solve.map(|solve| solve.time).into_iter().chain(cell.pending_since);
            *earliest = times.fold(*earliest, Elapsed::min);
        }
    }
    for row in rows.iter_mut().filter(|row| row.is_official()) {
        for (cell, &earliest) in row.cells.iter_mut().zip(&earliest) {
            if let Some(solve) = &mut cell.solve {
                solve.first = solve.time == earliest;
            }
        }
    }
}

/// Gives the official rows, which are in order, their ranks overall and in their groups.
fn number(rows: &mut [Row], rule: Rule) {
    let mut official: Vec<_> = rows.iter_mut().filter(|row| row.is_official()).collect();
    let mut ahead = 0;
    let mut ahead_in_group = HashMap::<&str, usize>::new();
    for equals in official.chunk_by_mut(|a, b| a.standing(rule) == b.standing(rule)) {
        for row in &mut *equals {
            let group = &*row.contestant.group;
            row.rank = Some(ahead + 1);
            row.group_rank =
                (!group.is_empty()).then(|| ahead_in_group.get(group).unwrap_or(&0) + 1);
        }
        ahead += equals.len();
        for row in equals {
            *ahead_in_group.entry(&row.contestant.group).or_default() += 1;
        }
    }
}

#[cfg(test)]
mod tests;
