//! A table whose columns are known by their headings, in whatever order they stand.

use super::{OVERLONG, Row, Table};
use crate::base::error::{Error, Result};
use crate::base::text::names::fold;

pub(crate) struct Columns {
    /// For each column, the headings that it may have, the best first.
    pub headings: &'static [&'static [&'static str]],
    /// How many of the first columns must be there.
    pub required: usize,
    pub example: &'static str,
}

pub(crate) struct Sheet {
    pub lines: Vec<Line>,
    /// The heading that was taken for each of the [`Columns`].
    pub headings: Vec<Option<String>>,
    /// The other headings.
    pub unused: Vec<String>,
}

/// A row that is not blank.
pub(crate) struct Line {
    /// The line of the file where it begins.
    pub number: usize,
    /// There is one trimmed cell for each of the [`Columns`]. It is empty where the sheet has none.
    cells: Vec<String>,
    /// It has more cells than the header, so they may have slipped.
    is_overlong: bool,
}

impl Line {
    pub(crate) fn cells<const N: usize>(&self) -> Result<[&str; N], String> {
        if self.is_overlong {
            return Err(OVERLONG.into());
        }
        Ok(std::array::from_fn(|column| &*self.cells[column]))
    }
}

impl Sheet {
    /// Says which columns are not used, if there are any.
    pub(crate) fn unused_in_words(&self) -> Option<String> {
        let names: Vec<_> = self.unused.iter().map(|heading| format!("`{heading}`")).collect();
        let columns = if names.len() == 1 { "column" } else { "columns" };
        (!names.is_empty())
            .then(|| format!("the {columns} {}, which gavel does not use", names.join(", ")))
    }
}

impl Columns {
    /// Finds the index in `header` of each of these columns.
    pub(crate) fn places(&self, header: &Row) -> Vec<Option<usize>> {
        let cells: Vec<_> = header.texts().map(heading).collect();
        let place = |heading: &&str| cells.iter().position(|cell| cell == heading);
        self.headings.iter().map(|headings| headings.iter().find_map(place)).collect()
    }

    /// The cells of `table` that are in these columns.
    pub(crate) fn sheet(&self, table: &Table) -> Result<Sheet> {
        let header = &table.header;
        let places = self.places(header);
        let headings: Vec<_> =
            places.iter().map(|place| place.map(|at| heading(header.get(at)))).collect();
        for taken in headings.iter().flatten() {
            if header.texts().filter(|other| heading(other) == *taken).count() > 1 {
                let error = Error::new(format!("two columns are headed `{taken}`"));
                return Err(error.at_line(header.line).remedy("rename or delete one"));
            }
        }
        let is_unused =
            |&(at, text): &(usize, &str)| !text.is_empty() && !places.contains(&Some(at));
        let unused = header.texts().enumerate().filter(is_unused).map(|(_, text)| text.to_owned());
        let line = |row: &Row| Line {
            number: row.line,
            cells: places.iter().map(|at| at.map_or("", |at| row.get(at)).to_owned()).collect(),
            is_overlong: table.require_fitting(row).is_err(),
        };
        Ok(Sheet {
            lines: table.rows.iter().map(line).collect(),
            unused: unused.collect(),
            headings,
        })
    }
}

/// A heading as it is compared.
pub(crate) fn heading(cell: &str) -> String {
    fold(&cell.replace(['_', '-'], " "))
}
