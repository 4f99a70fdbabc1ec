//! What lies in `prog/`, and what is expected of the solutions there.

use super::config::GroupResult;
use super::package::{Groups, Package, find, is_c, with_macro};
use crate::base::error::Result;
use crate::base::shapes::Either;
use crate::package::common::place::Place;
use crate::package::common::reading::{Loader, lacks};
use crate::package::common::verdicts::{self, CRASH, SLOW, WRONG};
use crate::package::common::{cms, sources};
use crate::problem::{
    Channel, Checking, Claim, Communication, Expectation, Problem, Protocol, Scope, Solution, Task,
    Tool, Verdict,
};

pub(super) fn read(package: &Package, problem: &mut Problem, loader: &mut Loader) -> Result<()> {
    let tool = |file: &Place| Ok(Tool::new(sources::tool(file)?, Protocol::Sio2));
    problem.checking = cms::white_diff();
    if let Some(interactor) = find(package, "soc")? {
        if !is_c(&interactor) {
            return Err(lacks(&interactor, "SIO2 interactors in other languages than C and C++"));
        }
        let processes = package.config.num_processes.unwrap_or(1);
        let manager = tool(&interactor)?;
        problem.task = Task::Communication(Communication {
            manager,
            processes,
            channel: Channel::Stdio,
            is_checked: false,
        });
        problem.task.validate().map_err(|cause| package.config_file.error(cause))?;
    } else if let Some(checker) = find(package, "chk")? {
        problem.checking = Checking::by_checker(tool(&checker)?);
    }
    if let Some(validator) = find(package, "inwer")? {
        problem.validators.push(Tool::new(with_macro(&validator, "_INWER")?, Protocol::Sio2));
    }
    read_library(package, problem, loader)?;
    let model = find(package, "")?.map(|file| file.name());
    for file in package.folder.join("prog").children_that(|file| is_solution(file, &package.id))? {
        let model = model == Some(file.name());
        problem.solutions.push(Solution {
            name: file.below(&package.folder),
            source: sources::tool(&file)?,
            model,
            expectations: model.then(verdicts::accepted).into_iter().collect(),
        });
    }
    Ok(())
}

/// `abc.cpp`, `abc2.py`, the slow `abcs1.cpp`, the wrong `abcb1_greedy.cpp`.
fn is_solution(file: &Place, id: &str) -> bool {
    let stem = file.stem();
    let Some(rest) = stem.strip_prefix(id) else { return false };
    let mark = rest.split('_').next().unwrap_or(rest).trim_matches(|c: char| c.is_ascii_digit());
    ["", "s", "b"].contains(&mark) && sources::is_code(file) && file.extension() != "sh"
}

/// The files that are built with each submission, or lie beside it.
fn read_library(package: &Package, problem: &mut Problem, loader: &mut Loader) -> Result<()> {
    let Package { folder, config, id, .. } = package;
    let place = |name: &String| folder.join("prog").join(name);
    let mut files: Vec<_> = config.extra_compilation_files.iter().map(place).collect();
    // A source is compiled only if the arguments name it too.
    files.retain(|file| !sources::is_code(file) || file.extension() == "py");
    files.extend(config.extra_execution_files.values().flat_map(|names| &names.0).map(place));
    for arg in config.extra_compilation_args.values().flat_map(|args| &args.0) {
        if arg.starts_with('-') {
            loader.note(format!("{id}: the compiler is not given `{arg}` of config.yml"));
        } else {
            files.push(place(arg));
        }
    }
    for file in files {
        if problem.grader.files.iter().all(|known| known.name != file.name()) {
            problem.grader.files.extend(sources::files(&file)?);
            problem.grader.library = true;
        }
    }
    Ok(())
}

pub(super) fn read_expectations(
    package: &Package,
    groups: &Groups,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<()> {
    let score = |points: f64| Claim::Score { least: points, most: points };
    for (name, recorded) in package.config.sinol_expected_scores.iter().flatten() {
        let mut expectations = Vec::new();
        expectations.extend(recorded.points.map(|points| verdicts::of_problem(score(points.0))));
        for (group, result) in &recorded.expected {
            let (status, points) = match result {
                Either::Plain(status) => (status, None),
                Either::Table(GroupResult { status, points }) => (status, *points),
            };
            let claim = claim(status).ok_or_else(|| {
                package.config_file.error(format!("`{status}` is not one of OK, WA, TL, ML and RE"))
            })?;
            let subtask = problem.subtasks.iter().position(|it| it.name == group.to_string());
            // A status speaks of the groups that this one depends on too.
            let tests = subtask.map(|it| &problem.subtasks[it].tests).or(groups.get(group));
            if let Some(tests) = tests {
                expectations.push(Expectation { scope: Scope::Tests(tests.clone()), claim });
            }
            if let Some((subtask, points)) = subtask.zip(points) {
                expectations
                    .push(Expectation { scope: Scope::Subtask(subtask), claim: score(points.0) });
            }
        }
        match problem.solutions.iter_mut().find(|it| it.name == format!("prog/{name}")) {
            Some(solution) => solution.expectations = expectations,
            None => loader.note(format!(
                "{}: config.yml expects scores of {name}, which is no solution in prog/",
                package.id
            )),
        }
    }
    Ok(())
}

/// What a group's status says of its tests.
fn claim(status: &str) -> Option<Claim> {
    Some(match status {
        "OK" => Claim::Permitted(vec![Verdict::Accepted, Verdict::Partial]),
        "WA" => Claim::Required(WRONG.to_vec()),
        "TL" => Claim::Required(SLOW.to_vec()),
        "ML" | "RE" => Claim::Required(CRASH.to_vec()),
        _ => return None,
    })
}
