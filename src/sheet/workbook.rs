//! The cells of an `.xlsx`, `.xls` or `.ods` file, as a CSV file would have them.

use std::io::Cursor;

use calamine::{Data, ExcelDateTime, Reader, open_workbook_auto_from_rs};

use super::{Cell, Row};
use crate::base::error::{Error, Result};
use crate::problem::{MIB, Size};

const UNPACKED_LIMIT: u64 = 256 * MIB;

/// One sheet of a workbook.
pub(super) struct Page {
    pub name: String,
    pub rows: Vec<Row>,
}

pub(super) fn pages(bytes: &[u8]) -> Result<Vec<Page>> {
    let damaged = |error: calamine::Error| {
        Error::new(format!("it cannot be read as a spreadsheet ({error})")).remedy("save it as CSV")
    };
    if crate::archive::declared_size(bytes) > Some(UNPACKED_LIMIT.into()) {
        let cause = format!("it unpacks to more than {}", Size(UNPACKED_LIMIT));
        return Err(Error::new(cause).remedy("save it as CSV"));
    }
    let mut workbook = open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
    let mut pages = Vec::new();
    for name in workbook.sheet_names() {
        let range = workbook.worksheet_range(&name).map_err(damaged)?;
        let first_row = range.start().map_or(0, |(row, _)| row as usize) + 1;
        let cell = |cell: &Data| Cell { span: 0..0, text: text(cell).trim().to_owned() };
        let row = |(number, cells): (usize, &[Data])| Row {
            number,
            line: number,
            cells: cells.iter().map(cell).collect(),
        };
        pages.push(Page { name, rows: (first_row..).zip(range.rows()).map(row).collect() });
    }
    Ok(pages)
}

fn text(cell: &Data) -> String {
    match cell {
        Data::DateTime(time) => date_or_time(time),
        Data::DurationIso(written) => match written.parse::<jiff::SignedDuration>() {
            Ok(duration) => length(duration.as_secs_f64()),
            Err(_) => written.clone(),
        },
        other => other.to_string(),
    }
}

/// The cell holds days, so a whole second may be a hair short of itself.
fn date_or_time(time: &ExcelDateTime) -> String {
    if time.is_duration() || time.as_f64() < 1.0 {
        return length(time.as_f64() * 86_400.0);
    }
    let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
    format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
}

/// A length of time as a spreadsheet shows it.
fn length(seconds: f64) -> String {
    let seconds = seconds.round() as u32;
    format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}
