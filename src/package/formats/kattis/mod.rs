//! The Kattis problem package format: legacy, the 2023-07 drafts and 2025-09.

mod data;
mod domjudge;
mod generators;
mod labels;
mod leftovers;
mod legacy;
mod metadata;
mod package;
mod programs;
mod samples;
mod settings;
mod submissions;
mod subtask_draft;
mod subtasks;
mod tree;

use std::time::Duration;

use domjudge::Ini;
use package::Package;

use crate::base::error::Result;
use crate::package::common::description;
use crate::package::common::place::Place;
use crate::package::{Loader, lacks};
use crate::problem::{Limits, MIB, Problem};

/// What the specification gives as typical of judges.
const DEFAULT_MEMORY: u64 = 2048 * MIB;

pub(crate) fn read(folder: &Place, name: &str, loader: &mut Loader) -> Result<Problem> {
    let file = folder.child("problem.yaml");
    let ini = Ini::read(folder)?;
    let mut package = Package { folder, name, metadata: description::yaml(&file)? };
    ini.complete(&mut package.metadata);
    let metadata = &package.metadata;
    if let Some(feature) = metadata.lacking_feature() {
        return Err(lacks(&file, &feature));
    }
    if folder.join("static_validator").exists() {
        return Err(lacks(&folder.join("static_validator"), "static validators"));
    }
    let limits = metadata.limits.clone().unwrap_or_default();
    let time = match limits.time_limit {
        None if metadata.is("submit-answer") => Some(Limits::FOR_MAKING_OUTPUTS.time),
        _ => stated_time(&package, &ini, loader)?,
    };
    let memory = limits.memory.map_or(DEFAULT_MEMORY, |memory| memory.0);
    let mut problem =
        Problem::new(name, Limits::new(time.unwrap_or(Duration::from_secs(1)), memory));
    problem.limits.output_bytes = limits.output.map(|output| output.0);
    problem.title = metadata.title();
    problem.verbatim = true;
    problem.score_rules.minimised = metadata.is_minimised();
    programs::read_judging(&package, &mut problem)?;
    ini.require_programs(&problem)?;
    let validators = programs::input_validators(&package, loader)?;
    let mut data = data::read(&package, &mut problem, loader)?;
    if problem.task.is_output_only() && data.remove_samples() {
        loader.note(format!(
            "{name}: the samples' answers are public, so no outputs are asked for them"
        ));
    }
    programs::read_group_grader(&package, &data, &mut problem, loader)?;
    let names = subtasks::build(&package, &data, &validators, &mut problem, loader)?;
    programs::add_languages(&mut problem);
    let timed = submissions::read(&package, &data, &names, &mut problem, loader)?;
    generators::add_solutions(&package, &mut problem, loader)?;
    leftovers::note(&package, &data, &problem, loader)?;
    samples::mark(folder, &mut problem);
    if time.is_none() {
        problem.time_rule = Some(metadata.time_rule(timed).map_err(|cause| file.error(cause))?);
    }
    Ok(problem)
}

/// The first time limit that the package states. Any other that differs is named.
fn stated_time(package: &Package, ini: &Ini, loader: &mut Loader) -> Result<Option<Duration>> {
    let own = package.metadata.limits.as_ref().and_then(|limits| limits.time_limit);
    let mut limits = Vec::from_iter(own.map(|time| ("problem.yaml".to_owned(), time.0)));
    match ini.time_limits() {
        Err(_) if own.is_some() => {}
        others => limits.extend(others?),
    }
    let Some((taken_from, time)) = limits.first() else { return Ok(None) };
    for (file, other) in limits.iter().filter(|(_, other)| other != time) {
        loader.note(format!(
            "{}: the time limit is that of {taken_from}; for the {} s of {file}, use --time-limit",
            package.name,
            other.as_secs_f64()
        ));
    }
    Ok(Some(*time))
}
