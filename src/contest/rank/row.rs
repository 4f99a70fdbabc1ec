//! One contestant's cells, the decisions about them, and their total.

use std::cmp::Reverse;

use super::cell::{Admission, Cell};
use super::medals::Medal;
use crate::contest::{
    Action, Attempt, Contest, Contestant, Decision, Elapsed, Refusal, Rule, Rules, Score,
};

pub(crate) struct Row<'a> {
    /// Only those who take part officially have a rank.
    pub rank: Option<usize>,
    /// The same among their group, if they have one.
    pub group_rank: Option<usize>,
    pub medal: Option<Medal>,
    pub participation: Participation,
    pub contestant: &'a Contestant,
    /// This is the index of `contestant` in [`Contest::contestants`].
    pub index: usize,
    /// The weighted points after all decisions; or the costs, if every problem has one.
    pub total: Score,
    pub solved: usize,
    /// The penalty is in minutes.
    pub penalty: u64,
    /// There is one cell for each problem.
    pub cells: Vec<Cell<'a>>,
    /// Without those that wait for a submission which the board does not show.
    pub decisions: Vec<Applied<'a>>,
    /// Their files that are not graded.
    pub refusals: Vec<&'a Refusal>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Participation {
    Official,
    Unofficial,
    Disqualified,
}

impl Participation {
    /// The word for a row that has no rank.
    pub(crate) fn remark(self) -> Option<&'static str> {
        match self {
            Self::Official => None,
            Self::Unofficial => Some("unofficial"),
            Self::Disqualified => Some("disqualified"),
        }
    }
}

/// A decision that is in force.
#[derive(Clone, Copy)]
pub(crate) struct Applied<'a> {
    pub decision: &'a Decision,
    /// If it is about points: those of its problem, or of its day, once it was applied.
    pub result: Option<Score>,
}

/// All that a contest holds about one contestant.
#[derive(Clone, Default)]
pub(super) struct Dossier<'a> {
    pub attempts: Vec<&'a Attempt>,
    pub decisions: Vec<&'a Decision>,
    pub refusals: Vec<&'a Refusal>,
}

impl Dossier<'_> {
    /// Whether showing the decision could tell something of a submission that is frozen or yet to
    /// come: a score that the jury set may be that submission's.
    fn withholds(&self, decision: &Decision, contest: &Contest, rules: &Rules) -> bool {
        let counts = |attempt: &Attempt| {
            let extensions = self.decisions.iter().copied();
            let extensions = extensions.filter(|it| matches!(it.action, Action::Extend(_)));
            Admission::of(attempt, extensions, contest, rules).factor().is_some()
        };
        let is_hidden =
            |attempt: &&Attempt| rules.is_frozen(attempt) || !rules.has_arrived(attempt);
        let mut hidden = self.attempts.iter().copied().filter(is_hidden).filter(|it| counts(it));
        match decision.action {
            Action::Ignore(_) => hidden.any(|attempt| decision.ignores(attempt, contest)),
            Action::Add(_) | Action::Multiply(_) | Action::Penalty(_)
                if decision.problem.is_none() =>
            {
                false
            }
            Action::Score(_) | Action::Add(_) | Action::Multiply(_) | Action::Penalty(_) => {
                hidden.any(|attempt| decision.covers(attempt, contest))
            }
            Action::Extend(_) | Action::Unofficial | Action::Disqualify => false,
        }
    }
}

