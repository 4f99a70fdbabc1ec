//! Reading the times of a download's submissions.

use jiff::Timestamp;

use super::elapsed::{Elapsed, decimal, is_relative};
use super::start::Start;
use super::written::{DateOrder, WrittenTime};
use super::zone::ZoneChoice;

/// What is known of a contest's times, from the manifest or else from the download.
#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    pub title: Option<String>,
    pub zones: ZoneChoice,
    pub start: Option<Start>,
    /// Nobody gave a start, so it is the midnight before the first submission.
    pub start_is_inferred: bool,
    /// When `gavel serve` opened the contest, if that had no start at the time.
    pub opened: Option<Timestamp>,
    /// The manifest's `end`, which an inferred start must not come after.
    pub end: Option<String>,
    pub duration: Option<Elapsed>,
    /// When the board freezes, from the start.
    pub freeze: Option<Elapsed>,
    /// Minutes for each rejected try.
    pub penalty: Option<u32>,
}

impl Schedule {
    /// `start` is the manifest's.
    pub(crate) fn new(zones: ZoneChoice, start: Option<Start>, opened: Option<Timestamp>) -> Self {
        Self {
            title: None,
            start: start.or_else(|| Some(Start::at(opened?, &zones))),
            zones,
            start_is_inferred: false,
            opened,
            end: None,
            duration: None,
            freeze: None,
            penalty: None,
        }
    }

    /// The seconds from the start to the moment that a bare `1:30:00` counts from. In a contest that
    /// the server opened, it counts from the opening, whatever start is given later.
    pub(crate) fn origin_of_bare_times(&self) -> i64 {
        let start = self.start.as_ref().filter(|start| start.instant().is_some());
        start.zip(self.opened).map_or(0, |(start, opened)| start.seconds_until(opened))
    }

    /// Prepares to read one `column` of times. Without a start, its dates give the contest one.
    pub(crate) fn timetable<'a>(
        &mut self,
        asked: Option<Times>,
        column: impl Iterator<Item = &'a str>,
    ) -> Timetable {
        let column: Vec<_> = column.collect();
        let times: Vec<_> = column.iter().copied().filter_map(WrittenTime::read).collect();
        let order = DateOrder::of(&times);
        let looks_like_clock = self.start.as_ref().is_some_and(|start| {
            let mut bare = times.iter().filter(|time| time.is_bare());
            bare.any(|time| start.until(time, order).is_ok_and(|seconds| seconds >= 0))
        });
        // Minutes count from the real start, which a midnight would not be.
        let has_minutes = column.iter().any(|text| decimal(text).is_some());
        if self.start.is_none() && !has_minutes {
            self.start = Start::midnight_before(&times, order, &self.zones);
            self.start_is_inferred = self.start.is_some();
            // If all the work is late, the contest began before its end all the same.
            if let (Some(start), Some(end)) =
                (&self.start, self.end.as_deref().and_then(WrittenTime::of_deadline))
                && start.until(&end, order).is_ok_and(|seconds| seconds < 0)
            {
                self.start =
                    Start::midnight_before(&[end], order, &self.zones).or(self.start.take());
            }
        }
        let bare_times = match asked {
            Some(Times::Clock) => BareTimes::ByClock { may_be_next_day: true },
            None if looks_like_clock && self.opened.is_none() => {
                BareTimes::ByClock { may_be_next_day: false }
            }
            _ => BareTimes::Elapsed,
        };
        let mut timetable = Timetable {
            start: self.start.clone(),
            bare_times,
            origin: self.origin_of_bare_times(),
            order: order.or_else(|| self.start.as_ref()?.order_near(&times)),
            doubts: Vec::new(),
        };
        timetable.doubts = timetable.doubts_about(&column, order.is_none());
        timetable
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

/// How one column's times without a date are read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum BareTimes {
    Elapsed,
    /// Only the user's own word lets a time be on the next day.
    ByClock {
        may_be_next_day: bool,
    },
}

/// Reads one column of times.
pub(crate) struct Timetable {
    start: Option<Start>,
    bare_times: BareTimes,
    /// See [`Schedule::origin_of_bare_times`].
    origin: i64,
    order: Option<DateOrder>,
    /// What the organiser should know of how the column is read.
    pub doubts: Vec<String>,
}

impl Timetable {
    /// The time by the clock that `text` is, unless it counts from the start.
    fn by_clock(&self, text: &str) -> Option<WrittenTime> {
        WrittenTime::read(text)
            .filter(|time| !time.is_bare() || self.bare_times != BareTimes::Elapsed)
    }

    fn doubts_about(&self, column: &[&str], is_order_guessed: bool) -> Vec<String> {
        let Some(start) = &self.start else { return Vec::new() };
        let mut doubts = Vec::new();
        if self.bare_times == (BareTimes::ByClock { may_be_next_day: false }) {
            doubts.push(format!(
                "times were read by the clock, from {start}; if they count from zero, give `--times elapsed`"
            ));
        }
        let (by_clock, elapsed): (Vec<&str>, Vec<&str>) =
            column.iter().partition(|text| self.by_clock(text).is_some());
        if let Some(text) = elapsed.first().filter(|_| self.origin != 0) {
            doubts.push(format!(
                "a time such as `{text}` counts from `opened` in state.csv, and not from `start`"
            ));
        }
        if is_order_guessed && self.order.is_some() {
            doubts.extend(by_clock.iter().find_map(|text| start.doubt_about_order(text)));
        }
        // Times with and without an offset raise different doubts, and one example of each will do.
        for has_offset in [false, true] {
            let is_of_kind = |text: &&&str| {
                self.by_clock(text).is_some_and(|it| it.offset.is_some() == has_offset)
            };
            doubts.extend(
                by_clock.iter().filter(is_of_kind).find_map(|text| start.doubt(text, self.order)),
            );
        }
        doubts
    }

    pub(crate) fn read(&self, text: &str) -> Result<Elapsed, String> {
        let Some(time) = self.by_clock(text) else {
            let elapsed: Elapsed = text.parse().map_err(|fault| match is_relative(text) {
                true => fault,
                false => format!("{fault}, or a date and time such as 2025-03-01 14:00"),
            })?;
            return match &self.start {
                Some(start) => start.elapsed(self.origin + i64::from(elapsed.0), text),
                None => Ok(elapsed),
            };
        };
        if time.has_two_dates() && self.order.is_none() {
            return Err(format!("in `{text}`, day and month are in doubt; write YYYY-MM-DD"));
        }
        let start = self.start.as_ref().ok_or_else(|| {
            format!(
                "`{text}` is a clock time, which needs `start` under [contest] in subtasks.toml"
            )
        })?;
        let in_words = |fault| format!("`{text}` {fault}");
        let seconds = start.until(&time, self.order).map_err(in_words)?;
        if seconds >= 0 || time.date.is_some() {
            start.elapsed(seconds, text)
        } else if self.bare_times == (BareTimes::ByClock { may_be_next_day: true }) {
            start.elapsed(start.until_next_day(&time).map_err(in_words)?, text)
        } else {
            Err(format!(
                "`{text}` is before the start ({start}), on the next day, or time since the start; \
                 add its date, or say which with --times"
            ))
        }
    }
}
