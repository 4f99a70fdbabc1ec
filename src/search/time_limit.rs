//! Work that ends on time, whatever is running or being compiled just then.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use crate::base::error::{Context, Error, Result};
use crate::grade::{Harness, Policy, Reuse};

/// How often the clock is looked at.
const POLL: Duration = Duration::from_millis(20);

/// Does `work` with a harness that is interrupted after `time`, and keeps no results in the cache.
/// Gives nothing if that cut the work short.
pub(crate) fn within<T>(
    harness: &Harness,
    time: Duration,
    work: impl FnOnce(&Harness) -> Result<T>,
) -> Result<Option<T>> {
    let start = Instant::now();
    let is_over = Arc::new(AtomicBool::new(false));
    let policy = Policy { all_tests: false, reuse: Reuse::Off, overrun: 1.0 };
    let limited = harness.with_policy(policy, is_over.clone())?;
    let result = std::thread::scope(|scope| {
        let (working, ended) = channel::<()>();
        let is_over = &is_over;
        let watch = move || {
            while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                if start.elapsed() >= time || harness.is_interrupted() {
                    is_over.store(true, Ordering::Relaxed);
                }
            }
        };
        std::thread::Builder::new().spawn_scoped(scope, watch).cannot("start a thread")?;
        let result = work(&limited);
        drop(working);
        result
    });
    match result {
        _ if harness.is_interrupted() => Err(Error::interrupted()),
        Err(_) if limited.is_interrupted() => Ok(None),
        result => result.map(Some),
    }
}
