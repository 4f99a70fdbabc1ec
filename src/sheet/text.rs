//! Separated text, cut up where it lies.
//!
//! The csv crate does not say where a cell is, and reads only what is like ASCII. An edit must know the
//! place of a cell to leave every other byte as it is.

use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE};

use super::formula::without_guards;
use super::{Cell, Decoding, Row};
use crate::base::error::{Error, Result};
use crate::base::text::code_page;

pub(super) const BYTE_ORDER_MARK: &str = "\u{feff}";

pub(super) struct Text {
    /// The file's own bytes, but that UTF-16 has become UTF-8.
    pub bytes: Vec<u8>,
    /// The encoding of the file.
    pub encoding: &'static Encoding,
    pub is_guessed: bool,
}

impl Text {
    pub(super) fn of(file: &[u8], decoding: Decoding) -> Result<Self> {
        let known = unicode_encoding(file).or(decoding.encoding);
        let encoding = known.unwrap_or_else(|| code_page::guess(file, &(decoding.known_names)()));
        let bytes = if is_utf16(encoding) {
            let text = encoding.decode_without_bom_handling_and_without_replacement(file);
            let damaged = || Error::new("its UTF-16 is damaged").remedy("save it again, as UTF-8");
            text.ok_or_else(damaged)?.into_owned().into_bytes()
        } else {
            file.to_vec()
        };
        Ok(Self { bytes, encoding, is_guessed: known.is_none() })
    }

    pub(super) fn doubt(&self) -> Option<String> {
        if self.is_guessed && self.encoding == UTF_8 {
            return Some("it is UTF-8 but for some bytes, which were read as \u{fffd}; correct them, or give --encoding".into());
        }
        let page = self.is_guessed.then(|| self.encoding.name())?;
        Some(format!(
            "it is not Unicode, and was read as {page}; if names look wrong, give --encoding"
        ))
    }

    /// The encoding of [`Text::bytes`].
    pub(super) fn working_encoding(&self) -> &'static Encoding {
        self.encoding.output_encoding()
    }

    pub(super) fn rows(&self, separator: u8) -> impl Iterator<Item = Result<Row>> {
        let has_mark = self.bytes.starts_with(BYTE_ORDER_MARK.as_bytes());
        let at = if has_mark { BYTE_ORDER_MARK.len() } else { 0 };
        let mut scanner = Scanner { text: self, separator, at, rows: 0, line: 1 };
        std::iter::from_fn(move || (scanner.at < self.bytes.len()).then(|| scanner.row()))
    }
}

/// The zero bytes of UTF-16 give it away even without a byte-order mark.
fn unicode_encoding(file: &[u8]) -> Option<&'static Encoding> {
    if let Some((marked, _)) = Encoding::for_bom(file) {
        return Some(marked);
    }
    let zeros = |from| file.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count();
    let even = zeros(0);
    let odd = zeros(1);
    if even.max(odd) * 16 > file.len() {
        Some(if even > odd { UTF_16BE } else { UTF_16LE })
    } else {
        str::from_utf8(file).is_ok().then_some(UTF_8)
    }
}

pub(super) fn is_utf16(encoding: &Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

struct Scanner<'a> {
    text: &'a Text,
    separator: u8,
    at: usize,
    /// How many rows have been begun.
    rows: usize,
    line: usize,
}

impl Scanner<'_> {
    fn row(&mut self) -> Result<Row> {
        self.rows += 1;
        let line = self.line;
        let mut cells = Vec::new();
        loop {
            cells.push(self.cell().ok_or_else(|| {
                Error::new("a quote is never closed").at_line(line).remedy("close it, or delete it")
            })?);
            if !self.skip_over(self.separator) {
                self.skip_line_end();
                return Ok(Row { number: self.rows, line, cells });
            }
        }
    }

    /// There is none if its quote is never closed.
    fn cell(&mut self) -> Option<Cell> {
        let start = self.at;
        while self.skip_over(b' ') {}
        let mut content = Vec::new();
        let mut is_quoted = self.skip_over(b'"');
        while let Some(&byte) = self.text.bytes.get(self.at) {
            if !is_quoted && [self.separator, b'\r', b'\n'].contains(&byte) {
                break;
            }
            if self.skip_line_end() {
                content.push(b'\n');
            } else if is_quoted && self.skip_over(b'"') {
                // Inside quotes, two quotes stand for one.
                is_quoted = self.skip_over(b'"');
                content.extend(is_quoted.then_some(b'"'));
            } else {
                let length = self.character_length(byte);
                content.extend_from_slice(&self.text.bytes[self.at..][..length]);
                self.at += length;
            }
        }
        let text = self.text.working_encoding().decode_without_bom_handling(&content).0;
        (!is_quoted).then(|| Cell { span: start..self.at, text: without_guards(text.trim()) })
    }

    /// In the code pages of East Asia, the second byte of a character may look like a vertical bar.
    fn character_length(&self, first: u8) -> usize {
        let encoding = self.text.working_encoding();
        let is_half_width = encoding == SHIFT_JIS && (0xa0..0xe0).contains(&first);
        let leads =
            first > 0x80 && !encoding.is_single_byte() && encoding != UTF_8 && !is_half_width;
        let has_second = self.text.bytes.get(self.at + 1).is_some_and(|&second| second >= 0x40);
        if leads && has_second { 2 } else { 1 }
    }

    fn skip_over(&mut self, byte: u8) -> bool {
        let is_next = self.text.bytes.get(self.at) == Some(&byte);
        self.at += usize::from(is_next);
        is_next
    }

    fn skip_line_end(&mut self) -> bool {
        let had_return = self.skip_over(b'\r');
        let is_line_end = self.skip_over(b'\n') || had_return;
        self.line += usize::from(is_line_end);
        is_line_end
    }
}
