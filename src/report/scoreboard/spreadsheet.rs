//! The board for a spreadsheet, as CSV or as a workbook.

use std::io::{self, Write};

use super::grid::{Closing, totals, totals_headings};
use crate::base::error::Result;
use crate::base::text::escape;
use crate::contest::{Board, Contestant, Row, Rule};
use crate::sheet::inert;

/// One cell, as it is written.
enum Cell {
    /// It stays text, whatever it looks like.
    Text(String),
    /// The text is empty if there is no number.
    Number(String),
}

fn number(value: Option<impl ToString>) -> Cell {
    Cell::Number(value.map(|value| value.to_string()).unwrap_or_default())
}

/// The headings, and then the rows.
fn records<'a>(board: &'a Board) -> impl Iterator<Item = Vec<Cell>> + 'a {
    let rule = board.rules.rule;
    let closing = Closing::of(board);
    let mut header: Vec<_> = ["rank", "contestant", "name", "group"].map(String::from).into();
    for name in board.contest.problems.iter().map(|problem| &problem.name) {
        match rule {
            Rule::Ioi => header.push(name.clone()),
            Rule::Icpc => header.extend([format!("{name} tries"), format!("{name} minute")]),
        }
    }
    header.extend(totals_headings(rule).iter().chain(&["pending"]).map(ToString::to_string));
    header.extend(closing.iter().map(|column| column.heading().to_owned()));
    let header = header.into_iter().map(Cell::Text).collect();
    [header].into_iter().chain(board.rows.iter().map(move |row| record(row, rule, &closing)))
}

fn record(row: &Row, rule: Rule, closing: &[Closing]) -> Vec<Cell> {
    let Contestant { id, name, group, .. } = row.contestant;
    let mut record = vec![number(row.rank)];
    record.extend([id, name, group].map(|text| Cell::Text(text.clone())));
    for cell in &row.cells {
        match (rule, cell.known_score()) {
            (Rule::Ioi, None) => record.push(Cell::Text("pending".into())),
            (Rule::Ioi, score) => record.push(number(score)),
            (Rule::Icpc, _) => {
                let minute = cell.solve.map(|solve| solve.time.minute());
                record.extend([number(Some(cell.tries)), number(minute)]);
            }
        }
    }
    record.extend(totals(row, rule).into_iter().map(Cell::Number));
    record.push(number(Some(row.pending())));
    for column in closing {
        record.push(match column {
            Closing::GroupRank => number(row.group_rank),
            _ => Cell::Text(column.text(row)),
        });
    }
    record
}

pub(super) fn csv(board: &Board, out: &mut dyn Write) -> io::Result<()> {
    let mut sheet = csv::Writer::from_writer(out);
    for record in records(board) {
        sheet.write_record(record.into_iter().map(|entry| match entry {
            Cell::Text(text) => inert(&escape(text), b','),
            Cell::Number(number) => number,
        }))?;
    }
    sheet.flush()
}

#[cfg(feature = "spreadsheets")]
pub(super) fn xlsx(board: &Board, out: &mut dyn Write) -> Result<()> {
    use super::WRITE;
    use crate::base::error::{Context, Error};

    let bytes = workbook(board).map_err(|error| Error::new(format!("cannot {WRITE}: {error}")))?;
    out.write_all(&bytes).cannot(WRITE)
}

#[cfg(not(feature = "spreadsheets"))]
pub(super) fn xlsx(_: &Board, _: &mut dyn Write) -> Result<()> {
    super::Format::Xlsx.require_in_build()
}

/// The board on one sheet, with nothing around it that would hinder sorting; its rules on another.
#[cfg(feature = "spreadsheets")]
fn workbook(board: &Board) -> Result<Vec<u8>, rust_xlsxwriter::XlsxError> {
    use rust_xlsxwriter::{Format, Workbook};

    use crate::base::text::shorten;

    /// A cell holds 32,767 characters.
    const LONGEST: usize = 1000;

    let mut workbook = Workbook::new();
    // Marked as text, an id such as 007 survives being edited too.
    let as_text = Format::new().set_num_format("@");
    let bold = as_text.clone().set_bold();
    let sheet = workbook.add_worksheet().set_name("Scoreboard")?;
    let mut last = (0, 0);
    for (row, record) in (0..).zip(records(board)) {
        for (column, entry) in (0..).zip(record) {
            match entry {
                Cell::Text(text) => {
                    let format = if row == 0 { &bold } else { &as_text };
                    sheet.write_string_with_format(
                        row,
                        column,
                        shorten(&escape(text), LONGEST),
                        format,
                    )?;
                }
                Cell::Number(number) => {
                    if let Ok(number) = number.parse::<f64>() {
                        sheet.write_number(row, column, number)?;
                    }
                }
            }
            last = (row, column);
        }
    }
    sheet.set_freeze_panes(1, 3)?.autofilter(0, 0, last.0, last.1)?.autofit();

    let mut lines = vec![escape(&board.contest.title), super::rules_in_words(board)];
    for (index, problem) in board.contest.problems.iter().enumerate() {
        let (name, points) = (escape(&problem.name), problem.max_score());
        lines.push(format!("{name}: {points} points, weight {}", board.rules.weight(index)));
    }
    lines.extend(super::caveats(board));
    lines.retain(|line| !line.is_empty());
    workbook.add_worksheet().set_name("Rules")?.write_column(0, 0, lines)?.autofit();
    workbook.save_to_buffer()
}
