//! BAPCtools' `generators/generators.yaml`: recipes for the tests that `data/` lacks.

mod command;
mod listed;
mod recipes;
mod schema;

use std::collections::{BTreeMap, BTreeSet};

pub(super) use listed::Listed;
use recipes::Recipes;
pub(super) use recipes::add_solutions;
use schema::Table;

use super::package::Package;
use crate::base::error::Result;
use crate::base::text::count;
use crate::package::common::description;
use crate::package::common::reading::Loader;
use crate::problem::{Problem, TestData};

/// What the file adds to `data/`.
#[derive(Default)]
pub(super) struct Additions {
    pub listed: Listed,
    /// For each listed test that is not stored in full, by its path from `data/`.
    pub tests: BTreeMap<String, TestData>,
}

/// `stored` has the path from `data/` of each test whose input is there.
pub(super) fn read(
    package: &Package,
    stored: &BTreeSet<String>,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<Additions> {
    if !package.generators_file().exists() {
        return Ok(Additions::default());
    }
    match additions(package, stored, problem, loader) {
        // A released package has all its tests, and often not all that made them.
        Err(error) if stored.iter().any(|name| name.starts_with("secret/")) => {
            problem.generators.clear();
            loader.note(format!(
                "{}: generators.yaml is not used, so only the tests in data/ count: {error}",
                package.name
            ));
            Ok(Additions::default())
        }
        read => read,
    }
}

fn additions(
    package: &Package,
    stored: &BTreeSet<String>,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<Additions> {
    let file = package.generators_file();
    let root: Table = description::yaml(&file)?;
    let listed = listed::list(&root, &package.metadata)
        .map_err(|error| error.in_file(file.shown()).remedy("correct this entry"))?;
    let unlisted: Vec<_> = stored.iter().filter(|name| !listed.tests.contains_key(*name)).collect();
    let missing: Vec<_> = listed.tests.keys().filter(|name| !stored.contains(*name)).collect();
    if !missing.is_empty() && are_renumbered(&missing, &unlisted) {
        loader.note(format!(
            "{}: the tests of generators.yaml are in data/ under other numbers, so none is generated",
            package.name
        ));
        return Ok(Additions::default());
    }
    let mut recipes = Recipes::new(package, &root, problem, loader);
    let mut tests = BTreeMap::new();
    for (name, rule) in &listed.tests {
        tests.extend(recipes.for_listed(name, rule)?.map(|data| (name.clone(), data)));
    }
    for name in &unlisted {
        tests.extend(recipes.for_unlisted(name)?.map(|data| (name.to_string(), data)));
    }
    if let (Some(first), false) = (unlisted.first(), missing.is_empty()) {
        loader.note(format!(
            "{}: data/ has {} that generators.yaml does not list, such as {first}; they count too",
            package.name,
            count(unlisted.len(), "test"),
        ));
    }
    Ok(Additions { listed, tests })
}

/// Whether each missing test has a stored one whose name differs only in its leading numbers.
/// BAPCtools once counted the tests of each folder from 1.
fn are_renumbered(missing: &[&String], unlisted: &[&String]) -> bool {
    fn unnumbered(name: &str) -> Vec<&str> {
        name.split('/').map(|part| part.trim_start_matches(|c: char| c.is_ascii_digit())).collect()
    }
    let mut surplus: BTreeMap<_, isize> = BTreeMap::new();
    for name in unlisted {
        *surplus.entry(unnumbered(name)).or_default() += 1;
    }
    for name in missing {
        *surplus.entry(unnumbered(name)).or_default() -= 1;
    }
    surplus.values().all(|&surplus| surplus >= 0)
}
