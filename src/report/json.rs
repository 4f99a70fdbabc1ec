//! Results in the JSON that scripts rely on. Fields may be added, but never changed or removed.

use std::time::Duration;

use serde::Serialize;

use crate::problem::{Points, SubmissionResult, SubtaskResult, TestResult, Verdict};

/// What `gavel grade --json` prints.
#[derive(Serialize)]
pub(crate) struct Results<'a> {
    schema: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    time_factor: Option<f64>,
    results: Vec<Submission<'a>>,
}

#[derive(Serialize)]
pub(crate) struct Submission<'a> {
    problem: &'a str,
    submission: &'a str,
    verdict: Verdict,
    score: Points,
    max_score: Points,
    message: &'a str,
    sandbox: bool,
    subtasks: Vec<Subtask<'a>>,
}

#[derive(Serialize)]
struct Subtask<'a> {
    name: &'a str,
    verdict: Verdict,
    score: Points,
    max_score: Points,
    tests: Vec<Test<'a>>,
}

#[derive(Serialize)]
struct Test<'a> {
    name: &'a str,
    verdict: Verdict,
    cpu_ms: f64,
    wall_ms: f64,
    memory_kib: u64,
    message: &'a str,
    outcome: Points,
    repeated: bool,
}

impl<'a> Results<'a> {
    pub(crate) fn new(results: &'a [SubmissionResult], time_factor: Option<f64>) -> Self {
        Self { schema: 1, time_factor, results: results.iter().map(Submission::from).collect() }
    }
}

impl<'a> From<&'a SubmissionResult> for Submission<'a> {
    fn from(result: &'a SubmissionResult) -> Self {
        Self {
            problem: &result.problem,
            submission: &result.submission,
            verdict: result.verdict,
            score: Points(result.score),
            max_score: Points(result.max_score),
            message: &result.message,
            sandbox: result.sandboxed,
            subtasks: result.subtasks.iter().map(subtask).collect(),
        }
    }
}

fn subtask(result: &SubtaskResult) -> Subtask<'_> {
    let (score, max_score) = (Points(result.score), Points(result.max_score));
    Subtask {
        name: &result.name,
        verdict: result.verdict,
        score,
        max_score,
        tests: result.tests.iter().map(test).collect(),
    }
}

fn test(result: &TestResult) -> Test<'_> {
    Test {
        name: &result.name,
        verdict: result.verdict,
        cpu_ms: milliseconds(result.cpu),
        wall_ms: milliseconds(result.wall),
        memory_kib: result.memory_bytes / 1024,
        message: &result.message,
        outcome: Points(result.outcome),
        repeated: result.repeated,
    }
}

/// Gives milliseconds, exact to the microsecond.
pub(crate) fn milliseconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e3
}
