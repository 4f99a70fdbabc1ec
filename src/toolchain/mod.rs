//! From source to runnable program.

mod build;
mod checktestdata;
mod class_file;
mod compiler;
mod confined;
mod elf;
mod fallback;
mod go;
mod header;
mod hidden;
mod identity;
mod included;
mod java;
mod language;
mod layout;
mod locate;
mod outside;
mod preamble;
mod program;
mod ready;
mod scripted;
mod tools;
mod worker;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use compiler::Compiler;
pub(crate) use elf::static_bytes;
pub(crate) use fallback::Linking;
use hidden::Hidden;
pub(crate) use included::Included;
pub(crate) use language::{Language, Languages};
use layout::Layout;
pub(crate) use locate::is_executable;
use locate::{Installed, LOCALES, SYSTEM};
pub(crate) use program::Program;
pub(crate) use ready::{SOLVER, is_runnable};
pub(crate) use scripted::is_scripted;
use tools::Tools;
pub(crate) use worker::{Rights, Worker};

use crate::cache::{Cache, Digest, PlainFiles};
use crate::error::{Context, Error, Result};
use crate::problem::{Blob, Problem, Source, SourceFile};
use crate::sandbox::{self, Budget};
use crate::sync::{Memo, lock};

/// Why there is no program.
#[derive(Debug)]
pub(crate) enum Failure {
    /// The source is at fault. This is the compiler's message, safe to print.
    Source(String),
    Judge(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Judge(error)
    }
}

/// Builds programs, and decides what they may read. All workers share one.
pub(crate) struct Toolbox {
    cache: Cache,
    plain_files: Arc<PlainFiles>,
    confined: bool,
    /// What the user has allowed, by real path.
    allow_read: Vec<PathBuf>,
    hidden: Mutex<Hidden>,
    /// The folders of `--include`, by real path.
    include: Vec<PathBuf>,
    /// Their files, once they have been read.
    included: Mutex<Option<Arc<Included>>>,
    interrupted: Arc<AtomicBool>,
    compile_budget: Budget,
    commands: Memo<String, Result<Option<Installed>>>,
    /// By the digest of their language.
    tools: Memo<Digest, Result<Arc<Tools>>>,
    /// The table of languages, by the digest of a problem's changes to it.
    tables: Memo<Digest, Result<Arc<Languages>>>,
    /// How a compiler, by its identity, built its language's sample.
    linkings: Memo<Digest, Result<Linking>>,
    /// The folders of precompiled headers and libraries.
    precompiled: Memo<Digest, Option<PathBuf>>,
    /// How many of the sources now being graded could use a precompiled header.
    header_users: AtomicUsize,
    building_header: AtomicBool,
}

impl Toolbox {
    /// Compiles are given up once `interrupted` is set.
    pub(crate) fn new(
        cache: Cache,
        confined: bool,
        allow_read: &[PathBuf],
        interrupted: Arc<AtomicBool>,
    ) -> Result<Self> {
        let toolbox = Self {
            plain_files: Arc::new(PlainFiles::new(cache.clone())),
            cache,
            confined,
            allow_read: allow_read
                .iter()
                .map(|path| path.canonicalize().cannot_on("allow reading", path))
                .collect::<Result<_>>()?,
            hidden: Mutex::default(),
            include: Vec::new(),
            included: Mutex::default(),
            interrupted,
            compile_budget: confined::BUDGET,
            commands: Memo::default(),
            linkings: Memo::default(),
            tables: Memo::default(),
            tools: Memo::default(),
            precompiled: Memo::default(),
            header_users: AtomicUsize::new(0),
            building_header: AtomicBool::new(false),
        };
        toolbox.hide(toolbox.cache.root());
        Ok(toolbox)
    }

    /// Gives submissions the headers and modules in `folders`.
    pub(crate) fn including(mut self, folders: &[PathBuf]) -> Result<Self> {
        for folder in folders {
            fs::read_dir(folder).cannot_on("include", folder).map_err(|error| {
                error.remedy("give --include the folder that holds the headers or modules")
            })?;
            self.include.push(folder.canonicalize().cannot_on("include", folder)?);
        }
        Ok(self)
    }

