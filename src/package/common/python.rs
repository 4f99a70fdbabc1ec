//! Python programs that lie loose in a folder: which version they are for, and what they import.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::place::Place;
use super::sources;
use crate::base::error::Result;
use crate::base::text::decode;
use crate::problem::{Source, SourceFile};

/// If `source` is a Python 2 program at `main`, says so.
pub(crate) fn with_version(mut source: Source, main: &Place) -> Result<Source> {
    if main.extension() == "py" && is_python2(&decode(&source.files[0].blob.read()?)) {
        source.language = Some("python2".into());
    }
    Ok(source)
}

/// If `source` is a Python program at `main`, gives it its version and the modules beside it that it
/// imports. The others stay out: they may be for the other version, and then would not compile.
pub(crate) fn complete(source: Source, main: &Place) -> Result<Source> {
    static IMPORT: LazyLock<Regex> = LazyLock::new(|| {
        let pattern = r"(?m)^[ \t]*(?:from[ \t]+(\w+)|import[ \t]+([\w., \t]+))";
        Regex::new(pattern).expect("the pattern is tested")
    });
    if main.extension() != "py" {
        return Ok(source);
    }
    let mut source = with_version(source, main)?;
    let folder = main.parent();
    let mut next = 0;
    while let Some(file) = source.files.get(next).cloned() {
        next += 1;
        if !file.name.ends_with(".py") {
            continue;
        }
        for import in IMPORT.captures_iter(&decode(&file.blob.read()?)) {
            let list = import.get(1).or(import.get(2)).map_or("", |list| list.as_str());
            for name in list.split(',').filter_map(|item| item.trim().split(['.', ' ']).next()) {
                for module in module_files(&folder, name)? {
                    let name = module.below(&folder);
                    if source.files.iter().all(|known| known.name != name) {
                        source.files.push(SourceFile { name, blob: module.blob()? });
                    }
                }
            }
        }
    }
    Ok(source)
}

fn module_files(folder: &Place, name: &str) -> Result<Vec<Place>> {
    let package = folder.join(name);
    if !name.is_empty() && package.join("__init__.py").exists() {
        return Ok(package.files()?.into_iter().filter(sources::is_code).collect());
    }
    Ok([folder.join(format!("{name}.py"))].into_iter().filter(Place::exists).collect())
}

/// The first line decides if it names a version, and plain `pypy` is version 2. Otherwise it takes
/// code that Python 3 cannot run.
fn is_python2(text: &str) -> bool {
    static OLD_CODE: LazyLock<Regex> = LazyLock::new(|| {
        let pattern = r#"(?m)^[ \t]*print[ \t]+[\w"'>\[]|^[^#\n]*\b(xrange|raw_input)\("#;
        Regex::new(pattern).expect("the pattern is tested")
    });
    let first = text.lines().next().filter(|line| line.starts_with("#!")).unwrap_or_default();
    if first.contains("python3") || first.contains("pypy3") {
        return false;
    }
    let has_stand_ins = text.contains("xrange =") || text.contains("raw_input =");
    first.contains("python2") || first.contains("pypy") || OLD_CODE.is_match(text) && !has_stand_ins
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_line_decides_the_version_and_else_the_code() {
        let old = ["#!/usr/bin/env pypy\n", "if 1:\n  print 'a'", "#!/bin/python\nxrange(3)"];
        let new =
            ["#!/usr/bin/python3\nprint 1", "print (1) # xrange(3)", "xrange = range\nxrange(1)"];
        assert_eq!(old.map(is_python2), [true; 3]);
        assert_eq!(new.map(is_python2), [false; 3]);
    }
}
