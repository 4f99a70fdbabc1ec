//! DMOJ's problems: an `init.yml`, and tests beside it or in a zip.

mod archived;
mod cases;
mod programs;
mod schema;

use std::collections::BTreeSet;

use schema::Node;

use super::place::Place;
use super::reading::{DEFAULT_LIMITS, Loader, lacks, note_default_limits, stream_file};
use super::{archive, description, plain, unused};
use crate::error::Result;
use crate::problem::{Blob, MIB, NamedFiles, Problem, Task};

const OUTPUT_LIMIT: u64 = 24 * MIB;

/// Keys that change only what DMOJ shows, or how long it waits for a program that sleeps.
const HARMLESS_KEYS: [&str; 3] = ["output_prefix_length", "wall_time_factor", "short_circuit"];

struct Package {
    init: Place,
    archive: Option<Place>,
}

impl Package {
    /// A file in the problem's folder, or else in its archive.
    fn file(&self, name: &str) -> Place {
        let own = self.init.parent().join(name);
        match &self.archive {
            Some(archive) if !own.exists() => archive.join(name),
            _ => own,
        }
    }
}

/// Whether this `init.yml` is a problem's. The name has other users.
pub(super) fn is_init(file: &Place) -> bool {
    let has_keys = |text: String| text.contains("test_cases") || text.contains("archive");
    file.text().is_ok_and(has_keys) || plain::has_tests_in_sight(&file.parent())
}

pub(super) fn read(folder: &Place, name: &str, loader: &mut Loader) -> Result<Problem> {
    let init = folder.child("init.yml");
    let root: Node = description::yaml(&init)?;
    let unknown_keys = unknown_keys(&init, &root)?;
    let zip = root.archive.as_ref().map(|name| folder.join(name));
    let archive =
        zip.as_ref().map(|zip| archive::open_in_package(zip, loader.cache)).transpose()?;
    let package = Package { init, archive };

    let mut problem = Problem::new(name, DEFAULT_LIMITS);
    problem.limits.output_bytes = Some(root.output_limit_length.unwrap_or(OUTPUT_LIMIT));
    // The line ends are made uniform as the tests are read, and nothing else may change.
    problem.verbatim = true;
    if let Some(files) = &root.file_io {
        problem.task = Task::Batch(NamedFiles::new(
            stream_file(&package.init, &files.input)?,
            stream_file(&package.init, &files.output)?,
        ));
    }
    programs::read_task(&package, &root, &mut problem, loader)?;
    cases::read(&package, &root, &mut problem, loader)?;

    note_default_limits(name, loader);
    if !unknown_keys.is_empty() {
        let keys = unknown_keys.into_iter().collect::<Vec<_>>().join("`, `");
        loader.note(format!("{name}: gavel does not apply `{keys}` of init.yml"));
    }
    let mut files = folder.files()?;
    let zip = zip.and_then(|zip| zip.blob().ok());
    let is_the_zip = |file: &Place| file.extension() == "zip" && file.blob().ok() == zip;
    files.retain(|file| file.below(folder) != package.init.name() && !is_the_zip(file));
    unused::note(folder, files, &problem, loader);
    Ok(problem)
}

/// The keys that gavel passes over. Those that are Python for the judge to run are refused.
fn unknown_keys(init: &Place, node: &Node) -> Result<BTreeSet<String>> {
    let mut keys = BTreeSet::new();
    for key in node.others.keys().filter(|key| !HARMLESS_KEYS.contains(&key.as_str())) {
        if key == "custom_judge" || key.ends_with('+') {
            return Err(lacks(init, &format!("`{key}`, which is Python that runs inside DMOJ")));
        }
        keys.insert(key.clone());
    }
    for child in node.children() {
        keys.extend(unknown_keys(init, child)?);
    }
    Ok(keys)
}

/// `file` as DMOJ gives it to a program: each line ends in LF, the last one too.
fn with_unix_line_ends(file: &Place, loader: &Loader) -> Result<Blob> {
    let blob = file.blob()?;
    let bytes = blob.read()?;
    if memchr::memchr(b'\r', &bytes).is_none() && bytes.last().is_none_or(|last| *last == b'\n') {
        return Ok(blob);
    }
    let mut text = Vec::with_capacity(bytes.len() + 1);
    for (index, piece) in bytes.split(|byte| *byte == b'\r').enumerate() {
        if index > 0 && !piece.starts_with(b"\n") {
            text.push(b'\n');
        }
        text.extend_from_slice(piece);
    }
    if !text.ends_with(b"\n") {
        text.push(b'\n');
    }
    let saved = loader.cache.store(|to| {
        to.write_all(&text).map_err(|error| file.error(format!("cannot copy: {error}")))
    });
    Ok(saved?.0)
}
