//! The rule for a name that becomes a path in a working folder.
//!
//! Such names come from packages and from messages between machines, and gavel writes to them outside
//! any sandbox. So no name may lead out of its folder.

use std::path::{Component, Path};

use super::Problem;

/// Fails unless `name` is a relative path that stays inside the folder that it is joined to.
pub(crate) fn require_inside(name: &str) -> Result<(), String> {
    let is_plain = |part| matches!(part, Component::Normal(_));
    if name.is_empty() {
        Err("a file has an empty name".into())
    } else if Path::new(name).components().all(is_plain) {
        Ok(())
    } else {
        Err(format!("the file name `{name}` leads out of its folder"))
    }
}

impl Problem {
    /// Checks the task, and every name under which grading would write a file.
    ///
    /// It changes nothing, but it shares its walk over the files with callers that do.
    pub(crate) fn validate(&mut self) -> Result<(), String> {
        self.task.validate()?;
        // A submission is renamed after the module, or else after the problem.
        require_inside(self.grader.module.as_ref().unwrap_or(&self.name))?;
        for language in &self.languages {
            for name in language.files.iter().flat_map(|files| files.keys()) {
                require_inside(name)?;
            }
        }
        self.visit_files(&mut |name, _| name.map_or(Ok(()), require_inside))
    }
}
