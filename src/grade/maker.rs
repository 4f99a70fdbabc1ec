//! Runs generators and model solutions, and keeps what they make in the cache.

use std::io::Write;
use std::sync::{Arc, Mutex, OnceLock};

use serde::Serialize;

use super::{Harness, ProgramKind, Reuse};
use crate::base::error::{Context, Error, Result};
use crate::base::sync::{Memo, lock};
use crate::base::text::{self, escape};
use crate::builtin::{self, Builtin};
use crate::cache::{Digest, Ledger};
use crate::judge::{Judge, JuryProgram};
use crate::problem::{
    Blob, Call, Origin, Output, Problem, Recipe, Solution, SourceFile, Test, TestData,
};
use crate::toolchain::{Program, Worker};

/// Makes inputs and answers for one problem. Each program is built once, and each call run once.
pub(crate) struct Maker<'a> {
    harness: &'a Harness,
    problem: &'a Problem,
    /// Whether what was made before may be taken from the cache.
    reuse: Reuse,
    generators: Memo<String, Result<Arc<JuryProgram>>>,
    solutions: Memo<String, Result<Program>>,
    judge: OnceLock<Result<Judge>>,
    builtin_identity: OnceLock<Result<Digest>>,
    calls: Memo<Digest, Result<Arc<Outputs>>>,
    /// For each program, by its identity, the digests of what it has made.
    ledgers: Memo<Digest, Arc<Mutex<Ledger>>>,
}

/// An input or an answer.
#[derive(Clone)]
pub(crate) struct Made {
    pub blob: Blob,
    pub digest: Digest,
}

/// All that one run of a generator wrote.
type Outputs = Vec<(Output, Made)>;

impl<'a> Maker<'a> {
    pub(crate) fn new(harness: &'a Harness, problem: &'a Problem, reuse: Reuse) -> Self {
        Self {
            harness,
            problem,
            reuse,
            generators: Memo::default(),
            solutions: Memo::default(),
            judge: OnceLock::new(),
            builtin_identity: OnceLock::new(),
            calls: Memo::default(),
            ledgers: Memo::default(),
        }
    }

    /// Builds the program behind `origin`, if there is one.
    pub(crate) fn build(&self, worker: &mut Worker, origin: &Origin) -> Result<()> {
        match origin {
            Origin::Stored(_) => Ok(()),
            Origin::Generated(call, _) => self.generator_identity(worker, call).map(drop),
            Origin::Model | Origin::Solution(_) => self.solver_identity(worker, origin).map(drop),
        }
    }

    /// The input that `recipe` gives today, whatever its pins say.
    pub(crate) fn input(&self, worker: &mut Worker, recipe: &Recipe) -> Result<Made> {
        for origin in &recipe.input {
            if let Some(input) = self.stored_or_generated(worker, origin)? {
                let Recipe { header, footer, unix_line_ends, .. } = recipe;
                return self.edited(header.as_ref(), input, footer.as_ref(), *unix_line_ends);
            }
        }
        Err(not_written(&recipe.input))
    }

    /// The same for the answer of `test`, unless it has none.
    pub(crate) fn answer(
        &self,
        worker: &mut Worker,
        test: &Test,
        recipe: &Recipe,
        input: &Made,
    ) -> Result<Option<Made>> {
        for origin in &recipe.answer {
            let answer = match origin {
                Origin::Model | Origin::Solution(_) => {
                    Some(self.solved(worker, origin, test, input)?)
                }
                _ => self.stored_or_generated(worker, origin)?,
            };
            if let Some(answer) = answer {
                return self.edited(None, answer, None, recipe.unix_line_ends).map(Some);
            }
        }
        if recipe.answer.is_empty() { Ok(None) } else { Err(not_written(&recipe.answer)) }
    }

    /// The files that `call` writes in its folder.
    pub(crate) fn files_written(
        &self,
        worker: &mut Worker,
        call: &Call,
    ) -> Result<Vec<SourceFile>> {
        let outputs = self.outputs(worker, call)?;
        let files = outputs.iter().filter_map(|(output, made)| match output {
            Output::File(name) => Some(SourceFile { name: name.clone(), blob: made.blob.clone() }),
            Output::Stdout | Output::Stderr => None,
        });
        Ok(files.collect())
    }

    /// The input of a recipe that is followed just once. Nothing is kept in the cache.
    pub(crate) fn passing_input(&self, worker: &mut Worker, recipe: &Recipe) -> Result<Vec<u8>> {
        let Some(call @ Call { generator: Some(name), .. }) = recipe.call() else {
            return Err(no_generator());
        };
        let outputs = self.generator(worker, name)?.generate(worker, call, &|| self.is_wanted())?;
        let path = recipe.input.iter().find_map(|origin| {
            let Origin::Generated(_, wanted) = origin else { return None };
            outputs.iter().find(|(output, _)| output == wanted).map(|(_, path)| path.clone())
        });
        let body = Blob::File(path.ok_or_else(|| not_written(&recipe.input))?);
        joined([recipe.header.as_ref(), Some(&body), recipe.footer.as_ref()], recipe.unix_line_ends)
    }

