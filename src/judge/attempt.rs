//! A program about to meet a test, and what comes of that.

use std::ffi::OsString;
use std::path::Path;

use super::checking::{Assessment, OutputCheck};
use super::ending::Bounds;
use crate::problem::{Speaker, TestResult, Verdict};
use crate::sandbox::{Process, Stop, Usage};
use crate::toolchain::Program;

#[derive(Clone, Copy)]
pub(super) struct Attempt<'a> {
    /// The test, and how to judge an output for it.
    pub check: OutputCheck<'a>,
    pub program: &'a Program,
    pub bounds: Bounds,
    /// The run is killed at this multiple of the time limit.
    pub overrun: f64,
    /// The run is made for the transcript of its dialogue, and not for a verdict.
    pub records_dialogue: bool,
}

impl Attempt<'_> {
    /// The program in `folder`, given the task's `args` and then the test's.
    pub(super) fn process(
        &self,
        args: impl IntoIterator<Item = OsString>,
        folder: &Path,
    ) -> Process {
        let args = args.into_iter().chain(self.check.case.test.args.iter().map(OsString::from));
        self.program.process(args, folder, self.bounds.budget(self.overrun))
    }
}

/// What a run came to. A fault of the run outweighs the assessment of its output.
pub(super) struct Judged {
    pub usage: Usage,
    pub fault: Option<(Verdict, String)>,
    pub assessment: Assessment,
    /// The dialogue is absent if there was none, and empty if it was not recorded.
    pub dialogue: Option<Vec<(Speaker, String)>>,
}

impl Judged {
    pub(super) fn verdict(&self) -> Verdict {
        self.fault.as_ref().map_or(self.assessment.ruling.verdict, |(verdict, _)| *verdict)
    }

    /// Whether the run ended by itself, and nothing was found wrong with it.
    pub(super) fn has_passed(&self) -> bool {
        self.usage.stop.is_none() && self.verdict() == Verdict::Accepted
    }

    /// Whether the run was given up, and so says nothing about the program.
    pub(super) fn is_abandoned(&self) -> bool {
        self.usage.stop == Some(Stop::Cancelled)
    }

    /// Makes it the result of several runs in turn, of which it is the last, called `name`. The
    /// limits hold for each, so the most that any used is what counts.
    pub(super) fn after(mut self, earlier: Option<Usage>, name: &str) -> Self {
        if let Some(earlier) = earlier {
            self.usage.cpu = self.usage.cpu.max(earlier.cpu);
            self.usage.wall = self.usage.wall.max(earlier.wall);
            self.usage.memory_bytes = self.usage.memory_bytes.max(earlier.memory_bytes);
        }
        if self.verdict().is_failure() {
            let message = self.message_mut();
            let colon = if message.is_empty() { "" } else { ": " };
            *message = format!("{name}{colon}{message}");
        }
        self
    }

    /// The message that goes with its verdict.
    pub(super) fn message_mut(&mut self) -> &mut String {
        match &mut self.fault {
            Some((_, message)) => message,
            None => &mut self.assessment.ruling.message,
        }
    }

    pub(super) fn into_result(self, test: &str) -> TestResult {
        let Self { usage, fault, assessment, dialogue } = self;
        let result = match fault {
            Some((verdict, message)) => TestResult::new(test, verdict, message),
            None => assessment.into_result(test),
        };
        TestResult {
            cpu: usage.cpu,
            wall: usage.wall,
            memory_bytes: usage.memory_bytes,
            dialogue: dialogue.filter(|_| result.verdict.is_failure()),
            ..result
        }
    }
}