    /// The files that each submission is built with.
    pub(crate) fn included(&self) -> Result<Arc<Included>> {
        let mut included = lock(&self.included);
        if let Some(included) = &*included {
            return Ok(included.clone());
        }
        let files = Included::read(&self.include, &lock(&self.hidden))?;
        Ok(included.insert(Arc::new(files)).clone())
    }

    pub(crate) fn worker(&self) -> Result<Worker> {
        Worker::new(self.cache.scratch()?, self.confined, self.plain_files.clone())
    }

    /// Whether `program` runs in the sandbox.
    pub(crate) fn confines(&self, program: &Program) -> bool {
        program.is_confined(self.confined)
    }

    /// Keeps `path` from every program that is built from now on.
    pub(crate) fn hide(&self, path: &Path) {
        let Some(real) = lock(&self.hidden).add(path) else { return };
        if self.include.iter().any(|folder| real.starts_with(folder)) {
            *lock(&self.included) = None;
        }
    }

    /// Hides the tests and solutions of `problem`.
    pub(crate) fn hide_problem(&self, problem: &Problem) {
        for path in hidden::secrets(problem) {
            self.hide(path);
        }
    }

    /// Builds a submission to `problem`, with the problem's grader.
    pub(crate) fn submission(
        &self,
        worker: &mut Worker,
        source: &Source,
        problem: &Problem,
    ) -> Result<Program, Failure> {
        let layout = |language: &Language, languages: &Languages| {
            let layout = Layout::with_grader(source, language, languages, problem)?;
            Ok(Layout { included: self.included()?, ..layout.map_err(Failure::Source)? })
        };
        // A runtime's heap is set once, so it must do for the test that allows the most.
        let language = self.languages(problem)?.of_source(source)?.map(|it| it.name.clone());
        let limits = problem.tests.iter().map(|test| problem.limits_on(test, language.as_deref()));
        let memory_bytes = limits.map(|limits| limits.memory_bytes).max();
        let memory_bytes = memory_bytes.unwrap_or(problem.limits.memory_bytes);
        match self.build(worker, source, problem, memory_bytes, layout) {
            Err(Failure::Source(message)) => {
                let languages = self.languages(problem)?;
                let sign =
                    languages.of_source(source)?.map_or("", |language| &language.missing_file);
                Err(Failure::Source(included::with_advice(message, sign)))
            }
            built => Ok(Program { opens_files: program::opens_files(source), ..built? }),
        }
    }

    /// Builds a program of the problem's own, such as its checker. `role` names it in errors.
    pub(crate) fn jury_program(
        &self,
        worker: &mut Worker,
        source: &Source,
        problem: &Problem,
        role: &str,
        memory_bytes: u64,
    ) -> Result<Program> {
        let built = if is_scripted(source) {
            self.require_sandbox()?;
            self.scripted(worker, source)
        } else {
            self.build(worker, source, problem, memory_bytes, |language, languages| {
                Ok(Layout::alone(source, language, languages)?)
            })
        };
        built.map_err(|failure| failure.of_jury(&format!("the {role} {}", source.files[0].name)))
    }

    fn build(
        &self,
        worker: &mut Worker,
        source: &Source,
        problem: &Problem,
        memory_bytes: u64,
        layout: impl FnOnce(&Language, &Languages) -> Result<Layout, Failure>,
    ) -> Result<Program, Failure> {
        self.require_sandbox()?;
        let languages = self.languages(problem)?;
        match languages.of_source(source)? {
            Some(language) => {
                let layout = layout(language, &languages)?;
                Compiler::new(self, language)?.build(worker, &layout, memory_bytes)
            }
            None => self.executable(&source.files[0], &languages),
        }
    }

    fn languages(&self, problem: &Problem) -> Result<Arc<Languages>> {
        let table = self.tables.entry(Digest::of_value(&problem.languages));
        table.get_or_init(|| Languages::with(&problem.languages).map(Arc::new)).clone()
    }

