//! An input as lines of tokens, and guesses at which numbers say how much follows.
//!
//! Nothing here knows the problem. A wrong guess gives an input that the validators reject.

use std::ops::Range;

/// Counts are looked for in this many lines, of at most this many tokens.
const LINES_WITH_COUNTS: usize = 12;
const TOKENS_BESIDE_A_COUNT: usize = 8;

/// Every space and line break parts two tokens, so the text comes back byte for byte.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Table {
    pub lines: Vec<Vec<String>>,
    ends_in_line_break: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Place {
    pub line: usize,
    pub column: usize,
}

/// A number, and what it may be the count of.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Count {
    pub place: Place,
    pub items: usize,
    /// The lines that have a token, or a letter, for each item.
    pub rows: Vec<usize>,
    /// Lines that come for each item in turn; or for each but the first, as the edges of a tree do.
    pub block: Range<usize>,
}

impl Table {
    pub(super) fn parse(input: &[u8]) -> Option<Self> {
        let text = str::from_utf8(input).ok()?;
        let body = text.strip_suffix('\n');
        let tokens = |line: &str| line.split(' ').map(str::to_owned).collect();
        let lines = body.unwrap_or(text).split('\n').map(tokens).collect();
        Some(Self { lines, ends_in_line_break: body.is_some() })
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let lines: Vec<_> = self.lines.iter().map(|line| line.join(" ")).collect();
        let end = if self.ends_in_line_break { "\n" } else { "" };
        (lines.join("\n") + end).into_bytes()
    }

    pub(super) fn token(&self, place: Place) -> &str {
        &self.lines[place.line][place.column]
    }

    pub(super) fn number(&self, place: Place) -> Option<i128> {
        self.token(place).parse::<i64>().ok().map(i128::from)
    }

    pub(super) fn set(&mut self, place: Place, token: impl ToString) {
        self.lines[place.line][place.column] = token.to_string();
    }

    /// The places of the tokens in these lines.
    pub(super) fn places(&self, lines: Range<usize>) -> impl Iterator<Item = Place> {
        lines.flat_map(|line| (0..self.lines[line].len()).map(move |column| Place { line, column }))
    }

    pub(super) fn all_places(&self) -> impl Iterator<Item = Place> {
        self.places(0..self.lines.len())
    }

    /// Every reading of a number as a count. Of one number's, the one that explains most is first.
    pub(super) fn counts(&self) -> Vec<Count> {
        let short =
            (0..self.lines.len()).filter(|&line| self.lines[line].len() <= TOKENS_BESIDE_A_COUNT);
        // A count of queries comes after a long block, where the lines change their length.
        let begins_a_part =
            |&line: &usize| line < 3 || self.lines[line].len() != self.lines[line - 1].len();
        let mut counts = Vec::new();
        for line in short.filter(begins_a_part).take(LINES_WITH_COUNTS) {
            for place in self.places(line..line + 1) {
                if let Ok(items @ 1..) = self.token(place).parse() {
                    self.add_readings(place, items, &mut counts);
                }
            }
        }
        counts
    }

    fn add_readings(&self, place: Place, items: usize, counts: &mut Vec<Count>) {
        let later = place.line + 1..self.lines.len();
        let rows: Vec<_> = later.filter(|&line| self.width(line, items) == items).collect();
        let mut choices_of_rows = vec![rows.clone()];
        if rows.len() > 1 {
            choices_of_rows.push(rows[..1].to_vec());
        }
        if !rows.is_empty() {
            choices_of_rows.push(Vec::new());
        }
        let blocks = self.blocks(place, items);
        for rows in choices_of_rows {
            for block in blocks.iter().cloned().chain([Range::default()]) {
                if !rows.is_empty() || block != Range::default() {
                    counts.push(Count { place, items, rows: rows.clone(), block });
                }
            }
        }
    }

    /// The runs of lines after `place` that could hold `items` things.
    fn blocks(&self, place: Place, items: usize) -> Vec<Range<usize>> {
        let first = place.line + 1;
        let end = self.lines.len();
        let mut blocks = Vec::new();
        for length in [items, items - 1] {
            for start in (first..first + 4).chain(end.checked_sub(length)) {
                let block = start..start.saturating_add(length);
                let Some(lines) = self.lines.get(block.clone()) else { continue };
                let is_even = lines.iter().all(|line| line.len() == lines[0].len());
                // Lines of any length will do if they are all that is left.
                let fits = is_even || block.end == end && start == first;
                if length > 0 && start >= first && fits && !blocks.contains(&block) {
                    blocks.push(block);
                }
            }
        }
        // Several cases in one input, each of as many lines.
        if place.line == 0 && end - first > items && (end - first).is_multiple_of(items) {
            blocks.push(first..end);
        }
        blocks
    }

