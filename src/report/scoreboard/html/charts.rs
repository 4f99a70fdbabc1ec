//! The numbers behind the page's charts. Positions are percentages of a chart's area.

use std::fmt::Write;

use minijinja::{Value, context};

use super::{earned, list, scoring_subtasks};
use crate::base::text::escape;
use crate::contest::{Board, Elapsed, Row, Rule, Score};

/// How many lines the chart of time has. The style sheet has a colour and a dash for each.
const LEADERS: usize = 5;

/// The room that a line's name takes.
const LABEL_HEIGHT: f64 = 9.0;

/// What a row is first ranked by: points, or problems solved.
pub(super) fn standing(row: &Row, rule: Rule) -> Score {
    match rule {
        Rule::Ioi => row.total,
        Rule::Icpc => Score::of([row.solved as f64]),
    }
}

/// The highest [`standing`] there can be.
pub(super) fn ceiling(board: &Board) -> Score {
    let problems = &board.contest.problems;
    match board.rules.rule {
        Rule::Ioi => board.max_total(),
        Rule::Icpc => Score::of([problems.len() as f64]),
    }
}

/// The [`standing`] after each change, in order of time.
pub(super) fn steps(row: &Row, rule: Rule) -> Vec<(Elapsed, Score)> {
    let mut changes = Vec::new();
    for (problem, cell) in row.cells.iter().enumerate() {
        match rule {
            Rule::Ioi => changes.extend(
                cell.history.iter().map(|&(time, score)| (time, problem, score.times(cell.weight))),
            ),
            Rule::Icpc => {
                changes.extend(cell.solve.map(|solve| (solve.time, problem, Score::of([1.0]))))
            }
        }
    }
    changes.sort_by_key(|&(time, ..)| time);
    let mut scores = vec![Score::ZERO; row.cells.len()];
    let step = |(time, problem, score)| {
        scores[problem] = score;
        (time, scores.iter().copied().sum())
    };
    let mut steps: Vec<(Elapsed, Score)> = changes.into_iter().map(step).collect();
    // A decision about the total has no time of its own.
    let (time, last) = steps.last().copied().unwrap_or_default();
    if last != standing(row, rule) {
        steps.push((time, standing(row, rule)));
    }
    steps
}

/// A bar counts the standings from its label up to the next.
pub(super) fn distribution(board: &Board) -> Value {
    let ceiling = ceiling(board).points();
    let width = if board.rules.rule == Rule::Icpc { 1.0 } else { round_step(ceiling / 12.0) };
    let bar = |points: f64| (points / width) as usize;
    let mut counts = vec![0; bar(ceiling) + 1];
    for row in &board.rows {
        counts[bar(standing(row, board.rules.rule).points().clamp(0.0, ceiling))] += 1;
    }
    let tallest = counts.iter().copied().max().unwrap_or(0);
    list(counts.into_iter().enumerate().map(|(bar, count)| {
        context! { from => (bar as f64 * width).to_string(), count, height => percent(f64::from(count), f64::from(tallest)) }
    }))
}

pub(super) fn solve_rates(board: &Board) -> Value {
    list(board.contest.problems.iter().enumerate().map(|(index, problem)| {
        let subtask = |(subtask, name, points): (_, &str, Score)| {
            let solved = board.rows.iter().filter(|row| earned(&row.cells[index], subtask) >= points).count();
            let share = percent(solved as f64, board.rows.len() as f64);
            context! { name => escape(name), points => points.to_string(), solved, share => share.round() as u32 }
        };
        context! { name => escape(&problem.name), subtasks => list(scoring_subtasks(problem).map(subtask)) }
    }))
}

/// The leaders' standings over time, if times are known.
pub(super) fn timeline(board: &Board) -> Option<Value> {
    let Board { contest, rules, rows } = board;
    let latest = contest.attempts.iter().filter_map(|attempt| attempt.time).max()?;
    let end = rules.at().map_or(latest, |at| at.min(latest)).minute() + 1;
    let mut ticks = [1, 2, 5, 10, 15, 30, 60, 120, 360, 720, 1440].into_iter();
    let tick = ticks.find(|tick| tick * 5 >= end).unwrap_or(end.div_ceil(5));
    let (end, ceiling) = (end.next_multiple_of(tick), ceiling(board).points());
    let x = |seconds: f64| percent(seconds, f64::from(end) * 60.0);
    let y = |points: f64| percent(ceiling - points, ceiling);

    let leaders = &rows[..rows.len().min(LEADERS)];
    let mut above = -LABEL_HEIGHT;
    let lines = leaders.iter().enumerate().map(|(index, row)| {
        let mut path = String::from("M0 100");
        for (time, score) in steps(row, rules.rule) {
            let _ = write!(path, "H{}V{}", x(time.0.into()), y(score.points()));
        }
        // A name stands at the end of its line, or as near as the names around it allow.
        let lowest = 100.0 - LABEL_HEIGHT * (leaders.len() - 1 - index) as f64;
        above = y(standing(row, rules.rule).points()).max(above + LABEL_HEIGHT).min(lowest);
        context! { name => escape(&row.contestant.name), path => path + "H100", y => above }
    });
    let times = (0..=end).step_by(tick as usize).map(|minute| {
        context! { x => x(f64::from(minute) * 60.0), label => format!("{}:{:02}", minute / 60, minute % 60) }
    });
    let gap = round_step(ceiling / 5.0);
    let levels = (0..=(ceiling / gap) as u32).map(|level| f64::from(level) * gap);
    Some(context! {
        seconds => u64::from(end) * 60,
        lines => list(lines),
        times => list(times),
        levels => list(levels.map(|level| context! { y => y(level), label => level.to_string() })),
    })
}

/// The first of 1, 2, 5, 10, 20, 50 and so on that is no less than `least`.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.max(1.0).log10().floor());
    [1.0, 2.0, 5.0]
        .map(|step| step * power)
        .into_iter()
        .find(|&step| step >= least)
        .unwrap_or(10.0 * power)
}

fn percent(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { (part / whole * 1e4).round() / 100.0 } else { 0.0 }
}
