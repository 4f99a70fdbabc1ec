//! The input, its bounds and its text.

use std::io::{Read, Write};

use crate::base::error::Result;
use crate::builtin::print;
use crate::builtin::scan::{Item, Ranges, Scanner};

/// Of people, and of stops.
pub(super) const MAX_COUNT: u64 = 100_000;
/// Of r, of w, and of the whole drive.
pub(super) const MAX_SECONDS: u64 = 1_000_000;

const LAYOUT: &str =
    "the input is `n b r w`, a line with the b values of d, and a line with the n values of t";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Input {
    /// r: the seconds from one bus to the next.
    pub interval: u64,
    /// w: the seconds that one boarding or leaving takes.
    pub boarding: u64,
    /// The drive from stop 0 to each stop, stop 0 included.
    pub drives: Vec<u64>,
    /// t: each person's stop, from the front of the queue.
    pub queue: Vec<u64>,
}

impl Input {
    pub(super) fn read(source: &mut dyn Read) -> Result<Self> {
        Self::scan(Scanner::lenient(source, LAYOUT))
    }

    pub(super) fn validate(text: &[u8]) -> Result<Self> {
        Self::validate_noting(text, None)
    }

    pub(super) fn validate_noting(text: &[u8], ranges: Option<&mut Ranges>) -> Result<Self> {
        Self::scan(Scanner::strict(text, LAYOUT).noting(ranges))
    }

    fn scan(mut scanner: Scanner) -> Result<Self> {
        let n = scanner.number("n", 1..=MAX_COUNT)?;
        let b = scanner.number("b", 1..=MAX_COUNT)?;
        let interval = scanner.number("r", 1..=MAX_SECONDS)?;
        let boarding = scanner.number("w", 1..=MAX_SECONDS)?;
        scanner.end_line()?;

        let (mut drives, mut drive) = (vec![0], 0);
        for stop in 1..=b {
            drive += scanner.number(Item("d", stop), 1..=MAX_SECONDS)?;
            if drive > MAX_SECONDS {
                let error = scanner.refuse(format!("d[1] to d[{stop}] add up to {drive}"));
                return Err(error.remedy(format!("the sum of d must be at most {MAX_SECONDS}")));
            }
            drives.push(drive);
        }
        scanner.end_line()?;

        let queue = scanner.row("t", 1..n + 1, 1..=b)?;
        scanner.end_input()?;
        Ok(Self { interval, boarding, drives, queue })
    }

    pub(super) fn write(&self, output: &mut dyn Write) -> Result<()> {
        let legs: Vec<_> = self.drives.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let head = [self.queue.len() as u64, legs.len() as u64, self.interval, self.boarding];
        print::rows([&head[..], &legs, &self.queue], output)
    }

    pub(super) fn drive_to(&self, stop: u64) -> u64 {
        self.drives[stop as usize]
    }
}
