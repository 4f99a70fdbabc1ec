//! Changes cells of a table and adds to it, while every other byte of its file stays as it is.

use std::collections::BTreeMap;

use encoding_rs::{Encoding, UTF_8, UTF_16LE};

use super::formula::inert_for_reading_back;
use super::text::{BYTE_ORDER_MARK, Text, is_utf16};
use super::{Row, Table};
use crate::base::error::{Error, Result};

/// New texts by their column.
type Changes = BTreeMap<usize, String>;

/// A table with changes that are yet to be saved. Rows are given by their index in [`Table::rows`],
/// and those that were added come after them.
pub(crate) struct Editor {
    table: Table,
    text: Text,
    headings: Changes,
    changes: BTreeMap<usize, Changes>,
    rows: usize,
    width: usize,
}

impl Table {
    pub(crate) fn edit(mut self) -> Result<Editor> {
        let text = self.text.take().ok_or_else(|| {
            Error::new("this is a workbook, and gavel can change only text")
                .remedy("save it as CSV")
        })?;
        Ok(Editor {
            rows: self.rows.len(),
            width: self.width(),
            table: self,
            text,
            headings: Changes::new(),
            changes: BTreeMap::new(),
        })
    }
}

impl Editor {
    /// The table as it was read.
    pub(crate) fn table(&self) -> &Table {
        &self.table
    }

    pub(crate) fn row_count(&self) -> usize {
        self.rows
    }

    pub(crate) fn get(&self, row: usize, column: usize) -> &str {
        match self.changes.get(&row).and_then(|changes| changes.get(&column)) {
            Some(text) => text,
            None => self.table.rows.get(row).map_or("", |row| row.get(column)),
        }
    }

    pub(crate) fn set(&mut self, row: usize, column: usize, text: &str) {
        self.changes.entry(row).or_default().insert(column, text.trim().to_owned());
    }

    /// Adds an empty row at the end, and gives its index.
    pub(crate) fn add_row(&mut self) -> usize {
        self.rows += 1;
        self.rows - 1
    }

    /// Adds a column beyond every cell, even one that has slipped out of its row. Gives its index.
    pub(crate) fn add_column(&mut self, heading: &str) -> usize {
        let column = self.table.rows.iter().map(|row| row.cells.len()).fold(self.width, usize::max);
        self.headings.insert(column, heading.to_owned());
        self.width = column + 1;
        column
    }

    /// The file with the changes. It keeps its encoding, unless the new text cannot safely be written
    /// in that. Then it becomes UTF-8 with a byte-order mark, which spreadsheets recognise.
    pub(crate) fn bytes(&self) -> Vec<u8> {
        let encoding = self.text.working_encoding();
        let mut texts = self.changes.values().flat_map(BTreeMap::values);
        let fits =
            |text: &String| text.is_ascii() || !self.text.is_guessed && !encoding.encode(text).2;
        if !texts.all(fits) {
            return [BYTE_ORDER_MARK.as_bytes(), &self.written_in(UTF_8)].concat();
        }
        let bytes = self.written_in(encoding);
        if !is_utf16(self.text.encoding) {
            return bytes;
        }
        let to_bytes =
            if self.text.encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        String::from_utf8_lossy(&bytes).encode_utf16().flat_map(to_bytes).collect()
    }

    fn written_in(&self, encoding: &'static Encoding) -> Vec<u8> {
        let Self { table, text, .. } = self;
        let unchanged = Changes::new();
        let changes_of = |row| self.changes.get(&row).unwrap_or(&unchanged);
        // Rows are filled up only if a column was added. Otherwise a short one is left as it is.
        let least_width = if self.headings.is_empty() { 0 } else { self.width };
        let mut writer =
            Writer { text, encoding, separator: table.separator, bytes: Vec::new(), copied: 0 };
        writer.old_row(&table.header, &self.headings, least_width);
        for (index, row) in table.rows.iter().enumerate() {
            writer.old_row(row, changes_of(index), least_width);
        }
        writer.copy_up_to(text.bytes.len());

        let after_header = table.header.cells.last().map_or(0, |cell| cell.span.end);
        let line_end: &[u8] = match text.bytes[after_header..] {
            [b'\r', b'\n', ..] => b"\r\n",
            [b'\r', ..] => b"\r",
            _ => b"\n",
        };
        for row in table.rows.len()..self.rows {
            if !matches!(writer.bytes.last(), Some(b'\r' | b'\n')) {
                writer.bytes.extend(line_end);
            }
            writer.new_cells(0..self.width, changes_of(row));
            writer.bytes.extend(line_end);
        }
        writer.bytes
    }
}

