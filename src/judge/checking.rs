//! Whether an output is right: by the problem's checkers, or else by comparing it with the answer.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::compare::{compare, whole};
use super::files::Case;
use super::jury::{JuryTool, OUTPUT};
use super::protocol::Ruling;
use crate::base::error::{Context, Result};
use crate::problem::{Comparison, Difference, TestResult, Verdict};
use crate::toolchain::Worker;

/// All that it takes to judge an output for one test.
#[derive(Clone, Copy)]
pub(super) struct OutputCheck<'a> {
    pub case: Case<'a>,
    pub answer_bytes: u64,
    pub method: Method<'a>,
    /// Programs are killed once this turns false.
    pub wanted: &'a dyn Fn() -> bool,
}

#[derive(Clone, Copy)]
pub(super) enum Method<'a> {
    Compare(Comparison),
    Checkers(&'a [JuryTool]),
    /// The output is wanted for itself, as a model solution's is, and so passes unread.
    Keep(&'a dyn Fn(&mut dyn Read) -> io::Result<u64>),
}

/// What an output is worth, and where it differs from the answer.
pub(super) struct Assessment {
    pub ruling: Ruling,
    pub difference: Option<Difference>,
}

impl From<Ruling> for Assessment {
    fn from(ruling: Ruling) -> Self {
        Self { ruling, difference: None }
    }
}

impl Assessment {
    /// Assesses an output that is not judged, and must not stand in the way of the next step.
    pub(super) fn passed() -> Self {
        Ruling::new(1.0, String::new()).into()
    }

    /// Says in which file a difference lies.
    pub(super) fn placed(mut self, place: &str) -> Self {
        if self.difference.is_some() {
            self.ruling.message.insert_str(0, place);
        }
        self
    }

    pub(super) fn into_result(self, test: &str) -> TestResult {
        let Self { ruling: Ruling { verdict, outcome, message }, difference } = self;
        TestResult { outcome, difference, ..TestResult::new(test, verdict, message) }
    }
}

impl OutputCheck<'_> {
    /// Checkers take a file. Otherwise an output can be judged as it comes.
    pub(super) fn has_checkers(&self) -> bool {
        matches!(self.method, Method::Checkers(_))
    }

    /// Judges `output` as it comes, where there are no checkers.
    pub(super) fn stream(
        &self,
        output: &mut dyn Read,
        buffers: &mut [Vec<u8>; 2],
    ) -> Result<Assessment> {
        let comparison = match self.method {
            Method::Compare(comparison) => comparison,
            Method::Checkers(_) => unreachable!("a checker is given a file"),
            Method::Keep(keep) => {
                keep(output).cannot("save an output")?;
                return Ok(Assessment::passed());
            }
        };
        let answer = self.case.answer(self.answer_bytes)?;
        let reading = format!("read the answer of {}", self.case.test.name);
        if !comparison.mode.is_streamed() {
            let shortfall = whole::compare(answer, output, &comparison).cannot(&reading)?;
            return Ok(shortfall.map_or_else(Assessment::passed, |shortfall| Assessment {
                ruling: Ruling::new(shortfall.outcome, shortfall.message),
                difference: shortfall.difference,
            }));
        }
        let mismatch =
            compare(answer, output, comparison, self.case.verbatim, buffers).cannot(&reading)?;
        Ok(mismatch.map_or_else(Assessment::passed, |mismatch| Assessment {
            ruling: Ruling::new(0.0, mismatch.message),
            difference: Some(mismatch.difference),
        }))
    }

    /// Judges the file [`OUTPUT`] in `folder`, which [`lay_out`](super::jury::lay_out) made.
    pub(super) fn file(&self, worker: &mut Worker, folder: &Path) -> Result<Assessment> {
        let Method::Checkers(checkers) = self.method else {
            let path = folder.join(OUTPUT);
            let mut output = File::open(&path).cannot_on("read", &path)?;
            return self.stream(&mut output, &mut worker.buffers);
        };
        let mut least: Option<Ruling> = None;
        for checker in checkers {
            if least.is_some() {
                // Or the score and the message of the checker before would pass for this one's.
                super::jury::clear_feedback(folder)?;
            }
            let ruling = checker.check(worker, self.case, folder, self.wanted)?;
            if ruling.verdict == Verdict::WrongAnswer {
                return Ok(ruling.into());
            }
            if least.as_ref().is_none_or(|least| ruling.outcome < least.outcome) {
                least = Some(ruling);
            }
        }
        Ok(least.map_or_else(Assessment::passed, Assessment::from))
    }
}
