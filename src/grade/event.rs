//! News of progress, and the count of what was run.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use crate::problem::Verdict;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Event {
    /// A stage begins, or has grown. This many tests are yet to be accounted for.
    Planned { stage: Stage, tests: usize },
    /// So many more are done with, whether they ran or not.
    Tested { tests: usize },
    /// The [first test](super::Job::first_test) of a job has been run.
    FirstTested { job: usize, verdict: Verdict },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Generating,
    Validating,
    /// Jury solutions are run to derive a time limit.
    Timing,
    Grading,
}

/// Hears events, on any thread.
pub(crate) type Listener<'a> = &'a (dyn Fn(Event) + Sync);

/// Counted in test runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Runs {
    pub executed: usize,
    pub reused: usize,
}

impl AddAssign for Runs {
    fn add_assign(&mut self, more: Self) {
        self.executed = self.executed.saturating_add(more.executed);
        self.reused = self.reused.saturating_add(more.reused);
    }
}
