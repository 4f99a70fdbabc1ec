//! Questions with their answers, and announcements.

use std::collections::HashMap;

use minijinja::{Value, context};

use super::frame::page;
use super::home::title;
use super::templates::{PAGE, page_of};
use crate::base::text::{escape, escape_lines};
use crate::contest::Elapsed;
use crate::serve::http::{Reply, redirect};
use crate::serve::limits;
use crate::serve::live::Message;
use crate::serve::record::Clarification;
use crate::serve::visit::Visit;

pub(in crate::serve) fn questions(visit: &Visit) -> Reply {
    let Visit { state, viewer, now, .. } = visit;
    // An answer stands under its question, if the viewer may see that.
    let mut threads = Vec::<Vec<&Clarification>>::new();
    let mut thread_of = HashMap::<&str, usize>::new();
    for one in state.clarifications_for(viewer, *now) {
        let earlier = one.reply_to.as_deref().and_then(|id| thread_of.get(id).copied());
        let thread = earlier.unwrap_or(threads.len());
        threads.resize(threads.len().max(thread + 1), Vec::new());
        threads[thread].push(one);
        thread_of.insert(&one.id, thread);
    }
    let is_open = |thread: &[&Clarification]| thread.last().is_some_and(|it| it.sender().is_some());
    threads.sort_by_key(|thread| {
        (viewer.is_jury() && is_open(thread), thread.last().map(|it| it.time))
    });
    let (number, pages) = page_of(visit, threads.len());
    let thread = |thread: &Vec<&Clarification>| {
        let question = thread.iter().rfind(|one| one.sender().is_some());
        context! {
            is_open => is_open(thread),
            question => question.map(|one| one.id.clone()),
            asker => question.and_then(|one| one.sender()),
            messages => thread.iter().map(|one| message(visit, one)).collect::<Vec<_>>(),
        }
    };
    let problems = state.contest.problems.iter();
    let problems = problems.filter(|_| viewer.is_jury() || state.has_started(*now));
    let content = context! {
        threads => threads.iter().rev().skip((number - 1) * PAGE).take(PAGE).map(thread).collect::<Vec<_>>(),
        page => number,
        pages,
        problems => problems.map(|it| context! { name => it.name.clone(), title => title(it) }).collect::<Vec<_>>(),
        most => if viewer.is_jury() { limits::ANSWER_CHARACTERS } else { limits::QUESTION_CHARACTERS },
        is_closed => state.is_finalised(),
    };
    page(visit, "questions.html", content)
}

pub(super) fn message(visit: &Visit, one: &Clarification) -> Value {
    let state = &visit.state;
    let name = |id: &str| match state.contestant(id) {
        _ if visit.viewer.contestant() == Some(id) => "you".into(),
        Some(contestant) => escape(&state.contest.contestants[contestant].name),
        None => escape(id),
    };
    let heading = match (one.sender(), one.recipient()) {
        (Some(sender), _) => format!("Question from {}", name(sender)),
        (None, Some(recipient)) => format!("The jury to {}", name(recipient)),
        (None, None) => "The jury to all".into(),
    };
    let problem = one.problem.as_deref().and_then(|name| state.problem(name));
    let time = state.clock.elapsed_at(one.time);
    context! {
        heading,
        is_question => one.sender().is_some(),
        problem => problem.map(|problem| title(&state.contest.problems[problem])),
        time => time.as_ref().map_or("before the start".into(), Elapsed::to_string),
        text => escape_lines(&one.text),
    }
}

pub(in crate::serve) fn send_message(visit: &Visit) -> Reply {
    let [text, problem, reply_to, to] =
        ["text", "problem", "reply_to", "to"].map(|field| visit.form.get(field));
    visit.live.send(&visit.viewer, &Message { text, problem, reply_to, to: to.trim() })?;
    Ok(redirect("/questions"))
}
