//! The programs that a manifest names: graders, checkers and their like.

use std::collections::HashSet;

use super::document::Document;
use super::schema::{Paths, ProblemEntry, ToolEntry};
use crate::base::error::Result;
use crate::base::paths::{shared_start, split_path};
use crate::package::common::place::Place;
use crate::package::common::sources;
use crate::problem::{Blob, Checking, Generator, Problem, Protocol, Source, SourceFile, Tool};
use crate::source::{is_c_source, is_source};

pub(super) fn read_tools(
    document: &Document,
    entry: &ProblemEntry,
    problem: &mut Problem,
) -> Result<()> {
    if let Some(paths) = &entry.grader {
        problem.grader.files.clear();
        for place in places(document, paths)? {
            problem.grader.files.extend(sources::files(&place)?);
        }
    }
    problem.grader.optional = entry.grader_optional.unwrap_or(problem.grader.optional);
    problem.grader.library = entry.grader_library.unwrap_or(problem.grader.library);
    if let Some(prelude) = &entry.grader_prelude {
        problem.grader.prelude = prelude.clone();
    }
    let checkers = entry.checker.iter().flat_map(|checkers| &checkers.0);
    let mut judges = checkers.clone().chain(&entry.interactor);
    if let Some(name) = judges.find_map(|tool| tool.subtasks.first()) {
        return Err(document
            .error(name, "only a validator has `subtasks`")
            .remedy("remove the key"));
    }
    let checkers = checkers.map(|checker| lone_tool(document, checker));
    let checkers = checkers.collect::<Result<Vec<_>>>()?;
    if !checkers.is_empty() {
        problem.checking = Checking::Checkers(checkers);
    }
    if let Some(grader) = &entry.group_grader {
        problem.group_grader =
            Some(source(document, &grader.source, &grader.language, sources::tool)?);
    }
    for validator in entry.validator.iter().flat_map(|validators| &validators.0) {
        problem.validators.push(lone_tool(document, validator)?);
    }
    for generator in &entry.generator {
        let name = generator.name.get_ref().clone();
        if problem.generators.iter().any(|earlier| earlier.name == name) {
            let error =
                document.error(&generator.name, format!("a second generator is named `{name}`"));
            return Err(error.remedy("give each generator a name of its own"));
        }
        let source = source(document, &generator.source, &generator.language, sources::tool)?;
        problem.generators.push(Generator { name, source });
    }
    Ok(())
}

pub(super) fn tool(document: &Document, entry: &ToolEntry) -> Result<Tool> {
    Ok(Tool {
        source: source(document, &entry.source, &entry.language, sources::tool)?,
        protocol: entry.protocol.unwrap_or(Protocol::Testlib),
        args: entry.args.iter().map(|arg| arg.0.clone()).collect(),
        subtasks: entry.subtasks.iter().map(|name| name.get_ref().0.clone()).collect(),
    })
}

/// A tool that does not talk to the solution.
fn lone_tool(document: &Document, entry: &ToolEntry) -> Result<Tool> {
    let has_switch = entry.checked.or(entry.first_pass_only).is_some();
    if entry.processes.is_some() || entry.channel.is_some() || has_switch {
        let error = document.error(
            &entry.source,
            "only an interactor has `processes`, `channel`, `checked` and `first_pass_only`",
        );
        return Err(error.remedy("remove the key"));
    }
    tool(document, entry)
}

/// `first` reads the first path, which has the main file.
pub(super) fn source(
    document: &Document,
    paths: &Paths,
    language: &Option<String>,
    first: fn(&Place) -> Result<Source>,
) -> Result<Source> {
    let places = places(document, paths)?;
    let Some((main, others)) = places.split_first() else {
        return Err(document.error(paths, "the list of sources is empty").remedy("name a file"));
    };
    let mut source = first(main)?;
    let mut structured = in_folders(&paths.get_ref().0[0], main, &source.files);
    for (place, path) in others.iter().zip(&paths.get_ref().0[1..]) {
        let files = sources::files(place)?;
        structured.extend(in_folders(path, place, &files));
        for file in files {
            match source.files.iter().position(|old| old.name == file.name || old.blob == file.blob)
            {
                Some(0) if source.files[0].blob != file.blob => {}
                Some(old) => source.files[old] = file,
                None => source.files.push(file),
            }
        }
    }
    if let Some(structured) = structured.into_iter().collect::<Option<Vec<_>>>() {
        keep_folders(&mut source, structured);
    }
    source.language = language.clone().or(source.language);
    Ok(source)
}

/// A file of a program, and its path from the manifest's folder.
struct Listed {
    parts: Vec<String>,
    blob: Blob,
}

/// The `files` that were read from `place`, which the manifest calls `path`. One that lies outside
/// the manifest's folder has no such path.
fn in_folders(path: &str, place: &Place, files: &[SourceFile]) -> Vec<Option<Listed>> {
    let folder = if place.is_folder() { path.to_owned() } else { format!("{path}/..") };
    let listed = |file: &SourceFile| {
        let parts = split_path(&format!("{folder}/{}", file.name))?;
        Some(Listed { parts, blob: file.blob.clone() })
    };
    files.iter().map(listed).collect()
}

/// Puts the files of `source` into their folders, so that `#include "../common/bounds.h"` works as it
/// does by hand. Each also stays within reach by its bare name, which manifests may rely on.
fn keep_folders(source: &mut Source, listed: Vec<Listed>) {
    let top = shared_start(listed.iter().map(|file| &file.parts[..file.parts.len() - 1])).len();
    let in_folder =
        |file: Listed| SourceFile { name: file.parts[top..].join("/"), blob: file.blob };
    let structured: Vec<_> = listed.into_iter().map(in_folder).collect();
    let main = &structured[0];
    let is_there = |file: &SourceFile| {
        source.files.iter().any(|own| own.name == file.name && own.blob == file.blob)
    };
    // Scripts are known by their names at the top, and OCaml looks for modules there alone.
    if structured.iter().all(is_there) || !is_source(&main.name) || main.name.ends_with(".ml") {
        return;
    }
    let bare = source.files.split_off(1);
    let mut files = vec![main.clone()];
    // A C compiler looks for bare names at the top. Other languages look beside the main file.
    if let Some((folder, _)) = main.name.rsplit_once('/').filter(|_| !is_c_source(&main.name)) {
        for file in &bare {
            let name = format!("{folder}/{}", file.name);
            if structured.iter().all(|own| own.name != name) {
                files.push(SourceFile { name, blob: file.blob.clone() });
            }
        }
    }
    files.extend(structured.into_iter().chain(bare));
    let mut names = HashSet::new();
    files.retain(|file| names.insert(file.name.clone()));
    source.files = files;
}

pub(super) fn places(document: &Document, paths: &Paths) -> Result<Vec<Place>> {
    let place = |path: &String| {
        let place = document.place.parent().join(path);
        if place.exists() {
            return Ok(place);
        }
        let error = document.error(paths, format!("there is no file `{path}`"));
        Err(error.remedy("give its path from the manifest's folder"))
    };
    paths.get_ref().0.iter().map(place).collect()
}
