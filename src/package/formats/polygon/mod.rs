//! Polygon's packages: `problem.xml`, and the files that it names.

mod element;
mod programs;
mod recipes;
mod testset;

use element::Element;

use crate::base::error::Result;
use crate::package::common::place::Place;
use crate::package::common::{description, handout, language_tags};
use crate::package::{Loader, parse_size, parse_time};
use crate::problem::{Limits, Problem, Task};

pub(crate) fn read(folder: &Place, name: &str, loader: &mut Loader) -> Result<Problem> {
    let file = folder.child("problem.xml");
    let text = file.text()?;
    let document = description::xml(&file, &text)?;
    let root = Element { node: document.root_element(), file: &file };
    let judging = root.require("judging")?;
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
    problem.verbatim = true;
    programs::read_judging(root, &mut problem, loader)?;
    let solutions = programs::read_solutions(root, &mut problem, loader);
    testset::read(root, testset, &mut problem, loader)?;
    programs::read_group_tags(&solutions, &mut problem);
    programs::read_validators(root, testset, &mut problem, loader);
    note_unused(root, testset, &problem, loader);
    read_handout(root, &mut problem);
    Ok(problem)
}

/// Tutorials have elements of their own. A statement in TeX is passed over.
fn read_handout(root: Element, problem: &mut Problem) {
    for statement in root.all("statements/statement") {
        let language = language_tags::tag(statement.attribute("language"));
        problem.handout.statements.extend(handout::statement(&statement.named_place(), language));
    }
    for material in root.all("materials/material") {
        if material.attribute("publish") == "with-statement" {
            let file = material.named_place();
            handout::add_attachment(&file, file.name(), problem);
        }
    }
}

/// Names what would change a score on some judge that takes Polygon's packages.
fn note_unused(root: Element, testset: Element, problem: &Problem, loader: &mut Loader) {
    let mut unused = Vec::new();
    for other in root.all("judging/testset").iter().filter(|other| other.node != testset.node) {
        unused.push(format!("the testset `{}`", other.attribute("name")));
    }
    for scorer in root.all("assets/scorer") {
        unused.push(format!(
            "the scorer {}",
            scorer.first("source").map_or("", |it| it.attribute("path"))
        ));
    }
    for path in
        ["valuer.cfg", "files/valuer.cfg"].into_iter().filter(|path| root.place(path).exists())
    {
        unused.push(format!("ejudge's {path}"));
    }
    let is_tagged = root.all("tags/tag").iter().any(|tag| tag.attribute("value") == "run-twice");
    if is_tagged && !matches!(problem.task, Task::MultiPass(_)) {
        unused.push("the tag `run-twice`, without run-count=\"2\" in <judging>,".into());
    }
    for what in unused {
        loader.note(format!("{}: {what} is not used", problem.name));
    }
}
