//! A language with its tools found, and one run of its compiler.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::confined::Command;
use super::layout;
use crate::base::error::Result;
use crate::cache::Digest;
use crate::toolchain::languages::Language;
use crate::toolchain::languages::tools::Tools;
use crate::toolchain::run::program::fill;
use crate::toolchain::{Failure, Toolbox, Worker};

/// How many times the usual time a [`Step::is_long`] has.
const LONG_STEP: u32 = 20;

pub(crate) struct Compiler<'a> {
    pub toolbox: &'a Toolbox,
    pub language: &'a Language,
    pub tools: Arc<Tools>,
}

/// One step of a build.
#[derive(Clone, Default)]
pub(crate) struct Step<'a> {
    pub sources: Vec<String>,
    /// The sources that `--include` gives.
    pub included: Vec<String>,
    pub main: &'a str,
    pub output: &'a str,
    /// Put before the sources.
    pub flags: Vec<OsString>,
    /// Folders in the cache that the step uses.
    pub read: Vec<PathBuf>,
    /// It compiles a language's own library, and no submission.
    pub is_long: bool,
}

impl<'a> Compiler<'a> {
    pub(crate) fn new(toolbox: &'a Toolbox, language: &'a Language) -> Result<Self> {
        Ok(Self { toolbox, language, tools: toolbox.tools(language)? })
    }

    /// The same tools, with the flags of `language`.
    pub(crate) fn with(&self, language: &'a Language) -> Self {
        Self { toolbox: self.toolbox, language, tools: self.tools.clone() }
    }

    /// The digest of the tools and flags.
    pub(crate) fn identity(&self) -> Digest {
        let Language { family, read, compile, compile_env, dialects, .. } = self.language;
        // What compiled unconfined may have included a file that it must not see.
        let access = self.toolbox.access_digest();
        let tools = self.tools.identities();
        Digest::of_value(&(tools, family, read, compile, compile_env, dialects, access))
    }

    /// What the tools may read.
    pub(crate) fn readable(&self) -> Vec<PathBuf> {
        self.toolbox.readable(&self.tools.read)
    }

    /// `words` with their placeholders filled. One of `lists` is a word of its own, and becomes several.
    pub(crate) fn expand(
        &self,
        words: &[String],
        values: &[(&str, OsString)],
        lists: &[(&str, Vec<OsString>)],
    ) -> Vec<OsString> {
        let mut values = values.to_vec();
        if let Some(tool) = self.tools.main() {
            values.extend([("tool", tool.path.clone().into()), ("home", tool.home.clone().into())]);
        }
        let mut expanded = Vec::new();
        for (position, word) in words.iter().enumerate() {
            if let Some(tool) = self.tools.named(word).filter(|_| position == 0) {
                expanded.push(tool.path.clone().into());
            } else if let Some((_, list)) = lists.iter().find(|(name, _)| name == word) {
                expanded.extend_from_slice(list);
            } else {
                expanded.push(fill(word, &values));
            }
        }
        expanded
    }

    /// Runs the language's compile command in `folder`, which lies in a scratch folder of its own.
    pub(crate) fn run(
        &self,
        worker: &mut Worker,
        folder: &Path,
        step: Step,
    ) -> Result<(), Failure> {
        let values = [
            ("main", layout::argument(step.main).into()),
            ("output", step.output.into()),
            ("dir", folder.into()),
        ];
        let mut sources = step.flags;
        sources.extend(step.sources.into_iter().map(OsString::from));
        let included = step.included.into_iter().map(OsString::from).collect();
        let lists = [("{sources}", sources), ("{included}", included)];
        let mut args = self.expand(&self.language.compile, &values, &lists);
        let after_command = args.len().min(1);
        let dialect = self.language.dialect_flags(step.main).iter().map(OsString::from);
        args.splice(after_command..after_command, dialect);

        let mut env = self.expand(&self.language.compile_env, &values, &[]);
        env.push(self.tools.path_variable());
        let mut budget = self.toolbox.compile_budget.clone();
        if step.is_long {
            budget.cpu *= LONG_STEP;
            budget.wall *= LONG_STEP;
        }
        let read = [self.readable(), step.read].concat();
        let command = Command { title: "the compiler", args, env, folder, read, budget };
        self.toolbox.run(worker, command).map(drop)
    }
}
