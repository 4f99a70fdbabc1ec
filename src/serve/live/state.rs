//! The contest as it stands. Each request works on one that does not change under it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use jiff::Timestamp;

use super::clock::Clock;
use super::problems::Problems;
use crate::clics::{self, Timeline};
use crate::contest::{Attempt, Contest, Decision, Elapsed, Feedback, Rule, Rules};
use crate::serve::record::{Clarification, Party};
use crate::serve::viewer::Viewer;

#[derive(Clone)]
pub(in crate::serve) struct State {
    /// Grows with every change.
    pub version: u64,
    /// Grows when the folder is read again, and anything may have changed.
    pub reading: u64,
    pub contest: Contest,
    /// These rules include the freeze.
    pub rules: Rules,
    pub clock: Clock,
    pub problems: Arc<Problems>,
    pub clarifications: Arc<Vec<Clarification>>,
    /// The cause of each, by the submission's id.
    pub judge_errors: BTreeMap<String, String>,
    /// The ids of the submissions in the queue.
    pub under_way: BTreeSet<String>,
    /// The problems whose files have changed. Their submissions wait for a rejudge.
    pub changed_problems: BTreeSet<usize>,
    /// The contest as it was before the latest rejudge.
    pub before_rejudge: Option<Arc<Contest>>,
    pub is_reloading_problems: bool,
    /// What the jury should know of the folder.
    pub remarks: Arc<Vec<String>>,
}

impl State {
    pub(in crate::serve) fn timeline(&self, now: Timestamp) -> Timeline {
        Timeline::live(&self.contest, &self.rules, self.clock.start, now)
    }

    pub(in crate::serve) fn has_started(&self, now: Timestamp) -> bool {
        now >= self.clock.start
    }

    pub(in crate::serve) fn is_finalised(&self) -> bool {
        self.contest.days[0].milestones.finalised.is_some()
    }

    /// Whether what is sent now stays off the public board.
    pub(in crate::serve) fn is_frozen(&self, now: Timestamp) -> bool {
        self.rules.freeze().is_some_and(|freeze| Some(freeze) <= self.clock.elapsed_at(now))
    }

    /// The rules for the board that `viewer` may see.
    pub(in crate::serve) fn rules_for(&self, viewer: &Viewer, now: Timestamp) -> Rules {
        let hides_some = || self.contest.attempts.iter().any(|it| self.rules.is_frozen(it));
        match !viewer.is_jury() && (self.is_frozen(now) || hides_some()) {
            true => self.rules.clone(),
            false => self.rules.unfrozen(),
        }
    }

    pub(in crate::serve) fn feedback(&self) -> Feedback {
        let usual = match self.rules.rule {
            Rule::Icpc => Feedback::Verdict,
            Rule::Ioi => Feedback::Restricted,
        };
        self.contest.days[0].settings.feedback.unwrap_or(usual)
    }

    pub(in crate::serve) fn contestant(&self, id: &str) -> Option<usize> {
        self.contest.contestants.iter().position(|contestant| contestant.id == id)
    }

    /// Finds a problem by its name, or by its id in the API.
    pub(in crate::serve) fn problem(&self, name: &str) -> Option<usize> {
        let mut names = self.contest.problems.iter().map(|problem| &problem.name);
        let by_name = names.clone().position(|own| own == name);
        by_name.or_else(|| names.position(|own| clics::identifier(own) == name))
    }

    /// The submission with this id, if it is the viewer's own or they are of the jury.
    pub(in crate::serve) fn submission(&self, id: &str, viewer: &Viewer) -> Option<&Attempt> {
        let found = self.contest.attempts.iter().rfind(|it| clics::submission_id(it) == id)?;
        let owner = &self.contest.contestants[found.contestant].id;
        (viewer.is_jury() || viewer.contestant() == Some(owner)).then_some(found)
    }

    /// When the contest ends for a contestant on the problem where it ends last.
    pub(in crate::serve) fn end_for(&self, contestant: usize) -> Option<Elapsed> {
        let problems = 0..self.contest.problems.len();
        problems.filter_map(|it| self.rules.end_for(&self.contest, contestant, it)).max()
    }

    /// The contest with this contestant alone in it, which is quick to rank.
    pub(in crate::serve) fn contest_of(&self, contestant: usize) -> Contest {
        let Contest { days, problems, contestants, attempts, decisions, .. } = &self.contest;
        let attempts = attempts.iter().filter(|it| it.contestant == contestant);
        let decisions = decisions.iter().filter(|it| it.contestant == contestant);
        Contest {
            days: days.clone(),
            problems: problems.clone(),
            contestants: vec![contestants[contestant].clone()],
            attempts: attempts.map(|it| Attempt { contestant: 0, ..it.clone() }).collect(),
            decisions: decisions.map(|it| Decision { contestant: 0, ..it.clone() }).collect(),
            ..Contest::default()
        }
    }

    /// Lists the clarifications that `viewer` may read, the oldest first.
    pub(in crate::serve) fn clarifications_for<'a>(
        &'a self,
        viewer: &'a Viewer,
        now: Timestamp,
    ) -> impl DoubleEndedIterator<Item = &'a Clarification> + Clone {
        self.clarifications.iter().filter(move |one| {
            let is_theirs = match &one.party {
                Party::ToAll => true,
                Party::From(id) | Party::To(id) => viewer.contestant() == Some(id),
            };
            viewer.is_jury() || is_theirs && (one.problem.is_none() || self.has_started(now))
        })
    }

    pub(in crate::serve) fn unanswered(&self) -> impl Iterator<Item = &Clarification> {
        let all = self.clarifications.iter();
        let answered: BTreeSet<_> = all.clone().filter_map(|one| one.reply_to.as_ref()).collect();
        all.filter(move |one| one.sender().is_some() && !answered.contains(&one.id))
    }
}
