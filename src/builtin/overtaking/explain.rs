//! For each query: the statement's e and t, and who held the spare bus up where.

use super::chart;
use super::input::Input;
use super::naive::Journey;
use crate::base::error::Result;
use crate::builtin::explanation::{Block, Cell, Explanation, check_size};

/// Of buses, of stations and of queries.
const MOST: usize = 20;

pub(super) fn explain(input: &Input) -> Result<Explanation> {
    check_size("buses", input.buses.len(), MOST)?;
    check_size("stations", input.stations.len(), MOST)?;
    check_size("queries", input.queries.len(), MOST)?;

    let positions: Vec<_> = input.stations.iter().map(u64::to_string).collect();
    let mut blocks = vec![Block::Lines(vec![
        format!("Stations 0 to {} are at km {}.", positions.len() - 1, positions.join(", ")),
        "e is when a bus would reach a station on an empty road, and t when it does.".to_owned(),
    ])];
    let journeys: Vec<_> = input.queries.iter().map(|&y| Journey::new(input, y)).collect();
    for journey in &journeys {
        blocks.push(Block::Heading(journey.headline()));
        blocks.push(table(input, journey));
        blocks.push(Block::Lines(delays(input, journey)));
    }
    Ok(Explanation { blocks, picture: chart::draw(input, &journeys) })
}

fn table(input: &Input, journey: &Journey) -> Block {
    let later = 1..input.stations.len();
    let mut headings = ["bus", "W", "t0"].map(String::from).to_vec();
    headings.extend(later.clone().flat_map(|j| [format!("e{j}"), format!("t{j}")]));
    let row = |(bus, pace): (usize, &u64)| {
        let name = if bus == input.buses.len() { Cell::new("spare") } else { Cell::new(bus) };
        let mut cells = vec![name, Cell::new(pace), Cell::new(journey.actual[0][bus])];
        for j in later.clone() {
            let (expected, actual) = (journey.expected[j][bus], journey.actual[j][bus]);
            cells.extend([Cell::new(expected), Cell::new(actual).marked_if(actual > expected)]);
        }
        cells
    };
    Block::Table { headings, rows: journey.paces.iter().enumerate().map(row).collect() }
}

fn delays(input: &Input, journey: &Journey) -> Vec<String> {
    let spare = input.buses.len();
    let mut lines = Vec::new();
    for j in 1..input.stations.len() {
        let (left, expected) = (&journey.actual[j - 1], &journey.expected[j]);
        let (hope, arrival) = (expected[spare], journey.actual[j][spare]);
        for bus in (0..spare).filter(|&bus| left[bus] == left[spare] && expected[bus] > arrival) {
            lines.push(format!(
                "Bus {bus} leaves station {} in the same second as the spare, so is not in its way.",
                j - 1
            ));
        }
        let blocker = (0..spare).find(|&bus| left[bus] < left[spare] && expected[bus] == arrival);
        if let Some(bus) = blocker.filter(|_| arrival > hope) {
            lines.push(format!(
                "Bus {bus} blocks the spare from station {} to {j}: it arrives at {arrival}, not {hope}.",
                j - 1
            ));
        }
    }
    if journey.answer() == journey.actual[0][spare] + input.spare_pace * input.length() {
        lines.push("No bus blocks the spare.".to_owned());
    }
    lines
}
