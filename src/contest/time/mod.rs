//! Times as organisers write them: from the contest's start, or by the clock.

pub(crate) mod stamp;

use std::fmt;
use std::str::FromStr;

use jiff::Timestamp;
use jiff::civil::{Date, Time};
use jiff::tz::Offset;

use stamp::{Day, Stamp};

const DAY: i64 = 24 * 3600;

/// Whole seconds since the contest began. It is written as `H:MM:SS`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Elapsed(pub u32);

impl Elapsed {
    pub(crate) fn minute(self) -> u32 {
        self.0 / 60
    }
}

impl fmt::Display for Elapsed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{:02}:{:02}", self.0 / 3600, self.0 / 60 % 60, self.0 % 60)
    }
}

impl FromStr for Elapsed {
    type Err = String;

    /// Minutes, or `H:MM:SS`.
    fn from_str(text: &str) -> Result<Self, String> {
        let unknown = || format!("`{text}` is not a time; write minutes or H:MM:SS");
        let Some((whole, decimals)) = decimal(text.trim()) else {
            return match Stamp::read(text).filter(Stamp::is_bare).ok_or_else(unknown)? {
                Stamp { has_seconds: true, seconds, .. } => Ok(Self(seconds)),
                _ => Err(format!("`{text}` could be H:MM or M:SS; write minutes or H:MM:SS")),
            };
        };
        if decimals.len() == 3 && whole.len() <= 3 && !whole.starts_with('0') {
            return Err(format!("`{text}` could hold decimals or thousands; write H:MM:SS"));
        }
        // A cell that has lost its format shows days since 1900, or a fraction of a day.
        if matches!((whole.parse(), decimals.len()), (Ok(0), 5..) | (Ok(36_526..73_051), 1..)) {
            return Err(format!("`{text}` could be a spreadsheet's count of days; write H:MM:SS"));
        }
        let billionths: u64 = format!("{whole}{decimals:0<9.9}").parse().map_err(|_| unknown())?;
        Ok(Self((billionths * 60 / 1_000_000_000) as u32))
    }
}

/// The digits of a number before and after its point or comma.
fn decimal(text: &str) -> Option<(&str, &str)> {
    let (whole, decimals) = text.split_once(['.', ',']).unwrap_or((text, ""));
    let are_digits = whole.bytes().chain(decimals.bytes()).all(|byte| byte.is_ascii_digit());
    let is_number = are_digits && (1..=7).contains(&whole.len()) && !text.ends_with(['.', ',']);
    is_number.then_some((whole, decimals))
}

/// Which comes first in a date such as `03/04/2025`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl DateOrder {
    /// The order of all those `stamps` that have only one reading, if they agree.
    fn of(stamps: &[Stamp]) -> Option<Self> {
        let mut orders = stamps.iter().filter_map(|stamp| match stamp.day? {
            Day::Numbers { month_first: None, .. } => Some(Self::DayFirst),
            Day::Numbers { day_first: None, .. } => Some(Self::MonthFirst),
            _ => None,
        });
        let first = orders.next()?;
        orders.all(|order| order == first).then_some(first)
    }
}

/// The date that `day` can only be.
fn settled(day: Day, order: Option<DateOrder>) -> Option<Date> {
    match day {
        Day::Known(date) => Some(date),
        Day::Numbers { day_first: Some(one), month_first: Some(other) } if one != other => {
            order.map(|order| if order == DateOrder::DayFirst { one } else { other })
        }
        Day::Numbers { day_first, month_first } => day_first.or(month_first),
    }
}

/// When the contest began: a time of day, perhaps with a date and an offset from UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Start {
    date: Option<Date>,
    /// Since midnight.
    seconds: u32,
    offset: Option<Offset>,
}

impl Start {
    /// The moment at `elapsed`, if the start has a date. Without an offset, it is taken as UTC.
    pub(crate) fn moment(self, elapsed: Elapsed) -> Option<Timestamp> {
        let offset = self.offset.unwrap_or(Offset::UTC);
        let midnight = offset.to_timestamp(self.date?.to_datetime(Time::midnight())).ok()?;
        let seconds = i64::from(self.seconds) + i64::from(elapsed.0);
        Timestamp::from_second(midnight.as_second() + seconds).ok()
    }

