//! When a contest began, and how long after that a time by the clock is.

use std::fmt;

use jiff::civil::{Date, DateTime, Time};
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};

use super::elapsed::Elapsed;
use super::written::{DateOrder, WrittenDate, WrittenTime};
use super::zone::{Basis, Zone, ZoneChoice};

const DAY: i64 = 24 * 3600;
/// Swapping day and month moves a date by four weeks or more, so only one reading can be this near.
const NEAR: i64 = 13 * DAY;
const OUT_OF_RANGE: &str = "is too far from today";
const NAME_THE_ZONE: &str = "name the contest's zone with `timezone = \"Europe/Berlin\"` under [contest], or with --timezone";

/// When the contest began.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Start {
    instant: Timestamp,
    /// The offset with which the start is written.
    offset: Offset,
    zone: Zone,
    form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    Dated,
    /// Only a time of day is known. It is reckoned on an arbitrary day, on which no clock changes.
    TimeOfDay {
        has_offset: bool,
    },
}

impl Start {
    /// Reads the `start` of a manifest, a download or a store.
    pub(crate) fn read(text: &str, zones: &ZoneChoice) -> Result<Self, String> {
        let read = || {
            let written = WrittenTime::read(text)?;
            let time = written.time_of_day()?;
            match written.date {
                Some(WrittenDate::Known(date)) if date.year() >= 1000 => {
                    Self::on_date(date.to_datetime(time), written.offset, zones)
                }
                Some(_) => None,
                None => Self::time_of_day(time, written.offset),
            }
        };
        read().ok_or_else(|| format!("`{text}` is not a start such as 2025-03-01T09:00:00+01:00"))
    }

    fn on_date(wall: DateTime, offset: Option<Offset>, zones: &ZoneChoice) -> Option<Self> {
        let Some(offset) = offset else {
            let zone = zones.for_start_without_offset();
            let instant = zone.rules.to_timestamp(wall).ok()?;
            return Some(Self {
                instant,
                offset: zone.rules.to_offset(instant),
                zone,
                form: Form::Dated,
            });
        };
        let instant = offset.to_timestamp(wall).ok()?;
        Some(Self { instant, offset, zone: zones.for_start_at(instant, offset), form: Form::Dated })
    }

    fn time_of_day(time: Time, offset: Option<Offset>) -> Option<Self> {
        let form = Form::TimeOfDay { has_offset: offset.is_some() };
        let offset = offset.unwrap_or(Offset::UTC);
        let instant = offset.to_timestamp(Date::constant(2000, 1, 1).to_datetime(time)).ok()?;
        let zone = Zone { rules: TimeZone::fixed(offset), basis: Basis::Named };
        Some(Self { instant, offset, zone, form })
    }

    /// A start that gavel itself recorded.
    pub(crate) fn at(instant: Timestamp, zones: &ZoneChoice) -> Self {
        let zone = zones.unopposed();
        Self { instant, offset: zone.rules.to_offset(instant), zone, form: Form::Dated }
    }

    /// The midnight before the first of `times` by that time's own clock, if each has a date.
    pub(super) fn midnight_before(
        times: &[WrittenTime],
        order: Option<DateOrder>,
        zones: &ZoneChoice,
    ) -> Option<Self> {
        let zone = zones.unopposed();
        let mut midnights = Vec::new();
        for time in times {
            let Some(date) = time.date?.settled(order) else { continue };
            let midnight = date.to_datetime(Time::midnight());
            let clock = time.offset.map_or(zone.rules.clone(), TimeZone::fixed);
            midnights.extend(
                clock.to_zoned_datetime(midnight).ok().map(|it| (it.timestamp(), it.offset())),
            );
        }
        let (instant, offset) = midnights.into_iter().min()?;
        Some(Self { instant, offset, zone, form: Form::Dated })
    }

    /// The same instant, for a contest in another zone.
    pub(crate) fn in_zone(self, rules: TimeZone) -> Self {
        match self.form {
            Form::Dated => Self { zone: Zone { rules, basis: Basis::Named }, ..self },
            Form::TimeOfDay { .. } => self,
        }
    }

    /// The same instant, for a contest whose clocks never change.
    pub(crate) fn at_fixed_offset(self) -> Self {
        let rules = TimeZone::fixed(self.offset);
        self.in_zone(rules)
    }

