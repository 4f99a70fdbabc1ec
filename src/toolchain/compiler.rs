//! A language with its tools found, and one run of its compiler.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::confined::Command;
use super::language::Language;
use super::locate::Installed;
use super::program::fill;
use super::{Failure, Toolbox, Worker, layout};
use crate::cache::Digest;
use crate::error::Result;

/// The executable that a compiler is asked for.
pub(super) const OUTPUT: &str = "program";

/// A language with its tools found.
pub(super) struct Compiler<'a> {
    pub toolbox: &'a Toolbox,
    pub language: &'a Language,
    /// The language's own tool, and the commands that a manifest names in its place.
    pub tools: Vec<(String, Installed)>,
}

/// One step of a build.
#[derive(Clone, Default)]
pub(super) struct Step<'a> {
    pub sources: Vec<String>,
    pub main: &'a str,
    pub output: &'a str,
    /// Put before the sources.
    pub flags: Vec<OsString>,
    /// Folders in the cache that the step uses.
    pub read: Vec<PathBuf>,
}

impl<'a> Compiler<'a> {
    pub(super) fn new(toolbox: &'a Toolbox, language: &'a Language) -> Result<Self> {
        let mut tools = Vec::new();
        if language
            .compile
            .iter()
            .chain(&language.run)
            .any(|word| word.contains("{tool}") || word.contains("{home}"))
        {
            tools.push(("{tool}".to_owned(), toolbox.tool_of(language)?));
        }
        for name in
            [&language.compile, &language.run].into_iter().filter_map(|command| command.first())
        {
            if !name.contains('{') {
                tools.push((name.clone(), toolbox.command_named(name)?));
            }
        }
        Ok(Self { toolbox, language, tools })
    }

    pub(super) fn tool_identities(&self) -> Vec<Digest> {
        self.tools.iter().map(|(_, tool)| tool.identity).collect()
    }

    /// The digest of the tools and flags.
    pub(super) fn identity(&self) -> Digest {
        let tools = self.tool_identities();
        // What compiled unconfined may have included a file that it must not see.
        let reach = self.toolbox.reach();
        Digest::of_value(&(tools, &self.language.compile, &self.language.compile_env, reach))
    }

    /// What the tools may read.
    pub(super) fn readable(&self) -> Vec<PathBuf> {
        self.toolbox.readable(self.tools.iter().flat_map(|(_, tool)| &tool.read))
    }

    /// `words` with their placeholders filled. `{sources}` as a word of its own becomes `sources`.
    pub(super) fn expand(
        &self,
        words: &[String],
        values: &[(&str, OsString)],
        sources: &[OsString],
    ) -> Vec<OsString> {
        let mut values = values.to_vec();
        if let Some((_, tool)) = self.tools.first() {
            values.extend([("tool", tool.path.clone().into()), ("home", tool.home.clone().into())]);
        }
        let expand = |(position, word): (usize, &String)| match self
            .tools
            .iter()
            .find(|(name, _)| name == word)
        {
            Some((_, tool)) if position == 0 => vec![tool.path.clone().into()],
            _ if word == "{sources}" => sources.to_vec(),
            _ => vec![fill(word, &values)],
        };
        words.iter().enumerate().flat_map(expand).collect()
    }

    /// Runs the language's compile command in `folder`, which lies in a scratch folder of its own.
    pub(super) fn run(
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
        let sources: Vec<_> =
            step.flags.into_iter().chain(step.sources.into_iter().map(OsString::from)).collect();
        let mut env = vec!["PATH={home}/bin:/usr/bin:/bin".to_owned()];
        env.extend_from_slice(&self.language.compile_env);
        let command = Command {
            title: "the compiler",
            args: self.expand(&self.language.compile, &values, &sources),
            env: self.expand(&env, &[], &[]),
            folder,
            read: [self.readable(), step.read].concat(),
            budget: self.toolbox.compile_budget.clone(),
        };
        self.toolbox.run(worker, command).map(drop)
    }
}
