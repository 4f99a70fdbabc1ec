//! A sheet at the top of a contest's folder, opened to be changed. The rows and columns that are
//! not touched stay, and so do the separator and the line ends.

use std::path::PathBuf;

use csv::{StringRecord, Terminator, WriterBuilder};
use encoding_rs::{Encoding, WINDOWS_1252};

use super::inbox::Inbox;
use super::layouts::listing;
use super::organisers_sheets::{self, DECISION_COLUMNS, DECISIONS, LIST, ROSTER, STATE_COLUMNS};
use super::roster;
use crate::base::error::{Context, Error, Result};
use crate::sheet::{self, Columns, Table};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum SheetKind {
    Roster,
    Listing,
    Decisions,
    Clarifications,
    State,
}

const CLARIFICATION_COLUMNS: Columns = Columns {
    headings: &[&["id"], &["time"], &["text"], &["from"], &["to"], &["reply to"], &["problem"]],
    required: 3,
    example: "id,time,from,to,reply_to,problem,text",
};

impl SheetKind {
    pub(crate) const ALL: [Self; 5] =
        [Self::Roster, Self::Listing, Self::Decisions, Self::Clarifications, Self::State];

    fn stem_and_columns(self) -> (&'static str, &'static Columns) {
        match self {
            Self::Roster => (ROSTER, &roster::COLUMNS),
            Self::Listing => (LIST, &listing::COLUMNS),
            Self::Decisions => (DECISIONS, &DECISION_COLUMNS),
            Self::Clarifications => ("clarifications", &CLARIFICATION_COLUMNS),
            Self::State => ("state", &STATE_COLUMNS),
        }
    }
}

/// A column is named by the first of its headings, whichever of them the file has.
pub(crate) struct SheetFile {
    pub path: PathBuf,
    columns: &'static Columns,
    /// For each of the columns.
    places: Vec<Option<usize>>,
    records: Vec<StringRecord>,
    header: usize,
    separator: u8,
    has_mark: bool,
    has_crlf: bool,
    /// Any code page passes through Windows-1252 unchanged, as long as only ASCII is added.
    is_unicode: bool,
}

impl Inbox {
    /// Where the sheet is, or would be.
    pub(crate) fn sheet_path(&self, kind: SheetKind) -> PathBuf {
        let (stem, _) = kind.stem_and_columns();
        let usual = self.path.join(format!("{stem}.csv"));
        if usual.exists() || matches!(kind, SheetKind::Clarifications | SheetKind::State) {
            return usual;
        }
        let names = self.path.read_dir().into_iter().flatten().flatten();
        let names = names.filter_map(|entry| entry.file_name().into_string().ok());
        let fitting = names.filter_map(|name| Some((organisers_sheets::rank(&name, stem)?, name)));
        fitting.min().map_or(usual, |(_, name)| self.path.join(name))
    }

    /// One that is not there yet has its header alone.
    pub(crate) fn open_sheet(&self, kind: SheetKind) -> Result<SheetFile> {
        let path = self.sheet_path(kind);
        let (stem, columns) = kind.stem_and_columns();
        let bytes = match path.exists() {
            true => std::fs::read(&path).cannot_on("read", &path)?,
            false => columns.example.into(),
        };
        let unicode = sheet::unicode(&bytes);
        if sheet::is_workbook(&bytes) || unicode.is_none() && kind != SheetKind::Roster {
            let error = Error::new("gavel cannot add to a file of this kind").in_file(&path);
            return Err(error.remedy(format!("save it as {stem}.csv, in UTF-8")));
        }
        let is_unicode = unicode.is_some();
        let text = unicode.unwrap_or_else(|| WINDOWS_1252.decode(&bytes).0.into_owned());
        let table = columns.table(&text).map_err(|error| error.in_file(&path))?;
        let Table { separator, header, rows } = table;
        let records: Vec<_> = rows.into_iter().map(|(_, record)| record).collect();
        Ok(SheetFile {
            places: columns.places(&records[header]),
            has_mark: Encoding::for_bom(&bytes).is_some(),
            has_crlf: bytes.contains(&b'\r'),
            path,
            columns,
            records,
            header,
            separator,
            is_unicode,
        })
    }
}

impl SheetFile {
    /// Those below the header that are not blank.
    pub(crate) fn rows(&self) -> impl Iterator<Item = usize> {
        let header = &self.records[self.header];
        (self.header + 1..self.records.len())
            .filter(|&row| sheet::is_data(&self.records[row], header))
    }

    fn column(&self, heading: &str) -> usize {
        let column = self.columns.headings.iter().position(|headings| headings[0] == heading);
        column.expect("the sheet knows its columns")
    }

    /// Trimmed; empty if there is no such cell.
    pub(crate) fn get(&self, row: usize, heading: &str) -> &str {
        let place = self.places[self.column(heading)];
        place.and_then(|place| self.records[row].get(place)).unwrap_or_default().trim()
    }

    /// Adds the column if need be.
    pub(crate) fn set(&mut self, row: usize, heading: &str, text: &str) {
        let column = self.column(heading);
        let place = match self.places[column] {
            Some(place) => place,
            None if text.is_empty() => return,
            None => {
                // Beyond any cell that has slipped out of its row, too.
                let place = self.records[self.header..].iter().map(StringRecord::len).max();
                let place = *self.places[column].insert(place.unwrap_or_default());
                for record in &mut self.records[self.header..] {
                    put(record, place, "");
                }
                put(&mut self.records[self.header], place, &heading.replace(' ', "_"));
                place
            }
        };
        put(&mut self.records[row], place, text);
    }

    pub(crate) fn push(&mut self, cells: &[(&str, &str)]) {
        self.records.push(vec![""; self.records[self.header].len()].into());
        for (heading, text) in cells {
            self.set(self.records.len() - 1, heading, text);
        }
    }

    pub(crate) fn bytes(&self) -> Result<Vec<u8>> {
        let mark = if self.has_mark { "\u{feff}" } else { "" };
        let mut writer = WriterBuilder::new()
            .delimiter(self.separator)
            .terminator(if self.has_crlf { Terminator::CRLF } else { Terminator::Any(b'\n') })
            .flexible(true)
            .from_writer(Vec::from(mark));
        for record in &self.records {
            writer.write_record(record).cannot_on("write", &self.path)?;
        }
        let bytes =
            writer.into_inner().map_err(|it| it.into_error()).cannot_on("write", &self.path)?;
        Ok(match self.is_unicode {
            true => bytes,
            false => WINDOWS_1252.encode(&String::from_utf8_lossy(&bytes)).0.into_owned(),
        })
    }
}

fn put(record: &mut StringRecord, place: usize, text: &str) {
    let cell = |at| if at == place { text } else { record.get(at).unwrap_or_default() };
    *record = (0..record.len().max(place + 1)).map(cell).collect();
}
