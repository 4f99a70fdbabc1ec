//! Finds a small input on which a submission fails: generated ones of growing size until one does,
//! then ever simpler ones that fail in the same way.

#[cfg(feature = "contest")]
mod accepted;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

#[cfg(feature = "contest")]
pub(crate) use accepted::{AcceptedSearch, Breakage, ProblemSearch};

use super::search::{
    Draw, Generator, InputTester, NewTest, RaceEnd, SearchOptions, Wanted, first_simpler, new_test,
    race,
};
use crate::base::error::{Error, Result};
use crate::base::sync::lock;
use crate::builtin::halving;
use crate::grade::{Harness, Submission};
use crate::problem::{Origin, Problem, Subtask, TestResult, Verdict};
use crate::toolchain::{Failure, Program, Worker};

/// What messages call the test.
const NAME: &str = "this input";
/// When shrinking through a generator, each smaller size gets this many chances.
const SEEDS_PER_SIZE: usize = 32;
/// Shrinking may take this long, or as long as the search may. A hanging program needs the bound.
const SHRINKING_TIME: Duration = Duration::from_secs(30);

/// News for a progress display.
pub(crate) enum Step {
    Searching { tried: usize, size: u64 },
    Shrinking { bytes: usize },
}

pub(crate) struct Stress {
    /// The valid inputs, up to the first failure.
    pub tried: usize,
    pub ending: Ending,
}

pub(crate) enum Ending {
    /// With the compiler's message.
    NotCompiled(String),
    Passed {
        /// How many more inputs were invalid, and so not run.
        invalid: usize,
        largest_size: u64,
    },
    Found(Box<Counterexample>),
}

/// An input that the submission fails.
pub(crate) struct Failed {
    pub test: NewTest,
    pub result: TestResult,
}

pub(crate) struct Counterexample {
    pub failed: Failed,
    /// The start of its output, if that was what was wrong.
    pub output: Option<Vec<u8>>,
    /// The arguments that make the input again, if the problem's own generator made it.
    pub arguments: Option<String>,
    /// Shrinking ran to its end.
    pub minimal: bool,
    /// A last run, with nothing beside it, gave the same verdict.
    pub repeatable: bool,
}

pub(crate) fn stress(
    harness: &Harness,
    problem: &Problem,
    submission: &Submission,
    options: &SearchOptions,
    listener: &(dyn Fn(Step) + Sync),
) -> Result<Stress> {
    let generator = Generator::choose(harness, problem, options.generator)?;
    let mut options = *options;
    options.max_size = options.max_size.min(generator.largest_size().unwrap_or(u64::MAX));
    let kind = submission.kind.as_ref().ok_or_else(|| Error::new("there is no program to try"))?;
    let program = match harness.with_worker(|worker| harness.build_program(worker, problem, kind)) {
        Ok(program) => program,
        Err(Failure::Judge(error)) => return Err(error),
        Err(Failure::Source(message)) => {
            return Ok(Stress { tried: 0, ending: Ending::NotCompiled(message) });
        }
    };
    let tester = InputTester::new(harness, problem, problem)?;
    harness.with_worker(|worker| tester.rules.judge(harness, worker))?;
    Search { harness, tester, generator, program: Arc::new(program), options, listener }.run()
}

struct Search<'a> {
    harness: &'a Harness,
    tester: InputTester<'a>,
    generator: Generator<'a>,
    program: Arc<Program>,
    options: SearchOptions<'a>,
    listener: &'a (dyn Fn(Step) + Sync),
}

