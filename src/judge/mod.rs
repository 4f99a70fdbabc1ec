//! One submission on one test, to a verdict. Each kind of [`Task`](crate::problem::Task) has a file.

mod attempt;
mod checking;
mod compare;
mod dialogue;
mod dispatch;
mod ending;
mod files;
mod generator;
mod group_grader;
mod jury;
mod protocol;
mod task;

pub(crate) use dispatch::{Built, Judge};
pub(crate) use jury::{JuryProgram, JuryTool};

/// Part of the digest of every result. Raise it with any change that could alter a verdict.
pub(crate) const RULES_VERSION: u32 = 3;
