//! The problems of one folder.

use std::path::PathBuf;
use std::time::Duration;

use super::notes::Notes;
use crate::base::error::{Error, Result};
use crate::contest::settings::ContestInfo;
use crate::problem::Problem;

#[derive(Clone, Debug)]
pub(crate) struct ProblemSet {
    /// There is one problem at least.
    pub problems: Vec<Problem>,
    /// The absolute path of their folder; absent for the built-in problems.
    pub root: Option<PathBuf>,
    /// What was inferred or left out, for the user to see.
    pub notes: Notes,
    pub contest: ContestInfo,
    /// The packages in a folder of several that cannot be graded, by name, and why.
    pub left_out: Vec<(String, Error)>,
    /// The built-in problems, where `problems` is only a guess at stray files in the current folder.
    pub fallback: Vec<Problem>,
}

impl ProblemSet {
    pub(super) fn of(problems: Vec<Problem>) -> Self {
        Self {
            problems,
            root: None,
            notes: Notes::default(),
            contest: ContestInfo::default(),
            left_out: Vec::new(),
            fallback: Vec::new(),
        }
    }

    /// The problem of this name, in any case if none has it exactly.
    pub(crate) fn find(&self, name: &str) -> Result<&Problem> {
        let exact = self.problems.iter().chain(&self.fallback).find(|problem| problem.name == name);
        let loose = || self.problems.iter().find(|problem| problem.name.eq_ignore_ascii_case(name));
        exact.or_else(loose).ok_or_else(|| {
            if let Some((_, error)) = self.left_out.iter().find(|package| package.0 == name) {
                return error.clone();
            }
            let names: Vec<_> = self.problems.iter().map(|problem| &*problem.name).collect();
            let among = match &self.root {
                Some(root) => format!("in {}", root.display()),
                None => "among the built-in ones".to_owned(),
            };
            Error::new(format!("there is no problem `{name}` {among}")).remedy(format!(
                "use one of: {}; or name another folder of problems with -d",
                names.join(", ")
            ))
        })
    }

    /// Replaces the limits of every problem by those that are given.
    pub(crate) fn override_limits(&mut self, time: Option<Duration>, memory_bytes: Option<u64>) {
        for problem in self.problems.iter_mut().chain(&mut self.fallback) {
            problem.override_limits(time, memory_bytes);
        }
    }
}
