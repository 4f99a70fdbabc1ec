//! Tasks as Singapore's NOI publishes them: plain tests, and the subtasks as CMS was given them.

use std::collections::BTreeSet;

use regex_lite::Regex;
use serde_json::Value;

use crate::base::error::Result;
use crate::package::common::place::Place;
use crate::package::common::reading::{
    DEFAULT_LIMITS, Loader, Member, manager, never_generated, note_default_limits,
    put_in_running_order,
};
use crate::package::common::{cms, description, handout, sources, unused, verdicts};
use crate::problem::{Channel, Checking, Problem, Protocol, Solution, Test, Tool};

/// The folders under `solutions/` whose solutions must be accepted.
const RIGHT: [&str; 3] = ["model", "correct", "model_solution"];

/// One task, with `cms/subtasks.txt` and `tests/`.
pub(crate) fn read(folder: &Place, name: &str, loader: &mut Loader) -> Result<Problem> {
    let jury = folder.child("cms");
    let file = jury.child("subtasks.txt");
    let mut problem = blank(name, loader);
    read_programs(&jury, &mut problem, loader)?;
    let tests = ["tests", "testcases", "data"].map(|name| folder.join(name));
    let tests = tests.iter().find(|tests| tests.is_folder()).unwrap_or(&tests[0]);
    read_tests(tests, &description::json(&file)?, &file, &mut problem, loader)?;
    add_solutions(folder, &folder.join("solutions").files()?, &mut problem)?;
    let mut files = folder.files()?;
    // What contestants were given took no part in the judging.
    files.retain(|it| it.shown() != file.shown() && !it.lies_in(&folder.join("attachments")));
    unused::note(folder, files, &problem, loader);
    Ok(problem)
}

