//! The scoreboard object of the ICPC's Contest API (CLICS), version 2026-01.

use std::io::{self, Write};

use jiff::{SignedDuration, Timestamp};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::write_json;
use crate::cache::Digest;
use crate::contest::{Board, Cell, Elapsed, Row, Rule, Score};

#[derive(Serialize)]
struct Scoreboard<'a> {
    time: String,
    contest_time: String,
    state: Value,
    /// Made one at a time, as they are written.
    #[serde(serialize_with = "rows")]
    rows: &'a Board<'a>,
}

pub(super) fn write(board: &Board, out: &mut dyn Write) -> io::Result<()> {
    let Board { contest, rules, .. } = board;
    let latest = contest.attempts.iter().filter_map(|attempt| attempt.time).max();
    let now = rules.at().or(latest.max(rules.freeze())).unwrap_or_default();
    // The format demands absolute times. A contest with no date starts at the epoch.
    let moment = |time: Elapsed| {
        let from_epoch = || Timestamp::UNIX_EPOCH + SignedDuration::from_secs(time.0.into());
        contest.start().and_then(|start| start.moment(time)).unwrap_or_else(from_epoch).to_string()
    };
    let end = rules.terms.last().and_then(|terms| terms.end);
    let state = json!({
        "started": moment(Elapsed(0)),
        "frozen": rules.freeze().filter(|&freeze| freeze <= now).map(moment),
        "ended": end.filter(|&end| end <= now).map(moment),
        "thawed": null,
        "finalized": null,
        "end_of_updates": null,
    });
    write_json(
        &Scoreboard { time: moment(now), contest_time: now.to_string(), state, rows: board },
        out,
    )
}

fn rows<S: Serializer>(board: &Board, serializer: S) -> Result<S::Ok, S::Error> {
    let problems: Vec<_> =
        board.contest.problems.iter().map(|problem| identifier(&problem.name)).collect();
    // The format has no row without a rank.
    serializer.collect_seq(board.rows.iter().filter(|row| row.is_official()).map(|row| {
        let cells =
            row.cells.iter().zip(&problems).map(|(cell, id)| problem(cell, id, board.rules.rule));
        let mut json = json!({
            "rank": row.rank,
            "team_id": identifier(&row.contestant.id),
            "score": score(row, board.rules.rule),
            "problems": cells.collect::<Value>(),
        });
        if let Some(medal) = row.medal {
            json["medal"] = medal.name().into();
        }
        json
    }))
}

fn score(row: &Row, rule: Rule) -> Value {
    match rule {
        Rule::Ioi => {
            json!({"score": row.total, "time": row.cells.iter().filter_map(scored_at).max().map(minute)})
        }
        Rule::Icpc => json!({
            "num_solved": row.solved,
            "total_time": format!("{}:{:02}:00", row.penalty / 60, row.penalty % 60),
            "time": row.last_solve().map(minute),
        }),
    }
}

fn problem(cell: &Cell, id: &str, rule: Rule) -> Value {
    let mut problem = json!({"problem_id": id, "num_judged": cell.tries - cell.pending, "num_pending": cell.pending});
    let time = match rule {
        Rule::Ioi => {
            problem["score"] = json!(cell.weighted());
            scored_at(cell)
        }
        Rule::Icpc => {
            problem["solved"] = cell.solve.is_some().into();
            cell.solve.map(|solve| solve.time)
        }
    };
    if let Some(time) = time {
        problem["time"] = minute(time).into();
    }
    problem
}

fn scored_at(cell: &Cell) -> Option<Elapsed> {
    cell.history.last().filter(|(_, score)| *score > Score::ZERO).map(|(time, _)| *time)
}

/// Times that count for the ranking are whole minutes.
fn minute(time: Elapsed) -> String {
    Elapsed(time.minute() * 60).to_string()
}

/// `name` if the format allows it as an id; else what it allows of it, and a digest to tell it apart.
fn identifier(name: &str) -> String {
    let is_word = |c: &char| c.is_ascii_alphanumeric() || *c == '_';
    let is_allowed = (1..=36).contains(&name.len())
        && name.chars().all(|c| is_word(&c) || c == '-' || c == '.')
        && !name.starts_with(['-', '.'])
        && !name.ends_with('.');
    if is_allowed {
        return name.to_owned();
    }
    let kept: String = name.chars().filter(is_word).take(23).collect();
    format!("{kept}_{:.12}", Digest::of(name.as_bytes()))
}