    /// The instant, if the start has a date.
    pub(crate) fn instant(&self) -> Option<Timestamp> {
        (self.form == Form::Dated).then_some(self.instant)
    }

    /// The contest's zone in the form that [`ZoneChoice::of_stored`] reads.
    pub(crate) fn stored_zone(&self) -> Option<String> {
        self.instant().and(self.zone.stored())
    }

    /// The instant at `time`, for a start that has a date.
    pub(crate) fn instant_at(&self, time: Elapsed) -> Timestamp {
        self.instant
            .saturating_add(SignedDuration::from_secs(time.0.into()))
            .unwrap_or(self.instant)
    }

    /// That instant as the contest's clocks show it. The offset leaves it one reading.
    pub(crate) fn written_at(&self, time: Elapsed) -> String {
        let instant = self.instant_at(time);
        instant.display_with_offset(self.zone.rules.to_offset(instant)).to_string()
    }

    /// How long after the start a deadline is, which is written by the clock. A date alone means its
    /// last second.
    pub(crate) fn elapsed_at(&self, text: &str) -> Result<Elapsed, String> {
        let written = WrittenTime::of_deadline(text)
            .ok_or_else(|| format!("`{text}` is not a time such as 2025-03-01 14:00"))?;
        let seconds = self.until(&written, None).map_err(|fault| format!("`{text}` {fault}"))?;
        self.elapsed(seconds, text)
    }

    /// `seconds` as a time in the contest. `text` is how that time was written.
    pub(super) fn elapsed(&self, seconds: i64, text: &str) -> Result<Elapsed, String> {
        if seconds < 0 {
            return Err(format!("`{text}` is before the start ({self})"));
        }
        seconds.try_into().map(Elapsed).map_err(|_| format!("`{text}` is too long after the start"))
    }

    /// The seconds from the start to `instant`, which are negative if that came first.
    pub(crate) fn seconds_until(&self, instant: Timestamp) -> i64 {
        instant.as_second() - self.instant.as_second()
    }

