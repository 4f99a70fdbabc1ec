//! A part of a problem: `--subtask` and `--test`.

use crate::base::error::{Error, Result};
use crate::problem::{Problem, Subtask};

/// Names of subtasks and of tests. With neither, everything is selected.
#[derive(Clone, Copy)]
pub(crate) struct Selection<'a> {
    pub subtasks: &'a [String],
    pub tests: &'a [String],
}

impl Selection<'_> {
    /// `problem` with only what is selected. Tests that were picked out are worth no points, since
    /// they say nothing about their subtask.
    pub(crate) fn apply(&self, problem: &Problem) -> Result<Problem> {
        if self.subtasks.is_empty() && self.tests.is_empty() {
            return Ok(problem.clone());
        }
        let unknown = |kind: &str, name: &str, known: Vec<&str>| {
            let more = if known.len() > 8 { ", …" } else { "" };
            let remedy =
                format!("its {kind}s are {}{more}", known[..known.len().min(8)].join(", "));
            Error::new(format!("{} has no {kind} `{name}`", problem.name)).remedy(remedy)
        };
        let mut subtasks = Vec::new();
        for name in self.subtasks {
            let subtask = problem.subtasks.iter().find(|subtask| subtask.name == *name);
            let subtask = subtask.ok_or_else(|| {
                unknown(
                    "subtask",
                    name,
                    problem.subtasks.iter().map(|subtask| &*subtask.name).collect(),
                )
            })?;
            subtasks.push(Subtask {
                requires: Vec::new(),
                includes: Vec::new(),
                ..subtask.clone()
            });
        }
        let mut picked = Vec::<Subtask>::new();
        for name in self.tests {
            let test = problem.tests.iter().position(|test| test.name == *name);
            let test = test.ok_or_else(|| {
                unknown("test", name, problem.tests.iter().map(|test| &*test.name).collect())
            })?;
            let Some(home) = subtasks
                .iter()
                .chain(&problem.subtasks)
                .find(|subtask| subtask.tests.contains(&test))
            else {
                continue;
            };
            match picked.iter_mut().find(|subtask| subtask.name == home.name) {
                Some(subtask) if subtask.tests.contains(&test) => {}
                Some(subtask) => subtask.tests.push(test),
                None => picked.push(Subtask::new(&home.name, 0.0, vec![test])),
            }
        }
        let mut seen = std::collections::HashSet::new();
        subtasks.retain(|subtask| seen.insert(subtask.name.clone()));
        let mut part = Problem {
            subtasks: if self.tests.is_empty() { subtasks } else { picked },
            ..problem.clone()
        };
        // Expectations refer to subtasks and tests by their old positions.
        for solution in &mut part.solutions {
            solution.expectations.clear();
        }
        crate::package::put_in_running_order(&mut part);
        Ok(part)
    }
}
