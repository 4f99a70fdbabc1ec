//! A package, and how its files are named.

use std::collections::BTreeMap;

use super::config::{Config, LimitKeys};
use crate::base::error::Result;
use crate::package::common::place::Place;
use crate::package::common::{python, sources};
use crate::problem::{Blob, Source};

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

/// The program in `file`, built as sinol-make does, which in C and C++ defines `macro_name`.
pub(super) fn with_macro(file: &Place, macro_name: &str) -> Result<Source> {
    let mut source = python::complete(sources::tool(file)?, file)?;
    if is_c(file) {
        let definition = format!("#define {macro_name} 1\n#line 1\n");
        // As bytes, since a generator's strings may be in any code page.
        let blob = file.blob()?;
        let code = blob.read()?;
        let code = code.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&code);
        source.files[0].blob = Blob::Bytes([definition.as_bytes(), code].concat().into());
    }
    Ok(source)
}

pub(super) fn is_c(file: &Place) -> bool {
    ["c", "cc", "cpp"].contains(&&*file.extension())
}
