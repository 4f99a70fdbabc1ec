//! The Task Preparation System's packages: as it keeps them, and as it exports them for the IOI.

use std::collections::{BTreeMap, HashMap, HashSet};

use serde::Deserialize;
use serde_json::Value;

use super::place::Place;
use super::units::{Number, Scalar, Seconds, check_points, parse_size};
use super::verdicts::{self, CRASH, FAILING, RIGHT, SLOW, WRONG};
use super::{Loader, description, italy, lacks, never_generated, sources};
use crate::error::Result;
use crate::problem::{
    Channel, Checking, Claim, Expectation, Limits, NamedFiles, Problem, Protocol, Scope, Solution,
    Subtask, Test, Tool, Verdict,
};

#[derive(Deserialize)]
struct Task {
    /// Only exports have it.
    protocol_version: Option<Number>,
    code: Option<String>,
    name: Option<String>,
    title: Option<String>,
    #[serde(alias = "type")]
    task_type: Option<String>,
    task_type_params: Option<Value>,
    time_limit: Option<Seconds>,
    memory_limit: Option<Scalar>,
    num_processes: Option<usize>,
    has_grader: Option<bool>,
    has_checker: Option<bool>,
}

/// `subtasks.json`.
#[derive(Default, Deserialize)]
#[serde(default)]
struct SubtaskList {
    global_validators: Vec<String>,
    subtask_sensitive_validators: Vec<String>,
    subtasks: BTreeMap<String, SubtaskEntry>,
}

/// An entry there, or a file of an export's `subtasks/`.
#[derive(Deserialize)]
struct SubtaskEntry {
    score: Number,
    index: Option<Number>,
    #[serde(default)]
    validators: Vec<String>,
    #[serde(default)]
    testcases: Vec<String>,
    #[serde(default)]
    output_only: bool,
}

/// An entry of `solutions.json`.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Label {
    verdict: String,
    except: BTreeMap<String, String>,
}

pub(super) fn read(folder: &Place, name: &str, loader: &mut Loader) -> Result<Problem> {
    let file = folder.child("problem.json");
    let task: Task = description::json(&file)?;
    let kind = task.task_type.as_deref().unwrap_or("Batch");
    match kind {
        "Batch" | "BatchAndOutput" | "Communication" => {}
        "OutputOnly" => return Err(lacks(&file, "output-only tasks")),
        _ => return Err(lacks(&file, &format!("the task type {kind}"))),
    }
    let (Some(time), Some(memory)) = (task.time_limit, &task.memory_limit) else {
        return Err(file.error("the task has no time_limit or no memory_limit").remedy("add both"));
    };
    let is_export = task.protocol_version.is_some() || folder.join("subtasks").is_folder();
    let unit = if is_export && memory.0.parse::<f64>().is_ok_and(|bytes| bytes >= 1e6) {
        "bytes"
    } else {
        ""
    };
    let memory = parse_size(&format!("{}{unit}", memory.0)).map_err(|cause| file.error(cause))?;
    // An export's `name` is the title.
    let short =
        if is_export { task.code.as_ref() } else { task.name.as_ref().or(task.code.as_ref()) };
    let mut problem = Problem::new(short.map_or(name, |short| short), Limits::new(time.0, memory));
    problem.title = task.title.clone().or(task.name.clone()).unwrap_or_default();
    read_judging(folder, &file, &task, &mut problem)?;
    let entries = if is_export {
        exported_subtasks(folder)?
    } else {
        listed_subtasks(folder, &mut problem, loader)?
    };
    read_tests(folder, entries, &mut problem, loader)?;
    read_solutions(folder, &mut problem)?;
    Ok(problem)
}

