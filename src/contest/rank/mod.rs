//! From submissions to a scoreboard. A pure function.

use std::cmp::Reverse;

use super::{Attempt, Contest, Contestant, Elapsed, Score};
use crate::problem::Verdict;
use crate::text::natural_order;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Rule {
    /// Most points
    Ioi,
    /// Most problems solved, then least penalty, then earliest last solve
    Icpc,
}

/// How the submissions on one problem make its score.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Counting {
    /// The best of each subtask, over all submissions
    Subtask,
    /// The best submission
    Best,
    /// The last submission
    Last,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    pub rule: Rule,
    pub counting: Counting,
    /// Minutes for each rejection of a problem that is then solved.
    pub penalty: u32,
    /// Submissions from this time on are pending.
    pub freeze: Option<Elapsed>,
    /// Submissions after this time do not exist.
    pub at: Option<Elapsed>,
}

impl Rules {
    fn admits(&self, attempt: &Attempt) -> bool {
        self.at.is_none_or(|at| attempt.time <= Some(at))
    }

    pub(crate) fn is_frozen(&self, attempt: &Attempt) -> bool {
        self.freeze.is_some_and(|freeze| attempt.time >= Some(freeze))
    }

    /// The verdict that the board may show.
    fn verdict(&self, attempt: &Attempt) -> Option<Verdict> {
        attempt.verdict.filter(|_| !self.is_frozen(attempt))
    }
}

pub(crate) struct Board<'a> {
    pub contest: &'a Contest,
    pub rules: Rules,
    /// Best first; equals in the natural order of their names.
    pub rows: Vec<Row<'a>>,
}

pub(crate) struct Row<'a> {
    pub rank: usize,
    pub contestant: &'a Contestant,
    /// The points; or the costs, if every problem has one.
    pub total: Score,
    pub solved: usize,
    /// In minutes.
    pub penalty: u64,
    /// One for each problem.
    pub cells: Vec<Cell<'a>>,
}

impl Row<'_> {
    pub(crate) fn pending(&self) -> usize {
        self.cells.iter().map(|cell| cell.pending).sum()
    }

    pub(crate) fn last_solve(&self) -> Option<Elapsed> {
        self.cells.iter().filter_map(|cell| cell.solve).map(|solve| solve.time).max()
    }

    fn standing(&self, rule: Rule) -> Standing {
        let costs = self.cells.iter().filter(|cell| cell.is_cost && !cell.subtasks.is_empty());
        match rule {
            Rule::Ioi => Standing::Ioi {
                points: Reverse(
                    self.cells.iter().filter(|cell| !cell.is_cost).map(|cell| cell.score).sum(),
                ),
                minimised: Reverse(costs.clone().count()),
                cost: costs.map(|cell| cell.score).sum(),
            },
            Rule::Icpc => Standing::Icpc {
                solved: Reverse(self.solved),
                penalty: self.penalty,
                last_solve: self.last_solve().map(Elapsed::minute),
            },
        }
    }
}

/// Lower is better, field by field, and equals share a rank.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    /// Costs cannot be added to points, so they only part those whose points are equal.
    Ioi {
        points: Reverse<Score>,
        minimised: Reverse<usize>,
        cost: Score,
    },
    Icpc {
        solved: Reverse<usize>,
        penalty: u64,
        last_solve: Option<u32>,
    },
}

/// One contestant on one problem.
#[derive(Clone, Default)]
pub(crate) struct Cell<'a> {
    /// Every submission up to [`Rules::at`].
    pub attempts: Vec<&'a Attempt>,
    /// The submissions that count, pending ones too. Under the ICPC rule, compile errors and
    /// whatever follows the first accepted one do not.
    pub tries: usize,
    pub pending: usize,
    pub score: Score,
    /// The points that `score` is made of; empty if nothing is judged.
    pub subtasks: Vec<f64>,
    /// The score after each submission that changed it.
    pub history: Vec<(Elapsed, Score)>,
    pub solve: Option<Solve>,
    /// The problem's scores are to be minimised, and only an accepted submission has one.
    pub is_cost: bool,
}

/// The first accepted submission of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Solve {
    /// Zero where times are not known.
    pub time: Elapsed,
    /// In minutes: the time, and the rejections before it.
    pub penalty: u64,
    /// Nobody solved the problem sooner, and no pending submission could have.
    pub first: bool,
}

