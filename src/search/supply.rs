//! New valid inputs, round after round: from the generators, from the recipes with other seeds, and
//! from small changes to the tests. A seed gives the same rounds on any number of cores.

use std::collections::{BTreeSet, HashSet};

use super::changes::Changer;
use super::draw::Draw;
use super::examiner::{Examiner, NewInput, input_size};
use super::generator::{Generator, builtin_of};
use super::lines::Lines;
use super::table::Table;
use super::validator::input_of;
use super::{SearchOptions, constants};
use crate::base::error::Result;
use crate::builtin::Random;
use crate::problem::{Call, Recipe, TestData};

/// How many inputs a round tries to make.
pub(crate) const ROUND: usize = 32;

/// Larger tests are not changed, unless there are no others. Those beyond the next size never are,
/// nor are their recipes followed again.
const SMALL_BYTES: u64 = 16 << 10;
const LARGE_BYTES: u64 = 2 << 20;

/// How many changes are tried on one input before it is given up.
const MOST_CHANGES: usize = 8;

pub(crate) struct Supply<'a> {
    examiner: &'a Examiner<'a>,
    options: SearchOptions<'a>,
    generators: Vec<Generator<'a>>,
    /// The inputs that changes start from: small tests, and then new inputs too.
    parents: Vec<Parent>,
    tests_among_parents: usize,
    bounds: Vec<i128>,
    special: Vec<i128>,
    /// How many inputs were tried for, valid or not.
    attempts: usize,
    /// The names of those that were given out.
    seen: HashSet<String>,
}

struct Parent {
    table: Table,
    template: usize,
    subtask: usize,
}

impl<'a> Supply<'a> {
    pub(crate) fn new(examiner: &'a Examiner<'a>, options: SearchOptions<'a>) -> Result<Self> {
        let problem = examiner.problem;
        let mut bounds: BTreeSet<i128> = (0..=18).map(|zeros| 10_i128.pow(zeros)).collect();
        bounds.insert(0);
        for tool in &problem.validators {
            bounds.extend(constants::in_source(&tool.source));
            bounds.extend(constants::in_text(&tool.args.join(" ")));
        }
        let mut special = BTreeSet::new();
        for solution in &problem.solutions {
            special.extend(constants::in_source(&solution.source));
        }
        let parents = small_tests(examiner)?;
        Ok(Self {
            examiner,
            options,
            generators: generators(examiner, options.generator)?,
            tests_among_parents: parents.len(),
            parents,
            bounds: bounds.into_iter().collect(),
            special: special.into_iter().collect(),
            attempts: 0,
            seen: HashSet::new(),
        })
    }

    /// Whether nothing could vouch for a new input.
    pub(crate) fn is_empty(&self) -> bool {
        self.generators.is_empty() && self.parents.is_empty()
    }

    /// The next inputs, the smallest first.
    pub(crate) fn round(&mut self) -> Result<Vec<NewInput>> {
        let indices: Vec<_> = (self.attempts..self.attempts + ROUND).collect();
        let made = self.examiner.harness().map_in_parallel(&indices, |&index| self.make(index));
        self.attempts += ROUND;
        let mut inputs = Vec::new();
        for input in made {
            let Some(input) = input?.filter(|input| self.seen.insert(input.test.name.clone()))
            else {
                continue;
            };
            if input.bytes <= SMALL_BYTES / 8 && self.examiner.is_validated(input.subtask) {
                let NewInput { template, subtask, .. } = input;
                let table = Table::parse(&input.read()?.input);
                self.parents.extend(table.map(|table| Parent { table, template, subtask }));
            }
            inputs.push(input);
        }
        inputs.sort_by_key(|input| input.bytes);
        Ok(inputs)
    }

    fn make(&self, index: usize) -> Result<Option<NewInput>> {
        let mut random = Random::new(Draw::nth(self.options.seed, index, 1).seed);
        // Large inputs are slow for every program that is tried on them.
        let may_be_large = index >= ROUND && index % ROUND < 2;
        if self.is_empty() {
            Ok(None)
        } else if self.parents.is_empty() || !self.generators.is_empty() && index.is_multiple_of(2)
        {
            self.generate(index, may_be_large, &mut random)
        } else {
            self.change(may_be_large, random)
        }
    }

    fn generate(
        &self,
        index: usize,
        may_be_large: bool,
        random: &mut Random,
    ) -> Result<Option<NewInput>> {
        let Self { examiner, options, .. } = self;
        let which = random.below(self.generators.len());
        let generator = &self.generators[which];
        let largest = generator.largest_size().unwrap_or(u64::MAX).min(options.max_size);
        let mut draw = Draw::nth(options.seed, index / 2, largest);
        draw.seed = random.within(0..=i32::MAX as u64);
        if may_be_large {
            let any = random.within(1..=largest);
            draw.size = random.pick(&[any, any, any, largest]);
        } else if generator.largest_size().is_some() {
            // A package's later lines are its largest tests.
            draw.size = draw.size.min(largest.div_ceil(4));
        }
        let key = ("input", options.generator, which, draw.size, draw.seed);
        let input = examiner.remembered.output(&key, || {
            examiner
                .harness()
                .with_worker(|worker| generator.generate(&examiner.tester, worker, draw))
        })?;
        let Some(input) = input else { return Ok(None) };
        // The last subtask is usually the widest. One without validators would take anything.
        let has_validators = has_validators(examiner);
        for &subtask in examiner.scored.iter().rev() {
            let template = examiner.usual_template(subtask);
            if examiner.is_validated(subtask) == has_validators
                && examiner.accepts(&examiner.test_of(&input, template), subtask)?
            {
                return examiner.admit(&input, template, subtask);
            }
        }
        Ok(None)
    }

