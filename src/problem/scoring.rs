//! From test results to points, and which tests can still change them.
//!
//! A test is *needed* unless every subtask that counts it is lost before reaching it. That depends
//! only on what the tests would give, not on when they ran. So a result that came in although its
//! test turned out not to be needed is dropped, and every schedule ends in the same report.

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{
    GraderCall, Group, Mark, Problem, SubmissionResult, Subtask, SubtaskResult, TestResult, Verdict,
};

/// How the outcomes of its tests, each from 0 to 1, make the fraction that a subtask earns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Scoring {
    #[default]
    Min,
    /// The mean, by the tests' weights.
    Sum,
    Product,
    /// 1 if every test is accepted in full, else 0.
    All,
}

impl Subtask {
    /// Names its way of scoring as a manifest does.
    pub(crate) fn rule(&self) -> &'static str {
        match self.scoring {
            _ if self.group.is_some() => "group",
            Scoring::Min => "min",
            Scoring::Sum => "sum",
            Scoring::Product => "product",
            Scoring::All => "all",
        }
    }

    /// Whether a test that falls short with `outcome` settles it at zero.
    fn is_lost_by(&self, outcome: f64) -> bool {
        match self.scoring {
            _ if self.group.is_some() => false,
            Scoring::Min | Scoring::Product => outcome == 0.0,
            Scoring::Sum => false,
            Scoring::All => true,
        }
    }
}

/// The sum of `points`, to nine decimals, so that 0.1 + 0.2 is 0.3.
pub(super) fn total(points: impl IntoIterator<Item = f64>) -> f64 {
    let sum = points.into_iter().fold(0.0, |sum, points| sum + points);
    if sum.abs() < 1e6 { (sum * 1e9).round() / 1e9 } else { sum }
}

/// The results of one submission, as they come in.
pub(crate) struct Tally {
    problem: Arc<Problem>,
    all_tests: bool,
    results: Vec<Option<TestResult>>,
    /// Each test has the subtasks that count it, and its position in each.
    places: Vec<Vec<(usize, usize)>>,
    /// Each subtask has those that require it.
    dependants: Vec<Vec<usize>>,
    standings: Vec<Standing>,
    /// What the group grader has said. It is an input here, so that scoring runs no program.
    rulings: Vec<(GraderCall, Mark)>,
}

#[derive(Clone, Default)]
struct Standing {
    /// The position of the first test known to settle the subtask at zero.
    lost_at: Option<usize>,
    /// A test is known to have fallen short by the contestant's fault.
    imperfect: bool,
    /// A subtask that this one requires cannot pass in full.
    barred: bool,
}

impl Tally {
    /// With `all_tests`, every test is needed whatever the others give.
    pub(crate) fn new(problem: Arc<Problem>, all_tests: bool) -> Self {
        let mut places = vec![Vec::new(); problem.tests.len()];
        let mut dependants = vec![Vec::new(); problem.subtasks.len()];
        for (subtask, Subtask { tests, requires, .. }) in problem.subtasks.iter().enumerate() {
            for &required in requires {
                dependants[required].push(subtask);
            }
            for (position, &test) in tests.iter().enumerate() {
                places[test].push((subtask, position));
            }
        }
        Self {
            all_tests,
            results: vec![None; problem.tests.len()],
            places,
            dependants,
            standings: vec![Standing::default(); problem.subtasks.len()],
            rulings: Vec::new(),
            problem,
        }
    }

    /// Gives the verdict as it will be reported.
    pub(crate) fn record(&mut self, test: usize, mut result: TestResult) -> Verdict {
        if let Some(threshold) = self.problem.tests[test].threshold
            && result.outcome > 0.0
        {
            (result.verdict, result.outcome) = if result.outcome <= threshold {
                (Verdict::Accepted, 1.0)
            } else {
                result.message = format!("{} is over the threshold of {threshold}", result.outcome);
                (Verdict::WrongAnswer, 0.0)
            };
        }
        if !self.problem.has_full_score() && result.verdict == Verdict::Partial {
            result.verdict = Verdict::Accepted;
        }
        // A judge error settles nothing: the contestant may well have been right.
        if result.verdict.is_failure() && result.verdict != Verdict::JudgeError {
            let mut fallen = Vec::new();
            for &(subtask, position) in &self.places[test] {
                let standing = &mut self.standings[subtask];
                if !std::mem::replace(&mut standing.imperfect, true) {
                    fallen.push(subtask);
                }
                if self.problem.subtasks[subtask].is_lost_by(result.outcome) {
                    standing.lost_at =
                        Some(standing.lost_at.map_or(position, |at| at.min(position)));
                }
            }
            self.bar_dependants(fallen);
        }
        self.results[test].insert(result).verdict
    }

