//! Which problem a file is meant for.

use std::path::Path;

use crate::base::error::{Error, Result};
use crate::base::text::names::FileName;
use crate::package::ProblemSet;
use crate::problem::Problem;
use crate::source::ProblemNames;

impl ProblemSet {
    /// The only problem, or else the one that the path of `file` names.
    pub(crate) fn problem_for(&self, file: &Path) -> Result<&Problem> {
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        let stem = FileName::without_copy(&stem).0;
        if let Some(built_in) = ProblemNames::of(&self.fallback).mentioned_in(stem) {
            return self.find(&self.fallback[built_in].name);
        }
        if let [only] = &*self.problems {
            return Ok(only);
        }
        let folders = file.parent().into_iter().flatten();
        let folders: Vec<_> = folders.map(|name| name.to_string_lossy().into_owned()).collect();
        // The folders further up may be anybody's, such as a home, so they count only as a last resort.
        let own_folder = &folders[folders.len().saturating_sub(1)..];
        let names = ProblemNames::of(&self.problems);
        // Unlike a contestant's, this folder may be where the user happens to work, so a file that is
        // named after a problem is for that one.
        let found = names
            .find(stem)
            .or_else(|| names.of_file(own_folder, stem, ""))
            .or_else(|| names.of_file(&folders, "", ""));
        found.map(|problem| &self.problems[problem]).ok_or_else(|| {
            let names: Vec<_> = self.problems.iter().map(|problem| &*problem.name).collect();
            Error::new("its name does not tell which problem it is for")
                .in_file(file)
                .remedy(format!("add -p with one of {}", names.join(", ")))
        })
    }
}
