//! Small random changes to an input. Many give one that is not valid, which the validators sort out.

use super::table::{Count, Place, Table};
use crate::base::error::Result;
use crate::builtin::Random;

/// The most tokens of an input that is grown: just over the common bound of 500,000.
const MOST_TOKENS: usize = 1 << 19;

/// Says whether the validators accept an input.
pub(super) type IsValid<'a> = &'a dyn Fn(&Table) -> Result<bool>;

pub(super) struct Changer<'a> {
    pub random: Random,
    /// Numbers that could be bounds of the problem, rising.
    pub bounds: &'a [i128],
    /// Numbers that the solutions mention.
    pub special: &'a [i128],
    pub is_valid: IsValid<'a>,
}

impl Changer<'_> {
    /// `table` with one change, if that leaves it valid.
    pub(super) fn change(&mut self, table: &Table) -> Result<Option<Table>> {
        let changed = match self.random.below(12) {
            0 | 1 => return self.push_to_a_bound(table),
            2..=4 => self.resize(table),
            5..=7 => self.refill(table),
            _ => self.replace_one(table),
        };
        match changed {
            Some(changed) if changed != *table && (self.is_valid)(&changed)? => Ok(Some(changed)),
            _ => Ok(None),
        }
    }

    /// `table` with as many items in one of its counts as the validators allow.
    pub(super) fn grow(&mut self, table: &Table) -> Result<Option<Table>> {
        let Some(count) = self.choose(&table.counts()).cloned() else { return Ok(None) };
        let seed = self.random.within(0..=u32::MAX.into());
        let fits = |&items: &usize| table.size_with(&count, items) <= MOST_TOKENS;
        let bounds = self.bounds.iter().filter_map(|&bound| usize::try_from(bound).ok());
        let sizes: Vec<_> = bounds.filter(|&items| items > count.items).filter(fits).collect();
        self.last_valid(&sizes, |&items| resized(table, &count, items, &mut Random::new(seed)))
    }

    /// Sets some numbers to the largest value that the validators allow, or to the least.
    fn push_to_a_bound(&mut self, table: &Table) -> Result<Option<Table>> {
        let mut places = self.some_places(table);
        places.retain(|&place| table.number(place).is_some());
        let Some(now) = places.first().and_then(|&place| table.number(place)) else {
            return Ok(None);
        };
        let mut values = self.bounds.to_vec();
        if self.random.below(4) == 0 {
            values =
                values.iter().rev().copied().chain(values.iter().map(|&value| -value)).collect();
            values.retain(|&value| value < now);
        } else {
            values.retain(|&value| value > now);
        }
        let step = self.random.pick(&[0, 0, 0, 1]);
        self.last_valid(&values, |&value| {
            let mut table = table.clone();
            for (index, &place) in places.iter().rev().enumerate() {
                table.set(place, value - value.signum() * step * index as i128);
            }
            table
        })
    }

    /// What `make` gives for the last of `values` that is valid, if those before it are valid too.
    fn last_valid<T>(&self, values: &[T], make: impl Fn(&T) -> Table) -> Result<Option<Table>> {
        let mut best = None;
        let mut open = 0..values.len();
        while !open.is_empty() {
            // The first is the cheapest to try, and most changes fail on it already.
            let middle = if best.is_none() { 0 } else { open.start.midpoint(open.end) };
            let table = make(&values[middle]);
            if (self.is_valid)(&table)? {
                best = Some(table);
                open.start = middle + 1;
            } else {
                open.end = middle;
            }
        }
        Ok(best)
    }

    fn resize(&mut self, table: &Table) -> Option<Table> {
        let count = self.choose(&table.counts())?.clone();
        let items = match self.random.below(6) {
            0 => self.random.below(3),
            1 => count.items - 1,
            2 => count.items + 1,
            3 => usize::try_from(*self.choose(self.special)?).ok()?,
            _ => 1 + self.random.below((2 * count.items).clamp(6, 40)),
        };
        (table.size_with(&count, items) <= MOST_TOKENS / 64)
            .then(|| resized(table, &count, items, &mut self.random))
    }

    fn replace_one(&mut self, table: &Table) -> Option<Table> {
        let place = self.some_place(table);
        let mut changed = table.clone();
        match table.number(place) {
            Some(number) if !is_word_of_digits(table.token(place)) => {
                changed.set(place, self.other_number(table, number));
            }
            _ if self.random.below(4) == 0 => {
                changed.set(place, table.token(self.some_place(table)));
            }
            _ => changed.set(place, self.other_word(table, table.token(place))?),
        }
        Some(changed)
    }

    fn other_number(&mut self, table: &Table, number: i128) -> i128 {
        let nudge = self.random.pick(&[0, 0, 0, -1, 1]);
        let up_to = |random: &mut Random, most: i128| {
            i128::from(random.within(0..=most.unsigned_abs().min(1 << 63) as u64))
        };
        match self.random.below(12) {
            0 => self.random.pick(&[0, 1, 2, -1]),
            1 => number + self.random.pick(&[-1, 1]),
            2 => self.random.pick(&[-number, number * 2, number / 2, number * 10]),
            3 => up_to(&mut self.random, 12),
            4 => up_to(&mut self.random, 2 * number),
            5 | 6 => table.number(self.some_place(table)).unwrap_or(1) + nudge,
            7 => self.choose(self.bounds).map_or(1, |&bound| bound) + nudge,
            8 => self.choose(self.bounds).map_or(1, |&bound| up_to(&mut self.random, bound)),
            _ => self.choose(self.special).map_or(0, |&special| special) + nudge,
        }
    }

    /// `word` with letters changed, dropped or repeated. New letters come from the input itself.
    fn other_word(&mut self, table: &Table, word: &str) -> Option<String> {
        let mut letters: Vec<char> = word.chars().collect();
        let at = self.random.below(letters.len().max(1));
        let own = *letters.get(at)?;
        let elsewhere: Vec<char> = table.token(self.some_place(table)).chars().collect();
        let next = char::from_u32(u32::from(own) + 1)?;
        let others = [*self.choose(&elsewhere)?, *self.choose(&letters)?, next];
        let other = self.random.pick(&others);
        match self.random.below(8) {
            0 => letters.fill(other),
            1 => letters.truncate(at + 1),
            2 => letters.insert(at, other),
            3 => self.random.shuffle(&mut letters),
            4 => drop(letters.remove(at)),
            5 => letters.extend(letters.clone().iter().rev()),
            _ => letters[at] = other,
        }
        Some(letters.into_iter().collect())
    }

    /// Gives a row, a column or the like other values, or another order.
    fn refill(&mut self, table: &Table) -> Option<Table> {
        let places = self.some_places(table);
        let mut tokens: Vec<String> =
            places.iter().map(|&place| table.token(place).into()).collect();
        let first = table.number(*places.first()?);
        match (self.random.below(8), first) {
            (0, _) => tokens.sort_by_key(|token| (token.parse::<i128>().ok(), token.clone())),
            (1, _) => tokens.reverse(),
            (2, _) => self.random.shuffle(&mut tokens),
            (3, _) => tokens = vec![self.choose(&tokens)?.clone(); tokens.len()],
            (4, Some(first)) => tokens.fill(self.other_number(table, first).to_string()),
            (_, Some(first)) => {
                let least = self.random.pick(&[0, 1, 1, first, -first]);
                let span = self.other_number(table, first).unsigned_abs().min(1 << 62) as u64;
                let span = self.random.pick(&[1, 2, 5, span, span]);
                for token in &mut tokens {
                    *token = (least + i128::from(self.random.within(0..=span))).to_string();
                }
            }
            (_, None) => {
                for token in &mut tokens {
                    *token = self.other_word(table, token)?;
                }
            }
        }
        let mut changed = table.clone();
        for (place, token) in places.into_iter().zip(tokens) {
            changed.set(place, token);
        }
        Some(changed)
    }

    /// Half the time one of the first lines, whose few numbers matter most.
    fn some_place(&mut self, table: &Table) -> Place {
        let lines = self.random.pick(&[2, usize::MAX]).min(table.lines.len());
        let line = self.random.below(lines);
        Place { line, column: self.random.below(table.lines[line].len()) }
    }

    /// Tokens that are likely to be of one kind.
    fn some_places(&mut self, table: &Table) -> Vec<Place> {
        let place = self.some_place(table);
        let width = table.lines[place.line].len();
        let is_below = |other: &Place| other.line > 0 && table.lines[other.line].len() == width;
        let all = table.all_places();
        match self.random.below(7) {
            0 | 1 => table.places(place.line..place.line + 1).collect(),
            2 => all.filter(|other| is_below(other) && other.column == place.column).collect(),
            3 => all.filter(is_below).collect(),
            4 => all.filter(|&other| table.token(other) == table.token(place)).collect(),
            5 => all.filter(|other| other.line > 0).collect(),
            _ => vec![place],
        }
    }

    fn choose<'t, T>(&mut self, things: &'t [T]) -> Option<&'t T> {
        things.get(self.random.below(things.len().max(1)))
    }
}

