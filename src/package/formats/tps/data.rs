//! `gen/data`: the line that makes each test, and the sets that the tests are in.

use std::collections::{HashMap, HashSet};

use crate::base::error::Result;
use crate::package::common::place::Place;
use crate::package::common::recipes::{self, Line};
use crate::package::common::sources;
use crate::problem::{Origin, Output, Problem, Recipe, Source};

pub(super) struct Data {
    pub file: Place,
    /// By the test's name.
    commands: HashMap<String, Command>,
    /// Each subtask's name and tests, as `tests/mapping` would list them.
    pub subtasks: Vec<(String, Vec<String>)>,
}

struct Command {
    line: usize,
    program: String,
    args: Vec<String>,
}

/// A subtask, or a set of tests that only counts where it is included.
struct TestSet {
    name: String,
    is_subtask: bool,
    /// What the names of its own tests begin with.
    prefix: String,
    own_tests: usize,
    tests: Vec<String>,
}

impl Data {
    /// The tests of an output-only task are numbered straight through.
    pub(super) fn read(file: &Place, is_output_only: bool) -> Result<Self> {
        let mut commands = HashMap::new();
        let mut sets: Vec<TestSet> = Vec::new();
        for (line, text) in (1..).zip(file.text()?.lines().map(str::trim)) {
            if text.is_empty() || text.starts_with('#') {
                continue;
            }
            let fault = |cause: &str| file.error(cause).at_line(line).remedy("correct the line");
            let outside = || fault("no @subtask or @testset comes before this line");
            match text.split_whitespace().collect::<Vec<_>>()[..] {
                [kind @ ("@subtask" | "@testset"), name, ..] => {
                    let is_subtask = kind == "@subtask";
                    let position = sets.iter().filter(|set| set.is_subtask).count();
                    let prefix = if is_subtask { position.to_string() } else { name.to_owned() };
                    let name = name.to_owned();
                    sets.push(TestSet {
                        name,
                        is_subtask,
                        prefix,
                        own_tests: 0,
                        tests: Vec::new(),
                    });
                }
                ["@include", ref names @ ..] => {
                    for name in names {
                        let included = sets.iter().rfind(|set| set.name == *name);
                        let unknown = || fault(&format!("no set above is named `{name}`"));
                        let tests = included.ok_or_else(unknown)?.tests.clone();
                        sets.last_mut().ok_or_else(outside)?.include(tests);
                    }
                }
                _ if text.starts_with('@') => {
                    return Err(fault(
                        "this is no `@subtask NAME`, `@testset NAME` or `@include NAME`",
                    ));
                }
                _ => {
                    let set = sets.last_mut().ok_or_else(outside)?;
                    set.own_tests += 1;
                    let name = match is_output_only {
                        true => format!("{:02}", commands.len() + 1),
                        false => format!("{}-{:02}", set.prefix, set.own_tests),
                    };
                    let mut args = words(text).ok_or_else(|| fault("a quote is not closed"))?;
                    let program = args.remove(0);
                    if commands.insert(name.clone(), Command { line, program, args }).is_some() {
                        return Err(fault(&format!("a second test would be named {name}")));
                    }
                    set.tests.push(name);
                }
            }
        }
        let subtasks = sets.into_iter().filter(|set| set.is_subtask);
        let subtasks = subtasks.map(|set| (set.name, set.tests)).collect();
        Ok(Self { file: file.clone(), commands, subtasks })
    }

    /// How to make the input of the test `name`, if a line does. The recipe has no answer yet.
    pub(super) fn recipe(&self, name: &str, problem: &mut Problem) -> Result<Option<Recipe>> {
        let Some(command) = self.commands.get(name) else { return Ok(None) };
        let folder = self.file.parent();
        let line = Line { file: &self.file, number: Some(command.line) };
        let origin = match (&*command.program, &command.args[..]) {
            ("manual", [path]) => folder.join("manual").join(path).blob().map(Origin::Stored),
            ("copy", [path]) => folder.join(path).blob().map(Origin::Stored),
            (program, args) => {
                let read = || generator(&folder, program);
                let call = recipes::call(problem, program, args.to_vec(), &folder, read);
                call.map(|call| Origin::Generated(call, Output::Stdout))
            }
        };
        let [header, footer] = ["input.header", "input.footer"].map(|name| {
            let file = folder.join(name);
            file.exists().then(|| file.blob()).transpose()
        });
        let input = vec![origin.map_err(|error| line.blame(error))?];
        // TPS passes every input through dos2unix.
        let recipe = Recipe { unix_line_ends: true, ..line.recipe(input, Vec::new()) };
        Ok(Some(Recipe { header: header?, footer: footer?, ..recipe }))
    }
}

impl TestSet {
    /// Each test once, or sets that include each other twice over would grow without bound.
    fn include(&mut self, tests: Vec<String>) {
        self.tests.extend(tests);
        let mut seen = HashSet::new();
        self.tests.retain(|test| seen.insert(test.clone()));
    }
}

/// The words of a line, of which there is at least one. To TPS, a `#` among them starts no comment,
/// and what follows it goes into the generator's seed.
fn words(line: &str) -> Option<Vec<String>> {
    const HASH: &str = "\0";
    let words = shlex::split(&line.replace('#', HASH)).filter(|words| !words.is_empty())?;
    Some(words.iter().map(|word| word.replace(HASH, "#")).collect())
}

/// TPS runs the first of `name.sh`, `name.py` and `name.exe`, which `make` builds from its source.
fn generator(folder: &Place, name: &str) -> Result<Source> {
    let scripts = ["sh", "py"].map(|extension| folder.join(format!("{name}.{extension}")));
    let program = scripts.into_iter().find(Place::exists).or(sources::named(&folder.join(name))?);
    let program = program.ok_or_else(|| {
        folder.error(format!("there is no generator `{name}`")).remedy(format!("add {name}.cpp"))
    })?;
    recipes::generator(&program, &folder.parent(), "tps gen")
}
