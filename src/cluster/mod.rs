//! Grading on other machines, through a NATS server with JetStream.
//!
//! A coordinator gives its contest a work queue of jobs, one of reports, and an object store of files.
//! A job is one submission on all of its tests. The coordinator calls out its contest every second,
//! and each worker itself, so that either can come and go.
//!
//! A worker reports before it acknowledges a job, and a coordinator stores before it acknowledges a
//! report. So a job is always in one of the two queues, or stored. That is all the state there is:
//! after any mishap the coordinator looks at what is there, and sends what is not.

mod calibration;
mod coordinator;
mod files;
mod link;
mod message;
mod needs;
mod news;
mod server;
mod travel;
mod worker;

pub(crate) use coordinator::Coordinator;
pub(crate) use news::{News, ProgressSender, WorkerState};
pub(crate) use server::Server;
pub(crate) use worker::serve;

/// This machine's name.
pub(crate) fn host() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}
