//! Writes problems out as a manifest and plain files, generated tests too.

use std::fs::{self};
use std::io::{Read, Write};
use std::path::Path;

use crate::base::error::{Context, Error, Result};
use crate::base::files;
use crate::base::text::copy_clean;
use crate::cache::{Cache, Digest};
use crate::contest::ContestInfo;
use crate::grade::{Harness, Listener};
use crate::package::{self};
use crate::problem::{Blob, Problem, TestData};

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
        let mut problem = Problem::clone(&ready);
        if !problem.verbatim {
            clean_inputs(&mut problem, harness.cache())?;
        }
        prepared.push(problem);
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
        write(&path, blob.open()?)?;
    }
    Ok(())
}

/// The file appears whole or not at all, and can be run if it is a program.
fn write(path: &Path, mut content: impl Read) -> Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path)).cannot_on("write", path)?;
    let mut start = Vec::new();
    content.by_ref().take(4).read_to_end(&mut start).cannot_on("write", path)?;
    let mode = if start.starts_with(b"#!") || start == b"\x7fELF" { 0o777 } else { 0o666 };
    files::create(path, mode, &mut start.chain(content))
}

/// Replaces each input by the bytes that validators and solutions are given. Another judge would not
/// undo line ends and byte-order marks, as gavel does.
fn clean_inputs(problem: &mut Problem, cache: &Cache) -> Result<()> {
    let mut buffer = vec![0; 1 << 16];
    for test in &mut problem.tests {
        let TestData::Files { input, .. } = &mut test.data else { continue };
        let mut copy = |to: &mut dyn Write| {
            copy_clean(input.open()?, to, &mut buffer).cannot_on("read", &test.name)
        };
        let mut clean = blake3::Hasher::new();
        copy(&mut clean)?;
        if Digest::from(clean.finalize()) != input.digest()? {
            *input = cache.store(|to| copy(to))?.0;
        }
    }
    Ok(())
}
