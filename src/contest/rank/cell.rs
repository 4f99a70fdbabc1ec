//! One contestant on one problem: which submissions count, and the score that they make.

use crate::contest::rules::extension;
use crate::contest::{Action, Attempt, Contest, Counting, Decision, Elapsed, Rule, Rules, Score};
use crate::problem::Verdict;

/// Whether a submission counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Admission {
    InTime,
    /// Its points are multiplied by this.
    Late(f64),
    TooLate,
    /// The jury has decided that it does not count.
    Ignored,
}

impl Contest {
    /// How a submission counts under all decisions, even those that a frozen board withholds.
    pub(crate) fn admission(&self, attempt: &Attempt, rules: &Rules) -> Admission {
        let own = self.decisions.iter().filter(|it| it.contestant == attempt.contestant);
        Admission::of(attempt, own, self, rules)
    }
}

impl Admission {
    /// `decisions` are those about its contestant.
    pub(super) fn of<'a>(
        attempt: &Attempt,
        decisions: impl Iterator<Item = &'a Decision> + Clone,
        contest: &Contest,
        rules: &Rules,
    ) -> Self {
        if decisions.clone().any(|decision| decision.ignores(attempt, contest)) {
            return Self::Ignored;
        }
        let terms = &rules.terms[attempt.problem];
        let extension = extension(decisions, attempt.problem, contest).0;
        let has_deadline = terms.end.is_some() || !terms.late.is_empty();
        let seconds_late = match attempt.time.zip(terms.end) {
            Some((time, end)) => time.0.saturating_sub(end.0).saturating_sub(extension),
            // A mark does not say how late, so it is taken for as little as can be.
            None => u32::from(attempt.marked_late && has_deadline && extension == 0),
        };
        if seconds_late == 0 {
            return Self::InTime;
        }
        let has_points = rules.rule == Rule::Ioi && !contest.problems[attempt.problem].minimised;
        match terms.late.iter().find(|period| seconds_late <= period.within.0) {
            Some(period) if has_points => Self::Late(period.factor),
            _ => Self::TooLate,
        }
    }

    /// What its points are multiplied by, if it counts.
    pub(crate) fn factor(self) -> Option<f64> {
        match self {
            Self::InTime => Some(1.0),
            Self::Late(factor) => Some(factor),
            Self::TooLate | Self::Ignored => None,
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Cell<'a> {
    /// Every submission up to `--at`, those that do not count too.
    pub attempts: Vec<&'a Attempt>,
    /// The submissions that count, pending ones too. Under the ICPC rule, compile errors and
    /// whatever follows the first accepted one do not.
    pub tries: usize,
    pub pending: usize,
    /// When the first of the pending ones was sent.
    pub(super) pending_since: Option<Elapsed>,
    /// When the last of the tries that are not pending was sent.
    last_judged: Option<Elapsed>,
    /// The freeze hides a submission that would count.
    pub(super) is_frozen: bool,
    /// How many submissions came too late to count.
    pub too_late: usize,
    /// How many files for this problem are not graded.
    pub refused: usize,
    /// The factor for late work and the jury's decisions are applied to this score, but the weight is
    /// not.
    pub score: Score,
    pub weight: f64,
    /// The points that the submissions earned, after the factor; empty if nothing is judged.
    pub subtasks: Vec<f64>,
    /// The submission that each of `subtasks` is from.
    pub sources: Vec<&'a Attempt>,
    /// The factor, if late work made the score.
    pub late_factor: Option<f64>,
    /// The jury has set or changed the score.
    pub is_decided: bool,
    /// The score after each submission that changed it.
    pub history: Vec<(Elapsed, Score)>,
    pub solve: Option<Solve>,
    /// The problem's scores are to be minimised, and only an accepted submission has one.
    pub is_cost: bool,
}

/// The first accepted submission of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Solve {
    /// The time is zero where times are not known.
    pub time: Elapsed,
    /// How many submissions before it cost a penalty.
    pub rejections: usize,
    /// These are the minutes for the time and for the rejections together.
    pub penalty: u64,
    /// Nobody solved the problem sooner, and no pending submission could have.
    pub first: bool,
}

impl Solve {
    fn new(time: Elapsed, rejections: usize, rules: &Rules) -> Self {
        let penalty = u64::from(time.minute()) + rejections as u64 * u64::from(rules.penalty);
        Self { time, rejections, penalty, first: false }
    }
}

