//! Writing that survives a crash of the machine.

use std::fs::File;
use std::path::Path;

use crate::base::error::{Context, Result};
use crate::base::files;

/// Puts `bytes` at `path`, whole or not at all, and returns once they and their name are on the disk.
pub(in crate::serve) fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    files::replace_with(path, bytes)?;
    let path = files::real_path(path)?;
    let folder = path.parent().unwrap_or(&path);
    File::open(folder).and_then(|folder| folder.sync_all()).cannot_on("write", folder)
}
