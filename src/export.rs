//! Writes problems out as a manifest and plain files, generated tests too.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::base::error::{Context, Error, Result};
use crate::contest::ContestInfo;
use crate::grade::{Harness, Listener};
use crate::package::{self};
use crate::problem::{Blob, Problem};

/// Writes into `folder`. If a file there would change, nothing is written.
pub(crate) fn export(
    harness: &Harness,
    problems: &[Problem],
    contest: &ContestInfo,
    folder: &Path,
    listener: Listener,
) -> Result<()> {
    let mut prepared = Vec::new();
    for problem in problems {
        let ready = harness.prepare(problem.clone(), listener)?;
        prepared.push(Problem::clone(&ready));
    }
    let mut new = Vec::new();
    for (name, blob) in package::export(&prepared, contest)? {
        let path = folder.join(name);
        if path.symlink_metadata().is_err() {
            new.push((path, blob));
        } else if Blob::File(path.clone()).digest().ok() != Some(blob.digest()?) {
            let error = Error::new("this file exists and differs, so nothing was written");
            return Err(error.in_file(path).remedy("export to a new folder, or remove the file"));
        }
    }
    // The manifest comes last, so that an export that was cut short is not taken for a whole one.
    new.sort_by_key(|(path, _)| *path == folder.join(package::MANIFEST));
    for (path, blob) in new {
        if harness.is_interrupted() {
            return Err(Error::interrupted());
        }
        write(&path, blob.open()?).cannot_on("write", &path)?;
    }
    Ok(())
}

/// The file appears whole or not at all, and can be run if it is a program.
fn write(path: &Path, mut content: impl Read) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let mut start = Vec::new();
    content.by_ref().take(4).read_to_end(&mut start)?;
    let mode = if start.starts_with(b"#!") || start == b"\x7fELF" { 0o777 } else { 0o666 };
    let mut draft = tempfile::Builder::new()
        .permissions(fs::Permissions::from_mode(mode))
        .tempfile_in(folder)?;
    io::copy(&mut start.chain(content), &mut draft)?;
    draft.persist_noclobber(path).map(|_: File| ()).map_err(|failure| failure.error)
}
