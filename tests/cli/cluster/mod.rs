//! Contests through a real NATS server, with real workers.

mod access;
mod generated;
mod grading;
mod mishaps;
pub mod rig;