    /// The seconds from the start to a time by the clock. One without a date is on the first day.
    pub(super) fn until(
        &self,
        written: &WrittenTime,
        order: Option<DateOrder>,
    ) -> Result<i64, &'static str> {
        let wall = self.wall_time(written, order)?;
        self.until_wall_time(wall, written)
    }

    /// The same for a time without a date that is known to be on the second day.
    pub(super) fn until_next_day(&self, written: &WrittenTime) -> Result<i64, &'static str> {
        let wall = self.wall_time(written, None)?.tomorrow().map_err(|_| OUT_OF_RANGE)?;
        self.until_wall_time(wall, written)
    }

    fn until_wall_time(&self, wall: DateTime, written: &WrittenTime) -> Result<i64, &'static str> {
        let instant = self.clock_of(written).to_timestamp(wall).map_err(|_| OUT_OF_RANGE)?;
        Ok(self.seconds_until(instant))
    }

    fn clock_of(&self, written: &WrittenTime) -> TimeZone {
        written.offset.map_or_else(|| self.zone.rules.clone(), TimeZone::fixed)
    }

    /// The date and the time of day that `written` means.
    fn wall_time(
        &self,
        written: &WrittenTime,
        order: Option<DateOrder>,
    ) -> Result<DateTime, &'static str> {
        let time = written.time_of_day().ok_or("is not a time of day")?;
        if written.offset.is_some() && self.form == (Form::TimeOfDay { has_offset: false }) {
            return Err("has a time zone, but the contest's start has neither that nor a date");
        }
        let start = self.clock_of(written).to_datetime(self.instant);
        let Some(date) = written.date else { return Ok(start.date().to_datetime(time)) };
        if self.form != Form::Dated {
            return Err("has a date, but the contest's start has none");
        }
        let reading = |order| date.settled(order).map(|date| date.to_datetime(time));
        let usual = reading(order);
        let near = || {
            let mut readings = DateOrder::BOTH.into_iter().filter_map(|order| reading(Some(order)));
            readings.find(|wall| wall.duration_since(start).as_secs().abs() < NEAR)
        };
        (usual.filter(|&wall| wall >= start).or_else(near).or(usual))
            .ok_or("is far from the start, so day and month are in doubt; write YYYY-MM-DD")
    }

    /// The order of day and month under which all `times` that leave it open are near the start.
    pub(super) fn order_near(&self, times: &[WrittenTime]) -> Option<DateOrder> {
        let first_day = self.zone.rules.to_datetime(self.instant()?).date();
        DateOrder::BOTH.into_iter().find(|&order| {
            let open = times.iter().filter(|time| time.has_two_dates());
            let mut dates = open.filter_map(|time| time.date?.settled(Some(order))).peekable();
            dates.peek().is_some()
                && dates.all(|date| date.duration_since(first_day).as_secs().abs() <= NEAR)
        })
    }

    /// Says so if the day and month of `text` were told by nothing but its nearness to the start.
    pub(super) fn doubt_about_order(&self, text: &str) -> Option<String> {
        let written = WrittenTime::of_deadline(text).filter(WrittenTime::has_two_dates)?;
        let taken = self.wall_time(&written, None).ok()?.date();
        let readings =
            DateOrder::BOTH.into_iter().filter_map(|order| written.date?.settled(Some(order)));
        let other = readings.max().filter(|&later| later != taken)?;
        Some(format!(
            "`{text}` is taken as {taken}, which is nearer to the start than {other}; YYYY-MM-DD leaves no doubt"
        ))
    }

    /// Says so if the time `text` may well mean another instant than it is taken for.
    pub(super) fn doubt(&self, text: &str, order: Option<DateOrder>) -> Option<String> {
        // Seconds since 1970 have no offset that somebody chose.
        let is_number = text.bytes().all(|byte| byte.is_ascii_digit());
        let written =
            WrittenTime::of_deadline(text).filter(|it| !is_number || it.offset.is_none())?;
        let wall = self.wall_time(&written, order).ok()?;
        let Zone { rules, basis } = &self.zone;
        let zone = || self.zone.in_words();
        let Some(offset) = written.offset else {
            if rules.is_unknown()
                && let Some(name) = std::env::var_os("TZ").filter(|name| !name.is_empty())
            {
                return Some(format!(
                    "TZ={} is no time zone, so times are read in UTC; {NAME_THE_ZONE}",
                    name.display()
                ));
            }
            if rules.to_ambiguous_timestamp(wall).is_ambiguous() {
                let taken = rules.to_zoned_datetime(wall).ok()?;
                return Some(format!(
                    "the clocks change around `{text}` in {}; it is taken as {}, and an offset would settle it",
                    zone(),
                    taken.timestamp().display_with_offset(taken.offset())
                ));
            }
            let is_elsewhere =
                *basis == Basis::Machine && rules.to_offset(self.instant) != self.offset;
            return is_elsewhere.then(|| {
                format!(
                    "`{text}` is read in {}, though other times are in another; {NAME_THE_ZONE}",
                    zone()
                )
            });
        };
        if rules.to_offset(offset.to_timestamp(wall).ok()?) == offset {
            return None;
        }
        match basis {
            Basis::Named | Basis::Machine => None,
            Basis::StartWithoutOffset => Some(format!(
                "`start` has no offset and is read in {}, but `{text}` is in another; {NAME_THE_ZONE}",
                zone()
            )),
            Basis::StartsOffset => Some(format!(
                "`{text}` has another offset than the start ({self}); times without an offset are read at the start's, even after the clocks change; {NAME_THE_ZONE}"
            )),
        }
    }

    /// Says so if a deadline, or the start itself, may well mean another instant than it is taken for.
    pub(crate) fn doubt_about_deadline(&self, text: &str) -> Option<String> {
        self.doubt_about_order(text).or_else(|| self.doubt(text, None))
    }

    /// Whether the zone is the machine's for no better reason than that the start has no offset.
    pub(crate) fn depends_on_machine(&self) -> bool {
        self.zone.basis == Basis::StartWithoutOffset
    }
}

impl fmt::Display for Start {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pattern = match self.form {
            Form::Dated => "%Y-%m-%dT%H:%M:%S%:z",
            Form::TimeOfDay { has_offset: true } => "%H:%M:%S%:z",
            Form::TimeOfDay { has_offset: false } => "%H:%M:%S",
        };
        self.instant.to_zoned_datetime(TimeZone::fixed(self.offset)).strftime(pattern).fmt(f)
    }
}
