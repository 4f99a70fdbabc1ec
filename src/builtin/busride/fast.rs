//! A search for the answer, filling each bus greedily: O(n log b log answer).
//!
//! A rider gets in and out once for each halt up to their own, so a bus needs the drive to its
//! farthest stop, and 2w times the sum of its riders' ranks among its distinct stops. Fewer riders
//! never take longer, so under a deadline each bus should take as many as it can.

use super::input::Input;
use super::riders::Riders;

pub(super) fn solve(input: &Input) -> u64 {
    let alone = |(bus, &stop)| bus * input.interval + input.drive_to(stop) + 2 * input.boarding;
    let mut low = input.queue.iter().map(|stop| alone((0, stop))).max().unwrap_or(0);
    let mut high = (0..).zip(&input.queue).map(alone).max().unwrap_or(0);
    let mut aboard = Riders::new();
    while low < high {
        // The bounds start orders of magnitude apart, so their geometric mean saves attempts.
        let deadline = (u128::from(low) * u128::from(high)).isqrt() as u64;
        match attempt(input, deadline, &mut aboard) {
            Ok(finish) => high = finish,
            Err(next_deadline) => low = next_deadline,
        }
    }
    high
}

/// When the last bus finishes, if all do by `deadline`; else the next deadline that changes who rides
/// which bus.
fn attempt(input: &Input, deadline: u64, aboard: &mut Riders) -> Result<u64, u64> {
    let mut finish = 0;
    let mut next_deadline = u64::MAX;
    let mut waiting = &input.queue[..];
    let mut start = 0;
    while !waiting.is_empty() {
        let mut taken = 0;
        let mut farthest = 0;
        for &stop in waiting {
            aboard.add(stop as usize);
            farthest = stop.max(farthest);
            let done = start + input.drive_to(farthest) + 2 * input.boarding * aboard.ranks();
            if done > deadline {
                next_deadline = done.min(next_deadline);
                break;
            }
            finish = done.max(finish);
            taken += 1;
        }
        aboard.clear();
        if taken == 0 {
            return Err(next_deadline);
        }
        waiting = &waiting[taken..];
        start += input.interval;
    }
    Ok(finish)
}
