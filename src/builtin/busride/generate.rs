//! Inputs from a shape and a seed. The ratio of r to w decides how full the buses get.

use super::input::{Input, MAX_COUNT, MAX_SECONDS};
use crate::base::error::Result;
use crate::builtin::arguments::Arguments;
use crate::builtin::random::Random;

/// The order of the queue.
#[derive(Clone, Copy)]
enum Shape {
    Random,
    Sorted,
    Reversed,
    /// Nearest, farthest, second nearest, and so on.
    Zigzag,
    /// Runs of people bound for one stop.
    Runs,
    /// Most want the nearest stop, so that a bus is both crowded and halts often.
    Skewed,
}

const SHAPES: [(&str, Shape); 6] = [
    ("random", Shape::Random),
    ("sorted", Shape::Sorted),
    ("reversed", Shape::Reversed),
    ("zigzag", Shape::Zigzag),
    ("runs", Shape::Runs),
    ("skewed", Shape::Skewed),
];

pub(super) struct Parameters {
    shape: Shape,
    people: u64,
    stops: u64,
    /// How many different stops people want, if there are people enough.
    wanted: u64,
    interval: u64,
    boarding: u64,
    /// The sum of d.
    drive: u64,
}

impl Parameters {
    pub(super) fn from_arguments(mut arguments: Arguments) -> Result<Self> {
        let stops = arguments.number("b", 1..=MAX_COUNT)?;
        let parameters = Self {
            shape: arguments.choice("shape", &SHAPES)?,
            people: arguments.number("n", 1..=MAX_COUNT)?,
            stops,
            wanted: arguments.number("wanted", 1..=stops)?,
            interval: arguments.number("r", 1..=MAX_SECONDS)?,
            boarding: arguments.number("w", 1..=MAX_SECONDS)?,
            drive: arguments.number("drive", stops..=MAX_SECONDS)?,
        };
        arguments.finish().map(|()| parameters)
    }

    /// Any with at most `size` people and stops. Most have small numbers, for ties.
    pub(super) fn of_size(size: u64, random: &mut Random) -> Self {
        let [people, stops] = [(); 2].map(|()| random.within(1..=size.min(MAX_COUNT)));
        let mut seconds = |least: u64, usual: u64| {
            let most = random.pick(&[least + 2, usual, usual, MAX_SECONDS]);
            random.within(least..=most.min(MAX_SECONDS))
        };
        let boarding = seconds(1, 5);
        let (interval, drive) = (seconds(1, 6 * boarding * people), seconds(stops, 10 * stops));
        let (shape, wanted) = (random.pick(&SHAPES).1, random.within(1..=stops));
        Self { shape, people, stops, wanted, interval, boarding, drive }
    }

    pub(super) fn generate(&self, random: &mut Random) -> Input {
        let drives = [vec![0], random.rising(self.stops, self.drive)].concat();
        Input {
            interval: self.interval,
            boarding: self.boarding,
            drives,
            queue: self.queue(random),
        }
    }

    fn queue(&self, random: &mut Random) -> Vec<u64> {
        let people = self.people as usize;
        let mut wanted: Vec<_> = (1..=self.stops).collect();
        random.keep(&mut wanted, self.wanted as usize);
        // Each wanted stop comes once before any comes twice.
        let mut queue = wanted.clone();
        queue.resize_with(people, || random.pick(&wanted));
        random.shuffle(&mut queue);
        match self.shape {
            Shape::Random => {}
            Shape::Sorted => queue.sort_unstable(),
            Shape::Reversed => queue.sort_unstable_by(|a, b| b.cmp(a)),
            Shape::Zigzag => {
                queue.sort_unstable();
                let ends =
                    queue.iter().zip(queue.iter().rev()).flat_map(|(&near, &far)| [near, far]);
                queue = ends.take(people).collect();
            }
            Shape::Runs => {
                for person in 1..people {
                    if random.below(people.isqrt() + 1) > 0 {
                        queue[person] = queue[person - 1];
                    }
                }
            }
            Shape::Skewed => {
                let nearest = wanted.iter().copied().min().unwrap_or(1);
                for stop in &mut queue {
                    if random.below(5) > 0 {
                        *stop = nearest;
                    }
                }
            }
        }
        queue
    }
}
