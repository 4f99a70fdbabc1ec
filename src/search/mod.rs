//! What `stress` and `check --strength` share: making new inputs, trying programs on them, and
//! making a failing one smaller.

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

pub(crate) use draw::Draw;
pub(crate) use examiner::{Examiner, FailedTest, NewInput, Subject, input_size};
pub(crate) use generator::Generator;
pub(crate) use lazy_program::LazyProgram;
pub(crate) use race::{RaceEnd, Wanted, race};
pub(crate) use save::NewTest;
pub(crate) use shrink::first_simpler;
pub(crate) use supply::{ROUND, Supply};
pub(crate) use tester::{InputTester, new_test};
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
