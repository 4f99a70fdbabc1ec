//! Slows down whoever guesses passwords, without letting a rival shut anybody out.
//!
//! Tries are delayed, never refused for having failed. An address from which an account has logged in
//! has a count of its own, so failures elsewhere do not even delay it.

use std::collections::{HashMap, HashSet};
use std::net::IpAddr;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

/// Failures that cost nothing: people mistype.
const FREE_FAILURES: u32 = 4;
const LONGEST_WAIT: Duration = Duration::from_secs(4);
/// How many delayed tries one address may have on one name. It bounds guessing in parallel.
const AT_ONCE: usize = 64;
const FORGOTTEN_AFTER: Duration = Duration::from_secs(15 * 60);
/// Names need not exist to be counted, so their number needs a bound.
const MOST_NAMES: usize = 50_000;

#[derive(Default)]
pub(super) struct Throttle {
    /// By name, and by address if that is a familiar one.
    failures: HashMap<(String, Option<IpAddr>), Failures>,
    familiar: HashSet<(String, IpAddr)>,
    /// Each delayed try holds a count of its entry.
    delayed: HashMap<(String, IpAddr), Weak<()>>,
}

struct Failures {
    count: u32,
    last: Instant,
}

/// Keep it until the try is over.
pub(super) struct Wait {
    pub time: Duration,
    _place: Option<Arc<()>>,
}

impl Throttle {
    fn key(&self, name: &str, address: IpAddr) -> (String, Option<IpAddr>) {
        let pair = (name.to_lowercase(), address);
        let is_familiar = self.familiar.contains(&pair);
        (pair.0, is_familiar.then_some(address))
    }

    pub(super) fn is_trusted(&self, name: &str, address: IpAddr) -> bool {
        let key = self.key(name, address);
        key.1.is_some() && !self.failures.contains_key(&key)
    }

    /// How long a try must wait, unless too many are waiting.
    pub(super) fn wait(&mut self, name: &str, address: IpAddr, now: Instant) -> Option<Wait> {
        let key = self.key(name, address);
        let recent = self.failures.get(&key).filter(|it| now < it.last + FORGOTTEN_AFTER);
        let Some(doublings) = recent.and_then(|it| it.count.checked_sub(FREE_FAILURES + 1)) else {
            return Some(Wait { time: Duration::ZERO, _place: None });
        };
        self.delayed.retain(|_, places| places.strong_count() > 0);
        let places = self.delayed.entry((key.0, address)).or_default();
        if places.strong_count() >= AT_ONCE {
            return None;
        }
        let place = places.upgrade().unwrap_or_default();
        *places = Arc::downgrade(&place);
        let time = LONGEST_WAIT.min(Duration::from_secs(1 << doublings.min(8)));
        Some(Wait { time, _place: Some(place) })
    }

    pub(super) fn note(&mut self, name: &str, address: IpAddr, is_right: bool, now: Instant) {
        let key = self.key(name, address);
        if is_right {
            self.failures.remove(&(key.0.clone(), Some(address)));
            self.familiar.insert((key.0, address));
            return;
        }
        if self.failures.len() >= MOST_NAMES {
            // The half that has failed least goes, so a flood of names frees no account under attack.
            let mut counts: Vec<_> = self.failures.values().map(|it| it.count).collect();
            let (_, &mut median, _) = counts.select_nth_unstable(MOST_NAMES / 2);
            self.failures.retain(|_, failures| failures.count > median);
        }
        let failures = self.failures.entry(key).or_insert(Failures { count: 0, last: now });
        let earlier = if now < failures.last + FORGOTTEN_AFTER { failures.count } else { 0 };
        *failures = Failures { count: earlier.saturating_add(1), last: now };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn guesses_slow_down_but_the_owner_at_their_own_desk_does_not() {
        let [own, rival, other] = [1, 2, 3].map(|host| IpAddr::from([127, 0, 0, host]));
        let now = Instant::now();
        let mut throttle = Throttle::default();
        throttle.note("ada", own, true, now);
        let mut waits = Vec::new();
        for _ in 0..9 {
            waits.push(throttle.wait("Ada", rival, now).unwrap().time.as_secs());
            throttle.note("Ada", rival, false, now);
        }
        assert_eq!(waits, [0, 0, 0, 0, 0, 1, 2, 4, 4]);

        let held: Vec<_> = (0..100).filter_map(|_| throttle.wait("ada", rival, now)).collect();
        assert_eq!(held.len(), AT_ONCE);
        assert_eq!(throttle.wait("ada", own, now).unwrap().time, Duration::ZERO);
        assert_eq!(throttle.wait("ada", other, now).unwrap().time, LONGEST_WAIT);
        let later = now + FORGOTTEN_AFTER;
        assert_eq!(throttle.wait("ada", rival, later).unwrap().time, Duration::ZERO);
    }
}
