//! The problems that take outputs, and which files could be those.

use std::collections::BTreeMap;

use crate::problem::{MIB, OutputNames, Problem, TestData};

/// A generated answer may be this large, and its size is not known before it is made.
const LARGEST_ANSWER: u64 = 1024 * MIB;

/// The problems that take outputs, by their index among all.
pub(super) struct OutputProblems<'a>(BTreeMap<usize, OutputProblem<'a>>);

pub(super) struct OutputProblem<'a> {
    pub problem: &'a Problem,
    pub names: OutputNames<'a>,
    /// No test allows a larger output.
    size_limit: u64,
}

impl<'a> OutputProblems<'a> {
    pub(super) fn of(problems: &'a [Problem]) -> Self {
        let describe = |problem: &'a Problem| {
            let answers = problem.tests.iter().map(|test| match &test.data {
                TestData::Files { answer, .. } => answer.iter().flat_map(|file| file.size()).sum(),
                TestData::Recipe(_) => LARGEST_ANSWER,
            });
            let size_limit = problem.limits.output_for(answers.max().unwrap_or(0));
            OutputProblem { problem, names: OutputNames::of(problem), size_limit }
        };
        let taking = problems.iter().enumerate().filter(|(_, problem)| problem.takes_outputs());
        Self(taking.map(|(index, problem)| (index, describe(problem))).collect())
    }

    pub(super) fn get(&self, problem: usize) -> Option<&OutputProblem<'a>> {
        self.0.get(&problem)
    }

    pub(super) fn takes_only_outputs(&self, problem: usize) -> bool {
        self.0.get(&problem).is_some_and(|one| one.problem.task.is_output_only())
    }

    /// How large a file of this name may be, if it could be an output.
    pub(super) fn size_limit(&self, name: &str) -> Option<u64> {
        let fitting = self.0.values().filter(|one| one.names.fitting_parts(&[name]).is_some());
        fitting.map(|one| one.size_limit).max()
    }
}
