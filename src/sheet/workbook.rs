//! The cells of an `.xlsx`, `.xls` or `.ods` file, as a CSV file would have them.

use std::io::Cursor;

use calamine::{Data, ExcelDateTime, Reader, open_workbook_auto_from_rs};
use csv::StringRecord;

use crate::base::error::{Error, Result};
use crate::contest::time::Elapsed;
use crate::problem::{MIB, Size};

const UNPACKED_LIMIT: u64 = 256 * MIB;

/// One sheet of a workbook.
pub(crate) struct Page {
    pub name: String,
    /// Each with its number.
    pub rows: Vec<(usize, StringRecord)>,
}

pub(crate) fn pages(bytes: &[u8]) -> Result<Vec<Page>> {
    let damaged = |error: calamine::Error| {
        Error::new(format!("it cannot be read as a spreadsheet ({error})")).remedy("save it as CSV")
    };
    let unpacked =
        zip::ZipArchive::new(Cursor::new(bytes)).ok().and_then(|it| it.decompressed_size());
    if unpacked > Some(UNPACKED_LIMIT.into()) {
        let cause = format!("it unpacks to more than {}", Size(UNPACKED_LIMIT));
        return Err(Error::new(cause).remedy("save it as CSV"));
    }
    let mut workbook = open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
    let mut pages = Vec::new();
    for name in workbook.sheet_names() {
        let range = workbook.worksheet_range(&name).map_err(damaged)?;
        let first_row = range.start().map_or(0, |(row, _)| row as usize) + 1;
        let rows = range.rows().map(|cells| cells.iter().map(text).collect());
        pages.push(Page { name, rows: (first_row..).zip(rows).collect() });
    }
    Ok(pages)
}

fn text(cell: &Data) -> String {
    match cell {
        Data::DateTime(time) => date_or_time(time),
        Data::DurationIso(written) => match written.parse::<jiff::SignedDuration>() {
            Ok(duration) => Elapsed(duration.as_secs_f64().round() as u32).to_string(),
            Err(_) => written.clone(),
        },
        other => other.to_string(),
    }
}

/// The cell holds days, so a whole second may be a hair short of itself.
fn date_or_time(time: &ExcelDateTime) -> String {
    if time.is_duration() || time.as_f64() < 1.0 {
        return Elapsed((time.as_f64() * 86_400.0).round() as u32).to_string();
    }
    let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
    format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
}
