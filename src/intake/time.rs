//! Times as organisers write them: from the contest's start, or by the clock.

use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use jiff::Timestamp;
use jiff::civil::{Date, Time};
use jiff::tz::Offset;
use regex_lite::{Captures, Regex};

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
        static MINUTES: LazyLock<Regex> = LazyLock::new(|| pattern(r"(\d{1,7})(?:[.,](\d+))?"));
        let unknown = || format!("`{text}` is not a time; write minutes or H:MM:SS");
        let Some(found) = MINUTES.captures(text) else {
            return match Written::read(text).filter(Written::is_bare).ok_or_else(unknown)? {
                Written { has_seconds: true, seconds, .. } => Ok(Self(seconds)),
                _ => Err(format!("`{text}` could be H:MM or M:SS; write minutes or H:MM:SS")),
            };
        };
        let (whole, decimals) = (&found[1], found.get(2).map_or("", |part| part.as_str()));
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

fn pattern(whole: &str) -> Regex {
    Regex::new(&format!(r"(?i)^\s*{whole}\s*$")).expect("the pattern is valid")
}

/// A time with colons in it, and whatever stands around it.
struct Written {
    /// The three numbers of a date, in the order written.
    date: Option<[i16; 3]>,
    seconds: u32,
    has_seconds: bool,
    has_am_or_pm: bool,
    offset: Option<Offset>,
}

impl Written {
    fn read(text: &str) -> Option<Self> {
        static WRITTEN: LazyLock<Regex> = LazyLock::new(|| {
            pattern(concat!(
                r"(?:(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})(?:T|,?\s+))?",
                r"(\d{1,4}):([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)?",
                r"\s*(?:([ap])\.?m\.?)?\s*(?:(Z|UTC)|([+-])(\d\d)(?::?(\d\d))?)?",
            ))
        });
        let text = text.replace(['\u{a0}', '\u{202f}'], " ");
        let found = WRITTEN.captures(&text)?;
        let hour = match (number(&found, 4), found.get(7)) {
            (hour, None) => hour,
            (hour @ 1..=12, Some(half)) if half.as_str().eq_ignore_ascii_case("a") => hour % 12,
            (hour @ 1..=12, Some(_)) => hour % 12 + 12,
            _ => return None,
        };
        let east = (number(&found, 10) * 3600 + number(&found, 11) * 60) as i32;
        let offset = match found.get(9).map(|sign| sign.as_str()) {
            Some(sign) => Some(Offset::from_seconds(if sign == "-" { -east } else { east }).ok()?),
            None => found.get(8).map(|_| Offset::UTC),
        };
        Some(Self {
            date: found.get(1).map(|_| [1, 2, 3].map(|group| number(&found, group) as i16)),
            seconds: hour * 3600 + number(&found, 5) * 60 + number(&found, 6),
            has_seconds: found.get(6).is_some(),
            has_am_or_pm: found.get(7).is_some(),
            offset,
        })
    }

    /// Whether nothing marks it as a time by the clock.
    fn is_bare(&self) -> bool {
        self.date.is_none() && !self.has_am_or_pm && self.offset.is_none()
    }
}

fn number(found: &Captures, group: usize) -> u32 {
    found.get(group).and_then(|digits| digits.as_str().parse().ok()).unwrap_or(0)
}

fn date(year: i16, month: i16, day: i16) -> Option<Date> {
    Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()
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

    /// How long after the start the clock showed `written`. It is negative if that was before.
    fn until(self, written: &Written) -> Result<i64, &'static str> {
        if i64::from(written.seconds) >= DAY {
            return Err("is not a time of day");
        }
        let shift = match (self.offset, written.offset) {
            (Some(ours), Some(theirs)) => ours.seconds() - theirs.seconds(),
            (None, Some(_)) => return Err("has a time zone, but the contest's start has none"),
            (_, None) => 0,
        };
        let within_day = i64::from(written.seconds) - i64::from(self.seconds) + i64::from(shift);
        let Some([first, second, third]) = written.date else { return Ok(within_day) };
        let day = self.date.ok_or("has a date, but the contest's start has none")?;
        let until = |date: Date| date.duration_since(day).as_secs() + within_day;
        if first > 31 {
            return date(first, second, third).map(until).ok_or("has no such date");
        }
        // Swapping day and month moves a date by four weeks or more, so one reading fits at most.
        let year = if third < 100 { third + 2000 } else { third };
        let readings = [date(year, second, first), date(year, first, second)];
        let fitting = readings.into_iter().flatten().map(until).find(|at| at.abs() < 13 * DAY);
        fitting.ok_or("is far from the start, so day and month are in doubt; write YYYY-MM-DD")
    }
}

impl FromStr for Start {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let read = || {
            let written = Written::read(text).filter(|time| i64::from(time.seconds) < DAY)?;
            let date = match written.date {
                Some([year @ 1000..=9999, month, day]) => Some(date(year, month, day)?),
                Some(_) => return None,
                None => None,
            };
            Some(Self { date, seconds: written.seconds, offset: written.offset })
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

/// What a bare `10:30:00` means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Times {
    /// Time since the start
    Elapsed,
    /// The time of day; one before the start's is on the next day
    Clock,
}

/// Reads one column of times.
pub(super) struct Timetable {
    start: Option<Start>,
    asked: Option<Times>,
    /// Some bare time of the column lies after the start, as a time of day.
    looks_like_clock: bool,
}

impl Timetable {
    pub(super) fn new<'a>(
        start: Option<Start>,
        asked: Option<Times>,
        column: impl Iterator<Item = &'a str>,
    ) -> Self {
        let looks_like_clock = start.is_some_and(|start| {
            let mut bare = column.filter_map(Written::read).filter(Written::is_bare);
            bare.any(|time| start.until(&time).is_ok_and(|seconds| seconds >= 0))
        });
        Self { start, asked, looks_like_clock }
    }

    /// The start, if bare times are read by the clock without anybody having asked for it.
    pub(super) fn inferred_clock(&self) -> Option<Start> {
        self.start.filter(|_| self.asked.is_none() && self.looks_like_clock)
    }

    pub(super) fn read(&self, text: &str) -> Result<Elapsed, String> {
        let by_clock = self.asked.map_or(self.looks_like_clock, |asked| asked == Times::Clock);
        let Some(written) = Written::read(text).filter(|time| by_clock || !time.is_bare()) else {
            return text.parse();
        };
        let start = self.start.ok_or_else(|| {
            format!(
                "`{text}` is a clock time, which needs `start` under [contest] in subtasks.toml"
            )
        })?;
        let seconds = match start.until(&written).map_err(|fault| format!("`{text}` {fault}"))? {
            seconds @ 0.. => seconds,
            seconds if written.date.is_none() && self.asked == Some(Times::Clock) => {
                seconds.rem_euclid(DAY)
            }
            _ if written.date.is_none() => {
                return Err(format!(
                    "`{text}` is before the start ({start}), on the next day, or time since the \
                     start; add its date, or say which with --times"
                ));
            }
            _ => return Err(format!("`{text}` is before the start ({start})")),
        };
        seconds.try_into().map(Elapsed).map_err(|_| format!("`{text}` is too long after the start"))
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
            "2025-03-01 09:15",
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
        ];
        assert_eq!(read("2025-03-01T09:00:00+01:00", None, &column), ["4:15:00"; 9]);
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
    fn a_start_reads_back_from_its_text() {
        for text in ["09:00:00", "2025-03-01T09:00:00", "2025-03-01T09:00:00-03:30"] {
            assert_eq!(text.parse::<Start>().unwrap().to_string(), text);
        }
    }
}
