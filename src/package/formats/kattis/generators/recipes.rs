//! From a listed test to its recipe, and to the programs that the recipe names.

use std::collections::BTreeSet;

use super::command::{Command, STEM};
use super::listed::Rule;
use super::schema::Table;
use crate::base::error::{Error, Result};
use crate::base::text::{decode, escape};
use crate::package::common::place::Place;
use crate::package::common::reading::Loader;
use crate::package::common::recipes::{self, Line};
use crate::package::common::sources;
use crate::package::formats::kattis::package::Package;
use crate::package::formats::kattis::programs;
use crate::problem::{Blob, Call, Origin, Output, Problem, Solution, Source, TestData};

const MOST_ATTEMPTS: u32 = 100;

/// With this and a seed, a validator on BAPCtools' `validation.h` writes an input.
const GENERATE: &str = "--generate";

pub(super) struct Recipes<'a, 'b> {
    package: &'a Package<'a>,
    root: &'a Table,
    file: Place,
    /// The generators that need [`GENERATE`].
    validators: BTreeSet<String>,
    problem: &'a mut Problem,
    loader: &'a mut Loader<'b>,
}

impl<'a, 'b> Recipes<'a, 'b> {
    pub(super) fn new(
        package: &'a Package<'a>,
        root: &'a Table,
        problem: &'a mut Problem,
        loader: &'a mut Loader<'b>,
    ) -> Self {
        let file = package.generators_file();
        Self { package, root, file, validators: BTreeSet::new(), problem, loader }
    }

    /// There is none if the test `name` is stored in full.
    pub(super) fn for_listed(&mut self, name: &str, rule: &Rule) -> Result<Option<TestData>> {
        if self.is_complete(name) {
            return Ok(None);
        }
        let file = self.file.clone();
        let line = Line { file: &file, number: Some(rule.line) };
        self.recipe(name, rule, line).map(Some).map_err(|error| line.blame(error))
    }

    /// A stored input gets its answer from the file's solution even if it is not listed.
    pub(super) fn for_unlisted(&mut self, name: &str) -> Result<Option<TestData>> {
        if self.is_complete(name) {
            return Ok(None);
        }
        let solution = self.root.solution.as_ref().map(|path| path.trim_matches('/').to_owned());
        let rule = Rule { name: name.to_owned(), solution, ..Rule::default() };
        let file = self.file.clone();
        self.recipe(name, &rule, Line { file: &file, number: None }).map(Some)
    }

    fn stored(&self, name: &str, extension: &str) -> Option<Place> {
        Some(self.package.folder.join(format!("data/{name}.{extension}"))).filter(Place::is_stored)
    }

    fn is_complete(&self, name: &str) -> bool {
        self.stored(name, "in").is_some()
            && (!self.problem.needs_answers() || self.stored(name, "ans").is_some())
    }

    fn recipe(&mut self, name: &str, rule: &Rule, line: Line) -> Result<TestData> {
        // An included test may be stored only where it is defined. A stored answer is for the
        // stored input alone.
        let stored = [name, &rule.name].into_iter().find(|name| self.stored(name, "in").is_some());
        let mut input = self.written(stored, rule, "in", &rule.input)?;
        let mut answer = self.written(stored, rule, "ans", &rule.answer)?;
        if let Some(command) = &rule.command
            && (input.is_empty() || answer.is_empty())
        {
            let call = self.call(command, rule.attempts)?;
            let file = |extension| Output::File(format!("{STEM}.{extension}"));
            if input.is_empty() {
                input.push(Origin::Generated(call.clone(), file("in")));
                input.push(Origin::Generated(call.clone(), Output::Stdout));
            }
            if answer.is_empty() {
                answer.push(Origin::Generated(call, file("ans")));
            }
        }
        if input.is_empty() {
            let cause = match &rule.copy {
                Some(stem) => format!("there is no generators/{}.in to copy", escape(stem)),
                None => format!("nothing makes the input of {name}, and it is not in data/"),
            };
            return Err(Error::new(cause).remedy("give the test `generate`, `copy` or `in`"));
        }
        if !matches!(answer[..], [Origin::Stored(_)]) {
            answer.push(self.solver(rule)?);
        }
        Ok(line.recipe(input, answer).into())
    }

    /// The input or the answer, if the package holds it: in `data/`, in the rule, or to be copied.
    fn written(
        &self,
        stored: Option<&str>,
        rule: &Rule,
        extension: &str,
        literal: &Option<String>,
    ) -> Result<Vec<Origin>> {
        let stored = stored.and_then(|name| self.stored(name, extension));
        let copied =
            rule.copy.as_ref().map(|stem| self.program_place(&format!("{stem}.{extension}")));
        let blob = match (stored, literal, copied.filter(Place::exists)) {
            (Some(file), ..) | (None, None, Some(file)) => file.blob()?,
            (None, Some(text), _) => Blob::Bytes(text.clone().into_bytes().into()),
            (None, None, None) => return Ok(Vec::new()),
        };
        Ok(vec![Origin::Stored(blob)])
    }

