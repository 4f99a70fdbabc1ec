//! The format that CMS calls italy_yaml: `task.yaml`, `input/`, `output/` and `gen/GEN`.

use std::sync::LazyLock;

use regex_lite::Regex;
use serde::Deserialize;
use serde_json::Value;

use super::place::{MOST_FILES, Place};
use super::units::{Mebibytes, Number, Scalar, Seconds, check_points, parse_points};
use super::{Loader, description, lacks, put_in_running_order, sources, verdicts};
use crate::error::Result;
use crate::problem::{
    Channel, Checking, CompareMode, Comparison, Limits, NamedFiles, Problem, Protocol, Scoring,
    Solution, Source, Subtask, Test, Tool,
};
use crate::text::decode;

pub(super) const CONTEST: &str = "contest.yaml";

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Contest {
    #[serde(alias = "descrizione")]
    description: Option<Scalar>,
    #[serde(alias = "problemi")]
    tasks: Vec<Scalar>,
}

/// Empty if `folder` has no `contest.yaml`.
pub(super) fn contest(folder: &Place) -> Result<Contest> {
    description::yaml(&folder.child(CONTEST))
}

impl Contest {
    pub(super) fn title(self) -> Option<String> {
        self.description.map(|title| title.0)
    }

    pub(super) fn tasks(&self, folder: &Place) -> Vec<Place> {
        self.tasks.iter().map(|task| folder.join(&task.0)).collect()
    }
}

#[derive(Default, Deserialize)]
struct Task {
    #[serde(alias = "nome_breve")]
    name: Option<Scalar>,
    #[serde(alias = "nome")]
    title: Option<Scalar>,
    #[serde(alias = "timeout")]
    time_limit: Option<Seconds>,
    #[serde(alias = "memlimit")]
    memory_limit: Option<Mebibytes>,
    #[serde(default = "input_txt")]
    infile: Option<Scalar>,
    #[serde(default = "output_txt")]
    outfile: Option<Scalar>,
    n_input: Option<usize>,
    total_value: Option<Number>,
    score_type: Option<String>,
    score_type_parameters: Option<Value>,
    output_only: Option<bool>,
    output_only_testcases: Option<Scalar>,
    num_processes: Option<usize>,
    user_io: Option<String>,
}

fn input_txt() -> Option<Scalar> {
    Some(Scalar("input.txt".into()))
}

fn output_txt() -> Option<Scalar> {
    Some(Scalar("output.txt".into()))
}

/// How CMS compares when a task has no checker.
pub(super) fn white_diff() -> Checking {
    Checking::Compare(Comparison { mode: CompareMode::Lines, ..Comparison::default() })
}

pub(super) fn read(folder: &Place, name: &str, loader: &mut Loader) -> Result<Problem> {
    let file = folder.child("task.yaml");
    let task: Task = description::yaml(&file)?;
    if task.output_only == Some(true)
        || task.output_only_testcases.as_ref().is_some_and(|tests| !tests.0.is_empty())
    {
        return Err(lacks(&file, "output-only tasks"));
    }
    let (Some(time), Some(memory)) = (task.time_limit, task.memory_limit) else {
        return Err(file.error("the task has no time_limit or no memory_limit").remedy("add both"));
    };
    let name = task.name.as_ref().map_or(name, |name| &name.0);
    let mut problem = Problem::new(name, Limits::new(time.0, memory.0));
    problem.title = task.title.clone().unwrap_or_default().0;
    read_solutions(folder, &mut problem)?;
    read_judging(folder, &file, &task, &mut problem)?;

    let listed = read_gen(&folder.join("gen/GEN"))?;
    let is_overridden =
        task.score_type.is_some() && task.score_type_parameters.is_some() && task.n_input.is_some();
    let input = |index: usize| folder.join("input").child(&format!("input{index}.txt"));
    let count = match (&listed, task.n_input) {
        (Some(listed), Some(stated)) if !is_overridden && listed.tests != stated => {
            let error =
                file.error(format!("n_input is {stated}, but gen/GEN has {} tests", listed.tests));
            return Err(error.remedy("correct one of them"));
        }
        (_, Some(stated)) => stated,
        (Some(listed), None) => listed.tests,
        (None, None) => (0..MOST_FILES).take_while(|&index| input(index).exists()).count(),
    };
    for index in 0..count {
        let answer = folder.join("output").child(&format!("output{index}.txt"));
        let data = loader.test_data(&input(index), &answer, !problem.needs_answers())?;
        problem.tests.push(Test::new(format!("{index:03}"), data));
    }
    match (&task.score_type, &task.score_type_parameters, listed) {
        (Some(kind), Some(parameters), _) if is_overridden => {
            score_as_stated(kind, parameters, &mut problem).map_err(|cause| file.error(cause))?;
        }
        (.., Some(listed)) if !listed.subtasks.is_empty() => problem.subtasks = listed.subtasks,
        _ => {
            let points = check_points(task.total_value.map_or(100.0, |total| total.0));
            problem.subtasks =
                vec![super::summed(points.map_err(|cause| file.error(cause))?, count)];
        }
    }
    put_in_running_order(&mut problem);
    Ok(problem)
}

