//! The contest's time.

use std::sync::Mutex;
use std::time::Instant;

use jiff::{SignedDuration, Timestamp};

use crate::base::error::{Error, Result};
use crate::base::sync::lock;
use crate::contest::{Elapsed, Start};

/// The machine's clock may be this far behind without anybody being told.
const TOLERANCE: SignedDuration = SignedDuration::from_secs(2);

/// Turns instants into the contest's time and back.
#[derive(Clone)]
pub(in crate::serve) struct Clock {
    pub start: Timestamp,
    in_zone: Start,
}

impl Clock {
    pub(super) fn of(start: &Start) -> Result<Self> {
        let instant = start.instant().ok_or_else(|| {
            Error::new(format!(
                "a live contest needs the date of its start, and `{start}` has none"
            ))
            .remedy("write `start` under [contest] as 2025-03-01T09:00:00+01:00")
        })?;
        Ok(Self { start: instant, in_zone: start.clone() })
    }

    /// Whole seconds since the start; negative before it.
    pub(in crate::serve) fn seconds_at(&self, moment: Timestamp) -> i64 {
        self.in_zone.seconds_until(moment)
    }

    pub(in crate::serve) fn elapsed_at(&self, moment: Timestamp) -> Option<Elapsed> {
        self.seconds_at(moment).try_into().ok().map(Elapsed)
    }

    pub(super) fn moment(&self, time: Elapsed) -> Timestamp {
        self.in_zone.instant_at(time)
    }

    /// `time` as the sheets have it. It is an instant there, so that editing `start` does not move it.
    pub(super) fn written(&self, time: Elapsed) -> String {
        self.in_zone.written_at(time)
    }
}

/// The present moment, which never runs backwards once the contest has started. If the machine's
/// clock is set back, this goes on from where it was, at the pace of the monotonic clock.
pub(super) struct SteadyTime(Mutex<LastReading>);

struct LastReading {
    moment: Timestamp,
    taken: Instant,
    /// How far the machine's clock was behind when that was last reported.
    reported_lag: SignedDuration,
}

pub(super) struct Present {
    pub moment: Timestamp,
    /// Present if the machine's clock has fallen behind, or has caught up, since the last reading.
    pub news: Option<Result<()>>,
}

impl SteadyTime {
    /// `latest` is the latest moment that the server has recorded in an earlier run.
    pub(super) fn resuming_at(latest: Option<Timestamp>) -> Self {
        let moment = latest.unwrap_or(Timestamp::MIN);
        Self(Mutex::new(LastReading {
            moment,
            taken: Instant::now(),
            reported_lag: SignedDuration::ZERO,
        }))
    }

    pub(super) fn now(&self, start: Timestamp) -> Present {
        let mut last = lock(&self.0);
        // In this order, the time between the two readings can never put the moment ahead.
        let wall = Timestamp::now();
        last.advance(wall, Instant::now(), start)
    }
}

impl LastReading {
    fn advance(&mut self, wall: Timestamp, taken: Instant, start: Timestamp) -> Present {
        let continued =
            self.moment.saturating_add(taken.duration_since(self.taken)).unwrap_or(wall);
        // Before the start nothing is recorded, so a wrong clock can still be put right.
        self.moment = if self.moment >= start { wall.max(continued) } else { wall };
        self.taken = taken;
        let lag = self.moment.duration_since(wall);
        let news = ((lag - self.reported_lag).abs() > TOLERANCE).then(|| {
            self.reported_lag = if lag > TOLERANCE { lag } else { SignedDuration::ZERO };
            if lag <= TOLERANCE {
                return Ok(());
            }
            let lag = Elapsed(lag.as_secs_f64().round() as u32);
            Err(Error::new(format!("it is {lag} behind the times that the server has recorded")))
        });
        Present { moment: self.moment, news }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn time_goes_on_when_the_machines_clock_is_set_back_after_the_start() {
        let second = |second| Timestamp::from_second(second).unwrap();
        let boot = Instant::now();
        let mut last =
            LastReading { moment: second(500), taken: boot, reported_lag: SignedDuration::ZERO };
        // Each row has the seconds since boot, the machine's clock, the moment, and whether all is well.
        for (since_boot, wall, moment, is_well) in [
            (10, 400, 400, None),
            (20, 2000, 2000, None),
            (30, 810, 2010, Some(false)),
            (40, 820, 2020, None),
            (50, 2031, 2031, Some(true)),
        ] {
            let now =
                last.advance(second(wall), boot + Duration::from_secs(since_boot), second(1000));
            assert_eq!((now.moment, now.news.map(|news| news.is_ok())), (second(moment), is_well));
        }
    }
}
