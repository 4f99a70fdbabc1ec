//! The scoreboard as one page that needs no other file.
//!
//! All of it is in the markup, charts too; the script only sorts, filters and pages. Users' text
//! reaches the page through templates alone, which escape it.

mod charts;

use std::io::Write;

use minijinja::{Environment, UndefinedBehavior, Value, context};

use super::{Extras, WRITE, caveats, notes, results, rules_in_words};
use crate::base::error::{Context, Error, Result};
use crate::base::text::{count, escape, escape_lines, natural_order};
use crate::contest::labels::labels;
use crate::contest::{
    Attempt, Board, Cell, Medal, Outline, Row, Rule, Score, Store, TestLine, Transcript,
};

const TEMPLATES: [(&str, &str); 5] = [
    ("page.html", include_str!("page.html")),
    ("board.html", include_str!("board.html")),
    ("charts.html", include_str!("charts.html")),
    ("details.html", include_str!("details.html")),
    ("script", include_str!("page.js")),
];

/// From this many problems on, their columns are narrow.
const MANY_PROBLEMS: usize = 7;

/// The percentage of the table's width that the problems share.
const PROBLEMS_SHARE: usize = 58;

/// The page's templates. Another page may include `board.html` and `charts.html`, given what
/// [`page`] gives. Those two need the [`style_sheet`], but no script and no `style` attribute.
pub(crate) fn templates() -> Environment<'static> {
    let mut templates = Environment::new();
    templates.set_undefined_behavior(UndefinedBehavior::SemiStrict);
    for (name, text) in TEMPLATES {
        templates.add_template(name, text).expect("the templates are well formed");
    }
    templates
}

pub(crate) fn style_sheet() -> String {
    let mut rules = include_str!("page.css").to_owned();
    for percent in 0..=100 {
        rules += &format!("[data-at=\"{percent}\"]{{--at:{percent}%}}");
    }
    rules
}

pub(super) fn write(board: &Board, extras: Extras, out: &mut dyn Write) -> Result<()> {
    let failed = |error: minijinja::Error| {
        let cause =
            std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string);
        Error::new(format!("cannot {WRITE}: {cause}"))
    };
    let mut templates = templates();
    templates.add_global("style_sheet", Value::from_safe_string(style_sheet()));
    let mut render = |name, context: Value| {
        templates.get_template(name)?.render_captured_to(context, &mut *out).map(drop)
    };
    render("page.html", page(board, extras)).map_err(failed)?;
    // One contestant at a time: all tests of a large contest do not fit in memory.
    if let Some(stores) = extras.details {
        for (index, row) in board.rows.iter().enumerate() {
            render("details.html", details(stores, board, row, index)?).map_err(failed)?;
        }
    }
    out.write_all(b"\n</main>\n</body>\n</html>\n").cannot(WRITE)
}

pub(crate) fn page(board: &Board, extras: Extras) -> Value {
    let contest = board.contest;
    let mut groups: Vec<_> = contest.contestants.iter().map(|one| &*one.group).collect();
    groups.sort_by(|a, b| natural_order(a, b));
    groups.dedup();
    groups.retain(|group| !group.is_empty());
    let sent = board.rows.iter().flat_map(|row| &row.cells).map(|cell| cell.attempts.len()).sum();
    let problem_count = contest.problems.len();
    let has_many_problems = problem_count >= MANY_PROBLEMS;
    let has_labels =
        has_many_problems && contest.problems.iter().any(|one| one.name.chars().count() > 3);
    let problem = |(index, (problem, label)): (usize, (&Outline, String))| {
        let subtask = |(_, name, points): (_, &str, Score)| context! { name => escape(name), points => points.to_string() };
        context! {
            name => escape(&problem.name),
            label => if has_labels { label } else { escape(&problem.name) },
            title => escape(&problem.title),
            max => problem.max_score().to_string(),
            weight => Some(board.rules.weight(index)).filter(|&weight| weight != 1.0).map(|it| it.to_string()),
            subtasks => list(scoring_subtasks(problem).map(subtask)),
        }
    };
    let icpc = board.rules.rule == Rule::Icpc;
    context! {
        title => if contest.title.is_empty() { "Scoreboard".into() } else { escape(&contest.title) },
        facts => list([count(board.rows.len(), "contestant"), count(sent, "submission"), rules_in_words(board)]),
        caveats => list(caveats(board)),
        icpc,
        has_breakdown => !icpc && contest.problems.iter().any(|one| scoring_subtasks(one).count() > 1),
        live => extras.live,
        details => extras.details.is_some(),
        groups => list(groups.into_iter().map(escape)),
        problems => list(contest.problems.iter().zip(labels(problem_count)).enumerate().map(problem)),
        has_many_problems,
        has_labels,
        has_refusals => board.rows.iter().flat_map(|row| &row.cells).any(|cell| cell.refused > 0),
        column_share => PROBLEMS_SHARE / problem_count.max(2),
        max => charts::ceiling(board).to_string(),
        rows => rows(board),
        distribution => charts::distribution(board),
        rates => charts::solve_rates(board),
        timeline => charts::timeline(board),
    }
}

