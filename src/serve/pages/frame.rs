//! What every page has around it: the title, the clock and the links.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use minijinja::value::merge_maps;
use minijinja::{Value, context};

use super::templates::{render, segment};
use crate::base::error::Result;
use crate::base::text::escape;
use crate::contest::{Admission, Elapsed};
use crate::serve::http::{Refusal, Reply, html, redirect};
use crate::serve::visit::Visit;

pub(super) fn page(visit: &Visit, template: &str, content: Value) -> Reply {
    Ok(html(framed(visit, template, content)?))
}

fn framed(visit: &Visit, template: &str, content: Value) -> Result<String> {
    let Visit { state, viewer, now, .. } = visit;
    let account = viewer.0.as_ref();
    let from_jury = state.clarifications_for(viewer, *now).filter(|one| one.sender().is_none());
    let (news, latest) = match viewer.is_jury() {
        true => (state.unanswered().count(), None),
        false => (
            from_jury.clone().count(),
            Some(from_jury.clone().next_back().map_or("", |one| &*one.id)),
        ),
    };
    let troubles = match viewer.is_jury() {
        true => {
            let of_problems = state.changed_problems.len() + state.problems.faults().count();
            state.judge_errors.len() + of_problems + visit.live.faults().len()
        }
        false => 0,
    };
    let clock = Countdown::of(visit);
    let reader = format!("{} {}", state.clock.start, account.map_or("", |it| &it.id));
    let frame = context! {
        contest => escape(state.contest.name()),
        path => visit.path.clone(),
        name => account.map(|account| escape(&account.name)),
        is_jury => viewer.is_jury(),
        has_started => state.has_started(*now) || viewer.is_jury(),
        is_frozen => state.is_frozen(*now),
        token => visit.cookie.form_token(),
        view => format!("{template} {} {}", account.is_some(), clock.words),
        clock => context! {
            words => clock.words,
            seconds => clock.seconds,
            digits => clock.seconds.map(|seconds| Elapsed(seconds).to_string()),
            step => clock.step,
        },
        news,
        latest,
        reader,
        troubles,
    };
    render(template, merge_maps([frame, content]))
}

struct Countdown {
    words: &'static str,
    seconds: Option<u32>,
    /// Whether it counts up or down.
    step: i8,
}

impl Countdown {
    fn of(visit: &Visit) -> Self {
        let state = &visit.state;
        let counting = |words, seconds: i64, step| Self {
            words,
            seconds: Some(seconds.try_into().unwrap_or(u32::MAX)),
            step,
        };
        let standing = |words| Self { words, seconds: None, step: 0 };
        let now = state.clock.seconds_at(visit.now);
        let contestant = visit.contestant();
        let end = match contestant {
            Some(contestant) => state.end_for(contestant),
            None => state.rules.terms.iter().filter_map(|terms| terms.end).max(),
        };
        let takes_late_work = |contestant| {
            let admit =
                |problem| state.admit(contestant, problem, state.clock.elapsed_at(visit.now));
            (0..state.contest.problems.len()).any(|it| matches!(admit(it), Ok(Admission::Late(_))))
        };
        match end.map(|end| i64::from(end.0) - now) {
            _ if state.is_finalised() => standing("Final results"),
            _ if now < 0 => counting("Starts in", -now, -1),
            None => counting("Running for", now, 1),
            Some(left @ 0..) => counting("Ends in", left, -1),
            Some(_) if contestant.is_some_and(takes_late_work) => {
                standing("Over; late work counts less")
            }
            Some(_) => standing("The contest is over"),
        }
    }
}

pub(in crate::serve) fn refuse(visit: &Visit, refusal: &Refusal) -> Response {
    let is_login = visit.path == "/login";
    // Whatever was typed comes back, so that a refusal costs nobody their text.
    let typed = ["source", "text"].map(|field| visit.form.get(field)).concat();
    if refusal.status == StatusCode::UNAUTHORIZED && !is_login && typed.is_empty() {
        return redirect(&format!("/login?next={}", segment(&visit.path)));
    }
    let message = sentence(&refusal.message);
    let page = match is_login {
        true => {
            let (typed_name, next) = (visit.form.get("name"), visit.form.get("next"));
            framed(visit, "login.html", context! { message, typed_name, next })
        }
        false => {
            let heading = refusal.status.canonical_reason().unwrap_or_default();
            framed(visit, "refusal.html", context! { heading, message, typed })
        }
    };
    match page {
        Ok(page) => (refusal.status, html(page)).into_response(),
        Err(_) => (refusal.status, refusal.message.clone()).into_response(),
    }
}

/// Begins the message with a capital, and makes the remedy of an error a part of it.
pub(super) fn sentence(message: &str) -> String {
    let message = message.replace("\n  help: ", "; ");
    let mut letters = message.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).chain(['.']).collect()
}
