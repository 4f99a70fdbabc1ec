//! The built-in problems: a folder each, and a line in [`PROBLEMS`].

mod arguments;
mod busride;
mod explanation;
mod overtaking;
mod print;
mod random;
mod scan;
mod shrink;
mod svg;

use std::io::{Read, Write};

pub(crate) use explanation::{Block, Cell, Explanation};
pub(crate) use random::Random;
pub(crate) use shrink::{Simpler, halving};

use crate::base::error::Result;
use crate::problem::Bounds;

const PROBLEMS: &[(&str, &dyn Builtin)] =
    &[("overtaking", &overtaking::Overtaking), ("busride", &busride::Busride)];

/// Everything that gavel knows how to do for a problem of its own.
pub(crate) trait Builtin: Sync {
    /// Any whitespace and a byte-order mark will do. Bad input is refused before anything is written.
    fn solve(&self, input: &mut dyn Read, output: &mut dyn Write) -> Result<()>;

    /// The same, by following the statement word for word.
    fn solve_naive(&self, input: &mut dyn Read, output: &mut dyn Write) -> Result<()>;

    /// Holds `input` to the exact layout and to the bounds of `subtask`, or to the problem's own
    /// bounds if it has no subtask of that name.
    fn validate(&self, input: &[u8], subtask: &str) -> Result<()>;

    /// The same, and says which of those bounds `input` reaches.
    fn bounds(&self, input: &[u8], subtask: &str) -> Result<Bounds>;

    /// Writes an input. `args` are a shape and `key=value` settings.
    fn generate(&self, args: &[String], seed: u64, output: &mut dyn Write) -> Result<()>;

    /// Writes an input of any shape in which no count is above `size`, which is at least 1.
    fn generate_sized(&self, size: u64, seed: u64, output: &mut dyn Write) -> Result<()>;

    /// Valid inputs that are simpler than `input`, the largest changes first. Every chain of them ends.
    fn simpler(&self, input: &[u8]) -> Result<Vec<Simpler>>;

    /// Reads like [`Builtin::solve`], and refuses an input that is too large to take in.
    fn explain(&self, input: &mut dyn Read) -> Result<Explanation>;
}

pub(crate) fn find(name: &str) -> Option<&'static dyn Builtin> {
    PROBLEMS.iter().find(|problem| problem.0 == name).map(|problem| problem.1)
}

pub(crate) fn names() -> Vec<&'static str> {
    PROBLEMS.iter().map(|problem| problem.0).collect()
}

#[cfg(test)]
mod tests;
