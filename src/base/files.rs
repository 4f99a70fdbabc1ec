//! Writing a user's files, and noticing that they were written.

use std::fs::{File, Metadata, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use super::error::{Context, Result};

/// Whoever reads `path` sees the old file or the new one, never a part.
pub(crate) fn replace(path: &Path, write: impl FnOnce(&File) -> Result<()>) -> Result<()> {
    let old = path.metadata().ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return write(&File::create(path).cannot("write")?);
    }
    let path = real_path(path)?;
    let draft = tempfile::Builder::new()
        .prefix(".gavel-")
        .permissions(Permissions::from_mode(old.map_or(0o666, |old| old.mode())))
        .tempfile_in(path.parent().unwrap_or(&path))
        .cannot("write")?;
    write(draft.as_file())?;
    draft.as_file().sync_all().cannot("write")?;
    draft.persist(path).map(drop).cannot("write")
}

/// The absolute path of a file that may not exist yet, with no link in it.
pub(crate) fn real_path(file: &Path) -> Result<PathBuf> {
    let in_real_folder = |_| {
        let file = std::path::absolute(file)?;
        let folder = file.parent().unwrap_or(&file).canonicalize()?;
        std::io::Result::Ok(folder.join(file.file_name().unwrap_or_default()))
    };
    file.canonicalize().or_else(in_real_folder).cannot_on("find its folder", file)
}

/// What changes when a file is written or replaced, even by a tool that keeps its time.
pub(crate) fn stamp(file: &Metadata) -> (u64, u64, [i64; 4]) {
    (file.ino(), file.len(), [file.mtime(), file.mtime_nsec(), file.ctime(), file.ctime_nsec()])
}
