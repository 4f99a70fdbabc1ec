//! Noticing that a submission has been saved.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use walkdir::WalkDir;

use crate::base::error::Result;
use crate::base::watch::{Stamp, wait_for_change};
use crate::source;
use crate::toolchain::Languages;

/// How often the files are looked at, unless there are so many that looking takes long.
const POLL: Duration = Duration::from_millis(40);

pub(crate) struct SaveWatcher {
    /// Programs, outputs and folders of outputs.
    files: Vec<PathBuf>,
    /// The folders of `--include`.
    include: Vec<PathBuf>,
    languages: Languages,
    interrupted: Arc<AtomicBool>,
    /// What the last round began with.
    graded: Option<Stamp>,
    pause: Duration,
}

impl SaveWatcher {
    pub(crate) fn new(
        files: Vec<PathBuf>,
        include: Vec<PathBuf>,
        interrupted: Arc<AtomicBool>,
    ) -> Result<Self> {
        let languages = Languages::with(&[])?;
        Ok(Self { files, include, languages, interrupted, graded: None, pause: POLL })
    }

    /// Calls `round` with a flag that is set once there is an interrupt or a newer save.
    pub(crate) fn during<T>(&mut self, round: impl FnOnce(&Arc<AtomicBool>) -> T) -> T {
        let started = Instant::now();
        self.graded = self.snapshot();
        self.pause = POLL.max(10 * started.elapsed());
        let stop = Arc::<AtomicBool>::default();
        let (running, ended) = mpsc::channel::<()>();
        let watcher = &*self;
        let flag = &stop;
        let value = std::thread::scope(|scope| {
            scope.spawn(move || {
                while ended.recv_timeout(watcher.pause) == Err(RecvTimeoutError::Timeout) {
                    if watcher.is_interrupted() || watcher.snapshot() != watcher.graded {
                        flag.store(true, Ordering::Relaxed);
                    }
                }
            });
            let value = round(&stop);
            drop(running);
            value
        });
        if stop.load(Ordering::Relaxed) {
            // It has to be done again, even if the files turn out as they were.
            self.graded = None;
        }
        value
    }

    /// Waits until the files have changed and then stood still, so that no half-written one is graded.
    /// False if an interrupt came first.
    pub(crate) fn wait_for_save(&self) -> bool {
        wait_for_change(self.graded, &|| self.snapshot(), self.pause, &|| self.is_interrupted())
            .is_some()
    }

    fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    /// Changes with any of the files. There is none while one is missing, as in the middle of a save.
    fn snapshot(&self) -> Option<Stamp> {
        if !self.files.iter().all(|file| file.exists()) {
            return None;
        }
        let own = self.files.iter().flat_map(|file| files_in(file));
        let included = self.include.iter().flat_map(|folder| files_in(folder));
        Some(Stamp::of(own.chain(included.filter(|path| self.is_code(path)))))
    }

    /// A log of the rounds could lie among the included files, and must not set off the next.
    fn is_code(&self, path: &Path) -> bool {
        self.languages.of_file(path).is_some() || source::is_header(&path.to_string_lossy())
    }
}

/// `path` or the files below it, without the hidden ones that editors keep while one types.
fn files_in(path: &Path) -> impl Iterator<Item = PathBuf> {
    let is_shown = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let entries = WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter();
    let entries = entries.filter_entry(is_shown).flatten();
    entries.filter(|entry| entry.file_type().is_file()).map(walkdir::DirEntry::into_path)
}
