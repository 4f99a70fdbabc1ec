//! The problems that take outputs, and which files could be those.

use std::collections::BTreeMap;

use crate::problem::{MIB, OutputNames, Problem, Task, TestData};

/// A generated answer may be this large, and its size is not known before it is made.
const LARGEST_ANSWER: u64 = 1024 * MIB;

/// The problems that take outputs, by their index among all.
pub(crate) struct OutputProblems<'a>(BTreeMap<usize, OutputProblem<'a>>);

pub(crate) struct OutputProblem<'a> {
    pub problem: &'a Problem,
    pub names: OutputNames<'a>,
    /// No test allows a larger output.
    size_limit: u64,
}

impl<'a> OutputProblems<'a> {
    pub(crate) fn of(problems: &'a [Problem]) -> Self {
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

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn get(&self, problem: usize) -> Option<&OutputProblem<'a>> {
        self.0.get(&problem)
    }

    pub(crate) fn takes_only_outputs(&self, problem: usize) -> bool {
        self.0.get(&problem).is_some_and(|one| one.problem.task.is_output_only())
    }

    /// Whether its own judge takes the outputs that a set lacks from the set before.
    pub(crate) fn carries_over(&self, problem: usize) -> bool {
        let task = self.0.get(&problem).map(|one| &one.problem.task);
        matches!(task, Some(Task::OutputOnly { carries_over: true, .. }))
    }

    /// How large a file of this name may be, if it could be an output. A course system puts
    /// the sender's name before the file's own.
    pub(crate) fn size_limit(&self, name: &str) -> Option<u64> {
        let tails = || name.match_indices(['_', ' ']).map(|(at, _)| &name[at + 1..]).chain([name]);
        let fits =
            |one: &&OutputProblem| tails().any(|it| one.names.fitting_parts(&[it]).is_some());
        self.0.values().filter(fits).map(|one| one.size_limit).max()
    }

    /// The problem that an output of this name can only be for.
    pub(crate) fn only_one_for(&self, name: &str) -> Option<usize> {
        let mut fitting =
            self.0.iter().filter(|(_, one)| one.names.fitting_parts(&[name]).is_some());
        fitting.next().filter(|_| fitting.next().is_none()).map(|(&problem, _)| problem)
    }
}
