//! Columns that line up, with colours and wide characters in them.

use unicode_width::UnicodeWidthStr;

use super::style::{DIM, paint};

#[derive(Clone, Copy)]
pub(crate) enum Align {
    Left,
    Right,
}

pub(crate) const GAP: usize = 2;

/// Cells may be painted, and users' text in them must be escaped already.
pub(crate) struct Table {
    aligns: Vec<Align>,
    rows: Vec<Vec<String>>,
    /// The spaces between two columns.
    pub gap: usize,
}

impl Table {
    pub(crate) fn new<'a>(headings: impl IntoIterator<Item = (&'a str, Align)>) -> Self {
        let (headings, aligns) =
            headings.into_iter().map(|(text, align)| (paint(DIM, text), align)).unzip();
        Self { aligns, rows: vec![headings], gap: GAP }
    }

    /// A row may have fewer cells than there are columns.
    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().collect());
    }

    /// Every line starts with `indent` spaces and ends in a line break.
    pub(crate) fn render(&self, indent: usize) -> String {
        let widest = |column| {
            self.rows
                .iter()
                .filter_map(|row| row.get(column))
                .map(|cell: &String| width(cell))
                .max()
        };
        let widths: Vec<_> =
            (0..self.aligns.len()).map(|column| widest(column).unwrap_or(0)).collect();
        let mut text = String::new();
        for row in &self.rows {
            // Spaces are owed until something follows them, so no line ends in any.
            let mut owed = indent;
            for ((cell, align), column) in row.iter().zip(&self.aligns).zip(&widths) {
                let spare = column - width(cell);
                let before = if matches!(align, Align::Right) { spare } else { 0 };
                owed += before;
                if spare < *column {
                    text.extend(std::iter::repeat_n(' ', std::mem::take(&mut owed)));
                    text.push_str(cell);
                }
                owed += spare - before + self.gap;
            }
            text.push('\n');
        }
        text
    }
}

/// The columns that `cell` takes in a terminal.
pub(crate) fn width(cell: &str) -> usize {
    anstream::adapter::strip_str(cell).map(UnicodeWidthStr::width).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colours_and_wide_characters_do_not_shift_columns() {
        let mut table = Table::new([("name", Align::Left), ("n", Align::Right), ("", Align::Left)]);
        table.row([paint(DIM, "日本語"), "7".into()]);
        table.row(["".into(), "100".into(), "x".into()]);
        let text = anstream::adapter::strip_str(&table.render(1)).to_string();
        assert_eq!(text, " name      n\n 日本語    7\n         100  x\n");
    }
}
