//! The problem's own programs, ready for inputs that are none of its tests.

use std::sync::Arc;

use super::race::Wanted;
use super::validator::Validator;
use crate::base::error::Result;
use crate::grade::{Harness, Job, Maker, Prepared, ProgramKind, Reuse, Runs, Submission};
use crate::problem::{Origin, Problem, SubmissionResult, Subtask, Test};
use crate::toolchain::{Program, Worker};

pub(crate) struct InputTester<'a> {
    pub harness: &'a Harness,
    /// As it was loaded, with its recipes.
    pub problem: &'a Problem,
    /// How a run is judged. It has no tests.
    pub rules: Arc<Prepared>,
    pub maker: Maker<'a>,
    pub(crate) validators: Vec<Validator<'a>>,
}

impl<'a> InputTester<'a> {
    /// Recipes and generators are those of `problem`. Limits and validators are those of `checked`,
    /// where preparing or checking may have changed them.
    pub(crate) fn new(
        harness: &'a Harness,
        problem: &'a Problem,
        checked: &'a Problem,
    ) -> Result<Self> {
        Ok(Self {
            harness,
            problem,
            rules: Prepared::new(checked.rules()),
            maker: Maker::new(harness, problem, Reuse::On),
            validators: Validator::all(harness, checked).into_iter().collect::<Result<_>>()?,
        })
    }

    /// What `solver` makes of the input of `test`.
    pub(crate) fn answer(
        &self,
        worker: &mut Worker,
        solver: &Origin,
        test: &Test,
    ) -> Result<Vec<u8>> {
        let mut answer = Vec::new();
        self.maker.solve(worker, solver, test, &mut answer).map(|()| answer)
    }

    /// Grades `program` on these tests in place of the problem's, on this thread.
    pub(crate) fn grade(
        &self,
        program: &Arc<Program>,
        tests: Vec<Test>,
        subtasks: Vec<Subtask>,
        wanted: Wanted,
    ) -> Result<(SubmissionResult, Runs)> {
        let submission = Submission::program("", ProgramKind::Built(program.clone()));
        let job = Job::new(&self.rules.with_tests(tests, subtasks), submission);
        self.harness.grade_on_this_thread(job, wanted)
    }
}
