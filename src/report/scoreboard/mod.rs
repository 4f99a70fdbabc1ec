//! A scoreboard in each of its formats, and one contestant's results.

mod clics;
mod grid;
pub(crate) mod html;
mod json;
mod labels;
pub(crate) mod results;

use std::io::Write;
use std::path::Path;

pub(crate) use json::Grading;

use crate::contest::{Board, Counting, Rule, Store};
use crate::error::{Context, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// For the terminal
    Table,
    /// For a spreadsheet
    Csv,
    /// For scripts
    Json,
    /// Markdown
    Md,
    /// One self-contained page
    Html,
    /// The scoreboard object of the ICPC's Contest API
    Clics,
}

impl Format {
    /// The format that a file's extension stands for.
    pub(crate) fn of_file(file: &Path) -> Option<Self> {
        match &*file.extension()?.to_str()?.to_lowercase() {
            "csv" => Some(Self::Csv),
            "json" => Some(Self::Json),
            "md" | "markdown" => Some(Self::Md),
            "html" | "htm" => Some(Self::Html),
            _ => None,
        }
    }
}

/// What only some formats show.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extras<'a> {
    /// For the page: where to find each test's result.
    pub details: Option<&'a Store>,
    /// The page will be rewritten, and should load itself again.
    pub live: bool,
    /// For JSON: what `gavel contest` did.
    pub grading: Option<Grading<'a>>,
}

pub(crate) fn write(
    board: &Board,
    format: Format,
    extras: Extras,
    out: &mut dyn Write,
) -> Result<()> {
    let written = match format {
        Format::Table => out.write_all(grid::terminal(board).as_bytes()),
        Format::Csv => grid::csv(board, out),
        Format::Json => json::write(board, extras.grading, out),
        Format::Md => grid::markdown(board, out),
        Format::Html => return html::write(board, extras, out),
        Format::Clics => clics::write(board, out),
    };
    written.cannot(WRITE)
}

const WRITE: &str = "write the scoreboard";

/// The rules in words, for those who see the board without the command that made it.
fn rules_in_words(board: &Board) -> String {
    let rule = match (board.rules.rule, board.rules.counting) {
        (Rule::Ioi, Counting::Subtask) => "IOI rule: the best of each subtask counts".into(),
        (Rule::Ioi, Counting::Best) => "IOI rule: the best submission counts".into(),
        (Rule::Ioi, Counting::Last) => "IOI rule: the last submission counts".into(),
        (Rule::Icpc, _) => format!("ICPC rule: {} minutes for each rejection", board.rules.penalty),
    };
    let minimised = board.contest.problems.iter().filter(|problem| problem.minimised);
    let names: Vec<_> = minimised.map(|problem| crate::text::escape(&problem.name)).collect();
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
    let caveats = [
        board.rules.at.map(|at| format!("as it stood at {at}")),
        board.rules.freeze.map(|freeze| format!("frozen at {freeze}")),
        (pending > 0).then(|| format!("{} pending (?)", crate::text::count(pending, "submission"))),
    ];
    caveats.into_iter().flatten().collect()
}

fn write_json(value: &impl serde::Serialize, out: &mut dyn Write) -> std::io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}