impl<'a> Cell<'a> {
    /// The score, unless all that it could come from is pending, or it is a cost and none counts.
    pub(crate) fn known_score(&self) -> Option<Score> {
        let is_known = match self.is_cost {
            true => !self.subtasks.is_empty(),
            false => self.pending == 0 || self.pending < self.tries,
        };
        is_known.then_some(self.score)
    }

    fn add(&mut self, attempt: &'a Attempt, rules: &Rules) {
        self.attempts.push(attempt);
        let verdict = rules.verdict(attempt);
        let is_free = self.solve.is_some() || verdict == Some(Verdict::CompileError);
        if rules.rule == Rule::Icpc && is_free {
            return;
        }
        let rejections = (self.tries - self.pending) as u64;
        self.tries += 1;
        let Some(verdict) = verdict else {
            self.pending += 1;
            return;
        };
        let time = attempt.time.unwrap_or_default();
        if verdict == Verdict::Accepted && self.solve.is_none() {
            let penalty = u64::from(time.minute()) + rejections * u64::from(rules.penalty);
            self.solve = Some(Solve { time, penalty, first: false });
        }
        match self.is_cost {
            true => self.count_cost(&attempt.subtasks, verdict, rules.counting),
            false => self.count(&attempt.subtasks, rules.counting),
        }
        let score = Score::of(self.subtasks.iter().copied());
        if score != self.score {
            self.score = score;
            self.history.push((time, score));
        }
    }

    /// The parts of a cost are not won one by one, so a submission counts whole.
    fn count_cost(&mut self, costs: &[f64], verdict: Verdict, counting: Counting) {
        let is_cheaper = self.subtasks.is_empty() || Score::of(costs.iter().copied()) < self.score;
        if counting == Counting::Last || verdict == Verdict::Accepted && is_cheaper {
            self.subtasks = if verdict == Verdict::Accepted { costs.to_vec() } else { Vec::new() };
        }
    }

    fn count(&mut self, earned: &[f64], counting: Counting) {
        match counting {
            Counting::Subtask => {
                self.subtasks.resize(self.subtasks.len().max(earned.len()), 0.0);
                for (best, earned) in self.subtasks.iter_mut().zip(earned) {
                    *best = best.max(*earned);
                }
            }
            Counting::Best if Score::of(earned.iter().copied()) < self.score => {}
            Counting::Best | Counting::Last => earned.clone_into(&mut self.subtasks),
        }
    }
}

pub(crate) fn rank(contest: &Contest, rules: Rules) -> Board<'_> {
    let blank = contest.problems.iter().map(|it| Cell { is_cost: it.minimised, ..Cell::default() });
    let mut cells = vec![blank.collect::<Vec<_>>(); contest.contestants.len()];
    // For each problem, the earliest time at which it was solved or may have been.
    let mut earliest = vec![Elapsed(u32::MAX); contest.problems.len()];
    for attempt in contest.attempts.iter().filter(|attempt| rules.admits(attempt)) {
        cells[attempt.contestant][attempt.problem].add(attempt, &rules);
        if matches!(rules.verdict(attempt), None | Some(Verdict::Accepted)) {
            let earliest = &mut earliest[attempt.problem];
            *earliest = attempt.time.unwrap_or_default().min(*earliest);
        }
    }
    let timed = contest.is_timed();
    let totals_costs = contest.problems.iter().all(|problem| problem.minimised);
    let mut rows = Vec::with_capacity(cells.len());
    for (contestant, mut cells) in contest.contestants.iter().zip(cells) {
        let (mut solved, mut penalty) = (0, 0);
        for (cell, &earliest) in cells.iter_mut().zip(&earliest) {
            if let Some(solve) = &mut cell.solve {
                solve.first = timed && solve.time == earliest;
                solved += 1;
                penalty += solve.penalty;
            }
        }
        let total =
            cells.iter().filter(|cell| cell.is_cost == totals_costs).map(|cell| cell.score).sum();
        rows.push(Row { rank: 0, contestant, total, solved, penalty, cells });
    }
    rows.sort_by(|a, b| {
        natural_order(&a.contestant.name, &b.contestant.name)
            .then_with(|| natural_order(&a.contestant.id, &b.contestant.id))
    });
    rows.sort_by_cached_key(|row| row.standing(rules.rule));
    let mut rank = 1;
    for equals in rows.chunk_by_mut(|a, b| a.standing(rules.rule) == b.standing(rules.rule)) {
        for row in &mut *equals {
            row.rank = rank;
        }
        rank += equals.len();
    }
    Board { contest, rules, rows }
}

#[cfg(test)]
mod tests;