impl<'a> Row<'a> {
    /// Makes a row without what depends on the other rows: ranks, the medal and the marks for first
    /// solves.
    pub(super) fn of(
        index: usize,
        dossier: Dossier<'a>,
        contest: &'a Contest,
        rules: &Rules,
    ) -> Self {
        let mut decisions = dossier.decisions.clone();
        decisions.retain(|decision| !dossier.withholds(decision, contest, rules));
        let admit =
            |attempt| (attempt, Admission::of(attempt, decisions.iter().copied(), contest, rules));
        let mut cells = Vec::with_capacity(contest.problems.len());
        for problem in 0..contest.problems.len() {
            let sent = dossier.attempts.iter().copied();
            let sent = sent.filter(|it| it.problem == problem && rules.has_arrived(it));
            cells.push(Cell::of(problem, sent.map(admit), contest, rules));
        }
        for problem in dossier.refusals.iter().filter_map(|refusal| refusal.problem) {
            cells[problem].refused += 1;
        }
        let applied = decisions.into_iter().map(|decision| Applied { decision, result: None });
        let mut row = Self {
            rank: None,
            group_rank: None,
            medal: None,
            participation: Participation::Official,
            contestant: &contest.contestants[index],
            index,
            total: Score::ZERO,
            solved: 0,
            penalty: 0,
            cells,
            decisions: applied.collect(),
            refusals: dossier.refusals,
        };
        row.decide_problems(contest, rules);
        row.add_up(contest);
        row
    }

    fn decide_problems(&mut self, contest: &Contest, rules: &Rules) {
        for Applied { decision, result } in &mut self.decisions {
            if let Some(problem) = decision.problem.filter(|_| decision.action.changes_points()) {
                let cell = &mut self.cells[problem];
                cell.decide(&decision.action, contest.problems[problem].max_score(), rules);
                *result = cell.known_score();
            }
        }
    }

    /// A decision about the total is about that of its own day.
    fn add_up(&mut self, contest: &Contest) {
        let mut day_totals: Vec<_> =
            (0..contest.days.len()).map(|day| self.day_sum(day, contest)).collect();
        let solves = self.cells.iter().filter_map(|cell| cell.solve);
        self.solved = solves.clone().count();
        self.penalty = solves.map(|solve| solve.penalty).sum();
        for Applied { decision, result } in &mut self.decisions {
            match &decision.action {
                Action::Penalty(minutes) => {
                    self.penalty = self.penalty.saturating_add_signed(i64::from(*minutes));
                }
                Action::Unofficial => {
                    self.participation = self.participation.max(Participation::Unofficial);
                }
                Action::Disqualify => self.participation = Participation::Disqualified,
                action if action.changes_points() && decision.problem.is_none() => {
                    let total = &mut day_totals[decision.day];
                    *total = action.apply(*total);
                    *result = Some(*total);
                }
                _ => {}
            }
        }
        self.total = day_totals.into_iter().sum();
    }

    /// The total of one day, before the decisions about it.
    pub(crate) fn day_sum(&self, day: usize, contest: &Contest) -> Score {
        let totals_costs = self.totals_costs();
        let cells = self.cells.iter().zip(&contest.problems);
        let added = cells.filter(|(cell, it)| it.day == day && cell.is_cost == totals_costs);
        added.map(|(cell, _)| cell.weighted()).sum()
    }

    /// Costs cannot be added to points, so they make the total only if there are no points.
    fn totals_costs(&self) -> bool {
        self.cells.iter().all(|cell| cell.is_cost)
    }

    pub(crate) fn is_official(&self) -> bool {
        self.participation == Participation::Official
    }

    pub(crate) fn pending(&self) -> usize {
        self.cells.iter().map(|cell| cell.pending).sum()
    }

    pub(crate) fn last_solve(&self) -> Option<Elapsed> {
        self.cells.iter().filter_map(|cell| cell.solve).map(|solve| solve.time).max()
    }

    fn costs(&self) -> impl Iterator<Item = &Cell<'a>> {
        self.cells.iter().filter(|cell| cell.is_cost && cell.known_score().is_some())
    }

    pub(crate) fn has_scored(&self, rule: Rule) -> bool {
        match rule {
            Rule::Ioi => self.total > Score::ZERO || self.costs().next().is_some(),
            Rule::Icpc => self.solved > 0,
        }
    }

    pub(super) fn standing(&self, rule: Rule) -> Standing {
        let minimised = Reverse(self.costs().count());
        match rule {
            Rule::Ioi if self.totals_costs() => {
                Standing::Ioi { points: Reverse(Score::ZERO), minimised, cost: self.total }
            }
            Rule::Ioi => Standing::Ioi {
                points: Reverse(self.total),
                minimised,
                cost: self.costs().map(Cell::weighted).sum(),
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
pub(super) enum Standing {
    /// Costs only part those whose points are equal.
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