struct Writer<'a> {
    text: &'a Text,
    encoding: &'static Encoding,
    separator: u8,
    bytes: Vec<u8>,
    /// How much of the old text has been copied or replaced.
    copied: usize,
}

impl Writer<'_> {
    fn copy_up_to(&mut self, end: usize) {
        let old = &self.text.bytes[self.copied..end];
        match self.text.working_encoding() {
            same if same == self.encoding => self.bytes.extend_from_slice(old),
            legacy => self.bytes.extend(legacy.decode_without_bom_handling(old).0.bytes()),
        }
        self.copied = end;
    }

    fn old_row(&mut self, row: &Row, changes: &Changes, least_width: usize) {
        for (&column, text) in changes.range(..row.cells.len()) {
            let span = row.cells[column].span.clone();
            self.copy_up_to(span.start);
            self.cell(text, self.text.bytes[span.clone()].starts_with(b"\""));
            self.copied = span.end;
        }
        let width = changes.keys().last().map_or(0, |last| last + 1).max(least_width);
        if let Some(last) = row.cells.last().filter(|_| width > row.cells.len()) {
            self.copy_up_to(last.span.end);
            self.new_cells(row.cells.len()..width, changes);
        }
    }

    fn new_cells(&mut self, columns: std::ops::Range<usize>, changes: &Changes) {
        for column in columns {
            if column > 0 {
                self.bytes.push(self.separator);
            }
            self.cell(changes.get(&column).map_or("", String::as_str), false);
        }
    }

    fn cell(&mut self, text: &str, was_quoted: bool) {
        // A spreadsheet is meant to take `-2.5` for a number.
        let is_number = text.replace(',', ".").parse::<f64>().is_ok_and(f64::is_finite);
        let mut text =
            if is_number { text.to_owned() } else { inert_for_reading_back(text, self.separator) };
        if was_quoted || text.contains([self.separator.into(), '"', '\r', '\n']) {
            text = format!("\"{}\"", text.replace('"', "\"\""));
        }
        self.bytes.extend_from_slice(&self.encoding.encode(&text).0);
    }
}

#[cfg(test)]
mod tests {
    use encoding_rs::{SHIFT_JIS, WINDOWS_1251};

    use super::*;
    use crate::sheet::{Decoding, Header};

    fn editor(file: &[u8], encoding: Option<&'static Encoding>) -> Editor {
        let decoding = Decoding { encoding, known_names: &Vec::new };
        Table::read("a.csv", file, Header::Fullest, decoding).unwrap().edit().unwrap()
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
            let mut editor = editor(file, None);
            for row in 0..editor.row_count() {
                editor.set(row, 1, "1,5");
            }
            assert_eq!(editor.bytes(), expected, "{}", file.escape_ascii());
        }
    }

    #[test]
    fn a_new_row_and_column_follow_the_files_own_ways() {
        let mut editor = editor(b"Title\r\n\"a\" ; b\r\nx", None);
        let column = editor.add_column("c");
        let row = editor.add_row();
        editor.set(row, 0, "=\"1\"");
        editor.set(row, column, "-2");
        assert_eq!(editor.bytes(), b"Title\r\n\"a\" ; b;c\r\nx;;\r\n\" =\"\"1\"\"\";;-2\r\n");
    }

    #[test]
    fn a_code_page_is_kept_unless_it_cannot_hold_the_new_text() {
        let file = WINDOWS_1251.encode("a,b\nИван,\n").0;
        let with = |text| {
            let mut editor = editor(&file, Some(WINDOWS_1251));
            editor.set(0, 1, text);
            editor.bytes()
        };
        assert_eq!(with("Пётр"), *WINDOWS_1251.encode("a,b\nИван,Пётр\n").0);
        assert_eq!(with("李"), "\u{feff}a,b\nИван,李\n".as_bytes());
    }

    #[test]
    fn a_bar_inside_a_character_separates_nothing() {
        let file = SHIFT_JIS.encode("a|b\nポ|x\n").0;
        assert_eq!(file.iter().filter(|&&byte| byte == b'|').count(), 3);
        let editor = editor(&file, Some(SHIFT_JIS));
        assert_eq!([editor.get(0, 0), editor.get(0, 1)], ["ポ", "x"]);
    }
}
