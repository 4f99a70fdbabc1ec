//! Reads an input's numbers from a stream, and says where and why it is bad.

use std::fmt::{self, Display};
use std::io::{ErrorKind, Read};
use std::ops::RangeInclusive;

use crate::base::error::{Context, Error, Result};
use crate::base::text::{decoding, escape, shorten};
use crate::problem::{Bounds, RangeSeen};

const BUFFER: usize = 1 << 16;
/// This many bytes of a token are in the buffer at once. No number in range needs as many.
const WINDOW: usize = 32;

pub(super) struct Scanner<'a> {
    source: Box<dyn Read + 'a>,
    /// Unread input is `buffer[at..end]`. Once the source is drained, zeros follow it.
    buffer: Vec<u8>,
    at: usize,
    end: usize,
    drained: bool,
    line: usize,
    strict: bool,
    at_line_start: bool,
    /// The input format in a sentence, as a remedy.
    layout: &'static str,
    /// Where to note the range of each number, by its name without an index.
    ranges: Option<&'a mut Ranges>,
}

#[derive(Default)]
pub(super) struct Ranges(Vec<(String, RangeSeen<u64>)>);

impl Ranges {
    #[cold]
    fn note(&mut self, name: &str, value: u64, range: &RangeInclusive<u64>) {
        let ends = [range.start(), range.end()];
        let index = self.0.iter().position(|(known, _)| known == name).unwrap_or_else(|| {
            self.0.push((name.into(), RangeSeen::new(ends)));
            self.0.len() - 1
        });
        self.0[index].1.note(&value, ends);
    }

    pub(super) fn bounds(&self) -> Bounds {
        let mut bounds = Bounds::default();
        for (name, range) in &self.0 {
            range.add_to(&mut bounds, name);
        }
        bounds
    }
}

/// What messages call a number.
pub(super) trait Name: Display {
    /// The same without an index.
    fn variable(&self) -> &str;
}

impl Name for &str {
    fn variable(&self) -> &str {
        self
    }
}

impl Name for Item<'_> {
    fn variable(&self) -> &str {
        self.0
    }
}

impl<'a> Scanner<'a> {
    /// Takes any whitespace between numbers, and undoes a byte-order mark.
    pub(super) fn lenient(source: &'a mut dyn Read, layout: &'static str) -> Self {
        Self::new(Box::new(decoding(source)), false, layout)
    }

    /// Takes only single spaces, LF after every line, and no leading zeros.
    pub(super) fn strict(input: &'a [u8], layout: &'static str) -> Self {
        Self::new(Box::new(input), true, layout)
    }

    pub(super) fn noting(self, ranges: Option<&'a mut Ranges>) -> Self {
        Self { ranges, ..self }
    }

    fn new(source: Box<dyn Read + 'a>, strict: bool, layout: &'static str) -> Self {
        let buffer = vec![0; BUFFER + WINDOW];
        let (at, end, drained, line, at_line_start) = (0, 0, false, 1, true);
        Self { source, buffer, at, end, drained, line, strict, at_line_start, layout, ranges: None }
    }

    /// The next number, which messages call `name`.
    #[inline]
    pub(super) fn number(&mut self, name: impl Name, range: RangeInclusive<u64>) -> Result<u64> {
        if !self.strict {
            self.skip_whitespace()?;
        } else if !std::mem::take(&mut self.at_line_start) {
            self.expect(b' ', format_args!("a space and {name}"))?;
        }
        self.refill()?;
        let window =
            self.buffer[self.at..].first_chunk().expect("the buffer has a window to spare");
        let (value, length) = leading_number(window);
        let whole = is_whitespace(window[length]) || self.at + length == self.end;
        let padded = self.strict && length > 1 && window[0] == b'0';
        if length == 0 || !whole || padded || !range.contains(&value) {
            return Err(self.bad_number(&name, range));
        }
        if let Some(ranges) = &mut self.ranges {
            ranges.note(name.variable(), value, &range);
        }
        self.at += length;
        Ok(value)
    }

