//! Solutions by subtasks.

use std::time::Duration;

use crate::base::text::{escape, shorten};
use crate::check::{Audit, FindingKind, Severity, Trial};
use crate::problem::{Points, Subtask, SubtaskResult, Verdict};
use crate::report::style::{BAD, CAUTION, DIM, GOOD, of_verdict, paint};
use crate::report::table::{Align, Table, width};

/// A heading, and a cell for each solution.
struct Column {
    heading: String,
    align: Align,
    cells: Vec<String>,
}

impl Column {
    fn new(audit: &Audit, heading: &str, align: Align, cell: impl Fn(&Trial) -> String) -> Self {
        Self { heading: heading.to_owned(), align, cells: audit.trials.iter().map(cell).collect() }
    }

    /// The width includes the gap before the column.
    fn width(&self) -> usize {
        2 + self.cells.iter().chain([&self.heading]).map(|cell| width(cell)).max().unwrap_or(0)
    }
}

/// If it does not fit into `columns`, short times go first; then it goes on in another table below.
pub(super) fn render(audit: &Audit, columns: usize) -> String {
    if audit.trials.is_empty() {
        return String::new();
    }
    let folder = common_folder(audit);
    let names = Column::new(audit, "  solution", Align::Left, |trial| {
        let name = escape(trial.name().strip_prefix(folder).unwrap_or(trial.name()));
        format!("{} {}", mark(audit, trial), shorten(&name, columns / 2))
    });
    let scores = Column::new(audit, "score", Align::Right, |trial| match trial.ran() {
        true => Points(trial.result.score).to_string(),
        false => String::new(),
    });
    let scores = (audit.problem.max_score() > 0.0).then_some(scores);
    let mut rest: Vec<_> = scores.into_iter().collect();
    let mut subtasks = by_subtask(audit, Duration::ZERO);
    if [&names].into_iter().chain(&rest).chain(&subtasks).map(Column::width).sum::<usize>()
        > columns
    {
        subtasks = by_subtask(audit, audit.problem.limits.time / 20);
    }
    rest.extend(subtasks);
    let (mut tables, mut rest) = (Vec::new(), &rest[..]);
    while !rest.is_empty() {
        let mut used = names.width();
        let fitting = rest.iter().take_while(|column| {
            used += column.width();
            used <= columns
        });
        let (band, later) = rest.split_at(fitting.count().max(1));
        let band: Vec<_> = [&names].into_iter().chain(band).collect();
        let mut table = Table::new(band.iter().map(|column| (&*column.heading, column.align)));
        for row in 0..audit.trials.len() {
            table.row(band.iter().map(|column| column.cells[row].clone()));
        }
        tables.push(table.render(2));
        rest = later;
    }
    tables.join("\n")
}

/// Times under `least` are left out.
fn by_subtask(audit: &Audit, least: Duration) -> Vec<Column> {
    let column = |(index, subtask): (usize, &Subtask)| {
        Column::new(audit, &shorten(&escape(&subtask.name), 16), Align::Left, |trial| {
            cell(audit, trial, &trial.result.subtasks[index], least)
        })
    };
    audit.problem.subtasks.iter().enumerate().map(column).collect()
}

/// The folder that all the solutions are in, with its slash.
fn common_folder(audit: &Audit) -> &str {
    let names = || audit.problem.solutions.iter().map(|solution| &*solution.name);
    let first = names().next().unwrap_or_default();
    let mut folders = first.rmatch_indices('/').map(|(at, _)| &first[..=at]);
    folders.find(|folder| names().all(|name| name.starts_with(folder))).unwrap_or_default()
}

fn mark(audit: &Audit, trial: &Trial) -> String {
    // That its mutant survives is no fault of a solution's.
    let own = audit.about(trial).filter(|finding| finding.kind != FindingKind::WeakTests);
    match own.map(|finding| finding.severity()).max() {
        Some(Severity::Failure | Severity::Error) => paint(BAD, "✗"),
        Some(Severity::Warning) => paint(CAUTION, "?"),
        None if trial.expectations.is_empty() => paint(DIM, "·"),
        None => paint(GOOD, "✓"),
    }
}

/// The verdict, and the seconds that the slowest test took.
fn cell(audit: &Audit, trial: &Trial, subtask: &SubtaskResult, least: Duration) -> String {
    if trial.excuse.is_some() {
        return paint(DIM, "not run");
    }
    let ran = subtask.tests.iter().filter(|test| test.verdict != Verdict::Skipped);
    let slowest = ran
        .map(|test| test.cpu)
        .max()
        .filter(|&time| time >= least && subtask.verdict != Verdict::Skipped);
    let time = slowest.map(|time| format!(" {:.2}", time.as_secs_f64())).unwrap_or_default();
    let mut failures = audit.about(trial).filter(|finding| finding.severity() > Severity::Warning);
    let is_surprise = failures.any(|finding| match &finding.subtask {
        Some(name) => *name == subtask.name,
        None => subtask.tests.iter().any(|test| Some(&test.name) == finding.test.as_ref()),
    });
    match is_surprise {
        true => paint(BAD.bold().invert(), format!("{}{time}!", subtask.verdict)),
        false => paint(of_verdict(subtask.verdict), subtask.verdict) + &time,
    }
}
