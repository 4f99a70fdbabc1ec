//! A file for each kind of [`Task`](crate::problem::Task): the way in which it runs one test.

pub(super) mod batch;
pub(super) mod communication;
pub(super) mod interactive;
pub(super) mod multi_pass;
pub(super) mod output_only;
pub(super) mod two_steps;
