//! Names what a package holds that could bear on a score and is not used.

use super::package::Package;
use super::tree::Folder;
use super::{metadata, programs};
use crate::base::error::Result;
use crate::package::common::reading::Loader;
use crate::problem::Problem;

/// The folders of `data/` that no solution is meant to run on.
const NOT_FOR_SOLUTIONS: [&str; 5] = ["invalid_", "valid_", "bad", "fuzz", "testing_tool_test"];

pub(super) fn note(
    package: &Package,
    root: &Folder,
    problem: &Problem,
    loader: &mut Loader,
) -> Result<()> {
    let file = package.folder.child("problem.yaml");
    if file.exists() {
        loader.note_code_page(&file);
        package.note_unknown_keys(&file, &file.text()?, metadata::KEYS, loader)?;
    }
    if let Some(languages) = package.metadata.languages() {
        let name = package.name;
        loader.note(format!(
            "{name}: the package admits only {languages}; gavel does not enforce that"
        ));
    }
    note_output_validators(package, problem, loader)?;
    note_stray_tests(package, loader)?;
    note_scoring(package, root, loader);
    Ok(())
}

fn note_output_validators(package: &Package, problem: &Problem, loader: &mut Loader) -> Result<()> {
    let mut folders = Vec::new();
    for name in ["output_validator", "output_validators"] {
        let folder = package.folder.join(name);
        if !programs::programs_in(&folder)?.is_empty() {
            folders.push(folder);
        }
    }
    if problem.judging_tools().next().is_none() {
        for folder in &folders {
            package.note_unused(folder, "problem.yaml does not say `validation: custom`", loader);
        }
    } else if let [_, second] = &folders[..] {
        package.note_unused(second, "output_validator takes its place", loader);
    }
    Ok(())
}

fn note_stray_tests(package: &Package, loader: &mut Loader) -> Result<()> {
    let mut strays = package.folder.join("data").children()?;
    strays.retain(|place| {
        let name = place.name();
        !["sample", "secret"].contains(&&*name)
            && !NOT_FOR_SOLUTIONS.iter().any(|start| name.starts_with(start))
    });
    let why = "only the tests in data/sample and data/secret count";
    for folder in strays.iter().filter(|place| place.is_folder()) {
        if folder.files().is_ok_and(|files| files.iter().any(|file| file.extension() == "in")) {
            package.note_unused(folder, why, loader);
        }
    }
    let mut inputs = strays.iter().filter(|file| file.extension() == "in");
    if let Some(first) = inputs.next() {
        let others = if inputs.next().is_some() { "nor are those beside it; " } else { "" };
        package.note_unused(first, &format!("{others}{why}"), loader);
    }
    Ok(())
}

fn note_scoring(package: &Package, folder: &Folder, loader: &mut Loader) {
    let name = package.name;
    let settings = &folder.settings;
    let has_points = settings.accept_score.is_some() || settings.max_score.is_some();
    if has_points && !package.metadata.is("scoring") {
        loader.note(format!(
            "{name}: the groups' points are not used: problem.yaml does not say `type: scoring`"
        ));
    }
    for flag in settings.unknown_grader_flags().filter(|_| !folder.has_custom_grading()) {
        loader.note(format!("{name}: the default grader has no flag `{flag}`, which is not used"));
    }
    for inner in folder.folders() {
        note_scoring(package, inner, loader);
    }
}
