//! The input, its bounds and its text.

use std::io::{Read, Write};

use crate::base::error::Result;
use crate::builtin::print;
use crate::builtin::scan::{Item, Ranges, Scanner};

pub(super) const MAX_LENGTH: u64 = 1_000_000_000;
pub(super) const MAX_PACE: u64 = 1_000_000_000;
pub(super) const MAX_TIME: u64 = 1_000_000_000_000_000_000;
pub(super) const MAX: Sizes = Sizes { buses: 1000, stations: 1000, queries: 1_000_000 };

const LAYOUT: &str = "the input is `L N X M Q`, a line each for the N values of T, the N of W and \
                      the M of S, then Q lines with a Y";

pub(super) struct Sizes {
    pub buses: u64,
    pub stations: u64,
    pub queries: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Bus {
    /// T, or Y for the spare bus.
    pub departure: u64,
    /// W, or X: seconds per kilometre.
    pub pace: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Input {
    pub buses: Vec<Bus>,
    /// X.
    pub spare_pace: u64,
    /// S, rising from 0 to L.
    pub stations: Vec<u64>,
    /// Each Y.
    pub queries: Vec<u64>,
}

impl Input {
    pub(super) fn read(source: &mut dyn Read) -> Result<Self> {
        Self::scan(Scanner::lenient(source, LAYOUT), MAX)
    }

    pub(super) fn validate(text: &[u8], subtask: &str) -> Result<Self> {
        Self::validate_noting(text, subtask, None)
    }

    pub(super) fn validate_noting(
        text: &[u8],
        subtask: &str,
        ranges: Option<&mut Ranges>,
    ) -> Result<Self> {
        let most = match subtask {
            "1" => Sizes { buses: 1, queries: 1000, ..MAX },
            "2" => Sizes { stations: 2, queries: 1000, ..MAX },
            "3" => Sizes { buses: 100, stations: 100, queries: 100 },
            "4" => Sizes { queries: 5000, ..MAX },
            _ => MAX,
        };
        Self::scan(Scanner::strict(text, LAYOUT).noting(ranges), most)
    }

    fn scan(mut scanner: Scanner, most: Sizes) -> Result<Self> {
        let length = scanner.number("L", 1..=MAX_LENGTH)?;
        let n = scanner.number("N", 1..=most.buses)?;
        let spare_pace = scanner.number("X", 1..=MAX_PACE)?;
        let m = scanner.number("M", 2..=most.stations.min(length + 1))?;
        let q = scanner.number("Q", 1..=most.queries)?;
        scanner.end_line()?;

        let departures = scanner.row("T", 0..n, 0..=MAX_TIME)?;
        let paces = scanner.row("W", 0..n, 1..=MAX_PACE)?;
        let buses = departures.into_iter().zip(paces);
        let buses = buses.map(|(departure, pace)| Bus { departure, pace }).collect();

        let mut stations = vec![scanner.number("S[0]", 0..=0)?];
        for j in 1..m - 1 {
            // Every later station needs a kilometre of its own.
            let room = stations[j as usize - 1] + 1..=length - (m - 1 - j);
            stations.push(scanner.number(Item("S", j), room)?);
        }
        stations.push(scanner.number(Item("S", m - 1), length..=length)?);
        scanner.end_line()?;

        let mut queries = Vec::with_capacity(q as usize);
        for index in 0..q {
            queries.push(scanner.number(Item("Y", index), 0..=MAX_TIME)?);
            scanner.end_line()?;
        }
        scanner.end_input()?;
        Ok(Self { buses, spare_pace, stations, queries })
    }

    pub(super) fn write(&self, output: &mut dyn Write) -> Result<()> {
        let [n, m, q] = [self.buses.len(), self.stations.len(), self.queries.len()];
        let head = [self.length(), n as u64, self.spare_pace, m as u64, q as u64];
        let (departures, paces): (Vec<_>, Vec<_>) =
            self.buses.iter().map(|bus| (bus.departure, bus.pace)).unzip();
        print::rows([&head[..], &departures, &paces, &self.stations], output)?;
        print::column(&self.queries, output)
    }

    /// L.
    pub(super) fn length(&self) -> u64 {
        self.stations[self.stations.len() - 1]
    }

    /// The distance from each station to the next.
    pub(super) fn legs(&self) -> impl Iterator<Item = u64> {
        self.stations.windows(2).map(|pair| pair[1] - pair[0])
    }
}