/// The graders, stubs and solutions in `sol/`.
fn read_solutions(folder: &Place, problem: &mut Problem) -> Result<()> {
    let files = folder.join("sol").children()?;
    for file in files.iter().filter(|file| file.is_file()) {
        let stem = file.stem();
        if sources::is_header(file)
            || sources::is_code(file) && ["grader", "stub"].contains(&&*stem)
        {
            problem.grader.files.extend(sources::files(file)?);
        } else if sources::is_code(file) && !stem.starts_with("template") && !stem.ends_with("lib")
        {
            // The format has no labels, but this is the one that writes the answers.
            let is_official = ["solution", "soluzione"].contains(&&*stem);
            problem.solutions.push(Solution {
                name: file.below(folder),
                source: sources::program(file)?,
                model: is_official && problem.model().is_none(),
                expectations: is_official.then(verdicts::accepted).into_iter().collect(),
            });
        }
    }
    Ok(())
}

fn read_judging(folder: &Place, file: &Place, task: &Task, problem: &mut Problem) -> Result<()> {
    if let Some(source) = jury_program(folder, &["check/manager", "cor/manager"])? {
        let has_stub = problem.grader.files.iter().any(|file| file.name.starts_with("stub."));
        if has_stub {
            problem.grader.files.retain(|file| !file.name.starts_with("grader."));
        }
        let channel = match task.user_io.as_deref() {
            Some("std_io") => Channel::Stdio,
            Some("fifo_io") => fifo_channel(problem)?,
            _ if has_stub => fifo_channel(problem)?,
            _ => Channel::Stdio,
        };
        let communication = super::manager(source, task.num_processes.unwrap_or(1), channel);
        problem.task = communication.map_err(|cause| file.error(cause))?;
        return Ok(());
    }
    problem.grader.files.retain(|file| !file.name.starts_with("stub."));
    problem.checking = match jury_program(folder, &["check/checker", "cor/correttore"])? {
        Some(source) => Checking::Checker(Tool::new(source, Protocol::Cms)),
        None => white_diff(),
    };
    let named =
        |name: &Option<Scalar>| super::stream_file(file, name.as_ref().map_or("", |name| &name.0));
    let files = NamedFiles { input: named(&task.infile)?, output: named(&task.outfile)? };
    problem.task = crate::problem::Task::Batch(files);
    Ok(())
}

/// Older tasks' stubs write to their first argument. CMS never noticed, because it hands the same
/// FIFOs to a manager that is the other way round too.
fn fifo_channel(problem: &Problem) -> Result<Channel> {
    static WRITES_FIRST: LazyLock<Regex> = LazyLock::new(|| {
        let ways = r#"argv\[1\]\s*,\s*("[wa]|O_WRONLY)|ofstream\s+\w+\s*[({]argv\[1\]|OutputStream\(args\[0\]"#;
        Regex::new(ways).expect("the pattern is tested")
    });
    for stub in &problem.grader.files {
        if WRITES_FIRST.is_match(&decode(&stub.blob.read()?)) {
            return Ok(Channel::ReversedFifo);
        }
    }
    Ok(Channel::Fifo)
}

