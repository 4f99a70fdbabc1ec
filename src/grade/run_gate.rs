//! Lets a run go alone. Neighbours share caches and memory, which shows even in CPU time.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{PoisonError, RwLock};

#[derive(Default)]
pub(super) struct RunGate {
    turn: RwLock<()>,
    present: AtomicUsize,
    arrivals: AtomicUsize,
}

impl RunGate {
    /// Does `work` beside whatever else goes on, and says whether anything did.
    pub(super) fn among_others<T>(&self, work: impl FnOnce() -> T) -> (T, bool) {
        let _inside = self.turn.read().unwrap_or_else(PoisonError::into_inner);
        let arrival = self.arrivals.fetch_add(1, SeqCst) + 1;
        let already_there = self.present.fetch_add(1, SeqCst);
        let value = work();
        self.present.fetch_sub(1, SeqCst);
        (value, already_there > 0 || self.arrivals.load(SeqCst) != arrival)
    }

    /// Waits for the others to finish, and keeps new ones waiting while it does `work`.
    pub(super) fn alone<T>(&self, work: impl FnOnce() -> T) -> T {
        let _inside = self.turn.write().unwrap_or_else(PoisonError::into_inner);
        work()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_of_two_overlapping_runs_know_of_the_other() {
        let gate = RunGate::default();
        let (((), inner), outer) = gate.among_others(|| gate.among_others(|| ()));
        assert_eq!((inner, outer, gate.among_others(|| ()).1), (true, true, false));
    }
}
