//! Time since the contest began.

use std::fmt;
use std::str::FromStr;

use super::written::WrittenTime;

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
            return match WrittenTime::read(text).filter(WrittenTime::is_bare).ok_or_else(unknown)? {
                WrittenTime { has_seconds: true, seconds, .. } => Ok(Self(seconds)),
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
pub(super) fn decimal(text: &str) -> Option<(&str, &str)> {
    let (whole, decimals) = text.split_once(['.', ',']).unwrap_or((text, ""));
    let are_digits = whole.bytes().chain(decimals.bytes()).all(|byte| byte.is_ascii_digit());
    let is_number = are_digits && (1..=7).contains(&whole.len()) && !text.ends_with(['.', ',']);
    is_number.then_some((whole, decimals))
}

/// Whether a time counts from the start: it has no date, and nothing else that only a clock has.
pub(crate) fn is_relative(time: &str) -> bool {
    let is_bare = time.trim().chars().all(|c| c.is_ascii_digit() || ":.,".contains(c));
    is_bare && time.matches('.').count() < 2
}
