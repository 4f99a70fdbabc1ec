//! The contest's problems and languages, as the names of files call on them.

use super::output_problems::OutputProblems;
use crate::base::error::Result;
use crate::base::text::names::matching;
use crate::problem::{Problem, Task};
use crate::source::ProblemNames;
use crate::toolchain::{Language, Languages};

pub(crate) struct Problems<'a> {
    all: &'a [Problem],
    pub names: ProblemNames<'a>,
    languages: Vec<Languages>,
    pub taking_outputs: OutputProblems<'a>,
}

impl<'a> Problems<'a> {
    pub(crate) fn of(all: &'a [Problem]) -> Result<Self> {
        let languages = all.iter().map(|problem| Languages::with(&problem.languages));
        Ok(Self {
            all,
            names: ProblemNames::of(all),
            languages: languages.collect::<Result<_>>()?,
            taking_outputs: OutputProblems::of(all),
        })
    }

    /// The problem that a judge calls `name`, which may be its title.
    pub(crate) fn find_by_name_or_title(&self, name: &str) -> Option<usize> {
        self.names.find(name).or_else(|| {
            match matching(self.all.iter().map(|it| &*it.title), name)[..] {
                [one] if !name.is_empty() => Some(one),
                _ => None,
            }
        })
    }

    /// The problem, if there is but one.
    pub(crate) fn only(&self) -> Option<usize> {
        (self.all.len() == 1).then_some(0)
    }

    pub(crate) fn count(&self) -> usize {
        self.all.len()
    }

    pub(crate) fn name(&self, problem: usize) -> &'a str {
        &self.all[problem].name
    }

    /// Whether the program starts in the jury's code, so that a submission has no `main`.
    pub(crate) fn has_grader(&self, problem: usize) -> bool {
        let grader = &self.all[problem].grader;
        !grader.files.is_empty() && !grader.optional && !grader.library
    }

    pub(crate) fn uses_standard_output(&self, problem: usize) -> bool {
        matches!(&self.all[problem].task, Task::Batch(files) if files.output.is_none())
    }

    pub(crate) fn list(&self) -> String {
        self.all.iter().map(|problem| &*problem.name).collect::<Vec<_>>().join(", ")
    }

    pub(crate) fn has_none_named(&self, name: &str) -> String {
        format!("`{name}` is not one of the problems ({})", self.list())
    }

    /// The language of a file in any of the problems.
    pub(crate) fn language_of(&self, file_name: &str) -> Option<&Language> {
        self.languages.iter().find_map(|table| table.of_file(file_name))
    }

    /// The language that a list or a judge calls `name`, perhaps with a version: `python3`, `C++17`.
    pub(crate) fn language_called(&self, problem: usize, name: &str) -> Option<&Language> {
        let without_version = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == ' ');
        let table = &self.languages[problem];
        table.named(name).or_else(|_| table.named(without_version)).ok()
    }

    pub(crate) fn languages(&self, problem: usize) -> &Languages {
        &self.languages[problem]
    }
}
