//! The jury's decisions, extra time among them.

use minijinja::context;

use super::frame::page;
use crate::base::text::escape;
use crate::contest::{Decision, WrittenDecision};
use crate::serve::http::{Reply, redirect};
use crate::serve::visit::Visit;

pub(in crate::serve) fn decisions(visit: &Visit) -> Reply {
    let contest = &visit.state.contest;
    let decision = |decision: &Decision| {
        context! {
            contestant => escape(&contest.contestants[decision.contestant].name),
            problem => decision.problem.map(|problem| escape(&contest.problems[problem].name)),
            action => decision.action.name(),
            value => escape(decision.action.value()),
            reason => escape(&decision.reason),
        }
    };
    let contestants = contest.contestants.iter();
    let contestants =
        contestants.map(|it| context! { id => it.id.clone(), name => escape(&it.name) });
    let WrittenDecision { contestant, problem, action, value, .. } = written(visit);
    let content = context! {
        decisions => contest.decisions.iter().map(decision).collect::<Vec<_>>(),
        contestants => contestants.collect::<Vec<_>>(),
        problems => contest.problems.iter().map(|it| it.name.clone()).collect::<Vec<_>>(),
        wanted => context! { contestant, problem, action, value },
    };
    page(visit, "decisions.html", content)
}

pub(in crate::serve) fn decide(visit: &Visit) -> Reply {
    visit.live.decide(written(visit))?;
    Ok(redirect("/jury/decisions"))
}

fn written(visit: &Visit) -> WrittenDecision<'_> {
    let [contestant, problem, action, value, reason] =
        ["contestant", "problem", "action", "value", "reason"].map(|field| visit.form.get(field));
    WrittenDecision { contestant, problem, action, value, reason }
}
