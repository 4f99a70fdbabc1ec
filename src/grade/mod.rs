//! Schedules runs across cores and scores subtasks. Emits events, prints nothing.
//!
//! A [`Harness`] makes a problem [`Prepared`]. A [`Job`] is a [`Submission`] to such a problem, and
//! goes into a [`Queue`], from which a [`Workforce`] takes it: the harness itself, or a cluster.

mod choose;
mod digest;
mod event;
mod handed_in;
mod harness;
mod job;
mod local;
mod maker;
mod order;
mod parallel;
mod prepare;
mod prepared;
mod queue;
mod recipes;
mod run_gate;
mod saved;
mod select;
mod settings;
mod submission;
mod watch;

pub(crate) use event::{Event, Listener, Runs, Stage};
pub(crate) use handed_in::is_bundle;
pub use harness::Harness;
pub(crate) use job::Job;
pub(crate) use maker::{Made, Maker};
pub(crate) use prepared::Prepared;
pub(crate) use queue::{Graded, Queue, Work, Workforce};
pub(crate) use recipes::{Side, programs_to_build};
pub(crate) use select::Selection;
pub use settings::Settings;
pub(crate) use settings::{Policy, Reuse};
pub(crate) use submission::ProgramKind;
pub use submission::Submission;
pub(crate) use watch::SaveWatcher;
