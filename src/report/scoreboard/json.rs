//! Gavel's own JSON for a scoreboard.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::write_json;
use crate::contest::{Action, Board, Cell, Decision, Medal, Outline, Row, Rule, Score};
use crate::grade::Runs;
use crate::intake::Remark;
use crate::problem::Points;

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
    #[serde(skip_serializing_if = "Option::is_none")]
    not_graded: Option<usize>,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    weight: Option<Points>,
}

#[derive(Serialize)]
struct RowJson<'a> {
    rank: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    group_rank: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    medal: Option<Medal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    status: Option<&'static str>,
    contestant: &'a str,
    name: &'a str,
    #[serde(skip_serializing_if = "str::is_empty")]
    group: &'a str,
    total: Score,
    #[serde(skip_serializing_if = "Option::is_none")]
    solved: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    penalty: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    not_graded: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    decisions: Vec<DecisionJson<'a>>,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    late_factor: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    not_graded: Option<usize>,
}

#[derive(Serialize)]
pub(super) struct DecisionJson<'a> {
    action: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    problem: Option<&'a str>,
    /// Points, a factor, minutes or a file.
    #[serde(skip_serializing_if = "Value::is_null")]
    value: Value,
    /// Never on the board.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<&'a str>,
}

impl<'a> DecisionJson<'a> {
    pub(super) fn of(decision: &Decision, problems: &'a [Outline]) -> Self {
        let value = match &decision.action {
            Action::Score(number) | Action::Add(number) | Action::Multiply(number) => {
                json!(Points(*number))
            }
            Action::Ignore(file) => json!(file),
            Action::Extend(time) => json!(Points(f64::from(time.0) / 60.0)),
            Action::Penalty(minutes) => json!(minutes),
            Action::Unofficial | Action::Disqualify => Value::Null,
        };
        let problem = decision.problem.map(|problem| &*problems[problem].name);
        Self { action: decision.action.name(), problem, value, reason: None }
    }
}

fn if_any(count: usize) -> Option<usize> {
    (count > 0).then_some(count)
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
    let problems = contest.problems.iter().zip(&rules.terms).map(|(problem, terms)| ProblemJson {
        name: &problem.name,
        max_score: problem.max_score(),
        objective: problem.minimised.then_some("min"),
        weight: (terms.weight != 1.0).then_some(Points(terms.weight)),
    });
    let document = Document {
        schema: 1,
        rule: rules.rule,
        title: &contest.title,
        at: rules.at().map(|time| time.to_string()),
        freeze: rules.freeze().map(|time| time.to_string()),
        not_graded: if_any(contest.open_refusals().count()),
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
            pending: if_any(cell.pending),
            solved: icpc.then_some(solve.is_some()),
            minute: solve.map(|solve| solve.time.minute()),
            first: solve.map(|solve| solve.first),
            late_factor: cell.late_factor,
            not_graded: if_any(cell.refused),
        }
    };
    RowJson {
        rank: row.rank,
        group_rank: row.group_rank,
        medal: row.medal,
        status: row.participation.remark(),
        contestant: &row.contestant.id,
        name: &row.contestant.name,
        group: &row.contestant.group,
        total: row.total,
        solved: icpc.then_some(row.solved),
        penalty: icpc.then_some(row.penalty),
        not_graded: if_any(row.refusals.len()),
        decisions: row.decisions.iter().map(|it| DecisionJson::of(it.decision, problems)).collect(),
        problems: problems
            .iter()
            .map(|problem| &*problem.name)
            .zip(row.cells.iter().map(cell))
            .collect(),
    }
}
