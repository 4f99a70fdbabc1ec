//! Something that a setter should know.

use serde::Serialize;

use super::proof::Proof;
use crate::base::text::escape_lines;

/// The names are those in the JSON report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum FindingKind {
    /// A generated test does not match its pin, or the model gives no answer.
    Pin,
    InvalidInput,
    /// A solution did not get what is expected of it.
    Surprise,
    VerdictChanged,
    TimeGrew,
    /// A checker, interactor, validator or generator failed, or gavel did.
    JudgeError,
    DuplicateTests,
    /// A solution passes with little time to spare.
    BarelyPasses,
    /// A solution is too slow, but not by much.
    BarelyFails,
    /// A solution gets what is required of it, but fewer points than it should.
    LowScore,
    /// A solution was not graded, or there is none.
    NotRun,
    /// The baseline and the problem do not have the same tests or solutions.
    BaselineDiffers,
    /// A sanitizer stopped a solution or a program of the problem's own.
    UndefinedBehaviour,
    /// A mutant passes the tests, and fails on a valid input.
    WeakTests,
    /// The checker breaks on an output, or accepts one that cannot be right.
    WeakChecker,
    BoundNotReached,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Severity {
    Warning,
    /// The check fell short.
    Failure,
    /// The check could not be done.
    Error,
}

/// The names are as the problem has them; the message is safe to print.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Finding {
    pub kind: FindingKind,
    pub solution: Option<String>,
    pub subtask: Option<String>,
    pub test: Option<String>,
    pub message: String,
    pub proof: Option<Box<Proof>>,
}

impl Finding {
    pub(crate) fn new(kind: FindingKind, message: impl ToString) -> Self {
        let message = escape_lines(message.to_string());
        Self { kind, solution: None, subtask: None, test: None, message, proof: None }
    }

    pub(crate) fn of_solution(self, name: &str) -> Self {
        Self { solution: Some(name.to_owned()), ..self }
    }

    pub(crate) fn in_subtask(self, name: &str) -> Self {
        Self { subtask: Some(name.to_owned()), ..self }
    }

    pub(crate) fn on_test(self, name: &str) -> Self {
        Self { test: Some(name.to_owned()), ..self }
    }

    pub(crate) fn severity(&self) -> Severity {
        match self.kind {
            FindingKind::JudgeError => Severity::Error,
            FindingKind::Pin
            | FindingKind::InvalidInput
            | FindingKind::Surprise
            | FindingKind::VerdictChanged
            | FindingKind::TimeGrew
            | FindingKind::UndefinedBehaviour => Severity::Failure,
            FindingKind::DuplicateTests
            | FindingKind::BarelyPasses
            | FindingKind::BarelyFails
            | FindingKind::LowScore
            | FindingKind::NotRun
            | FindingKind::BaselineDiffers
            | FindingKind::WeakTests
            | FindingKind::WeakChecker
            | FindingKind::BoundNotReached => Severity::Warning,
        }
    }
}