    /// How long after the start a deadline is, which is written by the clock. A date alone means its
    /// last second. Where the start has no offset, the deadline is taken to be in the same zone.
    pub(crate) fn elapsed_at(self, text: &str) -> Result<Elapsed, String> {
        let stamp = Stamp::read(text).or_else(|| Stamp::end_of_day(text));
        let mut stamp =
            stamp.ok_or_else(|| format!("`{text}` is not a time such as 2025-03-01 14:00"))?;
        stamp.offset = self.offset.and(stamp.offset);
        let seconds = self.until(&stamp, None).map_err(|fault| format!("`{text}` {fault}"))?;
        self.elapsed(seconds, text)
    }

    pub(crate) fn has_offset(self) -> bool {
        self.offset.is_some()
    }

    fn elapsed(self, seconds: i64, text: &str) -> Result<Elapsed, String> {
        if seconds < 0 {
            return Err(format!("`{text}` is before the start ({self})"));
        }
        seconds.try_into().map(Elapsed).map_err(|_| format!("`{text}` is too long after the start"))
    }

    /// The midnight before all `stamps`, if each has a date.
    fn before(stamps: &[Stamp], order: Option<DateOrder>) -> Option<Self> {
        let dates = stamps.iter().map(|stamp| stamp.day).collect::<Option<Vec<_>>>()?;
        let first = dates.into_iter().filter_map(|day| settled(day, order)).min()?;
        // Nothing is then before midnight by its own clock and after it by the start's.
        let offset = stamps.iter().filter_map(|stamp| stamp.offset).max();
        Some(Self { date: Some(first), seconds: 0, offset })
    }

    /// How long after the start the clock showed `stamp`. It is negative if that was before.
    fn until(self, stamp: &Stamp, order: Option<DateOrder>) -> Result<i64, &'static str> {
        if i64::from(stamp.seconds) >= DAY {
            return Err("is not a time of day");
        }
        let shift = match (self.offset, stamp.offset) {
            (Some(ours), Some(theirs)) => ours.seconds() - theirs.seconds(),
            (None, Some(_)) => return Err("has a time zone, but the contest's start has none"),
            (_, None) => 0,
        };
        let within_day = i64::from(stamp.seconds) - i64::from(self.seconds) + i64::from(shift);
        let Some(day) = stamp.day else { return Ok(within_day) };
        let first_day = self.date.ok_or("has a date, but the contest's start has none")?;
        let until = |date: Date| date.duration_since(first_day).as_secs() + within_day;
        // Swapping day and month moves a date by four weeks or more, so one reading is near at most.
        let near = || {
            let orders = [DateOrder::DayFirst, DateOrder::MonthFirst].into_iter();
            let readings = orders.filter_map(|order| settled(day, Some(order)));
            readings.map(until).find(|seconds| seconds.abs() < 13 * DAY)
        };
        match settled(day, order).map(until) {
            Some(seconds @ 0..) => Ok(seconds),
            early => near()
                .or(early)
                .ok_or("is far from the start, so day and month are in doubt; write YYYY-MM-DD"),
        }
    }
}

impl FromStr for Start {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let read = || {
            let stamp = Stamp::read(text).filter(|time| i64::from(time.seconds) < DAY)?;
            let date = match stamp.day {
                Some(Day::Known(date)) if date.year() >= 1000 => Some(date),
                Some(_) => return None,
                None => None,
            };
            Some(Self { date, seconds: stamp.seconds, offset: stamp.offset })
        };
        read().ok_or_else(|| format!("`{text}` is not a start such as 2025-03-01T09:00:00+01:00"))
    }
}

