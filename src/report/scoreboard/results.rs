//! All the results of one contestant, for appeals.

use std::fmt::Write;
use std::time::Duration;

use serde_json::{Value, json};

use super::explanation::{admission_in_words, explain};
use super::json::DecisionJson;
use crate::base::error::Result;
use crate::base::text::{count, escape, escape_lines};
use crate::contest::{
    Applied, Attempt, Board, Record, Refusal, Row, Rule, Store, TestLine, Transcript,
};
use crate::problem::Size;
use crate::report::style::{BOLD, CAUTION, DIM, of_verdict, paint, time};
use crate::report::table::{Align, Table};

/// What the board may show of a submission: nothing but its file, if it is frozen.
pub(super) fn record(stores: &[Store], board: &Board, attempt: &Attempt) -> Result<Record> {
    let mut record = stores[board.contest.problems[attempt.problem].day].record(attempt)?;
    record.transcript.take_if(|_| board.rules.is_frozen(attempt));
    Ok(record)
}

pub(crate) fn json(stores: &[Store], board: &Board, row: &Row) -> Result<Value> {
    let mut problems = Vec::new();
    for (cell, problem) in row.cells.iter().zip(&board.contest.problems) {
        let submission = |attempt: &&Attempt| {
            let Record { file, source_digest, transcript } = record(stores, board, attempt)?;
            let time = attempt.time.map(|time| time.to_string());
            let mut json = json!({"file": file, "time": time, "source_digest": source_digest, "result": transcript});
            if let Some(note) = admission_in_words(board, row, attempt) {
                json["note"] = note.into();
            }
            Ok(json)
        };
        problems.push(json!({
            "name": problem.name,
            "score": cell.known_score(),
            "max_score": problem.max_score(),
            "submissions": cell.attempts.iter().map(submission).collect::<Result<Value>>()?,
        }));
    }
    let outlines = &board.contest.problems;
    let decision = |&Applied { decision, .. }| {
        let mut json = DecisionJson::of(decision, outlines);
        json.reason = Some(&decision.reason);
        json
    };
    let refusal = |refusal: &&Refusal| {
        let problem = refusal.problem.map(|problem| &outlines[problem].name);
        json!({"file": refusal.file, "problem": problem, "reason": refusal.reason})
    };
    let mut json = json!({
        "schema": 1,
        "rule": board.rules.rule,
        "contestant": row.contestant.id,
        "name": row.contestant.name,
        "group": row.contestant.group,
        "rank": row.rank,
        "group_rank": row.group_rank,
        "medal": row.medal,
        "status": row.participation.remark(),
        "total": row.total,
        "decisions": row.decisions.iter().map(decision).collect::<Vec<_>>(),
        "not_graded": row.refusals.iter().map(refusal).collect::<Value>(),
        "explanation": explain(board, row),
        "problems": problems,
    });
    if board.rules.rule == Rule::Icpc {
        (json["solved"], json["penalty"]) = (row.solved.into(), row.penalty.into());
    }
    Ok(json)
}

/// Without `tests`, it stops at the subtasks.
pub(crate) fn text(stores: &[Store], board: &Board, row: &Row, tests: bool) -> Result<String> {
    let who = row.contestant;
    let mut text = paint(BOLD, escape(&who.name));
    let about =
        [&who.id, &who.group].into_iter().filter(|more| !more.is_empty() && **more != who.name);
    text.extend(about.map(|more| format!(", {}", escape(more))));
    let standing = match board.rules.rule {
        Rule::Ioi => format!("total {}", row.total),
        Rule::Icpc => format!("{} solved, penalty {}", row.solved, row.penalty),
    };
    let _ = writeln!(text, ": {}, {standing}{}", place(board, row), honours(row));
    let mut rules = super::rules_in_words(board);
    if let Some(freeze) = board.rules.freeze() {
        let _ = write!(rules, "; frozen at {freeze}, and --thaw shows the rest");
    }
    let _ = writeln!(text, "{}\n", paint(DIM, rules));
    text += &account(board, row);
    if !row.refusals.is_empty() {
        text += "\n";
    }
    for Refusal { file, reason, .. } in &row.refusals {
        let label = paint(CAUTION, "not graded:");
        let _ = writeln!(text, "{label} {}: {}", paint(BOLD, escape(file)), escape(reason));
    }
    for (cell, problem) in row.cells.iter().zip(&board.contest.problems) {
        let score = match cell.known_score() {
            Some(cost) if cell.is_cost => format!("cost {cost}"),
            Some(score) => format!("{score} / {}", problem.max_score()),
            None if cell.pending == 0 => "not accepted".into(),
            None => "pending".into(),
        };
        let mut sent = count(cell.attempts.len(), "submission");
        if cell.refused > 0 {
            let _ = write!(sent, ", and {} not graded", cell.refused);
        }
        let _ = writeln!(text, "\n{}  {score}, {sent}", paint(BOLD, escape(&problem.name)));
        for attempt in &cell.attempts {
            let Record { file, source_digest, transcript } = record(stores, board, attempt)?;
            let at = attempt.time.map(|time| format!(" at {time}")).unwrap_or_default();
            let note = admission_in_words(board, row, attempt);
            let note = note.map(|note| format!(" ({note})")).unwrap_or_default();
            let _ = write!(text, "\n  {}{at}{note}: ", paint(BOLD, escape(file)));
            match transcript {
                Some(transcript) => text += &result(&transcript, &source_digest, tests),
                None => text += "pending\n",
            }
        }
    }
    Ok(text)
}

