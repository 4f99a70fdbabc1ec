//! Polygon's packages: `problem.xml`, and the files that it names.

mod element;
mod testset;

use element::Element;

use super::place::Place;
use super::verdicts::{self, CRASH, FAILING, RIGHT, SLOW, WRONG};
use super::{Loader, description, lacks, parse_size, parse_time, sources};
use crate::error::Result;
use crate::problem::{
    Checking, Claim, CompareMode, Comparison, Limits, NamedFiles, Problem, Protocol, Solution,
    Source, Task, Tolerance, Tool, Verdict,
};

pub(super) fn read(folder: &Place, name: &str, loader: &mut Loader) -> Result<Problem> {
    let file = folder.child("problem.xml");
    let text = file.text()?;
    let document = description::xml(&file, &text)?;
    let root = Element { node: document.root_element(), file: &file };
    let judging = root.require("judging")?;
    if !["", "1"].contains(&judging.attribute("run-count")) {
        return Err(lacks(&file, "multi-pass problems (run-count)"));
    }
    let main_set = judging.all("testset").into_iter().find(|set| set.attribute("name") == "tests");
    let testset = main_set.map_or_else(|| judging.require("testset"), Ok)?;
    let (time, memory) = (testset.require("time-limit")?, testset.require("memory-limit")?);
    let limits = Limits::new(
        parse_time(&format!("{} ms", time.text())).map_err(|cause| time.error(cause))?,
        parse_size(&format!("{} bytes", memory.text())).map_err(|cause| memory.error(cause))?,
    );
    let short_name = Some(root.attribute("short-name")).filter(|name| !name.is_empty());
    let mut problem = Problem::new(short_name.unwrap_or(name), limits);
    let titles = root.all("names/name");
    let title =
        titles.iter().find(|title| title.attribute("language") == "english").or(titles.first());
    problem.title = title.map_or("", |title| title.attribute("value")).to_owned();
    let stream = |key, usual| match judging.attribute(key) {
        name if name == usual => Ok(None),
        name => super::stream_file(&file, name),
    };
    problem.task = Task::Batch(NamedFiles {
        input: stream("input-file", "stdin")?,
        output: stream("output-file", "stdout")?,
    });
    read_judging(root, &mut problem)?;
    testset::read(testset, &mut problem, loader)?;
    let has_groups =
        !testset.all("tests/test").iter().all(|test| test.attribute("group").is_empty());
    for validator in
        [root.all("assets/validators/validator"), root.all("assets/validator")].concat()
    {
        // Grading does not need it, so what is wrong with it must not stop that.
        match tool(root, validator) {
            Ok(mut tool) => {
                tool.args = ["--testset", testset.attribute("name")].map(String::from).to_vec();
                tool.args
                    .extend(["--group", ""].map(String::from).into_iter().filter(|_| !has_groups));
                problem.validators.push(tool);
            }
            Err(error) => {
                loader.note(format!("{}: the validator is left out: {error}", problem.name))
            }
        }
    }
    for solution in root.all("assets/solutions/solution") {
        read_solution(solution, &mut problem, loader)?;
    }
    Ok(problem)
}

fn read_judging(root: Element, problem: &mut Problem) -> Result<()> {
    if let Some(checker) = root.first("assets/checker") {
        let name = checker.attribute("name");
        let has_source = checker
            .first("source")
            .is_some_and(|source| source.place(source.attribute("path")).exists());
        problem.checking = match standard_checker(name) {
            // Only a checker can object to an interactor's notes being empty.
            _ if has_source && root.first("assets/interactor").is_some() => {
                Checking::Checker(tool(root, checker)?)
            }
            // Its source lets more pass at the end of the output than `exact` does.
            Some(comparison) if comparison.mode != CompareMode::Exact || !has_source => {
                Checking::Compare(comparison)
            }
            None if name.starts_with("std::") && !has_source => {
                return Err(lacks(
                    root.file,
                    &format!("the checker {name}, whose source is not in the package"),
                ));
            }
            _ => Checking::Checker(tool(root, checker)?),
        };
    }
    if let Some(interactor) = root.first("assets/interactor") {
        if interactor.all("runs/run").len() > 1 {
            return Err(lacks(root.file, "multi-pass problems"));
        }
        problem.task = Task::Interactive(tool(root, interactor)?);
    }
    for resource in root.all("files/resources/file") {
        if resource.all("assets/asset").iter().any(|asset| asset.attribute("name") == "solution") {
            problem
                .grader
                .files
                .extend(sources::files(&resource.place(resource.attribute("path")))?);
            problem.grader.module = Some("solution".into());
        }
    }
    Ok(())
}

/// The comparison that accepts what one of testlib's own checkers does.
fn standard_checker(name: &str) -> Option<Comparison> {
    let tokens = Comparison::default();
    // Testlib allows this much more for rounding.
    let within = |absolute: f64, relative| Comparison {
        tolerance: Some(Tolerance { absolute: absolute + 1e-15, relative }),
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

fn tool(root: Element, asset: Element) -> Result<Tool> {
    let mut source = source(asset, sources::tool)?;
    sources::add_headers(&mut source, &root.place("files"))?;
    Ok(Tool::new(source, Protocol::Testlib))
}

fn source(asset: Element, read: fn(&Place) -> Result<Source>) -> Result<Source> {
    let element = asset.require("source")?;
    let mut source = read(&element.place(element.attribute("path")))?;
    match element.attribute("type") {
        "python.2" | "python.pypy2" => source.language = Some("python2".into()),
        kind if kind.starts_with("python.pypy3") => source.language = Some("pypy".into()),
        _ => {}
    }
    Ok(source)
}

fn read_solution(element: Element, problem: &mut Problem, loader: &mut Loader) -> Result<()> {
    let tag = element.attribute("tag");
    let claim = match tag {
        "main" | "accepted" => Claim::Verdict(RIGHT.to_vec()),
        "wrong-answer" | "presentation-error" => {
            Claim::Required([WRONG, &[Verdict::Partial]].concat())
        }
        "time-limit-exceeded" => Claim::Required(SLOW.to_vec()),
        "memory-limit-exceeded" | "runtime-error" => Claim::Required(CRASH.to_vec()),
        "time-limit-exceeded-or-memory-limit-exceeded" => Claim::Required([SLOW, CRASH].concat()),
        "time-limit-exceeded-or-accepted" => Claim::Permitted([RIGHT, SLOW].concat()),
        "rejected" => Claim::Verdict(FAILING.to_vec()),
        // Not to be run, or meant to make the checker fail.
        _ => return Ok(()),
    };
    match source(element, sources::program) {
        Ok(source) => problem.solutions.push(Solution {
            name: element.require("source")?.attribute("path").replace('\\', "/"),
            source,
            model: tag == "main" && problem.model().is_none(),
            expectations: vec![verdicts::of_problem(claim)],
        }),
        Err(error) => loader.note(format!("{}: a solution is left out: {error}", problem.name)),
    }
    Ok(())
}