    /// Bars the subtasks that require one of `fallen`, directly or not.
    fn bar_dependants(&mut self, mut fallen: Vec<usize>) {
        while let Some(subtask) = fallen.pop() {
            for &dependant in &self.dependants[subtask] {
                if !std::mem::replace(&mut self.standings[dependant].barred, true) {
                    fallen.push(dependant);
                }
            }
        }
    }

    /// Whether `test` can still change the report. Once false, it stays false.
    pub(crate) fn needs(&self, test: usize) -> bool {
        self.places[test].iter().any(|&(subtask, position)| {
            let standing = &self.standings[subtask];
            self.all_tests || !standing.barred && standing.lost_at.is_none_or(|at| position <= at)
        })
    }

    /// What the group grader must be asked next, once every test has its result.
    pub(crate) fn next_grader_call(&self) -> Option<GraderCall> {
        self.problem.group_grader.as_ref()?;
        let needed = self.needed();
        (0..self.standings.len()).filter(|&index| !self.standings[index].barred).find_map(|index| {
            let group = self.problem.subtasks[index].group.as_ref()?;
            let tests = self.results_in(index, &needed);
            let is_judged =
                |test: &TestResult| !matches!(test.verdict, Verdict::Skipped | Verdict::JudgeError);
            tests.iter().all(is_judged).then(|| self.mark(group, &tests).err())?
        })
    }

    pub(crate) fn record_ruling(&mut self, call: GraderCall, mark: Mark) {
        self.rulings.push((call, mark));
    }

    /// The report. A needed test with no result, as after Ctrl-C, is skipped and earns nothing.
    pub(crate) fn finish(&self, submission: &str, sandboxed: bool) -> SubmissionResult {
        let needed = self.needed();
        let subtasks: Vec<_> =
            (0..self.standings.len()).map(|subtask| self.score(subtask, &needed)).collect();
        let verdict = overall(subtasks.iter().map(|subtask| subtask.verdict));
        SubmissionResult {
            problem: self.problem.name.clone(),
            submission: submission.to_owned(),
            verdict,
            score: total(subtasks.iter().map(|subtask| subtask.score)),
            max_score: self.problem.max_score(),
            message: String::new(),
            sandboxed,
            subtasks,
        }
    }

    /// [`Tally::needs`] for every test. Asked for each subtask anew, it would take quadratic time.
    fn needed(&self) -> Vec<bool> {
        (0..self.results.len()).map(|test| self.needs(test)).collect()
    }

    fn results_in(&self, subtask: usize, needed: &[bool]) -> Vec<TestResult> {
        let result = |&test: &usize| match &self.results[test] {
            Some(result) if needed[test] => result.clone(),
            _ => TestResult::new(&self.problem.tests[test].name, Verdict::Skipped, ""),
        };
        self.problem.subtasks[subtask].tests.iter().map(result).collect()
    }

    fn score(&self, index: usize, needed: &[bool]) -> SubtaskResult {
        let subtask = &self.problem.subtasks[index];
        let tests = self.results_in(index, needed);
        let Standing { barred, lost_at, .. } = self.standings[index];
        let counted = &tests[..lost_at.map_or(tests.len(), |at| at + 1)];
        let of_tests = overall(counted.iter().map(|test| test.verdict));
        let Mark { verdict, score } = match &subtask.group {
            _ if barred => Mark { verdict: Verdict::Skipped, score: 0.0 },
            Some(group) => self.score_group(subtask, group, &tests, of_tests),
            None => Mark { verdict: of_tests, score: self.earned(subtask, &tests) },
        };
        let score = total([score]);
        SubtaskResult {
            name: subtask.name.clone(),
            verdict,
            score: self
                .problem
                .score_rules
                .rounding
                .map_or(score, |rounding| rounding.apply(score)),
            max_score: subtask.points,
            tests,
        }
    }