impl Search<'_> {
    fn run(&self) -> Result<Stress> {
        let (begun, invalid) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
        let objection = OnceLock::new();
        let attempt = |worker: &mut Worker, index, wanted: Wanted| {
            let draw = self.draw(index);
            (self.listener)(Step::Searching {
                tried: begun.fetch_add(1, Relaxed),
                size: draw.size,
            });
            let blamed = |error| blame(draw, &error);
            let said = match self.generator.generate(&self.tester, worker, draw) {
                // A package's generator is free to refuse arguments that are not of its lines.
                Err(error) if matches!(self.generator, Generator::Lines(_)) => error.to_string(),
                input => {
                    let input = input.map_err(blamed)?;
                    match self.objection(worker, &input, wanted).map_err(blamed)? {
                        Some(said) => said,
                        None => return self.try_on(worker, input, wanted).map_err(blamed),
                    }
                }
            };
            lock(&invalid).push(index);
            objection.get_or_init(|| said);
            Ok(None)
        };
        // The first input goes alone, so that building the generator and the model costs no time.
        let mut ended = race(self.harness, 0..1, Instant::now(), attempt)?;
        if let RaceEnd::Exhausted = ended {
            ended = race(self.harness, 1..usize::MAX, Instant::now() + self.options.time, attempt)?;
        }

        let begun = begun.into_inner();
        let end = if let RaceEnd::Won { index, .. } = ended { index + 1 } else { begun };
        let invalid = lock(&invalid).iter().filter(|&&index| index < end).count();
        let ending = match (ended, objection.into_inner()) {
            (RaceEnd::Won { index, value }, _) => {
                Ending::Found(Box::new(self.narrow_down(value, self.draw(index))?))
            }
            _ if self.harness.is_interrupted() && begun <= 1 => {
                return Err(Error::interrupted());
            }
            (_, Some(said)) if invalid == end => {
                return Err(Error::new(format!("none of the generator's inputs is valid: {said}"))
                    .remedy("mend the generator, which gets a size and a seed, or the validator"));
            }
            _ => {
                let sizes = (0..end).map(|index| self.draw(index).size);
                Ending::Passed { invalid, largest_size: sizes.max().unwrap_or(0) }
            }
        };
        Ok(Stress { tried: end - invalid, ending })
    }

    fn narrow_down(&self, mut failed: Failed, mut draw: Draw) -> Result<Counterexample> {
        let deadline = Instant::now() + self.options.time.max(SHRINKING_TIME);
        let mut resume = 0;
        let minimal = loop {
            (self.listener)(Step::Shrinking { bytes: failed.test.input.len() });
            let ended = match self.generator {
                Generator::Builtin(builtin) => {
                    let edits = builtin.simpler(&failed.test.input)?;
                    first_simpler(
                        self.harness,
                        &edits,
                        &mut resume,
                        deadline,
                        |worker, input, wanted| self.fails_alike(worker, input, &failed, wanted),
                    )?
                }
                _ => self.redraw(&failed, &mut draw, deadline)?,
            };
            match ended {
                RaceEnd::Won { value, .. } => failed = value,
                RaceEnd::Exhausted => break true,
                RaceEnd::Stopped => break false,
            }
            if Instant::now() >= deadline {
                break false;
            }
        };

        self.harness.with_worker(|worker| {
            let wanted = &|| !self.harness.is_interrupted();
            let again = self.fails_alike(worker, failed.test.input.clone(), &failed, wanted)?;
            let has_output =
                matches!(failed.result.verdict, Verdict::WrongAnswer | Verdict::Partial)
                    && failed.test.answer.is_some()
                    && again.is_some();
            let output = has_output.then(|| self.output(worker, &failed, wanted)).transpose()?;
            Ok(Counterexample {
                failed,
                output,
                arguments: self.generator.arguments(draw),
                minimal,
                repeatable: again.is_some() || !wanted(),
            })
        })
    }

    /// One step through the problem's own generator: an input of no greater size that is shorter,
    /// or as long and first in the alphabet.
    fn redraw(
        &self,
        failed: &Failed,
        draw: &mut Draw,
        deadline: Instant,
    ) -> Result<RaceEnd<Failed>> {
        let sizes: Vec<_> =
            halving(draw.size - 1).chain([0]).map(|less| draw.size - less).collect();
        let nth = |index: usize| Draw { size: sizes[index / SEEDS_PER_SIZE], ..self.draw(index) };
        let count = sizes.len() * SEEDS_PER_SIZE;
        let ended = race(self.harness, 0..count, deadline, |worker, index, wanted| {
            let attempt = self.generator.generate(&self.tester, worker, nth(index)).and_then(
                |input| match (input.len(), &input) < (failed.test.input.len(), &failed.test.input)
                {
                    true => self.fails_alike(worker, input, failed, wanted),
                    false => Ok(None),
                },
            );
            // A failure is in hand, and a fault of the jury's on some other input must not lose it.
            Ok(attempt.unwrap_or(None))
        })?;
        if let RaceEnd::Won { index, .. } = ended {
            *draw = nth(index);
        }
        Ok(ended)
    }

    /// The failure on `input`, if that is valid and gets the verdict that `before` got.
    fn fails_alike(
        &self,
        worker: &mut Worker,
        input: Vec<u8>,
        before: &Failed,
        wanted: Wanted,
    ) -> Result<Option<Failed>> {
        if !wanted() || self.objection(worker, &input, wanted)?.is_some() {
            return Ok(None);
        }
        let failed = self.try_on(worker, input, wanted)?;
        Ok(failed.filter(|failed| failed.result.verdict == before.result.verdict))
    }

    fn draw(&self, index: usize) -> Draw {
        Draw::nth(self.options.seed, index, self.options.max_size)
    }

    /// Why `input` belongs in no subtask, if it does not.
    fn objection(
        &self,
        worker: &mut Worker,
        input: &[u8],
        wanted: Wanted,
    ) -> Result<Option<String>> {
        let test = new_test(NAME, input, None);
        let mut first = None;
        // The last subtask is usually the widest.
        for subtask in self.tester.problem.subtasks.iter().rev() {
            match self.tester.objection(worker, &test, &subtask.name, wanted)? {
                Some(said) => first = first.or(Some(said)),
                None => return Ok(None),
            }
        }
        Ok(first)
    }

    /// Runs the model and the submission. A fault of the problem's own programs is an error.
    fn try_on(
        &self,
        worker: &mut Worker,
        input: Vec<u8>,
        wanted: Wanted,
    ) -> Result<Option<Failed>> {
        let by_model = self.tester.problem.needs_answers().then_some(&Origin::Model);
        let answer = match self.generator.solver().or(by_model) {
            Some(solver) => {
                Some(self.tester.answer(worker, solver, &new_test(NAME, &input, None))?)
            }
            None => None,
        };
        let tests = vec![new_test(NAME, &input, answer.as_deref())];
        let subtasks = vec![Subtask::new("all", 1.0, vec![0])];
        let graded = match self.tester.grade(&self.program, tests, subtasks, wanted) {
            Err(_) if !wanted() => return Ok(None),
            graded => graded?.0,
        };
        match graded.first_failure() {
            Some(result) if result.verdict == Verdict::JudgeError => {
                Err(Error::new(&result.message))
            }
            Some(result) => {
                Ok(Some(Failed { test: NewTest { input, answer }, result: result.clone() }))
            }
            None if graded.verdict == Verdict::JudgeError => Err(Error::new(graded.message)),
            None => Ok(None),
        }
    }

    /// The start of what the submission prints, on one more run.
    fn output(&self, worker: &mut Worker, failed: &Failed, wanted: Wanted) -> Result<Vec<u8>> {
        let test = new_test(NAME, &failed.test.input, failed.test.answer.as_deref());
        let judge = self.tester.rules.judge(self.harness, worker)?;
        judge.start_of_output(worker, &self.program, &test, wanted)
    }
}

fn blame(draw: Draw, error: &Error) -> Error {
    Error::new(format!("at size {}, generator seed {}: {error}", draw.size, draw.seed))
}
