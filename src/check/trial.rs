//! Grading the jury's solutions, and then as many skipped tests as it takes to be sure.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use super::claims::{self, Ruling};
use super::{Audit, Check, Finding, FindingKind, near_miss};
use crate::base::error::{Error, Result};
use crate::grade::{Job, Prepared, Runs, Submission};
use crate::problem::{
    Claim, Expectation, Problem, Scope, Scoring, SubmissionResult, Subtask, TestResult, Verdict,
};
use crate::toolchain::Languages;

/// One solution, and what it got.
pub(crate) struct Trial {
    pub(crate) submission: Arc<Submission>,
    pub expectations: Vec<Expectation>,
    /// Tests that were run only to settle an expectation are in it too, and change no score.
    pub result: SubmissionResult,
    /// Why it could not be graded on this machine.
    pub excuse: Option<String>,
    /// What the time limit is multiplied by, for its language and for this machine.
    pub(super) time_factor: f64,
}

impl Trial {
    pub(crate) fn name(&self) -> &str {
        &self.submission.name
    }

    pub(super) fn time_limit(&self, problem: &Problem) -> Duration {
        problem.limits.time.mul_f64(self.time_factor)
    }

    /// Whether it was built and met the tests.
    pub(crate) fn ran(&self) -> bool {
        self.result.message.is_empty() && self.result.verdict != Verdict::CompileError
    }

    /// The results by the index of their test. One that was skipped has none.
    pub(crate) fn by_test(&self, problem: &Problem) -> Vec<Option<&TestResult>> {
        let mut results = vec![None; problem.tests.len()];
        for (test, result) in indices(problem).zip(self.result.tests()) {
            results[test] = Some(result).filter(|result| result.verdict != Verdict::Skipped);
        }
        results
    }

    fn rulings(&self, problem: &Problem) -> Vec<Ruling> {
        let results = self.by_test(problem);
        let rule = |expectation| claims::rule(expectation, problem, &self.result, &results);
        self.expectations.iter().map(rule).collect()
    }

    /// What is wrong with its result.
    pub(super) fn findings(&self, problem: &Problem) -> Vec<Finding> {
        let SubmissionResult { verdict, message, .. } = &self.result;
        let foresees = |Expectation { claim, .. }: &Expectation| matches!(claim, Claim::Verdict(verdicts) if verdicts.contains(verdict));
        let unjudged = self.result.tests().find(|test| test.verdict == Verdict::JudgeError);
        let findings = match (&self.excuse, verdict, unjudged) {
            (Some(excuse), ..) => {
                vec![Finding::new(FindingKind::NotRun, format!("not graded: {excuse}"))]
            }
            (_, _, Some(test)) => {
                vec![
                    Finding::new(FindingKind::JudgeError, "could not be judged")
                        .on_test(&test.name),
                ]
            }
            (_, Verdict::JudgeError, _) => vec![Finding::new(FindingKind::JudgeError, message)],
            (_, Verdict::CompileError, _) if self.expectations.iter().any(foresees) => Vec::new(),
            (_, Verdict::CompileError, _) => {
                vec![Finding::new(FindingKind::Surprise, format!("does not compile\n{message}"))]
            }
            _ => self.rulings(problem).into_iter().filter_map(Ruling::surprise).collect(),
        };
        findings.into_iter().map(|finding| finding.of_solution(self.name())).collect()
    }

    /// The skipped tests to run next. Where any one could settle the matter, `few` are tried.
    fn open_tests(&self, problem: &Problem, few: usize) -> BTreeSet<usize> {
        if !self.ran() {
            return BTreeSet::new();
        }
        let mut open = BTreeSet::new();
        let near_misses =
            near_miss::unsettled_tests(problem, &self.result, self.time_limit(problem))
                .into_iter()
                .map(Ruling::AwaitsOne);
        for ruling in self.rulings(problem).into_iter().chain(near_misses) {
            match ruling {
                Ruling::AwaitsAll(tests) => open.extend(tests),
                Ruling::AwaitsOne(tests) => open.extend(tests.into_iter().take(few)),
                Ruling::Holds | Ruling::Broken(_) => {}
            }
        }
        open
    }

    /// Takes in the result of [`only`] `tests`.
    fn add(&mut self, problem: &Problem, tests: &BTreeSet<usize>, more: &SubmissionResult) {
        let mut results = vec![None; problem.tests.len()];
        for (&test, result) in tests.iter().zip(more.tests()) {
            results[test] = Some(result);
        }
        let places = self.result.subtasks.iter_mut().flat_map(|subtask| &mut subtask.tests);
        for (test, place) in indices(problem).zip(places) {
            match results[test] {
                Some(result) if result.verdict != Verdict::Skipped => place.clone_from(result),
                Some(_) => {
                    *place = TestResult::new(&place.name, Verdict::JudgeError, &more.message)
                }
                None => {}
            }
        }
    }
}

/// The index of each of [`SubmissionResult::tests`].
fn indices(problem: &Problem) -> impl Iterator<Item = usize> {
    problem.subtasks.iter().flat_map(|subtask| subtask.tests.iter().copied())
}

