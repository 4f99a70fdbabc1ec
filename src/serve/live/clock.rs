//! The contest's time.

use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use crate::base::error::{Error, Result};
use crate::contest::{Day, Elapsed};

#[derive(Clone)]
pub(in crate::serve) struct Clock {
    pub start: Timestamp,
    /// The manifest's start by the wall clock, and its offset from UTC as written, if at all.
    stated: Option<(DateTime, String)>,
}

impl Clock {
    /// Absent if the manifest has no start, and the contest has yet to be opened.
    pub(super) fn of(day: &Day) -> Result<Option<Self>> {
        let Some(start) = day.start else {
            return Ok(day.milestones.opened.map(|start| Self { start, stated: None }));
        };
        let text = start.to_string();
        let undated = |_| {
            Error::new(format!("a live contest needs the date of its start, and `{text}` has none"))
                .remedy("write `start` under [contest] as 2025-03-01T09:00:00+01:00")
        };
        let wall: DateTime = text.parse().map_err(undated)?;
        let offset = text.strip_prefix(&wall.to_string()).unwrap_or_default().to_owned();
        let start = match &*offset {
            "" => TimeZone::system().to_timestamp(wall),
            _ => text.parse(),
        };
        Ok(Some(Self { start: start.map_err(undated)?, stated: Some((wall, offset)) }))
    }

    /// Whether the start was taken to be in this machine's time zone.
    pub(super) fn is_local(&self) -> bool {
        self.stated.as_ref().is_some_and(|(_, offset)| offset.is_empty())
    }

    /// Whole seconds since the start; negative before it.
    pub(in crate::serve) fn seconds_at(&self, moment: Timestamp) -> i64 {
        moment.as_second() - self.start.as_second()
    }

    pub(in crate::serve) fn elapsed_at(&self, moment: Timestamp) -> Option<Elapsed> {
        self.seconds_at(moment).try_into().ok().map(Elapsed)
    }

    /// For `submissions.csv`. Beside a stated start, a bare `10:30:00` would have two readings.
    pub(super) fn written(&self, time: Elapsed) -> String {
        match &self.stated {
            None => time.to_string(),
            Some((wall, offset)) => {
                format!("{}{offset}", wall.saturating_add(SignedDuration::from_secs(time.0.into())))
            }
        }
    }
}