    /// Writes the answer that `solver` gives to `test`, which has its input.
    pub(crate) fn solve(
        &self,
        worker: &mut Worker,
        solver: &Origin,
        test: &Test,
        to: &mut dyn Write,
    ) -> Result<()> {
        match (self.solution_of(solver)?, self.builtin(), &test.data) {
            (Some(solution), ..) => {
                let program = self.program(worker, solution)?;
                self.judge(worker)?.answer(worker, &program, test, to, &|| self.is_wanted())
            }
            (None, Some(builtin), TestData::Files { input, .. }) => {
                builtin.solve(&mut input.open()?, to)
            }
            (None, ..) => Err(no_model()),
        }
    }

    fn solved(
        &self,
        worker: &mut Worker,
        solver: &Origin,
        test: &Test,
        input: &Made,
    ) -> Result<Made> {
        let identity = self.solver_identity(worker, solver)?;
        let mut files = Vec::new();
        for file in &test.files {
            files.push((&file.name, file.blob.digest()?));
        }
        let key = (input.digest, &test.args, &test.checker_args, files);
        self.remembered(identity, &key, |to| {
            let data = TestData::Files { input: input.blob.clone(), answer: None };
            self.solve(worker, solver, &Test { data, ..test.clone() }, to)
        })
    }

    fn stored_or_generated(&self, worker: &mut Worker, origin: &Origin) -> Result<Option<Made>> {
        Ok(match origin {
            Origin::Stored(blob) => Some(Made { blob: blob.clone(), digest: blob.digest()? }),
            Origin::Generated(call, wanted) => {
                let outputs = self.outputs(worker, call)?;
                outputs.iter().find(|(output, _)| output == wanted).map(|(_, made)| made.clone())
            }
            Origin::Model | Origin::Solution(_) => None,
        })
    }

    /// `body` with what a recipe does to it.
    fn edited(
        &self,
        header: Option<&Blob>,
        body: Made,
        footer: Option<&Blob>,
        unix_line_ends: bool,
    ) -> Result<Made> {
        if header.is_none() && footer.is_none() && !unix_line_ends {
            return Ok(body);
        }
        let header_digest = header.map(Blob::digest).transpose()?;
        let footer_digest = footer.map(Blob::digest).transpose()?;
        let editor = Digest::of_value(&(header_digest, footer_digest, unix_line_ends));
        self.remembered(editor, &body.digest, |to| {
            let bytes = joined([header, Some(&body.blob), footer], unix_line_ends)?;
            to.write_all(&bytes).cannot("save a test")
        })
    }

    /// What `call` wrote. It comes from one run, so that files which belong together stay so even
    /// if the generator has no seed.
    fn outputs(&self, worker: &mut Worker, call: &Call) -> Result<Arc<Outputs>> {
        let recall_or_run = || {
            let ledger = self.ledger(self.generator_identity(worker, call)?);
            let stdin = call.stdin.as_ref().map(Blob::digest).transpose()?;
            let key = Digest::of_value(&(&call.args, call.seed, stdin));
            let known: Option<Vec<(Output, Digest)>> = lock(&ledger).get(key);
            let recall = |(output, digest)| Some((output, self.recall(digest)?));
            if let Some(outputs) = known.and_then(|known| known.into_iter().map(recall).collect()) {
                return Ok(Arc::new(outputs));
            }
            let outputs = self.run(worker, call)?;
            let digests: Vec<_> =
                outputs.iter().map(|(output, made)| (output, made.digest)).collect();
            lock(&ledger).put(key, &digests);
            Ok(Arc::new(outputs))
        };
        self.calls.entry(Digest::of_value(call)).get_or_init(recall_or_run).clone()
    }

    fn run(&self, worker: &mut Worker, call: &Call) -> Result<Outputs> {
        let cache = &self.harness.cache;
        let Some(name) = &call.generator else {
            let builtin = self.builtin().ok_or_else(no_generator)?;
            let seed = call.seed.unwrap_or_default();
            let (blob, digest) = cache.store(|to| builtin.generate(&call.args, seed, to))?;
            return Ok(vec![(Output::Stdout, Made { blob, digest })]);
        };
        let generator = self.generator(worker, name)?;
        let mut written = generator.generate(worker, call, &|| self.is_wanted());
        for args in &call.retries {
            if written.is_ok() || !self.is_wanted() {
                break;
            }
            let retry = Call { args: args.clone(), ..call.clone() };
            written = generator.generate(worker, &retry, &|| self.is_wanted());
        }
        let mut outputs = Vec::new();
        for (output, path) in written? {
            let (blob, digest) = cache.keep_file(&path)?;
            outputs.push((output, Made { blob, digest }));
        }
        Ok(outputs)
    }

