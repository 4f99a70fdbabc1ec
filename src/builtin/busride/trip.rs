//! The journey of one bus.

use std::ops::Range;

use super::input::Input;
use super::naive::{Halt, ride};

pub(super) struct Trip {
    /// When it reaches stop 0.
    pub start: u64,
    /// Indices into the queue.
    pub riders: Range<usize>,
    pub halts: Vec<Halt>,
}

impl Trip {
    pub(super) fn new(input: &Input, bus: usize, riders: Range<usize>) -> Self {
        let halts = ride(input, &input.queue[riders.clone()]);
        Self { start: bus as u64 * input.interval, riders, halts }
    }

    pub(super) fn finish(&self) -> u64 {
        self.start + self.halts.last().map_or(0, |halt| halt.emptied)
    }

    /// Their places in the queue, from 1.
    pub(super) fn people(&self) -> String {
        match (self.riders.start + 1, self.riders.end) {
            (first, last) if first == last => format!("person {first}"),
            (first, last) => format!("people {first}-{last}"),
        }
    }
}
