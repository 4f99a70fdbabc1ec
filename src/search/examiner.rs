//! Turns bytes into a test that the problem could have had, and tries programs on tests.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tempfile::{NamedTempFile, TempPath};

use super::draw::Draw;
use super::lazy_program::LazyProgram;
use super::race::Wanted;
use super::remembered::Remembered;
use super::save::NewTest;
use super::tester::InputTester;
use crate::base::error::{Context, Error, Result};
use crate::base::sync::lock;
use crate::cache::{Cache, Digest, Scratch};
use crate::grade::{Harness, Reuse, Runs};
use crate::problem::{
    Blob, Origin, Outputs, OwnLimits, Problem, Scoring, Subtask, Test, TestData, TestResult,
    Verdict,
};
use crate::toolchain::Program;

/// A longer input or answer is kept in a file.
const LONGEST_IN_MEMORY: usize = 64 << 10;

/// No problem takes this, so a validator that does vouches for nothing.
const NONSENSE: &[u8] = b"\x01 -x 1e\n\n \x7f\t";

/// What is searched. It outlasts the harness of any one part of the search.
pub(crate) struct Subject<'a> {
    pub cache: &'a Cache,
    /// The problem with its recipes.
    pub loaded: &'a Problem,
    /// The same with its tests made. A search that uses one generator alone can do without that.
    pub problem: &'a Problem,
    /// The right solution that gives the answers.
    pub solver: Origin,
    /// The digest of the problem and its solutions, which steps are remembered under. Without it,
    /// nothing is remembered.
    pub key: Option<Digest>,
    pub reuse: Reuse,
    pub runs: Mutex<Runs>,
}

pub(crate) struct Examiner<'a> {
    pub tester: InputTester<'a>,
    /// This is the problem with its tests made, where the search needs them.
    pub problem: &'a Problem,
    pub remembered: Remembered<'a>,
    /// The subtasks that give points, or all if none does. Only these can take a new input.
    pub scored: Vec<usize>,
    /// This says of each subtask whether validators tell what belongs in it.
    is_validated: Vec<bool>,
    solver: &'a Origin,
    scratch: Scratch,
    runs: &'a Mutex<Runs>,
}

/// A valid input, with the answer of a right solution.
#[derive(Clone)]
pub(crate) struct NewInput {
    /// Its name is a digest of its input and settings.
    pub test: Test,
    pub bytes: u64,
    /// The problem's test whose settings it has, such as arguments for the checker.
    pub template: usize,
    /// The subtask that it was made for.
    pub subtask: usize,
    /// What the generator was called with, if the search has only one and it made this input.
    pub draw: Option<Draw>,
    /// Its large files, which go when the last copy of it does.
    _files: Arc<Vec<TempPath>>,
}

/// What became of some bytes that were offered as an input.
pub(crate) enum Candidate {
    Valid(Box<NewInput>),
    /// It may be no test of the problem, for this reason.
    Invalid(String),
    /// The generator or the right solution failed.
    Broken(Error),
}

impl Candidate {
    pub(super) fn valid(self) -> Option<NewInput> {
        if let Self::Valid(input) = self { Some(*input) } else { None }
    }
}

/// The first of some tests that a program does not pass.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct FailedTest {
    pub name: String,
    pub verdict: Verdict,
    pub message: String,
}

/// Each group of tests has its first failure here, if it has one.
type FirstFailures = Vec<Option<FailedTest>>;

