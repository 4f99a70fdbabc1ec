//! The first of many numbered attempts to succeed, on all cores. Which one that is never depends on
//! how many cores there are, or on which attempt ends first.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Instant;

use crate::base::error::Result;
use crate::base::sync::lock;
use crate::grade::Harness;

/// Says whether an attempt can still be the first.
pub(crate) type Wanted<'a> = &'a (dyn Fn() -> bool + Sync);

pub(crate) enum RaceEnd<T> {
    Won {
        index: usize,
        value: T,
    },
    /// All attempts were made.
    Exhausted,
    /// The time ran out, or gavel was interrupted.
    Stopped,
}

/// Makes the attempts with these `indices`, in order. None but the first begins after `deadline`,
/// and all that have begun before the winner run to their end.
/// An error wins like anything else.
pub(crate) fn race<T: Send>(
    harness: &Harness,
    indices: Range<usize>,
    deadline: Option<Instant>,
    attempt: impl Fn(usize, Wanted) -> Result<Option<T>> + Sync,
) -> Result<RaceEnd<T>> {
    let Range { start, end } = indices;
    let (next, leader) = (AtomicUsize::new(start), AtomicUsize::new(end));
    let winners = Mutex::new(Vec::new());
    harness.on_threads(end - start, &|| {
        while !harness.is_interrupted()
            && (next.load(SeqCst) == start
                || deadline.is_none_or(|deadline| Instant::now() < deadline))
        {
            let index = next.fetch_add(1, SeqCst);
            let wanted = || index < leader.load(SeqCst) && !harness.is_interrupted();
            if !wanted() {
                return;
            }
            let result = attempt(index, &wanted);
            if let Some(result) = result.transpose().filter(|_| wanted()) {
                leader.fetch_min(index, SeqCst);
                lock(&winners).push((index, result));
            }
        }
    });
    let winner = lock(&winners).drain(..).min_by_key(|winner| winner.0);
    Ok(match winner {
        Some((index, value)) => RaceEnd::Won { index, value: value? },
        None if next.load(SeqCst) < end || harness.is_interrupted() => RaceEnd::Stopped,
        None => RaceEnd::Exhausted,
    })
}
