//! A package's programs: which files make one, and which of them is the main file.

use super::place::Place;
use crate::base::error::Result;
use crate::base::text::decode;
use crate::problem::{Source, SourceFile};
use crate::source::{self, python};

pub(crate) fn is_header(file: &Place) -> bool {
    source::is_header(&file.name())
}

pub(crate) fn is_code(file: &Place) -> bool {
    source::is_source(&file.name())
}

/// A file under its own name, or a folder's files under their paths in it.
pub(crate) fn files(place: &Place) -> Result<Vec<SourceFile>> {
    if !place.is_folder() {
        return Ok(vec![SourceFile { name: place.name(), blob: place.blob()? }]);
    }
    let file = |file: &Place| Ok(SourceFile { name: file.below(place), blob: file.blob()? });
    place.files()?.iter().map(file).collect()
}

/// The program that is this file or folder.
pub(crate) fn program(place: &Place) -> Result<Source> {
    let mut files = files(place)?;
    if files.is_empty() {
        return Err(place.error("this folder holds no program").remedy("put its source here"));
    }
    if files.len() > 1 {
        let mut ranks = Vec::new();
        for file in &files {
            ranks.push(distance_from_main(&place.join(&file.name), file)?);
        }
        let main = (0..files.len()).min_by_key(|&file| ranks[file]).unwrap_or(0);
        files[..=main].rotate_right(1);
    }
    // Python 3 would run much of what is meant for Python 2, and give it verdicts that it does not deserve.
    let main = &files[0];
    let is_python2 =
        main.name.contains(".py") && python::is_python2(&main.name, &main.blob.read()?);
    let language = is_python2.then(|| python::PYTHON_2.to_owned());
    Ok(Source { language, ..Source::of(files) })
}

/// The source whose stem is the name of `executable`; else that file itself, if it is there.
pub(crate) fn named(executable: &Place) -> Result<Option<Place>> {
    let mut sources = executable.parent().children()?;
    sources.retain(|file| file.stem() == executable.name() && is_code(file));
    let source = sources.into_iter().min_by_key(|file| file.extension() != "cpp");
    Ok(source.or_else(|| executable.is_file().then(|| executable.clone())))
}

/// A checker, interactor, validator or generator: the headers beside its source come along.
pub(crate) fn tool(place: &Place) -> Result<Source> {
    let mut source = program(place)?;
    if !place.is_folder() {
        add_headers(&mut source, &place.parent())?;
    }
    Ok(source)
}

/// Adds the headers that lie in `folder`, but for those whose names `source` has already.
pub(crate) fn add_headers(source: &mut Source, folder: &Place) -> Result<()> {
    for header in folder.children_that(is_header)? {
        let name = header.name();
        if source.files.iter().any(|file| file.name == name) {
            continue;
        }
        match header.blob() {
            Ok(blob) => source.files.push(SourceFile { name, blob }),
            // The compiler would only say that it is missing.
            Err(error)
                if decode(&source.files[0].blob.read()?)
                    .contains(&format!("#include \"{name}\"")) =>
            {
                return Err(error);
            }
            Err(_) => {}
        }
    }
    Ok(())
}

/// The lower, the likelier it is that the program starts in this file.
fn distance_from_main(place: &Place, file: &SourceFile) -> Result<u8> {
    if !is_code(place) || place.extension() == "sh" {
        return Ok(if file.name == "run" { 4 } else { 5 + u8::from(!is_code(place)) });
    }
    if file.name == "__main__.py" {
        return Ok(0);
    }
    if ["main", "__main__"].contains(&&*place.stem().to_ascii_lowercase()) {
        return Ok(1);
    }
    let text = decode(&file.blob.read()?);
    Ok(if ["main(", "main (", "__main__"].iter().any(|mark| text.contains(mark)) { 2 } else { 3 })
}