impl<'a> Examiner<'a> {
    pub(crate) fn new(harness: &'a Harness, subject: &'a Subject) -> Result<Self> {
        let Subject { cache, loaded, problem, solver, key, reuse, runs } = subject;
        harness.hide_problem(loaded);
        harness.hide_problem(problem);
        let tester = InputTester::new(harness, loaded, problem)?;
        let scratch = cache.scratch()?;
        let ledger = match key {
            Some(key) => Some(cache.ledger(Digest::of_value(&(key, makers_digest(&tester)?)))),
            None => None,
        };
        let has_points = problem.max_score() > 0.0;
        let is_scored = |&index: &usize| {
            let subtask = &problem.subtasks[index];
            !subtask.tests.is_empty() && (subtask.points > 0.0 || !has_points)
        };
        let mut examiner = Self {
            remembered: Remembered::new(harness, ledger, *reuse),
            scored: (0..problem.subtasks.len()).filter(is_scored).collect(),
            is_validated: vec![false; problem.subtasks.len()],
            tester,
            problem,
            solver,
            scratch,
            runs,
        };
        // Where one validator cannot be run, the others' word is not enough.
        if loaded.validators.len() == problem.validators.len() {
            for subtask in examiner.scored.clone() {
                let nonsense = examiner.test_of(NONSENSE, examiner.usual_template(subtask));
                examiner.is_validated[subtask] = !examiner.accepts(&nonsense, subtask)?;
            }
        }
        Ok(examiner)
    }