    /// A whole line of `count` numbers, called `name[first]` and onwards.
    pub(super) fn row(
        &mut self,
        name: &str,
        indices: std::ops::Range<u64>,
        range: RangeInclusive<u64>,
    ) -> Result<Vec<u64>> {
        let row = indices.map(|index| self.number(Item(name, index), range.clone()));
        let row = row.collect::<Result<_>>()?;
        self.end_line()?;
        Ok(row)
    }

    pub(super) fn end_line(&mut self) -> Result<()> {
        if self.strict {
            self.expect(b'\n', "the end of the line")?;
            self.line += 1;
            self.at_line_start = true;
        }
        Ok(())
    }

    pub(super) fn end_input(mut self) -> Result<()> {
        if !self.strict {
            self.skip_whitespace()?;
        }
        self.refill()?;
        if self.at == self.end { Ok(()) } else { Err(self.unexpected("the end of the input")) }
    }

    /// A fault in the number that was read last.
    pub(super) fn refuse(&self, cause: impl Into<String>) -> Error {
        Error::new(cause).at_line(self.line)
    }

    #[inline]
    fn skip_whitespace(&mut self) -> Result<()> {
        loop {
            self.refill()?;
            let byte = self.buffer[self.at];
            if !is_whitespace(byte) {
                return Ok(());
            }
            self.line += usize::from(byte == b'\n');
            self.at += 1;
        }
    }

    fn expect(&mut self, byte: u8, wanted: impl Display) -> Result<()> {
        self.refill()?;
        if self.buffer[self.at] != byte {
            return Err(self.unexpected(wanted));
        }
        self.at += 1;
        Ok(())
    }

    #[inline]
    fn refill(&mut self) -> Result<()> {
        if self.end - self.at < WINDOW && !self.drained { self.read_more() } else { Ok(()) }
    }

    #[cold]
    fn read_more(&mut self) -> Result<()> {
        self.buffer.copy_within(self.at..self.end, 0);
        (self.at, self.end) = (0, self.end - self.at);
        while self.end < WINDOW && !self.drained {
            match self.source.read(&mut self.buffer[self.end..BUFFER]) {
                Ok(0) => self.drained = true,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                read => self.end += read.cannot("read the input")?,
            }
        }
        self.buffer[self.end..][..WINDOW].fill(0);
        Ok(())
    }

    fn token(&self) -> &[u8] {
        let ahead = &self.buffer[self.at..self.end.min(self.at + WINDOW)];
        ahead.split(|&byte| is_whitespace(byte)).next().unwrap_or_default()
    }

    #[cold]
    fn bad_number(&self, name: &dyn Display, range: RangeInclusive<u64>) -> Error {
        let token = self.token();
        let digits = token.strip_prefix(b"-").unwrap_or(token);
        if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
            return self.unexpected(name);
        }
        let remedy = match (*range.start(), *range.end()) {
            _ if token.len() > 1 && token[0] == b'0' => "write it without leading zeros".to_owned(),
            (least, most) if least == most => format!("it must be {least}"),
            (least, most) => format!("it must be from {least} to {most}"),
        };
        self.refuse(format!("{name} cannot be {}", shorten(&escape(token), 24))).remedy(remedy)
    }

    #[cold]
    fn unexpected(&self, wanted: impl Display) -> Error {
        const SPACING: &str = "put one space between numbers and one LF after each line";
        let (found, remedy) = match self.buffer[self.at] {
            _ if self.at == self.end => ("the end of the input".to_owned(), self.layout),
            b'\n' => ("the end of the line".to_owned(), self.layout),
            b' ' => ("a space".to_owned(), SPACING),
            byte if is_whitespace(byte) => (format!("`{}`", escape([byte])), SPACING),
            _ => (format!("`{}`", shorten(&escape(self.token()), 24)), self.layout),
        };
        self.refuse(format!("expected {wanted}, found {found}")).remedy(remedy)
    }
}

/// The name of an array's element, such as `T[3]`.
#[derive(Clone, Copy)]
pub(super) struct Item<'a>(pub &'a str, pub u64);

