//! New valid inputs, round after round: from the generators, from the recipes with other seeds, and
//! from small changes to the tests. A seed gives the same rounds on any number of cores.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::Mutex;
use std::time::Instant;

use super::changes::Changer;
use super::draw::Draw;
use super::examiner::{Candidate, Examiner, NewInput, input_size};
use super::generator::{Generator, builtin_of, takes_size_and_seed};
use super::lines::Lines;
use super::race::{RaceEnd, Wanted, race};
use super::table::Table;
use super::validator::input_of;
use super::{SearchOptions, constants};
use crate::base::error::{Error, Result};
use crate::base::sync::lock;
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
    /// The inputs are the plain draws of the one generator, in their order.
    keeps_to_draws: bool,
    /// The inputs that changes start from: small tests, and then new inputs too.
    parents: Vec<Parent>,
    tests_among_parents: usize,
    bounds: Vec<i128>,
    special: Vec<i128>,
    /// How many inputs were tried for, valid or not.
    attempts: usize,
    /// The names of those that were given out.
    seen: HashSet<String>,
    /// The first failure of a generator or of the right solution, which cost an input.
    pub first_fault: Option<Error>,
}

/// What came of [`Supply::search`].
pub(crate) struct Searched<T> {
    pub found: Option<(NewInput, T)>,
    /// How many inputs were valid, up to the one on which something was found.
    pub tried: usize,
    /// How many were not, and so were not tried.
    pub invalid: usize,
    /// Why the first of those was not valid.
    pub objection: Option<String>,
    /// The largest size that the one generator was asked for, if the supply keeps to one.
    pub largest_size: Option<u64>,
}

