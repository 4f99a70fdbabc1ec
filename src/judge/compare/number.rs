//! Numbers within a tolerance.
//!
//! Floating point decides the clear cases. Near the bound it is not to be trusted, since 1.000001 − 1
//! is more than 1e-6 there; those cases are worked out in exact decimals. The dialects of other
//! judges keep to floating point, as their programs do.

use std::str::FromStr;

use bigdecimal::BigDecimal;

use crate::problem::{Dialect, Tolerance};

/// Exact arithmetic on numbers further apart than this many digits would take too long.
const EXACT_DIGITS: u64 = 10_000;

/// Whether both tokens are numbers, and `got` is within `tolerance` of `expected`.
pub(super) fn are_close(
    expected: &[u8],
    got: &[u8],
    tolerance: Tolerance,
    dialect: Dialect,
) -> bool {
    let both = |parse: fn(&[u8]) -> Option<f64>| parse(expected).zip(parse(got));
    match dialect {
        Dialect::Gavel => close_as_decimals(expected, got, tolerance),
        Dialect::Testlib => {
            both(scan_decimal).is_some_and(|(a, b)| close_for_testlib(a, b, tolerance))
        }
        Dialect::Kattis => both(scan_finite).is_some_and(|(a, b)| {
            (a - b).abs() <= tolerance.absolute.max(tolerance.relative * a.abs())
        }),
    }
}

fn close_for_testlib(expected: f64, got: f64, tolerance: Tolerance) -> bool {
    /// What testlib adds to a bound, for rounding.
    const SLACK: f64 = 1e-15;
    /// What it takes for infinity.
    const HUGE: f64 = 1e300;
    let is_near = expected == got || (expected - got).abs() <= tolerance.absolute + SLACK;
    if tolerance.relative == 0.0 {
        return is_near;
    }
    if expected.abs() > HUGE || got.abs() > HUGE {
        return expected.min(got) > HUGE || expected.max(got) < -HUGE;
    }
    let relative = tolerance.relative + SLACK;
    let [a, b] = [1.0 - relative, 1.0 + relative].map(|factor| expected * factor);
    is_near || (a.min(b)..=a.max(b)).contains(&got)
}

/// A decimal number as the GNU `scanf` reads it, which lets an exponent have no digits.
fn scan_decimal(token: &[u8]) -> Option<f64> {
    match token {
        [digits @ .., b'e' | b'E'] | [digits @ .., b'e' | b'E', b'+' | b'-'] => {
            parse(digits).filter(|_| !digits.iter().any(u8::is_ascii_alphabetic))
        }
        _ => parse(token),
    }
}

fn scan_finite(token: &[u8]) -> Option<f64> {
    scan_decimal(token).or_else(|| scan_hexadecimal(token)).filter(|number| number.is_finite())
}

/// Such as `-0x1.8p3`, which C's `%a` prints.
fn scan_hexadecimal(token: &[u8]) -> Option<f64> {
    let (sign, unsigned) = match token {
        [b'-', rest @ ..] => (-1.0, rest),
        [b'+', rest @ ..] | rest => (1.0, rest),
    };
    let [b'0', b'x' | b'X', rest @ ..] = unsigned else { return None };
    let text = str::from_utf8(rest).ok()?;
    let (digits, exponent) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    if whole.is_empty() && fraction.is_empty() {
        return None;
    }
    let mut value = 0.0;
    for digit in whole.chars().chain(fraction.chars()) {
        value = 16.0 * value + f64::from(digit.to_digit(16)?);
    }
    let exponent = exponent.parse::<i32>().ok()?.checked_sub(4 * fraction.len() as i32)?;
    Some(sign * value * 2f64.powi(exponent))
}

fn close_as_decimals(expected: &[u8], got: &[u8], tolerance: Tolerance) -> bool {
    let (Some(a), Some(b)) = (parse(expected), parse(got)) else { return false };
    let distance = (a - b).abs();
    let bound = tolerance.absolute.max(tolerance.relative * a.abs());
    let rounding = 8.0 * f64::EPSILON * (a.abs() + b.abs() + bound) + f64::MIN_POSITIVE;
    // With an overflow to infinity, this is false too.
    if (distance - bound).abs() > rounding {
        return distance < bound;
    }
    exactly(expected, got, tolerance).unwrap_or(distance.is_finite() && distance < bound)
}

