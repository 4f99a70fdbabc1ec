//! A best way to fill the buses, and why none is a second faster.

use super::input::Input;
use super::trip::Trip;
use super::{fast, timeline};
use crate::base::error::Result;
use crate::builtin::explanation::{Block, Cell, Explanation, check_size};

const MOST_PEOPLE: usize = 40;

pub(super) fn explain(input: &Input) -> Result<Explanation> {
    check_size("people", input.queue.len(), MOST_PEOPLE)?;
    let answer = fast::solve(input);
    let trips = fill(input, answer);

    let headings = ["bus", "comes", "takes", "halts at", "driving", "in and out", "finishes"];
    let row = |(bus, trip): (usize, &Trip)| {
        let stops: Vec<_> = trip.halts[1..].iter().map(|halt| halt.stop.to_string()).collect();
        let driving = trip.halts.last().map_or(0, |halt| input.drive_to(halt.stop));
        vec![
            Cell::new(bus),
            Cell::new(trip.start),
            Cell::new(trip.people()),
            Cell::new(stops.join(" ")),
            Cell::new(driving),
            Cell::new(trip.finish() - trip.start - driving),
            Cell::new(trip.finish()).marked_if(trip.finish() == answer),
        ]
    };
    let headline = format!("The last person gets off at second {answer}");
    let picture = timeline::draw(&headline, &trips, answer);
    let blocks = vec![
        Block::Heading(headline),
        Block::Table {
            headings: headings.map(String::from).to_vec(),
            rows: trips.iter().enumerate().map(row).collect(),
        },
        Block::Lines(why_not(input, answer - 1)),
    ];
    Ok(Explanation { blocks, picture })
}

/// Each bus takes all that it can bring home by `deadline`, until one can take nobody.
fn fill(input: &Input, deadline: u64) -> Vec<Trip> {
    let mut trips: Vec<Trip> = Vec::new();
    loop {
        let first = trips.last().map_or(0, |trip| trip.riders.end);
        let choices =
            (first + 1..=input.queue.len()).map(|end| Trip::new(input, trips.len(), first..end));
        match choices.take_while(|trip| trip.finish() <= deadline).last() {
            Some(trip) => trips.push(trip),
            None => return trips,
        }
    }
}

fn why_not(input: &Input, deadline: u64) -> Vec<String> {
    let trips = fill(input, deadline);
    let mut lines = vec![format!("Why not {deadline}? Let each bus take as many as it can:")];
    let mut first = 0;
    for bus in 0..=trips.len() {
        let end = trips.get(bus).map_or(first, |trip| trip.riders.end);
        let (next, late) = (end + 1, Trip::new(input, bus, first..end + 1).finish());
        lines.push(match trips.get(bus) {
            Some(trip) => {
                format!(
                    "  bus {bus} takes {}; with {next} too it would finish at {late}",
                    trip.people()
                )
            }
            None => format!(
                "  bus {bus} would finish at {late} with person {next} alone, and the next later still"
            ),
        });
        first = end;
    }
    lines
}