    pub(crate) fn harness(&self) -> &'a Harness {
        self.tester.harness
    }

    pub(crate) fn is_validated(&self, subtask: usize) -> bool {
        self.is_validated[subtask]
    }

    /// The test whose settings a new one in `subtask` gets, if it comes from no other.
    pub(super) fn usual_template(&self, subtask: usize) -> usize {
        *self.problem.subtasks[subtask].tests.last().expect("a scored subtask has tests")
    }

    /// Whether no validator objects to `test` in `subtask`.
    pub(crate) fn accepts(&self, test: &Test, subtask: usize) -> Result<bool> {
        Ok(self.objection(test, subtask)?.is_none())
    }

    /// The first validator's objection to `test` in `subtask`. One that breaks down does object.
    pub(super) fn objection(&self, test: &Test, subtask: usize) -> Result<Option<String>> {
        let subtask = &*self.problem.subtasks[subtask].name;
        for (index, validator) in self.tester.validators.iter().enumerate() {
            if !validator.serves(subtask) {
                continue;
            }
            let told = validator.is_told_the_subtask().then_some(subtask);
            let said = self.remembered.value(&("objection", index, &test.name, told), || {
                self.harness().with_worker(|worker| {
                    let wanted = || !self.harness().is_interrupted();
                    let said = validator.objection(worker, self.problem, test, subtask, &wanted);
                    Ok(said.unwrap_or_else(|error| Some(error.to_string())))
                })
            })?;
            if said.is_some() {
                return Ok(said);
            }
        }
        Ok(None)
    }

    /// Whether `input` could be a test of `subtask`, by the word of its validators.
    pub(crate) fn fits(&self, input: &NewInput, subtask: usize) -> Result<bool> {
        let settings = settings_digest(&input.test);
        let mut tests = self.problem.subtasks[subtask].tests.iter();
        Ok(self.is_validated(subtask)
            && tests.any(|&test| settings_digest(&self.problem.tests[test]) == settings)
            && self.accepts(&input.test, subtask)?)
    }

    /// `input` with the settings of `template`, and no answer yet.
    pub(super) fn test_of(&self, input: &[u8], template: usize) -> Test {
        let template = &self.problem.tests[template];
        let digest = Digest::of_value(&(Digest::of(input), settings_digest(template)));
        Test {
            name: format!("{digest:.32}"),
            data: TestData::Files { input: Blob::Bytes(input.to_vec().into()), answer: None },
            outputs: Outputs::No,
            ..template.clone()
        }
    }

    /// Makes `input` a test of `subtask`, unless a validator objects or the solver fails on it.
    pub(super) fn admit(&self, input: &[u8], template: usize, subtask: usize) -> Result<Candidate> {
        let mut test = self.test_of(input, template);
        if !test.files.is_empty() || test.threshold.is_some() {
            let reason = "a test of this problem needs files or a threshold of its own";
            return Ok(Candidate::Invalid(reason.into()));
        }
        if let Some(said) = self.objection(&test, subtask)? {
            return Ok(Candidate::Invalid(said));
        }
        let mut files = Vec::new();
        let mut answer = None;
        if self.problem.needs_answers() {
            match self.output_of_solver(&test)? {
                Ok(output) => answer = Some(self.blob(&output, &mut files)?),
                Err(error) => return Ok(Candidate::Broken(error)),
            }
        }
        test.data = TestData::Files { input: self.blob(input, &mut files)?, answer };
        let bytes = input.len() as u64;
        let input =
            NewInput { test, bytes, template, subtask, draw: None, _files: Arc::new(files) };
        Ok(Candidate::Valid(Box::new(input)))
    }

    /// Makes `input` a test of the widest subtask that takes it, which is usually the last.
    pub(super) fn admit_anywhere(&self, input: &[u8]) -> Result<Candidate> {
        // A subtask without validators would take anything.
        let has_validators = self.has_validators();
        let mut first_objection = None;
        for &subtask in self.scored.iter().rev() {
            if self.is_validated(subtask) == has_validators {
                match self.admit(input, self.usual_template(subtask), subtask)? {
                    Candidate::Invalid(said) => first_objection = first_objection.or(Some(said)),
                    candidate => return Ok(candidate),
                }
            }
        }
        Ok(Candidate::Invalid(first_objection.unwrap_or("no subtask has tests".into())))
    }

    pub(super) fn has_validators(&self) -> bool {
        self.scored.iter().any(|&subtask| self.is_validated(subtask))
    }

    /// What the right solution prints for `test`. The inner error is that solution's failure.
    pub(crate) fn output_of_solver(&self, test: &Test) -> Result<Result<Vec<u8>>> {
        self.remembered.output(&("answer", &self.solver, &test.name), || {
            self.harness().with_worker(|worker| self.tester.answer(worker, self.solver, test))
        })
    }

    fn blob(&self, bytes: &[u8], files: &mut Vec<TempPath>) -> Result<Blob> {
        if bytes.len() <= LONGEST_IN_MEMORY {
            return Ok(Blob::Bytes(bytes.to_vec().into()));
        }
        let folder = self.scratch.path();
        let path = NamedTempFile::new_in(folder).cannot_on("write", folder)?.into_temp_path();
        std::fs::write(&path, bytes).cannot_on("write", folder)?;
        let blob = Blob::File(path.to_path_buf());
        files.push(path);
        Ok(blob)
    }

    /// Runs `program` on `tests` in order, and gives its first failure in each of `groups`, which
    /// hold positions in `tests`. Gives nothing if it does not compile. The runs of one `occasion`
    /// are never taken for those of another.
    pub(crate) fn first_failures(
        &self,
        program: &LazyProgram,
        tests: Vec<Test>,
        groups: Vec<Vec<usize>>,
        occasion: &str,
    ) -> Result<Option<FirstFailures>> {
        // Whether a group has a failure does not depend on the order of its tests.
        let sorted_names = |group: &Vec<usize>| {
            let mut names: Vec<_> = group.iter().map(|&test| &tests[test].name).collect();
            names.sort();
            Digest::of_value(&names)
        };
        let names: Vec<_> = groups.iter().map(sorted_names).collect();
        let mut is_new = false;
        let key = ("runs", program.digest, names, occasion);
        let (failures, runs) = self.remembered.value(&key, || {
            is_new = true;
            match program.built(self.harness(), self.problem)? {
                Some(program) => {
                    let (failures, runs) = self.run(&program, tests, groups, &|| true)?;
                    let in_short = |test: Option<TestResult>| test.map(FailedTest::of);
                    Ok((Some(failures.into_iter().map(in_short).collect()), runs))
                }
                None => Ok((None, 0)),
            }
        })?;
        let mut total = lock(self.runs);
        *(if is_new { &mut total.executed } else { &mut total.reused }) += runs;
        Ok(failures)
    }

    /// Gives the first failure in each group, and the number of runs.
    fn run(
        &self,
        program: &Arc<Program>,
        tests: Vec<Test>,
        groups: Vec<Vec<usize>>,
        wanted: Wanted,
    ) -> Result<(Vec<Option<TestResult>>, usize)> {
        let subtask = |tests| Subtask { scoring: Scoring::All, ..Subtask::new("", 1.0, tests) };
        let subtasks = groups.into_iter().map(subtask).collect();
        let (result, runs) = self.tester.grade(program, tests, subtasks, wanted)?;
        if !result.message.is_empty() {
            return Err(Error::new(result.message));
        }
        let subtasks = result.subtasks.into_iter();
        let failures =
            subtasks.map(|it| it.tests.into_iter().find(|test| test.verdict.is_failure()));
        Ok((failures.collect(), runs.executed))
    }

    /// How `program` fails on `input`, in full and from a run of its own. A judge error is an error.
    pub(crate) fn failure_on(
        &self,
        program: &Arc<Program>,
        input: &NewInput,
        wanted: Wanted,
    ) -> Result<Option<TestResult>> {
        let (mut failures, _) =
            self.run(program, vec![input.test.clone()], vec![vec![0]], wanted)?;
        match failures.pop().flatten() {
            Some(result) if result.verdict == Verdict::JudgeError => {
                Err(Error::new(result.message))
            }
            failure => Ok(failure),
        }
    }

    /// The first of `inputs` that `program` fails, and how. A run may have less `time` than usual.
    pub(crate) fn first_failure<'i>(
        &self,
        program: &LazyProgram,
        inputs: &[&'i NewInput],
        time: Option<Duration>,
        occasion: &str,
    ) -> Result<Option<(&'i NewInput, FailedTest)>> {
        if inputs.is_empty() {
            return Ok(None);
        }
        let tests = inputs.iter().map(|input| self.with_less_time(&input.test, time)).collect();
        let all = vec![(0..inputs.len()).collect()];
        let failures = self.first_failures(program, tests, all, occasion)?;
        Ok(failures.and_then(|mut failures| failures.pop()?).and_then(|failure| {
            Some((*inputs.iter().find(|input| input.test.name == failure.name)?, failure))
        }))
    }

    /// `test`, with a limit of `time` if that is less than every language has.
    pub(crate) fn with_less_time(&self, test: &Test, time: Option<Duration>) -> Test {
        let own_limits = test.limits.iter().filter_map(|own| own.time);
        let least = own_limits.fold(self.problem.limits.time, Duration::min);
        let mut test = test.clone();
        if time.is_some_and(|time| time < least) {
            test.limits.push(OwnLimits { language: None, time, memory_bytes: None });
        }
        test
    }
}

