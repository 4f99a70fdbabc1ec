//! The first page: the problems, how the viewer stands on each, and the announcements.

use minijinja::{Value, context};

use super::frame::page;
use super::questions::message;
use crate::base::text::{count, escape};
use crate::contest::labels::labels;
use crate::contest::{Cell, Outline, Rule, Score, rank};
use crate::problem::{Problem, Size};
use crate::report::scoreboard::rules_in_words;
use crate::serve::http::Reply;
use crate::serve::record::Party;
use crate::serve::visit::Visit;

pub(in crate::serve) fn home(visit: &Visit) -> Reply {
    let Visit { state, viewer, now, .. } = visit;
    let own = visit.contestant().map(|contestant| state.contest_of(contestant));
    let board = own.as_ref().map(|own| rank(own, state.rules.unfrozen()));
    let row = board.as_ref().and_then(|board| board.rows.first());
    let may_see_problems = viewer.is_jury() || state.has_started(*now);
    let outlines = &state.contest.problems;
    let problem = |(index, label): (usize, String)| {
        let outline: &Outline = &outlines[index];
        context! {
            label,
            name => outline.name.clone(),
            title => title(outline),
            limits => limits(state.problems.get(index)),
            standing => row.map(|row| standing(&row.cells[index], outline, state.rules.rule)),
        }
    };
    let problems = labels(outlines.len()).into_iter().enumerate().filter(|_| may_see_problems);
    let announced = state.clarifications_for(viewer, *now).filter(|one| one.party == Party::ToAll);
    let total = row.filter(|_| may_see_problems).map(|row| match state.rules.rule {
        Rule::Ioi => format!("Your total: {}", row.total),
        Rule::Icpc => format!("You have solved {}, with a penalty of {}", row.solved, row.penalty),
    });
    let settings = &state.contest.days[0].settings;
    let terms = [
        board.as_ref().filter(|_| may_see_problems).map(rules_in_words),
        settings
            .max_submissions
            .map(|most| format!("at most {}", count(most.get() as usize, "submission"))),
        settings.min_interval.filter(|&it| it > 0).map(|it| format!("{it} s between submissions")),
    ];
    let content = context! {
        problems => problems.map(problem).collect::<Vec<_>>(),
        announcements => announced.rev().map(|one| message(visit, one)).collect::<Vec<_>>(),
        total,
        terms => terms.into_iter().flatten().collect::<Vec<_>>(),
    };
    page(visit, "home.html", content)
}

pub(super) fn title(problem: &Outline) -> String {
    escape(if problem.title.is_empty() { &problem.name } else { &problem.title })
}

pub(super) fn limits(problem: &Problem) -> String {
    if problem.task.is_output_only() {
        return "output only".into();
    }
    let seconds = (problem.limits.time.as_secs_f64() * problem.time_factor * 1e3).round() / 1e3;
    let varying = if problem.has_limits_by_test() { ", varying by test or language" } else { "" };
    format!("{seconds} s, {}{varying}", Size(problem.limits.memory_bytes))
}

/// Gives the standing with the board's class for its colour.
fn standing(cell: &Cell, problem: &Outline, rule: Rule) -> Value {
    let max = problem.max_score();
    let score = cell.known_score().filter(|_| cell.tries > 0 || cell.is_decided);
    let (class, text) = match (rule, score) {
        (Rule::Icpc, _) if cell.solve.is_some() => ("full", "solved".into()),
        (Rule::Icpc, _) if cell.tries > cell.pending => ("zero", "not solved".into()),
        (Rule::Icpc, _) | (_, None) => ("", String::new()),
        (_, Some(cost)) if cell.is_cost => ("full", format!("cost {cost}")),
        (_, Some(score)) if score >= max => ("full", format!("{score} / {max}")),
        (_, Some(Score::ZERO)) => ("zero", format!("0 / {max}")),
        (_, Some(score)) => ("s3", format!("{score} / {max}")),
    };
    let sent = Some(cell.attempts.len()).filter(|&sent| sent > 0);
    context! { class, text, pending => cell.pending, sent => sent.map(|it| count(it, "submission")) }
}