fn rows(board: &Board) -> Value {
    let timed = board.contest.is_timed();
    list(board.rows.iter().map(|row| {
        let who = row.contestant;
        let cells = row.cells.iter().zip(&board.contest.problems);
        let steps = if timed { charts::steps(row, board.rules.rule) } else { Vec::new() };
        let history: Vec<_> =
            steps.iter().map(|(time, score)| format!("{}:{score}", time.0)).collect();
        context! {
            rank => super::rank_text(row.rank),
            medal => row.medal.map(Medal::name),
            group_rank => row.group_rank.filter(|_| board.rules.awards_medals()),
            notes => notes(row),
            id => if who.id == who.name { String::new() } else { escape(&who.id) },
            name => escape(&who.name),
            group => escape(&who.group),
            total => charts::standing(row, board.rules.rule).to_string(),
            penalty => row.penalty,
            history => history.join(" "),
            cells => list(cells.map(|(cell, problem)| match board.rules.rule {
                Rule::Ioi => ioi_cell(cell, problem),
                Rule::Icpc => icpc_cell(cell),
            })),
        }
    }))
}

fn ioi_cell(cell: &Cell, problem: &Outline) -> Value {
    let max = problem.max_score();
    let score = cell.known_score().filter(|_| cell.tries > 0 || cell.is_decided);
    let class = match score {
        None => String::new(),
        Some(score) if score >= max || cell.is_cost => "full".into(),
        Some(Score::ZERO) => "zero".into(),
        Some(score) => format!("s{}", (score.points() / max.points() * 5.0).ceil()),
    };
    let earned = scoring_subtasks(problem).map(|(index, ..)| earned(cell, index).to_string());
    let earned: Vec<_> = earned.filter(|_| score.is_some()).collect();
    context! {
        class,
        text => score.map(|score| score.to_string()).unwrap_or_default(),
        note => if earned.len() > 1 { earned.join(" ") } else { String::new() },
        pending => cell.pending,
        refused => cell.refused,
    }
}

fn icpc_cell(cell: &Cell) -> Value {
    let judged = cell.tries - cell.pending;
    let (class, text) = match cell.solve {
        Some(solve) => {
            (if solve.first { "full first" } else { "s4" }, solve.time.minute().to_string())
        }
        None if judged > 0 => ("zero", "✗".into()),
        None => ("", String::new()),
    };
    context! { class, text, tries => judged, pending => cell.pending, refused => cell.refused }
}

fn details(stores: &[Store], board: &Board, row: &Row, index: usize) -> Result<Value> {
    let test = |test: &TestLine| {
        let [time, memory] = results::usage(test);
        context! { name => escape(&test.name), verdict => test.verdict.code(), time, memory, message => escape_lines(&test.message) }
    };
    let result = |result: Transcript| {
        context! {
            verdict => result.verdict.code(),
            score => result.score.map_or("pending".into(), |score| score.to_string()),
            message => escape_lines(&result.message),
            tests => list(result.tests.iter().filter(|_| result.has_runs()).map(test)),
        }
    };
    let submission = |attempt: &&Attempt| {
        let record = results::record(stores, board, attempt)?;
        Ok(context! {
            problem => escape(&board.contest.problems[attempt.problem].name),
            file => escape(&record.file),
            time => attempt.time.map(|time| time.to_string()),
            result => record.transcript.map(result),
        })
    };
    let submissions = row.cells.iter().flat_map(|cell| &cell.attempts).map(submission);
    Ok(
        context! { index, name => escape(&row.contestant.name), submissions => submissions.collect::<Result<Vec<_>>>()? },
    )
}

/// The index, name and points of each subtask that is worth any.
fn scoring_subtasks(problem: &Outline) -> impl Iterator<Item = (usize, &str, Score)> {
    let subtasks = problem.subtasks.iter().enumerate();
    let subtasks = subtasks.map(|(index, (name, points))| (index, &**name, Score::of([*points])));
    subtasks.filter(|(.., points)| *points > Score::ZERO)
}

fn earned(cell: &Cell, subtask: usize) -> Score {
    Score::of(cell.subtasks.get(subtask).copied())
}

fn list<T: Into<Value>>(items: impl IntoIterator<Item = T>) -> Value {
    items.into_iter().map(Into::into).collect::<Vec<Value>>().into()
}
