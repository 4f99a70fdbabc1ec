//! A reader per format, each giving the same [`Problem`](crate::Problem).

mod common;
mod discover;
mod formats;
mod notes;
mod set;
#[cfg(test)]
mod tests;
mod write;

use std::path::{Path, PathBuf};
use std::time::Duration;

use common::place::Place;
pub(crate) use common::reading::{Answers, RunGenerator, put_in_running_order};
use common::reading::{Loader, is_file_name, lacks, manager, never_generated, stream_file, summed};
pub(crate) use common::units::{parse_size, parse_time};
pub(crate) use formats::native::MANIFEST;
use notes::Notes;
pub(crate) use set::ProblemSet;
pub(crate) use write::export;

use crate::base::error::{Context, Error, Result};
use crate::cache::Cache;

/// The problems in `dir`. Without it: those of the nearest manifest upwards, else of a package in
/// the current folder, else the built-in ones. Nothing is run, so a problem whose tests only its
/// generator can name lacks those, and is not fit for grading.
pub(crate) fn load(dir: Option<&Path>, cache: &Cache) -> Result<ProblemSet> {
    load_with(dir, cache, Answers::Required, None)
}

pub(crate) fn load_with(
    dir: Option<&Path>,
    cache: &Cache,
    answers: Answers,
    run_generator: Option<RunGenerator>,
) -> Result<ProblemSet> {
    let mut loader = Loader { cache, answers, run_generator, notes: Notes::default() };
    let (root, set);
    match dir.map(Path::to_owned).map_or_else(nearest_manifest, |dir| Ok(Some(dir)))? {
        Some(file)
            if file.is_file() && file.extension().is_some_and(|extension| extension == "toml") =>
        {
            root = Place::on_disk(Path::new(".").join(&file).parent().unwrap_or(&file))?;
            set = formats::native::read(
                root.join(file.file_name().unwrap_or_default()),
                &mut loader,
            )?;
        }
        Some(path) => {
            root = open(&path, cache)?;
            set = discover::read_set(&root, &mut loader)?;
        }
        None => (root, set) = here_or_built_in(&mut loader)?,
    }
    Ok(ProblemSet { root: root.absolute(), notes: loader.notes, ..set })
}

/// A first manifest for `folder`, with the limits that are given, and what was left out of it.
pub(crate) fn draft(
    folder: &Path,
    time: Option<Duration>,
    memory_bytes: Option<u64>,
    cache: &Cache,
) -> Result<(String, Vec<String>)> {
    let root = Place::on_disk(folder)?;
    let mut loader =
        Loader { cache, answers: Answers::Required, run_generator: None, notes: Notes::default() };
    let packages = discover::packages(&root, &mut loader)?;
    let text = write::draft(&root, &packages, time, memory_bytes, &mut loader)?;
    Ok((text, loader.notes.texts(None)))
}

/// Where no file says that the current folder is a package, what lies in it may be there by chance.
/// The built-in problems then stay within reach.
fn here_or_built_in(loader: &mut Loader) -> Result<(Place, ProblemSet)> {
    let here = Place::on_disk(Path::new("."))?;
    if discover::is_marked(&here) {
        return discover::read_set(&here, loader).map(|set| (here, set));
    }
    let built_in = formats::native::read(Place::embedded().join(MANIFEST), loader)?;
    if discover::holds_packages(&here) || formats::plain::has_tests_in_sight(&here) {
        match discover::read_set(&here, loader) {
            Ok(set) => return Ok((here, ProblemSet { fallback: built_in.problems, ..set })),
            Err(error) => {
                loader.note(format!("using the built-in problems, not this folder's: {error}"))
            }
        }
    }
    Ok((Place::embedded(), built_in))
}

/// The files of a folder or a zip, under their paths in it.
pub(crate) fn files_in(path: &Path, cache: &Cache) -> Result<Vec<crate::problem::SourceFile>> {
    common::sources::files(&open(path, cache)?)
}

/// A folder, or the contents of a zip.
fn open(path: &Path, cache: &Cache) -> Result<Place> {
    if path.is_dir() {
        Place::on_disk(path)
    } else if path.is_file() {
        common::archive::open(path, path, cache)
    } else {
        let error = Error::new("there is no such folder or zip").in_file(path);
        Err(error.remedy("give -d a folder with a subtasks.toml, a package or tests in it"))
    }
}

/// The folder, as a path from the current one.
fn nearest_manifest() -> Result<Option<PathBuf>> {
    let here = std::env::current_dir().cannot("find the current folder")?;
    let steps =
        here.ancestors().position(|folder| folder.join(MANIFEST).symlink_metadata().is_ok());
    Ok(steps.map(|steps| std::iter::once(".").chain(std::iter::repeat_n("..", steps)).collect()))
}
