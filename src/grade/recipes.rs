//! Tests that are made, not stored: following their recipes, and holding them to their pins.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use sha2::{Digest as _, Sha256};

use super::{Event, Harness, Listener, Made, Maker, Reuse, Stage};
use crate::base::error::{Error, Result};
use crate::cache::Digest;
use crate::problem::{Call, Origin, Pins, Problem, Recipe, SourceFile, Test, TestData};
use crate::toolchain::Worker;

/// One of a test's two files.
#[derive(Clone, Copy)]
pub(crate) enum Side {
    Input,
    Answer,
}

/// A piece of the work of following a problem's recipes.
enum Step<'a> {
    Build(&'a Origin),
    Follow { test: usize, recipe: &'a Recipe },
}

impl Harness {
    /// Replaces each recipe of `problem` with its files.
    pub(super) fn follow_recipes(&self, problem: &mut Problem, listener: Listener) -> Result<()> {
        let steps = steps(problem);
        let tests = steps.iter().filter(|step| matches!(step, Step::Follow { .. })).count();
        if tests == 0 {
            return Ok(());
        }
        listener(Event::Planned { stage: Stage::Generating, tests });
        // Made tests are kept as builds are, even where results are not.
        let maker = Maker::new(self, problem, Reuse::On);
        let has_failed = AtomicBool::new(false);
        let made = self.for_each(&steps, |worker, step| match *step {
            _ if has_failed.load(Relaxed) => Ok(None),
            Step::Build(origin) => {
                // A failure is reported by the first test that needs the program.
                let _ = maker.build(worker, origin);
                Ok(None)
            }
            Step::Follow { test, recipe } => {
                let data = self.follow(&maker, worker, &problem.tests[test], recipe);
                has_failed.fetch_or(data.is_err(), Relaxed);
                listener(Event::Tested { tests: 1 });
                Ok(Some((test, data.map_err(|error| recipe.blame(error))?)))
            }
        });
        drop(maker);
        // A generator that gets no seed is of no more use: `stress` could not call it in an export.
        let calls = problem.recipes().filter_map(Recipe::call).filter(|call| call.seed.is_none());
        let spent: HashSet<_> = calls.filter_map(|call| call.generator.clone()).collect();
        problem.generators.retain(|generator| !spent.contains(&generator.name));
        for made in made {
            if let Some((test, data)) = made? {
                problem.tests[test].data = data;
            }
        }
        Ok(())
    }

    /// The files that `call` writes, for a format whose tests are known only so.
    pub(crate) fn files_written(&self, problem: &Problem, call: &Call) -> Result<Vec<SourceFile>> {
        self.toolbox.hide_problem(problem);
        self.with_worker(|worker| Maker::new(self, problem, Reuse::On).files_written(worker, call))
    }

    /// The files of `test`, from the cache or made anew. They always match the pins.
    fn follow(
        &self,
        maker: &Maker,
        worker: &mut Worker,
        test: &Test,
        recipe: &Recipe,
    ) -> Result<TestData> {
        let input = match self.pinned_file(recipe, Side::Input)? {
            Some(input) => input,
            None => maker.input(worker, recipe)?,
        };
        self.hold_to_pin(recipe, Side::Input, &input)?;
        if recipe.answer.is_empty() {
            return Ok(TestData::Files { input: input.blob, answer: None });
        }
        let answer = match self.pinned_file(recipe, Side::Answer)? {
            Some(answer) => Some(answer),
            None => maker.answer(worker, test, recipe, &input)?,
        };
        if let Some(answer) = &answer {
            self.hold_to_pin(recipe, Side::Answer, answer)?;
        }
        Ok(TestData::Files { input: input.blob, answer: answer.map(|answer| answer.blob) })
    }

    /// The file that a `.gen` file pins, if the cache has it. No program need be built for that.
    fn pinned_file(&self, recipe: &Recipe, side: Side) -> Result<Option<Made>> {
        if !recipe.is_blessable() {
            return Ok(None);
        }
        let digest = side.pin(recipe).and_then(|pin| pin.parse().ok());
        let digest = digest.ok_or_else(|| side.no_pin())?;
        Ok(self.cache.file(digest).map(|blob| Made { blob, digest }))
    }

    /// Fails unless `made` is what `recipe` says must come out.
    pub(crate) fn hold_to_pin(&self, recipe: &Recipe, side: Side, made: &Made) -> Result<()> {
        let (what, maker) = match side {
            Side::Input => ("input", "generator or recipe"),
            Side::Answer => ("answer", "solver"),
        };
        match (&recipe.pins, side.pin(recipe)) {
            (Pins::Blake3 { .. }, None) => Err(side.no_pin()),
            (Pins::Blake3 { .. }, Some(pin)) if pin.parse().ok() != Some(made.digest) => {
                let digest = made.digest;
                let cause = format!(
                    "the {what} no longer matches its pin: it is {digest:.16}…, not {pin:.16}…"
                );
                Err(Error::new(cause).remedy(format!(
                    "the {maker} has changed; mend it, or if that was meant, run `gavel check --bless`"
                )))
            }
            (Pins::Sha256 { .. }, Some(pin)) => {
                let digest = self.sha256(made)?;
                if digest.eq_ignore_ascii_case(pin) {
                    return Ok(());
                }
                let cause = format!(
                    "the {what} is not the one that the package states: its SHA-256 is \
                     {digest:.16}…, not {pin:.16}…"
                );
                Err(Error::new(cause).remedy(format!(
                    "the {maker} has changed; mend it, or renew the digests with the package's own tools"
                )))
            }
            _ => Ok(()),
        }
    }

    /// Gives the SHA-256 in hex. It is much slower to work out than gavel's own digest, so it is
    /// remembered by that.
    fn sha256(&self, made: &Made) -> Result<String> {
        let mut ledger = self.cache.ledger(Digest::of_value(&("sha256", made.digest)));
        if let Some(known) = ledger.get(made.digest) {
            return Ok(known);
        }
        let digest = format!("{:x}", Sha256::digest(made.blob.read()?));
        ledger.put(made.digest, &digest);
        Ok(digest)
    }
}

impl Side {
    pub(crate) fn pin(self, recipe: &Recipe) -> Option<&str> {
        match (&recipe.pins, self) {
            (Pins::None, _) => None,
            (Pins::Blake3 { input, .. } | Pins::Sha256 { input, .. }, Self::Input) => {
                input.as_deref()
            }
            (Pins::Blake3 { answer, .. } | Pins::Sha256 { answer, .. }, Self::Answer) => {
                answer.as_deref()
            }
        }
    }

    fn no_pin(self) -> Error {
        let what = match self {
            Self::Input => "input",
            Self::Answer => "answer",
        };
        Error::new(format!("the {what} has no pin")).remedy("write it with `gavel check --bless`")
    }
}

/// The work in an order that keeps threads from waiting for each other: first the builds, then one
/// test for each run of a generator, then the other tests that those runs gave.
fn steps(problem: &Problem) -> Vec<Step<'_>> {
    let mut steps: Vec<_> = programs_to_build(problem).into_iter().map(Step::Build).collect();
    let mut others = Vec::new();
    let mut calls = HashSet::new();
    for (test, data) in problem.tests.iter().map(|test| &test.data).enumerate() {
        let TestData::Recipe(recipe) = data else { continue };
        let is_first = recipe.call().is_none_or(|call| calls.insert(Digest::of_value(call)));
        if is_first { &mut steps } else { &mut others }.push(Step::Follow { test, recipe });
    }
    steps.extend(others);
    steps
}

/// One origin for each program that the recipes of `problem` are sure to need. What a `.gen` file
/// pins is usually in the cache, and an origin after the first is only a fallback.
pub(crate) fn programs_to_build(problem: &Problem) -> Vec<&Origin> {
    let mut origins = Vec::new();
    let mut programs = HashSet::new();
    for recipe in problem.recipes().filter(|recipe| !recipe.is_blessable()) {
        for origin in [recipe.input.first(), recipe.answer.first()].into_iter().flatten() {
            let program = match origin {
                Origin::Stored(_) => continue,
                Origin::Generated(call, _) => ("generator", call.generator.as_ref()),
                Origin::Model => ("solution", None),
                Origin::Solution(name) => ("solution", Some(name)),
            };
            if programs.insert(program) {
                origins.push(origin);
            }
        }
    }
    origins
}