impl FailedTest {
    fn of(result: TestResult) -> Self {
        Self { name: result.name, verdict: result.verdict, message: result.message }
    }
}

impl NewInput {
    /// The problem's test with this index, as it would be in `subtask`.
    pub(crate) fn of_test(problem: &Problem, index: usize, subtask: usize) -> Self {
        let test = problem.tests[index].clone();
        Self {
            bytes: input_size(&test),
            test,
            template: index,
            subtask,
            draw: None,
            _files: Arc::default(),
        }
    }

    pub(crate) fn read(&self) -> Result<NewTest> {
        let TestData::Files { input, answer } = &self.test.data else {
            unreachable!("a new input is made of files");
        };
        let answer = answer.as_ref().map(Blob::read).transpose()?;
        Ok(NewTest { input: input.read()?.into_owned(), answer: answer.map(Into::into) })
    }
}

/// Gives the size of a test's input. One that is not made or cannot be read counts as the largest.
pub(crate) fn input_size(test: &Test) -> u64 {
    match &test.data {
        TestData::Files { input, .. } => input.size().unwrap_or(u64::MAX),
        TestData::Recipe(_) => u64::MAX,
    }
}

/// Equal for tests that are validated, run and judged alike.
fn settings_digest(test: &Test) -> Digest {
    let Test { comparison, limits, checker_args, validator_args, args, .. } = test;
    Digest::of_value(&(comparison, limits, checker_args, validator_args, args))
}

/// The digest of all that decides which inputs are made, and which are valid.
fn makers_digest(tester: &InputTester) -> Result<Digest> {
    let mut digests = Vec::new();
    for validator in &tester.validators {
        digests.push(validator.identity(tester.harness)?);
    }
    for generator in &tester.problem.generators {
        for file in &generator.source.files {
            digests.push(Digest::of_value(&(&generator.name, file.blob.digest()?)));
        }
    }
    digests.extend(tester.problem.tests.iter().map(settings_digest));
    digests.extend(tester.problem.recipes().map(|recipe| Digest::of_value(&recipe.input)));
    Ok(Digest::of_value(&digests))
}
