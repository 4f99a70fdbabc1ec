//! Compares an output with the answer as both stream by, in constant memory.
//!
//! The plain comparer here takes one gap and one token at a time, and alone decides that an output is
//! wrong. Before it starts, [`identical`] passes what is the answer byte for byte; between its
//! steps, [`skim`] races over whatever clearly matches.

mod cursor;
mod identical;
mod number;
mod skim;
#[cfg(test)]
mod tests;
mod token;
pub(super) mod whole;

use std::fs::File;
use std::io::{self, Read};

use cursor::Cursor;
use identical::Split;
use number::LongNumber;
use token::{common_prefix, is_separator, is_space, same_text, same_token, token_length};

use crate::base::text;
use crate::problem::{CompareMode, Comparison, Dialect, Difference};

/// testlib passes over this at the start of an output.
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Where an output first goes wrong.
#[derive(Debug, PartialEq)]
pub(super) struct Mismatch {
    pub message: String,
    pub difference: Difference,
}

/// What an output should be.
pub(super) enum Answer<'a> {
    Stream(Box<dyn Read + 'a>),
    /// The answer is large and needs no decoding, so it is compared from its file.
    Large(File),
}

/// Unless `verbatim`, the answer may have been saved with CRLF, in a legacy code page or without its
/// last line break. Each of `buffers` must be at least [`cursor::LEAST_BUFFER`] long.
pub(super) fn compare(
    answer: Answer,
    output: &mut dyn Read,
    rules: Comparison,
    verbatim: bool,
    [first, second]: &mut [Vec<u8>; 2],
) -> io::Result<Option<Mismatch>> {
    let mut start = Vec::new();
    if rules.dialect == Dialect::Testlib {
        output.take(BYTE_ORDER_MARK.len() as u64).read_to_end(&mut start)?;
    }
    let output = &mut start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&start).chain(output);
    match answer {
        Answer::Stream(mut answer) => {
            let (answer, output) =
                (Cursor::new(&mut answer, first), Cursor::new(output, second).counting());
            Comparer { answer, output, passed: &mut io::empty(), rules, verbatim }.run(true)
        }
        Answer::Large(file) => {
            let Split { mut passed, mut answer, mut output } =
                identical::pass(&file, output, second)?;
            let (answer, output) =
                (Cursor::new(&mut answer, first), Cursor::new(&mut output, second).counting());
            Comparer { answer, output, passed: &mut passed, rules, verbatim }.run(true)
        }
    }
}

struct Comparer<'a> {
    answer: Cursor<'a>,
    output: Cursor<'a>,
    /// What came before both cursors. It is read only to say where a mismatch is.
    passed: &'a mut dyn Read,
    rules: Comparison,
    verbatim: bool,
}

