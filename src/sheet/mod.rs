//! Tables as spreadsheets save them: separated text in any encoding, or a workbook.
//!
//! Rosters, lists, decisions, gradebooks and a live contest's files are all read by [`Table::read`],
//! and changed through an [`Editor`].

mod columns;
mod edit;
mod formula;
mod header;
mod text;
#[cfg(feature = "spreadsheets")]
mod workbook;

use std::cmp::Reverse;
use std::ops::Range;

pub(crate) use columns::{Columns, Line, Sheet, heading};
pub(crate) use edit::Editor;
use encoding_rs::Encoding;
pub(crate) use formula::inert;
pub(crate) use header::Header;
use header::PREAMBLE;
use text::Text;

use crate::base::error::{Error, Result};

/// Of two files with one stem, the one whose extension comes first here is read.
pub(crate) const EXTENSIONS: [&str; 5] = ["csv", "tsv", "xlsx", "ods", "xls"];

/// Of separators that fit equally well, the first is taken.
const SEPARATORS: [u8; 4] = *b",;\t|";

/// How to read a file that is not Unicode.
#[derive(Clone, Copy)]
pub(crate) struct Decoding<'a> {
    /// The user's own choice, from `--encoding`.
    pub encoding: Option<&'static Encoding>,
    /// Gives names that the sheet is likely to repeat. It is called only if the page must be guessed.
    pub known_names: &'a dyn Fn() -> Vec<String>,
}

pub(crate) struct Table {
    pub header: Row,
    /// The rows below the header, but for blank ones and those that repeat it.
    pub rows: Vec<Row>,
    /// It is a comma in a workbook.
    pub separator: u8,
    /// Each says which of two readings was taken, and how to choose the other.
    pub doubts: Vec<String>,
    /// A workbook has none, and cannot be changed.
    text: Option<Text>,
}

#[derive(Clone)]
pub(crate) struct Row {
    /// This is the row's number as a spreadsheet shows it.
    pub number: usize,
    /// The line of the file where it begins. A cell with line breaks makes that differ from the number.
    pub line: usize,
    /// A row of a text file has one cell at least.
    cells: Vec<Cell>,
}

#[derive(Clone)]
struct Cell {
    /// Where it lies in the text, with its quotes.
    span: Range<usize>,
    /// The text has no quotes around it, and no spaces at its ends.
    text: String,
}

impl Row {
    /// The text in `column`, which is empty if the row is too short.
    pub(crate) fn get(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    pub(crate) fn texts(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(|cell| &*cell.text)
    }

    fn filled(&self) -> usize {
        self.texts().filter(|text| !text.is_empty()).count()
    }
}

impl Table {
    /// Reads the file `name`, whose content decides whether it is text or a workbook.
    pub(crate) fn read(
        name: &str,
        bytes: &[u8],
        header: Header,
        decoding: Decoding,
    ) -> Result<Self> {
        // Course systems give text the extension `.xls`, and people give workbooks `.csv`.
        let is_workbook = bytes.starts_with(b"PK\x03\x04")
            || bytes.starts_with(b"\xd0\xcf\x11\xe0")
            || [".xlsx", ".ods"].iter().any(|ending| name.to_lowercase().ends_with(ending));
        if is_workbook {
            return Self::of_workbook(bytes, header);
        }
        let text = Text::of(bytes, decoding)?;
        // A title may pass for a header, and so may a line that was cut up at the wrong character.
        let fit = |&separator: &u8| {
            let top: Vec<_> = text.rows(separator).take(PREAMBLE).map_while(Result::ok).collect();
            Reverse(header.find(&top).map(|found| (found.fit, Reverse(found.index))))
        };
        let separator = SEPARATORS.into_iter().min_by_key(fit).unwrap_or(b',');
        let table = Self::of_rows(text.rows(separator).collect::<Result<_>>()?, header)?;
        Ok(Self {
            separator,
            doubts: text.doubt().into_iter().collect(),
            text: Some(text),
            ..table
        })
    }

    fn of_rows(mut rows: Vec<Row>, header: Header) -> Result<Self> {
        let index = header.find(&rows).ok_or_else(|| header.missing())?.index;
        let mut below = rows.split_off(index + 1);
        let header = rows.remove(index);
        below.retain(|row| row.filled() > 0 && !row.texts().eq(header.texts()));
        Ok(Self { header, rows: below, separator: b',', doubts: Vec::new(), text: None })
    }

    /// Reads the first page that has the header.
    #[cfg(feature = "spreadsheets")]
    fn of_workbook(bytes: &[u8], header: Header) -> Result<Self> {
        let mut pages = workbook::pages(bytes)?;
        pages.retain(|page| header.find(&page.rows).is_some());
        let mut doubts = Vec::new();
        if let [first, second, ..] = &pages[..] {
            doubts.push(format!(
                "its sheet `{}` was read, and not `{}`; put all rows on the first sheet",
                first.name, second.name
            ));
        }
        let rows = pages.into_iter().next().map(|page| page.rows).unwrap_or_default();
        Ok(Self { doubts, ..Self::of_rows(rows, header)? })
    }

    #[cfg(not(feature = "spreadsheets"))]
    fn of_workbook(_: &[u8], _: Header) -> Result<Self> {
        Err(Error::left_out("reading .xlsx and .ods", "spreadsheets"))
    }

    pub(crate) fn width(&self) -> usize {
        self.header.cells.len()
    }

    /// Fails if `row` has more cells than the header, since they may then have slipped.
    pub(crate) fn require_fitting(&self, row: &Row) -> Result<()> {
        if row.texts().skip(self.width()).all(str::is_empty) {
            return Ok(());
        }
        Err(Error::new(OVERLONG).at_line(row.line))
    }
}

const OVERLONG: &str =
    "this row has more cells than the header; put quotes around a cell that holds the separator";
