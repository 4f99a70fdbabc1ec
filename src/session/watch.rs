//! Grading a folder again whenever it changes.

use std::time::Duration;

use crate::base::error::{Error, Result};
use crate::base::watch::{Stamp, wait_for_change};
use crate::intake::{Inbox, snapshot};

/// How often the folder is looked at.
const POLL: Duration = Duration::from_millis(400);

pub(crate) struct Watcher {
    inbox: Inbox,
    last: Stamp,
}

impl Watcher {
    /// Make it before the first round, so that what arrives during that one counts as a change.
    pub(crate) fn new(inbox: &Inbox) -> Self {
        Self { last: snapshot(inbox), inbox: inbox.clone() }
    }

    /// Does a `round` after each change, until interrupted. A round that fails is only reported: a
    /// list that is being edited may be wrong for a while.
    pub(crate) fn run(
        mut self,
        is_interrupted: &dyn Fn() -> bool,
        on_idle: &dyn Fn(),
        mut round: impl FnMut() -> Result<()>,
        on_error: &dyn Fn(&Error),
    ) {
        loop {
            on_idle();
            let look = || Some(snapshot(&self.inbox));
            match wait_for_change(Some(self.last), &look, POLL, is_interrupted) {
                Some(stamp) => self.last = stamp,
                None => return,
            }
            if let Some(error) = round().err().filter(|_| !is_interrupted()) {
                on_error(&error);
            }
        }
    }
}