/// `inf` and `nan` are words here, not numbers.
fn parse(token: &[u8]) -> Option<f64> {
    token.last().filter(|last| matches!(last, b'0'..=b'9' | b'.'))?;
    fast_float2::parse(token).ok()
}

fn exactly(expected: &[u8], got: &[u8], tolerance: Tolerance) -> Option<bool> {
    let decimal = |token: &[u8]| BigDecimal::from_str(str::from_utf8(token).ok()?).ok();
    // The shortest digits that give this `f64` are the ones that the setter wrote.
    let written = |bound: f64| decimal(format!("{bound:e}").as_bytes());
    let (a, b) = (decimal(expected)?, decimal(got)?);
    let scales = (a.fractional_digit_count(), b.fractional_digit_count());
    if scales.0.abs_diff(scales.1) > EXACT_DIGITS || scales.0.unsigned_abs() > u64::from(u32::MAX) {
        return None;
    }
    let distance = (&a - b).abs();
    Some(
        distance <= written(tolerance.absolute)?
            || distance <= written(tolerance.relative)? * a.abs(),
    )
}

/// A number of any length, read in pieces and cut to its leading digits.
#[derive(Clone, Default)]
pub(super) struct LongNumber {
    part: Part,
    negative: bool,
    has_digits: bool,
    /// The digits have no leading zeros. The number is these times ten to the power of `shift` and
    /// `exponent`.
    digits: Vec<u8>,
    shift: i64,
    exponent: Vec<u8>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Part {
    #[default]
    Sign,
    Whole,
    Fraction,
    Exponent,
    NoNumber,
}

impl LongNumber {
    const DIGITS_KEPT: usize = 4000;

    pub(super) fn push(&mut self, piece: &[u8]) {
        for &byte in piece {
            self.part = match (self.part, byte) {
                (Part::Sign, b'+' | b'-') => {
                    self.negative = byte == b'-';
                    Part::Whole
                }
                (Part::Sign | Part::Whole, b'0'..=b'9') => self.digit(byte, Part::Whole),
                (Part::Sign | Part::Whole, b'.') => Part::Fraction,
                (Part::Fraction, b'0'..=b'9') => self.digit(byte, Part::Fraction),
                (Part::Whole | Part::Fraction, b'e' | b'E') => Part::Exponent,
                (Part::Exponent, _) if self.exponent.len() < 10 => {
                    self.exponent.push(byte);
                    Part::Exponent
                }
                _ => Part::NoNumber,
            };
        }
    }

    fn digit(&mut self, digit: u8, part: Part) -> Part {
        self.has_digits = true;
        if self.digits.len() == Self::DIGITS_KEPT {
            self.shift += i64::from(part == Part::Whole);
            return part;
        }
        if digit != b'0' || !self.digits.is_empty() {
            self.digits.push(digit);
        }
        self.shift -= i64::from(part == Part::Fraction);
        part
    }

    /// The number as a token of moderate length.
    fn shortened(&self) -> Option<Vec<u8>> {
        let exponent: i64 = match self.part {
            Part::Whole | Part::Fraction if self.has_digits => 0,
            Part::Exponent if self.has_digits => {
                str::from_utf8(&self.exponent).ok()?.parse().ok()?
            }
            _ => return None,
        };
        let exponent = if self.digits.is_empty() { 0 } else { exponent + self.shift };
        let sign: &[u8] = if self.negative { b"-0" } else { b"0" };
        Some([sign, &self.digits, format!("e{exponent}").as_bytes()].concat())
    }

    pub(super) fn is_close_to(&self, got: &Self, tolerance: Tolerance, dialect: Dialect) -> bool {
        // Whole digits were dropped, and only a relative bound can make up for not having seen them.
        if self.shift > 0 && tolerance.relative == 0.0 {
            return false;
        }
        self.shortened()
            .zip(got.shortened())
            .is_some_and(|(expected, got)| are_close(&expected, &got, tolerance, dialect))
    }
}
