//! What one thread needs to run programs, kept from run to run.

use std::fs::{self, DirEntry};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempDir;

use crate::base::error::{Context, Result};
use crate::cache::{PlainFiles, Scratch, remove_tree};
use crate::sandbox::{Access, Confinement, Launcher, Launchers, MemoryFile, Ruleset};
use crate::toolchain::Program;

/// Enough for a checker, an interactor and a few processes of a solution.
const RULESETS_KEPT: usize = 8;

pub(crate) struct Worker {
    // Before `scratch`, so that nothing is still running when the folder goes.
    pub launchers: Launchers,
    scratch: Scratch,
    confined: bool,
    bare: Option<PathBuf>,
    reused: Option<PathBuf>,
    rulesets: Vec<(Access, Arc<Ruleset>)>,
    pub input: MemoryFile,
    pub plain_files: Arc<PlainFiles>,
    /// Room for reading two streams at once.
    pub buffers: [Vec<u8>; 2],
}

/// What a program may do in its working folder.
#[derive(Clone, Copy)]
pub(crate) enum Rights<'a> {
    /// Read and write the files that are there.
    Edit,
    /// The same, and read this file too.
    EditAndRead(&'a Path),
    /// Make files too.
    Write,
}

impl Worker {
    pub(crate) fn new(
        scratch: Scratch,
        confined: bool,
        plain_files: Arc<PlainFiles>,
    ) -> Result<Self> {
        let buffers = [(); 2].map(|()| vec![0; 64 << 10]);
        Ok(Self {
            launchers: Launchers::default(),
            scratch,
            confined,
            bare: None,
            reused: None,
            rulesets: Vec::new(),
            input: MemoryFile::new()?,
            plain_files,
            buffers,
        })
    }

    /// The working folder `name`, empty. It stays the same folder, because rulesets refer to it.
    pub(crate) fn folder(&self, name: &str) -> Result<PathBuf> {
        let folder = self.scratch.path().join(name);
        empty(&folder, &|_| false).cannot_on("prepare", &folder)?;
        Ok(folder)
    }

    /// A working folder with the empty folder `inner`, in which the `files` of its last use may remain.
    /// Overwriting a file costs a fraction of making one. A confined program cannot guess the folder's
    /// name, and so cannot learn the sizes of those files.
    pub(crate) fn reused_folder(&mut self, files: &[&str], inner: &str) -> Result<PathBuf> {
        let scratch = self.scratch.path();
        let make =
            || tempfile::Builder::new().rand_bytes(12).tempdir_in(scratch).map(TempDir::keep);
        let folder = self.reused.take().map_or_else(make, Ok).cannot_on("prepare", scratch)?;
        // An unconfined program could have changed their modes, or linked them elsewhere.
        let is_kept = |entry: &DirEntry| {
            let name = entry.file_name();
            self.confined
                && entry.file_type().is_ok_and(|kind| {
                    kind.is_file() && files.iter().any(|file| name == *file)
                        || kind.is_dir() && name == inner
                })
        };
        empty(&folder, &is_kept)
            .and_then(|()| empty(&folder.join(inner), &|_| false))
            .cannot_on("prepare", &folder)?;
        Ok(self.reused.insert(folder).clone())
    }

    /// The working folder of a program that is given no files. A confined one cannot leave any
    /// there, which saves looking.
    pub(crate) fn bare_folder(&mut self) -> Result<PathBuf> {
        let folder =
            self.bare.take().filter(|_| self.confined).map_or_else(|| self.folder("run"), Ok)?;
        Ok(self.bare.insert(folder).clone())
    }

    /// Whether `program` runs in the sandbox.
    pub(crate) fn confines(&self, program: &Program) -> bool {
        program.is_confined(self.confined)
    }

    /// The ruleset under which `program` runs in `folder`, unless it runs unconfined.
    pub(crate) fn ruleset(
        &mut self,
        program: &Program,
        folder: &Path,
        rights: Rights,
    ) -> Result<Option<Arc<Ruleset>>> {
        if !self.confines(program) {
            return Ok(None);
        }
        let mut access = Access { read: program.read.clone(), ..Access::default() };
        match rights {
            Rights::Edit => access.edit.push(folder.to_owned()),
            Rights::Write => access.write.push(folder.to_owned()),
            Rights::EditAndRead(file) => {
                access.edit.push(folder.to_owned());
                access.read.push(file.to_owned());
                // Not kept: the next run has another file, or the same path may name a new one.
                return Ruleset::new(&access).map(Arc::new).map(Some);
            }
        }
        // Not kept either: each run adds rules for its own files in `/proc`.
        if program.reads_own_proc_files() {
            return Ruleset::new(&access).map(Arc::new).map(Some);
        }
        if let Some((_, ruleset)) = self.rulesets.iter().rfind(|kept| kept.0 == access) {
            return Ok(Some(ruleset.clone()));
        }
        let ruleset = Arc::new(Ruleset::new(&access)?);
        self.rulesets.drain(..self.rulesets.len().saturating_sub(RULESETS_KEPT));
        self.rulesets.push((access, ruleset.clone()));
        Ok(Some(ruleset))
    }

    /// Starts the launcher that most runs use, without waiting for it.
    pub(crate) fn start_launcher(&mut self) -> Result<()> {
        let confinement = if self.confined { Confinement::OneProcess } else { Confinement::None };
        self.launchers.get(confinement).map(drop)
    }

    /// The launcher for a compiler, and a ruleset for it if it is confined.
    pub(crate) fn for_compiler(
        &mut self,
        access: &Access,
    ) -> Result<(&mut Launcher, Option<Ruleset>)> {
        let ruleset = self.confined.then(|| Ruleset::new(access)).transpose()?;
        let confinement =
            if self.confined { Confinement::ManyProcesses } else { Confinement::None };
        Ok((self.launchers.get(confinement)?, ruleset))
    }
}

/// Makes `folder`, or removes the entries in it that are not to be kept.
fn empty(folder: &Path, is_kept: &dyn Fn(&DirEntry) -> bool) -> io::Result<()> {
    let Ok(entries) = fs::read_dir(folder) else { return fs::create_dir(folder) };
    for entry in entries {
        let entry = entry?;
        if is_kept(&entry) {
            continue;
        }
        if entry.file_type()?.is_dir() {
            remove_tree(&entry.path())?;
        } else {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}
