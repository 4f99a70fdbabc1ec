//! New inputs from a package's own lines. Its generators take no size and no seed that gavel could
//! know of, so a size chooses a line, and a seed varies its arguments.

use std::collections::HashMap;

use super::draw::Draw;
use crate::base::error::{Error, Result};
use crate::grade::{Harness, Maker, Reuse};
use crate::problem::{Call, Origin, Problem, Recipe};
use crate::toolchain::Worker;

/// The last number of a line may be a size, so it grows by no more than this.
const MOST_ADDED: u64 = 1000;

/// The one that gives the smallest input first.
pub(crate) struct Lines(Vec<Line>);

struct Line {
    recipe: Recipe,
    variation: Variation,
}

#[derive(Clone, Copy)]
enum Variation {
    /// One argument more, which is all that testlib needs for another seed.
    AddArgument,
    RaiseLastNumber,
}

impl Lines {
    /// The lines of `problem` that call `generator`, or any. Nothing if it has no such lines.
    pub(super) fn of(
        harness: &Harness,
        problem: &Problem,
        generator: Option<&str>,
    ) -> Result<Option<Self>> {
        let is_wanted = |call: &Call| {
            call.seed.is_none()
                && generator.is_none_or(|name| call.generator.as_deref() == Some(name))
        };
        let recipes: Vec<_> =
            problem.recipes().filter(|recipe| recipe.call().is_some_and(is_wanted)).collect();
        if recipes.is_empty() {
            return Ok(None);
        }
        let maker = Maker::new(harness, problem, Reuse::On);
        let sizes = harness.for_each(&recipes, |worker, recipe| {
            maker.input(worker, recipe).map_err(|error| recipe.blame(error))?.blob.size()
        });
        let mut by_size = Vec::new();
        for (size, recipe) in sizes.into_iter().zip(recipes) {
            by_size.push((size?, recipe));
        }
        by_size.sort_by_key(|(size, _)| *size);

        // Without a validator, nothing would notice a raised number that is out of bounds.
        let variations = match problem.validators.is_empty() {
            true => &[Variation::AddArgument][..],
            false => &[Variation::AddArgument, Variation::RaiseLastNumber],
        };
        let mut by_generator = HashMap::new();
        let mut lines = Vec::new();
        for (_, recipe) in by_size {
            let name = recipe.call().and_then(|call| call.generator.as_ref());
            // The smallest lines may have just one input, so a generator is tried until one varies.
            let mut variation = by_generator.get(&name).copied();
            for &candidate in variations {
                if variation.is_none()
                    && harness.with_worker(|worker| {
                        Ok::<_, Error>(candidate.works(&maker, worker, recipe))
                    })?
                {
                    variation = Some(candidate);
                    by_generator.insert(name, candidate);
                }
            }
            lines.extend(variation.map(|variation| Line { recipe: recipe.clone(), variation }));
        }
        if lines.is_empty() {
            let cause =
                format!("no generator of {} gives other inputs for another seed", problem.name);
            return Err(Error::new(cause).remedy(
                "let one take a seed as a further argument, or write the problem out with \
                 `gavel export` and add a [[problem.generator]]",
            ));
        }
        Ok(Some(Self(lines)))
    }

    pub(super) fn largest_size(&self) -> u64 {
        self.0.len() as u64
    }

    pub(super) fn recipe(&self, draw: Draw) -> Recipe {
        let line = &self.0[(draw.size as usize).min(self.0.len()) - 1];
        line.variation.apply(&line.recipe, draw.seed)
    }

    /// The solution that writes the answers of these tests, if one does.
    pub(super) fn solver(&self) -> Option<&Origin> {
        self.0[0]
            .recipe
            .answer
            .iter()
            .find(|origin| matches!(origin, Origin::Model | Origin::Solution(_)))
    }
}

impl Variation {
    /// Whether the generator takes it, and then gives different inputs.
    fn works(self, maker: &Maker, worker: &mut Worker, recipe: &Recipe) -> bool {
        let [first, second] =
            [0, 1].map(|seed| maker.passing_input(worker, &self.apply(recipe, seed)));
        matches!((first, second), (Ok(first), Ok(second)) if first != second)
    }

    fn apply(self, recipe: &Recipe, seed: u64) -> Recipe {
        let mut varied = recipe.clone();
        for origin in &mut varied.input {
            let Origin::Generated(Call { args, .. }, _) = origin else { continue };
            match self {
                Self::AddArgument => args.push(seed.to_string()),
                Self::RaiseLastNumber => {
                    let mut numbers =
                        args.iter_mut().filter_map(|arg| Some((arg.parse::<u64>().ok()?, arg)));
                    if let Some((number, arg)) = numbers.next_back() {
                        *arg = number.saturating_add(1 + seed % MOST_ADDED).to_string();
                    }
                }
            }
        }
        varied
    }
}
