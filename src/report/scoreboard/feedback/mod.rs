//! A page for each contestant, with their own results and nothing of the secret tests but verdicts.

mod names;

use minijinja::{Environment, UndefinedBehavior, Value, context};
pub(crate) use names::Destination;

use super::explanation::{Step, admission_in_words, explain};
use super::{notes, results, rules_in_words};
use crate::base::error::{Error, Result};
use crate::base::text::{escape, escape_lines};
use crate::contest::{
    Attempt, Board, Medal, Outline, Row, Rule, Store, SubtaskLine, TestLine, Transcript,
};
use crate::problem::Verdict;

/// Calls `keep` with the path and the text of each page, one at a time.
pub(crate) fn write(
    board: &Board,
    stores: &[Store],
    destination: Destination,
    keep: &mut dyn FnMut(&str, &str) -> Result<()>,
) -> Result<()> {
    let failed =
        |error: minijinja::Error| Error::new(format!("cannot write the feedback: {error}"));
    let mut templates = Environment::new();
    templates.set_undefined_behavior(UndefinedBehavior::SemiStrict);
    templates.add_template("page.html", include_str!("page.html")).map_err(failed)?;
    templates.add_template("page.txt", include_str!("page.txt")).map_err(failed)?;
    let paths = destination.paths(&board.contest.contestants);
    for row in &board.rows {
        let path = &paths[row.index];
        let name = if path.ends_with(".txt") { "page.txt" } else { "page.html" };
        let template = templates.get_template(name).map_err(failed)?;
        keep(path, &(template.render(page(board, stores, row)?).map_err(failed)? + "\n"))?;
    }
    Ok(())
}

/// It has no rank, which would tell of the others.
fn page(board: &Board, stores: &[Store], row: &Row) -> Result<Value> {
    let mut submissions = Vec::new();
    for attempt in row.cells.iter().flat_map(|cell| &cell.attempts) {
        submissions.push(submission(board, stores, row, attempt)?);
    }
    let standing = match board.rules.rule {
        Rule::Ioi if row.cells.iter().all(|cell| cell.is_cost) => format!("cost {}", row.total),
        Rule::Ioi => format!("{} of {} points", row.total, board.max_total()),
        Rule::Icpc => format!("{} solved, penalty {}", row.solved, row.penalty),
    };
    let mut remarks = notes(row);
    remarks.extend(row.medal.map(|medal| format!("{} medal", Medal::name(medal))));
    remarks.extend((row.pending() > 0).then(|| format!("{} pending", row.pending())));
    let step = |Step { subject, value, why }| {
        let value = value.map(|value| value.to_string()).unwrap_or_default();
        context! { subject => escape(subject), value, why => escape(why) }
    };
    let refusals = row.refusals.iter();
    let refusals =
        refusals.map(|it| context! { file => escape(&it.file), reason => escape(&it.reason) });
    Ok(context! {
        title => escape(&board.contest.title),
        name => escape(&row.contestant.name),
        standing,
        remarks,
        rules => rules_in_words(board),
        steps => explain(board, row).into_iter().map(step).collect::<Vec<_>>(),
        refusals => refusals.collect::<Vec<_>>(),
        submissions,
    })
}

fn submission(board: &Board, stores: &[Store], row: &Row, attempt: &Attempt) -> Result<Value> {
    let problem = &board.contest.problems[attempt.problem];
    let record = results::record(stores, board, attempt)?;
    // A judge error is the jury's to mend, and its message may hold anything.
    let transcript = record.transcript.filter(|it| it.verdict != Verdict::JudgeError);
    Ok(context! {
        problem => escape(&problem.name),
        file => escape(&record.file),
        time => attempt.time.map(|time| time.to_string()),
        note => admission_in_words(board, row, attempt),
        result => transcript.map(|transcript| result(&transcript, problem)),
    })
}

/// A message may quote the input, the answer, or whatever the program chose to print. Outside the
/// sandbox, a program or its compiler could have read any test.
fn result(result: &Transcript, problem: &Outline) -> Value {
    let shown = |message: &str, is_public: bool| {
        if is_public && result.sandboxed { escape_lines(message) } else { String::new() }
    };
    let test = |test: &TestLine| {
        let [time, memory] = results::usage(test);
        let message = shown(&test.message, problem.samples.contains(&test.name));
        context! { name => escape(&test.name), verdict => verdict(test.verdict), time, memory, message }
    };
    let subtask = |subtask: &SubtaskLine| {
        let points = format!("{} / {}", subtask.score, subtask.max_score);
        context! { name => escape(&subtask.name), verdict => verdict(subtask.verdict), points }
    };
    let subtasks = result.subtasks.iter().filter(|_| result.has_runs());
    let tests = result.tests.iter().filter(|test| test.verdict != Verdict::Skipped);
    context! {
        verdict => verdict(result.verdict),
        score => result.score.unwrap_or_default().to_string(),
        message => shown(&result.message, result.verdict == Verdict::CompileError),
        subtasks => subtasks.map(subtask).collect::<Vec<_>>(),
        tests => tests.map(test).collect::<Vec<_>>(),
    }
}

fn verdict(verdict: Verdict) -> Value {
    context! { code => verdict.code(), words => verdict.in_words() }
}
