//! A place in a stream, with enough of its surroundings kept to say where it is.

use std::io::{self, Read};

use super::token::{LONG_TOKEN, is_space, token_length};
use crate::base::text::escape;

/// Bytes ahead that are always at hand, unless the stream ends first.
pub(super) const LOOKAHEAD: usize = LONG_TOKEN;

/// Bytes behind that are kept, for the window.
pub(super) const HISTORY: usize = 512;

pub(super) const LEAST_BUFFER: usize = HISTORY + LOOKAHEAD;

/// The most bytes of a token that a message quotes.
const QUOTED: usize = 40;

/// A window has this many lines on each side of the place, of at most so many bytes.
const CONTEXT_LINES: usize = 2;
const LINE_BYTES: usize = 60;

pub(super) struct Cursor<'a> {
    source: &'a mut dyn Read,
    buffer: &'a mut [u8],
    at: usize,
    filled: usize,
    exhausted: bool,
    /// Where the buffer starts, if anybody will ask. Counting lines takes as long as comparing.
    start: Option<Position>,
}

#[derive(Clone, Copy, Default)]
struct Position {
    line_breaks: u64,
    /// The tokens that have begun on this line.
    tokens: u64,
    in_token: bool,
}

impl Position {
    fn after(mut self, mut bytes: &[u8]) -> Self {
        if let Some(last) = memchr::memrchr(b'\n', bytes) {
            let line_breaks = self.line_breaks + bytecount::count(bytes, b'\n') as u64;
            (self, bytes) = (Self { line_breaks, ..Self::default() }, &bytes[last + 1..]);
        }
        let Some((&first, &last)) = bytes.first().zip(bytes.last()) else { return self };
        // Summed in bytes, block by block, which the compiler turns into vector instructions.
        let blocks = bytes.chunks(256).zip(bytes[1..].chunks(256));
        let begun = |(a, b): (&[u8], &[u8])| {
            a.iter().zip(b).fold(0u8, |sum, (&a, &b)| sum + u8::from(is_space(a) & !is_space(b)))
        };
        self.tokens += u64::from(!self.in_token && !is_space(first))
            + blocks.map(begun).map(u64::from).sum::<u64>();
        Self { in_token: !is_space(last), ..self }
    }
}

impl<'a> Cursor<'a> {
    pub(super) fn new(source: &'a mut dyn Read, buffer: &'a mut [u8]) -> Self {
        assert!(buffer.len() >= LEAST_BUFFER);
        Self { source, buffer, at: 0, filled: 0, exhausted: false, start: None }
    }

    /// The same, keeping track of its [`Cursor::place`].
    pub(super) fn counting(self) -> Self {
        Self { start: Some(Position::default()), ..self }
    }

    /// What comes next: [`LOOKAHEAD`] bytes or more, or else all that is left.
    pub(super) fn ahead(&mut self) -> io::Result<&[u8]> {
        if self.filled - self.at < LOOKAHEAD && !self.exhausted {
            self.refill()?;
        }
        Ok(&self.buffer[self.at..self.filled])
    }

    fn refill(&mut self) -> io::Result<()> {
        let dropped = self.at.saturating_sub(HISTORY);
        self.start = self.start.map(|start| start.after(&self.buffer[..dropped]));
        self.buffer.copy_within(dropped..self.filled, 0);
        (self.at, self.filled) = (self.at - dropped, self.filled - dropped);
        while self.filled - self.at < LOOKAHEAD && !self.exhausted {
            let fresh = self.source.read(&mut self.buffer[self.filled..])?;
            self.filled += fresh;
            self.exhausted = fresh == 0;
        }
        Ok(())
    }

    pub(super) fn advance(&mut self, bytes: usize) {
        self.at += bytes;
    }

    pub(super) fn peek(&mut self) -> io::Result<Option<u8>> {
        Ok(self.ahead()?.first().copied())
    }

    pub(super) fn previous(&self) -> Option<u8> {
        self.buffer[..self.at].last().copied()
    }

    /// Whether the stream has had no bytes at all.
    pub(super) fn is_empty(&self) -> bool {
        self.filled == 0
    }

    pub(super) fn skip_while(&mut self, skipped: impl Fn(u8) -> bool) -> io::Result<()> {
        loop {
            match self.ahead()?.iter().take_while(|&&byte| skipped(byte)).count() {
                0 => return Ok(()),
                bytes => self.at += bytes,
            }
        }
    }

