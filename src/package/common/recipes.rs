//! What readers share to say how a missing test is made.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::place::Place;
use super::{python, sources};
use crate::base::error::{Error, Result};
use crate::base::text::decode;
use crate::package::{Answers, Loader};
use crate::problem::{Call, Generator, Origin, Problem, Recipe, Source, SourceFile};

/// How much a test needs its answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum AnswerUse {
    Required,
    /// An interactor or a checker may look at it, so it is made if there is a model solution.
    Possible,
    Unused,
}

/// A line of a package's list of tests.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    pub file: &'a Place,
    pub number: Option<usize>,
}

impl Line<'_> {
    /// `error`, as a fault of this line.
    pub(crate) fn blame(self, error: Error) -> Error {
        self.recipe(Vec::new(), Vec::new()).blame(error)
    }

    pub(crate) fn recipe(self, input: Vec<Origin>, answer: Vec<Origin>) -> Recipe {
        Recipe { line: self.number, ..Recipe::new(self.file.shown(), input, answer) }
    }
}

/// The file at `place`, unless it is absent.
pub(crate) fn stored(place: &Place) -> Result<Option<Origin>> {
    match place.blob() {
        Err(_) if place.is_absent() => Ok(None),
        blob => blob.map(Origin::Stored).map(Some),
    }
}

impl Loader<'_> {
    /// Where the answer comes from that would be stored in `answer`.
    ///
    /// A stored answer is for the stored input. A generator may give another input on this machine
    /// than it gave on the jury's, so a generated input gets a new answer where that can be had.
    pub(crate) fn answer_origins(
        &self,
        problem: &Problem,
        answer: &Place,
        input: &[Origin],
        answer_use: AnswerUse,
    ) -> Result<Vec<Origin>> {
        let can_solve = problem.model().is_some() && answer_use != AnswerUse::Unused;
        let is_generated = matches!(input, [Origin::Generated(..), ..]);
        if !(is_generated && can_solve)
            && let Some(stored) = stored(answer)?
        {
            Ok(vec![stored])
        } else if can_solve {
            Ok(vec![Origin::Model])
        } else if answer_use != AnswerUse::Required || self.answers == Answers::Optional {
            Ok(Vec::new())
        } else {
            let cause = "this test's answer is missing, and there is no model solution to write it";
            Err(answer.error(cause).remedy("add one of them, or get a full package"))
        }
    }
}

/// A call of the generator `name`, which `read` gives if `problem` does not have it yet. The files
/// of `folder` that its code or `args` mention will lie in its working folder.
pub(crate) fn call(
    problem: &mut Problem,
    name: &str,
    args: Vec<String>,
    folder: &Place,
    read: impl FnOnce() -> Result<Source>,
) -> Result<Call> {
    let known = problem.generators.iter().position(|generator| generator.name == name);
    let index = known.unwrap_or(problem.generators.len());
    if known.is_none() {
        let mut source = read()?;
        add_mentioned_data(&mut source, folder)?;
        problem.generators.push(Generator { name: name.to_owned(), source });
    }
    add_data(&mut problem.generators[index].source, folder, &args)?;
    Ok(Call::new(name, args))
}

/// Adds the files of `folder` whose paths the code of `source` has in quotes.
fn add_mentioned_data(source: &mut Source, folder: &Place) -> Result<()> {
    static QUOTED_PATH: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r#"["']([\w./-]+)["']"#).expect("the pattern is tested"));
    let mut paths = Vec::new();
    for file in source.files.iter().filter(|file| !sources::is_header(&folder.join(&file.name))) {
        let text = decode(&file.blob.read()?);
        let quoted: Vec<_> =
            QUOTED_PATH.captures_iter(&text).map(|found| found[1].to_owned()).collect();
        // As in `os.path.join("statement", "sample.txt")`.
        paths.extend(quoted.windows(2).map(|parts| parts.join("/")));
        paths.extend(quoted);
    }
    add_data(source, folder, &paths)
}

/// Adds what `paths` name inside `folder`, unless it is code. Most of them name nothing.
fn add_data(source: &mut Source, folder: &Place, paths: &[String]) -> Result<()> {
    for path in paths.iter().filter(|path| !path.starts_with('/') && !path.contains("..")) {
        let place = folder.join(path);
        let mut files = Vec::new();
        if place.is_file() {
            files.push(place);
        } else if path.ends_with('/') && place.is_folder() && place.shown() != folder.shown() {
            // The start of a path, whose end the generator works out. It need not read them all.
            files.extend(place.files()?.into_iter().filter(|file| file.blob().is_ok()));
        }
        for file in files.iter().filter(|file| !sources::is_code(file) && !sources::is_header(file))
        {
            let name = file.below(folder);
            if source.files.iter().all(|known| known.name != name) {
                source.files.push(SourceFile { name, blob: file.blob()? });
            }
        }
    }
    Ok(())
}

/// A generator or validator that lies loose in a folder, with what it needs from there.
pub(crate) fn loose_program(place: &Place) -> Result<Source> {
    if place.extension() == "sh" {
        // Under this name a script may start the system's commands.
        return Ok(Source::single(SourceFile { name: "run".into(), blob: place.blob()? }));
    }
    python::complete(sources::tool(place)?, place)
}

/// The same for a generator. A script that calls other programs of the package in `folder` needs
/// them built as its format does it, which `command` does.
pub(crate) fn generator(place: &Place, folder: &Place, command: &str) -> Result<Source> {
    if place.extension() == "sh" {
        let text = place.text()?;
        let is_called = |file: &Place| {
            let names = [file.name(), format!("/{}", file.stem()), format!("{}.exe", file.stem())];
            sources::is_code(file)
                && file.name() != place.name()
                && names.iter().any(|name| text.contains(name))
        };
        if !place.parent().children_that(is_called)?.is_empty() {
            return Err(needs_script(place, folder, command));
        }
    }
    loose_program(place)
}

/// Tests that only a free script can make. `command` makes them, run in `folder`.
pub(crate) fn needs_script(script: &Place, folder: &Place, command: &str) -> Error {
    let folder = folder.shown().to_string_lossy().into_owned();
    let folder = shlex::try_quote(&folder).unwrap_or_default();
    script
        .error("the tests are made by this script, which gavel does not run")
        .remedy(format!("if you trust it, make them with `cd {folder} && {command}`"))
}

/// Fails if a shell script in `folder` may be what makes the tests that are missing.
pub(crate) fn refuse_script_in(folder: &Place) -> Result<()> {
    let is_script = |file: &Place| file.extension() == "sh" && !file.stem().starts_with("valid");
    match folder.children_that(is_script)?.first() {
        Some(script) => Err(needs_bash(script)),
        None => Ok(()),
    }
}

/// [`needs_script`], for one that is run in its own folder.
pub(crate) fn needs_bash(script: &Place) -> Error {
    let name = script.name();
    let command = format!("bash {}", shlex::try_quote(&name).unwrap_or_default());
    needs_script(script, &script.parent(), &command)
}
