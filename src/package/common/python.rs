//! Python programs that lie loose in a folder, among the modules that they import.

use super::place::Place;
use super::sources;
use crate::base::error::Result;
use crate::base::text::decode;
use crate::problem::{Source, SourceFile};

/// If `source` is a Python program at `main`, gives it the modules beside it that it
/// imports. The others stay out: they may be for the other version, and then would not compile.
pub(crate) fn complete(mut source: Source, main: &Place) -> Result<Source> {
    if main.extension() != "py" {
        return Ok(source);
    }
    let folder = main.parent();
    let mut next = 0;
    while let Some(file) = source.files.get(next).cloned() {
        next += 1;
        if !file.name.ends_with(".py") {
            continue;
        }
        for name in crate::source::python::imports(&decode(&file.blob.read()?)) {
            for module in module_files(&folder, name)? {
                let name = module.below(&folder);
                if source.files.iter().all(|known| known.name != name) {
                    source.files.push(SourceFile { name, blob: module.blob()? });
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
