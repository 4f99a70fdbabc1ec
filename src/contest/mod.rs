//! A contest: the store of its results, the jury's rules and decisions, and the ranking.
//!
//! An [`Inbox`] is read into a [`Round`], which grades into the [`Store`] whatever it lacks. The
//! store gives a [`Contest`], that and the flags give the [`Rules`], and [`rank`] makes a [`Board`]
//! of both.

mod changes;
pub(crate) mod contestant;
mod decision;
mod join;
pub(crate) mod labels;
mod milestones;
mod model;
mod origin;
pub(crate) mod people;
mod rank;
pub(crate) mod rules;
mod score;
pub(crate) mod settings;
pub(crate) mod store;
pub(crate) mod time;

pub(crate) use changes::{changes_between, settle};
pub(crate) use contestant::Contestant;
pub(crate) use decision::{Action, Decision, WrittenDecision};
pub(crate) use join::join;
pub(crate) use milestones::{Milestone, Milestones};
pub(crate) use model::{Attempt, Contest, Day, Judged, JurySheet, Outline, Refusal};
pub(crate) use origin::Origin;
pub(crate) use rank::{Admission, Applied, Board, Cell, Medal, Participation, Row, rank};
pub(crate) use rules::{Overrides, Rules};
pub(crate) use score::Score;
pub(crate) use settings::{
    ContestInfo, Counting, Factor, Feedback, Late, MedalCounts, Medals, Rule,
};
pub(crate) use store::{Record, Store, StoreLock, SubtaskLine, TestLine, Transcript};
pub(crate) use time::{Elapsed, Start, Times};
