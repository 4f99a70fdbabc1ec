//! Which problem a file is meant for.

use std::path::Path;

use crate::base::error::{Error, Result};
use crate::package::ProblemSet;
use crate::problem::Problem;

impl ProblemSet {
    /// The only problem; or else the one whose name the file's contains, or that a folder above it has.
    pub(crate) fn problem_for(&self, file: &Path) -> Result<&Problem> {
        let stem = file.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
        if let Some(built_in) = self.fallback.iter().find(|problem| stem.contains(&problem.name)) {
            return self.find(&built_in.name);
        }
        if let [only] = &*self.problems {
            return Ok(only);
        }
        let name = |problem: &Problem| problem.name.to_lowercase();
        let mut fitting: Vec<_> =
            self.problems.iter().filter(|problem| stem.contains(&name(problem))).collect();
        // In `sum2.cpp`, the problem `sum` is only a part of `sum2`.
        let found: Vec<_> = fitting.iter().map(|problem| name(problem)).collect();
        fitting.retain(|problem| {
            !found.iter().any(|other| *other != name(problem) && other.contains(&name(problem)))
        });
        if fitting.is_empty() {
            fitting = self
                .problems
                .iter()
                .filter(|problem| file.iter().any(|part| part.eq_ignore_ascii_case(&problem.name)))
                .collect();
        }
        match *fitting {
            [one] => Ok(one),
            _ => {
                let names: Vec<_> = self.problems.iter().map(|problem| &*problem.name).collect();
                Err(Error::new("its name does not tell which problem it is for")
                    .in_file(file)
                    .remedy(format!("add -p with one of {}", names.join(", "))))
            }
        }
    }
}
