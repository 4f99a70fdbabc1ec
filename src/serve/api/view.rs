//! The running contest in the terms of the API.

use serde_json::{Value, json};

use crate::clics::{Reader, View, identifier};
use crate::serve::record::Clarification;
use crate::serve::visit::Visit;

pub(super) const CLARIFICATIONS: &str = "clarifications";

pub(super) fn view(visit: &Visit) -> View<'_> {
    let Visit { state, viewer, now, .. } = visit;
    let reader = match visit.contestant() {
        _ if viewer.is_jury() => Reader::Jury,
        Some(contestant) => Reader::Team(contestant),
        None => Reader::Public,
    };
    View {
        contest: &state.contest,
        rules: state.rules_for(viewer, *now),
        timeline: state.timeline(*now),
        reader,
        languages: state.problems.languages(),
        takes_outputs: state.problems.take_outputs(),
        judge_errors: &state.judge_errors,
    }
}

pub(super) fn clarifications(visit: &Visit) -> impl Iterator<Item = Value> {
    let Visit { state, viewer, now, .. } = visit;
    let visible = state.clarifications_for(viewer, *now);
    let ids: std::collections::HashSet<_> = visible.clone().map(|one| &one.id).collect();
    visible.map(move |one| {
        let mut object = clarification(visit, one);
        // Every id that is referred to must be there for the reader.
        if one.reply_to.as_ref().is_some_and(|question| !ids.contains(question)) {
            object["reply_to_id"] = Value::Null;
        }
        object
    })
}

pub(super) fn clarification(visit: &Visit, one: &Clarification) -> Value {
    let (time, contest_time) = visit.state.timeline(visit.now).times(one.time);
    json!({
        "id": identifier(&one.id),
        "from_team_id": one.sender().map(identifier),
        "to_team_ids": one.recipient().map(|team| [identifier(team)]),
        // The schema, and clients of earlier versions, still have this one.
        "to_team_id": one.recipient().map(identifier),
        "reply_to_id": one.reply_to.as_deref().map(identifier),
        "problem_id": one.problem.as_deref().map(identifier),
        "text": one.text,
        "time": time,
        "contest_time": contest_time,
    })
}