    fn score_group(
        &self,
        subtask: &Subtask,
        group: &Group,
        tests: &[TestResult],
        of_tests: Verdict,
    ) -> Mark {
        let is_cut_short = tests.iter().any(|test| test.verdict == Verdict::Skipped);
        let is_unjudged = is_cut_short || of_tests == Verdict::JudgeError;
        let Ok(Mark { verdict, score }) = self.mark(group, tests) else {
            // Without the grader's ruling there is no score.
            let verdict = if is_unjudged { of_tests } else { Verdict::JudgeError };
            return Mark { verdict, score: 0.0 };
        };
        let is_full = !self.problem.has_full_score() || total([score]) >= total([subtask.points]);
        let verdict = match verdict {
            // Where no grader has a say, the first failure is what the contestant needs to know.
            _ if is_unjudged || group.full_score().is_some() => of_tests,
            Verdict::Accepted if !is_full => Verdict::Partial,
            ruled => ruled,
        };
        Mark { verdict, score }
    }

    fn mark(&self, group: &Group, tests: &[TestResult]) -> Result<Mark, GraderCall> {
        let by_name: HashMap<_, _> =
            tests.iter().map(|test| (&*test.name, (test.verdict, test.outcome))).collect();
        let test = |name: &str| by_name.get(name).copied().unwrap_or((Verdict::Skipped, 0.0));
        group.mark(&test, &self.rulings)
    }

    fn earned(&self, subtask: &Subtask, tests: &[TestResult]) -> f64 {
        let mut outcomes = tests.iter().map(|test| test.outcome);
        let fraction = match subtask.scoring {
            Scoring::Min => outcomes.reduce(f64::min).unwrap_or(0.0),
            Scoring::Product => outcomes.product(),
            Scoring::All => f64::from(outcomes.all(|outcome| outcome >= 1.0)),
            Scoring::Sum => {
                let weights = subtask.tests.iter().map(|&test| self.problem.tests[test].weight);
                let whole: f64 = weights.clone().sum();
                let earned: f64 =
                    weights.zip(outcomes).map(|(weight, outcome)| weight * outcome).sum();
                if whole > 0.0 { earned / whole } else { 0.0 }
            }
        };
        subtask.points * fraction
    }
}

impl SubmissionResult {
    /// The result of a submission that could not be judged at all.
    pub(crate) fn judge_error(problem: &Arc<Problem>, cause: &dyn ToString) -> Self {
        let message = crate::base::text::escape_lines(cause.to_string());
        Self::untested(problem, Verdict::JudgeError, message, true)
    }

    /// The result of a submission that got `verdict` before any test was run.
    pub(crate) fn untested(
        problem: &Arc<Problem>,
        verdict: Verdict,
        message: String,
        sandboxed: bool,
    ) -> Self {
        let skipped = Tally::new(problem.clone(), false).finish("", sandboxed);
        let mut result = Self { verdict, message, ..skipped };
        for subtask in &mut result.subtasks {
            subtask.verdict = verdict;
        }
        result
    }
}

