//! One input at a time: make it, validate it, and try the submission on it.

use std::path::PathBuf;
use std::sync::Arc;

use super::draw::Draw;
use super::lines::Lines;
use super::race::Wanted;
use crate::builtin::{self, Builtin};
use crate::error::{Error, Result};
use crate::grade::{Harness, Job, Kind, Maker, Prepared, Reuse, Submission};
use crate::judge::{Judge, JuryTool};
use crate::problem::{
    Blob, Call, Origin, Output, Problem, Recipe, Subtask, Test, TestData, TestResult, Verdict,
};
use crate::toolchain::{Program, Worker};

/// What messages call the test.
const NAME: &str = "this input";

pub(super) enum Generator<'a> {
    Builtin(&'static dyn Builtin),
    Own(&'a str),
    Lines(Lines),
}

impl<'a> Generator<'a> {
    /// The one called `name`; by default all that a package's lines call, or else the problem's
    /// first, or else the built-in one.
    pub(super) fn choose(
        harness: &Harness,
        problem: &'a Problem,
        name: Option<&str>,
    ) -> Result<Self> {
        if let Some(lines) = Lines::of(harness, problem, name)? {
            return Ok(Self::Lines(lines));
        }
        let names: Vec<_> = problem.generators.iter().map(|generator| &*generator.name).collect();
        let own = names.iter().find(|&&own| name.is_none_or(|name| name == own));
        match (own, name, builtin_of(problem)) {
            (Some(own), ..) => Ok(Self::Own(own)),
            (None, None, Some(builtin)) => Ok(Self::Builtin(builtin)),
            (None, Some(name), _) if !names.is_empty() => {
                Err(Error::new(format!("{} has no generator `{name}`", problem.name))
                    .remedy(format!("use one of {}", names.join(", "))))
            }
            (None, ..) => Err(Error::new(format!("{} has no generator of its own", problem.name))
                .remedy(
                    "add a [[problem.generator]] with a `name` and a `source`: a program that \
                     takes a size and a seed as arguments, and prints an input",
                )),
        }
    }

    /// The words that make the input of `draw` again, unless a built-in generator made it.
    pub(super) fn arguments(&self, draw: Draw) -> Option<String> {
        match self {
            Self::Builtin(_) => None,
            Self::Own(_) => Some(format!("{} {}", draw.size, draw.seed)),
            Self::Lines(lines) => {
                let recipe = lines.recipe(draw);
                let call = recipe.call()?;
                shlex::try_join(call.generator.iter().chain(&call.args).map(String::as_str)).ok()
            }
        }
    }
}

fn builtin_of(problem: &Problem) -> Option<&'static dyn Builtin> {
    builtin::find(problem.builtin.as_ref()?)
}

/// An input that the submission fails.
pub(crate) struct Failed {
    pub input: Vec<u8>,
    /// An interactive problem has none.
    pub answer: Option<Vec<u8>>,
    pub result: TestResult,
}

pub(super) struct InputTester<'a> {
    harness: &'a Harness,
    problem: &'a Problem,
    /// The problem without its tests.
    rules: Arc<Prepared>,
    pub generator: Generator<'a>,
    maker: Maker<'a>,
    validators: Vec<JuryTool>,
    judge: Arc<Judge>,
    program: Arc<Program>,
}

impl<'a> InputTester<'a> {
    pub(super) fn new(
        harness: &'a Harness,
        worker: &mut Worker,
        problem: &'a Problem,
        generator: Generator<'a>,
        program: Program,
    ) -> Result<Self> {
        let validator = |tool| harness.build_validator(worker, problem, tool);
        let validators = problem.validators.iter().map(validator).collect::<Result<_>>()?;
        let maker = Maker::new(harness, problem, Reuse::On);
        let rules = Prepared::new(problem.rules());
        let judge = rules.judge(harness, worker)?;
        let program = Arc::new(program);
        Ok(Self { harness, problem, rules, generator, maker, validators, judge, program })
    }

    pub(super) fn generate(&self, worker: &mut Worker, draw: Draw) -> Result<Vec<u8>> {
        match &self.generator {
            Generator::Lines(lines) => self.maker.passing_input(worker, &lines.recipe(draw)),
            Generator::Builtin(builtin) => {
                let mut input = Vec::new();
                builtin.generate_sized(draw.size, draw.seed, &mut input).map(|()| input)
            }
            Generator::Own(name) => {
                let call =
                    Call { seed: Some(draw.seed), ..Call::new(*name, vec![draw.size.to_string()]) };
                let input = vec![Origin::Generated(call, Output::Stdout)];
                self.maker.passing_input(worker, &Recipe::new(PathBuf::new(), input, Vec::new()))
            }
        }
    }

    /// Why `input` belongs in no subtask, if it does not.
    pub(super) fn objection(
        &self,
        worker: &mut Worker,
        input: &[u8],
        wanted: Wanted,
    ) -> Result<Option<String>> {
        if let Some(Err(error)) =
            builtin_of(self.problem).map(|builtin| builtin.validate(input, ""))
        {
            return Ok(Some(error.to_string()));
        }
        let test = test(input, None);
        let mut first = None;
        // The last subtask is usually the widest.
        'subtasks: for subtask in self.problem.subtasks.iter().rev() {
            for validator in &self.validators {
                let said =
                    validator.objection(worker, self.problem, &test, &subtask.name, wanted)?;
                if said.is_some() {
                    first = first.or(said);
                    continue 'subtasks;
                }
            }
            return Ok(None);
        }
        Ok(first)
    }

    /// Runs the model and the submission. A fault of the problem's own programs is an error.
    pub(super) fn try_on(
        &self,
        worker: &mut Worker,
        input: Vec<u8>,
        wanted: Wanted,
    ) -> Result<Option<Failed>> {
        let solver = match &self.generator {
            Generator::Lines(lines) => lines.solver(),
            _ => None,
        };
        let mut answer = (self.problem.needs_answers() || solver.is_some()).then(Vec::new);
        if let Some(answer) = &mut answer {
            self.maker.solve(
                worker,
                solver.unwrap_or(&Origin::Model),
                &test(&input, None),
                answer,
            )?;
        }
        let tests = vec![test(&input, answer.as_deref())];
        let problem = self.rules.with_tests(tests, vec![Subtask::new("all", 1.0, vec![0])]);
        let submission = Submission::program("", Kind::Built(self.program.clone()));
        let graded = match self.harness.grade_on_this_thread(Job::new(&problem, submission), wanted)
        {
            Err(_) if !wanted() => return Ok(None),
            graded => graded?.0,
        };
        match graded.first_failure() {
            Some(result) if result.verdict == Verdict::JudgeError => {
                Err(Error::new(&result.message))
            }
            Some(result) => Ok(Some(Failed { input, answer, result: result.clone() })),
            None if graded.verdict == Verdict::JudgeError => Err(Error::new(graded.message)),
            None => Ok(None),
        }
    }

    /// The start of what the submission prints, on one more run.
    pub(super) fn output(
        &self,
        worker: &mut Worker,
        failed: &Failed,
        wanted: Wanted,
    ) -> Result<Vec<u8>> {
        let test = test(&failed.input, failed.answer.as_deref());
        self.judge.start_of_output(worker, &self.program, &test, wanted)
    }
}

fn blob(bytes: &[u8]) -> Blob {
    Blob::Bytes(bytes.to_vec().into())
}

fn test(input: &[u8], answer: Option<&[u8]>) -> Test {
    Test::new(NAME, TestData::Files { input: blob(input), answer: answer.map(blob) })
}
