//! How much of a result is told. A message can quote a test, whether a checker wrote it or the
//! program did, so a contestant sees messages on samples alone, and secret tests by number.

use minijinja::{Value, context};

use crate::base::text::{escape, escape_lines};
use crate::contest::{Feedback, TestLine, Transcript};
use crate::problem::{Problem, Verdict};
use crate::report::scoreboard::results::usage;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    Jury,
    Contestant(Feedback),
}

pub(super) fn tell(result: &Transcript, problem: &Problem, detail: Detail) -> Value {
    let is_jury = detail == Detail::Jury;
    let has_message = is_jury || result.verdict == Verdict::CompileError;
    let has_subtasks = result.has_runs()
        && detail != Detail::Contestant(Feedback::Verdict)
        && (is_jury || result.verdict != Verdict::JudgeError);
    let lines: std::collections::HashMap<_, _> =
        result.tests.iter().map(|test| (&*test.name, test)).collect();
    let mut subtasks = Vec::new();
    for (subtask, line) in problem.subtasks.iter().zip(&result.subtasks).filter(|_| has_subtasks) {
        let tests = subtask.tests.iter().map(|&test| &problem.tests[test]).zip(1..);
        let mut tests: Vec<_> = tests
            .filter_map(|(test, number)| {
                let line = *lines.get(&*test.name)?;
                Some(Told { number, is_sample: test.is_sample, line })
            })
            .collect();
        narrow(&mut tests, detail);
        subtasks.push(context! {
            name => escape(&line.name),
            verdict => verdict(line.verdict),
            score => line.score.to_string(),
            max => line.max_score.to_string(),
            is_open => line.verdict.is_failure(),
            tests => tests.iter().map(|test| test.row(detail)).collect::<Vec<_>>(),
        });
    }
    let origin = is_jury.then(|| {
        let worker = result.worker.as_ref().map(|it| format!(" on {}", escape(it)));
        let confined = if result.sandboxed { "" } else { ", without the sandbox" };
        format!("Judged at {}{}{confined}", result.graded_at, worker.unwrap_or_default())
    });
    context! { message => has_message.then(|| escape_lines(&result.message)), subtasks, origin }
}

/// Gives the verdict with the board's class for its colour.
pub(super) fn verdict(verdict: Verdict) -> Value {
    let class = match verdict {
        Verdict::Accepted => "full",
        Verdict::Partial => "s3",
        Verdict::Skipped => "skipped",
        Verdict::JudgeError => "pending",
        _ => "zero",
    };
    context! { class, code => verdict.code(), words => verdict.in_words() }
}

struct Told<'a> {
    /// This is the test's number in its subtask.
    number: usize,
    is_sample: bool,
    line: &'a TestLine,
}

/// As in CMS, the restricted levels stop at the first of the worst tests.
fn narrow(tests: &mut Vec<Told>, detail: Detail) {
    let is_partial = |test: &Told| test.line.verdict == Verdict::Partial;
    let failed = tests.iter().position(|test| test.line.verdict.is_failure() && !is_partial(test));
    let worst = failed.or_else(|| tests.iter().position(is_partial)).map(|it| tests[it].number);
    match detail {
        Detail::Jury => {}
        Detail::Contestant(Feedback::OiRestricted) => tests.retain(|it| Some(it.number) == worst),
        Detail::Contestant(level) => tests.retain(|test| {
            let is_within = level == Feedback::Full || worst.is_none_or(|it| test.number <= it);
            is_within && test.line.verdict != Verdict::Skipped
        }),
    }
}

impl Told<'_> {
    fn row(&self, detail: Detail) -> Value {
        let Self { number, is_sample, line } = *self;
        let is_public = is_sample || detail == Detail::Jury;
        let has_usage = is_public || detail == Detail::Contestant(Feedback::Full);
        let [time, memory] = if has_usage { usage(line) } else { Default::default() };
        context! {
            name => if is_public { escape(&line.name) } else { format!("test {number}") },
            verdict => verdict(line.verdict),
            time,
            memory,
            message => if is_public { escape_lines(&line.message) } else { String::new() },
        }
    }
}