    /// How many things `line` has, if it should have `items`: its tokens, or the letters of its word.
    fn width(&self, line: usize, items: usize) -> usize {
        match &self.lines[line][..] {
            [word] if items > 1 && word.is_ascii() => word.len(),
            tokens => tokens.len(),
        }
    }

    /// A copy in which `count` has these of its items, in this order. One may come many times.
    pub(super) fn with_items(&self, count: &Count, items: &[usize]) -> Self {
        let mut table = self.clone();
        table.set(count.place, items.len());
        for &row in &count.rows {
            table.lines[row] = match &self.lines[row][..] {
                // An empty line has one token, as it does when it is parsed.
                _ if items.is_empty() => vec![String::new()],
                [word] if count.items > 1 || word.len() == 1 && word.parse::<u8>().is_err() => {
                    vec![items.iter().map(|&item| char::from(word.as_bytes()[item])).collect()]
                }
                tokens => items.iter().map(|&item| tokens[item].clone()).collect(),
            };
        }
        let block = &table.lines[count.block.clone()];
        let lines: Vec<_> = if block.is_empty() {
            Vec::new()
        } else if block.len() < count.items {
            let line_of = |&item: &usize| block[item.saturating_sub(1)].clone();
            items.iter().skip(1).map(line_of).collect()
        } else {
            let each = block.len() / count.items;
            items.iter().flat_map(|&item| block[item * each..][..each].iter().cloned()).collect()
        };
        table.lines.splice(count.block.clone(), lines);
        table
    }

    /// About how many tokens and letters there would be, if `count` had so many `items`.
    pub(super) fn size_with(&self, count: &Count, items: usize) -> usize {
        let times = |size: usize| size.saturating_mul(items).div_ceil(count.items);
        let mut size = 0_usize;
        for (index, line) in self.lines.iter().enumerate() {
            let letters: usize = line.iter().map(String::len).sum();
            let mut length = line.len().max(letters / 8);
            if count.rows.binary_search(&index).is_ok() {
                length = times(length).max(items);
            }
            size = size.saturating_add(if count.block.contains(&index) {
                times(length)
            } else {
                length
            });
        }
        size.max(items)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    /// Whether some reading of a number gives `resized` with these `items`.
    fn can_give(text: &str, items: &[usize], resized: &str) -> bool {
        let table = Table::parse(text.as_bytes()).unwrap();
        let mut counts = table.counts();
        counts.retain(|count| items.iter().all(|&item| item < count.items));
        counts.iter().any(|count| table.with_items(count, items).to_bytes() == resized.as_bytes())
    }

    #[test]
    fn a_count_takes_its_rows_words_and_lines_along() {
        assert!(can_give("3 9\n5 6 7\n", &[0, 2], "2 9\n5 7\n"));
        assert!(can_give("3\nabc\n", &[2, 2, 0, 1], "4\nccab\n"));
        assert!(can_give("2\n#.\n.#\n", &[0, 1, 1], "3\n#..\n.##\n.##\n"));
        assert!(can_give("3\n7 8 9\n1 2\n2 3\n", &[0, 1], "2\n7 8\n1 2\n"));
        assert!(can_give("2\n1\n5\n2\n6 7\n", &[1], "1\n2\n6 7\n"));
        assert!(can_give("1\n5 5\n2\n8\n9\n", &[1], "1\n5 5\n1\n9\n"));
    }

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn any_text_comes_back_and_any_count_can_be_resized(text in text()) {
            let table = Table::parse(text.as_bytes()).unwrap();
            prop_assert_eq!(table.to_bytes(), text.as_bytes());
            for count in table.counts() {
                prop_assert!(table.size_with(&count, 1 << 40) >= 1 << 40);
                let emptied = table.with_items(&count, &[]);
                prop_assert!(emptied.lines.iter().all(|line| !line.is_empty()));
                let resized = table.with_items(&count, &[count.items - 1, 0, 0]);
                prop_assert_eq!(resized.token(count.place), "3");
            }
        }
    }

    fn text() -> impl Strategy<Value = String> {
        let pieces = proptest::sample::select(&["1", "2", "3", " ", "\n", "\n", "a", "é"][..]);
        prop::collection::vec(pieces, 0..16).prop_map(|pieces| pieces.concat())
    }
}
