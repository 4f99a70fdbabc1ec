//! Finds a small input on which a submission fails: generated ones of growing size until one does,
//! then ever simpler ones that fail in the same way.

mod draw;
mod lines;
mod race;
mod tester;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use draw::Draw;
use race::{RaceEnd, Wanted, race};
pub(crate) use tester::Failed;
use tester::{Generator, InputTester};

use crate::builtin::{Builtin, halving};
use crate::error::{Error, Result};
use crate::grade::{Harness, Submission};
use crate::problem::{Problem, Verdict};
use crate::sync::lock;
use crate::toolchain::{Failure, Worker};

/// The largest size grows by one after this many inputs.
const INPUTS_PER_SIZE: usize = 4;
/// When shrinking through a generator, each smaller size gets this many chances.
const SEEDS_PER_SIZE: usize = 32;
/// Shrinking may take this long, or as long as the search may. A hanging program needs the bound.
const SHRINKING_TIME: Duration = Duration::from_secs(30);

#[derive(Clone, Copy)]
pub(crate) struct SearchOptions<'a> {
    pub seed: u64,
    /// How long to look for a first failure.
    pub time: Duration,
    pub max_size: u64,
    pub generator: Option<&'a str>,
}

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
    if let Generator::Lines(lines) = &generator {
        options.max_size = options.max_size.min(lines.largest_size());
    }
    let kind = submission.kind.as_ref().ok_or_else(|| Error::new("there is no program to try"))?;
    let program = match harness.with_worker(|worker| harness.build_program(worker, problem, kind)) {
        Ok(program) => program,
        Err(Failure::Judge(error)) => return Err(error),
        Err(Failure::Source(message)) => {
            return Ok(Stress { tried: 0, ending: Ending::NotCompiled(message) });
        }
    };
    let tester = harness
        .with_worker(|worker| InputTester::new(harness, worker, problem, generator, program))?;
    Search { harness, tester, options, listener }.run()
}

struct Search<'a> {
    harness: &'a Harness,
    tester: InputTester<'a>,
    options: SearchOptions<'a>,
    listener: &'a (dyn Fn(Step) + Sync),
}

impl Search<'_> {
    fn run(&self) -> Result<Stress> {
        let (begun, invalid) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
        let objection = OnceLock::new();
        let attempt = |worker: &mut Worker, index, wanted: Wanted| {
            let draw = self.options.draw(index);
            (self.listener)(Step::Searching {
                tried: begun.fetch_add(1, Relaxed),
                size: draw.size,
            });
            let blame = |error| draw.blame(&error);
            let said = match self.tester.generate(worker, draw) {
                // A package's generator is free to refuse arguments that are not of its lines.
                Err(error) if matches!(self.tester.generator, Generator::Lines(_)) => {
                    error.to_string()
                }
                input => {
                    let input = input.map_err(blame)?;
                    match self.tester.objection(worker, &input, wanted).map_err(blame)? {
                        Some(said) => said,
                        None => return self.tester.try_on(worker, input, wanted).map_err(blame),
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
                Ending::Found(Box::new(self.narrow_down(value, self.options.draw(index))?))
            }
            _ if self.harness.is_interrupted() && begun <= 1 => {
                return Err(Error::interrupted());
            }
            (_, Some(said)) if invalid == end => {
                return Err(Error::new(format!("none of the generator's inputs is valid: {said}"))
                    .remedy("mend the generator, which gets a size and a seed, or the validator"));
            }
            _ => {
                let sizes = (0..end).map(|index| self.options.draw(index).size);
                Ending::Passed { invalid, largest_size: sizes.max().unwrap_or(0) }
            }
        };
        Ok(Stress { tried: end - invalid, ending })
    }

    fn narrow_down(&self, mut failed: Failed, mut draw: Draw) -> Result<Counterexample> {
        let deadline = Instant::now() + self.options.time.max(SHRINKING_TIME);
        let mut resume = 0;
        let minimal = loop {
            (self.listener)(Step::Shrinking { bytes: failed.input.len() });
            let ended = match self.tester.generator {
                Generator::Builtin(builtin) => {
                    self.edit(builtin, &failed, &mut resume, deadline)?
                }
                Generator::Own(_) | Generator::Lines(_) => {
                    self.redraw(&failed, &mut draw, deadline)?
                }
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
            let again = self.fails_alike(worker, failed.input.clone(), &failed, wanted)?;
            let has_output =
                matches!(failed.result.verdict, Verdict::WrongAnswer | Verdict::Partial)
                    && failed.answer.is_some()
                    && again.is_some();
            let output =
                has_output.then(|| self.tester.output(worker, &failed, wanted)).transpose()?;
            Ok(Counterexample {
                failed,
                output,
                arguments: self.tester.generator.arguments(draw),
                minimal,
                repeatable: again.is_some() || !wanted(),
            })
        })
    }

    /// One step of a built-in shrinker. It goes round from just before the edit that last worked:
    /// the earlier ones have only just been tried, but a number must not creep down in tiny steps.
    fn edit(
        &self,
        builtin: &dyn Builtin,
        failed: &Failed,
        resume: &mut usize,
        deadline: Instant,
    ) -> Result<RaceEnd<Failed>> {
        let edits = builtin.simpler(&failed.input)?;
        let ended = race(self.harness, 0..edits.len(), deadline, |worker, index, wanted| {
            self.fails_alike(worker, edits[(*resume + index) % edits.len()]()?, failed, wanted)
        })?;
        if let RaceEnd::Won { index, .. } = ended {
            *resume = ((*resume + index) % edits.len()).saturating_sub(2);
        }
        Ok(ended)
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
        let nth =
            |index: usize| Draw { size: sizes[index / SEEDS_PER_SIZE], ..self.options.draw(index) };
        let count = sizes.len() * SEEDS_PER_SIZE;
        let ended = race(self.harness, 0..count, deadline, |worker, index, wanted| {
            let attempt = self.tester.generate(worker, nth(index)).and_then(|input| {
                match (input.len(), &input) < (failed.input.len(), &failed.input) {
                    true => self.fails_alike(worker, input, failed, wanted),
                    false => Ok(None),
                }
            });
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
        if !wanted() || self.tester.objection(worker, &input, wanted)?.is_some() {
            return Ok(None);
        }
        let failed = self.tester.try_on(worker, input, wanted)?;
        Ok(failed.filter(|failed| failed.result.verdict == before.result.verdict))
    }
}

impl SearchOptions<'_> {
    /// The size and seed of input number `index`. Half the sizes stay small, where ties are likely.
    fn draw(&self, index: usize) -> Draw {
        let hash = blake3::hash([self.seed, index as u64].map(u64::to_le_bytes).as_flattened());
        let word = |nth: usize| u64::from_le_bytes(hash.as_bytes().as_chunks().0[nth]);
        let largest = self.max_size.min(1 + (index / INPUTS_PER_SIZE) as u64);
        let largest =
            if index.is_multiple_of(2) { largest } else { largest.min(largest.isqrt() + 2) };
        // 31 bits, which `atoi` can read.
        Draw { size: 1 + word(0) % largest, seed: word(1) >> 33 }
    }
}

impl Draw {
    fn blame(self, error: &Error) -> Error {
        Error::new(format!("at size {}, generator seed {}: {error}", self.size, self.seed))
    }
}