impl fmt::Display for Start {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(date) = self.date {
            write!(f, "{date}T")?;
        }
        write!(f, "{:0>8}", Elapsed(self.seconds).to_string())?;
        let Some(east) = self.offset.map(|offset| offset.seconds() / 60) else { return Ok(()) };
        write!(
            f,
            "{}{:02}:{:02}",
            if east < 0 { '-' } else { '+' },
            east.abs() / 60,
            east.abs() % 60
        )
    }
}

/// The manifest's start, or else the download's; and what else the download says of the contest.
#[derive(Clone, Debug, Default)]
pub(crate) struct Schedule {
    pub title: Option<String>,
    pub start: Option<Start>,
    /// Nobody gave a start, so it is the midnight before the first submission.
    pub start_is_inferred: bool,
    pub duration: Option<Elapsed>,
    /// When the board freezes, from the start.
    pub freeze: Option<Elapsed>,
    /// Minutes for each rejected try.
    pub penalty: Option<u32>,
}

/// What a bare `10:30:00` means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Times {
    /// Time since the start
    Elapsed,
    /// The time of day; one before the start's is on the next day
    Clock,
}

/// Reads one column of times.
pub(crate) struct Timetable {
    /// The one that was given, else the midnight before the column's dates.
    pub start: Option<Start>,
    asked: Option<Times>,
    order: Option<DateOrder>,
    /// Some bare time of the column lies after the start, as a time of day.
    looks_like_clock: bool,
}

