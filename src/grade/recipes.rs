//! Tests that are made, not stored.

use std::io::Write;
use std::sync::{Arc, Mutex, OnceLock};

use super::{Event, Harness, How, Listener, Reuse, Stage, Submission};
use crate::builtin::{self, Builtin};
use crate::cache::{Digest, Ledger};
use crate::error::{Error, Result};
use crate::judge::{Judge, JuryProgram};
use crate::problem::{Blob, Problem, Recipe, Task, Test, TestData};
use crate::toolchain::{Memo, Program, Worker, lock};

/// Makes inputs and answers for one problem, building each program that it takes once.
pub(crate) struct Maker<'a> {
    harness: &'a Harness,
    problem: &'a Problem,
    generators: Memo<String, Result<Arc<JuryProgram>>>,
    model: OnceLock<Result<(Judge, Program)>>,
    builtin_identity: OnceLock<Result<Digest>>,
    /// For each program, by its identity, the digests of what it has made.
    made: Memo<Digest, Mutex<Ledger>>,
}

/// An input or an answer.
pub(crate) struct Made {
    pub blob: Blob,
    pub digest: Digest,
}

impl<'a> Maker<'a> {
    pub(crate) fn new(harness: &'a Harness, problem: &'a Problem) -> Self {
        Self {
            harness,
            problem,
            generators: Memo::default(),
            model: OnceLock::new(),
            builtin_identity: OnceLock::new(),
            made: Memo::default(),
        }
    }

    /// Writes the input that the generator `name`, or else the built-in one, makes.
    pub(crate) fn input(
        &self,
        worker: &mut Worker,
        name: Option<&str>,
        args: &[String],
        seed: u64,
        to: &mut dyn Write,
    ) -> Result<()> {
        let Some(name) = name else {
            return self.builtin().ok_or_else(no_generator)?.generate(args, seed, to);
        };
        let wanted = || !self.harness.is_interrupted();
        self.generator(worker, name)?.generate(worker, args, seed, to, &wanted)
    }

    /// Writes the answer to `input`: the model solution's, or else the built-in solver's.
    pub(crate) fn answer(
        &self,
        worker: &mut Worker,
        name: &str,
        input: &Blob,
        to: &mut dyn Write,
    ) -> Result<()> {
        let Some((judge, program)) = self.model(worker)? else {
            return self.builtin().ok_or_else(no_model)?.solve(&mut input.open()?, to);
        };
        let test = Test::new(name, TestData::Files { input: input.clone(), answer: None });
        judge.answer(worker, program, &test, to, &|| !self.harness.is_interrupted())
    }

    /// Builds what [`Maker::input`] runs, and gives the digest of all that decides what it prints.
    pub(crate) fn generator_identity(
        &self,
        worker: &mut Worker,
        name: Option<&str>,
    ) -> Result<Digest> {
        match name {
            Some(name) => Ok(self.generator(worker, name)?.identity()),
            None => self.builtin_identity().ok_or_else(no_generator)?,
        }
    }

    /// The same for [`Maker::answer`].
    pub(crate) fn model_identity(&self, worker: &mut Worker) -> Result<Digest> {
        let Problem { task, verbatim, .. } = self.problem;
        let files = if let Task::Batch(files) = task { Some(files) } else { None };
        match self.model(worker)? {
            Some((judge, model)) => Ok(Digest::of_value(&(
                model.identity,
                judge.builds(),
                task.kind(),
                files,
                verbatim,
            ))),
            None => self.builtin_identity().ok_or_else(no_model)?,
        }
    }

    /// The input that the generator of this identity makes of `recipe`, whatever its pin says.
    pub(crate) fn current_input(
        &self,
        worker: &mut Worker,
        identity: Digest,
        Recipe { generator, args, seed, .. }: &Recipe,
        reuse: Reuse,
    ) -> Result<Made> {
        self.remembered(identity, Digest::of_value(&("input", args, seed)), reuse, |to| {
            self.input(worker, generator.as_deref(), args, *seed, to)
        })
    }

    /// The answer that the model of this identity gives to `input`, whatever a pin says.
    pub(crate) fn current_answer(
        &self,
        worker: &mut Worker,
        identity: Digest,
        name: &str,
        input: &Made,
    ) -> Result<Made> {
        let (key, reuse) =
            (Digest::of_value(&("answer", input.digest)), self.harness.settings.reuse);
        self.remembered(identity, key, reuse, |to| self.answer(worker, name, &input.blob, to))
    }

