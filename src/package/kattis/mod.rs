//! The Kattis problem package format: legacy, the 2023-07 drafts and 2025-09.

mod data;
mod legacy;
mod metadata;
mod package;
mod programs;
mod submissions;
mod subtask_draft;
mod subtasks;

use std::time::Duration;

use package::Package;

use super::place::Place;
use super::{Loader, description, lacks, parse_time};
use crate::error::Result;
use crate::problem::{Limits, MIB, Problem};

/// What the specification gives as typical of judges.
const DEFAULT_MEMORY: u64 = 2048 * MIB;

pub(super) fn read(folder: &Place, name: &str, loader: &mut Loader) -> Result<Problem> {
    let file = folder.child("problem.yaml");
    let package = Package { folder, name, metadata: description::yaml(&file)? };
    let metadata = &package.metadata;
    if let Some(feature) = metadata.lacking_feature() {
        return Err(lacks(&file, &feature));
    }
    if folder.join("static_validator").exists() {
        return Err(lacks(&folder.join("static_validator"), "static validators"));
    }
    if let Some(languages) = metadata.languages() {
        loader.note(format!(
            "{name}: the package admits only {languages}; gavel does not enforce that"
        ));
    }
    let limits = metadata.limits.clone().unwrap_or_default();
    let time = match limits.time_limit {
        Some(time) => Some(time.0),
        None if metadata.is("submit-answer") => Some(Limits::FOR_MAKING_OUTPUTS.time),
        None => stated_time(folder)?,
    };
    let memory = limits.memory.map_or(DEFAULT_MEMORY, |memory| memory.0);
    let mut problem =
        Problem::new(name, Limits::new(time.unwrap_or(Duration::from_secs(1)), memory));
    problem.limits.output_bytes = limits.output.map(|output| output.0);
    problem.title = metadata.title();
    problem.minimised = metadata.is_minimised();
    programs::read_judging(&package, &mut problem)?;
    let validators = programs::input_validators(&package, loader)?;
    let mut data = data::read(&package, !problem.needs_answers(), loader)?;
    if problem.task.is_output_only() && data.remove_samples() {
        loader.note(format!(
            "{name}: the samples' answers are public, so no outputs are asked for them"
        ));
    }
    programs::read_group_grader(&package, &data, &mut problem, loader)?;
    let names = subtasks::build(&package, &data, &validators, &mut problem, loader)?;
    programs::add_languages(&mut problem);
    let timed = submissions::read(&package, &data, &names, &mut problem, loader)?;
    if time.is_none() {
        problem.time_rule = Some(metadata.time_rule(timed).map_err(|cause| file.error(cause))?);
    }
    Ok(problem)
}

/// The time limit in one of the files that DOMjudge and others add.
fn stated_time(folder: &Place) -> Result<Option<Duration>> {
    let (plain, ini) = (folder.join(".timelimit"), folder.child("domjudge-problem.ini"));
    if plain.exists() {
        return parse_time(plain.text()?.trim()).map(Some).map_err(|cause| plain.error(cause));
    }
    let text = if ini.exists() { ini.text()? } else { String::new() };
    let value = text
        .lines()
        .filter_map(|line| line.split_once('='))
        .find(|(key, _)| key.trim() == "timelimit");
    let time = value.map(|(_, value)| parse_time(value.trim().trim_matches(['"', '\''])));
    time.transpose().map_err(|cause| ini.error(cause))
}
