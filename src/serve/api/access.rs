//! What the API says that it has, and what a reader may do.

use serde_json::json;

use crate::contest::Rule;
use crate::serve::http::{Reply, json};
use crate::serve::visit::Visit;

pub(in crate::serve) fn access(visit: &Visit) -> Reply {
    let viewer = &visit.viewer;
    let is_scored = visit.state.rules.rule == Rule::Ioi;
    let only = |condition: bool, properties| if condition { properties } else { "" };
    let endpoints = [
        (
            "contest",
            "id name formal_name shortname start_time duration scoreboard_freeze_duration scoreboard_type",
            only(!is_scored, "penalty_time"),
        ),
        ("judgement-types", "id name penalty solved", ""),
        ("languages", "id name entry_point_required extensions", ""),
        ("problems", "id label name ordinal test_data_count", only(is_scored, "max_score")),
        ("groups", "id name", ""),
        ("organizations", "id name", ""),
        ("teams", "id name label group_ids hidden", ""),
        ("state", "started frozen ended thawed finalized end_of_updates", ""),
        (
            "submissions",
            "id language_id problem_id team_id time contest_time",
            only(viewer.0.is_some(), "entry_point files"),
        ),
        (
            "judgements",
            "id submission_id judgement_type_id start_time start_contest_time end_time end_contest_time",
            only(is_scored, "score"),
        ),
        (
            "clarifications",
            "id from_team_id to_team_ids to_team_id reply_to_id problem_id text time contest_time",
            "",
        ),
        ("awards", "id citation team_ids", ""),
        ("scoreboard", "time contest_time state rows", ""),
        ("event-feed", "type id data", ""),
    ];
    let endpoints = endpoints.map(|(kind, always, more): (&str, &str, &str)| {
        let properties: Vec<_> = always.split(' ').chain(more.split_whitespace()).collect();
        json!({"type": kind, "properties": properties})
    });
    let capabilities: &[&str] = match &viewer.0 {
        None => &[],
        Some(account) if account.is_jury => &["post_clar"],
        Some(_) => &["team_submit", "post_clar"],
    };
    Ok(json(json!({"capabilities": capabilities, "endpoints": endpoints}).to_string()))
}