    /// What `program` made for `key`: as before if that is still in the cache, or else anew.
    fn remembered(
        &self,
        program: Digest,
        key: Digest,
        reuse: Reuse,
        make: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<Made> {
        let (cache, ledger) = (&self.harness.cache, self.made.entry(program));
        let ledger =
            ledger.get_or_init(|| Mutex::new(cache.ledger(Digest::of_value(&("made", program)))));
        let known = lock(ledger).get(key).filter(|_| reuse == Reuse::On);
        if let Some((blob, digest)) = known.and_then(|digest| Some((cache.file(digest)?, digest))) {
            return Ok(Made { blob, digest });
        }
        let (blob, digest) = cache.store(make)?;
        lock(ledger).put(key, &digest);
        Ok(Made { blob, digest })
    }

    fn generator(&self, worker: &mut Worker, name: &str) -> Result<Arc<JuryProgram>> {
        let Self { harness, problem, .. } = *self;
        let build = || {
            let generator = problem.generators.iter().find(|generator| generator.name == name);
            let generator = generator
                .ok_or_else(|| Error::new(format!("{} has no generator `{name}`", problem.name)))?;
            JuryProgram::generator(&harness.toolbox, worker, problem, &generator.source)
                .map(Arc::new)
        };
        self.generators.entry(name.to_owned()).get_or_init(build).clone()
    }

    fn model(&self, worker: &mut Worker) -> Result<Option<&(Judge, Program)>> {
        let Self { harness, problem, .. } = *self;
        let Some(model) = problem.model() else { return Ok(None) };
        let built = self.model.get_or_init(|| {
            let submission = Submission::source(&model.name, model.source.clone());
            let program = harness.build(worker, problem, &submission).map_err(|failure| {
                failure.of_jury(&format!("the model solution {}", model.name))
            })?;
            Ok((Judge::for_answers(&harness.toolbox, worker, problem.clone().into())?, program))
        });
        built.as_ref().map(Some).map_err(Clone::clone)
    }

    /// The built-in generators and solvers change when gavel does.
    fn builtin_identity(&self) -> Option<Result<Digest>> {
        let name = self.problem.builtin.as_ref()?;
        let of_gavel = || {
            Ok(Digest::of_value(&(name, self.harness.toolbox.own_executable(name, true)?.identity)))
        };
        Some(self.builtin_identity.get_or_init(of_gavel).clone())
    }

    fn builtin(&self) -> Option<&'static dyn Builtin> {
        builtin::find(self.problem.builtin.as_ref()?)
    }

    /// The files of the test `name`, from the cache or made anew. They always match the pins.
    fn follow(&self, worker: &mut Worker, name: &str, recipe: &Recipe) -> Result<TestData> {
        let Recipe { generator, args, seed, input_pin, answer_pin, .. } = recipe;
        let input = self.pinned("input", input_pin, |to| {
            self.input(worker, generator.as_deref(), args, *seed, to)
        })?;
        if !self.problem.needs_answers() {
            return Ok(TestData::Files { input, answer: None });
        }
        let answer =
            self.pinned("answer", answer_pin, |to| self.answer(worker, name, &input, to))?;
        Ok(TestData::Files { input, answer: Some(answer) })
    }

    fn pinned(
        &self,
        what: &str,
        pin: &Option<String>,
        make: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<Blob> {
        let (cache, pin) = (&self.harness.cache, pin.as_deref());
        let digest = pin.and_then(|pin| pin.parse().ok()).ok_or_else(|| no_pin(what))?;
        if let Some(file) = cache.file(digest) {
            return Ok(file);
        }
        let (file, digest) = cache.store(make)?;
        mismatch(what, pin, digest).map_or(Ok(file), Err)
    }
}

/// What is wrong, unless the input or the answer with this `digest` is the one that is pinned.
pub(crate) fn mismatch(what: &str, pin: Option<&str>, digest: Digest) -> Option<Error> {
    let Some(pin) = pin else { return Some(no_pin(what)) };
    let maker = if what == "input" { "generator or recipe" } else { "solver" };
    (pin.parse().ok() != Some(digest)).then(|| {
        let cause =
            format!("the {what} no longer matches its pin: it is {digest:.16}…, not {pin:.16}…");
        Error::new(cause).remedy(format!(
            "the {maker} has changed; mend it, or if that was meant, run `gavel check --bless`"
        ))
    })
}

fn no_pin(what: &str) -> Error {
    Error::new(format!("the {what} has no pin")).remedy("write it with `gavel check --bless`")
}

fn no_generator() -> Error {
    Error::new("no generator is named")
        .remedy("add `generator = \"NAME\"`, the name of a [[problem.generator]]")
}

fn no_model() -> Error {
    Error::new("there is no solution to take answers from")
        .remedy("mark a [[problem.solution]] with `model = true`")
}

impl Harness {
    /// Replaces each recipe of `problem` with its files.
    pub(super) fn follow_recipes(&self, problem: &mut Problem, listener: Listener) -> Result<()> {
        let recipes =
            problem.tests.iter().enumerate().filter_map(|(index, test)| match &test.data {
                TestData::Recipe(recipe) => Some((index, &test.name, recipe)),
                TestData::Files { .. } => None,
            });
        let recipes: Vec<_> = recipes.collect();
        if recipes.is_empty() {
            return Ok(());
        }
        listener(Event::Planned { stage: Stage::Generating, tests: recipes.len() });
        let made = {
            let maker = Maker::new(self, problem);
            self.for_each(&recipes, |worker, &(index, name, recipe)| {
                let data = maker
                    .follow(worker, name, recipe)
                    .map_err(|error| error.in_file(&recipe.file))?;
                listener(Event::Tested { how: How::Skipped, tests: 1 });
                Ok((index, data))
            })
        };
        for made in made {
            let (index, data) = made?;
            problem.tests[index].data = data;
        }
        Ok(())
    }
}
