//! The one search for failing inputs, behind `stress`, `stress --accepted` and `check --strength`.
//!
//! A [`Supply`] makes inputs, an [`Examiner`] validates and answers them and tries programs on them,
//! and a [`Shrinker`] makes a failing one smaller.

mod changes;
mod constants;
mod draw;
mod examiner;
mod generator;
mod lazy_program;
mod lines;
mod race;
mod remembered;
mod save;
mod shrink;
mod supply;
mod table;
mod tester;
mod time_limit;
pub(crate) mod validator;

pub(crate) use examiner::{Examiner, FailedTest, NewInput, Subject, input_size};
pub(crate) use generator::Generator;
pub(crate) use lazy_program::LazyProgram;
pub(crate) use race::Wanted;
pub(crate) use save::NewTest;
pub(crate) use shrink::Shrinker;
pub(crate) use supply::{ROUND, Supply};
pub(crate) use time_limit::within;

/// The largest size that a generator is asked for, unless the user names another.
pub(crate) const LARGEST_SIZE: u64 = 1000;

/// What a search for failing inputs is told on the command line.
#[derive(Clone, Copy)]
pub(crate) struct SearchOptions<'a> {
    pub seed: u64,
    pub time: std::time::Duration,
    /// The largest size to ask of a generator.
    pub max_size: u64,
    pub generator: Option<&'a str>,
}
