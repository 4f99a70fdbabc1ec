//! What grading says about a test, a subtask and a submission.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Verdict;

/// One program on one test.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TestResult {
    /// The test's name, such as `small/1`.
    pub name: String,
    /// How the run was judged.
    pub verdict: Verdict,
    /// The fraction of the test's points that it earned: 1 if accepted, 0 if failed.
    pub outcome: f64,
    /// CPU time, summed over threads.
    pub cpu: Duration,
    /// Time from start to end.
    pub wall: Duration,
    /// Peak resident memory.
    pub memory_bytes: u64,
    /// The cause in words, safe to print. It may have several lines.
    pub message: String,
    /// The run was just over the time limit beside others; this is its second try, alone.
    pub repeated: bool,
    pub(crate) difference: Option<Difference>,
    /// The last lines of a failed interactive test, escaped. It is empty if they were not recorded.
    pub(crate) dialogue: Option<Vec<(Speaker, String)>>,
}

impl TestResult {
    /// A result that no run stands behind.
    pub(crate) fn new(name: &str, verdict: Verdict, message: impl Into<String>) -> Self {
        Self {
            name: name.to_owned(),
            verdict,
            outcome: if verdict == Verdict::Accepted { 1.0 } else { 0.0 },
            cpu: Duration::ZERO,
            wall: Duration::ZERO,
            memory_bytes: 0,
            message: message.into(),
            repeated: false,
            difference: None,
            dialogue: None,
        }
    }
}

/// A few escaped lines of the answer and of the output, around the first place where they differ.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Difference {
    pub expected: Vec<String>,
    pub got: Vec<String>,
    /// The number in the output of the first line shown, from 1.
    pub got_from: u64,
}

/// Who said a line of a dialogue. The number is that of the solution's process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Speaker {
    Interactor(usize),
    Solution(usize),
}

/// One program on one subtask.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SubtaskResult {
    /// The subtask's name.
    pub name: String,
    /// The verdict is that of its first failing test.
    pub verdict: Verdict,
    /// The points earned.
    pub score: f64,
    /// The points at stake.
    pub max_score: f64,
    /// Every test that counts here, in order.
    pub tests: Vec<TestResult>,
}

/// One program on one problem.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SubmissionResult {
    /// The problem's name.
    pub problem: String,
    /// The submission's name: its path, or its command line.
    pub submission: String,
    /// The verdict is that of its first failing subtask. With [`Verdict::JudgeError`], the score is not
    /// final.
    pub verdict: Verdict,
    /// The points earned.
    pub score: f64,
    /// The points at stake.
    pub max_score: f64,
    /// The compiler's message, or why nothing could be judged; safe to print.
    pub message: String,
    /// Whether the program ran confined.
    pub sandboxed: bool,
    /// Every subtask, in order.
    pub subtasks: Vec<SubtaskResult>,
}

impl SubmissionResult {
    /// Every test of every subtask; one that counts in several comes once for each.
    pub(crate) fn tests(&self) -> impl Iterator<Item = &TestResult> {
        self.subtasks.iter().flat_map(|subtask| &subtask.tests)
    }

    /// The test that gave the submission its verdict.
    pub(crate) fn first_failure(&self) -> Option<&TestResult> {
        self.tests().find(|test| test.verdict.is_failure() && test.verdict == self.verdict)
    }

    pub(crate) fn judge_error_cause(&self) -> Option<String> {
        (self.verdict == Verdict::JudgeError).then(|| match self.first_failure() {
            Some(test) => format!("{}: {}", test.name, test.message),
            None => self.message.clone(),
        })
    }
}

/// A score as it is written: `40`, not `40.0`. Text shows at most two decimals.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Points(pub f64);

impl fmt::Display for Points {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(format!("{:.2}", self.0).trim_end_matches('0').trim_end_matches('.'))
    }
}

impl Serialize for Points {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let whole = self.0 as i64;
        if whole as f64 == self.0 {
            serializer.serialize_i64(whole)
        } else {
            serializer.serialize_f64(self.0)
        }
    }
}
