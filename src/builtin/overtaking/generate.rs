//! Inputs from a shape and a seed. Among uniform random numbers buses hardly ever meet, so the
//! shapes crowd them on purpose and the queries aim at the seconds where the answer jumps.

use std::ops::RangeInclusive;

use super::fast::Timetable;
use super::input::{Bus, Input, MAX, MAX_LENGTH, MAX_PACE, MAX_TIME, Sizes};
use crate::base::error::Result;
use crate::builtin::arguments::Arguments;
use crate::builtin::random::Random;

/// How the regular buses leave.
#[derive(Clone, Copy)]
enum Shape {
    Random,
    /// So far apart that they never meet: the answer has NM jumps.
    Apart,
    /// So close that the spare bus is caught by another on almost every leg.
    Chains,
    /// Slowest first, so that long convoys form.
    Jam,
    /// Many in the same second.
    Bunches,
}

const SHAPES: [(&str, Shape); 5] = [
    ("random", Shape::Random),
    ("apart", Shape::Apart),
    ("chains", Shape::Chains),
    ("jam", Shape::Jam),
    ("bunches", Shape::Bunches),
];

#[derive(Clone, Copy)]
enum Spacing {
    Random,
    Even,
    /// A kilometre apart, and then one long leg.
    Early,
}

const SPACINGS: [(&str, Spacing); 3] =
    [("random", Spacing::Random), ("even", Spacing::Even), ("early", Spacing::Early)];

/// Where the queries lie.
#[derive(Clone, Copy)]
enum Queries {
    /// At and next to the jumps.
    Edges,
    /// The spare bus is caught on one of the last legs, or only just not at all.
    Late,
    /// Behind almost all slow buses.
    Back,
    /// Ahead of almost all of them.
    Front,
}

const QUERIES: [(&str, Queries); 4] = [
    ("edges", Queries::Edges),
    ("late", Queries::Late),
    ("back", Queries::Back),
    ("front", Queries::Front),
];

pub(super) struct Parameters {
    shape: Shape,
    sizes: Sizes,
    length: u64,
    spacing: Spacing,
    spare_pace: u64,
    paces: RangeInclusive<u64>,
    /// Departures are spread over `span` seconds, in multiples of `grid`, from `start` on.
    span: u64,
    grid: u64,
    start: u64,
    queries: Queries,
}

impl Parameters {
    pub(super) fn from_arguments(mut arguments: Arguments) -> Result<Self> {
        let shape = arguments.choice("shape", &SHAPES)?;
        let buses = arguments.number("n", 1..=MAX.buses)?;
        let stations = arguments.number("m", 2..=MAX.stations)?;
        let queries = arguments.number("q", 1..=MAX.queries)?;
        let fastest = arguments.number_or("wmin", 1, 1..=MAX_PACE)?;
        let parameters = Self {
            shape,
            sizes: Sizes { buses, stations, queries },
            length: arguments.number("l", stations - 1..=MAX_LENGTH)?,
            spacing: arguments.choice("stations", &SPACINGS)?,
            spare_pace: arguments.number_or("x", 1, 1..=MAX_PACE)?,
            paces: fastest..=arguments.number("w", fastest..=MAX_PACE)?,
            span: arguments.number("span", 0..=MAX_TIME)?,
            grid: arguments.number_or("grid", 1, 1..=MAX_TIME)?,
            start: arguments.number_or("start", 0, 0..=MAX_TIME)?,
            queries: arguments.choice("queries", &QUERIES)?,
        };
        arguments.finish().map(|()| parameters)
    }

    /// Any with at most `size` buses, legs and queries. Most have small numbers, for ties.
    pub(super) fn of_size(size: u64, random: &mut Random) -> Self {
        let mut count = |most: u64| random.within(1..=size.min(most));
        let (buses, legs, queries) =
            (count(MAX.buses), count(MAX.stations - 1), count(MAX.queries));
        let longest = random.pick(&[legs, 2 * legs + 2, 10 * legs, MAX_LENGTH]);
        let length = random.within(legs..=longest);
        let spread = random.pick(&[2, 5, 20, MAX_PACE - 1]);
        let fastest = random.pick(&[1, 1, MAX_PACE - spread]);
        Self {
            shape: random.pick(&SHAPES).1,
            sizes: Sizes { buses, stations: legs + 1, queries },
            length,
            spacing: random.pick(&SPACINGS).1,
            spare_pace: fastest + random.within(0..=spread) / random.within(1..=3),
            paces: fastest..=fastest + spread,
            span: (spread * length / 4).saturating_mul(random.within(0..=buses)).min(MAX_TIME),
            grid: 1,
            start: random.pick(&[0, 0, 1, MAX_TIME / 2, MAX_TIME]),
            queries: random.pick(&[Queries::Edges, Queries::Edges, Queries::Late, Queries::Back]),
        }
    }

