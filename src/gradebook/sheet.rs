//! Separated text whose cells can be changed while every other byte stays.
//!
//! The csv crate does not say where a cell lies, and its writer would choose the quotes anew.

use std::ops::Range;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::base::error::{Error, Result};
use crate::sheet::is_workbook;

/// How far down the header may stand.
const PREAMBLE: usize = 20;

pub(super) struct Sheet {
    /// The file, or its text as UTF-8 if it is UTF-16. No code page has a separator, a quote or a
    /// line end inside one of its characters, so all are cut up as bytes.
    bytes: Vec<u8>,
    encoding: &'static Encoding,
    pub separator: u8,
    pub header: Line,
    /// Those below the header that are not blank.
    pub lines: Vec<Line>,
}

pub(super) struct Line {
    /// Counted from 1, as a spreadsheet does.
    pub number: usize,
    /// Never empty.
    cells: Vec<Cell>,
}

struct Cell {
    /// With its quotes.
    span: Range<usize>,
    text: String,
}

/// A new text for one cell. It holds no quote and no line end.
pub(super) struct Change<'a> {
    pub line: &'a Line,
    pub column: usize,
    pub text: String,
}

impl Line {
    /// Trimmed; empty if the line is too short.
    pub(super) fn get(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| &*cell.text)
    }

    fn filled(&self) -> usize {
        self.texts().filter(|text| !text.is_empty()).count()
    }
}

impl Sheet {
    pub(super) fn read(file: &[u8]) -> Result<Self> {
        if is_workbook(file) {
            let error = Error::new("this is a workbook, and only text can be filled in");
            return Err(error.remedy("download the gradebook as CSV"));
        }
        let encoding = encoding_of(file);
        let bytes = match is_utf16(encoding) {
            true => encoding
                .decode_without_bom_handling_and_without_replacement(file)
                .ok_or_else(|| Error::new("its UTF-16 is damaged").remedy("download it again"))?
                .into_owned()
                .into_bytes(),
            false => file.to_vec(),
        };
        let splits = b"\t;,".map(|separator| Split::of(Scanner::new(&bytes, encoding, separator)));
        let best = splits.into_iter().max_by_key(|split| (split.even_lines, split.headings));
        let Split { separator, header_index, headings, .. } = best.unwrap_or_default();
        let scanner = Scanner::new(&bytes, encoding, separator);
        let mut lines = scanner.skip(header_index).collect::<Result<Vec<_>>>()?;
        lines.retain(|line| line.filled() > 0);
        if headings < 2 || lines.len() < 2 {
            let error = Error::new("this is no table with a header and a row for each student");
            return Err(error.remedy("give the gradebook as the course system exports it"));
        }
        let header = lines.remove(0);
        let is_too_long =
            |line: &&Line| line.texts().skip(header.cells.len()).any(|it| !it.is_empty());
        if let Some(line) = lines.iter().find(is_too_long) {
            let error = Error::new("this row has more cells than the header").at_line(line.number);
            return Err(error.remedy("put quotes around a cell that holds the separator"));
        }
        Ok(Self { bytes, encoding, separator, header, lines })
    }

    pub(super) fn width(&self) -> usize {
        self.header.cells.len()
    }

    /// The file with these changes, of which there is at most one for each line, in their order.
    pub(super) fn with(&self, changes: &[Change]) -> Vec<u8> {
        let mut changed = Vec::with_capacity(self.bytes.len());
        let mut copied = 0;
        for Change { line, column, text } in changes {
            let cell = &line.cells[(*column).min(line.cells.len() - 1)];
            let missing = (column + 1).saturating_sub(line.cells.len());
            let start = if missing > 0 { cell.span.end } else { cell.span.start };
            changed.extend(&self.bytes[copied..start]);
            changed.extend(std::iter::repeat_n(self.separator, missing));
            let was_quoted = self.bytes[cell.span.clone()].starts_with(b"\"");
            match was_quoted || text.as_bytes().contains(&self.separator) {
                true => changed.extend(format!("\"{text}\"").bytes()),
                false => changed.extend(text.bytes()),
            }
            copied = cell.span.end;
        }
        changed.extend(&self.bytes[copied..]);
        if !is_utf16(self.encoding) {
            return changed;
        }
        let to_bytes = if self.encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        String::from_utf8_lossy(&changed).encode_utf16().flat_map(to_bytes).collect()
    }
}

/// What one separator makes of the first lines.
#[derive(Default)]
struct Split {
    separator: u8,
    header_index: usize,
    headings: usize,
    /// How many lines have as many cells as the header.
    even_lines: usize,
}

