//! Other judges' verdicts in gavel's terms, which are finer.

use crate::problem::Verdict::{self, *};
use crate::problem::{Claim, Expectation, Scope};

pub(crate) const RIGHT: &[Verdict] = &[Accepted];
pub(crate) const WRONG: &[Verdict] = &[WrongAnswer, OutputLimit];
pub(crate) const SLOW: &[Verdict] = &[TimeLimit];
/// Where memory is limited by making allocation fail, using too much is a crash.
pub(crate) const CRASH: &[Verdict] = &[RuntimeError, MemoryLimit];
pub(crate) const FAILING: &[Verdict] =
    &[Partial, WrongAnswer, TimeLimit, MemoryLimit, OutputLimit, RuntimeError];

pub(crate) fn of_problem(claim: Claim) -> Expectation {
    Expectation { scope: Scope::Problem, claim }
}

pub(crate) fn accepted() -> Expectation {
    of_problem(Claim::Verdict(RIGHT.to_vec()))
}