/// The first failure, except that a judge error anywhere leaves the whole in doubt.
fn overall(verdicts: impl Iterator<Item = Verdict> + Clone) -> Verdict {
    let first = |wanted: fn(&Verdict) -> bool| verdicts.clone().find(wanted);
    first(|verdict| *verdict == Verdict::JudgeError)
        .or_else(|| first(|verdict| verdict.is_failure()))
        .or_else(|| first(|verdict| *verdict == Verdict::Skipped))
        .unwrap_or(Verdict::Accepted)
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use proptest::prelude::*;

    use super::*;
    use crate::problem::{Blob, Limits, Member, Test, TestData};
    use crate::testing::seeded;

    fn problem(tests: usize, subtasks: Vec<Subtask>) -> Problem {
        let data = TestData::Files { input: Blob::Bytes(b"".into()), answer: None };
        Problem {
            tests: (0..tests).map(|test| Test::new(test.to_string(), data.clone())).collect(),
            subtasks,
            ..Problem::new("p", Limits::new(Duration::from_secs(1), 1))
        }
    }

    /// A negative outcome stands for a judge error.
    fn result(test: usize, outcome: f64) -> TestResult {
        let verdict = match outcome {
            ..0.0 => Verdict::JudgeError,
            0.0 => Verdict::WrongAnswer,
            1.0 => Verdict::Accepted,
            _ => Verdict::Partial,
        };
        TestResult { outcome: outcome.max(0.0), ..TestResult::new(&test.to_string(), verdict, "") }
    }

    /// Runs the tests in `order`, each only if it is still needed at its turn.
    fn grade(
        problem: &Problem,
        outcomes: &[f64],
        order: &[usize],
        all_tests: bool,
    ) -> SubmissionResult {
        let mut tally = Tally::new(Arc::new(problem.clone()), all_tests);
        for &test in order {
            if tally.needs(test) {
                tally.record(test, result(test, outcomes[test]));
            }
        }
        tally.finish("s", true)
    }

    #[test]
    fn each_rule_combines_partial_outcomes_its_own_way() {
        for (scoring, score) in [
            (Scoring::Min, 15.0),
            (Scoring::Sum, 35.0),
            (Scoring::Product, 7.5),
            (Scoring::All, 0.0),
        ] {
            let problem =
                problem(3, vec![Subtask { scoring, ..Subtask::new("a", 60.0, vec![0, 1, 2]) }]);
            let graded = grade(&problem, &[1.0, 0.5, 0.25], &[0, 1, 2], false);
            assert_eq!((graded.verdict, graded.score), (Verdict::Partial, score));
        }
    }

    #[test]
    fn a_lost_subtask_skips_only_what_no_other_needs() {
        let subtasks =
            vec![Subtask::new("a", 40.0, vec![0, 1, 2]), Subtask::new("b", 60.0, vec![2])];
        let graded = grade(&problem(3, subtasks), &[0.0, 1.0, 1.0], &[0, 1, 2], false);
        let codes: Vec<_> = graded.tests().map(|test| test.verdict.code()).collect();
        assert_eq!((codes, graded.score), (vec!["WA", "SKIP", "AC", "AC"], 60.0));
    }

    #[test]
    fn a_judge_error_is_not_hidden_by_an_earlier_failure() {
        let subtasks = vec![Subtask::new("a", 40.0, vec![0]), Subtask::new("b", 60.0, vec![1])];
        assert_eq!(
            grade(&problem(2, subtasks), &[0.0, -1.0], &[0, 1], false).verdict,
            Verdict::JudgeError
        );
    }

    fn subtasks() -> impl Strategy<Value = Vec<Subtask>> {
        let tests = prop::sample::subsequence((0..6).collect::<Vec<_>>(), 1..=4).prop_shuffle();
        let scoring =
            prop::sample::select(vec![Scoring::Min, Scoring::Sum, Scoring::Product, Scoring::All]);
        prop::collection::vec((tests, scoring, 0..8usize, 0..4u8), 1..5).prop_map(|shapes| {
            let subtask =
                |(index, (tests, scoring, required, nested)): (_, (Vec<usize>, _, _, _))| Subtask {
                    group: (nested == 0).then(|| Group {
                        stop_at_rejection: true,
                        accept_score: 2.0,
                        members: tests.iter().map(|test| Member::Test(test.to_string())).collect(),
                        ..Group::default()
                    }),
                    scoring,
                    requires: if required < index { vec![required] } else { Vec::new() },
                    ..Subtask::new(format!("s{index}"), 10.0, tests)
                };
            shapes.into_iter().enumerate().map(subtask).collect()
        })
    }

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn neither_the_order_of_runs_nor_stopping_early_changes_the_score(
            subtasks in subtasks(),
            outcomes in prop::collection::vec(prop::sample::select(vec![1.0, 1.0, 1.0, 0.5, 0.0, -1.0]), 6),
            order in Just((0..6).collect::<Vec<_>>()).prop_shuffle(),
        ) {
            let problem = problem(6, subtasks);
            let in_order = grade(&problem, &outcomes, &[0, 1, 2, 3, 4, 5], false);
            prop_assert_eq!(&grade(&problem, &outcomes, &order, false), &in_order);
            let in_full = grade(&problem, &outcomes, &order, true);
            prop_assert_eq!((in_full.verdict, in_full.score), (in_order.verdict, in_order.score));
        }
    }
}