    /// The folder kept under `key`. If there is none, `make` fills a new one.
    fn cached(
        &self,
        key: Digest,
        make: impl FnOnce(&Path) -> Result<(), Failure>,
    ) -> Result<PathBuf, Failure> {
        if let Some(folder) = self.cache.folder(key) {
            return Ok(folder);
        }
        self.in_draft(|draft| {
            make(draft)?;
            Ok(self.cache.keep_folder(key, draft)?)
        })
    }

    /// Calls `work` with an empty folder, inside a scratch folder that the compiler may use too.
    fn in_draft<T>(&self, work: impl FnOnce(&Path) -> Result<T, Failure>) -> Result<T, Failure> {
        let scratch = self.cache.scratch()?;
        let draft = scratch.path().join("build");
        fs::create_dir(&draft).cannot_on("make", &draft)?;
        work(&draft)
    }

    /// The system's libraries, `more` and what the user allowed, without anything hidden.
    fn readable<'a>(&'a self, more: impl IntoIterator<Item = &'a PathBuf>) -> Vec<PathBuf> {
        let more = more.into_iter().chain(&self.allow_read).map(PathBuf::as_path);
        lock(&self.hidden).carve(SYSTEM.iter().map(Path::new).chain(more))
    }

    /// Locales and what the user allowed: a static program needs nothing else.
    fn readable_when_static(&self) -> Vec<PathBuf> {
        let allowed = self.allow_read.iter().map(PathBuf::as_path);
        lock(&self.hidden).carve(allowed.chain([Path::new(LOCALES)]))
    }

    fn allows(&self, path: &Path) -> bool {
        !self.confined || self.allow_read.iter().any(|allowed| path.starts_with(allowed))
    }

    /// How far programs can see, for keys in the cache.
    pub(crate) fn reach(&self) -> Digest {
        let allowed: Vec<_> = self.allow_read.iter().map(|path| path.as_os_str()).collect();
        Digest::of_value(&(self.confined, allowed))
    }

    fn require_sandbox(&self) -> Result<()> {
        if self.confined { sandbox::require_landlock() } else { Ok(()) }
    }

    fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }
}

/// A program in `language` that prints 42, if the table has one.
pub(crate) fn sample_of(language: &Language) -> Option<Source> {
    let file = SourceFile {
        name: "sample".into(),
        blob: Blob::Bytes(language.sample.clone().into_bytes().into()),
    };
    (!language.sample.is_empty())
        .then(|| Source { files: vec![file], language: Some(language.name.clone()) })
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::problem::{Limits, MIB};

    fn message_within(budget: Budget, source: &'static str) -> String {
        let root = tempfile::tempdir().unwrap();
        let toolbox =
            Toolbox::new(Cache::open(root.path()).unwrap(), true, &[], Arc::default()).unwrap();
        let toolbox = Toolbox { compile_budget: budget, ..toolbox };
        let source = Source::single(SourceFile {
            name: "a.c".into(),
            blob: Blob::Bytes(source.as_bytes().into()),
        });
        let problem = Problem::new("p", Limits::new(Duration::from_secs(1), 64 * MIB));
        match toolbox.submission(&mut toolbox.worker().unwrap(), &source, &problem) {
            Err(Failure::Source(message)) => message,
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn a_source_that_exhausts_the_compiler_is_its_own_fault() {
        let endless = "#if __INCLUDE_LEVEL__ < 50\n#include __FILE__\n#include __FILE__\n#endif\n";
        let message =
            message_within(Budget { cpu: Duration::from_secs(1), ..confined::BUDGET }, endless);
        assert_eq!(message, "the compiler exceeded its time limit of 1 s");
        let message = message_within(
            Budget { memory_bytes: 128 * MIB, ..confined::BUDGET },
            "#include \"/dev/zero\"\n",
        );
        assert_eq!(message, "the compiler exceeded its memory limit of 128 MiB");
        let large = "char a[50000000] = {1}; int main(int n, char **v) { return a[n]; }";
        let message = message_within(Budget { output_bytes: 8 * MIB, ..confined::BUDGET }, large);
        assert_eq!(message, "the compiler exceeded its file size limit of 8 MiB");
    }
}