impl Split {
    fn of(scanner: Scanner) -> Self {
        let mut split = Self { separator: scanner.separator, ..Self::default() };
        let lines: Vec<_> = scanner.take(PREAMBLE).map_while(Result::ok).collect();
        // The header has a text in every column, so no line above it has as many.
        for (index, line) in lines.iter().enumerate() {
            if line.filled() > split.headings.max(1) {
                split.header_index = index;
                split.headings = line.filled();
                split.even_lines =
                    lines.iter().filter(|it| it.cells.len() == line.cells.len()).count();
            }
        }
        split
    }
}

/// Any other code page is taken for Windows-1252, which can only misspell names.
fn encoding_of(file: &[u8]) -> &'static Encoding {
    match (Encoding::for_bom(file), file) {
        (Some((marked, _)), _) => marked,
        (None, [0, 1..=255, ..]) => UTF_16BE,
        (None, [1..=255, 0, ..]) => UTF_16LE,
        _ if str::from_utf8(file).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

fn is_utf16(encoding: &Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

struct Scanner<'a> {
    bytes: &'a [u8],
    encoding: &'static Encoding,
    separator: u8,
    at: usize,
    line: usize,
}

impl<'a> Scanner<'a> {
    fn new(bytes: &'a [u8], encoding: &'static Encoding, separator: u8) -> Self {
        let mark = "\u{feff}".as_bytes();
        let at = if bytes.starts_with(mark) { mark.len() } else { 0 };
        Self { bytes, encoding: encoding.output_encoding(), separator, at, line: 0 }
    }

    fn skip_over(&mut self, byte: u8) -> bool {
        let is_next = self.bytes.get(self.at) == Some(&byte);
        self.at += usize::from(is_next);
        is_next
    }

    fn cell(&mut self) -> Result<Cell> {
        let start = self.at;
        let mut text = Vec::new();
        let padding = self.bytes[start..].iter().take_while(|&&byte| byte == b' ').count();
        self.at += padding;
        let mut is_quoted = self.skip_over(b'"');
        while let Some(&byte) = self.bytes.get(self.at) {
            if !is_quoted && [self.separator, b'\r', b'\n'].contains(&byte) {
                break;
            }
            self.at += 1;
            // Inside quotes, two quotes stand for one.
            if is_quoted && byte == b'"' && !self.skip_over(b'"') {
                is_quoted = false;
            } else {
                text.push(byte);
            }
        }
        if is_quoted {
            let error = Error::new("a quote is never closed").at_line(self.line);
            return Err(error.remedy("close it, or download the gradebook again"));
        }
        let text = self.encoding.decode_without_bom_handling(&text).0.trim().to_owned();
        Ok(Cell { span: start..self.at, text })
    }

    fn line(&mut self) -> Result<Line> {
        self.line += 1;
        let mut cells = vec![self.cell()?];
        while self.skip_over(self.separator) {
            cells.push(self.cell()?);
        }
        self.skip_over(b'\r');
        self.skip_over(b'\n');
        Ok(Line { number: self.line, cells })
    }
}

impl Iterator for Scanner<'_> {
    type Item = Result<Line>;

    fn next(&mut self) -> Option<Self::Item> {
        (self.at < self.bytes.len()).then(|| self.line())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `file` with `1,5` in the second column of each row.
    fn filled(file: &[u8]) -> Vec<u8> {
        let sheet = Sheet::read(file).unwrap();
        let change = |line| Change { line, column: 1, text: "1,5".into() };
        sheet.with(&sheet.lines.iter().map(change).collect::<Vec<_>>())
    }

    #[test]
    fn only_the_changed_cells_differ() {
        let cases: [(&[u8], &[u8]); 4] = [
            (
                b"\xef\xbb\xbfa,b\r\n\"x\"\"\n,\",7\r\n\r\n",
                b"\xef\xbb\xbfa,b\r\n\"x\"\"\n,\",\"1,5\"\r\n\r\n",
            ),
            (b"sep=;\na;b;c\n\xe9;\"\";z\ny", b"sep=;\na;b;c\n\xe9;\"1,5\";z\ny;1,5"),
            (b"a\tb\rx\t\r", b"a\tb\rx\t1,5\r"),
            (b"\xff\xfea\0;\0b\0\n\0\xe9\0;\0", b"\xff\xfea\0;\0b\0\n\0\xe9\0;\x001\0,\x005\0"),
        ];
        for (file, expected) in cases {
            assert_eq!(filled(file), expected, "{}", file.escape_ascii());
        }
    }
}
