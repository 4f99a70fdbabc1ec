//! Writing a user's files, so that a crash never leaves a part of one.

use std::fs::{File, Metadata, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::error::{Context, Result};

/// Whoever reads `path` sees the old file or the new one, never a part.
pub(crate) fn replace(path: &Path, write: impl FnOnce(&File) -> Result<()>) -> Result<()> {
    let old = path.metadata().ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return write(&File::create(path).cannot("write")?);
    }
    let path = real_path(path)?;
    let draft = draft(&path, old.as_ref().map_or(0o666, Metadata::mode), write)?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions()).cannot("write")?;
    }
    draft.as_file().sync_all().cannot("write")?;
    draft.persist(path).map(drop).cannot("write")
}

/// The same for content that is at hand. An error names the file.
pub(crate) fn replace_with(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = |mut file: &File| file.write_all(bytes).cannot("write");
    replace(path, write).map_err(|error| error.in_file(path))
}

/// Makes a new file with this `mode`, which appears whole or not at all. It never replaces one.
pub(crate) fn create(path: &Path, mode: u32, content: &mut dyn Read) -> Result<()> {
    let copy = |mut file: &File| io::copy(content, &mut file).map(drop).cannot("write");
    let created = draft(path, mode, copy).and_then(|it| it.persist_noclobber(path).cannot("write"));
    created.map(drop).map_err(|error| error.in_file(path))
}

/// A hidden file beside `path`, with what `write` writes.
fn draft(path: &Path, mode: u32, write: impl FnOnce(&File) -> Result<()>) -> Result<NamedTempFile> {
    let draft = tempfile::Builder::new()
        .prefix(".gavel-")
        .permissions(Permissions::from_mode(mode))
        .tempfile_in(path.parent().unwrap_or(path))
        .cannot("write")?;
    write(draft.as_file())?;
    Ok(draft)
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