    fn change(&self, may_be_large: bool, mut random: Random) -> Result<Option<NewInput>> {
        let examiner = self.examiner;
        let among = random.pick(&[self.tests_among_parents, self.parents.len()]);
        let parent = &self.parents[random.below(among.max(1))];
        let mut subtask = parent.subtask;
        let mut template = parent.template;
        // The tests of a narrow subtask are the best start for a wider one.
        let other = random.pick(&examiner.scored);
        if other != subtask && examiner.is_validated(other) && random.below(2) == 0 {
            let test = examiner.test_of(&parent.table.to_bytes(), examiner.usual_template(other));
            if examiner.accepts(&test, other)? {
                subtask = other;
                template = examiner.usual_template(other);
            }
        }
        let is_valid = |table: &Table| {
            examiner.accepts(&examiner.test_of(&table.to_bytes(), template), subtask)
        };
        let mut wanted = 1 + random.below(3);
        let mut changer =
            Changer { random, bounds: &self.bounds, special: &self.special, is_valid: &is_valid };
        let mut table = parent.table.clone();
        for _ in 0..MOST_CHANGES {
            if wanted > 0
                && let Some(changed) = changer.change(&table)?
            {
                table = changed;
                wanted -= 1;
            }
        }
        for _ in (0..MOST_CHANGES).filter(|_| may_be_large) {
            if let Some(grown) = changer.grow(&table)? {
                table = grown;
                break;
            }
        }
        examiner.admit(&table.to_bytes(), template, subtask)
    }
}

fn has_validators(examiner: &Examiner) -> bool {
    examiner.scored.iter().any(|&subtask| examiner.is_validated(subtask))
}

/// The tests that are worth changing.
fn small_tests(examiner: &Examiner) -> Result<Vec<Parent>> {
    let problem = examiner.problem;
    let mut validated = examiner.scored.clone();
    validated.retain(|&subtask| examiner.is_validated(subtask));
    let Some(&last) = validated.last() else { return Ok(Vec::new()) };
    let mut by_size: Vec<_> = problem.tests.iter().map(input_size).zip(0..).collect();
    by_size.sort_unstable();
    let mut parents = Vec::new();
    for (size, test) in by_size {
        if size > if parents.is_empty() { LARGE_BYTES } else { SMALL_BYTES } {
            break;
        }
        let holds_it = |&&subtask: &&usize| problem.subtasks[subtask].tests.contains(&test);
        let (subtask, template) = match validated.iter().find(holds_it) {
            Some(&subtask) => (subtask, test),
            None => (last, examiner.usual_template(last)),
        };
        let table = Table::parse(&input_of(problem, &problem.tests[test])?);
        parents.extend(table.map(|table| Parent { table, template, subtask }));
    }
    Ok(parents)
}

/// The generator called `name`, or else all whose inputs can be trusted or validated.
fn generators<'a>(examiner: &Examiner<'a>, name: Option<&str>) -> Result<Vec<Generator<'a>>> {
    let harness = examiner.harness();
    let loaded = examiner.tester.problem;
    if name.is_some() {
        return Ok(vec![Generator::choose(harness, loaded, name)?]);
    }
    let mut generators = Vec::from_iter(builtin_of(loaded).map(Generator::Builtin));
    let has_validators = has_validators(examiner);
    // An added argument could mean anything to a generator, so only a validator can vouch for it.
    if has_validators && let Ok(Some(lines)) = Lines::of(harness, loaded, None) {
        generators.push(Generator::Lines(lines));
    }
    let calls: Vec<&Call> = loaded.recipes().filter_map(Recipe::call).collect();
    // The generators of such a package make no promise to take a size and a seed.
    let has_lines = calls.iter().any(|call| call.seed.is_none());
    for generator in &loaded.generators {
        let mut own = calls.iter().filter(|call| call.generator.as_ref() == Some(&generator.name));
        let takes_size = |call: &&Call| {
            call.seed.is_some() && matches!(&call.args[..], [size] if size.parse::<u64>().is_ok())
        };
        if own.all(takes_size) && (has_validators || !has_lines) {
            generators.push(Generator::Own(&generator.name));
        }
    }
    let mut seeded = Vec::new();
    for (unmade, made) in loaded.tests.iter().zip(&examiner.problem.tests) {
        if let TestData::Recipe(recipe) = &unmade.data
            && recipe.call().is_some_and(|call| call.seed.is_some())
            && input_size(made) <= LARGE_BYTES
        {
            seeded.push((input_size(made), &**recipe));
        }
    }
    seeded.sort_by_key(|(size, _)| *size);
    if !seeded.is_empty() {
        generators.push(Generator::Recipes(seeded.into_iter().map(|(_, recipe)| recipe).collect()));
    }
    Ok(generators)
}