fn read_judging(folder: &Place, file: &Place, task: &Task, problem: &mut Problem) -> Result<()> {
    let kind = task.task_type.as_deref().unwrap_or("Batch");
    let parameters = match task.task_type_params.clone() {
        Some(Value::String(json)) if !json.is_empty() => serde_json::from_str(&json)
            .map_err(|error| file.error(format!("task_type_params is not JSON: {error}")))?,
        parameters => parameters.unwrap_or_default(),
    };
    // The first version of the export names what the second lists.
    let parameter = |key: &str, pointer: &str| {
        parameters.get(format!("task_type_parameters_{kind}_{key}")).or(parameters.pointer(pointer))
    };
    let text = |key, pointer| parameter(key, pointer).and_then(Value::as_str).unwrap_or_default();
    let is_communication = kind == "Communication";
    let graders = if folder.join("graders").exists() {
        folder.join("graders")
    } else {
        folder.join("grader")
    };
    if task.has_grader != Some(false)
        && text("compilation", if is_communication { "/1" } else { "/0" }) != "alone"
    {
        for grader in graders.files()? {
            let is_jurys = grader.stem().starts_with("manager") || grader.name() == "testlib.h";
            if !is_jurys && (sources::is_code(&grader) || sources::is_header(&grader)) {
                problem.grader.files.extend(sources::files(&grader)?);
            }
        }
    }
    if is_communication {
        let manager =
            sources::named(&graders.join("manager"))?.unwrap_or(graders.join("manager.cpp"));
        let processes =
            parameter("num_processes", "/0").and_then(Value::as_u64).map(|count| count as usize);
        let channel =
            if text("user_io", "/2") == "fifo_io" { Channel::Fifo } else { Channel::Stdio };
        let communication = super::manager(
            sources::tool(&manager)?,
            processes.or(task.num_processes).unwrap_or(1),
            channel,
        );
        problem.task = communication.map_err(|cause| file.error(cause))?;
        return Ok(());
    }
    problem.checking = match sources::named(&folder.join("checker/checker"))? {
        Some(checker) if task.has_checker != Some(false) => {
            Checking::Checker(Tool::new(sources::tool(&checker)?, Protocol::Cms))
        }
        _ => italy::white_diff(),
    };
    problem.task = crate::problem::Task::Batch(NamedFiles {
        input: super::stream_file(file, text("io_0_inputfile", "/1/0"))?,
        output: super::stream_file(file, text("io_1_outputfile", "/1/1"))?,
    });
    Ok(())
}

/// A subtask's name and entry, and the file to blame.
type Entries = Vec<(String, SubtaskEntry, Place)>;

fn exported_subtasks(folder: &Place) -> Result<Entries> {
    let mut entries: Entries = Vec::new();
    for file in
        folder.join("subtasks").children()?.into_iter().filter(|file| file.extension() == "json")
    {
        let stem = file.stem();
        let short = stem.split_once('-').map(|(_, name)| name);
        let short =
            short.filter(|name| !name.is_empty() && entries.iter().all(|entry| entry.0 != *name));
        entries.push((short.unwrap_or(&stem).to_owned(), description::json(&file)?, file));
    }
    Ok(entries)
}

/// Also gives `problem` its validators.
fn listed_subtasks(folder: &Place, problem: &mut Problem, loader: &mut Loader) -> Result<Entries> {
    let (file, mapping) = (folder.child("subtasks.json"), folder.join("tests/mapping"));
    if !file.exists() {
        return Ok(Vec::new());
    }
    let mut list: SubtaskList = description::json(&file)?;
    if !mapping.exists() {
        return Err(never_generated(&mapping, "this file is missing"));
    }
    for (index, line) in mapping.text()?.lines().enumerate() {
        let mut words = line.split_whitespace();
        let Some(subtask) = words.next() else { continue };
        let entry = list.subtasks.get_mut(subtask).ok_or_else(|| {
            let error = mapping.error(format!("subtasks.json has no subtask `{subtask}`"));
            error.at_line(index + 1).remedy("generate the tests again")
        })?;
        entry.testcases.extend(words.map(String::from));
    }
    let mut entries: Entries =
        list.subtasks.into_iter().map(|(name, entry)| (name, entry, file.clone())).collect();
    entries.sort_by_key(|(_, entry, _)| entry.index.map(|index| index.0 as i64));
    let mut commands: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for (name, entry, _) in &entries {
        for command in
            [&list.global_validators, &list.subtask_sensitive_validators, &entry.validators]
                .into_iter()
                .flatten()
        {
            commands.entry(command.replace("{subtask}", name)).or_default().push(name.clone());
        }
    }
    for (command, subtasks) in commands {
        let mut words = command.split_whitespace().map(String::from);
        // Grading does not need it, so what is wrong with it must not stop that.
        match sources::tool(&folder.join("validator").join(words.next().unwrap_or_default())) {
            Ok(source) => problem.validators.push(Tool {
                source,
                protocol: Protocol::Cms,
                args: words.collect(),
                subtasks,
            }),
            Err(error) => {
                loader.note(format!("{}: a validator is left out: {error}", problem.name))
            }
        }
    }
    Ok(entries)
}

