//! Something that a setter should know.

use serde::Serialize;

use crate::text::escape_lines;

/// The names are those in the JSON report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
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
    pub kind: Kind,
    pub solution: Option<String>,
    pub subtask: Option<String>,
    pub test: Option<String>,
    pub message: String,
}

impl Finding {
    pub(super) fn new(kind: Kind, message: impl ToString) -> Self {
        let message = escape_lines(message.to_string());
        Self { kind, solution: None, subtask: None, test: None, message }
    }

    pub(super) fn of_solution(self, name: &str) -> Self {
        Self { solution: Some(name.to_owned()), ..self }
    }

    pub(super) fn in_subtask(self, name: &str) -> Self {
        Self { subtask: Some(name.to_owned()), ..self }
    }

    pub(super) fn on_test(self, name: &str) -> Self {
        Self { test: Some(name.to_owned()), ..self }
    }

    pub(crate) fn severity(&self) -> Severity {
        match self.kind {
            Kind::JudgeError => Severity::Error,
            Kind::Pin
            | Kind::InvalidInput
            | Kind::Surprise
            | Kind::VerdictChanged
            | Kind::TimeGrew => Severity::Failure,
            Kind::DuplicateTests
            | Kind::BarelyPasses
            | Kind::BarelyFails
            | Kind::LowScore
            | Kind::NotRun
            | Kind::BaselineDiffers => Severity::Warning,
        }
    }
}
