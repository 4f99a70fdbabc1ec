//! Limits as people type them: `2`, `"1500 ms"`, `"256MB"`, `"1 GiB"`.

use std::fmt;
use std::time::Duration;

use serde::de::{self, Deserialize, Deserializer, Visitor};

use crate::problem::MIB;

/// A time limit, in seconds unless it names a unit.
pub(crate) fn parse_time(text: &str) -> Result<Duration, String> {
    let seconds = scaled(text, |unit| match unit {
        "" | "s" | "sec" | "secs" | "second" | "seconds" => Some(1.0),
        "ms" | "msec" | "millisecond" | "milliseconds" => Some(1e-3),
        "min" | "minute" | "minutes" => Some(60.0),
        _ => None,
    });
    match seconds {
        Some(seconds @ 0.001..=86_400.0) => {
            Ok(Duration::from_micros((seconds * 1e6).round() as u64))
        }
        Some(_) => Err(format!("the time limit `{text}` is not between 1 ms and 24 hours")),
        None => {
            Err(format!("`{text}` is not a time; write seconds, as in 2 or 0.5, or \"1500 ms\""))
        }
    }
}

/// A size in bytes, from MiB unless it names a unit. As in contest statements, MB means MiB.
pub(crate) fn parse_size(text: &str) -> Result<u64, String> {
    const LARGEST: f64 = (MIB * MIB) as f64;
    let bytes = scaled(text, |unit| match unit {
        "b" | "byte" | "bytes" => Some(1.0),
        "k" | "kb" | "kib" | "kilobyte" | "kilobytes" => Some(1024.0),
        "" | "m" | "mb" | "mib" | "megabyte" | "megabytes" => Some(MIB as f64),
        "g" | "gb" | "gib" | "gigabyte" | "gigabytes" => Some(1024.0 * MIB as f64),
        _ => None,
    });
    match bytes {
        Some(bytes @ 1.0..=LARGEST) => Ok(bytes.round() as u64),
        Some(_) => Err(format!(
            "the size `{text}` is not between 1 byte and 1024 GiB; a bare number means MiB"
        )),
        None => Err(format!("`{text}` is not a size; write MiB, as in 256, or \"1 GiB\"")),
    }
}

/// Points, which are finite and not negative.
pub(crate) fn check_points(points: f64) -> Result<f64, String> {
    match points {
        0.0..=1e15 => Ok(points),
        _ => Err(format!("{points} is not a number of points from 0 to 10^15")),
    }
}

pub(crate) fn parse_points(text: &str) -> Result<f64, String> {
    check_points(parse_number(text)?)
}

fn parse_number(text: &str) -> Result<f64, String> {
    text.trim().parse().map_err(|_| format!("`{}` is not a number", text.trim()))
}

fn scaled(text: &str, factor: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase();
    let number = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    Some(number.trim().parse::<f64>().ok()? * factor(&text[number.len()..])?)
}

/// A time limit in a package's file.
#[derive(Clone, Copy)]
pub(crate) struct Seconds(pub Duration);

/// A size in a package's file, held in bytes.
#[derive(Clone, Copy)]
pub(crate) struct Mebibytes(pub u64);

/// A number, which may be in quotes.
#[derive(Clone, Copy)]
pub(crate) struct Number(pub f64);

/// A number, a string or a boolean, as text.
#[derive(Clone, Default)]
pub(crate) struct Scalar(pub String);

impl<'de> Deserialize<'de> for Seconds {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Parsed(parse_time)).map(Self)
    }
}

impl<'de> Deserialize<'de> for Mebibytes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Parsed(parse_size)).map(Self)
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Parsed(parse_number)).map(Self)
    }
}

impl<'de> Deserialize<'de> for Scalar {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Parsed(|text| Ok(text.to_owned()))).map(Self)
    }
}

/// Parses inside the visitor, where the file's reader still knows the line.
struct Parsed<T>(fn(&str) -> Result<T, String>);

impl<T> Visitor<'_> for Parsed<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a number or a string")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        self.0(text).map_err(E::custom)
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<T, E> {
        self.visit_str(&value.to_string())
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<T, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<T, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<T, E> {
        self.visit_str(&number.to_string())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_are_read_in_every_usual_spelling() {
        for text in ["1.5", "1.5s", "1500 ms", " 1.5 Seconds ", "15e-1"] {
            assert_eq!(parse_time(text), Ok(Duration::from_millis(1500)), "{text}");
        }
        for text in ["1024", "1024MB", "1 GiB", "1g", "1048576 KiB", "1073741824 bytes"] {
            assert_eq!(parse_size(text), Ok(1 << 30), "{text}");
        }
    }

    #[test]
    fn what_is_no_limit_is_refused() {
        for text in ["", "0", "-1", "nan", "inf", "1e99", "1,5", "2 parsecs", "s"] {
            assert!(parse_time(text).is_err() && parse_size(text).is_err(), "{text}");
        }
    }
}
