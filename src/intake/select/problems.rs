//! The contest's problems and languages, as the names of files call on them.

use std::collections::HashMap;

use super::output_problems::OutputProblems;
use crate::base::error::Result;
use crate::base::text::names::{FileName, fold, matching, words};
use crate::problem::{Problem, Task};
use crate::toolchain::{Language, Languages};

pub(crate) struct Problems<'a> {
    all: &'a [Problem],
    by_folded_name: HashMap<String, Vec<usize>>,
    /// Each problem's name as [`spaced`] gives it.
    spaced_names: Vec<String>,
    languages: Vec<Languages>,
    pub taking_outputs: OutputProblems<'a>,
}

/// ` big sum `, of `Big_Sum`: one name is among the words of another if it is part of this.
fn spaced(name: &str) -> String {
    format!(" {} ", words(name).join(" "))
}

impl<'a> Problems<'a> {
    pub(crate) fn of(all: &'a [Problem]) -> Result<Self> {
        let mut by_folded_name: HashMap<_, Vec<_>> = HashMap::new();
        for (index, problem) in all.iter().enumerate() {
            by_folded_name.entry(fold(&problem.name)).or_default().push(index);
        }
        let languages = all.iter().map(|problem| Languages::with(&problem.languages));
        Ok(Self {
            all,
            by_folded_name,
            spaced_names: all.iter().map(|problem| spaced(&problem.name)).collect(),
            languages: languages.collect::<Result<_>>()?,
            taking_outputs: OutputProblems::of(all),
        })
    }

    /// The problem that `name` can only mean.
    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        let alike = self.by_folded_name.get(&fold(name))?;
        if let [only] = alike[..] {
            return Some(only);
        }
        match matching(alike.iter().map(|&problem| self.name(problem)), name)[..] {
            [exact] => Some(alike[exact]),
            _ => None,
        }
    }

    /// Likewise for a folder, which may be a second download: `sum (2)`.
    pub(crate) fn of_folder(&self, name: &str) -> Option<usize> {
        self.find(name).or_else(|| self.find(FileName::without_copy(name).0))
    }

    /// Likewise for a judge's name for a problem, which may be its title.
    pub(crate) fn find_by_name_or_title(&self, name: &str) -> Option<usize> {
        self.find(name).or_else(|| match matching(self.all.iter().map(|it| &*it.title), name)[..] {
            [one] if !name.is_empty() => Some(one),
            _ => None,
        })
    }

    /// The one problem whose name is among the words of `text`. `big_sum` does not mention `sum`
    /// too, if it is a problem itself.
    pub(crate) fn mentioned_in(&self, text: &str) -> Option<usize> {
        let text = spaced(text);
        let name = |problem: usize| &*self.spaced_names[problem];
        let found: Vec<_> = (0..self.all.len()).filter(|&it| text.contains(name(it))).collect();
        let longest = *found.iter().max_by_key(|&&problem| name(problem).len())?;
        let is_part =
            |other: usize| name(other) != name(longest) && name(longest).contains(name(other));
        found.iter().all(|&other| other == longest || is_part(other)).then_some(longest)
    }

    /// Each way to read `stem` as `CONTESTANT_PROBLEM`.
    pub(crate) fn splits<'s>(&self, stem: &'s str) -> impl Iterator<Item = (&'s str, usize)> {
        stem.match_indices('_')
            .filter_map(|(at, _)| Some((&stem[..at], self.find(&stem[at + 1..])?)))
    }

    /// The problem, if `stem` is `PROBLEM`, or `CONTESTANT_PROBLEM` for this `contestant`.
    pub(crate) fn named_by(&self, stem: &str, contestant: &str) -> Option<usize> {
        let is_own = |(own, _): &(&str, _)| fold(own) == fold(contestant);
        self.find(stem).or_else(|| self.splits(stem).find(is_own).map(|(_, problem)| problem))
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
