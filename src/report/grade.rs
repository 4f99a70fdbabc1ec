//! One submission's result, for a terminal.

use std::collections::HashSet;

use super::failure::{self, indented};
use super::style::{self, BOLD, CAUTION, DIM, of_verdict, paint};
use super::table::{Align, Table, width};
use crate::base::text::{escape, shorten};
use crate::problem::{Points, Problem, Size, SubmissionResult, TestResult, Verdict};

/// The columns that a row takes, apart from the subtask's name, the points and the marks.
const FIXED_COLUMNS: usize = 39;

/// One line: who got what.
pub(crate) fn summary(result: &SubmissionResult) -> String {
    let verdict = paint(of_verdict(result.verdict).bold(), result.verdict);
    let points = if result.max_score > 0.0 {
        format!(" {}", points(result.score, result.max_score))
    } else {
        String::new()
    };
    format!("{}: {verdict}{points}\n", heading(result))
}

fn heading(result: &SubmissionResult) -> String {
    let unconfined = if result.sandboxed { String::new() } else { paint(CAUTION, " (no sandbox)") };
    format!("{} · {}{unconfined}", paint(BOLD, escape(&result.problem)), escape(&result.submission))
}

/// The table of subtasks and the first failure, with `rerun`, the command that repeats it. If
/// `verbose`, every test and every failure.
pub(crate) fn full(
    result: &SubmissionResult,
    problem: &Problem,
    verbose: bool,
    rerun: impl Fn(&TestResult) -> String,
) -> String {
    if !result.message.is_empty() {
        return summary(result) + &indented(&result.message, 2);
    }
    let mut text =
        format!("{}  {}\n{}", heading(result), paint(DIM, terms(problem)), subtasks(result));
    let mut seen = HashSet::new();
    let tests: Vec<_> = result.tests().filter(|test| seen.insert(&test.name)).collect();
    if verbose {
        text += &format!("\n{}", each_test(&tests));
    }
    for test in tests.iter().filter(|test| test.repeated) {
        let note = format!(
            "{} was just over the time limit beside other runs, and was repeated alone: {}",
            escape(&test.name),
            test.verdict
        );
        text += &indented(&paint(DIM, note), 2);
    }
    let failures: Vec<_> = match verbose {
        true => tests.into_iter().filter(|test| test.verdict.is_failure()).collect(),
        false => result.first_failure().into_iter().collect(),
    };
    for test in failures {
        text += &format!("\n{}", failure::describe(test, verbose, 2));
    }
    if let Some(first) = result.first_failure() {
        text += &format!("  {} {}\n", paint(DIM, "rerun:"), escape(rerun(first)));
    }
    text
}

/// What a submission to `problem` is held to.
fn terms(problem: &Problem) -> String {
    let mut terms = match problem.task.is_output_only() {
        true => "output-only".to_owned(),
        false => format!("{}, {}", style::time_limit(problem), Size(problem.limits.memory_bytes)),
    };
    if problem.score_rules.minimised {
        terms += "; a lower score is better";
    }
    terms
}

fn subtasks(result: &SubmissionResult) -> String {
    let columns = style::columns();
    let scored = result.max_score > 0.0;
    let points = |score, max_score| if scored { points(score, max_score) } else { String::new() };
    let names: Vec<_> = result
        .subtasks
        .iter()
        .map(|subtask| shorten(&escape(&subtask.name), columns / 4))
        .collect();
    let all_points: Vec<_> =
        result.subtasks.iter().map(|subtask| points(subtask.score, subtask.max_score)).collect();
    let total = points(result.score, result.max_score);
    let widest = |cells: &[String], least: usize| {
        cells.iter().map(|cell| width(cell)).fold(least, usize::max)
    };
    let room = columns
        .saturating_sub(FIXED_COLUMNS + widest(&names, 7) + widest(&all_points, total.len().max(6)))
        .max(10);
    let (left, right) = (Align::Left, Align::Right);
    let headings = [
        ("subtask", left),
        ("verdict", left),
        (if scored { "points" } else { "" }, right),
        ("tests", left),
        ("time", right),
        ("memory", right),
    ];
    let mut table = Table::new(headings);
    for ((subtask, name), points) in result.subtasks.iter().zip(names).zip(all_points) {
        let mut marks = subtask.tests.chunks(room).map(marks);
        let verdict = paint(of_verdict(subtask.verdict), subtask.verdict);
        table.row(
            [name, verdict, points, marks.next().unwrap_or_default()]
                .into_iter()
                .chain(peaks(&subtask.tests)),
        );
        for more in marks {
            table.row([String::new(), String::new(), String::new(), more]);
        }
    }
    table.row([
        paint(BOLD, "total"),
        paint(of_verdict(result.verdict).bold(), result.verdict),
        paint(BOLD, total),
    ]);
    table.render(2)
}

fn each_test(tests: &[&TestResult]) -> String {
    let mut table = Table::new([
        ("test", Align::Left),
        ("verdict", Align::Left),
        ("time", Align::Right),
        ("memory", Align::Right),
    ]);
    for &test in tests {
        table.row(
            [escape(&test.name), paint(of_verdict(test.verdict), test.verdict)]
                .into_iter()
                .chain(peaks(std::slice::from_ref(test))),
        );
    }
    table.render(2)
}

fn points(score: f64, max_score: f64) -> String {
    format!("{}/{}", Points(score), Points(max_score))
}

/// A character for each test, which tells its verdict without colour too.
fn marks(tests: &[TestResult]) -> String {
    let runs = tests.chunk_by(|a, b| a.verdict == b.verdict).map(|run| {
        let mark = match run[0].verdict {
            Verdict::Accepted => "✓",
            Verdict::Skipped => "·",
            failure => &failure.code()[..1],
        };
        paint(of_verdict(run[0].verdict), mark.repeat(run.len()))
    });
    runs.collect()
}

/// The longest time and the most memory, if any of `tests` ran.
fn peaks(tests: &[TestResult]) -> Vec<String> {
    let ran = || tests.iter().filter(|test| !test.wall.is_zero());
    let time = ran().map(|test| test.cpu).max().map(style::time);
    let memory = ran()
        .map(|test| test.memory_bytes)
        .max()
        .map(|bytes| format!("{:.1} MiB", bytes as f64 / f64::from(1 << 20)));
    time.into_iter().chain(memory).collect()
}
