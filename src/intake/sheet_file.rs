//! A sheet at the top of a contest's folder, opened to be changed.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::PathBuf;

use super::collect::DESCRIPTION_LIMIT;
use super::inbox::{Inbox, names_in};
use super::layouts::listing;
use super::organisers_sheets::{self, DECISION_COLUMNS, DECISIONS, LIST, ROSTER, STATE_COLUMNS};
use super::roster;
use super::roster::Account;
use crate::base::error::{Context, Error, Result};
use crate::problem::Size;
use crate::sheet::{Columns, Decoding, Editor, Header, Table};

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
    /// This says where the file has each of the columns.
    places: Vec<Option<usize>>,
    editor: Editor,
}

impl Inbox {
    /// Where the sheet is, or would be.
    pub(crate) fn sheet_path(&self, kind: SheetKind) -> PathBuf {
        let (stem, _) = kind.stem_and_columns();
        let usual = self.path.join(format!("{stem}.csv"));
        if usual.exists() || matches!(kind, SheetKind::Clarifications | SheetKind::State) {
            return usual;
        }
        let names = names_in(&self.path).into_iter();
        let fitting = names.filter_map(|name| Some((organisers_sheets::rank(&name, stem)?, name)));
        fitting.min().map_or(usual, |(_, name)| self.path.join(name))
    }

    /// Opens a sheet for changes. One that is not there yet has its header alone.
    pub(crate) fn open_sheet(&self, kind: SheetKind) -> Result<SheetFile> {
        let (_, columns) = kind.stem_and_columns();
        let path = self.sheet_path(kind);
        let editor = self.table(kind)?.edit().map_err(|error| error.in_file(&path))?;
        Ok(SheetFile { places: columns.places(&editor.table().header), path, columns, editor })
    }

    /// The rows of the roster at the top of the folder, the jury's too. Nothing else is read.
    pub(crate) fn accounts(&self) -> Result<Vec<Account>> {
        self.path.read_dir().cannot_on("read", &self.path)?;
        let sheet = roster::COLUMNS.sheet(&self.table(SheetKind::Roster)?);
        let accounts = sheet.and_then(|sheet| roster::accounts(&sheet));
        accounts.map_err(|error| error.in_file(self.sheet_path(SheetKind::Roster)))
    }

    fn table(&self, kind: SheetKind) -> Result<Table> {
        let (_, columns) = kind.stem_and_columns();
        let path = self.sheet_path(kind);
        let mut bytes = Vec::new();
        if path.exists() {
            let read = |file: File| file.take(DESCRIPTION_LIMIT + 1).read_to_end(&mut bytes);
            File::open(&path).and_then(read).cannot_on("read", &path)?;
        } else {
            bytes = format!("{}\n", columns.example).into_bytes();
        }
        if bytes.len() as u64 > DESCRIPTION_LIMIT {
            let cause = format!("it is larger than the limit of {}", Size(DESCRIPTION_LIMIT));
            return Err(Error::new(cause).in_file(path));
        }
        // These are the names that a reading of the whole folder has to go by.
        let known_names = &|| {
            let files = walkdir::WalkDir::new(&self.path).min_depth(1).into_iter().flatten();
            let mut names: Vec<_> =
                files.map(|file| file.file_name().to_string_lossy().into_owned()).collect();
            if kind != SheetKind::Roster {
                let accounts = self.accounts().unwrap_or_default();
                names.extend(accounts.iter().flat_map(|account| account.contestant.names()));
            }
            names
        };
        let decoding = Decoding { encoding: self.encoding, known_names };
        Table::read(&path.to_string_lossy(), &bytes, Header::Of(columns), decoding)
            .map_err(|error| error.in_file(&path))
    }
}

impl SheetFile {
    /// The indices of the rows below the header that are not blank.
    pub(crate) fn rows(&self) -> Range<usize> {
        0..self.editor.row_count()
    }

    fn column(&self, heading: &str) -> usize {
        let column = self.columns.headings.iter().position(|headings| headings[0] == heading);
        column.expect("the sheet knows its columns")
    }

    /// The text of a cell, which is empty if there is no such column.
    pub(crate) fn get(&self, row: usize, heading: &str) -> &str {
        self.places[self.column(heading)].map_or("", |place| self.editor.get(row, place))
    }

    /// Changes a cell, and adds its column if need be.
    pub(crate) fn set(&mut self, row: usize, heading: &str, text: &str) {
        let column = self.column(heading);
        let place = &mut self.places[column];
        if place.is_some() || !text.is_empty() {
            let add = || self.editor.add_column(&heading.replace(' ', "_"));
            let place = *place.get_or_insert_with(add);
            self.editor.set(row, place, text);
        }
    }

    pub(crate) fn push(&mut self, cells: &[(&str, &str)]) {
        let row = self.editor.add_row();
        for (heading, text) in cells {
            self.set(row, heading, text);
        }
    }

    pub(crate) fn bytes(&self) -> Vec<u8> {
        self.editor.bytes()
    }
}