impl<'a> Cell<'a> {
    /// `sent` are the contestant's submissions to `problem`, in order.
    pub(super) fn of(
        problem: usize,
        sent: impl Iterator<Item = (&'a Attempt, Admission)>,
        contest: &Contest,
        rules: &Rules,
    ) -> Self {
        let is_cost = contest.problems[problem].minimised;
        let mut cell = Self { is_cost, weight: rules.weight(problem), ..Self::default() };
        let mut counted = Vec::new();
        for (attempt, admission) in sent {
            cell.attempts.push(attempt);
            cell.too_late += usize::from(admission == Admission::TooLate);
            counted.extend(admission.factor().map(|factor| (attempt, factor)));
        }
        counted.sort_by(|a, b| b.1.total_cmp(&a.1));

        // The work up to each deadline is scored as a whole and multiplied by that deadline's
        // factor. The best of these results counts, so late work never lowers a score.
        let mut tally = Tally::default();
        let mut secured: Option<(Tally, f64)> = None;
        for period in counted.chunk_by(|a, b| a.1 == b.1) {
            let factor = period[0].1;
            let floor = secured.as_ref().map(|(earlier, factor)| earlier.score(*factor));
            for &(attempt, _) in period {
                let Some(verdict) = cell.count_try(attempt, rules) else { continue };
                match is_cost {
                    true => tally.add_cost(attempt, verdict, rules.counting),
                    false => tally.add(attempt, rules.counting),
                }
                let score = tally.score(factor);
                cell.set_score(floor.map_or(score, |floor| floor.max(score)), attempt.time);
            }
            if floor.is_none_or(|floor| floor < tally.score(factor)) {
                secured = Some((tally.clone(), factor));
            }
        }
        if let Some((tally, factor)) = secured {
            cell.subtasks = tally.points.iter().map(|points| points * factor).collect();
            cell.sources = tally.sources;
            cell.late_factor = (factor < 1.0 && !cell.sources.is_empty()).then_some(factor);
        }
        cell
    }

    /// The score, unless all that it could come from is pending, or it is a cost and none counts.
    pub(crate) fn known_score(&self) -> Option<Score> {
        let is_earned = match self.is_cost {
            true => !self.subtasks.is_empty(),
            false => self.pending == 0 || self.pending < self.tries,
        };
        (is_earned || self.is_decided).then_some(self.score)
    }

    /// What it adds to the total.
    pub(crate) fn weighted(&self) -> Score {
        self.score.times(self.weight)
    }

    /// Counts the try, and gives its verdict if it may earn points.
    fn count_try(&mut self, attempt: &Attempt, rules: &Rules) -> Option<Verdict> {
        let is_frozen = rules.is_frozen(attempt);
        let verdict = attempt.verdict.filter(|_| !is_frozen);
        let is_free = self.solve.is_some() || verdict == Some(Verdict::CompileError);
        if rules.rule == Rule::Icpc && is_free {
            return None;
        }
        let time = attempt.time.unwrap_or_default();
        if verdict == Some(Verdict::Accepted) && self.solve.is_none() {
            self.solve = Some(Solve::new(time, self.tries - self.pending, rules));
        }
        self.tries += 1;
        if verdict.is_none() {
            self.pending += 1;
            self.pending_since.get_or_insert(time);
            self.is_frozen |= is_frozen;
        } else {
            self.last_judged = attempt.time;
        }
        verdict
    }

    fn set_score(&mut self, score: Score, time: Option<Elapsed>) {
        if score != self.score {
            self.score = score;
            self.history.push((time.unwrap_or_default(), score));
        }
    }

    /// Changes the score as the jury says. Full marks solve the problem, at the time of the last
    /// try, and losing points undoes a solve.
    pub(super) fn decide(&mut self, action: &Action, max_score: Score, rules: &Rules) {
        // A cost that nobody has reached is not zero, so nothing can be added to it.
        if self.is_cost && self.known_score().is_none() && !matches!(action, Action::Score(_)) {
            return;
        }
        let time = self.last_judged.or_else(|| self.attempts.last()?.time);
        let before = self.score;
        self.set_score(action.apply(before), time);
        self.is_decided = true;
        if !self.is_cost && self.score < max_score {
            self.solve.take_if(|_| self.score < before);
        } else if self.solve.is_none() {
            self.tries = self.tries.max(self.pending + 1);
            let rejections = self.tries - self.pending - 1;
            self.solve = Some(Solve::new(time.unwrap_or_default(), rejections, rules));
        }
    }
}

/// The points of each subtask, before any factor, and the submission that each is from.
#[derive(Clone, Default)]
struct Tally<'a> {
    points: Vec<f64>,
    sources: Vec<&'a Attempt>,
}

impl<'a> Tally<'a> {
    fn score(&self, factor: f64) -> Score {
        Score::of(self.points.iter().map(|points| points * factor))
    }

    fn of(attempt: &'a Attempt) -> Self {
        Self { points: attempt.subtasks.clone(), sources: vec![attempt; attempt.subtasks.len()] }
    }

    fn add(&mut self, attempt: &'a Attempt, counting: Counting) {
        match counting {
            Counting::Subtask => {
                let subtasks = self.points.len().max(attempt.subtasks.len());
                self.points.resize(subtasks, 0.0);
                self.sources.resize(subtasks, attempt);
                for (subtask, &earned) in attempt.subtasks.iter().enumerate() {
                    if earned > self.points[subtask] {
                        self.points[subtask] = earned;
                        self.sources[subtask] = attempt;
                    }
                }
            }
            Counting::Best if Score::of(attempt.subtasks.iter().copied()) < self.score(1.0) => {}
            Counting::Best | Counting::Last => *self = Self::of(attempt),
        }
    }

    /// The parts of a cost are not won one by one, so a submission counts whole.
    fn add_cost(&mut self, attempt: &'a Attempt, verdict: Verdict, counting: Counting) {
        let cost = Score::of(attempt.subtasks.iter().copied());
        let is_cheaper = self.points.is_empty() || cost < self.score(1.0);
        if verdict == Verdict::Accepted && (is_cheaper || counting == Counting::Last) {
            *self = Self::of(attempt);
        } else if counting == Counting::Last {
            *self = Self::default();
        }
    }
}
