//! Token buckets.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Mutex;
use std::time::Instant;

use crate::base::sync::lock;
use crate::serve::limits::Rate;

pub(in crate::serve) struct Buckets<K> {
    rate: Rate,
    state: Mutex<State<K>>,
}

struct State<K> {
    buckets: HashMap<K, Bucket>,
    /// When there are this many, the full ones are forgotten.
    tidy_at: usize,
}

struct Bucket {
    tokens: f64,
    counted: Instant,
}

impl Bucket {
    fn tokens_at(&self, now: Instant, rate: Rate) -> f64 {
        let gained = now.duration_since(self.counted).as_secs_f64() * rate.per_second;
        rate.burst.min(self.tokens + gained)
    }
}

impl<K: Eq + Hash> Buckets<K> {
    pub(in crate::serve) fn new(rate: Rate) -> Self {
        Self { rate, state: Mutex::new(State { buckets: HashMap::new(), tidy_at: 1024 }) }
    }

    /// Whether `key` may have one more.
    pub(in crate::serve) fn take(&self, key: K, now: Instant) -> bool {
        let rate = self.rate;
        let State { buckets, tidy_at } = &mut *lock(&self.state);
        if buckets.len() >= *tidy_at {
            buckets.retain(|_, bucket| bucket.tokens_at(now, rate) < rate.burst);
            *tidy_at = 1024.max(2 * buckets.len());
        }
        let bucket = buckets.entry(key).or_insert(Bucket { tokens: rate.burst, counted: now });
        let tokens = bucket.tokens_at(now, rate);
        let is_granted = tokens >= 1.0;
        *bucket = Bucket { tokens: if is_granted { tokens - 1.0 } else { tokens }, counted: now };
        is_granted
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_burst_is_followed_by_the_steady_rate_and_costs_nobody_else() {
        let buckets = Buckets::new(Rate { burst: 3.0, per_second: 2.0 });
        let start = Instant::now();
        let granted = |who, seconds| {
            (0..10).filter(|_| buckets.take(who, start + Duration::from_secs(seconds))).count()
        };
        assert_eq!([granted("ada", 0), granted("bo", 0)], [3, 3]);
        assert_eq!([granted("ada", 1), granted("ada", 60)], [2, 3]);
    }
}
