//! Submitting and asking through the API: as JSON, or as DOMjudge's client sends it.

use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use serde_json::{Map, Value};

use super::view::{CLARIFICATIONS, clarification, view};
use crate::base::text::names::FileName;
use crate::clics::{CONTEST_ID, identifier};
use crate::contest::Attempt;
use crate::serve::http::{Refusal, Reply, json};
use crate::serve::live::{Message, Sending};
use crate::serve::record::{Bundle, NamedBytes};
use crate::serve::visit::Visit;

pub(in crate::serve) fn submit(visit: &Visit) -> Reply {
    let form = &visit.form;
    let body = Body(visit);
    body.require_own("team_id")?;
    let files = match &form.json {
        Some(json) => zip_in(json)?,
        None => Bundle::of_uploads(&form.files),
    };
    let language = body.text(&["language_id", "language"])?;
    if language.is_empty() {
        return Err(Refusal::bad("`language_id` is missing"));
    }
    let problem = body.text(&["problem_id", "problem"])?;
    let is_by_extension =
        form.json.is_none() && follows_extension(visit, problem, language, &files);
    let language = if is_by_extension { "" } else { language };
    let row = visit.live.submit(Sending {
        contestant: visit.viewer.contestant().unwrap_or_default(),
        problem,
        language,
        entry_point: body.text(&["entry_point"])?,
        files,
        received: visit.now,
    })?;
    let visit = &visit.with_state(visit.live.state());
    let gone = || {
        Refusal::new(StatusCode::CONFLICT, "it is saved, but the contest has changed; ask the jury")
    };
    // From the row, since the state may be behind.
    let attempt = Attempt {
        external_id: Some(row.id.clone()),
        contestant: visit.contestant().ok_or_else(gone)?,
        problem: visit.state.problem(&row.problem).ok_or_else(gone)?,
        language: visit
            .state
            .submission(&row.id, &visit.viewer)
            .map_or(row.language, |it| it.language.clone()),
        entry_point: Some(row.entry_point).filter(|name| !name.is_empty()),
        time: Some(row.time),
        ..Attempt::default()
    };
    created("submissions", &view(visit).submission(&attempt))
}

/// Whether a client seems to have taken `language` from the contest's list by the file's extension,
/// while the problem runs such files in another way. DOMjudge's client does so, and the file must
/// then be run as it would be from the page.
fn follows_extension(visit: &Visit, problem: &str, language: &str, files: &Bundle) -> bool {
    let (Some(problem), [file]) = (visit.state.problem(problem), &files.0[..]) else {
        return false;
    };
    let problems = &visit.state.problems;
    let extension = FileName::of(&file.name).extension;
    let listed = problems
        .languages()
        .into_iter()
        .find(|it| it.extensions.iter().any(|own| own == extension));
    let offered = &problems.each[problem];
    let own = offered
        .table
        .of_file(&file.name)
        .filter(|own| offered.languages().any(|it| it.name == own.name));
    listed.zip(own).is_some_and(|(listed, own)| {
        identifier(&listed.name) == language && own.name != listed.name
    })
}

pub(in crate::serve) fn clarify(visit: &Visit) -> Reply {
    let body = Body(visit);
    body.require_own("from_team_id")?;
    let to = match (body.get("to_team_ids"), body.get("to_group_ids")) {
        (None, None) => body.text(&["to_team_id"])?,
        (Some(Value::Array(teams)), None) if let [Value::String(team)] = &teams[..] => team,
        _ => return Err(Refusal::bad("a clarification goes to one team, or to all")),
    };
    if !to.is_empty() && !visit.viewer.is_jury() {
        return Err(Refusal::forbidden("a team can write to the jury alone"));
    }
    let message = Message {
        text: body.text(&["text"])?,
        problem: body.text(&["problem_id"])?,
        reply_to: body.text(&["reply_to_id"])?,
        to,
    };
    created(CLARIFICATIONS, &clarification(visit, &visit.live.send(&visit.viewer, &message)?))
}

fn created(kind: &str, object: &Value) -> Reply {
    let id = object["id"].as_str().unwrap_or_default();
    let location = [(header::LOCATION, format!("/api/contests/{CONTEST_ID}/{kind}/{id}"))];
    Ok((StatusCode::CREATED, location, json(object.to_string())).into_response())
}

/// The properties of a request, whether it is JSON or a form.
struct Body<'a>(&'a Visit);

impl<'a> Body<'a> {
    fn get(&self, name: &str) -> Option<&'a Value> {
        self.0.form.json.as_ref()?.get(name).filter(|value| !value.is_null())
    }

    /// The first of `names` that is given, or nothing.
    fn text(&self, names: &[&str]) -> Reply<&'a str> {
        for name in names {
            let not_text = || Refusal::bad(format!("`{name}` must be a string"));
            let text = match self.get(name) {
                Some(value) => value.as_str().ok_or_else(not_text)?,
                None => self.0.form.get(name),
            };
            if !text.is_empty() {
                return Ok(text);
            }
        }
        Ok("")
    }

    /// Fails if the sender speaks for another in `team`, or says what the server is to say.
    fn require_own(&self, team: &str) -> Reply<()> {
        for name in ["id", "time", "contest_time"] {
            if !self.text(&[name])?.is_empty() {
                return Err(Refusal::bad(format!("`{name}` is for the server to set")));
            }
        }
        let named = self.text(&[team])?;
        match named.is_empty()
            || self.0.viewer.contestant().is_some_and(|it| identifier(it) == named)
        {
            true => Ok(()),
            false => Err(Refusal::forbidden(format!("`{team}` is not your own"))),
        }
    }
}

fn zip_in(json: &Map<String, Value>) -> Reply<Bundle> {
    let wrong = || Refusal::bad("`files` must be one object whose `data` is a zip in base64");
    let Some([file]) = json.get("files").and_then(Value::as_array).map(Vec::as_slice) else {
        return Err(wrong());
    };
    let is_zip = file["mime"].is_null() || file["mime"] == "application/zip";
    let mut data = file["data"].as_str().filter(|_| is_zip).ok_or_else(wrong)?.as_bytes().to_vec();
    // `base64` breaks its lines.
    data.retain(|byte| !byte.is_ascii_whitespace());
    let bytes = data_encoding::BASE64.decode(&data).map_err(|_| wrong())?;
    Ok(Bundle(vec![NamedBytes { name: "files.zip".into(), bytes: bytes.into() }]))
}
