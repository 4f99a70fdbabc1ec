//! What `gavel list` shows of problems.

use serde_json::{Value, json};

use super::style::{BOLD, DIM, paint};
use super::table::{Align, Table};
use crate::base::text::{count, escape};
use crate::problem::{
    CompareMode, Comparison, MIB, Outputs, Points, Problem, Size, SourceFile, Statement, Subtask,
    Task, Tolerance, Tool,
};

/// With `verbose`, the names of the tests too, and of what contestants are given.
pub(crate) fn text(problems: &[Problem], verbose: bool) -> String {
    let blocks: Vec<_> = problems.iter().map(|problem| block(problem, verbose)).collect();
    blocks.join("\n")
}

fn block(problem: &Problem, verbose: bool) -> String {
    let mut text = paint(BOLD, escape(&problem.name));
    if !problem.title.is_empty() && problem.title != problem.name {
        text += &format!("  {}", escape(&problem.title));
    }
    let time = match &problem.time_rule {
        Some(rule) => format!("{} × the slowest jury run", rule.multiplier),
        None => super::style::time_limit(problem),
    };
    text += &format!(
        "\n  {} points, {}, {time}, {}\n  {}\n\n",
        Points(problem.max_score()),
        count(problem.tests.len(), "test"),
        Size(problem.limits.memory_bytes),
        paint(DIM, escape(judging(problem).join("; "))),
    );
    let mut table = Table::new([
        ("subtask", Align::Left),
        ("points", Align::Right),
        ("tests", Align::Right),
        ("scoring", Align::Left),
        ("", Align::Left),
    ]);
    for subtask in &problem.subtasks {
        let links = [("includes", &subtask.includes), ("requires", &subtask.requires)];
        let links = links.iter().filter(|(_, others)| !others.is_empty());
        let links: Vec<_> = links
            .map(|(link, others)| format!("{link} {}", names(problem, others).join(", ")))
            .collect();
        table.row([
            escape(&subtask.name),
            Points(subtask.points).to_string(),
            subtask.tests.len().to_string(),
            subtask.rule().to_owned(),
            escape(links.join("; ")),
        ]);
    }
    text += &table.render(2);
    if verbose {
        text.push('\n');
        for test in &problem.tests {
            let mark = if test.is_sample { "  (sample)" } else { "" };
            text += &format!("  {}{mark}\n", escape(&test.name));
        }
        for statement in &problem.handout.statements {
            text += &format!("  {}  (statement)\n", escape(&statement.file.name));
        }
        for file in &problem.handout.attachments {
            text += &format!("  {}  (attachment)\n", escape(&file.name));
        }
    }
    text
}

/// How a submission is run and judged, in phrases.
fn judging(problem: &Problem) -> Vec<String> {
    let main = |tool: &Tool| tool.source.files[0].name.clone();
    let mut phrases = Vec::new();
    match &problem.task {
        Task::Batch(files) => {
            phrases.extend(files.input.iter().map(|file| format!("reads {file}")));
            phrases.extend(files.output.iter().map(|file| format!("writes {file}")));
        }
        Task::MultiPass(task) => phrases.push(format!("multi-pass, {} passes", task.passes)),
        Task::Interactive(_) | Task::Communication(_) => {}
        other => phrases.push(other.kind().to_owned()),
    }
    let with_outputs = problem.tests.iter().filter(|test| test.outputs != Outputs::No).count();
    if with_outputs > 0 && !problem.task.is_output_only() {
        phrases.push(format!("output files count for {}", count(with_outputs, "test")));
    }
    let interactor = problem.task.interactor();
    phrases.extend(interactor.map(|tool| format!("interactor {}", main(tool))));
    phrases
        .extend(problem.checking.checkers().iter().map(|tool| format!("checker {}", main(tool))));
    if let Some(comparison) = problem.checking.comparison().filter(|_| interactor.is_none()) {
        phrases.push(comparing(&comparison));
    }
    if let Some(source) = &problem.group_grader {
        phrases.push(format!("groups scored by {}", source.files[0].name));
    }
    if problem.score_rules.minimised {
        phrases.push("a lower score is better".to_owned());
    }
    if !problem.grader.files.is_empty() {
        phrases.push(if problem.grader.optional { "optional grader" } else { "grader" }.to_owned());
    }
    if !problem.solutions.is_empty() {
        phrases.push(count(problem.solutions.len(), "jury solution"));
    }
    if problem.has_limits_by_test() {
        phrases.push("some tests have limits of their own".into());
    }
    if problem.score_rules.slow_runs_earn_less {
        phrases.push("a run over half of the time limit earns less".into());
    }
    phrases
}

fn comparing(comparison: &Comparison) -> String {
    let mode = match comparison.mode {
        CompareMode::Tokens => "by tokens",
        CompareMode::Lines => "by lines",
        CompareMode::Exact => "exactly",
        CompareMode::NonblankLines => "by lines that are not blank",
        CompareMode::TrimmedLines => "by trimmed lines",
        CompareMode::ExactLines => "by exact lines",
        CompareMode::SpacedLines => "as by diff -b",
        CompareMode::SortedLines => "by lines in any order",
        CompareMode::SortedTokens => "by tokens in any order",
        CompareMode::Characters => "by characters in any order",
        CompareMode::LineShare => "for a share with each right line",
    };
    let case = if comparison.ignore_case { " in any case" } else { "" };
    let tolerance = match comparison.tolerance {
        Some(Tolerance { absolute, relative }) => format!(", within {:e}", absolute.max(relative)),
        None => String::new(),
    };
    format!("compared {mode}{case}{tolerance}")
}

fn names<'a>(problem: &'a Problem, subtasks: &[usize]) -> Vec<&'a str> {
    subtasks.iter().map(|&subtask| &*problem.subtasks[subtask].name).collect()
}

fn file_names(files: &[SourceFile]) -> Vec<&str> {
    files.iter().map(|file| &*file.name).collect()
}

fn statement(statement: &Statement) -> Value {
    json!({
        "file": statement.file.name,
        "language": statement.language,
        "assets": file_names(&statement.assets),
    })
}

pub(crate) fn json(problems: &[Problem]) -> Value {
    let describe = |problem: &Problem| {
        let subtask = |subtask: &Subtask| {
            let tests: Vec<_> =
                subtask.tests.iter().map(|&test| &problem.tests[test].name).collect();
            json!({
                "name": subtask.name,
                "max_score": Points(subtask.points),
                "scoring": subtask.rule(),
                "includes": names(problem, &subtask.includes),
                "requires": names(problem, &subtask.requires),
                "tests": tests,
            })
        };
        let samples = problem.tests.iter().filter(|test| test.is_sample);
        json!({
            "name": problem.name,
            "title": problem.title,
            "max_score": Points(problem.max_score()),
            "time_limit": problem.time_rule.is_none().then_some(problem.limits.time.mul_f64(problem.time_factor).as_secs_f64()),
            "time_factor": Points(problem.time_factor),
            "memory_limit": Points(problem.limits.memory_bytes as f64 / MIB as f64),
            "kind": problem.task.kind(),
            "interactive": problem.task.interactor().is_some(),
            "test_count": problem.tests.len(),
            "subtasks": problem.subtasks.iter().map(subtask).collect::<Vec<_>>(),
            "samples": samples.map(|test| &test.name).collect::<Vec<_>>(),
            "statements": problem.handout.statements.iter().map(statement).collect::<Vec<_>>(),
            "attachments": file_names(&problem.handout.attachments),
        })
    };
    json!({ "schema": 1, "problems": problems.iter().map(describe).collect::<Vec<_>>() })
}
