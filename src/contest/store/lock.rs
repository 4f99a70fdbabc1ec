//! One writer at a time.
//!
//! SQLite's own locks last for a transaction, and a run is many. This one is on a file beside the
//! store: on NFS, a lock on the store itself would shut SQLite out too.

use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::base::error::{Context, Error, Result};

/// The right to write to a store. It ends when this is dropped, or when the process does.
pub(crate) struct StoreLock {
    /// This is the path as the user wrote it, for messages.
    pub(super) store: PathBuf,
    /// This path has no link in it, so that every name of a store leads to one lock.
    pub(super) real_store: PathBuf,
    _file: File,
}

impl StoreLock {
    /// Fails at once if another gavel has it.
    pub(crate) fn take(store: &Path, real_store: PathBuf) -> Result<Self> {
        let path = beside(&real_store, "-lock");
        loop {
            let file = File::options().create(true).append(true).open(&path);
            let mut file = file.cannot_on("lock the store", store)?;
            match file.try_lock() {
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => return Err(in_use(store, &path)),
                Err(TryLockError::Error(error)) => {
                    return Err(error).cannot_on("lock the store", store);
                }
            }
            // Its last holder may have removed the file since it was opened.
            let locked = file.metadata().cannot_on("lock the store", store)?;
            if path.metadata().is_ok_and(|named| named.ino() == locked.ino()) {
                // The number only helps the next comer's message.
                let _ = file.set_len(0).and_then(|()| write!(file, "{}", std::process::id()));
                return Ok(Self { store: store.to_owned(), real_store, _file: file });
            }
        }
    }

    pub(crate) fn real_path(&self) -> &Path {
        &self.real_store
    }

    /// The number and the path of each copy of the store, the oldest first.
    pub(super) fn copies(&self) -> Vec<(u64, PathBuf)> {
        let folder = self.real_store.parent().and_then(|folder| fs::read_dir(folder).ok());
        let copy = |entry: fs::DirEntry| {
            let path = entry.path();
            Some((copy_number(suffix(&self.real_store, &path)?)?, path))
        };
        let mut copies: Vec<_> = folder.into_iter().flatten().flatten().filter_map(copy).collect();
        copies.sort();
        copies
    }

    pub(super) fn copy_path(&self, number: u64) -> PathBuf {
        beside(&self.real_store, &format!(".{number}.bak"))
    }
}

impl Drop for StoreLock {
    fn drop(&mut self) {
        // A file that stays behind locks nothing.
        let _ = fs::remove_file(beside(&self.real_store, "-lock"));
    }
}

/// Whether `path` is the `store`, or a file that gavel keeps beside it. Both are real paths.
pub(crate) fn belongs_to_store(store: &Path, path: &Path) -> bool {
    suffix(store, path).is_some_and(|suffix| {
        ["", "-journal", "-lock"].contains(&suffix) || copy_number(suffix).is_some()
    })
}

/// What `path` adds to the name of the `store`.
fn suffix<'a>(store: &Path, path: &'a Path) -> Option<&'a str> {
    let rest =
        path.as_os_str().as_encoded_bytes().strip_prefix(store.as_os_str().as_encoded_bytes())?;
    str::from_utf8(rest).ok()
}

fn copy_number(suffix: &str) -> Option<u64> {
    suffix.strip_prefix('.')?.strip_suffix(".bak")?.parse::<u32>().ok().map(u64::from)
}

fn beside(store: &Path, suffix: &str) -> PathBuf {
    let mut path = store.to_owned();
    path.as_mut_os_string().push(suffix);
    path
}

fn in_use(store: &Path, lock: &Path) -> Error {
    let holder = fs::read_to_string(lock).ok().and_then(|text| text.parse::<u32>().ok());
    let holder = holder.map(|pid| format!(" (process {pid})")).unwrap_or_default();
    Error::new(format!("the store is in use by another gavel{holder}; nothing was changed"))
        .in_file(store)
        .remedy("wait until that one ends, or name another store with --db")
}
