//! Working folders that do not outlive their gavel for long, however it ends.

use std::fs::{self, File};
use std::path::Path;

use tempfile::TempDir;

use crate::base::error::{Context, Result};

/// The cache may have been pointed at a folder that had a `scratch` of its own.
const PREFIX: &str = "gavel-run-";

/// A folder that is removed on drop. Its owner holds a lock on it, so one that can be locked was
/// left by a killed process.
pub(crate) struct Scratch {
    folder: TempDir,
    _lock: File,
}

impl Scratch {
    pub(super) fn create(parent: &Path) -> Result<Self> {
        let create = || {
            // Held so that nobody sweeps the new folder before it is locked.
            let turn = File::open(parent)?;
            turn.lock_shared()?;
            let folder =
                tempfile::Builder::new().prefix(PREFIX).rand_bytes(12).tempdir_in(parent)?;
            let lock = File::open(folder.path())?;
            lock.lock()?;
            std::io::Result::Ok(Self { folder, _lock: lock })
        };
        create().cannot_on("make a scratch folder", parent)
    }

    pub(crate) fn path(&self) -> &Path {
        self.folder.path()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = remove_tree(self.path());
    }
}

/// Removes the folders in `parent` whose owners are gone. What resists is left for the next sweep.
pub(super) fn sweep(parent: &Path) {
    let Ok(turn) = File::open(parent) else { return };
    if turn.lock().is_err() {
        return;
    }
    for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
        let is_ours = entry.file_name().as_encoded_bytes().starts_with(PREFIX.as_bytes());
        if is_ours && File::open(entry.path()).is_ok_and(|folder| folder.try_lock().is_ok()) {
            let _ = remove_tree(&entry.path());
        }
    }
}

/// Removes a folder if it exists, even where a program made parts of it unreadable.
pub(crate) fn remove_tree(folder: &Path) -> std::io::Result<()> {
    use std::os::unix::fs::PermissionsExt;
    match fs::remove_dir_all(folder) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(()),
        Err(error) if error.kind() == std::io::ErrorKind::PermissionDenied => {
            fs::set_permissions(folder, fs::Permissions::from_mode(0o700))?;
            for entry in fs::read_dir(folder)?.flatten() {
                if entry.file_type()?.is_dir() {
                    remove_tree(&entry.path())?;
                }
            }
            fs::remove_dir_all(folder)
        }
        removed => removed,
    }
}
