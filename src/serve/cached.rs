//! What is made from the state once, for everybody who may see it.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use jiff::Timestamp;

use super::live::State;
use super::viewer::Viewer;
use crate::base::sync::lock;
use crate::clics::Phase;

/// In a contest with more contestants and submissions than this, a board takes milliseconds to make.
/// It may then be up to [`STALE`] behind.
const SMALL: usize = 300;
const STALE: Duration = Duration::from_secs(1);

/// One value for the jury, and one for all others. That must not depend on who of them asks.
/// A process serves one contest, so it can be a static.
pub(super) struct Cached<T>([Mutex<Option<Made<T>>>; 2]);

struct Made<T> {
    version: u64,
    reading: u64,
    phase: Phase,
    when: Instant,
    value: Arc<T>,
}

impl<T> Cached<T> {
    pub(super) const fn new() -> Self {
        Self([Mutex::new(None), Mutex::new(None)])
    }

    pub(super) fn get(
        &self,
        state: &State,
        viewer: &Viewer,
        now: Timestamp,
        make: impl FnOnce() -> T,
    ) -> Arc<T> {
        let mut made = lock(&self.0[usize::from(viewer.is_jury())]);
        let phase = state.timeline(now).phase;
        let is_large = state.contest.contestants.len() + state.contest.attempts.len() > SMALL;
        let is_fresh = |made: &&Made<T>| {
            let is_recent = is_large && made.when.elapsed() < STALE;
            (made.reading, made.phase) == (state.reading, phase)
                && (made.version >= state.version || is_recent)
        };
        if let Some(fresh) = made.as_ref().filter(is_fresh) {
            return fresh.value.clone();
        }
        let value = Arc::new(make());
        let State { version, reading, .. } = *state;
        *made = Some(Made { version, reading, phase, when: Instant::now(), value: value.clone() });
        value
    }
}