fn place(board: &Board, row: &Row) -> String {
    let field = board.rows.iter().filter(|row| row.is_official()).count();
    match row.participation.remark() {
        Some(remark) => remark.to_owned(),
        None => format!("rank {} of {field}", super::rank_text(row.rank)),
    }
}

fn honours(row: &Row) -> String {
    let medal = row.medal.map(|medal| format!(", {} medal", medal.name()));
    let group = escape(&row.contestant.group);
    let in_group = row.group_rank.map(|rank| format!(", rank {rank} in {group}"));
    medal.into_iter().chain(in_group).collect()
}

/// The steps to the total. A subject is named in its first line only.
fn account(board: &Board, row: &Row) -> String {
    let unit = if board.rules.rule == Rule::Icpc { "minutes" } else { "points" };
    let mut table = Table::new([("", Align::Left), (unit, Align::Right), ("how", Align::Left)]);
    for steps in explain(board, row).chunk_by(|a, b| a.subject == b.subject) {
        let mut subject = escape(&steps[0].subject);
        for step in steps {
            let value = step.value.map(|value| value.to_string()).unwrap_or_default();
            table.row([std::mem::take(&mut subject), value, escape(&step.why)]);
        }
    }
    table.render(2)
}

fn result(result: &Transcript, source_digest: &str, tests: bool) -> String {
    let verdict = |verdict| paint(of_verdict(verdict), verdict);
    let score = result.score.map_or("pending".into(), |score| format!("score {score}"));
    let worker = result.worker.as_ref().map(|worker| format!(" on {worker}")).unwrap_or_default();
    let confined = if result.sandboxed { "" } else { " without the sandbox" };
    let origin =
        format!("source {source_digest:.16}, graded {}{worker}{confined}", result.graded_at);
    let mut text =
        format!("{}, {score}\n    {}\n", verdict(result.verdict), paint(DIM, escape(origin)));
    text.extend(escape_lines(&result.message).lines().map(|line| format!("    {line}\n")));
    if !result.has_runs() {
        return text;
    }
    let mut table = Table::new([
        ("subtask", Align::Left),
        ("verdict", Align::Left),
        ("score", Align::Right),
        ("first failure", Align::Left),
    ]);
    for subtask in &result.subtasks {
        let score = format!("{} / {}", subtask.score, subtask.max_score);
        let failed = escape(subtask.failed_test.as_deref().unwrap_or_default());
        table.row([escape(&subtask.name), verdict(subtask.verdict), score, failed]);
    }
    text += &table.render(4);
    if tests {
        let mut table = Table::new([
            ("test", Align::Left),
            ("verdict", Align::Left),
            ("time", Align::Right),
            ("memory", Align::Right),
            ("", Align::Left),
        ]);
        for test in &result.tests {
            let message = escape_lines(&test.message);
            let mut lines = message.lines().map(str::to_owned);
            let [cpu, memory] = usage(test);
            table.row(
                [escape(&test.name), verdict(test.verdict), cpu, memory]
                    .into_iter()
                    .chain(lines.next()),
            );
            for line in lines {
                table.row(std::iter::repeat_n(String::new(), 4).chain([line]));
            }
        }
        text += &table.render(4);
    }
    text
}

/// The CPU time and the memory of a test, or two blanks if it did not run.
pub(crate) fn usage(test: &TestLine) -> [String; 2] {
    match Duration::try_from_secs_f64(test.cpu_ms / 1e3) {
        Ok(cpu) if test.wall_ms > 0.0 => {
            [time(cpu), Size(u64::from(test.memory_kib) * 1024).to_string()]
        }
        _ => Default::default(),
    }
}
