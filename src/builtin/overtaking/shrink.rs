//! Simpler inputs: fewer queries, buses and stations, then smaller numbers.

use super::input::{Input, MAX_TIME};
use super::naive::Journey;
use crate::builtin::shrink::{Edits, Simpler};

pub(super) fn simpler(input: &Input) -> Vec<Simpler> {
    let mut edits = Edits::new(input, Input::write);
    edits.cut(input.queries.len(), |input, cut| drop(input.queries.drain(cut)));
    edits.cut(input.buses.len(), |input, cut| drop(input.buses.drain(cut)));
    edits.cut(input.stations.len() - 1, |input, cut| {
        input.stations.drain(cut.start + 1..=cut.end);
    });
    if input.queries.len() == 1 && input.stations.len() > 2 {
        edits.add(skip_first_leg);
    }

    // Numbers that fall together keep their ties.
    let mut times: Vec<_> = times(&mut input.clone()).map(|time| *time).collect();
    times.sort_unstable();
    for (&below, &from) in [0].iter().chain(&times).zip(&times) {
        edits.lower(from - below, move |input, by| {
            for time in self::times(input).filter(|time| **time >= from) {
                *time -= by;
            }
        });
    }
    let fastest = input.buses.iter().map(|bus| bus.pace).fold(input.spare_pace, u64::min);
    edits.lower(fastest - 1, |input, by| {
        input.spare_pace -= by;
        for bus in &mut input.buses {
            bus.pace -= by;
        }
    });
    for (leg, length) in input.legs().enumerate() {
        edits.lower(length - 1, move |input, by| {
            for station in &mut input.stations[leg + 1..] {
                *station -= by;
            }
        });
    }
    edits.lower(input.spare_pace - 1, |input, by| input.spare_pace -= by);
    for (index, bus) in input.buses.iter().enumerate() {
        edits.lower(bus.pace - 1, move |input, by| input.buses[index].pace -= by);
        edits.lower(bus.departure, move |input, by| input.buses[index].departure -= by);
    }
    for (index, &query) in input.queries.iter().enumerate() {
        edits.lower(query, move |input, by| input.queries[index] -= by);
    }
    edits.list
}

/// Every departure, the spare bus's last.
fn times(input: &mut Input) -> impl Iterator<Item = &mut u64> {
    input.buses.iter_mut().map(|bus| &mut bus.departure).chain(&mut input.queries)
}

/// Starts everybody from station 1, as they stand there, which keeps a tie that arises on the way.
fn skip_first_leg(input: &mut Input) {
    let later = input.stations.split_off(2);
    let arrivals = &Journey::new(input, input.queries[0]).actual[1];
    let first = arrivals.iter().min().copied().unwrap_or(0);
    for (time, arrival) in times(input).zip(arrivals) {
        *time = (arrival - first).min(MAX_TIME);
    }
    let start = input.stations[1];
    input.stations = [start].iter().chain(&later).map(|station| station - start).collect();
}
