//! The scoreboard object.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::ids::identifier;
use super::timeline::{Timeline, relative};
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

pub(crate) fn write(board: &Board, out: &mut dyn Write) -> io::Result<()> {
    write_at(board, &Timeline::of_board(board), out)
}

pub(crate) fn write_at(board: &Board, timeline: &Timeline, out: &mut dyn Write) -> io::Result<()> {
    let scoreboard = Scoreboard {
        time: timeline.moment(timeline.now),
        contest_time: relative(timeline.now),
        state: timeline.state(),
        rows: board,
    };
    serde_json::to_writer(&mut *out, &scoreboard)?;
    writeln!(out)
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
