//! Runs that are too slow, but not by much.

use std::time::Duration;

use crate::problem::{Problem, SubmissionResult, SubtaskResult, TestResult, Verdict};

/// A solution that is too slow should take this many times the limit. Runs go on for that long.
pub(crate) const MARGIN: f64 = 1.5;

/// The slowest run of a subtask that a faster machine might pass.
pub(super) fn near_miss(subtask: &SubtaskResult, limit: Duration) -> Option<&TestResult> {
    let mut failures = subtask.tests.iter().filter(|test| test.verdict.is_failure());
    let is_near = |test: &TestResult| {
        test.verdict == Verdict::TimeLimit && (limit..limit.mul_f64(MARGIN)).contains(&test.cpu)
    };
    let slowest = failures.clone().max_by_key(|test| test.cpu);
    slowest.filter(|_| subtask.verdict == Verdict::TimeLimit && failures.all(is_near))
}

/// Finds, for each near miss, the skipped tests that might show it to be a clear one.
pub(super) fn unsettled_tests(
    problem: &Problem,
    result: &SubmissionResult,
    limit: Duration,
) -> Vec<Vec<usize>> {
    let subtasks = problem.subtasks.iter().zip(&result.subtasks);
    let near = subtasks.filter(|(_, result)| near_miss(result, limit).is_some());
    near.map(|(subtask, result)| {
        let tests = subtask.tests.iter().zip(&result.tests);
        tests.filter(|(_, test)| test.verdict == Verdict::Skipped).map(|(&test, _)| test).collect()
    })
    .collect()
}
