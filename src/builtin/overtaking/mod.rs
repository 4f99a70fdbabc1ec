//! Overtaking (IOI 2023): when does a spare bus reach the end of a one-lane road?

mod chart;
mod explain;
mod fast;
mod generate;
mod input;
mod naive;
mod shrink;

use std::io::{Read, Write};

use generate::Parameters;
use input::Input;

use super::arguments::Arguments;
use super::random::Random;
use super::scan::Ranges;
use super::{Builtin, Explanation, Simpler, print};
use crate::base::error::Result;
use crate::problem::Bounds;

pub(super) struct Overtaking;

impl Builtin for Overtaking {
    fn solve(&self, input: &mut dyn Read, output: &mut dyn Write) -> Result<()> {
        print::column(&fast::solve(Input::read(input)?), output)
    }

    fn solve_naive(&self, input: &mut dyn Read, output: &mut dyn Write) -> Result<()> {
        print::column(&naive::solve(&Input::read(input)?), output)
    }

    fn validate(&self, input: &[u8], subtask: &str) -> Result<()> {
        Input::validate(input, subtask).map(drop)
    }

    fn bounds(&self, input: &[u8], subtask: &str) -> Result<Bounds> {
        let mut ranges = Ranges::default();
        Input::validate_noting(input, subtask, Some(&mut ranges))?;
        Ok(ranges.bounds())
    }

    fn generate(&self, args: &[String], seed: u64, output: &mut dyn Write) -> Result<()> {
        Parameters::from_arguments(Arguments::new(args))?
            .generate(&mut Random::new(seed))
            .write(output)
    }

    fn generate_sized(&self, size: u64, seed: u64, output: &mut dyn Write) -> Result<()> {
        let random = &mut Random::new(seed);
        Parameters::of_size(size, random).generate(random).write(output)
    }

    fn simpler(&self, mut input: &[u8]) -> Result<Vec<Simpler>> {
        Ok(shrink::simpler(&Input::read(&mut input)?))
    }

    fn explain(&self, input: &mut dyn Read) -> Result<Explanation> {
        explain::explain(&Input::read(input)?)
    }
}

#[cfg(test)]
mod tests;
