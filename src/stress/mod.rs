//! Finds a small input on which a submission fails: new ones are tried until one does, and then ever
//! simpler ones that fail in the same way.

#[cfg(feature = "contest")]
mod accepted;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

#[cfg(feature = "contest")]
pub(crate) use accepted::{AcceptedSearch, Breakage, ProblemSearch};

use crate::base::error::{Error, Result};
use crate::grade::{Harness, Reuse, Submission};
use crate::problem::{Claim, Origin, Problem, Scope, Solution, TestResult, Verdict};
use crate::search::{
    Examiner, Generator, NewInput, NewTest, SearchOptions, Shrinker, Subject, Supply, Wanted,
};
use crate::toolchain::{Failure, Program};

/// What messages call the test.
const NAME: &str = "this input";
/// Shrinking may take this long, or as long as the search may. A hanging program needs the bound.
const SHRINKING_TIME: Duration = Duration::from_secs(30);

/// News for a progress display.
pub(crate) enum Step {
    Searching { tried: usize },
    Shrinking { bytes: u64 },
}

pub(crate) struct Stress {
    /// The valid inputs, up to the first failure.
    pub tried: usize,
    pub ending: Ending,
}

pub(crate) enum Ending {
    /// The submission does not compile, and this is the compiler's message.
    NotCompiled(String),
    Passed {
        /// How many more inputs were invalid, and so not run.
        invalid: usize,
        /// The largest size that the generator was asked for, if all inputs came from one.
        largest_size: Option<u64>,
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
    let generator = Generator::sole(harness, problem, options.generator)?;
    let kind = submission.kind.as_ref().ok_or_else(|| Error::new("there is no program to try"))?;
    let program = match harness.with_worker(|worker| harness.build_program(worker, problem, kind)) {
        Ok(program) => Arc::new(program),
        Err(Failure::Judge(error)) => return Err(error),
        Err(Failure::Source(message)) => {
            return Ok(Stress { tried: 0, ending: Ending::NotCompiled(message) });
        }
    };
    // Making the tests can take minutes, so it is done only if inputs or the time limit come of them.
    let needs_tests = generator.is_err() || problem.time_rule.is_some();
    let prepared = needs_tests.then(|| harness.prepare(problem.clone(), &|_| ())).transpose()?;
    let of_recipes = generator.as_ref().ok().and_then(Generator::solver).cloned();
    let solver = match of_recipes {
        Some(solver) => Ok(solver),
        None if problem.needs_answers() => solver(problem).map(|(origin, _)| origin),
        None => Ok(Origin::Model),
    };
    let subject = Subject {
        cache: harness.cache(),
        loaded: problem,
        problem: prepared.as_ref().map_or(problem, |prepared| prepared),
        solver: solver.clone().unwrap_or(Origin::Model),
        // A new seed is the rule, so no later search would pass over these steps.
        key: None,
        reuse: Reuse::Off,
        runs: Mutex::default(),
    };
    let examiner = Examiner::new(harness, &subject)?;
    harness.with_worker(|worker| examiner.tester.rules.judge(harness, worker))?;
    let mut supply = match generator {
        Ok(generator) => Supply::of_generator(&examiner, *options, generator),
        Err(why_none) => {
            Some(Supply::new(&examiner, *options)?).filter(|it| !it.is_empty()).ok_or(why_none)?
        }
    };

    // That there are no inputs matters more than that nobody could answer them.
    solver?;

    let begun = AtomicUsize::new(0);
    let searched = supply.search(&|input, wanted| {
        listener(Step::Searching { tried: begun.fetch_add(1, Relaxed) });
        examiner.failure_on(&program, input, wanted)
    })?;
    let ending = match (searched.found, searched.objection) {
        (Some(failing), _) => {
            let deadline = Instant::now() + options.time.max(SHRINKING_TIME);
            let narrowing =
                Narrowing { examiner: &examiner, supply: &supply, program: &program, listener };
            Ending::Found(Box::new(narrowing.run(failing, deadline)?))
        }
        _ if harness.is_interrupted() && searched.tried == 0 => return Err(Error::interrupted()),
        (None, Some(said)) if searched.tried == 0 => {
            return Err(Error::new(format!("none of the generator's inputs is valid: {said}"))
                .remedy("mend the generator, which gets a size and a seed, or the validator"));
        }
        _ => Ending::Passed { invalid: searched.invalid, largest_size: searched.largest_size },
    };
    Ok(Stress { tried: searched.tried, ending })
}

/// The way from the first failure to the counterexample that is shown.
struct Narrowing<'a> {
    examiner: &'a Examiner<'a>,
    supply: &'a Supply<'a>,
    program: &'a Arc<Program>,
    listener: &'a (dyn Fn(Step) + Sync),
}

impl Narrowing<'_> {
    fn run(
        &self,
        mut failing: (NewInput, TestResult),
        deadline: Instant,
    ) -> Result<Counterexample> {
        let Self { examiner, supply, program, listener } = *self;
        let verdict = failing.1.verdict;
        let fails_alike = |input: &NewInput, wanted: Wanted| {
            Ok(examiner.failure_on(program, input, wanted)?.filter(|it| it.verdict == verdict))
        };
        let on_step = |input: &NewInput| listener(Step::Shrinking { bytes: input.bytes });
        let minimal = Shrinker::until(deadline, examiner, supply).shrink(
            &mut failing,
            &fails_alike,
            &on_step,
        )?;

        let (input, result) = failing;
        let wanted = &|| !examiner.harness().is_interrupted();
        let fails_again = match fails_alike(&input, wanted) {
            Err(_) if !wanted() => false,
            again => again?.is_some(),
        };
        let test = input.read()?;
        let has_output =
            matches!(verdict, Verdict::WrongAnswer | Verdict::Partial) && test.answer.is_some();
        Ok(Counterexample {
            failed: Failed { test, result: TestResult { name: NAME.into(), ..result } },
            output: (has_output && fails_again).then(|| self.output(&input, wanted)).transpose()?,
            arguments: supply.arguments_of(&input),
            minimal,
            repeatable: fails_again || !wanted(),
        })
    }

    /// The start of what the submission prints, on one more run.
    fn output(&self, input: &NewInput, wanted: Wanted) -> Result<Vec<u8>> {
        let harness = self.examiner.harness();
        harness.with_worker(|worker| {
            let judge = self.examiner.tester.rules.judge(harness, worker)?;
            judge.start_of_output(worker, self.program, &input.test, wanted)
        })
    }
}

/// Finds who gives the answers: the model, or else the built-in solver, or the first solution that is said to be right.
fn solver(problem: &Problem) -> Result<(Origin, Submission)> {
    let full = problem.max_score();
    // Where a Kattis package forgives failed tests, an accepted solution is only warned of if it falls short.
    let is_right = |solution: &&Solution| {
        solution.expectations.iter().any(|expectation| {
            matches!(expectation.scope, Scope::Problem)
                && (expectation.claim.is_of_a_pass(full)
                    || matches!(expectation.claim, Claim::WarnBelow(score) if score >= full))
        })
    };
    let solution = match (problem.model(), &problem.builtin) {
        (None, Some(_)) => return Ok((Origin::Model, Submission::builtin())),
        (model, _) => model.or_else(|| problem.solutions.iter().find(is_right)),
    };
    let Some(Solution { name, source, .. }) = solution else {
        return Err(Error::new(format!("{} has no solution to take answers from", problem.name))
            .remedy("mark a [[problem.solution]] with `model = true`"));
    };
    Ok((Origin::Solution(name.clone()), Submission::source(name, source.clone())))
}