    /// The token that starts here, unless it is too long to hold.
    pub(super) fn short_token(&mut self) -> io::Result<Option<&[u8]>> {
        let ahead = self.ahead()?;
        let length = token_length(&ahead[..ahead.len().min(LOOKAHEAD)]);
        Ok((length < LOOKAHEAD).then(|| &ahead[..length]))
    }

    /// Moves to the end of this token, handing over its pieces.
    pub(super) fn pass_token(&mut self, mut take: impl FnMut(&[u8])) -> io::Result<()> {
        loop {
            let ahead = self.ahead()?;
            let length = token_length(ahead);
            if length == 0 {
                return Ok(());
            }
            take(&ahead[..length]);
            self.at += length;
        }
    }

    /// The line, and the number in it of the token that is here or comes next, both from 1. The stream
    /// is the continuation of `passed`, which ends between tokens.
    pub(super) fn place(&self, passed: &mut dyn Read) -> io::Result<(u64, u64)> {
        let (mut before, mut buffer) = (Position::default(), vec![0; 1 << 16]);
        while let length @ 1.. = passed.read(&mut buffer)? {
            before = before.after(&buffer[..length]);
        }
        let place = self.start.unwrap_or_default().after(&self.buffer[..self.at]);
        let tokens = place.tokens + if place.line_breaks == 0 { before.tokens } else { 0 };
        Ok((before.line_breaks + place.line_breaks + 1, tokens + u64::from(!place.in_token)))
    }

    /// The token around this place, for a message.
    pub(super) fn quote_token(&mut self) -> io::Result<String> {
        self.ahead()?;
        let (behind, ahead) = self.buffer[..self.filled].split_at(self.at);
        let start = behind.iter().rposition(|&byte| is_space(byte)).map_or(0, |space| space + 1);
        let token = &self.buffer[start..self.at + token_length(ahead)];
        Ok(format!("\"{}\"", excerpt(token, self.at - start, QUOTED)))
    }

    /// What comes next, for a message.
    pub(super) fn describe(&mut self) -> io::Result<String> {
        Ok(match self.peek()? {
            None => "the end of the output".into(),
            Some(b'\n') => "the end of the line".into(),
            Some(byte) if is_space(byte) => format!("\"{}\"", escape([byte])),
            Some(_) => self.quote_token()?,
        })
    }

    /// The escaped lines around this place, and how many come before its own. Unless `exact`, whitespace
    /// is evened out, so that only what counts shows as a difference.
    pub(super) fn window(&mut self, exact: bool) -> io::Result<(usize, Vec<String>)> {
        self.ahead()?;
        let seen =
            &self.buffer[self.at.saturating_sub(HISTORY)..self.filled.min(self.at + LOOKAHEAD)];
        let at = self.at.min(HISTORY);
        let is_cut = at == HISTORY;
        let here = memchr::memchr_iter(b'\n', &seen[..at]).count();
        let first = here.saturating_sub(CONTEXT_LINES).max(usize::from(is_cut)).min(here);
        let column =
            at - memchr::memrchr(b'\n', &seen[..at]).map_or(0, |line_break| line_break + 1);
        let lines = seen
            .split_inclusive(|&byte| byte == b'\n')
            .enumerate()
            .take(here + CONTEXT_LINES + 1)
            .skip(first);
        let show = |(index, line): (usize, &[u8])| {
            let line = line.strip_suffix(b"\n").unwrap_or(line);
            let focus = if index == here { column } else { 0 };
            if exact {
                excerpt(line, focus, LINE_BYTES)
            } else {
                excerpt(&even(line), even(&line[..focus]).len(), LINE_BYTES)
            }
        };
        Ok((here - first, lines.map(show).collect()))
    }
}

/// The tokens of `line`, one space apart.
fn even(line: &[u8]) -> Vec<u8> {
    line.split(|&byte| is_space(byte))
        .filter(|token| !token.is_empty())
        .collect::<Vec<_>>()
        .join(&b' ')
}

/// At most `room` bytes of `text`, around `focus`, escaped, with "…" where it was cut.
fn excerpt(text: &[u8], focus: usize, room: usize) -> String {
    let is_inside_character = |at: usize| text.get(at).is_some_and(|byte| byte & 0xc0 == 0x80);
    let align = |at: usize| (at..at + 3).find(|&at| !is_inside_character(at)).unwrap_or(at);
    let from = if focus < room * 3 / 4 || text.len() <= room { 0 } else { align(focus - room / 2) };
    let to = align(text.len().min(from + room));
    let mark = |cut: bool| if cut { "…" } else { "" };
    format!("{}{}{}", mark(from > 0), escape(&text[from..to]), mark(to < text.len()))
}
