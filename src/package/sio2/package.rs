//! A package, and how its files are named.

use std::collections::BTreeMap;

use super::config::{Config, LimitKeys};
use crate::error::Result;
use crate::package::place::Place;
use crate::package::sources;

pub(super) struct Package {
    pub folder: Place,
    /// What the name of every test and program begins with.
    pub id: String,
    pub config: Config,
    pub limit_keys: LimitKeys,
    pub config_file: Place,
}

/// For each group, its own tests. Group 0 holds the samples.
pub(super) type Groups = BTreeMap<u32, Vec<usize>>;

/// `2b` and group 2, for `abc2b.in`.
pub(super) fn label<'a>(file: &'a str, id: &str, extension: &str) -> Option<(&'a str, u32)> {
    let label = file.strip_prefix(id)?.strip_suffix(extension)?.strip_suffix('.')?;
    let digits = label.find(|c: char| !c.is_ascii_digit()).unwrap_or(label.len());
    let group = label[..digits].parse().ok()?;
    let is_plain = label.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit());
    is_plain.then_some((label, if label.contains("ocen") { 0 } else { group }))
}

/// The source whose name is the package's id and then `role`.
pub(super) fn find(package: &Package, role: &str) -> Result<Option<Place>> {
    let stem = format!("{}{role}", package.id);
    let is_it = |file: &Place| file.stem() == stem && sources::is_code(file);
    let sources = package.folder.join("prog").children_that(is_it)?;
    Ok(sources.into_iter().min_by_key(|file| (file.extension() != "cpp", file.extension() == "sh")))
}
