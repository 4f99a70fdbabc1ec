//! A task's checker, manager and validators.

use std::path::Path;

use super::config::Config;
use super::listing::{Listing, Program};
use crate::base::error::Result;
use crate::base::text::decode;
use crate::package::common::place::Place;
use crate::package::common::{cms, python, recipes, sources, unused};
use crate::package::{Loader, lacks, manager, stream_file};
use crate::problem::{
    Channel, Checking, INPUT_ARGUMENT, NamedFiles, Problem, Protocol, Source, SourceFile, Task,
    Tool,
};

/// The program at the first of `paths` that has one. Its source is preferred, as the executable
/// may be for another machine.
pub(super) fn find(folder: &Place, paths: &[&str]) -> Result<Option<Place>> {
    paths.iter().find_map(|path| sources::named(&folder.join(path)).transpose()).transpose()
}

/// Whether `program` is a link to this one of the system's commands.
pub(super) fn is_link_to(program: &Place, command: &str) -> bool {
    let target = program.absolute().and_then(|path| path.read_link().ok());
    target.is_some_and(|target| {
        ["/bin", "/usr/bin"].iter().any(|bin| target == Path::new(bin).join(command))
    })
}

/// task-maker puts these files in the working folder of generators and validators.
pub(super) fn add_constraints(source: &mut Source, folder: &Place) -> Result<()> {
    for file in ["gen/limiti.yaml", "gen/constraints.yaml"].map(|path| folder.join(path)) {
        if file.exists() {
            source.files.extend(sources::files(&file)?);
        }
    }
    Ok(())
}

/// `file` is the one that `config` came from. The graders and stubs are in `problem` already.
pub(super) fn read_judging(
    folder: &Place,
    file: &Place,
    config: &Config,
    problem: &mut Problem,
) -> Result<()> {
    if let Some(controller) = find(folder, &["check/controller", "cor/controller"])? {
        return Err(lacks(
            &controller,
            "CMS's Interactive task type, whose controller starts the solutions",
        ));
    }
    let stubs = &mut problem.grader.files;
    if let Some(program) = find(folder, &["check/manager", "cor/manager"])?
        && !config.is_output_only()
    {
        let has_stub = stubs.iter().any(|file| file.name.starts_with("stub."));
        if has_stub {
            stubs.retain(|file| !file.name.starts_with("grader."));
        }
        let channel = match config.user_io.as_deref() {
            Some("std_io") => Channel::Stdio,
            Some("fifo_io") => cms::fifo_channel(stubs)?,
            _ if has_stub => cms::fifo_channel(stubs)?,
            _ => Channel::Stdio,
        };
        let task = manager(tool(&program)?, config.num_processes.unwrap_or(1), channel);
        problem.task = task.map_err(|cause| file.error(cause))?;
        return Ok(());
    }
    stubs.retain(|file| !file.name.starts_with("stub."));
    problem.checking = match find(folder, &["check/checker", "cor/correttore"])? {
        Some(checker) => Checking::by_checker(Tool::new(tool(&checker)?, Protocol::Cms)),
        None => cms::white_diff(),
    };
    let files = NamedFiles::new(
        stream_file(file, config.input_file())?,
        stream_file(file, config.output_file())?,
    );
    problem.task = match config.is_output_only() {
        true => Task::OutputOnly { carries_over: true, files },
        false => Task::Batch(files),
    };
    Ok(())
}

/// A program with the headers or modules that it needs.
fn tool(program: &Place) -> Result<Source> {
    let mut source = sources::tool(program)?;
    let folder = program.parent();
    for header in
        folder.folders().iter().flat_map(Place::files).flatten().filter(sources::is_header)
    {
        source.files.push(SourceFile { name: header.below(&folder), blob: header.blob()? });
    }
    python::complete(source, program)
}

/// Grading does not need validators, so what is wrong with one must not stop that.
pub(super) fn read_validators(
    folder: &Place,
    listing: Option<&Listing>,
    problem: &mut Problem,
    loader: &mut Loader,
) {
    let usual = find(folder, &["gen/validator", "gen/valida"]).ok().flatten();
    let names: Vec<_> = problem.subtasks.iter().map(|subtask| subtask.name.clone()).collect();
    for name in names {
        // Subtasks are named by their number, unless the list has none.
        let number = name.parse().unwrap_or(1_usize);
        let program = match listing.filter(|listing| listing.is_cases_gen()) {
            Some(listing) => {
                listing.sections.get(number - 1).and_then(|section| section.validator.clone())
            }
            None => {
                let args = vec![INPUT_ARGUMENT.to_owned(), number.to_string()];
                usual.clone().map(|place| Program { place, args })
            }
        };
        let Some(Program { place, args }) = program else { continue };
        if is_link_to(&place, "true") {
            continue;
        }
        cms::add_validator(validator(&place, folder), args, vec![name], problem, loader);
    }
}

fn validator(program: &Place, folder: &Place) -> Result<Source> {
    let mut source = recipes::loose_program(program)?;
    if decode(&source.files[0].blob.read()?).contains("TM_SUBTASK") {
        return Err(
            program.error("it reads task-maker's variable TM_SUBTASK, which gavel does not set")
        );
    }
    add_constraints(&mut source, folder)?;
    Ok(source)
}

/// Names what lies among the programs that judge, and is none of them.
pub(super) fn note_unused(folder: &Place, problem: &Problem, loader: &mut Loader) -> Result<()> {
    let mut files = Vec::new();
    for name in ["check", "cor", "sol"] {
        files.extend(folder.join(name).files()?);
    }
    // Templates are handed out to contestants, and an executable may lie beside its source.
    let is_built = |file: &Place| {
        sources::named(file)
            .is_ok_and(|source| source.is_some_and(|source| sources::is_code(&source)))
    };
    files.retain(|file| {
        !file.stem().starts_with("template") && (sources::is_code(file) || !is_built(file))
    });
    files.retain(|file| file.extension() != "txt");
    unused::note(folder, files, problem, loader);
    Ok(())
}
