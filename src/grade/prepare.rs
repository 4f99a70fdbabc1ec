//! From a problem as its package has it to one that is ready to be graded.

use std::sync::Arc;
use std::time::Duration;

use super::event::{Event, Listener, Stage};
use super::harness::Harness;
use super::job::Job;
use super::prepared::Prepared;
use super::select::Selection;
use super::settings::{NEAR_MISS, Policy, Reuse};
use super::submission::Submission;
use crate::base::error::{Error, Result};
use crate::problem::{Problem, SubmissionResult, TimeRule, Verdict};

/// The time limit while measuring. A run that exceeds it says nothing about the right one.
const CEILING: Duration = Duration::from_secs(30);

impl Harness {
    /// Builds `submission` and runs it on the tests of `problem`.
    ///
    /// # Errors
    /// If the problem's tests cannot be generated. Whatever goes wrong after that is in the result,
    /// as [`Verdict::JudgeError`](crate::Verdict::JudgeError).
    pub fn grade(&self, problem: &Problem, submission: &Submission) -> Result<SubmissionResult> {
        let job = Job::new(&self.prepare(problem.clone(), &|_| ())?, submission.clone());
        let (mut results, _) = self.grade_all(self, vec![job], &|_| ())?;
        results.pop().flatten().ok_or_else(Error::interrupted)
    }

    /// Recipes become files, which must match their pins, and a time limit that is lacking is derived.
    pub(crate) fn prepare(
        &self,
        mut problem: Problem,
        listener: Listener,
    ) -> Result<Arc<Prepared>> {
        self.hide_problem(&problem);
        self.follow_recipes(&mut problem, listener)?;
        if let Some(rule) = problem.time_rule.take() {
            problem.limits.time = self.derive_time_limit(&problem, &rule, listener)?;
        }
        Ok(Prepared::new(problem))
    }

    /// The same for the selected tests. Others are made only if the time limit is derived from them.
    pub(crate) fn prepare_part(
        &self,
        problem: &Problem,
        selection: Selection,
        listener: Listener,
    ) -> Result<Arc<Prepared>> {
        self.hide_problem(problem);
        // First in any case, so that a wrong name is refused before anything is run.
        let part = selection.apply(problem)?;
        if problem.time_rule.is_none() {
            return self.prepare(part, listener);
        }
        let whole = self.prepare(problem.clone(), listener)?;
        selection.apply(&whole).map(Prepared::new)
    }

    /// The runs are kept in the result cache, so the limit stays the same until a test or one of the
    /// timed solutions changes.
    fn derive_time_limit(
        &self,
        problem: &Problem,
        rule: &TimeRule,
        listener: Listener,
    ) -> Result<Duration> {
        let reuse = if self.settings.reuse == Reuse::Fresh { Reuse::Fresh } else { Reuse::On };
        let policy = Policy { reuse, all_tests: false, overrun: NEAR_MISS };
        let harness = self.with_policy(policy, self.settings.interrupted.clone())?;
        harness.hide_problem(problem);

        let mut unhurried = Problem { time_factor: 1.0, ..problem.clone() };
        unhurried.limits.time = CEILING;
        let unhurried = Prepared::new(unhurried);
        let timed =
            problem.solutions.iter().filter(|solution| rule.solutions.contains(&solution.name));
        let jobs =
            timed.map(|solution| Job::new(&unhurried, Submission::of_jury(solution, problem).0));
        let (results, _) = harness.grade_all(&harness, jobs.collect(), &|event| match event {
            Event::Planned { tests, .. } => {
                listener(Event::Planned { stage: Stage::Timing, tests })
            }
            _ => listener(event),
        })?;
        if self.is_interrupted() {
            return Err(Error::interrupted());
        }

        let results: Vec<_> = results.into_iter().flatten().collect();
        let runs = results.iter().flat_map(|result| result.tests());
        let timed_runs = runs.filter(|run| {
            !matches!(run.verdict, Verdict::TimeLimit | Verdict::Skipped | Verdict::JudgeError)
        });
        match timed_runs.map(|run| run.cpu).max() {
            Some(slowest) => Ok(rule.limit_for(slowest)),
            None => Err(nothing_timed(problem, &results)),
        }
    }
}

fn nothing_timed(problem: &Problem, results: &[SubmissionResult]) -> Error {
    let why = results.iter().find_map(|result| {
        let of_tests = result.tests().map(|test| &test.message);
        let message =
            [&result.message].into_iter().chain(of_tests).find(|text| !text.is_empty())?;
        Some(format!("\n{}: {message}", result.submission))
    });
    let (name, why) = (&problem.name, why.unwrap_or_default());
    Error::new(format!("{name} states no time limit, and no accepted solution could be timed{why}"))
        .remedy("give one with --time-limit")
}