/// The program at one of `paths`. Its source is preferred, as the executable may be for another machine.
fn jury_program(folder: &Place, paths: &[&str]) -> Result<Option<Source>> {
    for path in paths {
        if let Some(place) = sources::named(&folder.join(path))? {
            return sources::tool(&place).map(Some);
        }
    }
    Ok(None)
}

struct Gen {
    tests: usize,
    subtasks: Vec<Subtask>,
}

fn read_gen(file: &Place) -> Result<Option<Gen>> {
    if !file.exists() {
        return Ok(None);
    }
    let mut listed = Gen { tests: 0, subtasks: Vec::new() };
    for (index, line) in file.text()?.lines().enumerate() {
        let (command, comment) = line.split_once('#').unwrap_or((line, ""));
        let fault = |cause: String| file.error(cause).at_line(index + 1);
        if !command.trim().is_empty() || comment.trim().starts_with("COPY:") {
            listed
                .subtasks
                .last_mut()
                .into_iter()
                .for_each(|subtask| subtask.tests.push(listed.tests));
            listed.tests += 1;
        } else if let Some(points) = comment.trim().strip_prefix("ST:") {
            if listed.subtasks.is_empty() && listed.tests > 0 {
                let error = fault("there are tests before the first subtask".into());
                return Err(error.remedy("put a line `# ST: 0` above them"));
            }
            let name = (listed.subtasks.len() + 1).to_string();
            listed.subtasks.push(Subtask::new(
                name,
                parse_points(points).map_err(fault)?,
                Vec::new(),
            ));
        }
    }
    match listed.subtasks.iter().find(|subtask| subtask.tests.is_empty()) {
        Some(empty) => Err(file
            .error(format!("subtask {} has no tests", empty.name))
            .remedy("add some, or remove it")),
        None => Ok(Some(listed)),
    }
}

/// Applies `score_type` and its parameters.
fn score_as_stated(kind: &str, parameters: &Value, problem: &mut Problem) -> Result<(), String> {
    let malformed = || format!("score_type_parameters do not fit {kind}");
    let points =
        |value: Option<&Value>| check_points(value.and_then(Value::as_f64).ok_or_else(malformed)?);
    let count = problem.tests.len();
    let scoring = match kind {
        "Sum" => {
            problem.subtasks = vec![super::summed(points(Some(parameters))? * count as f64, count)];
            return Ok(());
        }
        "GroupMin" | "GroupThreshold" => Scoring::Min,
        "GroupMul" => Scoring::Product,
        _ => return Err(format!("gavel lacks the score type `{kind}`")),
    };
    let mut next = 0;
    for (index, group) in parameters.as_array().ok_or_else(malformed)?.iter().enumerate() {
        let matching = |matches: &dyn Fn(&str) -> bool| {
            (0..count).filter(|&test| matches(&problem.tests[test].name)).collect()
        };
        let mut tests: Vec<usize> = match group.get(1).ok_or_else(malformed)? {
            Value::String(pattern) => {
                let pattern =
                    Regex::new(&format!("^(?:{pattern})")).map_err(|error| error.to_string())?;
                matching(&|name| pattern.is_match(name))
            }
            Value::Array(names) => matching(&|name| names.iter().any(|listed| listed == name)),
            number => {
                let length = number.as_u64().filter(|&length| length <= (count - next) as u64);
                let first = next;
                next += length.ok_or_else(malformed)? as usize;
                (first..next).collect()
            }
        };
        if tests.is_empty() {
            return Err(format!("subtask {} has no tests", index + 1));
        }
        if kind == "GroupThreshold" {
            problem.unbounded = true;
            let threshold = Some(points(group.get(2))?);
            for test in &mut tests {
                let mut own = Test { threshold, ..problem.tests[*test].clone() };
                own.name = format!("{}/{}", index + 1, own.name);
                *test = problem.tests.len();
                problem.tests.push(own);
            }
        }
        let subtask = Subtask::new((index + 1).to_string(), points(group.get(0))?, tests);
        problem.subtasks.push(Subtask { scoring, ..subtask });
    }
    Ok(())
}
