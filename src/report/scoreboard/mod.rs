//! A scoreboard in each of its formats, and one contestant's results.

pub(crate) mod explanation;
pub(crate) mod feedback;
mod grid;
pub(crate) mod html;
mod json;
pub(crate) mod results;
mod spreadsheet;
pub(crate) mod terminal;

use std::io::Write;
use std::path::Path;

pub(crate) use json::Grading;

use crate::base::error::{Context, Error, Result};
use crate::base::text::count;
use crate::clics;
use crate::contest::{Action, Applied, Board, Counting, Row, Rule, Store};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// For the terminal
    Table,
    /// For a spreadsheet
    Csv,
    /// An Excel workbook; needs --output
    Xlsx,
    /// For scripts
    Json,
    /// Markdown
    Md,
    /// One self-contained page
    Html,
    /// The scoreboard object of the ICPC's Contest API
    Clics,
    /// That API's event feed, for a resolver; it has the frozen results too
    EventFeed,
}

/// The extensions of formats that gavel does not write.
const OTHER_FORMATS: &str = "bmp db doc docx epub gif gz jpeg jpg numbers odp ods odt parquet pdf png \
    ppt pptx ps rtf sqlite svg tex toml tsv webp xls xlsb xlsm xml yaml yml zip";

impl Format {
    /// The format that a file's extension stands for. Fails if gavel does not write that one.
    pub(crate) fn of_file(file: &Path) -> Result<Option<Self>> {
        let extension = file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        Ok(match &*extension {
            "csv" => Some(Self::Csv),
            "xlsx" => Some(Self::Xlsx),
            "json" => Some(Self::Json),
            "ndjson" => Some(Self::EventFeed),
            "md" | "markdown" => Some(Self::Md),
            "html" | "htm" => Some(Self::Html),
            _ if OTHER_FORMATS.split_whitespace().any(|other| other == extension) => {
                let error = Error::new(format!("gavel cannot write a board as .{extension}"));
                let remedy =
                    "use .xlsx, .csv, .json, .md, .txt or .html, which a browser prints as PDF";
                return Err(error.in_file(file).remedy(remedy));
            }
            _ => None,
        })
    }

    pub(crate) fn require_in_build(self) -> Result<()> {
        if self == Self::Xlsx && cfg!(not(feature = "spreadsheets")) {
            return Err(Error::left_out("the writer of .xlsx", "spreadsheets"));
        }
        Ok(())
    }
}

/// What only some formats show.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extras<'a> {
    /// The page finds each test's result in these stores.
    pub details: Option<&'a [Store]>,
    /// The page will be rewritten, and should load itself again.
    pub live: bool,
    /// The JSON tells what `gavel contest` did.
    pub grading: Option<Grading<'a>>,
}

pub(crate) fn write(
    board: &Board,
    format: Format,
    extras: Extras,
    out: &mut dyn Write,
) -> Result<()> {
    let written = match format {
        Format::Table => out.write_all(terminal::table(board, None).as_bytes()),
        Format::Csv => spreadsheet::csv(board, out),
        Format::Xlsx => return spreadsheet::xlsx(board, out),
        Format::Json => json::write(board, extras.grading, out),
        Format::Md => grid::markdown(board, out),
        Format::Html => return html::write(board, extras, out),
        Format::Clics => clics::write(board, out),
        Format::EventFeed => return clics::write_feed(board, out),
    };
    written.cannot(WRITE)
}

const WRITE: &str = "write the scoreboard";

/// The rules in words, for those who see the board without the command that made it.
pub(crate) fn rules_in_words(board: &Board) -> String {
    let rule = match (board.rules.rule, board.rules.counting) {
        (Rule::Ioi, Counting::Subtask) => "IOI rule: the best of each subtask counts".into(),
        (Rule::Ioi, Counting::Best) => "IOI rule: the best submission counts".into(),
        (Rule::Ioi, Counting::Last) => "IOI rule: the last submission counts".into(),
        (Rule::Icpc, _) => format!("ICPC rule: {} minutes for each rejection", board.rules.penalty),
    };
    let minimised = board.contest.problems.iter().filter(|problem| problem.minimised);
    let names: Vec<_> = minimised.map(|problem| crate::base::text::escape(&problem.name)).collect();
    if names.is_empty() || board.rules.rule == Rule::Icpc {
        return rule;
    }
    let costs = "the most problems accepted, then the least total cost";
    match names.len() == board.contest.problems.len() {
        true => format!("Scores are costs: first {costs}"),
        false => format!("{rule}; among equals, on {}: {costs}", names.join(", ")),
    }
}

/// Whatever makes the board less than final.
fn caveats(board: &Board) -> Vec<String> {
    let pending: usize = board.rows.iter().map(|row| row.pending()).sum();
    let cells = board.rows.iter().flat_map(|row| &row.cells);
    let too_late: usize = cells.map(|cell| cell.too_late).sum();
    let refused = board.contest.open_refusals().count();
    let awaits_medals = board.rules.awards_medals() && board.is_frozen();
    let caveats = [
        board.rules.at().map(|at| format!("as it stood at {at}")),
        board.rules.freeze().map(|freeze| format!("frozen at {freeze}")),
        awaits_medals.then(|| "medals follow the thaw".into()),
        (pending > 0).then(|| format!("{} pending (?)", count(pending, "submission"))),
        (refused > 0).then(|| format!("{} not graded (!)", count(refused, "file"))),
        (too_late > 0).then(|| format!("{} too late to count", count(too_late, "submission"))),
    ];
    caveats.into_iter().flatten().collect()
}

/// What the public may know of a row, beyond its numbers and its medal.
pub(crate) fn notes(row: &Row) -> Vec<String> {
    let changes_numbers = |applied: &Applied| {
        let action = &applied.decision.action;
        action.changes_points() || matches!(action, Action::Penalty(_))
    };
    let is_late = row.cells.iter().any(|cell| cell.late_factor.is_some());
    let notes = [
        row.participation.remark().map(str::to_owned),
        is_late.then(|| "late".into()),
        row.decisions.iter().any(changes_numbers).then(|| "adjusted".into()),
        (!row.refusals.is_empty()).then(|| format!("{} not graded", row.refusals.len())),
    ];
    notes.into_iter().flatten().collect()
}

/// A rank as text, with a dash for none.
pub(crate) fn rank_text(rank: Option<usize>) -> String {
    rank.map_or("-".into(), |rank| rank.to_string())
}

fn write_json(value: &impl serde::Serialize, out: &mut dyn Write) -> std::io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}
