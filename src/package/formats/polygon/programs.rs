//! A package's checker, interactor, validators, generators and solutions.

use super::element::Element;
use crate::base::error::{Error, Result};
use crate::package::common::place::Place;
use crate::package::common::verdicts::{self, CRASH, FAILING, RIGHT, SLOW, WRONG};
use crate::package::common::{recipes, sources};
use crate::package::{Loader, lacks, stream_file};
use crate::problem::{
    Checking, Claim, CompareMode, Comparison, Dialect, Expectation, MultiPass, NamedFiles, Problem,
    Protocol, Scope, Solution, Source, Task, Tolerance, Tool, Verdict,
};

/// The kind of task, the checker and the grader.
pub(super) fn read_judging(
    root: Element,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<()> {
    problem.task = task(root)?;
    if matches!(problem.task, Task::MultiPass(MultiPass { interactor: None, .. })) {
        let reading = "the output of one run is taken as the input of the next, as no interactor says otherwise";
        loader.note(format!("{}: {reading}", problem.name));
    }
    if let Some(checker) = root.first("assets/checker") {
        let name = checker.attribute("name");
        let has_source =
            checker.first("source").is_some_and(|source| source.named_place().exists());
        problem.checking = match standard_checker(name) {
            // Only a checker can object to an interactor's notes being empty.
            _ if has_source && root.first("assets/interactor").is_some() => {
                Checking::by_checker(tool(root, checker)?)
            }
            // What fcmp makes of a lone carriage return depends on the version of testlib.
            Some(comparison) if comparison.mode != CompareMode::Exact || !has_source => {
                Checking::Compare(comparison)
            }
            None if name.starts_with("std::") && !has_source => {
                return Err(lacks(
                    root.file,
                    &format!("the checker {name}, whose source is not in the package"),
                ));
            }
            _ => Checking::by_checker(tool(root, checker)?),
        };
    }
    for resource in root.all("files/resources/file") {
        if resource.all("assets/asset").iter().any(|asset| asset.attribute("name") == "solution") {
            problem.grader.files.extend(sources::files(&resource.named_place())?);
            problem.grader.module = Some("solution".into());
        }
    }
    Ok(())
}

fn task(root: Element) -> Result<Task> {
    let judging = root.require("judging")?;
    let element = root.first("assets/interactor");
    let interactor = element.map(|element| tool(root, element)).transpose()?;
    let runs: Vec<_> =
        root.all("assets/interactor/runs/run").into_iter().map(Element::text).collect();
    let passes = match judging.attribute("run-count") {
        "" => runs.len().max(1),
        count => count.parse().map_err(|_| judging.error("run-count is not a number"))?,
    };
    let stream = |key, usual| match judging.attribute(key) {
        name if name == usual => Ok(None),
        name => stream_file(root.file, name),
    };
    let files = NamedFiles::new(stream("input-file", "stdin")?, stream("output-file", "stdout")?);
    if passes == 1 {
        return Ok(interactor.map_or(Task::Batch(files), Task::Interactive));
    }
    let interacts_once = interactor.is_some() && matches!(runs[..], [] | ["1"]);
    if interactor.is_some() && !interacts_once && runs.len() != passes {
        return Err(lacks(
            root.file,
            "an interactor that takes part in other runs than the first or all",
        ));
    }
    if files != NamedFiles::default() && (interactor.is_none() || interacts_once) {
        return Err(lacks(
            root.file,
            "named input and output files in a problem with several runs",
        ));
    }
    let task = Task::MultiPass(MultiPass { passes, interactor, interacts_once });
    task.validate().map_err(|cause| judging.error(cause))?;
    Ok(task)
}

/// The comparison that accepts what one of testlib's own checkers does.
fn standard_checker(name: &str) -> Option<Comparison> {
    let tokens = Comparison { dialect: Dialect::Testlib, ..Comparison::default() };
    let within = |absolute: f64, relative| Comparison {
        tolerance: Some(Tolerance { absolute, relative }),
        ..tokens
    };
    Some(match name.strip_prefix("std::")?.trim_end_matches(".cpp") {
        "wcmp" | "ncmp" | "icmp" | "hcmp" | "caseicmp" | "casencmp" | "casewcmp" => tokens,
        "yesno" | "nyesno" => Comparison { ignore_case: true, ..tokens },
        "lcmp" => Comparison { mode: CompareMode::Lines, ..tokens },
        "fcmp" => Comparison { mode: CompareMode::Exact, ..tokens },
        "rcmp4" => within(1e-4, 1e-4),
        "rcmp6" | "dcmp" => within(1e-6, 1e-6),
        "rcmp9" => within(1e-9, 1e-9),
        "rcmp" | "acmp" => within(1.5e-6, 0.0),
        "rncmp" => within(1.5e-5, 0.0),
        _ => return None,
    })
}

/// Grading does not need validators, so what is wrong with one must not stop that.
pub(super) fn read_validators(
    root: Element,
    testset: Element,
    problem: &mut Problem,
    loader: &mut Loader,
) {
    let mut args = vec!["--testset", testset.attribute("name")];
    if testset.all("tests/test").iter().all(|test| test.attribute("group").is_empty()) {
        args.extend(["--group", ""]);
    }
    for validator in
        [root.all("assets/validators/validator"), root.all("assets/validator")].concat()
    {
        match tool(root, validator) {
            Ok(tool) => {
                let args = args.iter().copied().map(String::from).collect();
                problem.validators.push(Tool { args, ..tool });
            }
            Err(error) => {
                loader.note(format!("{}: the validator is left out: {error}", problem.name))
            }
        }
    }
}

/// The executable that commands call `name`: the stem of its source.
pub(super) fn generator(root: Element, name: &str) -> Result<Source> {
    let is_named = |executable: &Element| {
        let source = executable.first("source").map(Element::named_place);
        source.is_some_and(|source| source.stem() == name || source.name() == name)
    };
    let executable = root.all("files/executables/executable").into_iter().find(is_named);
    let missing = || {
        let error = Error::new(format!("no source under <executables> is named `{name}`"));
        error.remedy("download the package from Polygon again, or get the full one")
    };
    with_resources(root, executable.ok_or_else(missing)?)
}

fn tool(root: Element, asset: Element) -> Result<Tool> {
    Ok(Tool::new(with_resources(root, asset)?, Protocol::Testlib))
}

/// The program of `asset`, with the headers and modules that it may need.
fn with_resources(root: Element, asset: Element) -> Result<Source> {
    let mut source = source(asset, recipes::loose_program)?;
    sources::add_headers(&mut source, &root.place("files"))?;
    Ok(source)
}

fn source(asset: Element, read: fn(&Place) -> Result<Source>) -> Result<Source> {
    let element = asset.require("source")?;
    let mut source = read(&element.named_place())?;
    match element.attribute("type") {
        "python.2" | "python.pypy2" => source.language = Some("python2".into()),
        "python.3" => source.language = None,
        kind if kind.starts_with("python.pypy3") => source.language = Some("pypy".into()),
        _ => {}
    }
    Ok(source)
}

/// Gives `problem` its solutions, and returns the element of each.
pub(super) fn read_solutions<'a>(
    root: Element<'a>,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Vec<Element<'a>> {
    let mut elements = Vec::new();
    for element in root.all("assets/solutions/solution") {
        let tag = element.attribute("tag");
        let name = element
            .first("source")
            .map_or("", |source| source.attribute("path"))
            .replace('\\', "/");
        let Some(claim) = claim(tag) else {
            loader.note(format!(
                "{}: the solution {name} is left out: its tag is `{tag}`",
                problem.name
            ));
            continue;
        };
        match source(element, sources::program) {
            Ok(source) => {
                let model = tag == "main" && problem.model().is_none();
                let expectations = vec![verdicts::of_problem(claim)];
                problem.solutions.push(Solution { name, source, model, expectations });
                elements.push(element);
            }
            Err(error) => loader.note(format!("{}: a solution is left out: {error}", problem.name)),
        }
    }
    elements
}

/// Adds what the solutions' `elements` say of single groups, now that those are subtasks.
pub(super) fn read_group_tags(elements: &[Element], problem: &mut Problem) {
    for (element, solution) in elements.iter().zip(&mut problem.solutions) {
        for extra in element.all("extra-tags/extra-tag") {
            let group = problem
                .subtasks
                .iter()
                .position(|subtask| subtask.name == extra.attribute("group"));
            if let Some((group, claim)) = group.zip(claim(extra.attribute("tag"))) {
                solution.expectations.push(Expectation { scope: Scope::Subtask(group), claim });
            }
        }
    }
}

/// There is none for a solution that is not to be run, or is meant to make the checker fail.
fn claim(tag: &str) -> Option<Claim> {
    Some(match tag {
        "main" | "accepted" => Claim::Verdict(RIGHT.to_vec()),
        "wrong-answer" | "presentation-error" => {
            Claim::Required([WRONG, &[Verdict::Partial]].concat())
        }
        "time-limit-exceeded" => Claim::Required(SLOW.to_vec()),
        "memory-limit-exceeded" | "runtime-error" => Claim::Required(CRASH.to_vec()),
        "time-limit-exceeded-or-memory-limit-exceeded" => Claim::Required([SLOW, CRASH].concat()),
        "time-limit-exceeded-or-accepted" => Claim::Permitted([RIGHT, SLOW].concat()),
        "rejected" => Claim::Verdict(FAILING.to_vec()),
        _ => return None,
    })
}
