//! What `--strength` adds to an audit.

use serde::Serialize;

use crate::problem::Verdict;
use crate::search::NewTest;

/// A valid input, and the mutants that pass the tests and yet fail on it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Proof {
    pub test: NewTest,
    pub survivors: Vec<Survivor>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Survivor {
    /// The right solution that was changed.
    pub solution: String,
    pub lines: Vec<ChangedLine>,
    /// What it gets on the input, and why.
    pub verdict: Verdict,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct ChangedLine {
    /// The count begins at 1.
    pub line: usize,
    pub before: String,
    pub after: String,
}

/// Each mutant that was tried is killed, proven or undecided. One that does not compile is not counted.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct MutantCounts {
    pub tried: usize,
    pub killed: usize,
    pub proven: usize,
    pub undecided: usize,
    /// The new valid inputs that survivors were tried on.
    pub inputs: usize,
    /// The search came to its end within the time.
    pub complete: bool,
}
