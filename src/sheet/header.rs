//! Which row of a table is its header. A title or blank rows may stand above it.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::{Columns, Row};
use crate::base::error::Error;

/// How far down the header may stand.
pub(super) const PREAMBLE: usize = 50;

/// How to know the header.
#[derive(Clone, Copy)]
pub(crate) enum Header<'a> {
    /// It is the first row that has the most of these columns, and the required ones among them.
    Of(&'a Columns),
    /// Its headings may be any, as in a gradebook. It has a text in every column, so it is the first
    /// row that has the most.
    Fullest,
}

pub(super) struct Found {
    pub index: usize,
    /// The greater it is, the likelier it is that the rows were cut up at the right separator.
    pub fit: [usize; 2],
}

impl Header<'_> {
    pub(super) fn find(self, rows: &[Row]) -> Option<Found> {
        let top = &rows[..rows.len().min(PREAMBLE)];
        let headings = |row: &Row| match self {
            Self::Of(columns) => {
                let places = columns.places(row);
                let has_required = !places[..columns.required].contains(&None);
                has_required.then(|| places.iter().flatten().collect::<HashSet<_>>().len())
            }
            Self::Fullest => Some(row.filled()).filter(|&filled| filled > 1),
        };
        let candidates = top.iter().enumerate().filter_map(|(at, row)| Some((at, headings(row)?)));
        let (index, headings) = candidates.min_by_key(|&(_, headings)| Reverse(headings))?;
        let even_rows = top.iter().filter(|row| row.cells.len() == top[index].cells.len()).count();
        let fit = match self {
            Self::Of(_) => [headings, 0],
            Self::Fullest => [even_rows, headings],
        };
        Some(Found { index, fit })
    }

    pub(super) fn missing(self) -> Error {
        Error::new("no row is a header").remedy(match self {
            Self::Of(columns) => format!("begin with the row `{}`", columns.example),
            Self::Fullest => "give the table as the course system exports it".into(),
        })
    }
}
