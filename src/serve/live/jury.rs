//! What only the jury does: decide, rejudge, freeze, thaw and finalise.

use std::time::Duration;

use axum::http::StatusCode;
use jiff::Timestamp;

use super::{Live, Order, State, Trouble};
use crate::base::sync::lock;
use crate::base::text::count;
use crate::contest::{Decision, Elapsed, Milestone, WrittenDecision};
use crate::serve::http::{Refusal, Reply};

/// How long the jury's page waits for its change to show.
const PATIENCE: Duration = Duration::from_secs(30);

impl Live {
    pub(in crate::serve) fn decide(&self, written: WrittenDecision) -> Reply<()> {
        let state = self.state();
        require_open(&state)?;
        let decision = Decision::read(written, &state.contest);
        let decision = decision.map_err(|error| Refusal::bad(error.to_string()))?;
        let written = WrittenDecision {
            contestant: &state.contest.contestants[decision.contestant].id,
            problem: decision.problem.map_or("", |problem| &state.contest.problems[problem].name),
            action: decision.action.name(),
            value: &decision.action.value(),
            reason: &crate::base::text::escape(&decision.reason),
        };
        self.saved(lock(&self.folder).add_decision(written))?;
        self.take_effect()
    }

    pub(in crate::serve) fn rejudge(&self) -> Reply<()> {
        require_open(&self.state())?;
        if self.change(|state| std::mem::replace(&mut state.is_reloading_problems, true)) {
            return Err(conflict("the problems are still being read; rejudge when that is done"));
        }
        self.order(Order::Rejudge);
        Ok(())
    }

    pub(in crate::serve) fn mark(&self, milestone: Milestone) -> Reply<()> {
        self.catch_up(PATIENCE);
        let mut folder = lock(&self.folder);
        let state = self.state();
        let now = self.now();
        let time = state.clock.elapsed_at(now);
        let time = time.ok_or_else(|| conflict("the contest has not started"))?;
        require_fitting(milestone, &state, time, now)?;
        let listed: usize = lock(&self.tallies).values().map(|tally| tally.count).sum();
        if milestone == Milestone::Finalised && listed > state.contest.attempts.len() {
            return Err(conflict("a submission has just come in"));
        }
        // Times are whole seconds, and a freeze must part those before it from those after.
        let time = Elapsed(time.0 + u32::from(milestone == Milestone::Frozen));
        self.saved(folder.add_milestone(milestone, &state.clock.written(time)))?;
        drop(folder);
        self.take_effect()?;
        let moment = state.clock.moment(time);
        std::thread::sleep(moment.duration_since(self.now()).try_into().unwrap_or_default());
        Ok(())
    }

    fn take_effect(&self) -> Reply<()> {
        self.catch_up(PATIENCE);
        let faults = self.faults();
        match faults.get(&Trouble::Folder).or(faults.get(&Trouble::Store)) {
            Some(fault) => Err(conflict(format!("it is written down, but not in force: {fault}"))),
            None => Ok(()),
        }
    }
}

fn require_fitting(
    milestone: Milestone,
    state: &State,
    time: Elapsed,
    now: Timestamp,
) -> Reply<()> {
    match milestone {
        Milestone::Opened => Err(conflict("the contest is open")),
        Milestone::Frozen if state.is_frozen(now) => Err(conflict("the board is frozen already")),
        Milestone::Frozen => require_open(state),
        Milestone::Thawed if !state.is_frozen(now) => Err(conflict("the board is not frozen")),
        Milestone::Thawed => Ok(()),
        Milestone::Finalised => {
            require_open(state)?;
            let ends = (0..state.contest.contestants.len()).filter_map(|it| state.end_for(it));
            let terms = state.rules.terms.iter();
            let late = terms.filter_map(|terms| terms.late.last()).map(|period| period.within.0);
            let late = late.max().unwrap_or(0);
            if let Some(end) = ends.max().map(|end| Elapsed(end.0.saturating_add(late)))
                && time <= end
            {
                return Err(conflict(format!("the contest goes on until {end}")));
            } else if state.is_reloading_problems {
                return Err(conflict("a rejudge is under way"));
            }
            match state.contest.pending().count() {
                0 => Ok(()),
                pending => {
                    Err(conflict(format!("{} without a verdict", count(pending, "submission"))))
                }
            }
        }
    }
}

fn require_open(state: &State) -> Reply<()> {
    match state.is_finalised() {
        true => {
            Err(conflict("the contest is finalised; to undo that, delete its row in state.csv"))
        }
        false => Ok(()),
    }
}

fn conflict(message: impl Into<String>) -> Refusal {
    Refusal::new(StatusCode::CONFLICT, message)
}
