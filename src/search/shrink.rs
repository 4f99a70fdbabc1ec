//! Makes a failing input smaller, for as long as it stays valid and goes on failing.

use std::sync::Arc;
use std::time::Instant;

use super::draw::Draw;
use super::examiner::{Candidate, Examiner, NewInput};
use super::generator::builtin_of;
use super::race::{RaceEnd, Wanted, race};
use super::supply::Supply;
use super::table::Table;
use crate::base::error::Result;
use crate::builtin::{Simpler, halving};

/// Shrinking ends after this many tries, or fewer for an input of so many bytes in all.
const MOST_TRIES: usize = 600;
const MOST_BYTES: usize = 24 << 20;

/// Only so many pieces of each length are cut out, and only so many tokens made simpler.
const MOST_PIECES: usize = 16;
const MOST_TOKENS: usize = 48;

/// When shrinking through a generator, each smaller size gets this many chances.
const SEEDS_PER_SIZE: usize = 32;

/// Says how an input fails, if it still fails as it should.
type Fails<'a, T> = &'a (dyn Fn(&NewInput, Wanted) -> Result<Option<T>> + Sync);

/// An input, and how it fails.
type Failing<T> = (NewInput, T);

/// Takes step after step towards a smaller input.
pub(crate) struct Shrinker<'a> {
    examiner: &'a Examiner<'a>,
    /// The supply whose generator is asked for smaller inputs. Without it, the input is edited.
    drawing: Option<&'a Supply<'a>>,
    /// Without it, shrinking is bounded by counts, so that it ends alike on any machine.
    deadline: Option<Instant>,
    tries_left: usize,
    bytes_left: usize,
    /// The place among the edits at which the next step begins.
    resume: usize,
}

impl<'a> Shrinker<'a> {
    fn by_counts(examiner: &'a Examiner<'a>) -> Self {
        Self {
            examiner,
            drawing: None,
            deadline: None,
            tries_left: MOST_TRIES,
            bytes_left: MOST_BYTES,
            resume: 0,
        }
    }

    /// Makes a shrinker for an input of `supply`, which stops at `deadline`.
    pub(crate) fn until(
        deadline: Instant,
        examiner: &'a Examiner<'a>,
        supply: &'a Supply<'a>,
    ) -> Self {
        Self {
            examiner,
            drawing: supply.shrinks_by_drawing().then_some(supply),
            deadline: Some(deadline),
            tries_left: usize::MAX,
            bytes_left: usize::MAX,
            resume: 0,
        }
    }

    /// Replaces `failing` by ever smaller inputs that are valid and that `fails` holds for. Returns
    /// whether it ran to its end, so that no further step would work.
    pub(crate) fn shrink<T: Send>(
        &mut self,
        failing: &mut Failing<T>,
        fails: Fails<T>,
        on_step: &dyn Fn(&NewInput),
    ) -> Result<bool> {
        loop {
            on_step(&failing.0);
            let ended = match self.drawing.zip(failing.0.draw) {
                Some((supply, draw)) => self.draw_again(supply, draw, &failing.0, fails)?,
                None => self.edit(&failing.0, fails)?,
            };
            match ended {
                RaceEnd::Won { value, .. } => *failing = value,
                RaceEnd::Exhausted => return Ok(true),
                RaceEnd::Stopped => return Ok(false),
            }
            if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Ok(false);
            }
        }
    }

    /// Asks the generator for an input of no greater size that is simpler.
    fn draw_again<T: Send>(
        &self,
        supply: &Supply,
        draw: Draw,
        input: &NewInput,
        fails: Fails<T>,
    ) -> Result<RaceEnd<Failing<T>>> {
        let text = input.read()?.input;
        let sizes: Vec<_> =
            halving(draw.size - 1).chain([0]).map(|less| draw.size - less).collect();
        let attempt = |index: usize, wanted: Wanted| {
            let draw = Draw { size: sizes[index / SEEDS_PER_SIZE], ..supply.draw(index) };
            let smaller = supply.generate_draw(draw)?;
            if !is_simpler(&smaller, &text) {
                return Ok(None);
            }
            if_failing(supply.admit_drawn(&smaller, draw)?, fails, wanted)
        };
        // A failure is in hand, and a fault of the jury's on some other input must not lose it.
        race(
            self.examiner.harness(),
            0..sizes.len() * SEEDS_PER_SIZE,
            self.deadline,
            |index, wanted| Ok(attempt(index, wanted).unwrap_or(None)),
        )
    }

    /// Takes something out of the input. Only a validator can vouch for the result.
    fn edit<T: Send>(&mut self, input: &NewInput, fails: Fails<T>) -> Result<RaceEnd<Failing<T>>> {
        let examiner = self.examiner;
        if !examiner.is_validated(input.subtask) {
            return Ok(RaceEnd::Exhausted);
        }
        let text = input.read()?.input;
        let builtin = builtin_of(examiner.problem);
        let mut edits = match builtin {
            Some(builtin) => builtin.simpler(&text)?,
            None => Table::parse(&text).map(simpler).unwrap_or_default(),
        };
        let allowed = self.tries_left.min(self.bytes_left / (text.len() + 1));
        if edits.len() > allowed {
            let start = self.resume % edits.len();
            edits.rotate_left(start);
            edits.truncate(allowed);
            self.resume = 0;
        }
        let nth = |index: usize| (self.resume + index) % edits.len();
        let ended = race(examiner.harness(), 0..edits.len(), self.deadline, |index, wanted| {
            let smaller = edits[nth(index)]()?;
            if builtin.is_none() && !is_simpler(&smaller, &text) {
                return Ok(None);
            }
            if_failing(examiner.admit(&smaller, input.template, input.subtask)?, fails, wanted)
        })?;
        if let RaceEnd::Won { index, .. } = ended {
            // The next step begins just before the edit that worked. The earlier ones have only just
            // been tried, but a number must not creep down in tiny steps.
            self.resume = nth(index).saturating_sub(2);
            self.tries_left -= index + 1;
            self.bytes_left -= (index + 1) * (text.len() + 1);
        }
        Ok(ended)
    }
}