impl Comparer<'_> {
    fn run(mut self, skimming: bool) -> io::Result<Option<Mismatch>> {
        loop {
            if skimming {
                let (expected, got) =
                    skim::skim(self.answer.ahead()?, self.output.ahead()?, &self.rules);
                self.answer.advance(expected);
                self.output.advance(got);
            }
            if let Some(fault) = self.gap()? {
                return self.mismatch(fault);
            }
            let fault = match (self.answer.ahead()?.is_empty(), self.output.ahead()?.is_empty()) {
                (true, true) => return Ok(None),
                (false, true) if self.output.is_empty() => {
                    Some(format!("expected {}, but there is no output", self.answer.quote_token()?))
                }
                (false, true) => {
                    Some(format!("expected {}, but the output ends", self.answer.quote_token()?))
                }
                (true, false) => Some(self.unexpected()?),
                (false, false) => self.token()?,
            };
            if let Some(fault) = fault {
                return self.mismatch(fault);
            }
        }
    }

    /// Passes the whitespace before the next tokens, or says what is wrong with it.
    fn gap(&mut self) -> io::Result<Option<String>> {
        match self.rules.mode {
            CompareMode::Lines => self.gap_by_lines(),
            CompareMode::Exact if self.rules.dialect == Dialect::Testlib => self.gap_as_fcmp(),
            CompareMode::Exact => self.gap_exactly(),
            // Tokens, since the modes of `whole` do not come here.
            _ => self.gap_by_tokens(),
        }
    }

    fn gap_by_tokens(&mut self) -> io::Result<Option<String>> {
        let dialect = self.rules.dialect;
        loop {
            self.answer.skip_while(|byte| is_separator(byte, dialect))?;
            self.output.skip_while(|byte| is_separator(byte, dialect))?;
            match (self.answer.peek()?, self.output.peek()?) {
                (Some(expected), Some(got)) if expected == got && is_space(got) => {
                    self.advance(1, 1)
                }
                (Some(byte), _) | (_, Some(byte)) if is_space(byte) => {
                    return self.unexpected().map(Some);
                }
                _ => return Ok(None),
            }
        }
    }

    fn gap_by_lines(&mut self) -> io::Result<Option<String>> {
        loop {
            let is_blank = |byte| is_space(byte) && byte != b'\n';
            self.answer.skip_while(is_blank)?;
            self.output.skip_while(is_blank)?;
            match (self.answer.peek()?, self.output.peek()?) {
                (Some(b'\n'), Some(b'\n')) => self.advance(1, 1),
                // Blank lines at the end do not count.
                (Some(b'\n'), None) => self.advance(1, 0),
                (None, Some(b'\n')) => self.advance(0, 1),
                (Some(b'\n'), _) | (_, Some(b'\n')) => return self.unexpected().map(Some),
                _ => return Ok(None),
            }
        }
    }

    fn gap_exactly(&mut self) -> io::Result<Option<String>> {
        loop {
            let ends_unbroken = self.answer.previous().is_some_and(|byte| byte != b'\n');
            match (self.answer.ahead()?, self.output.ahead()?) {
                ([expected, ..], [got, ..]) if expected == got && is_space(*got) => {
                    self.advance(1, 1)
                }
                ([b'\r', b'\n', ..], [b'\n', ..]) if !self.verbatim => self.advance(2, 1),
                ([], [b'\n']) if !self.verbatim && ends_unbroken => self.advance(0, 1),
                ([byte, ..], _) | (_, [byte, ..]) if is_space(*byte) => {
                    return self.unexpected().map(Some);
                }
                _ => return Ok(None),
            }
        }
    }

    /// A line may end in LF, CRLF or nothing, and any whitespace may follow the answer's last.
    fn gap_as_fcmp(&mut self) -> io::Result<Option<String>> {
        loop {
            let previous = self.answer.previous();
            let expected = self.answer.ahead()?;
            let got = self.output.ahead()?;
            // One empty line at the end of the answer does not count as a line.
            let is_past_last_line = previous.is_none_or(|byte| byte == b'\n')
                && line_end(expected) == Some(expected.len());
            if is_past_last_line {
                return self.gap_by_tokens();
            }
            match (expected, got, line_end(expected).zip(line_end(got))) {
                ([a, ..], [b, ..], _) if a == b && is_space(*a) => self.advance(1, 1),
                ([], _, Some(_)) => return self.gap_by_tokens(),
                (.., Some((a, b))) if previous != Some(b'\r') => self.advance(a, b),
                ([byte, ..], ..) | (_, [byte, ..], _) if is_space(*byte) => {
                    return self.unexpected().map(Some);
                }
                _ => return Ok(None),
            }
        }
    }

    /// Passes the next tokens, or says how they differ.
    fn token(&mut self) -> io::Result<Option<String>> {
        let (Some(expected), Some(got)) = (self.answer.short_token()?, self.output.short_token()?)
        else {
            return self.long_token();
        };
        if same_token(expected, got, &self.rules)
            || !self.verbatim && same_text(&text::clean(expected), got, &self.rules)
        {
            let lengths = (expected.len(), got.len());
            self.advance(lengths.0, lengths.1);
            return Ok(None);
        }
        // Of two long tokens, the part that differs is the one to show.
        let common = common_prefix(expected, got);
        self.advance(common, common);
        self.wrong_token().map(Some)
    }

    /// The same for tokens too long to hold: in step while they agree, then each as a number.
    fn long_token(&mut self) -> io::Result<Option<String>> {
        let mut number = self.rules.tolerance.map(|_| LongNumber::default());
        loop {
            let (expected, got) = (self.answer.ahead()?, self.output.ahead()?);
            let common = match self.rules.ignore_case {
                true => {
                    expected.iter().zip(got).take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count()
                }
                false => common_prefix(expected, got),
            };
            let common = token_length(&got[..common]);
            if common == 0 {
                break;
            }
            number.iter_mut().for_each(|number| number.push(&got[..common]));
            self.advance(common, common);
        }
        if self.answer.peek()?.is_none_or(is_space) && self.output.peek()?.is_none_or(is_space) {
            return Ok(None);
        }
        let fault = self.wrong_token()?;
        if let Some((mut expected, tolerance)) = number.zip(self.rules.tolerance) {
            let mut got = expected.clone();
            self.answer.pass_token(|piece| expected.push(piece))?;
            self.output.pass_token(|piece| got.push(piece))?;
            if expected.is_close_to(&got, tolerance, self.rules.dialect) {
                return Ok(None);
            }
        }
        Ok(Some(fault))
    }

    fn advance(&mut self, expected: usize, got: usize) {
        self.answer.advance(expected);
        self.output.advance(got);
    }

    fn unexpected(&mut self) -> io::Result<String> {
        Ok(format!("expected {}, got {}", self.answer.describe()?, self.output.describe()?))
    }

    fn wrong_token(&mut self) -> io::Result<String> {
        Ok(format!("expected {}, got {}", self.answer.quote_token()?, self.output.quote_token()?))
    }

    fn mismatch(mut self, fault: String) -> io::Result<Option<Mismatch>> {
        let exact = self.rules.mode == CompareMode::Exact;
        let (line, token) = self.output.place(self.passed)?;
        let ((_, expected), (before, got)) =
            (self.answer.window(exact)?, self.output.window(exact)?);
        let message = format!("line {line}, token {token}: {fault}");
        Ok(Some(Mismatch {
            message,
            difference: Difference { expected, got, got_from: line - before as u64 },
        }))
    }
}

/// The length of the end of a line, if `text` starts with one. The end of the text is one too.
fn line_end(text: &[u8]) -> Option<usize> {
    match text {
        [] => Some(0),
        [b'\n', ..] => Some(1),
        [b'\r', b'\n', ..] => Some(2),
        _ => None,
    }
}
