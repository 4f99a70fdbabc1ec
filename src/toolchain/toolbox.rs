//! What all builds share: the cache, what is known of this machine's tools, and what may be read.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::languages::locate::{Installed, LOCALES, SYSTEM};
use super::languages::tools::Tools;
use super::run::hidden::{self, Hidden};
use super::{Failure, Included, Languages, Linking, Pch, Program, Worker};
use crate::base::error::{Context, Error, Result};
use crate::base::sync::{Memo, lock};
use crate::cache::{Cache, Digest, PlainFiles};
use crate::problem::{MIB, Problem};
use crate::sandbox::{self, Budget};

/// What any one step of a build may use.
pub(super) const BUDGET: Budget = Budget {
    cpu: Duration::from_secs(30),
    wall: Duration::from_secs(40),
    memory_bytes: 2048 * MIB,
    output_bytes: 512 * MIB,
    watched: None,
};

/// Builds programs, and decides what they may read. All workers share one.
pub(crate) struct Toolbox {
    pub(super) cache: Cache,
    plain_files: Arc<PlainFiles>,
    pub(super) confined: bool,
    /// What the user has allowed, by real path.
    pub(super) allow_read: Vec<PathBuf>,
    hidden: Mutex<Hidden>,
    /// The folders of `--include`, by real path.
    include: Vec<PathBuf>,
    /// Their files, once they have been read.
    included: Mutex<Option<Arc<Included>>>,
    interrupted: Arc<AtomicBool>,
    pub(super) compile_budget: Budget,
    pub(super) commands: Memo<String, Result<Option<Installed>>>,
    /// The tools are kept under the digest of their language.
    pub(super) tools: Memo<Digest, Result<Arc<Tools>>>,
    /// The table of languages, by the digest of a problem's changes to it.
    tables: Memo<Digest, Result<Arc<Languages>>>,
    /// How a compiler, by its identity, built its language's sample.
    pub(super) linkings: Memo<Digest, Result<Linking>>,
    /// The folders of precompiled libraries.
    pub(super) precompiled: Memo<Digest, Option<PathBuf>>,
    pub pch: Pch,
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
            compile_budget: BUDGET,
            commands: Memo::default(),
            linkings: Memo::default(),
            tables: Memo::default(),
            tools: Memo::default(),
            precompiled: Memo::default(),
            pch: Pch::default(),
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

    /// Has the folders of `--include` read again before the next build.
    pub(crate) fn forget_included(&self) {
        *lock(&self.included) = None;
    }

    /// Has submissions built with another machine's files.
    pub(crate) fn set_included(&self, included: Included) {
        *lock(&self.included) = Some(Arc::new(included));
    }

    pub(crate) fn worker(&self) -> Result<Worker> {
        if self.cache.root().to_str().is_none() {
            return Err(Error::new("programs cannot run from a cache whose path is not UTF-8")
                .in_file(self.cache.root())
                .remedy("set GAVEL_CACHE_DIR to another folder"));
        }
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
            self.forget_included();
        }
    }

    /// Hides `path` and all files beside it whose names begin with its own, even those yet to come.
    pub(crate) fn hide_with_namesakes(&self, path: &Path) {
        lock(&self.hidden).add_with_namesakes(path);
        self.hide(path);
    }

    /// Hides the tests and solutions of `problem`.
    pub(crate) fn hide_problem(&self, problem: &Problem) {
        for path in hidden::secrets(problem) {
            self.hide(path);
        }
    }

    pub(super) fn languages(&self, problem: &Problem) -> Result<Arc<Languages>> {
        let table = self.tables.entry(Digest::of_value(&problem.languages));
        table.get_or_init(|| Languages::with(&problem.languages).map(Arc::new)).clone()
    }

    /// The folder kept under `key`. If there is none, `make` fills a new one.
    pub(super) fn cached(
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
    pub(super) fn in_draft<T>(
        &self,
        work: impl FnOnce(&Path) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let scratch = self.cache.scratch()?;
        let draft = scratch.path().join("build");
        fs::create_dir(&draft).cannot_on("make", &draft)?;
        work(&draft)
    }

    /// The system's libraries, `more` and what the user allowed, without anything hidden.
    pub(super) fn readable<'a>(
        &'a self,
        more: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Vec<PathBuf> {
        let more = more.into_iter().chain(&self.allow_read).map(PathBuf::as_path);
        lock(&self.hidden).carve(SYSTEM.iter().map(Path::new).chain(more))
    }

    /// Locales and what the user allowed: a static program needs nothing else.
    pub(super) fn readable_when_static(&self) -> Vec<PathBuf> {
        let allowed = self.allow_read.iter().map(PathBuf::as_path);
        lock(&self.hidden).carve(allowed.chain([Path::new(LOCALES)]))
    }

    pub(super) fn allows(&self, path: &Path) -> bool {
        !self.confined || self.allow_read.iter().any(|allowed| path.starts_with(allowed))
    }

    /// How far programs can see, for keys in the cache.
    pub(crate) fn access_digest(&self) -> Digest {
        let allowed: Vec<_> = self.allow_read.iter().map(|path| path.as_os_str()).collect();
        Digest::of_value(&(self.confined, allowed))
    }

    pub(super) fn require_sandbox(&self) -> Result<()> {
        if self.confined { sandbox::require_landlock() } else { Ok(()) }
    }

    pub(super) fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }
}
