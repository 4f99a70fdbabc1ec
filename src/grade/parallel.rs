//! Spreads work over as many threads as programs may run at once.
//!
//! Each call has a rayon pool of its own. The work waits for programs, locks and queues for minutes at
//! a time, and in a shared pool it would keep other calls from ever beginning.

use rayon::iter::{ParallelBridge, ParallelIterator};
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

use super::harness::Harness;
use crate::base::error::{Error, Result};
use crate::toolchain::Worker;

impl Harness {
    /// Does `work` for every item with a worker, on all cores, beginning in order.
    pub(crate) fn for_each<I: Sync, T: Send>(
        &self,
        items: &[I],
        work: impl Fn(&mut Worker, &I) -> Result<T> + Sync,
    ) -> Vec<Result<T>> {
        self.map_in_parallel(items, |item| self.with_worker(|worker| work(worker, item)))
    }

    /// The same, without a worker.
    pub(crate) fn map_in_parallel<I: Sync, T: Send>(
        &self,
        items: &[I],
        work: impl Fn(&I) -> Result<T> + Sync,
    ) -> Vec<Result<T>> {
        let attempt =
            |item: &I| if self.is_interrupted() { Err(Error::interrupted()) } else { work(item) };
        // The bridge hands items out one at a time and in order, where a slice would be cut in halves.
        let in_pool = |pool: &ThreadPool| {
            let numbered = items.iter().enumerate().par_bridge();
            let mut results: Vec<_> =
                pool.install(|| numbered.map(|(index, item)| (index, attempt(item))).collect());
            results.sort_by_key(|(index, _)| *index);
            results.into_iter().map(|(_, result)| result).collect()
        };
        let threads = self.settings.jobs.get().min(items.len());
        let results = if threads > 1 { with_pool(threads, &in_pool) } else { None };
        results.unwrap_or_else(|| items.iter().map(attempt).collect())
    }

    /// Runs `work` on as many threads as programs may run at once, but on no more than `wanted`.
    /// This thread is one of them, so the work gets done even if no other can be started.
    pub(crate) fn on_threads(&self, wanted: usize, work: &(dyn Fn() + Sync)) {
        let in_pool = |pool: &ThreadPool| {
            pool.in_place_scope(|scope| {
                scope.spawn_broadcast(|_, _| work());
                work();
            });
        };
        let others = self.settings.jobs.get().min(wanted).saturating_sub(1);
        with_pool(others, &in_pool).unwrap_or_else(work);
    }
}

/// Calls `work` with a pool of `threads`, or of fewer if the machine does not allow so many. Gives
/// nothing if there can be none.
fn with_pool<T>(mut threads: usize, work: &dyn Fn(&ThreadPool) -> T) -> Option<T> {
    while threads > 0 {
        match ThreadPoolBuilder::new().num_threads(threads).build_scoped(ThreadBuilder::run, work) {
            Ok(value) => return Some(value),
            Err(_) => threads /= 2,
        }
    }
    None
}
