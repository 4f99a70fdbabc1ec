//! The spellings of a date and a time that systems and spreadsheets write.

use jiff::Timestamp;
use jiff::civil::{Date, Time};
use jiff::tz::Offset;

const MONTHS: &str =
    "january february march april may june july august september october november december";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";

/// A time as somebody wrote it: a time of day or a duration, perhaps with a date and an offset from UTC.
#[derive(Clone, Copy, Default)]
pub(crate) struct WrittenTime {
    pub date: Option<WrittenDate>,
    pub seconds: u32,
    pub has_seconds: bool,
    has_am_or_pm: bool,
    pub offset: Option<Offset>,
}

/// A date as somebody wrote it.
#[derive(Clone, Copy)]
pub(crate) enum WrittenDate {
    /// It began with the year, or had the month's name.
    Known(Date),
    /// Two numbers before the year. A reading is absent if there is no such date.
    Numbers { day_first: Option<Date>, month_first: Option<Date> },
}

/// Which comes first in a date such as `03/04/2025`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl DateOrder {
    pub(super) const BOTH: [Self; 2] = [Self::DayFirst, Self::MonthFirst];

    /// The order of those `times` whose dates have only one reading, if they agree.
    pub(super) fn of(times: &[WrittenTime]) -> Option<Self> {
        let mut orders = times.iter().filter_map(|time| match time.date? {
            WrittenDate::Numbers { month_first: None, .. } => Some(Self::DayFirst),
            WrittenDate::Numbers { day_first: None, .. } => Some(Self::MonthFirst),
            _ => None,
        });
        let first = orders.next()?;
        orders.all(|order| order == first).then_some(first)
    }
}

impl WrittenDate {
    /// The date that this can only be.
    pub(super) fn settled(self, order: Option<DateOrder>) -> Option<Date> {
        match self {
            Self::Known(date) => Some(date),
            Self::Numbers { day_first: Some(one), month_first: Some(other) } if one != other => {
                order.map(|order| if order == DateOrder::DayFirst { one } else { other })
            }
            Self::Numbers { day_first, month_first } => day_first.or(month_first),
        }
    }
}

impl WrittenTime {
    /// Reads a deadline, which may be a date alone.
    pub(super) fn of_deadline(text: &str) -> Option<Self> {
        Self::read(text).or_else(|| Self::end_of_day(text))
    }

    /// Whether its day and month could be swapped.
    pub(super) fn has_two_dates(&self) -> bool {
        self.date.is_some_and(|date| date.settled(None).is_none())
    }

    /// What the clock showed, unless this is a duration of a day or more.
    pub(super) fn time_of_day(&self) -> Option<Time> {
        let [hours, minutes, seconds] =
            [self.seconds / 3600, self.seconds / 60 % 60, self.seconds % 60];
        Time::new(hours.try_into().ok()?, minutes as i8, seconds as i8, 0).ok()
    }

    pub(crate) fn read(text: &str) -> Option<Self> {
        let text = normal(text);
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            return Self::of_digits(&text);
        }
        let mut rest = Rest(&text);
        let day = rest.day();
        if day.is_none() {
            rest = Rest(&text);
        } else if !rest.before_time() {
            return None;
        }
        let mut time = Self { date: day, ..rest.time(day.is_some())? };
        rest.spaces();
        if let Some(half) = rest.any(&["a.m.", "p.m.", "a.m", "p.m", "am.", "pm.", "am", "pm"]) {
            let hour = Some(time.seconds / 3600).filter(|hour| (1..=12).contains(hour))?;
            let hour = hour % 12 + if half.starts_with('p') { 12 } else { 0 };
            time.seconds = hour * 3600 + time.seconds % 3600;
            time.has_am_or_pm = true;
            rest.spaces();
        }
        // In a name such as 2025-03-01-10-35-07-17, the last number is no offset.
        if rest.0.starts_with('-') && !text.contains([':', 't']) {
            return None;
        }
        if !rest.0.is_empty() {
            time.offset = Some(rest.offset()?);
        }
        rest.0.is_empty().then_some(time)
    }

    /// The last second of a date that is written alone.
    pub(crate) fn end_of_day(text: &str) -> Option<Self> {
        let text = normal(text);
        let mut rest = Rest(&text);
        let day = rest.day().filter(|_| rest.0.is_empty())?;
        Some(Self { date: Some(day), seconds: 24 * 3600 - 1, ..Self::default() })
    }

    /// `20250301103507`, which older Sakai follows with thousandths, in UTC; or seconds since 1970.
    fn of_digits(digits: &str) -> Option<Self> {
        match digits.len() {
            10 if digits.starts_with('1') => {
                Self::read(&Timestamp::from_second(digits.parse().ok()?).ok()?.to_string())
            }
            12 | 14 => Self::read(&format!("{}t{}", &digits[..8], &digits[8..])),
            17 => Self::read(&format!("{}t{}z", &digits[..8], &digits[8..14])),
            _ => None,
        }
    }

    /// Whether nothing marks it as a time by the clock.
    pub(crate) fn is_bare(&self) -> bool {
        self.date.is_none() && !self.has_am_or_pm && self.offset.is_none()
    }
}

fn normal(text: &str) -> String {
    text.trim().replace(['\u{a0}', '\u{202f}'], " ").to_ascii_lowercase()
}

fn date(year: u32, month: u32, day: u32) -> Option<Date> {
    Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()
}

