//! One round of a contest's grading, for `gavel contest` and `gavel serve`.

mod round;
mod watch;

pub(crate) use round::{Pending, Round, Summary};
pub(crate) use watch::Watcher;
