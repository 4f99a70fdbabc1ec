//! What a worker must have installed to take a job.

use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::grade::Harness;
use crate::problem::{LanguageRule, Problem, Source};
use crate::toolchain::Languages;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Needs {
    /// The languages of the submission, and of the programs that judge it, by name.
    pub languages: Vec<String>,
    /// The problem's changes to the table of languages.
    rules: Vec<LanguageRule>,
}

impl Needs {
    /// A source in no known language needs nothing: any worker can say what is wrong with it.
    pub(super) fn of(problem: &Problem, source: Option<&Source>) -> Result<Self> {
        let table = Languages::with(&problem.languages)?;
        let tools = problem.judging_tools().map(|tool| &tool.source);
        let sources = tools.chain(&problem.group_grader).chain(source);
        let languages = sources.filter_map(|source| table.of_source(source).ok().flatten());
        let mut languages: Vec<_> = languages.map(|language| language.name.clone()).collect();
        languages.sort();
        languages.dedup();
        Ok(Self { languages, rules: problem.languages.clone() })
    }

    /// Fails unless this machine can meet them. Its worker lets programs read what is `allowed`.
    pub(super) fn require(&self, harness: &Harness, allowed: &[PathBuf]) -> Result<()> {
        let table = Languages::with(&self.rules)?;
        self.languages.iter().try_for_each(|name| {
            let language = table.named(name)?;
            let named = language.command_lines().filter_map(|words| words.first());
            for command in named.chain(&language.commands) {
                require_local(command, allowed)?;
            }
            harness.require_language(language)
        })
    }
}

/// A command's installation becomes readable, so a message may name one only by way of `PATH`, a
/// placeholder, or a folder that the worker has allowed.
fn require_local(command: &str, allowed: &[impl AsRef<Path>]) -> Result<()> {
    let path = Path::new(command);
    let is_local = !command.contains('/')
        || ["{dir}/", "{home}/"].iter().any(|start| command.starts_with(start))
        || allowed.iter().any(|folder| path.is_absolute() && path.starts_with(folder));
    if is_local && path.components().all(|part| part != Component::ParentDir) {
        return Ok(());
    }
    Err(Error::new(format!("the manifest names the command `{command}` by a path"))
        .remedy("name a command on PATH, or start the worker with --allow-read for its folder"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_by_path_needs_the_leave_of_the_worker() {
        let is_taken = |command| require_local(command, &["/opt/kotlin"]).is_ok();
        let taken = ["ruby", "{tool}", "{dir}/{output}", "/opt/kotlin/bin/kotlinc"];
        let refused = ["/home/a/bin/x", "./x", "{dir}/../x", "/opt/kotlin/../x", "/opt/kotlin2/x"];
        assert_eq!((taken.map(is_taken), refused.map(is_taken)), ([true; 4], [false; 5]));
    }
}