fn read_tests(
    folder: &Place,
    entries: Entries,
    problem: &mut Problem,
    loader: &Loader,
) -> Result<()> {
    let tests = folder.join("tests");
    let interactive = !problem.needs_answers();
    let test = |name: &str| {
        let [input, answer] =
            ["in", "out"].map(|extension| tests.child(&format!("{name}.{extension}")));
        Ok(Test::new(input.stem(), loader.test_data(&input, &answer, interactive)?))
    };
    if entries.is_empty() {
        let inputs = tests.children()?.into_iter().filter(|file| file.extension() == "in");
        problem.tests = inputs.map(|input| test(&input.stem())).collect::<Result<_>>()?;
        problem.subtasks = vec![super::summed(100.0, problem.tests.len())];
    }
    let mut known = HashMap::new();
    for (name, entry, file) in entries {
        if entry.output_only {
            return Err(lacks(&file, "output-only subtasks"));
        }
        let points = check_points(entry.score.0).map_err(|cause| file.error(cause))?;
        let (mut subtask, mut seen) = (Subtask::new(name, points, Vec::new()), HashSet::new());
        for name in entry.testcases.iter().filter(|name| seen.insert(*name)) {
            if !known.contains_key(name) {
                known.insert(name.clone(), problem.tests.len());
                problem.tests.push(test(name)?);
            }
            subtask.tests.push(known[name]);
        }
        match (subtask.tests.is_empty(), points > 0.0) {
            (true, true) => {
                return Err(never_generated(
                    &file,
                    &format!("subtask `{}` has no tests", subtask.name),
                ));
            }
            (true, false) => {}
            (false, _) => problem.subtasks.push(subtask),
        }
    }
    Ok(())
}

fn read_solutions(folder: &Place, problem: &mut Problem) -> Result<()> {
    let file = folder.child("solutions.json");
    let mut labels: BTreeMap<String, Label> =
        if file.exists() { description::json(&file)? } else { BTreeMap::new() };
    let kept = folder.join("solution");
    for place in [kept.files()?, folder.join("solutions").files()?]
        .concat()
        .iter()
        .filter(|file| sources::is_code(file))
    {
        let by_folder = || Label { verdict: place.parent().name(), ..Label::default() };
        let label = labels.remove(&place.below(&kept)).unwrap_or_else(by_folder);
        problem.solutions.push(Solution {
            name: place.below(folder),
            source: sources::program(place)?,
            model: label.verdict == "model_solution" && problem.model().is_none(),
            expectations: expectations(&label, problem),
        });
    }
    Ok(())
}

/// A failing label says that some test fails so. The subtasks that it excepts have labels of their own.
fn expectations(label: &Label, problem: &Problem) -> Vec<Expectation> {
    let claim = |label: &str| {
        let verdicts = verdicts_of(label)?;
        Some(if verdicts == RIGHT { Claim::Verdict(verdicts) } else { Claim::Required(verdicts) })
    };
    let is_right = verdicts_of(&label.verdict).is_some_and(|verdicts| verdicts == RIGHT);
    let mut expectations = Vec::new();
    if !is_right || label.except.is_empty() {
        expectations.extend(claim(&label.verdict).map(verdicts::of_problem));
    }
    for (index, subtask) in problem.subtasks.iter().enumerate().filter(|_| !label.except.is_empty())
    {
        let own = label.except.get(&subtask.name).or(is_right.then_some(&label.verdict));
        let claim = own.and_then(|own| claim(own));
        expectations.extend(claim.map(|claim| Expectation { scope: Scope::Subtask(index), claim }));
    }
    expectations
}

fn verdicts_of(label: &str) -> Option<Vec<Verdict>> {
    Some(match label {
        "model_solution" | "correct" => RIGHT.to_vec(),
        "partially_correct" => vec![Verdict::Partial],
        "incorrect" | "protocol_violation" => WRONG.to_vec(),
        "time_limit" => SLOW.to_vec(),
        "memory_limit" | "runtime_error" => CRASH.to_vec(),
        "time_limit_and_runtime_error" => [SLOW, CRASH].concat(),
        "failed" => FAILING.to_vec(),
        _ => return None,
    })
}