    /// What gives the answer that nothing else does.
    fn solver(&self, rule: &Rule) -> Result<Origin> {
        match &rule.solution {
            _ if !self.problem.needs_answers() => {
                Ok(Origin::Stored(Blob::Bytes(Default::default())))
            }
            Some(path) if self.package.folder.join(path).exists() => {
                Ok(Origin::Solution(path.clone()))
            }
            Some(path) => Err(Error::new(format!("there is no solution /{}", escape(path)))
                .remedy("correct `solution`")),
            None => Ok(Origin::Model),
        }
    }

    fn call(&mut self, command: &Command, attempts: u32) -> Result<Call> {
        let words = command.words(0).unwrap_or_default();
        let Some(name) = words.first() else {
            return Err(Error::new("this command is empty or has an open quote"));
        };
        let is_known = self.problem.generators.iter().any(|generator| generator.name == *name);
        let source = if is_known { None } else { Some(self.generator(name)?) };
        let is_validator = self.validators.contains(name);
        let arguments = |words: &[String]| {
            let mut args = words[1..].to_vec();
            if is_validator && !args.is_empty() && !args.iter().any(|arg| arg == GENERATE) {
                args.extend([GENERATE.to_owned(), words[1].clone()]);
            }
            args
        };
        let read = || Ok(source.expect("only a new generator is read"));
        let call = recipes::call(self.problem, name, arguments(&words), &self.file.parent(), read)?;
        let retries = (1..attempts.min(MOST_ATTEMPTS)).filter_map(|retry| command.words(retry));
        Ok(Call { retries: retries.map(|words| arguments(&words)).collect(), ..call })
    }

    fn program_place(&self, path: &str) -> Place {
        self.file.parent().join(path)
    }

    fn generator(&mut self, name: &str) -> Result<Source> {
        let place = self.program_place(name);
        let source = match self.root.generators.as_ref().and_then(|lists| lists.get(name)) {
            Some(paths) if !paths.is_empty() => {
                let mut source = sources::program(&self.program_place(&paths[0]))?;
                for path in &paths[1..] {
                    source.files.extend(sources::files(&self.program_place(path))?);
                }
                source
            }
            _ if place.is_folder() => sources::program(&place)?,
            _ if place.exists() => recipes::loose_program(&place)?,
            _ => {
                let error = Error::new(format!("there is no generator `{}`", escape(name)));
                return Err(error.remedy("put it into generators/"));
            }
        };
        let main = decode(&source.files[0].blob.read()?);
        if main.contains("InputValidator") && generates_by_its_path(&source)? {
            self.validators.insert(name.to_owned());
        }
        if main.contains(".yaml") {
            self.loader.note(format!(
                "{}: if the generator {name} writes a test's .yaml, that is not used; move its \
                 settings to `yaml` in generators.yaml",
                self.package.name
            ));
        }
        programs::as_started(self.package, source)
    }
}

/// Older versions of `validation.h` generate, with the first argument as the seed, if the path of
/// the executable has `generat` in it. In gavel's cache it does not.
fn generates_by_its_path(source: &Source) -> Result<bool> {
    let Some(header) = source.files.iter().find(|file| file.name == "validation.h") else {
        return Ok(false);
    };
    Ok(decode(&header.blob.read()?).contains("\"generat\""))
}

/// Sees to it that `problem`, which has its submissions, has each solution that a recipe names.
pub(in crate::package) fn add_solutions(
    package: &Package,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<()> {
    let mut named = BTreeSet::new();
    let mut needs_model = false;
    for origin in problem.recipes().flat_map(|recipe| &recipe.answer) {
        match origin {
            Origin::Solution(name) => _ = named.insert(name.clone()),
            Origin::Model => needs_model = true,
            Origin::Stored(_) | Origin::Generated(..) => {}
        }
    }
    for name in named {
        if problem.solutions.iter().all(|solution| solution.name != name) {
            let source = programs::solution(package, &package.folder.join(&name))?;
            problem.solutions.push(Solution { name, source, model: false, expectations: vec![] });
        }
    }
    if needs_model && problem.model().is_none() {
        let is_accepted = |it: &&mut Solution| it.name.starts_with("submissions/accepted/");
        let accepted = problem.solutions.iter_mut().filter(is_accepted);
        // BAPCtools takes any. C++ is the likeliest to be installed, and quick.
        if let Some(model) = accepted.min_by_key(|it| !it.source.files[0].name.ends_with(".cpp")) {
            model.model = true;
            loader.note(format!(
                "{}: missing answers come from {}; `solution` in generators.yaml names another",
                package.name, model.name
            ));
        }
    }
    Ok(())
}
