//! Gavel's own JSON for a scoreboard.

use std::io::{self, Write};

use serde::{Serialize, Serializer};

use super::write_json;
use crate::contest::{Board, Cell, Outline, Remark, Row, Rule, Score};
use crate::grade::Runs;

/// What `gavel contest` adds.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Grading<'a> {
    pub runs: Runs,
    pub remarks: &'a [Remark],
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_factor: Option<f64>,
}

#[derive(Serialize)]
struct Document<'a> {
    schema: u32,
    rule: Rule,
    #[serde(skip_serializing_if = "str::is_empty")]
    title: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    at: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    freeze: Option<String>,
    problems: Vec<ProblemJson<'a>>,
    rows: Vec<RowJson<'a>>,
    #[serde(flatten)]
    grading: Option<Grading<'a>>,
}

#[derive(Serialize)]
struct ProblemJson<'a> {
    name: &'a str,
    max_score: Score,
    #[serde(skip_serializing_if = "Option::is_none")]
    objective: Option<&'static str>,
}

#[derive(Serialize)]
struct RowJson<'a> {
    rank: usize,
    contestant: &'a str,
    name: &'a str,
    #[serde(skip_serializing_if = "str::is_empty")]
    group: &'a str,
    total: Score,
    #[serde(skip_serializing_if = "Option::is_none")]
    solved: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    penalty: Option<u64>,
    #[serde(serialize_with = "in_order")]
    problems: Vec<(&'a str, CellJson)>,
}

#[derive(Serialize)]
struct CellJson {
    score: Option<Score>,
    tries: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pending: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    solved: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    minute: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    first: Option<bool>,
}

fn in_order<S: Serializer>(pairs: &[(&str, CellJson)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}

pub(super) fn write(
    board: &Board,
    grading: Option<Grading>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let Board { contest, rules, rows } = board;
    let problems = contest.problems.iter().map(|problem| ProblemJson {
        name: &problem.name,
        max_score: problem.max_score(),
        objective: problem.minimised.then_some("min"),
    });
    let document = Document {
        schema: 1,
        rule: rules.rule,
        title: &contest.title,
        at: rules.at.map(|time| time.to_string()),
        freeze: rules.freeze.map(|time| time.to_string()),
        problems: problems.collect(),
        rows: rows
            .iter()
            .map(|one| row(one, &contest.problems, rules.rule == Rule::Icpc))
            .collect(),
        grading,
    };
    write_json(&document, out)
}

fn row<'a>(row: &'a Row, problems: &'a [Outline], icpc: bool) -> RowJson<'a> {
    let cell = |cell: &Cell| {
        let solve = cell.solve.filter(|_| icpc);
        CellJson {
            score: cell.known_score(),
            tries: cell.tries,
            pending: (cell.pending > 0).then_some(cell.pending),
            solved: icpc.then_some(solve.is_some()),
            minute: solve.map(|solve| solve.time.minute()),
            first: solve.map(|solve| solve.first),
        }
    };
    RowJson {
        rank: row.rank,
        contestant: &row.contestant.id,
        name: &row.contestant.name,
        group: &row.contestant.group,
        total: row.total,
        solved: icpc.then_some(row.solved),
        penalty: icpc.then_some(row.penalty),
        problems: problems
            .iter()
            .map(|problem| &*problem.name)
            .zip(row.cells.iter().map(cell))
            .collect(),
    }
}
