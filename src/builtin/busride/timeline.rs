//! The trips as a picture: time across, a row per bus.

use super::trip::Trip;
use crate::builtin::svg::{Anchor, Axis, CHARACTER, FAINT, GRID, INK, Stroke, Svg, width_of};

const LEFT: f64 = 160.0;
const WIDTH: f64 = 600.0;
const TOP: f64 = 64.0;
const ROW: f64 = 42.0;

/// What a bus is doing, and how that is drawn.
#[derive(Clone, Copy)]
struct Phase {
    name: &'static str,
    colour: &'static str,
    thickness: f64,
}

const BOARDING: Phase = Phase { name: "getting in", colour: "#0072b2", thickness: 14.0 };
const DRIVING: Phase = Phase { name: "driving", colour: FAINT, thickness: 3.0 };
const LEAVING: Phase = Phase { name: "getting off", colour: "#e69f00", thickness: 14.0 };

pub(super) fn draw(headline: &str, trips: &[Trip], answer: u64) -> String {
    let mut svg = Svg::default();
    let time = Axis { first: 0, last: answer, from: LEFT, to: LEFT + WIDTH };
    let bottom = TOP + trips.len() as f64 * ROW;

    svg.text((16.0, 20.0), Anchor::Start, INK, headline);
    for (index, phase) in (0..).zip([BOARDING, DRIVING, LEAVING]) {
        let x = LEFT + f64::from(index) * 120.0;
        bar(&mut svg, phase, x, x + 22.0, 46.0);
        svg.text((x + 28.0, 46.0), Anchor::Start, INK, phase.name);
    }
    for tick in time.ticks(7) {
        svg.line(&[(time.at(tick), TOP), (time.at(tick), bottom)], GRID, 1.0, Stroke::Solid);
        svg.text((time.at(tick), bottom + 12.0), Anchor::Middle, INK, tick);
    }
    svg.text((LEFT + WIDTH / 2.0, bottom + 30.0), Anchor::Middle, FAINT, "second");
    svg.line(&[(time.to, TOP), (time.to, bottom)], INK, 1.0, Stroke::Dashed);

    for (bus, trip) in trips.iter().enumerate() {
        let y = TOP + bus as f64 * ROW + 28.0;
        svg.text((16.0, y), Anchor::Start, INK, format_args!("bus {bus}: {}", trip.people()));
        let mut x = time.at(trip.start);
        let mut free_from = 0.0;
        for halt in &trip.halts {
            let label = format!("stop {}", halt.stop);
            let width = label.len() as f64 * CHARACTER;
            let label_at = time.at(trip.start + halt.arrival).min(time.to - width);
            if halt.stop > 0 && label_at >= free_from {
                svg.text((label_at, y - 16.0), Anchor::Start, INK, label);
                free_from = label_at + width;
            }
            let ends =
                [(DRIVING, halt.arrival), (LEAVING, halt.emptied), (BOARDING, halt.departure)];
            for (phase, end) in ends {
                let from = std::mem::replace(&mut x, time.at(trip.start + end));
                bar(&mut svg, phase, from, x, y);
            }
        }
        svg.text((time.to + 8.0, y), Anchor::Start, INK, trip.finish());
    }
    svg.finish(
        "Busride: a timeline of every bus",
        (time.to + width_of(answer) + 28.0, bottom + 46.0),
    )
}

fn bar(svg: &mut Svg, phase: Phase, from: f64, to: f64, y: f64) {
    if from < to {
        svg.line(&[(from, y), (to, y)], phase.colour, phase.thickness, Stroke::Solid);
    }
}