/// What is left to read of a text in lower case.
struct Rest<'a>(&'a str);

impl<'a> Rest<'a> {
    fn any(&mut self, choices: &[&'static str]) -> Option<&'static str> {
        let found = choices.iter().find(|choice| self.0.starts_with(**choice))?;
        self.0 = &self.0[found.len()..];
        Some(found)
    }

    fn run(&mut self, belongs: fn(&u8) -> bool) -> &'a str {
        let (run, rest) = self.0.split_at(self.0.bytes().take_while(belongs).count());
        self.0 = rest;
        run
    }

    fn spaces(&mut self) -> bool {
        !self.run(|&byte| byte == b' ' || byte == b',').is_empty()
    }

    fn digits(&mut self) -> &'a str {
        self.run(u8::is_ascii_digit)
    }

    fn number(&mut self, most_digits: usize) -> Option<u32> {
        Some(self.digits()).filter(|digits| digits.len() <= most_digits)?.parse().ok()
    }

    /// Minutes or seconds.
    fn sixtieths(&mut self) -> Option<u32> {
        let digits = Some(self.digits()).filter(|digits| digits.len() == 2)?;
        digits.parse().ok().filter(|&number| number < 60)
    }

    /// The place, from 1, of the next word among `names`, which it may shorten to three letters.
    fn name(&mut self, names: &str) -> Option<u32> {
        let mut after = Rest(self.0);
        let word = Some(after.run(u8::is_ascii_alphabetic)).filter(|word| word.len() >= 3)?;
        let place = names.split(' ').position(|name| name.starts_with(word))?;
        after.any(&[".", "-"]);
        after.spaces();
        *self = after;
        Some(place as u32 + 1)
    }

    fn day_of_month(&mut self) -> Option<u32> {
        let day = self.number(2)?;
        self.any(&["st", "nd", "rd", "th", ".", "-"]);
        self.spaces();
        Some(day)
    }

    fn year(&mut self) -> Option<u32> {
        self.number(4).map(|year| if year < 100 { year + 2000 } else { year })
    }

    fn day(&mut self) -> Option<WrittenDate> {
        self.name(WEEKDAYS);
        if let Some(month) = self.name(MONTHS) {
            let day = self.day_of_month()?;
            return date(self.year()?, month, day).map(WrittenDate::Known);
        }
        let mut ahead = Rest(self.0);
        if let Some(day) = ahead.day_of_month()
            && let Some(month) = ahead.name(MONTHS)
        {
            *self = ahead;
            return date(self.year()?, month, day).map(WrittenDate::Known);
        }
        let first = self.number(8)?;
        if first >= 19_000_000 {
            return date(first / 10_000, first / 100 % 100, first % 100).map(WrittenDate::Known);
        }
        let separator = self.any(&["-", "/", ".", "_"])?;
        let second = self.number(2)?;
        self.any(&[separator])?;
        if first > 31 {
            return date(first, second, self.number(2)?).map(WrittenDate::Known);
        }
        let year = self.year()?;
        let day_first = date(year, second, first);
        // No country puts the month first and writes dots.
        let month_first =
            date(year, first, second).filter(|_| separator != "." || day_first.is_none());
        day_first.or(month_first).map(|_| WrittenDate::Numbers { day_first, month_first })
    }

    fn before_time(&mut self) -> bool {
        self.any(&[" at ", "t", "-", "_"]).is_some() || self.spaces()
    }

    /// After a date, colons may be left out or replaced, as they must be in a file's name.
    fn time(&mut self, follows_date: bool) -> Option<WrittenTime> {
        let digits = self.digits();
        let first: u32 = digits.parse().ok()?;
        let separators: &[_] = if follows_date { &[":", "-", ".", "_"] } else { &[":"] };
        let (hours, minutes, seconds) = match digits.len() {
            3 | 4 if follows_date => (first / 100, first % 100, None),
            6 if follows_date => (first / 10_000, first / 100 % 100, Some(first % 100)),
            ..=4 => {
                let separator = self.any(separators)?;
                let minutes = self.sixtieths()?;
                match self.any(&[separator]) {
                    Some(_) => (first, minutes, Some(self.sixtieths()?)),
                    None => (first, minutes, None),
                }
            }
            _ => return None,
        };
        if minutes >= 60 || seconds >= Some(60) {
            return None;
        }
        if seconds.is_some() && self.any(&[".", ","]).is_some() && self.digits().is_empty() {
            return None;
        }
        Some(WrittenTime {
            seconds: hours * 3600 + minutes * 60 + seconds.unwrap_or(0),
            has_seconds: seconds.is_some(),
            ..WrittenTime::default()
        })
    }

    fn offset(&mut self) -> Option<Offset> {
        let name = self.any(&["z", "utc", "gmt"]);
        let Some(sign) = self.any(&["+", "-"]) else { return name.map(|_| Offset::UTC) };
        let digits = self.digits();
        let number: u32 = digits.parse().ok()?;
        let minutes = match digits.len() {
            4 => number / 100 * 60 + number % 100,
            1 | 2 if self.any(&[":"]).is_some() => number * 60 + self.sixtieths()?,
            1 | 2 => number * 60,
            _ => return None,
        };
        let east = minutes as i32 * 60;
        Offset::from_seconds(if sign == "-" { -east } else { east }).ok()
    }
}