impl Display for Item<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}[{}]", self.0, self.1)
    }
}

fn is_whitespace(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// The value and the count of up to 24 digits that start `window`, read eight at a time. A value
/// that does not fit is `u64::MAX`.
#[inline]
fn leading_number(window: &[u8; WINDOW]) -> (u64, usize) {
    const EACH: u64 = 0x0101_0101_0101_0101;
    const POWERS: [u64; 9] =
        [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
    let (mut value, mut length) = (0_u64, 0);
    for &bytes in &window.as_chunks().0[..3] {
        let word = u64::from_le_bytes(bytes) ^ (EACH * u64::from(b'0'));
        // A digit is now a byte below 10. A carry can only spoil the bytes after a non-digit.
        let others = (word | word.wrapping_add(EACH * 0x76)) & (EACH * 0x80);
        let count = others.trailing_zeros() / 8;
        let digits = word.unbounded_shl(64 - 8 * count);
        let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
        let eight = (fours & 0xffff) * 10_000 + (fours >> 32);
        value = value.saturating_mul(POWERS[count as usize]).saturating_add(eight);
        length += count as usize;
        if count < 8 {
            break;
        }
    }
    (value, length)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    /// Gives one byte at a time, as a slow pipe may.
    struct ByteByByte<'a>(&'a [u8]);

    impl Read for ByteByByte<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            Read::take(&mut self.0, 1).read(buffer)
        }
    }

    fn pair(mut scanner: Scanner) -> Result<Vec<u64>, String> {
        let row = scanner.row("a", 0..2, 0..=99);
        row.and_then(|row| scanner.end_input().map(|()| row)).map_err(|error| error.to_string())
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn digits_are_read_as_the_standard_library_reads_them(
            digits in prop::collection::vec(b'0'..=b'9', 0..24),
            mut window: [u8; WINDOW],
        ) {
            window[..digits.len()].copy_from_slice(&digits);
            let length = window[..24].iter().take_while(|byte| byte.is_ascii_digit()).count();
            let text = format!("0{}", str::from_utf8(&window[..length]).unwrap());
            prop_assert_eq!(leading_number(&window), (text.parse().unwrap_or(u64::MAX), length));
        }
    }

    #[test]
    fn only_the_lenient_scanner_takes_loose_layout() {
        assert_eq!(pair(Scanner::strict(b"1 20\n", "")), Ok(vec![1, 20]));
        let loose: [&[u8]; 9] = [
            b"1 20",
            b"1 20\r\n",
            b"1  20\n",
            b" 1 20\n",
            b"1\t20 \n",
            b"1 20\n\n",
            b"01 20\n",
            b"\xef\xbb\xbf1 20\n",
            b"\xff\xfe1\0\n\x002\x000\0",
        ];
        for input in loose {
            assert_eq!(pair(Scanner::lenient(&mut ByteByByte(input), "")), Ok(vec![1, 20]));
            assert!(pair(Scanner::strict(input, "")).is_err(), "{input:?}");
        }
    }

    #[test]
    fn a_refusal_names_the_line_the_number_and_the_remedy() {
        let cases = [
            ("1\n\n100", "line 3: a[1] cannot be 100\n  help: it must be from 0 to 99"),
            ("-1 2", "line 1: a[0] cannot be -1\n  help: it must be from 0 to 99"),
            ("18446744073709551617 2", "line 1: a[0] cannot be 18446744073709551617"),
            ("1", "line 1: expected a[1], found the end of the input\n  help: two numbers"),
            ("1 2.5", "line 1: expected a[1], found `2.5`"),
            ("1 2\0", "line 1: expected a[1], found `2\\x00`"),
            ("1 2\n3", "line 2: expected the end of the input, found `3`"),
        ];
        for (input, message) in cases {
            let error = pair(Scanner::lenient(&mut input.as_bytes(), "two numbers")).unwrap_err();
            assert!(error.starts_with(message), "{error}");
        }
    }
}