/// `problem` cut down to `tests`, scored so that none is skipped.
pub(super) fn only(problem: &Prepared, tests: &BTreeSet<usize>) -> Arc<Prepared> {
    let subtask = Subtask::new("skipped", 0.0, (0..tests.len()).collect());
    let tests = tests.iter().map(|&test| problem.tests[test].clone()).collect();
    problem.with_tests(tests, vec![Subtask { scoring: Scoring::Sum, ..subtask }])
}

/// A solution that is yet to be graded.
struct Entrant {
    submission: Arc<Submission>,
    expectations: Vec<Expectation>,
}

/// The built-in solver and the solutions. It and the model must be right, unless told otherwise.
fn entrants(Audit { problem, findings, .. }: &mut Audit) -> Vec<Entrant> {
    let claim = Claim::Verdict(vec![Verdict::Accepted]);
    let right = vec![Expectation { scope: Scope::Problem, claim }];
    let mut entrants = Vec::new();
    if problem.builtin.is_some() {
        entrants.push(Entrant {
            submission: Submission::builtin().into(),
            expectations: right.clone(),
        });
    }
    for (index, solution) in problem.solutions.iter().enumerate() {
        let (mut submission, unused) = Submission::of_jury(solution, problem);
        // One source may be tried in two languages, and findings go by name.
        let earlier = problem.solutions[..index].iter().filter(|other| other.name == solution.name);
        if let namesakes @ 1.. = earlier.count() {
            submission.name += &format!(" ({})", namesakes + 1);
        }
        for (file, reason) in unused {
            let message = format!("{}: {file} is not used: {reason}", submission.name);
            findings.push(Finding::new(FindingKind::NotRun, message));
        }
        let is_right = solution.model && solution.expectations.is_empty();
        let expectations = if is_right { &right } else { &solution.expectations };
        entrants
            .push(Entrant { submission: submission.into(), expectations: expectations.clone() });
    }
    if entrants.is_empty() {
        findings.push(Finding::new(FindingKind::NotRun, "there is no solution to grade"));
    }
    entrants
}

impl Check<'_> {
    pub(super) fn try_solutions(&self, audits: &mut [Audit]) -> Result<Runs> {
        let mut entries = Vec::new();
        let mut jobs = Vec::new();
        for (index, audit) in audits.iter_mut().enumerate() {
            let Some(prepared) = audit.prepared.clone() else { continue };
            for entrant in entrants(audit) {
                jobs.push(Job::new(&prepared, entrant.submission.clone()));
                entries.push((index, entrant));
            }
        }
        let mut runs = Runs::default();
        let results = self.grade(jobs, &mut runs)?;
        for ((audit, Entrant { submission, expectations }), result) in
            entries.into_iter().zip(results)
        {
            let Audit { problem, trials, .. } = &mut audits[audit];
            // A worker may have had a language that this machine lacks.
            let is_unbuilt = result.verdict == Verdict::JudgeError && !result.message.is_empty();
            let lacking = || self.harness.require_runtime(problem, &submission).err();
            let excuse = is_unbuilt.then(lacking).flatten().map(|error| error.to_string());
            let time_factor =
                problem.time_factor * language_factor(problem, &submission).unwrap_or(1.0);
            trials.push(Trial { submission, expectations, result, excuse, time_factor });
        }
        let mut few = 1_usize;
        while self.run_skipped(audits, few, &mut runs)? {
            few = few.saturating_mul(4);
        }
        Ok(runs)
    }

    /// One more round. Says whether anything was left to run.
    fn run_skipped(&self, audits: &mut [Audit], few: usize, runs: &mut Runs) -> Result<bool> {
        let mut open = Vec::new();
        let mut jobs = Vec::new();
        for Audit { prepared, trials, .. } in audits {
            let Some(problem) = &*prepared else { continue };
            for trial in trials {
                let tests = trial.open_tests(problem, few);
                if !tests.is_empty() {
                    jobs.push(Job::new(&only(problem, &tests), trial.submission.clone()));
                    open.push((problem, trial, tests));
                }
            }
        }
        let results = self.grade(jobs, runs)?;
        for ((problem, trial, tests), more) in open.into_iter().zip(&results) {
            trial.add(problem, &tests, more);
        }
        Ok(!results.is_empty())
    }

    pub(super) fn grade(&self, jobs: Vec<Job>, runs: &mut Runs) -> Result<Vec<SubmissionResult>> {
        if jobs.is_empty() {
            return self.unless_interrupted().map(|()| Vec::new());
        }
        let (results, more_runs) = self.harness.grade_all(self.workforce, jobs, self.listener)?;
        *runs += more_runs;
        self.unless_interrupted()?;
        let results: Option<_> = results.into_iter().collect();
        results.ok_or_else(|| Error::new("not every solution was graded"))
    }
}

fn language_factor(problem: &Problem, submission: &Submission) -> Option<f64> {
    let languages = Languages::with(&problem.languages).ok()?;
    languages.of_source(submission.as_source()?).ok()??.time_factor
}