    /// What `program` made of `key`: as before if that is still in the cache, or else anew.
    fn remembered(
        &self,
        program: Digest,
        key: &impl Serialize,
        make: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<Made> {
        let ledger = self.ledger(program);
        let key = Digest::of_value(key);
        let known = lock(&ledger).get(key);
        if let Some(made) = known.and_then(|digest| self.recall(digest)) {
            return Ok(made);
        }
        let (blob, digest) = self.harness.cache.store(make)?;
        lock(&ledger).put(key, &digest);
        Ok(Made { blob, digest })
    }

    fn recall(&self, digest: Digest) -> Option<Made> {
        if self.reuse != Reuse::On {
            return None;
        }
        Some(Made { blob: self.harness.cache.file(digest)?, digest })
    }

    fn ledger(&self, program: Digest) -> Arc<Mutex<Ledger>> {
        let key = Digest::of_value(&("made", program));
        let open = || Arc::new(Mutex::new(self.harness.cache.ledger(key)));
        self.ledgers.entry(program).get_or_init(open).clone()
    }

    /// The digest of all that decides what the generator of `call` writes for given arguments.
    fn generator_identity(&self, worker: &mut Worker, call: &Call) -> Result<Digest> {
        match &call.generator {
            Some(name) => Ok(self.generator(worker, name)?.identity()),
            None => self.builtin_identity().ok_or_else(no_generator)?,
        }
    }

    /// The digest of all that decides what `solver` answers to a given input.
    fn solver_identity(&self, worker: &mut Worker, solver: &Origin) -> Result<Digest> {
        let Some(solution) = self.solution_of(solver)? else {
            return self.builtin_identity().ok_or_else(no_model)?;
        };
        let program = self.program(worker, solution)?;
        // The interactor counts as it was built, wherever its sources lie.
        let mut task = self.problem.task.clone();
        if let Some(interactor) = task.interactor_mut() {
            interactor.source.files.clear();
        }
        let builds = self.judge(worker)?.builds();
        Ok(Digest::of_value(&(program.identity, task, builds, self.problem.verbatim)))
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

    /// There is none where the built-in solver stands in for the model.
    fn solution_of(&self, solver: &Origin) -> Result<Option<&'a Solution>> {
        let Origin::Solution(name) = solver else { return Ok(self.problem.model()) };
        let solution = self.problem.solutions.iter().find(|solution| solution.name == *name);
        let missing = || Error::new(format!("there is no solution {name} to take answers from"));
        solution.map(Some).ok_or_else(missing)
    }

    fn program(&self, worker: &mut Worker, solution: &Solution) -> Result<Program> {
        let build = || {
            let source = ProgramKind::Source(solution.source.clone());
            let built = self.harness.build_program(worker, self.problem, &source);
            built.map_err(|failure| {
                failure.of_jury(&format!("the model solution {}", solution.name))
            })
        };
        self.solutions.entry(solution.name.clone()).get_or_init(build).clone()
    }

    fn judge(&self, worker: &mut Worker) -> Result<&Judge> {
        let build =
            || Judge::for_answers(&self.harness.toolbox, worker, self.problem.clone().into());
        self.judge.get_or_init(build).as_ref().map_err(Clone::clone)
    }

    fn builtin_identity(&self) -> Option<Result<Digest>> {
        let name = self.problem.builtin.as_ref()?;
        Some(self.builtin_identity.get_or_init(|| self.harness.builtin_identity(name)).clone())
    }

    fn builtin(&self) -> Option<&'static dyn Builtin> {
        builtin::find(self.problem.builtin.as_ref()?)
    }

    fn is_wanted(&self) -> bool {
        !self.harness.is_interrupted()
    }
}

fn joined(parts: [Option<&Blob>; 3], unix_line_ends: bool) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for part in parts.into_iter().flatten() {
        bytes.extend_from_slice(&part.read()?);
    }
    Ok(if unix_line_ends { text::with_unix_line_ends(bytes) } else { bytes })
}

fn not_written(origins: &[Origin]) -> Error {
    let names = origins.iter().filter_map(|origin| match origin {
        Origin::Generated(_, Output::File(name)) => Some(format!("`{}`", escape(name))),
        _ => None,
    });
    Error::new(format!("the generator wrote no file {}", names.collect::<Vec<_>>().join(" or ")))
        .remedy("mend the generator, or the line that calls it")
}

fn no_generator() -> Error {
    Error::new("no generator is named")
        .remedy("add `generator = \"NAME\"`, the name of a [[problem.generator]]")
}

fn no_model() -> Error {
    Error::new("there is no solution to take answers from")
        .remedy("mark a [[problem.solution]] with `model = true`")
}
