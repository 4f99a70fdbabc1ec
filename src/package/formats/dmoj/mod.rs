//! DMOJ's problems: an `init.yml`, and tests beside it or in a zip.

mod archived;
mod cases;
mod package;
mod programs;
mod python;
mod schema;

use std::collections::BTreeSet;

use package::Package;
use schema::Node;

use super::plain;
use crate::base::error::Result;
use crate::package::common::place::Place;
use crate::package::common::reading::{
    DEFAULT_LIMITS, Loader, lacks, note_default_limits, stream_file,
};
use crate::package::common::{archive, description, unused};
use crate::problem::{MIB, NamedFiles, Problem, Task};

const OUTPUT_LIMIT: u64 = 24 * MIB;

/// Keys that change only what DMOJ shows, or how long it waits for a program that sleeps.
const HARMLESS_KEYS: [&str; 3] = ["output_prefix_length", "wall_time_factor", "short_circuit"];

/// Whether this `init.yml` is a problem's. The name has other users.
pub(crate) fn is_init(file: &Place) -> bool {
    let has_keys = |text: String| text.contains("test_cases") || text.contains("archive");
    let has_zip = || file.parent().names().iter().any(|name| name.ends_with(".zip"));
    file.text().is_ok_and(has_keys) || has_zip() || plain::has_tests_in_sight(&file.parent())
}

pub(crate) fn read(folder: &Place, name: &str, loader: &mut Loader) -> Result<Problem> {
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
        if key.ends_with('+') {
            return Err(lacks(init, &format!("`{key}`, which is Python that runs inside DMOJ")));
        }
        keys.insert(key.clone());
    }
    for child in node.children() {
        keys.extend(unknown_keys(init, child)?);
    }
    Ok(keys)
}
