//! A package's subtasks, their tests and their validators.

use std::collections::{BTreeMap, HashMap, HashSet};

use serde::Deserialize;

use super::config::{Config, TaskType};
use super::data::Data;
use crate::base::error::Result;
use crate::base::text::count;
use crate::package::common::place::Place;
use crate::package::common::recipes::{self, AnswerUse, Line};
use crate::package::common::units::{Number, check_points};
use crate::package::common::{cms, description, sources};
use crate::package::{Loader, never_generated, summed};
use crate::problem::{Outputs, Problem, Subtask, Task, Test};

/// `subtasks.json`.
#[derive(Default, Deserialize)]
#[serde(default)]
struct SubtaskList {
    global_validators: Vec<String>,
    subtask_sensitive_validators: Vec<String>,
    subtasks: BTreeMap<String, Keys>,
}

/// An entry there, or a file of an export's `subtasks/`.
#[derive(Deserialize)]
struct Keys {
    score: Number,
    index: Option<Number>,
    #[serde(default)]
    validators: Vec<String>,
    #[serde(default)]
    testcases: Vec<String>,
    #[serde(default)]
    output_only: bool,
    #[serde(default)]
    output_optional: bool,
}

struct ListedSubtask {
    name: String,
    keys: Keys,
    /// Where it is written.
    file: Place,
}

