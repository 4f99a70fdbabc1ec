//! Tables as spreadsheets save them: CSV, or a workbook.

#[cfg(feature = "spreadsheets")]
mod workbook;

use std::cmp::Reverse;
use std::collections::HashSet;

use csv::{ReaderBuilder, StringRecord};
use encoding_rs::Encoding;

use crate::base::error::{Error, Result};
use crate::base::text::names::{FileName, fold};
use crate::base::text::{code_page, decode};
use crate::intake::collect::found::Found;
use crate::intake::remark::{Concern, Remarks};

/// How far down the header may stand.
const PREAMBLE: usize = 50;

/// Of two files with one stem, the one whose extension comes first here is read.
pub(crate) const EXTENSIONS: [&str; 5] = ["csv", "tsv", "xlsx", "ods", "xls"];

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
    pub number: usize,
    /// One for each of the [`Columns`], trimmed; empty where the sheet has none.
    cells: Vec<String>,
    /// It has more cells than the header, so they may have slipped.
    overlong: bool,
}

impl Line {
    pub(crate) fn cells<const N: usize>(&self) -> Result<[&str; N], String> {
        if self.overlong {
            return Err("this row has more cells than the header; put quotes around a cell that holds the separator".into());
        }
        Ok(std::array::from_fn(|column| &*self.cells[column]))
    }
}

impl Sheet {
    pub(crate) fn name_unused_columns(&self, file: &Found, remarks: &mut Remarks) {
        let names: Vec<_> = self.unused.iter().map(|heading| format!("`{heading}`")).collect();
        let columns = if names.len() == 1 { "column" } else { "columns" };
        if !names.is_empty() {
            let reason = format!("the {columns} {}, which gavel does not use", names.join(", "));
            remarks.add(Concern::Ignored, &file.path, reason);
        }
    }
}

/// What reading any sheet of a download needs.
#[derive(Clone, Copy)]
pub(crate) struct SheetReader<'a> {
    pub encoding: Option<&'static Encoding>,
    /// Their names tell which code page a sheet is in.
    pub neighbours: &'a [Found],
}

impl SheetReader<'_> {
    pub(crate) fn read(
        &self,
        file: &Found,
        columns: &Columns,
        remarks: &mut Remarks,
    ) -> Result<Sheet> {
        let bytes = file.bytes().map_err(Error::new)?;
        let extension = fold(FileName::of(file.name()).extension);
        if is_workbook(bytes) || extension == "xlsx" || extension == "ods" {
            return workbook(file, bytes, columns, remarks);
        }
        let table = columns.table(&self.text(file, bytes, remarks))?;
        columns.sheet(&table.rows)
    }

    fn text(&self, file: &Found, bytes: &[u8], remarks: &mut Remarks) -> String {
        unicode(bytes).unwrap_or_else(|| {
            let encoding = self.encoding.unwrap_or_else(|| {
                let page = code_page::of_sheet(bytes, self.neighbours.iter().map(|it| &*it.path));
                let reason = format!(
                    "it is not Unicode, and was read as {}; if names look wrong, give --encoding",
                    page.name()
                );
                remarks.add(Concern::Noteworthy, &file.path, reason);
                page
            });
            encoding.decode(bytes).0.into_owned()
        })
    }
}

/// Course systems give text the extension `.xls`, and people give workbooks `.csv`.
pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// The first page that has the header.
#[cfg(feature = "spreadsheets")]
fn workbook(file: &Found, bytes: &[u8], columns: &Columns, remarks: &mut Remarks) -> Result<Sheet> {
    let mut pages = crate::sheet::workbook::pages(bytes)?;
    pages.retain(|page| columns.best_header(&page.rows).is_some());
    if let [first, second, ..] = &pages[..] {
        let reason = format!(
            "its sheet `{}` was read, and not `{}`; put all rows on the first sheet",
            first.name, second.name
        );
        remarks.add(Concern::Noteworthy, &file.path, reason);
    }
    columns.sheet(pages.first().map_or(&[], |page| &page.rows))
}

#[cfg(not(feature = "spreadsheets"))]
fn workbook(_: &Found, _: &[u8], _: &Columns, _: &mut Remarks) -> Result<Sheet> {
    Err(Error::left_out("reading .xlsx and .ods", "spreadsheets"))
}

/// Separated text, cut up.
pub(crate) struct Table {
    pub separator: u8,
    /// Each with its number.
    pub rows: Vec<(usize, StringRecord)>,
    /// An index into the rows.
    pub header: usize,
}

/// A row that could be the header.
struct Header {
    row: usize,
    /// How many of the columns it has.
    columns: usize,
}

