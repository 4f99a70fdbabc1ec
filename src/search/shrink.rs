//! Makes a failing input smaller, for as long as it stays valid and goes on failing.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::examiner::{Examiner, NewInput};
use super::generator::builtin_of;
use super::race::{RaceEnd, Wanted, race};
use super::table::Table;
use crate::base::error::Result;
use crate::builtin::{Simpler, halving};
use crate::grade::Harness;
use crate::toolchain::Worker;

/// Shrinking ends after this many tries, or fewer for an input of so many bytes in all.
const MOST_TRIES: usize = 600;
const MOST_BYTES: usize = 24 << 20;

/// Only so many pieces of each length are cut out, and only so many tokens made simpler.
const MOST_PIECES: usize = 16;
const MOST_TOKENS: usize = 48;

/// The first of `edits` for which `attempt` gives something. It goes round from just before the one
/// that last worked: the earlier ones have only just been tried, but a number must not creep down
/// in tiny steps.
pub(crate) fn first_simpler<T: Send>(
    harness: &Harness,
    edits: &[Simpler],
    resume: &mut usize,
    deadline: Instant,
    attempt: impl Fn(&mut Worker, Vec<u8>, Wanted) -> Result<Option<T>> + Sync,
) -> Result<RaceEnd<T>> {
    let ended = race(harness, 0..edits.len(), deadline, |worker, index, wanted| {
        attempt(worker, edits[(*resume + index) % edits.len()]()?, wanted)
    })?;
    if let RaceEnd::Won { index, .. } = ended {
        *resume = ((*resume + index) % edits.len()).saturating_sub(2);
    }
    Ok(ended)
}

impl Examiner<'_> {
    /// The smallest input found that is valid in the subtask of `input`, and `fails` too.
    pub(crate) fn shrink(
        &self,
        mut input: NewInput,
        fails: &(dyn Fn(&NewInput) -> Result<bool> + Sync),
    ) -> Result<NewInput> {
        if !self.is_validated(input.subtask) {
            return Ok(input);
        }
        // The search is bounded by counts, so that it ends alike on any machine.
        let never = Instant::now() + Duration::from_secs(1 << 24);
        let mut tries_left = MOST_TRIES;
        let mut bytes_left = MOST_BYTES;
        let mut resume = 0;
        loop {
            let text = input.read()?.input;
            let mut edits = match builtin_of(self.problem) {
                Some(builtin) => builtin.simpler(&text)?,
                None => Table::parse(&text).map(simpler).unwrap_or_default(),
            };
            let allowed = tries_left.min(bytes_left / (text.len() + 1));
            if edits.len() > allowed {
                let start = resume % edits.len();
                edits.rotate_left(start);
                edits.truncate(allowed);
                resume = 0;
            }
            let attempt = |_: &mut Worker, smaller: Vec<u8>, _: Wanted| {
                if (smaller.len(), &smaller) >= (text.len(), &text)
                    && self.problem.builtin.is_none()
                {
                    return Ok(None);
                }
                match self.admit(&smaller, input.template, input.subtask)? {
                    Some(smaller) if fails(&smaller)? => Ok(Some(smaller)),
                    _ => Ok(None),
                }
            };
            match first_simpler(self.harness(), &edits, &mut resume, never, attempt)? {
                RaceEnd::Won { index, value } => {
                    tries_left -= index + 1;
                    bytes_left -= (index + 1) * (text.len() + 1);
                    input = value;
                }
                RaceEnd::Exhausted | RaceEnd::Stopped => return Ok(input),
            }
        }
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