/// The judging and the solutions are in `problem` already.
pub(super) fn read(
    folder: &Place,
    config: &Config,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<()> {
    let mut tests = TestReader { folder, data: None, known: HashMap::new() };
    let list = folder.child("subtasks.json");
    let entries = if list.exists() && !folder.join("subtasks").is_folder() {
        let mut entries = listed(&list, problem, loader)?;
        tests.data = map_tests(folder, config, &mut entries, problem, loader)?;
        entries
    } else {
        exported(folder)?
    };
    let inputs = folder.join("tests").children_that(|file| file.extension() == "in")?;
    if entries.is_empty() {
        for input in &inputs {
            tests.index_of(&input.stem(), problem, loader)?;
        }
        problem.subtasks = vec![summed(100.0, problem.tests.len())];
    }
    for ListedSubtask { name, keys, file } in entries {
        let points = check_points(keys.score.0).map_err(|cause| file.error(cause))?;
        let mut subtask = Subtask::new(name, points, Vec::new());
        let mut seen = HashSet::new();
        for name in keys.testcases.iter().filter(|name| seen.insert(*name)) {
            let index = tests.index_of(name, problem, loader)?;
            let outputs = &mut problem.tests[index].outputs;
            match config.kind {
                TaskType::BatchAndOutput if keys.output_only => *outputs = Outputs::Only,
                TaskType::BatchAndOutput if keys.output_optional && *outputs == Outputs::No => {
                    *outputs = Outputs::Optional;
                }
                _ => {}
            }
            subtask.tests.push(index);
        }
        if !subtask.tests.is_empty() {
            problem.subtasks.push(subtask);
        } else if points > 0.0 {
            return Err(never_generated(
                &file,
                &format!("subtask `{}` has no tests", subtask.name),
            ));
        }
    }
    cms::describe_outputs(problem, config.kind == TaskType::BatchAndOutput);
    let unlisted: Vec<_> =
        inputs.iter().filter(|input| !tests.known.contains_key(&input.stem())).collect();
    if let Some(first) = unlisted.first() {
        let (number, first) = (count(unlisted.len(), "test"), first.below(folder));
        loader
            .note(format!("{}: no subtask has {number} in tests/, such as {first}", problem.name));
    }
    Ok(())
}

fn exported(folder: &Place) -> Result<Vec<ListedSubtask>> {
    let mut entries: Vec<ListedSubtask> = Vec::new();
    for file in folder.join("subtasks").children_that(|file| file.extension() == "json")? {
        let stem = file.stem();
        let is_free =
            |name: &&str| !name.is_empty() && entries.iter().all(|entry| entry.name != *name);
        let name = stem.split_once('-').map(|(_, name)| name).filter(is_free).unwrap_or(&stem);
        entries.push(ListedSubtask {
            name: name.to_owned(),
            keys: description::json(&file)?,
            file,
        });
    }
    Ok(entries)
}

/// The subtasks of `subtasks.json`. Also gives `problem` their validators.
fn listed(file: &Place, problem: &mut Problem, loader: &mut Loader) -> Result<Vec<ListedSubtask>> {
    let list: SubtaskList = description::json(file)?;
    let entry = |(name, keys)| ListedSubtask { name, keys, file: file.clone() };
    let mut entries: Vec<_> = list.subtasks.into_iter().map(entry).collect();
    entries.sort_by_key(|entry| entry.keys.index.map(|index| index.0 as i64));

    let mut commands: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for ListedSubtask { name, keys, .. } in &entries {
        let lists = [&list.global_validators, &list.subtask_sensitive_validators, &keys.validators];
        for command in lists.into_iter().flatten() {
            commands.entry(command.replace("{subtask}", name)).or_default().push(name.clone());
        }
    }
    for (command, subtasks) in commands {
        let mut words = shlex::split(&command).unwrap_or_default().into_iter();
        let stated = file.parent().join("validator").join(words.next().unwrap_or_default());
        let program = sources::named(&stated)?.unwrap_or(stated);
        let source = recipes::loose_program(&program);
        cms::add_validator(source, words.collect(), subtasks, problem, loader);
    }
    Ok(entries)
}

/// Gives each entry its tests: those of `tests/mapping`, or else those of `gen/data`. Returns the
/// latter if it can make tests that are missing.
fn map_tests(
    folder: &Place,
    config: &Config,
    entries: &mut [ListedSubtask],
    problem: &Problem,
    loader: &mut Loader,
) -> Result<Option<Data>> {
    let mapping = folder.join("tests/mapping");
    let data = folder.join("gen/data");
    let read_data = || Data::read(&data, config.kind == TaskType::OutputOnly);
    let mut add = |subtask: &str, tests: &[String]| {
        let entry = entries.iter_mut().find(|entry| entry.name == subtask);
        let unknown = || format!("subtasks.json has no subtask `{subtask}`");
        entry.map(|entry| entry.keys.testcases.extend_from_slice(tests)).ok_or_else(unknown)
    };
    if !mapping.exists() {
        if !data.exists() {
            let script = folder.join("gen/data.py");
            if script.exists() {
                return Err(recipes::needs_script(
                    &script,
                    &data.parent(),
                    "python3 data.py > data",
                ));
            }
            recipes::refuse_script_in(&data.parent())?;
            return Err(never_generated(&mapping, "this file is missing, and so is gen/data"));
        }
        let data = read_data()?;
        for (subtask, tests) in &data.subtasks {
            add(subtask, tests).map_err(|cause| data.file.error(cause).remedy("add it there"))?;
        }
        return Ok(Some(data));
    }

    let mut mapped = HashSet::new();
    for (number, line) in (1..).zip(mapping.text()?.lines()) {
        let words: Vec<_> = line.split_whitespace().map(String::from).collect();
        let Some((subtask, tests)) = words.split_first() else { continue };
        add(subtask, tests).map_err(|cause| {
            mapping.error(cause).at_line(number).remedy("generate the tests again")
        })?;
        mapped.extend(tests.iter().map(|test| (subtask.clone(), test.clone())));
    }
    // A list that has changed since, or names its tests otherwise, would fill a gap with the wrong test.
    let Ok(data) = read_data() else { return Ok(None) };
    let pairs = data
        .subtasks
        .iter()
        .flat_map(|(subtask, tests)| tests.iter().map(|test| (subtask.clone(), test.clone())));
    let listed: HashSet<_> = pairs.collect();
    if listed.len() != mapped.len() {
        loader.note(format!(
            "{}: gen/data lists other tests than tests/mapping, and is not used; remove tests/ to use it",
            problem.name
        ));
    }
    Ok((listed == mapped).then_some(data))
}

/// Reads each test once, however many subtasks have it.
struct TestReader<'a> {
    folder: &'a Place,
    data: Option<Data>,
    /// Indices into the problem's tests.
    known: HashMap<String, usize>,
}

impl TestReader<'_> {
    fn index_of(&mut self, name: &str, problem: &mut Problem, loader: &Loader) -> Result<usize> {
        if let Some(&index) = self.known.get(name) {
            return Ok(index);
        }
        let [input, answer] = ["in", "out"]
            .map(|extension| self.folder.join("tests").child(&format!("{name}.{extension}")));
        let mut recipe = match (recipes::stored(&input)?, &self.data) {
            (Some(stored), _) => {
                Line { file: &input, number: None }.recipe(vec![stored], Vec::new())
            }
            (None, Some(data)) if let Some(recipe) = data.recipe(name, problem)? => recipe,
            (None, _) => return Err(never_generated(&input, "this test's input is missing")),
        };
        let answer_use = match &problem.task {
            Task::Communication(task) if task.is_checked => AnswerUse::Possible,
            Task::Communication(_) => AnswerUse::Unused,
            _ => AnswerUse::Required,
        };
        recipe.answer = loader.answer_origins(problem, &answer, &recipe.input, answer_use)?;
        self.known.insert(name.to_owned(), problem.tests.len());
        problem.tests.push(Test::new(input.stem(), recipe.into()));
        Ok(problem.tests.len() - 1)
    }
}