/// A whole contest: a line of `file` for each task, whose tests are in `testcases/q1 - name/`.
pub(crate) fn read_contest(file: &Place, loader: &mut Loader) -> Result<Vec<Member>> {
    let root = file.parent();
    let mut folders: Vec<_> = root.folders().iter().flat_map(Place::folders).collect();
    folders.extend(root.folders());
    let mut others = root.files()?;
    others.retain(|other| other.shown() != file.shown());
    let mut members = Vec::new();
    for (index, line) in file.text()?.lines().enumerate().filter(|it| !it.1.trim().is_empty()) {
        let fault = |cause: String| file.error(cause).at_line(index + 1);
        let (id, parameters) = line.split_once(':').unwrap_or((line, ""));
        let id = id.trim();
        let parameters = serde_json::from_str(parameters)
            .map_err(|_| fault("this is not a line such as `q1: [[100, \".*\"]]`".into()))?;
        let has_inputs = |folder: &&Place| folder.names().iter().any(|name| name.ends_with(".in"));
        let tests = folders.iter().filter(|it| after_id(&it.name(), id).is_some()).find(has_inputs);
        let Some(tests) = tests else {
            let problem = Err(fault(format!("no folder of tests is named after {id}")));
            members.push(Member { name: id.to_owned(), problem });
            continue;
        };
        let title = after_id(&tests.name(), id).filter(|title| !title.is_empty());
        let name = title.unwrap_or_else(|| id.to_owned());
        let is_solution = |it: &mut Place| {
            sources::is_code(it) && !unused::is_jurys(it) && after_id(&it.stem(), id).is_some()
        };
        let solutions: Vec<_> = others.extract_if(.., is_solution).collect();
        let mut problem = blank(&name, loader);
        // One booklet has all the statements.
        handout::add_statements(&root, &mut problem);
        let problem = read_tests(tests, &parameters, file, &mut problem, loader)
            .and_then(|()| add_solutions(&root, &solutions, &mut problem))
            .map(|()| problem);
        members.push(Member { name, problem });
    }
    if members.is_empty() {
        return Err(file
            .error("it lists no task")
            .remedy(r#"add lines such as q1: [[100, ".*"]]"#));
    }
    unused::note_shared(&root, others, loader);
    Ok(members)
}

/// `monsters`, for `q1 - monsters` or `q1_monsters`.
fn after_id(name: &str, id: &str) -> Option<String> {
    let rest = name.strip_prefix(id).filter(|rest| !rest.starts_with(char::is_alphanumeric))?;
    Some(rest.trim_start_matches([' ', '-', '_', '.']).to_owned())
}

fn blank(name: &str, loader: &mut Loader) -> Problem {
    note_default_limits(name, loader);
    Problem { checking: cms::white_diff(), verbatim: true, ..Problem::new(name, DEFAULT_LIMITS) }
}

fn read_programs(jury: &Place, problem: &mut Problem, loader: &mut Loader) -> Result<()> {
    let is_graders = |file: &Place| {
        sources::is_code(file) && ["grader", "stub"].contains(&&*file.stem())
            || sources::is_header(file) && file.name() != "testlib.h"
    };
    let graders = jury.children_that(is_graders)?;
    let mut opens_fifos = false;
    for file in graders.iter().filter(|_| graders.iter().any(sources::is_code)) {
        problem.grader.files.extend(sources::files(file)?);
        let text = file.text()?;
        opens_fifos |= text.contains("open(argv[") || text.contains("open(sys.argv[");
    }
    if let Some(source) = sources::named(&jury.join("manager"))? {
        let processes = processes(&source).unwrap_or_else(|| {
            loader.note(format!(
                "{}: the manager is taken to talk to 1 process; a manifest's `interactor` can say otherwise",
                problem.name
            ));
            1
        });
        let channel =
            if opens_fifos { cms::fifo_channel(&problem.grader.files)? } else { Channel::Stdio };
        let task = manager(sources::tool(&source)?, processes, channel);
        problem.task = task.map_err(|cause| source.error(cause))?;
    } else if let Some(source) = sources::named(&jury.join("checker"))? {
        problem.checking = Checking::by_checker(Tool::new(sources::tool(&source)?, Protocol::Cms));
    }
    Ok(())
}

/// Nothing but the manager's source says how many copies of the solution run.
fn processes(manager: &Place) -> Option<usize> {
    let call = Regex::new(r#"registerManager\(\s*"[^"]*"\s*,\s*(\d+)"#).ok()?;
    call.captures(&manager.text().ok()?)?[1].parse().ok()
}

/// `parameters` are those of the score type GroupMin, from `file`.
fn read_tests(
    folder: &Place,
    parameters: &Value,
    file: &Place,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<()> {
    let files = folder.children_that(|file| ["in", "out"].contains(&&*file.extension()))?;
    // CMS counts tests off in this order.
    let mut names: BTreeSet<_> = files.iter().map(Place::stem).collect();
    for name in &names {
        let [input, answer] = ["in", "out"].map(|end| folder.child(&format!("{name}.{end}")));
        let data = loader.test_data(&input, &answer, !problem.needs_answers())?;
        problem.tests.push(Test::new(name, data));
    }
    if names.is_empty() {
        return Err(never_generated(folder, "there are no tests"));
    }
    cms::score_as_stated("GroupMin", parameters, problem).map_err(|cause| file.error(cause))?;
    put_in_running_order(problem);
    // Statements number the subtasks from 1, and the samples 0.
    if problem.subtasks.first().is_some_and(|first| first.points == 0.0) {
        for (number, subtask) in problem.subtasks.iter_mut().enumerate() {
            subtask.name = number.to_string();
        }
        handout::mark_subtask_zero(problem);
    }
    for test in &problem.tests {
        names.remove(&test.name);
    }
    if !names.is_empty() {
        let inputs = Vec::from_iter(names).join(", ");
        loader.note(format!("{}: left out, as they are in no subtask: {inputs}", problem.name));
    }
    Ok(())
}

fn add_solutions(root: &Place, files: &[Place], problem: &mut Problem) -> Result<()> {
    for file in files.iter().filter(|file| sources::is_code(file)) {
        let is_right = RIGHT.contains(&&*file.parent().name()) || file.stem() == "model";
        problem.solutions.push(Solution {
            name: file.below(root),
            source: sources::program(file)?,
            model: false,
            expectations: is_right.then(verdicts::accepted).into_iter().collect(),
        });
    }
    Ok(())
}
