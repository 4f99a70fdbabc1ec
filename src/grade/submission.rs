//! What is graded.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use crate::base::error::{Context, Error, Result};
use crate::problem::{OutputFile, Problem, Source, SourceFile};
use crate::toolchain::{Languages, Program, is_executable};

/// A program to grade.
#[derive(Clone, Debug)]
pub struct Submission {
    pub(crate) name: String,
    /// There is none in a set of outputs alone.
    pub(crate) kind: Option<ProgramKind>,
    /// The outputs go by the names of their tests.
    pub(crate) outputs: BTreeMap<String, OutputFile>,
}

/// Where a submission's program comes from.
#[derive(Clone, Debug)]
pub(crate) enum ProgramKind {
    Source(Source),
    Command(String),
    Builtin,
    /// Built already, for somebody who has job after job for it.
    Built(Arc<Program>),
}

impl Submission {
    /// A source file in a language that its extension tells, or else an executable or script.
    ///
    /// # Errors
    /// If `path` is not a file.
    pub fn file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let wrong_path =
            |error: Error| error.remedy("give the path of a source file or an executable");
        if !path.metadata().cannot_on("read", path).map_err(wrong_path)?.is_file() {
            return Err(wrong_path(Error::new("this is not a file").in_file(path)));
        }
        Ok(Self::source(path.display().to_string(), Source::single(SourceFile::at(path))))
    }

    /// A command line. It is split as a shell would, but run without one.
    pub fn command(line: impl Into<String>) -> Self {
        let line = line.into();
        Self::program(line.clone(), ProgramKind::Command(line))
    }

    /// The solver that gavel has for a built-in problem.
    pub fn builtin() -> Self {
        Self::program("built-in", ProgramKind::Builtin)
    }

    /// Takes a source file as written in `language`, such as `"pypy"`, whatever its extension.
    #[must_use]
    pub fn in_language(mut self, language: impl Into<String>) -> Self {
        if let Some(ProgramKind::Source(source)) = &mut self.kind {
            source.language = Some(language.into());
        }
        self
    }

    pub(crate) fn source(name: impl Into<String>, source: Source) -> Self {
        Self::program(name, ProgramKind::Source(source))
    }

    pub(crate) fn program(name: impl Into<String>, kind: ProgramKind) -> Self {
        Self { name: name.into(), kind: Some(kind), outputs: BTreeMap::new() }
    }

    pub(crate) fn outputs(name: impl Into<String>, outputs: BTreeMap<String, OutputFile>) -> Self {
        Self { name: name.into(), kind: None, outputs }
    }

    pub(crate) fn as_source(&self) -> Option<&Source> {
        if let Some(ProgramKind::Source(source)) = &self.kind { Some(source) } else { None }
    }

    /// Fails for a file that is in no language of `problem` and is not marked as executable.
    pub(crate) fn require_runnable(&self, problem: &Problem) -> Result<()> {
        let Some(source) = self.as_source() else { return Ok(()) };
        let languages = Languages::with(&problem.languages)?;

        match source.files[0].blob.path() {
            Some(path) if languages.of_source(source)?.is_none() && !is_executable(path) => {
                let remedy = format!(
                    "`chmod +x` it, or name its language with --language ({})",
                    languages.names()
                );
                Err(Error::new("this file is not executable, and its extension names no language")
                    .in_file(path)
                    .remedy(remedy))
            }
            _ => Ok(()),
        }
    }

    /// Where its files lie, which no other submission may read.
    pub(super) fn paths(&self) -> impl Iterator<Item = &Path> {
        let sources = self.as_source().into_iter().flat_map(|source| &source.files);
        let outputs = self.outputs.values().filter_map(|output| match output {
            OutputFile::Content(blob) => Some(blob),
            OutputFile::Oversized(_) => None,
        });
        sources.map(|file| &file.blob).chain(outputs).filter_map(|blob| blob.path())
    }
}