/// Such as a row of a grid of zeros and ones.
fn is_word_of_digits(token: &str) -> bool {
    token.len() > 1 && token.starts_with('0')
}

/// `table` with so many `items` in `count`: its own, in turn or at random, or one of them throughout.
fn resized(table: &Table, count: &Count, items: usize, random: &mut Random) -> Table {
    let one = random.below(count.items);
    let way = random.below(4);
    let item = |index| match way {
        0 => random.below(count.items),
        1 => one,
        _ => index % count.items,
    };
    let mut resized = table.with_items(count, &(0..items).map(item).collect::<Vec<_>>());
    // Where items must differ, or be the edges of a path, rising numbers are the likeliest to do.
    if way == 3 {
        let block_end = count.block.end + resized.lines.len() - table.lines.len();
        let mut number = |place: Place, number: usize| {
            if resized.number(place).is_some() {
                resized.set(place, number);
            }
        };
        if count.block.is_empty() {
            for &line in count.rows.iter().filter(|&&line| table.lines[line].len() == count.items) {
                for column in 0..items * usize::from(count.items > 1) {
                    number(Place { line, column }, column + 1);
                }
            }
        } else if count.rows.iter().all(|row| !count.block.contains(row)) {
            let narrowest = table.lines[count.block.clone()].iter().map(Vec::len).min();
            for line in count.block.start..block_end {
                for column in 0..narrowest.unwrap_or(0).min(2) {
                    number(Place { line, column }, line - count.block.start + column + 1);
                }
            }
        }
    }
    resized
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What changes lead to from `text`, where `is_valid` is given the numbers of each line.
    fn reached(text: &str, is_valid: impl Fn(&[Vec<i128>]) -> bool) -> Vec<String> {
        let is_valid = |table: &Table| {
            let numbers =
                |line: &Vec<String>| line.iter().map(|token| token.parse().ok()).collect();
            let lines: Option<Vec<Vec<i128>>> = table.lines.iter().map(numbers).collect();
            Ok(lines.is_some_and(|lines| is_valid(&lines)))
        };
        let bounds = &[1, 5, 10, 100, 1000, 10_000];
        let mut changer =
            Changer { random: Random::new(1), bounds, special: &[77], is_valid: &is_valid };
        let table = Table::parse(text.as_bytes()).unwrap();
        let mut tables = Vec::new();
        for _ in 0..300 {
            tables.extend(changer.change(&table).unwrap());
        }
        for _ in 0..40 {
            tables.extend(changer.grow(&table).unwrap());
        }
        tables.iter().map(|table| String::from_utf8(table.to_bytes()).unwrap()).collect()
    }

    #[test]
    fn changes_reach_the_bounds_and_the_special_cases_of_a_list() {
        let inputs = reached("2\n3 4\n", |lines| {
            matches!(lines, [n, list] if *n == [list.len() as i128]
                && n[0] <= 5
                && list.iter().all(|value| (1..=1000).contains(value)))
        });
        for wanted in ["2\n1000 1000\n", "2\n1 1\n", "5\n1 2 3 4 5\n", "1\n3\n"] {
            assert!(inputs.iter().any(|input| input == wanted), "{wanted:?}");
        }
        assert!(inputs.iter().any(|input| input.contains("77")));
    }

    #[test]
    fn no_shape_of_input_makes_a_change_panic() {
        for text in
            ["", "\n", "1\n1\n", "2\n12\n21\n", "3\n1 2 3\n1 2\n2 3\n", "1\na\n", "2\n1\n1\n2\n1 2"]
        {
            let inputs = reached(text, |lines| lines.len() < 20 && lines.concat().len() < 200);
            assert!(inputs.iter().all(|input| input.lines().count() < 20));
        }
    }
}