    pub(super) fn generate(&self, random: &mut Random) -> Input {
        let (buses, stations) = (self.buses(random), self.stations(random));
        let mut input = Input { buses, spare_pace: self.spare_pace, stations, queries: Vec::new() };
        input.queries = self.queries(&input, random);
        input
    }

    fn stations(&self, random: &mut Random) -> Vec<u64> {
        let legs = self.sizes.stations - 1;
        match self.spacing {
            Spacing::Random => [vec![0], random.rising(legs, self.length)].concat(),
            Spacing::Even => (0..=legs).map(|station| station * self.length / legs).collect(),
            Spacing::Early => (0..legs).chain([self.length]).collect(),
        }
    }

    fn buses(&self, random: &mut Random) -> Vec<Bus> {
        let count = self.sizes.buses;
        let mut paces = random.list(count, self.paces.clone());
        let mut slots = random.list(count, 0..=self.span / self.grid);
        match self.shape {
            Shape::Random => {}
            Shape::Jam => {
                slots.sort_unstable();
                paces.sort_unstable_by(|a, b| b.cmp(a));
            }
            Shape::Bunches => {
                slots = (0..count).map(|_| random.pick(&slots[..slots.len().isqrt()])).collect();
            }
            Shape::Apart | Shape::Chains => {
                let mut next = 0;
                for (slot, pace) in slots.iter_mut().zip(&paces) {
                    *slot = next / self.grid;
                    next = (next + self.gap_behind(*pace, random)).min(MAX_TIME);
                }
            }
        }
        let last = slots.iter().max().map_or(0, |slot| slot * self.grid);
        let start = self.start.min(MAX_TIME - last);
        let bus = |(slot, pace)| Bus { departure: start + slot * self.grid, pace };
        let mut buses: Vec<_> = slots.into_iter().zip(paces).map(bus).collect();
        random.shuffle(&mut buses);
        buses
    }

    /// From a bus of `pace` to the next, in the shapes that space them by what they lose.
    fn gap_behind(&self, pace: u64, random: &mut Random) -> u64 {
        let loss = pace.saturating_sub(self.spare_pace).max(1);
        if matches!(self.shape, Shape::Apart) {
            let whole_road = loss * self.length;
            let slack = random.pick(&[2, whole_road / 16]);
            whole_road + random.within(0..=slack)
        } else {
            let one_leg = loss * (self.length / (self.sizes.stations - 1));
            random.within(one_leg.div_ceil(2)..=one_leg)
        }
    }

    fn queries(&self, input: &Input, random: &mut Random) -> Vec<u64> {
        let count = self.sizes.queries as usize;
        let timetable = Timetable::new(input);
        let places: Vec<_> = timetable.places().collect();

        let mut queries = edges(input, &places);
        let share = if matches!(self.queries, Queries::Edges) { count } else { count / 50 };
        random.keep(&mut queries, share);
        if count >= 20 {
            queries.truncate(count - 2);
            queries.extend([0, MAX_TIME]);
        }
        let few = places.len().div_ceil(50);
        while queries.len() < count {
            let query = match self.queries {
                _ if places.is_empty() => random.within(0..=MAX_TIME),
                Queries::Edges => {
                    let place = random.pick(&places);
                    (random.pick(place) + random.within(0..=2)).saturating_sub(1)
                }
                Queries::Late => {
                    let place = random.pick(&places);
                    let end = place.len() - 1;
                    let (first, last) = (place[end - end.div_ceil(50)], place[end]);
                    random.within(first..=last + (last - first) / 8)
                }
                Queries::Back => {
                    let last = places[places.len() - 1];
                    random.within(places[places.len() - few][0]..=last[1])
                }
                Queries::Front => random.within(places[0][0]..=places[few - 1][1]),
            };
            queries.push(query.min(MAX_TIME));
        }
        random.shuffle(&mut queries);
        queries
    }
}

/// The seconds at and next to each bus's departure and each possible jump of the answer.
fn edges(input: &Input, places: &[&[u64]]) -> Vec<u64> {
    let mut jumps: Vec<_> = input.buses.iter().map(|bus| bus.departure).collect();
    for (index, place) in places.iter().enumerate() {
        let next_departure = places.get(index + 1).map_or(MAX_TIME, |behind| behind[0]);
        jumps.extend(place[1..].iter().take_while(|&&lag| lag < next_departure));
    }
    jumps.sort_unstable();
    let mut edges = Vec::new();
    for jump in jumps {
        let first = edges.last().map_or(0, |last| last + 1).max(jump.saturating_sub(1));
        edges.extend(first..=MAX_TIME.min(jump + 1));
    }
    edges
}
