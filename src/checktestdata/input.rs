//! The input that is being validated, and how numbers are written in it.

use super::syntax::Notation;
use super::value::Value;
use crate::base::text::{escape, shorten};

pub(super) struct Input<'a> {
    bytes: &'a [u8],
    at: usize,
}

/// A float, and how it was written.
pub(super) struct Float {
    pub value: Value,
    pub decimals: usize,
    /// False for `12.5e3`, `0.5e3` and `5e3`: an exponent after other than one digit and a point.
    pub is_normalised: bool,
}

impl<'a> Input<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0 }
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    pub(super) fn offset(&self) -> usize {
        self.at
    }

    pub(super) fn advance(&mut self, length: usize) -> &'a [u8] {
        self.at += length;
        &self.bytes[self.at - length..self.at]
    }

    /// Passes over `byte`, if it comes next.
    pub(super) fn take(&mut self, byte: u8) -> bool {
        let is_next = self.bytes.get(self.at) == Some(&byte);
        self.at += usize::from(is_next);
        is_next
    }

    fn digits(&mut self) -> &'a [u8] {
        self.advance(self.rest().iter().take_while(|byte| byte.is_ascii_digit()).count())
    }

    /// Digits, of which the first is no needless zero.
    fn natural(&mut self) -> Option<&'a [u8]> {
        Some(self.digits()).filter(|digits| !matches!(digits, [] | [b'0', _, ..]))
    }

    pub(super) fn integer(&mut self) -> Option<Value> {
        let start = self.at;
        let is_negative = self.take(b'-');
        if self.natural()? == b"0" && is_negative {
            return None;
        }
        Some(Value::parse_integer(&self.bytes[start..self.at]))
    }

    pub(super) fn float(&mut self, notation: Notation) -> Option<Float> {
        let start = self.at;
        self.take(b'-');
        let whole = self.natural()?;
        let has_point = self.take(b'.');
        let decimals = self.digits().len();
        let has_exponent = notation != Notation::Fixed && (self.take(b'e') || self.take(b'E'));
        if has_exponent {
            let _ = self.take(b'-') || self.take(b'+');
            self.natural()?;
        }
        if (has_point && decimals == 0) || (notation == Notation::Scientific && !has_exponent) {
            return None;
        }
        Some(Float {
            value: Value::parse_float(&self.bytes[start..self.at])?,
            decimals,
            is_normalised: !has_exponent || (has_point && matches!(whole, [b'1'..=b'9'])),
        })
    }

    /// "line 2, column 5".
    pub(super) fn place(&self, offset: usize) -> String {
        let before = &self.bytes[..offset];
        let line_start = memchr::memrchr(b'\n', before).map_or(0, |newline| newline + 1);
        format!("line {}, column {}", 1 + bytecount::count(before, b'\n'), 1 + offset - line_start)
    }

    /// What stands at `offset`, up to the end of its line.
    pub(super) fn excerpt(&self, offset: usize) -> String {
        let rest = &self.bytes[offset..self.bytes.len().min(offset + 100)];
        match rest.split_inclusive(|&byte| byte == b'\n').next() {
            None => "the end of the input".into(),
            Some(line) => format!("\"{}\"", shorten(&escape(line), 30)),
        }
    }
}