impl Timetable {
    pub(crate) fn new<'a>(
        start: Option<Start>,
        asked: Option<Times>,
        column: impl Iterator<Item = &'a str>,
    ) -> Self {
        let column: Vec<_> = column.collect();
        let stamps: Vec<_> = column.iter().copied().filter_map(Stamp::read).collect();
        let order = DateOrder::of(&stamps);
        let looks_like_clock = start.is_some_and(|start| {
            let mut bare = stamps.iter().filter(|stamp| stamp.is_bare());
            bare.any(|time| start.until(time, order).is_ok_and(|seconds| seconds >= 0))
        });
        // Minutes count from the real start, which a midnight would not be.
        let has_minutes = column.iter().any(|text| decimal(text).is_some());
        let start = start.or_else(|| Start::before(&stamps, order).filter(|_| !has_minutes));
        Self { start, asked, order, looks_like_clock }
    }

    /// Says so, if bare times are read by the clock without anybody having asked for it.
    pub(crate) fn doubt(&self) -> Option<String> {
        let start = self.start.filter(|_| self.asked.is_none() && self.looks_like_clock)?;
        Some(format!(
            "times were read by the clock, from {start}; if they count from zero, give `--times elapsed`"
        ))
    }

    pub(crate) fn read(&self, text: &str) -> Result<Elapsed, String> {
        let by_clock = self.asked.map_or(self.looks_like_clock, |asked| asked == Times::Clock);
        let Some(stamp) = Stamp::read(text).filter(|time| by_clock || !time.is_bare()) else {
            return text.parse();
        };
        let start = self.start.ok_or_else(|| {
            format!(
                "`{text}` is a clock time, which needs `start` under [contest] in subtasks.toml"
            )
        })?;
        let seconds =
            start.until(&stamp, self.order).map_err(|fault| format!("`{text}` {fault}"))?;
        if seconds >= 0 || stamp.day.is_some() {
            start.elapsed(seconds, text)
        } else if self.asked == Some(Times::Clock) {
            start.elapsed(seconds.rem_euclid(DAY), text)
        } else {
            Err(format!(
                "`{text}` is before the start ({start}), on the next day, or time since the start; \
                 add its date, or say which with --times"
            ))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(start: &str, asked: Option<Times>, column: &[&str]) -> Vec<String> {
        let timetable = Timetable::new(start.parse().ok(), asked, column.iter().copied());
        let read = |text: &&str| timetable.read(text).map_or("?".into(), |time| time.to_string());
        column.iter().map(read).collect()
    }

    #[test]
    fn minutes_and_durations_need_no_start() {
        let column = ["90", "4.1", "12,5", "1:02:03", "26:00:00.750"];
        assert_eq!(
            read("", None, &column),
            ["1:30:00", "0:04:06", "0:12:30", "1:02:03", "26:00:00"]
        );
    }

    #[test]
    fn what_has_two_readings_or_none_is_refused() {
        for text in [
            "1:30",
            "1,234",
            "45717.375",
            "0.381944",
            "-5",
            "",
            "1e3",
            "0:61:00",
            "9:15 AM",
            "2025-03-01",
        ] {
            assert_eq!(read("", None, &[text]), ["?"], "{text}");
        }
        for text in ["2025-03-01 08:59", "05/06/2025 10:00", "2025-02-30 10:00", "10:00Z"] {
            assert_eq!(read("2025-03-01T09:00:00", None, &[text]), ["?"], "{text}");
        }
    }

    #[test]
    fn every_spelling_of_a_clock_time_gives_the_same() {
        let column = [
            "13:15",
            "13:15:00",
            "1:15 PM",
            "2025-03-01 13:15:00",
            "2025/3/1 13:15",
            "01.03.2025 13:15",
            "3/1/25, 1:15:00\u{202f}pm",
            "2025-03-01T12:15:00Z",
            "2025-03-01T07:15:00.5-0500",
            "2025/03/01 01:15:00 PM GMT+1",
            "2025/03/01 5:45:00 PM UTC+5:30",
            "Saturday, 1 March 2025, 1:15 PM",
            "March 1st, 2025 at 13:15",
            "Mar 1, 2025 115 PM",
            "01-Mar-25 13:15",
            "2025-03-01-13-15-00",
            "2025-03-01_13.15",
            "20250301T131500",
            "20250301131500",
            "2025-03-01 12:15:00.123456000 Z",
            "1740831300",
        ];
        assert_eq!(read("2025-03-01T09:00:00+01:00", None, &column), ["4:15:00"; 21]);
    }

    #[test]
    fn a_column_is_read_one_way_throughout() {
        assert_eq!(read("22:00", None, &["0:30:00", "1:00:00"]), ["0:30:00", "1:00:00"]);
        let mixed = ["23:00:00", "0:30:00"];
        assert_eq!(read("22:00", None, &mixed), ["1:00:00", "?"]);
        assert_eq!(read("22:00", Some(Times::Clock), &mixed), ["1:00:00", "2:30:00"]);
        assert_eq!(read("22:00", Some(Times::Elapsed), &mixed), mixed);
    }

    #[test]
    fn a_date_with_one_reading_settles_the_order_of_day_and_month_for_its_column() {
        let start = "2025-03-01T00:00:00";
        assert_eq!(read(start, None, &["25.03.2025 0:00", "3/25/2025 0:00"]), ["576:00:00"; 2]);
        assert_eq!(read(start, None, &["03/04/2025 0:00"]), ["72:00:00"]);
        assert_eq!(read(start, None, &["03/04/2025 0:00", "25/03/2025 0:00"])[0], "792:00:00");
    }

    #[test]
    fn without_a_start_dates_count_from_the_first_midnight() {
        let column = ["2025-03-02 09:15", "2025-03-01 23:00"];
        assert_eq!(read("", None, &column), ["33:15:00", "23:00:00"]);
        assert_eq!(read("", None, &["2025-03-02 09:15", "90"]), ["?", "1:30:00"]);
    }

    #[test]
    fn a_deadline_may_be_a_date() {
        let start: Start = "2025-03-01T09:00:00".parse().unwrap();
        let at = |text| start.elapsed_at(text).map(|time| time.to_string()).ok();
        assert_eq!(at("2025-03-01").as_deref(), Some("14:59:59"));
        assert_eq!(at("2025-03-02T09:30:00+01:00").as_deref(), Some("24:30:00"));
        assert_eq!(at("2025-02-28 23:59"), None);
    }

    #[test]
    fn a_start_reads_back_from_its_text() {
        for text in ["09:00:00", "2025-03-01T09:00:00", "2025-03-01T09:00:00-03:30"] {
            assert_eq!(text.parse::<Start>().unwrap().to_string(), text);
        }
    }
}