/// Whether `text` is shorter than `other`, or as long and first in the alphabet.
fn is_simpler(text: &[u8], other: &[u8]) -> bool {
    (text.len(), text) < (other.len(), other)
}

fn if_failing<T>(
    candidate: Candidate,
    fails: Fails<T>,
    wanted: Wanted,
) -> Result<Option<Failing<T>>> {
    let Some(input) = candidate.valid().filter(|_| wanted()) else { return Ok(None) };
    Ok(fails(&input, wanted)?.map(|failure| (input, failure)))
}

impl Examiner<'_> {
    /// The smallest input found that is valid in the subtask of `input`, and `fails` too.
    pub(crate) fn shrink(
        &self,
        input: NewInput,
        fails: &(dyn Fn(&NewInput) -> Result<bool> + Sync),
    ) -> Result<NewInput> {
        let mut failing = (input, ());
        Shrinker::by_counts(self).shrink(
            &mut failing,
            &|input, _| Ok(fails(input)?.then_some(())),
            &|_| (),
        )?;
        Ok(failing.0)
    }
}

/// Inputs like `table` with less in them, the largest changes first.
fn simpler(table: Table) -> Vec<Simpler> {
    let table = Arc::new(table);
    let mut edits: Vec<Simpler> = Vec::new();
    let mut add = |edit: Box<dyn Fn(&Table) -> Table + Send + Sync>| {
        let table = table.clone();
        edits.push(Box::new(move || Ok(edit(&table).to_bytes())));
    };
    let counts = table.counts();
    for level in 1..usize::BITS {
        for count in counts.iter().filter(|count| count.items >> level > 0) {
            let width = count.items >> level;
            // From the end, since items that are numbered can lose only their last.
            for end in (width..=count.items).rev().step_by(width).take(MOST_PIECES) {
                let count = count.clone();
                add(Box::new(move |table| {
                    let kept: Vec<_> = (0..end - width).chain(end..count.items).collect();
                    table.with_items(&count, &kept)
                }));
            }
        }
    }
    // An input that counts nothing may be a list of lines that ends with the file.
    let lines = if counts.is_empty() { table.lines.len() } else { 0 };
    for width in (1..usize::BITS).map(|level| lines >> level).take_while(|&width| width > 0) {
        for start in (0..=lines - width).step_by(width).take(MOST_PIECES) {
            add(Box::new(move |table| {
                let mut table = table.clone();
                table.lines.drain(start..start + width);
                table
            }));
        }
    }
    for place in table.all_places().take(MOST_TOKENS) {
        let token = table.token(place);
        let tokens: Vec<String> = match table.number(place) {
            Some(number) => {
                let size = number.unsigned_abs() as u64;
                let round = 10_u64.pow(size.max(1).ilog10());
                // A round number is easier to read than the very least that fails.
                let leading = size / round * round;
                let mut sizes = vec![0, 1, round / 1000, round / 10, round, round / 2];
                sizes.extend([
                    leading.saturating_sub(round),
                    leading,
                    size - size % round.div_ceil(10),
                ]);
                sizes.extend((size <= 100).then(|| size.saturating_sub(1)));
                sizes.retain(|&smaller| smaller < size);
                sizes.dedup();
                sizes.iter().map(|&size| (number.signum() * i128::from(size)).to_string()).collect()
            }
            None if token.is_ascii() => halving(token.len() as u64 / 2)
                .map(|cut| cut as usize)
                .flat_map(|cut| [token[cut..].to_owned(), token[..token.len() - cut].to_owned()])
                .collect(),
            None => Vec::new(),
        };
        for token in tokens {
            add(Box::new(move |table| {
                let mut table = table.clone();
                table.set(place, &token);
                table
            }));
        }
    }
    edits
}