impl Columns {
    pub(crate) fn table(&self, text: &str) -> Result<Table> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        // A title may pass for a header, and so may a line that was split at the wrong character.
        let fit = |&separator: &u8| {
            let top: Vec<_> = records(&text, separator).take(PREAMBLE).collect();
            self.best_header(&top).map(|header| (header.columns, Reverse(header.row)))
        };
        let separator = b",;\t|".iter().min_by_key(|separator| Reverse(fit(separator)));
        let separator = *separator.unwrap_or(&b',');
        let rows: Vec<_> = records(&text, separator).collect();
        let header = self.header(&rows)?;
        // A quote that is never closed makes one cell of all the rows after it.
        if let Some((number, last)) = rows.last()
            && last.iter().next_back().is_some_and(|cell| cell.trim_end().contains('\n'))
            && !text.trim_end().ends_with('"')
        {
            let error = Error::new("a quote is never closed").at_line(*number);
            return Err(error.remedy("close it, or delete it"));
        }
        Ok(Table { separator, rows, header })
    }

    fn header(&self, rows: &[(usize, StringRecord)]) -> Result<usize> {
        let remedy = || format!("begin with the row `{}`", self.example);
        let header = self.best_header(rows).map(|header| header.row);
        header.ok_or_else(|| Error::new("no row is a header").remedy(remedy()))
    }

    pub(crate) fn places(&self, header: &StringRecord) -> Vec<Option<usize>> {
        let cells: Vec<_> = header.iter().map(heading).collect();
        let place = |heading: &&str| cells.iter().position(|cell| cell == heading);
        self.headings.iter().map(|headings| headings.iter().find_map(place)).collect()
    }

    fn best_header(&self, rows: &[(usize, StringRecord)]) -> Option<Header> {
        let headers = rows.iter().take(PREAMBLE).enumerate().filter_map(|(row, (_, record))| {
            let places = self.places(record);
            let distinct: HashSet<_> = places.iter().flatten().collect();
            let has_required = !places[..self.required].contains(&None);
            has_required.then_some(Header { row, columns: distinct.len() })
        });
        headers.min_by_key(|header| Reverse(header.columns))
    }

    /// Each of `rows` comes with its number.
    fn sheet(&self, rows: &[(usize, StringRecord)]) -> Result<Sheet> {
        let row = self.header(rows)?;
        let (number, header) = &rows[row];
        let places = self.places(header);
        let headings: Vec<_> =
            places.iter().map(|place| place.map(|at| heading(&header[at]))).collect();
        for taken in headings.iter().flatten() {
            if header.iter().filter(|other| heading(other) == *taken).count() > 1 {
                let error = Error::new(format!("two columns are headed `{taken}`"));
                return Err(error.at_line(*number).remedy("rename or delete one"));
            }
        }
        let unused = header.iter().enumerate();
        let unused = unused.filter(|&(at, cell)| is_filled(cell) && !places.contains(&Some(at)));
        let mut lines = Vec::new();
        for (number, record) in &rows[row + 1..] {
            if is_data(record, header) {
                let cell =
                    |place: &Option<usize>| place.and_then(|at| record.get(at)).unwrap_or("");
                lines.push(Line {
                    number: *number,
                    cells: places.iter().map(|place| cell(place).trim().to_owned()).collect(),
                    overlong: record.iter().skip(header.len()).any(is_filled),
                });
            }
        }
        Ok(Sheet {
            lines,
            headings,
            unused: unused.map(|(_, cell)| cell.trim().to_owned()).collect(),
        })
    }
}

/// Neither blank, nor the header again.
pub(crate) fn is_data(record: &StringRecord, header: &StringRecord) -> bool {
    record != header && record.iter().any(is_filled)
}

fn is_filled(cell: &str) -> bool {
    !cell.trim().is_empty()
}

/// A heading as it is compared.
pub(crate) fn heading(cell: &str) -> String {
    fold(&cell.replace(['_', '-'], " "))
}

/// Each record, and the number of the line where it starts.
fn records(text: &str, separator: u8) -> impl Iterator<Item = (usize, StringRecord)> {
    let reader = ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    // Text in memory, in rows of any length, leaves the reader nothing to fail on.
    reader.into_records().flatten().map(|record| {
        let (line, byte) =
            record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let blank = text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        (line + blank, record)
    })
}

/// The text, if it is UTF-8 or UTF-16. The zero bytes of UTF-16 give it away even without a mark.
pub(crate) fn unicode(bytes: &[u8]) -> Option<String> {
    let zeros = |from| bytes.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count();
    let unmarked = match (zeros(0), zeros(1)) {
        _ if Encoding::for_bom(bytes).is_some() => return Some(decode(bytes)),
        (even, odd) if even.max(odd) * 16 <= bytes.len() => {
            return String::from_utf8(bytes.to_vec()).ok();
        }
        (even, odd) if even > odd => encoding_rs::UTF_16BE,
        _ => encoding_rs::UTF_16LE,
    };
    Some(unmarked.decode(bytes).0.into_owned())
}
