//! Asking, answering and announcing.

use std::sync::Arc;

use jiff::Timestamp;

use super::Live;
use crate::base::sync::lock;
use crate::clics::identifier;
use crate::serve::http::{Refusal, Reply};
use crate::serve::limits;
use crate::serve::record::{Clarification, Party};
use crate::serve::viewer::Viewer;

/// As it was typed. What is not given is empty.
pub(in crate::serve) struct Message<'a> {
    pub text: &'a str,
    pub problem: &'a str,
    pub reply_to: &'a str,
    /// A contestant, where the jury does not write to all.
    pub to: &'a str,
}

impl Live {
    pub(in crate::serve) fn send(
        &self,
        viewer: &Viewer,
        message: &Message,
    ) -> Reply<Clarification> {
        let mut folder = lock(&self.folder);
        let state = self.state();
        let now = self.now();
        if state.is_finalised() {
            return Err(Refusal::forbidden("the contest is finalised"));
        }
        let text = message.text.trim().replace("\r\n", "\n");
        let most =
            if viewer.is_jury() { limits::ANSWER_CHARACTERS } else { limits::QUESTION_CHARACTERS };
        if text.is_empty() {
            return Err(Refusal::bad("there is no text"));
        } else if text.chars().count() > most {
            return Err(Refusal::too_large(format!("the text may have at most {most} characters")));
        }
        let mut visible = state.clarifications_for(viewer, now);
        let earlier = match message.reply_to {
            "" => None,
            id => Some(visible.find(|one| one.id == id).ok_or_else(|| no_such("question"))?),
        };
        let problem = match message.problem {
            "" => earlier.and_then(|question| question.problem.clone()),
            name => {
                let may_know = viewer.is_jury() || state.has_started(now);
                let problem = state.problem(name).filter(|_| may_know);
                Some(
                    state.contest.problems[problem.ok_or_else(|| no_such("problem"))?].name.clone(),
                )
            }
        };
        let party = match (viewer.contestant(), message.to) {
            (Some(id), _) => {
                let asked = state.clarifications.iter().filter(|one| one.sender() == Some(id));
                if asked.count() >= limits::QUESTIONS {
                    let most = limits::QUESTIONS;
                    return Err(Refusal::too_many(format!("you have asked {most} questions")));
                }
                Party::From(id.to_owned())
            }
            (None, "") => Party::ToAll,
            (None, to) => {
                let mut ids = state.contest.contestants.iter().map(|one| &one.id);
                let id = ids.find(|id| *id == to || identifier(id) == to);
                Party::To(id.ok_or_else(|| no_such("contestant"))?.clone())
            }
        };
        let mut new = Clarification {
            id: String::new(),
            time: Timestamp::from_second(now.as_second()).unwrap_or(now),
            party,
            reply_to: earlier.map(|question| question.id.clone()),
            problem,
            // Control characters could make a sheet look as if it were in another encoding.
            text: crate::base::text::escape_lines(text),
        };
        self.saved(folder.add_clarification(&mut new))?;
        self.change(|state| Arc::make_mut(&mut state.clarifications).push(new.clone()));
        Ok(new)
    }
}

fn no_such(what: &str) -> Refusal {
    Refusal::bad(format!("there is no such {what}"))
}
