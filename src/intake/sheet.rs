//! CSV as spreadsheets save it.

use std::collections::HashSet;

use csv::{ReaderBuilder, StringRecord};
use encoding_rs::Encoding;

use super::files::Found;
use super::names::fold;
use super::remark::{Concern, Remarks};
use crate::error::{Error, Result};
use crate::text::decode;

/// How far down the header may stand.
const PREAMBLE: usize = 50;

/// The code pages that are tried, by their labels.
const CODE_PAGES: &str = "windows-1252 windows-1250 windows-1251 windows-1253 windows-1254 windows-1255 \
    windows-1256 windows-1257 windows-1258 windows-874 shift_jis gbk big5 euc-kr macintosh ibm866 koi8-r";

pub(super) struct Columns {
    /// For each column, the headings that it may have, the best first.
    pub headings: &'static [&'static [&'static str]],
    /// How many of the first columns must be there.
    pub required: usize,
    pub example: &'static str,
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

/// The rows below the header. The names of the `neighbours` tell which code page a file is in.
pub(super) fn read(
    file: &Found,
    columns: Columns,
    encoding: Option<&'static Encoding>,
    neighbours: &[Found],
    remarks: &mut Remarks,
) -> Result<Vec<Line>> {
    let bytes = file.bytes().map_err(Error::new)?;
    let text = match (unicode(bytes), encoding) {
        (Some(text), _) => text,
        (None, Some(encoding)) => encoding.decode(bytes).0.into_owned(),
        (None, None) => {
            let encoding = code_page(bytes, neighbours);
            let reason = format!(
                "it is not Unicode, and was read as {}; if names look wrong, give --encoding",
                encoding.name()
            );
            remarks.add(Concern::Noteworthy, &file.path, reason);
            encoding.decode(bytes).0.into_owned()
        }
    };
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    // A title may pass for a header, and so may a line that was split at the wrong character.
    let headers = b",;\t|".iter().flat_map(|&separator| {
        let rows = records(&text, separator).take(PREAMBLE).enumerate();
        rows.map(move |(row, (number, record))| (separator, row, number, record))
    });
    let found = |header: &StringRecord| {
        let places = columns.places(header);
        let distinct: HashSet<_> = places.iter().flatten().collect();
        if places[..columns.required].contains(&None) { 0 } else { distinct.len() }
    };
    let best = headers.min_by_key(|(_, row, _, header)| {
        std::cmp::Reverse((found(header), std::cmp::Reverse(*row)))
    });
    let Some((separator, row, number, header)) = best.filter(|best| found(&best.3) > 0) else {
        return Err(Error::new("no row is a header")
            .remedy(format!("begin with the row `{}`", columns.example)));
    };
    let places = columns.places(&header);
    for heading in places.iter().flatten().map(|&place| fold(&header[place])) {
        if header.iter().filter(|other| fold(other) == heading).count() > 1 {
            return Err(Error::new(format!("two columns are headed `{heading}`"))
                .at_line(number)
                .remedy("rename or delete one"));
        }
    }
    // A quote that is never closed makes one cell of all the rows after it.
    if let Some((number, last)) = records(&text, separator).last()
        && last.iter().next_back().is_some_and(|cell| cell.trim_end().contains('\n'))
        && !text.trim_end().ends_with('"')
    {
        return Err(Error::new("a quote is never closed")
            .at_line(number)
            .remedy("close it, or delete it"));
    }
    let is_data = |record: &StringRecord| {
        *record != header && record.iter().any(|cell| !cell.trim().is_empty())
    };
    let line = |(number, record): (usize, StringRecord)| {
        let cell = |place: &Option<usize>| {
            place.and_then(|at| record.get(at)).unwrap_or("").trim().to_owned()
        };
        let overlong = record.iter().skip(header.len()).any(|cell| !cell.trim().is_empty());
        Line { number, cells: places.iter().map(cell).collect(), overlong }
    };
    Ok(records(&text, separator)
        .skip(row + 1)
        .filter(|(_, record)| is_data(record))
        .map(line)
        .collect())
}

impl Columns {
    fn places(&self, header: &StringRecord) -> Vec<Option<usize>> {
        let cells: Vec<_> = header.iter().map(|cell| fold(&cell.replace('_', " "))).collect();
        let place = |heading: &&str| cells.iter().position(|cell| cell == heading);
        self.headings.iter().map(|headings| headings.iter().find_map(place)).collect()
    }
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
fn unicode(bytes: &[u8]) -> Option<String> {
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

/// The code page under which the text has most words in common with the names of the files.
fn code_page(bytes: &[u8], files: &[Found]) -> &'static Encoding {
    let words = |text: &str| -> HashSet<String> {
        let words = text.split(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric());
        words.filter(|word| !word.is_ascii()).map(fold).collect()
    };
    let known: HashSet<_> = files.iter().flat_map(|file| words(&file.path)).collect();
    let pages =
        CODE_PAGES.split_whitespace().filter_map(|label| Encoding::for_label(label.as_bytes()));
    let shared =
        |page: &&'static Encoding| words(&page.decode(bytes).0).intersection(&known).count();
    pages.min_by_key(|page| std::cmp::Reverse(shared(page))).unwrap_or(encoding_rs::WINDOWS_1252)
}
