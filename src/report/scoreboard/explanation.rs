//! How one contestant's total came about, step by step. It holds the jury's reasons, so it is for
//! that contestant and the jury alone.

use serde::Serialize;

use crate::base::text::count;
use crate::contest::{Action, Admission, Applied, Attempt, Board, Cell, Row, Rule, Score};

/// One line of the account. Its text is not escaped.
#[derive(Serialize)]
pub(crate) struct Step {
    /// A problem's name, `total`, `penalty`, or `status`.
    pub subject: String,
    /// The subject's points or minutes after this step, if it has any.
    pub value: Option<Score>,
    pub why: String,
}

impl Step {
    fn new(subject: &str, value: impl Into<Option<Score>>, why: impl Into<String>) -> Self {
        Self { subject: subject.to_owned(), value: value.into(), why: why.into() }
    }

    fn of_decision(subject: &str, applied: &Applied) -> Self {
        let decision = applied.decision;
        let reason = if decision.reason.is_empty() { "" } else { ": " };
        let why = format!("the jury decided `{}`{reason}{}", decision.action, decision.reason);
        Self::new(subject, applied.result, why)
    }
}

pub(crate) fn explain(board: &Board, row: &Row) -> Vec<Step> {
    let contest = board.contest;
    let mut steps = Vec::new();
    for (index, (cell, problem)) in row.cells.iter().zip(&contest.problems).enumerate() {
        let name = &problem.name;
        let decisions = row.decisions.iter().filter(|it| it.decision.problem == Some(index));
        if board.rules.rule == Rule::Icpc {
            let without_points = |it| Step { value: None, ..Step::of_decision(name, it) };
            steps.extend(decisions.map(without_points));
            steps.push(solve(name, cell, board));
            continue;
        }
        steps.extend(earned(cell, index, board));
        steps.extend(decisions.map(|applied| Step::of_decision(name, applied)));
        if cell.weight != 1.0 {
            steps.push(Step::new(
                name,
                cell.weighted(),
                format!("times its weight, {}", cell.weight),
            ));
        }
    }
    match board.rules.rule {
        Rule::Ioi => totals(board, row, &mut steps),
        Rule::Icpc => {
            let decisions = row.decisions.iter().filter(|it| it.decision.problem.is_none());
            let without_points = |it| Step { value: None, ..Step::of_decision(subject(it), it) };
            steps.extend(decisions.map(without_points));
            let why = format!("minutes in all, for {}", count(row.solved, "solved problem"));
            steps.push(Step::new("total", Score::of([row.penalty as f64]), why));
        }
    }
    steps
}

/// Says what a decision is about if it names no problem.
fn subject(applied: &Applied) -> &'static str {
    match applied.decision.action {
        Action::Unofficial | Action::Disqualify => "status",
        Action::Penalty(_) => "penalty",
        Action::Extend(_) => "end",
        Action::Ignore(_) => "file",
        Action::Score(_) | Action::Add(_) | Action::Multiply(_) => "total",
    }
}

fn totals(board: &Board, row: &Row, steps: &mut Vec<Step>) {
    let contest = board.contest;
    for (index, day) in contest.days.iter().enumerate() {
        let why = match &*day.name {
            "" => "the sum of the problems".into(),
            name => format!("the sum of the problems of {name}"),
        };
        steps.push(Step::new("total", row.day_sum(index, contest), why));
        let decisions = row.decisions.iter();
        let decisions =
            decisions.filter(|it| it.decision.problem.is_none() && it.decision.day == index);
        steps.extend(decisions.map(|applied| Step::of_decision(subject(applied), applied)));
    }
    if contest.days.len() > 1 {
        steps.push(Step::new("total", row.total, "the sum of the days"));
    }
}

/// What the submissions earned, and what lateness left of it.
fn earned(cell: &Cell, problem: usize, board: &Board) -> Vec<Step> {
    let outline = &board.contest.problems[problem];
    let name = &outline.name;
    let Some(first) = cell.sources.first() else {
        let is_known = !cell.is_cost && (cell.pending == 0 || cell.pending < cell.tries);
        return vec![Step::new(name, is_known.then_some(Score::ZERO), why_nothing(cell))];
    };
    let points = || cell.sources.iter().enumerate().map(|(subtask, it)| points_of(it, subtask));
    let mut parts = Vec::new();
    for ((source, points), (subtask, _)) in cell.sources.iter().zip(points()).zip(&outline.subtasks)
    {
        if points > 0.0 {
            parts.push((*source, format!("{subtask} {}", Score::of([points]))));
        }
    }
    let by_source = parts.chunk_by(|a, b| std::ptr::eq(a.0, b.0)).map(|parts| {
        let subtasks: Vec<_> = parts.iter().map(|(_, text)| &**text).collect();
        format!("{} from {}", subtasks.join(" + "), parts[0].0.file)
    });
    let mut why = match parts.is_empty() {
        true => format!("no points from {}", first.file),
        false => by_source.collect::<Vec<_>>().join("; "),
    };
    if cell.pending > 0 {
        why += &format!("; {} pending", cell.pending);
    }
    let mut steps = vec![Step::new(name, Score::of(points()), why)];
    if let Some(factor) = cell.late_factor {
        let score = Score::of(cell.subtasks.iter().copied());
        steps.push(Step::new(name, score, format!("times {factor}, for being late")));
    }
    steps
}

fn points_of(attempt: &Attempt, subtask: usize) -> f64 {
    attempt.subtasks.get(subtask).copied().unwrap_or(0.0)
}

fn solve(name: &str, cell: &Cell, board: &Board) -> Step {
    let Some(solve) = cell.solve else {
        let why = if cell.tries > cell.pending { "not solved" } else { why_nothing(cell) };
        return Step::new(name, None, why);
    };
    let mut why = format!("solved in minute {}", solve.time.minute());
    if solve.rejections > 0 {
        let rejections = count(solve.rejections, "rejection");
        why += &format!(", after {rejections} at {} minutes", board.rules.penalty);
    }
    Step::new(name, Score::of([solve.penalty as f64]), why)
}

fn why_nothing(cell: &Cell) -> &'static str {
    if cell.pending > 0 {
        "pending"
    } else if cell.tries > 0 {
        "no submission earns anything"
    } else if cell.too_late > 0 {
        "sent too late"
    } else if cell.refused > 0 {
        "what was sent is not graded"
    } else if !cell.attempts.is_empty() {
        "no submission counts"
    } else {
        "no submission"
    }
}

/// Why a submission does not count in full, if it does not.
pub(crate) fn admission_in_words(board: &Board, row: &Row, attempt: &Attempt) -> Option<String> {
    let end = board.rules.end_for(board.contest, row.index, attempt.problem);
    let late = match end.filter(|_| attempt.time.is_some()) {
        Some(end) => format!("after the end at {end}"),
        None => "marked late".into(),
    };
    match board.admission(row, attempt) {
        Admission::InTime => None,
        Admission::Late(factor) => Some(format!("{late}, so it counts times {factor}")),
        Admission::TooLate => Some(format!("{late}, so it does not count")),
        Admission::Ignored => Some("ignored by the jury".into()),
    }
}
