//! Simpler inputs: fewer people and stops, then smaller numbers.

use super::input::Input;
use crate::builtin::shrink::{Edits, Simpler};

pub(super) fn simpler(input: &Input) -> Vec<Simpler> {
    let mut edits = Edits::new(input, Input::write);
    edits.cut(input.queue.len(), |input, cut| drop(input.queue.drain(cut)));
    // Who wanted a stop that is gone takes the one before it, or the first.
    edits.cut(input.drives.len() - 1, |input, cut| {
        for stop in &mut input.queue {
            let gone = (*stop as usize).clamp(cut.start, cut.end) - cut.start;
            *stop = (*stop - gone as u64).max(1);
        }
        input.drives.drain(cut.start + 1..=cut.end);
    });

    // Only the ratios of the times matter to the best plan.
    if input.boarding > 1 {
        edits.add(|input| {
            input.boarding = input.boarding.div_ceil(2);
            input.interval = input.interval.div_ceil(2);
            for (stop, drive) in (0..).zip(&mut input.drives) {
                *drive = drive.midpoint(stop);
            }
        });
    }
    edits.lower(input.boarding - 1, |input, by| input.boarding -= by);
    edits.lower(input.interval - 1, |input, by| input.interval -= by);
    for (leg, pair) in input.drives.windows(2).enumerate() {
        edits.lower(pair[1] - pair[0] - 1, move |input, by| {
            for drive in &mut input.drives[leg + 1..] {
                *drive -= by;
            }
        });
    }
    for (person, stop) in input.queue.iter().enumerate() {
        edits.lower(stop - 1, move |input, by| input.queue[person] -= by);
    }
    edits.list
}