/// An input that changes may start from.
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
            keeps_to_draws: false,
            tests_among_parents: parents.len(),
            parents,
            bounds: bounds.into_iter().collect(),
            special: special.into_iter().collect(),
            attempts: 0,
            seen: HashSet::new(),
            first_fault: None,
        })
    }

    /// A supply of nothing but the inputs of `generator`, in growing sizes.
    pub(crate) fn of_generator(
        examiner: &'a Examiner<'a>,
        mut options: SearchOptions<'a>,
        generator: Generator<'a>,
    ) -> Self {
        options.max_size = options.max_size.min(generator.largest_size().unwrap_or(u64::MAX));
        Self {
            examiner,
            options,
            generators: vec![generator],
            keeps_to_draws: true,
            parents: Vec::new(),
            tests_among_parents: 0,
            bounds: Vec::new(),
            special: Vec::new(),
            attempts: 0,
            seen: HashSet::new(),
            first_fault: None,
        }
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
        for candidate in made {
            match candidate? {
                Candidate::Valid(input) if self.take_note_of(&input)? => inputs.push(*input),
                Candidate::Broken(error) => _ = self.first_fault.get_or_insert(error),
                Candidate::Valid(_) | Candidate::Invalid(_) => {}
            }
        }
        inputs.sort_by_key(|input| input.bytes);
        Ok(inputs)
    }

    /// Lets later changes start from `input`. Returns whether it is new.
    fn take_note_of(&mut self, input: &NewInput) -> Result<bool> {
        let is_new = self.seen.insert(input.test.name.clone());
        if is_new && input.bytes <= SMALL_BYTES / 8 && self.examiner.is_validated(input.subtask) {
            let NewInput { template, subtask, .. } = *input;
            let table = Table::parse(&input.read()?.input);
            self.parents.extend(table.map(|table| Parent { table, template, subtask }));
        }
        Ok(is_new)
    }

    /// Gives the inputs to `try_on` as they are made, until it finds something or the time is up.
    pub(crate) fn search<T: Send>(
        &mut self,
        try_on: &(dyn Fn(&NewInput, Wanted) -> Result<Option<T>> + Sync),
    ) -> Result<Searched<T>> {
        let mut searched =
            Searched { found: None, tried: 0, invalid: 0, objection: None, largest_size: None };
        // The first input goes alone and before the clock, so that building programs costs no time.
        let mut end = 1;
        let mut deadline = None;
        loop {
            let made = Mutex::new(BTreeMap::new());
            let harness = self.examiner.harness();
            let ended = race(harness, self.attempts..end, deadline, |index, wanted| {
                let blamed = |error| self.blame(index, error);
                let (note, found) = match self.make(index)? {
                    // Only a generator that was made for this has promised inputs that can be solved.
                    Candidate::Broken(error) if self.keeps_to_draws => return Err(blamed(error)),
                    Candidate::Broken(error) => (Err(error.to_string()), None),
                    Candidate::Invalid(said) => (Err(said), None),
                    Candidate::Valid(input) => {
                        let found = try_on(&input, wanted).map_err(blamed)?;
                        let parent = (!self.keeps_to_draws).then(|| input.clone());
                        (Ok(parent), found.map(|found| (*input, found)))
                    }
                };
                lock(&made).insert(index, note);
                Ok(found)
            })?;
            let last = if let RaceEnd::Won { index, .. } = ended { index } else { end };
            for (index, note) in std::mem::take(&mut *lock(&made)) {
                match note {
                    _ if index > last => break,
                    Ok(parent) => {
                        searched.tried += 1;
                        parent.map(|input| self.take_note_of(&input)).transpose()?;
                    }
                    Err(said) => {
                        searched.invalid += 1;
                        searched.objection.get_or_insert(said);
                    }
                }
                let size = self.keeps_to_draws.then(|| self.draw(index).size);
                searched.largest_size = searched.largest_size.max(size);
            }
            let deadline = *deadline.get_or_insert(Instant::now() + self.options.time);
            match ended {
                RaceEnd::Won { value, .. } => {
                    return Ok(Searched { found: Some(value), ..searched });
                }
                RaceEnd::Exhausted if end == 1 || Instant::now() < deadline => {}
                RaceEnd::Exhausted | RaceEnd::Stopped => return Ok(searched),
            }
            self.attempts = end;
            // Changes start from the inputs of earlier rounds, while draws need no rounds at all.
            end = if self.keeps_to_draws { usize::MAX } else { (end + 1).next_multiple_of(ROUND) };
        }
    }

    /// Draw number `index` of the one generator.
    pub(super) fn draw(&self, index: usize) -> Draw {
        Draw::nth(self.options.seed, index, self.options.max_size)
    }

    /// What the one generator makes of `draw`.
    pub(super) fn generate_draw(&self, draw: Draw) -> Result<Vec<u8>> {
        self.run_generator(&self.generators[0], draw)
    }

    fn run_generator(&self, generator: &Generator, draw: Draw) -> Result<Vec<u8>> {
        let examiner = self.examiner;
        examiner.harness().with_worker(|worker| generator.generate(&examiner.tester, worker, draw))
    }

    /// Whether smaller inputs are best had by asking the generator for them.
    pub(super) fn shrinks_by_drawing(&self) -> bool {
        self.keeps_to_draws && !matches!(self.generators[0], Generator::Builtin(_))
    }

    /// The generator's arguments that make `input` again, if there are such.
    pub(crate) fn arguments_of(&self, input: &NewInput) -> Option<String> {
        self.generators.first()?.arguments(input.draw?)
    }

    fn blame(&self, index: usize, error: Error) -> Error {
        if !self.keeps_to_draws {
            return error;
        }
        let Draw { size, seed } = self.draw(index);
        let error = Error::new(format!("at size {size}, generator seed {seed}: {error}"));
        match self.generators[0] {
            Generator::Own(name) => error.remedy(format!("the input is that of `{name} {size} {seed}`, since a generator gets a size and a seed")),
            _ => error,
        }
    }

    pub(super) fn admit_drawn(&self, input: &[u8], draw: Draw) -> Result<Candidate> {
        let mut candidate = self.examiner.admit_anywhere(input)?;
        if let Candidate::Valid(input) = &mut candidate {
            input.draw = Some(draw);
        }
        Ok(candidate)
    }

    /// Makes input number `index`.
    fn make(&self, index: usize) -> Result<Candidate> {
        if self.keeps_to_draws {
            let draw = self.draw(index);
            return match self.generate_draw(draw) {
                Ok(input) => self.admit_drawn(&input, draw),
                Err(error) => Ok(unmade(&self.generators[0], error)),
            };
        }
        let mut random = Random::new(Draw::nth(self.options.seed, index, 1).seed);
        // Large inputs are slow for every program that is tried on them.
        let may_be_large = index >= ROUND && index % ROUND < 2;
        if self.is_empty() {
            Ok(Candidate::Invalid("nothing makes inputs".into()))
        } else if self.parents.is_empty() || !self.generators.is_empty() && index.is_multiple_of(2)
        {
            self.generate(index, may_be_large, &mut random)
        } else {
            self.change(may_be_large, random)
        }
    }

    fn generate(&self, index: usize, may_be_large: bool, random: &mut Random) -> Result<Candidate> {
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
        match examiner.remembered.output(&key, || self.run_generator(generator, draw))? {
            Ok(input) => examiner.admit_anywhere(&input),
            Err(error) => Ok(unmade(generator, error)),
        }
    }

    fn change(&self, may_be_large: bool, mut random: Random) -> Result<Candidate> {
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

/// What it means that `generator` failed.
fn unmade(generator: &Generator, error: Error) -> Candidate {
    match generator {
        // A package's generator is free to refuse arguments that are not of its lines.
        Generator::Lines(_) => Candidate::Invalid(error.to_string()),
        _ => Candidate::Broken(error),
    }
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
        return Ok(match Generator::choose(harness, loaded, name)? {
            Generator::Own(own) if !takes_size_and_seed(loaded, own) => {
                Vec::from_iter(seeded_recipes(examiner, name))
            }
            generator => vec![generator],
        });
    }
    let mut generators = Vec::from_iter(builtin_of(loaded).map(Generator::Builtin));
    let has_validators = examiner.has_validators();
    // An added argument could mean anything to a generator, so only a validator can vouch for it.
    if has_validators && let Ok(Some(lines)) = Lines::of(harness, loaded, None) {
        generators.push(Generator::Lines(lines));
    }
    let calls: Vec<&Call> = loaded.recipes().filter_map(Recipe::call).collect();
    // The generators of such a package make no promise to take a size and a seed.
    let has_lines = calls.iter().any(|call| call.seed.is_none());
    for generator in &loaded.generators {
        if takes_size_and_seed(loaded, &generator.name) && (has_validators || !has_lines) {
            generators.push(Generator::Own(&generator.name));
        }
    }
    generators.extend(seeded_recipes(examiner, None));
    Ok(generators)
}

/// The recipes that can be followed again with another seed: all, or those of one `generator`.
fn seeded_recipes<'a>(examiner: &Examiner<'a>, generator: Option<&str>) -> Option<Generator<'a>> {
    let is_wanted = |call: &Call| {
        call.seed.is_some() && generator.is_none_or(|name| call.generator.as_deref() == Some(name))
    };
    let mut seeded = Vec::new();
    for (unmade, made) in examiner.tester.problem.tests.iter().zip(&examiner.problem.tests) {
        if let TestData::Recipe(recipe) = &unmade.data
            && recipe.call().is_some_and(is_wanted)
            && input_size(made) <= LARGE_BYTES
        {
            seeded.push((input_size(made), &**recipe));
        }
    }
    seeded.sort_by_key(|(size, _)| *size);
    (!seeded.is_empty())
        .then(|| Generator::Recipes(seeded.into_iter().map(|(_, recipe)| recipe).collect()))
}
