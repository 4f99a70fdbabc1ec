//! The endpoints that are read.

use axum::body::Bytes;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};

use super::view::{CLARIFICATIONS, clarifications, view};
use crate::base::error::{Context, Result};
use crate::clics::{self, Collection};
use crate::contest::{Contest, rank};
use crate::serve::cached::Cached;
use crate::serve::http::{Refusal, Reply, download, json};
use crate::serve::record::Bundle;
use crate::serve::visit::Visit;

static SCOREBOARD: Cached<Result<Bytes>> = Cached::new();

pub(in crate::serve) fn refuse(refusal: &Refusal) -> Response {
    let body = json!({"code": refusal.status.as_u16(), "message": refusal.message});
    let mut response = (refusal.status, json(body.to_string())).into_response();
    if refusal.status == StatusCode::UNAUTHORIZED {
        let challenge = HeaderValue::from_static("Basic realm=\"gavel\", charset=\"UTF-8\"");
        response.headers_mut().insert(header::WWW_AUTHENTICATE, challenge);
    }
    response
}

pub(in crate::serve) fn about(_: &Visit) -> Reply {
    let about = json!({
        "version": "2026-01",
        "version_url": "https://ccs-specs.icpc.io/2026-01/contest_api",
        "provider": {"name": "gavel", "version": env!("CARGO_PKG_VERSION")},
    });
    Ok(json(about.to_string()))
}

pub(in crate::serve) fn contests(visit: &Visit) -> Reply {
    Ok(json(json!([view(visit).contest()]).to_string()))
}

pub(in crate::serve) fn contest(visit: &Visit) -> Reply {
    Ok(json(view(visit).contest().to_string()))
}

pub(in crate::serve) fn state(visit: &Visit) -> Reply {
    Ok(json(visit.state.timeline(visit.now).state().to_string()))
}

pub(in crate::serve) fn scoreboard(visit: &Visit) -> Reply {
    let Visit { state, viewer, now, .. } = visit;
    let make = || {
        let without_problems;
        let mut contest = &state.contest;
        if !viewer.is_jury() && !state.has_started(*now) {
            let Contest { days, contestants, .. } = contest.clone();
            without_problems = Contest { days, contestants, ..Contest::default() };
            contest = &without_problems;
        }
        let board = rank(contest, state.rules_for(viewer, *now));
        let mut bytes = Vec::new();
        clics::write_at(&board, &state.timeline(*now), &mut bytes)
            .cannot("write the scoreboard")?;
        Ok(bytes.into())
    };
    Ok(json(Result::clone(&SCOREBOARD.get(state, viewer, *now, make))?))
}

/// It stands after `/api/contests/ID/`. Absent for the clarifications, which the server alone has.
fn kind(visit: &Visit) -> Reply<Option<Collection>> {
    match visit.path.split('/').nth(4).unwrap_or_default() {
        CLARIFICATIONS => Ok(None),
        name => Collection::ALL
            .into_iter()
            .find(|it| it.name() == name)
            .map(Some)
            .ok_or_else(Refusal::not_found),
    }
}

pub(in crate::serve) fn collection(visit: &Visit) -> Reply {
    let view = view(visit);
    let objects = match kind(visit)? {
        Some(kind) => view.objects(kind),
        None => Box::new(clarifications(visit)),
    };
    let filters = visit.form.fields.iter().filter(|(name, _)| name.ends_with("_id"));
    let is_wanted = |object: &Value| {
        filters.clone().all(|(name, wanted)| object[name].as_str().unwrap_or_default() == wanted)
    };
    let objects: Vec<_> = objects.filter(is_wanted).map(|object| object.to_string()).collect();
    Ok(json(format!("[{}]", objects.join(","))))
}

pub(in crate::serve) fn element(visit: &Visit) -> Reply {
    let id = visit.parameter("id");
    let object = match kind(visit)? {
        Some(kind) => view(visit).object(kind, id),
        None => clarifications(visit).find(|object| object["id"] == id),
    };
    Ok(json(object.ok_or_else(Refusal::not_found)?.to_string()))
}

pub(in crate::serve) fn files(visit: &Visit) -> Reply {
    let files = Bundle::of_attempt(&visit.live.inbox.path, visit.submission()?)?;
    Ok(download("files.zip", files.zip()?))
}
