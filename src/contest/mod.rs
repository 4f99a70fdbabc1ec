//! A contest: its settings and times, the jury's rules and decisions, the store of its results, and
//! the ranking.
//!
//! The [`Store`] gives a [`Contest`], that and the flags give the [`Rules`], and [`rank`] makes a
//! [`Board`] of both.

// Every build reads `[contest]` in a manifest, even one that can do nothing with it.
pub(crate) mod settings;
pub(crate) use settings::ContestInfo;

#[cfg(feature = "contest")]
mod changes;
#[cfg(feature = "contest")]
pub(crate) mod contestant;
#[cfg(feature = "contest")]
mod decision;
#[cfg(feature = "contest")]
mod join;
#[cfg(feature = "contest")]
pub(crate) mod labels;
#[cfg(feature = "contest")]
mod milestones;
#[cfg(feature = "contest")]
mod model;
#[cfg(feature = "contest")]
mod origin;
#[cfg(feature = "contest")]
pub(crate) mod people;
#[cfg(feature = "contest")]
mod rank;
#[cfg(feature = "contest")]
mod rules;
#[cfg(feature = "contest")]
mod score;
#[cfg(feature = "contest")]
pub(crate) mod store;
#[cfg(feature = "contest")]
pub(crate) mod time;

#[cfg(feature = "contest")]
pub(crate) use self::{
    changes::{changes_between, settle},
    contestant::Contestant,
    decision::{Action, Decision, WrittenDecision},
    join::join,
    milestones::{Milestone, Milestones},
    model::{Attempt, Contest, Day, Judged, JurySheet, Outline, Refusal},
    origin::Origin,
    rank::{Admission, Applied, Board, Cell, Medal, Participation, Row, rank},
    rules::{Overrides, Rules},
    score::Score,
    settings::{Counting, Factor, Feedback, Late, MedalCounts, Medals, Rule},
    store::{Record, Store, StoreLock, SubtaskLine, TestLine, Transcript},
    time::{Elapsed, Start, Times},
};
