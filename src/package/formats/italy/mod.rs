//! The format that CMS calls italy_yaml, and that task-maker builds: `task.yaml`, and the tests in
//! `input/` and `output/` or their recipes in `gen/`.

mod config;
mod listing;
mod programs;
mod samples;
mod solutions;
mod testcases;

use std::collections::HashSet;

use config::Config;
use listing::Listing;
use serde::Deserialize;

use crate::base::error::Result;
use crate::base::text::count;
use crate::package::common::place::Place;
use crate::package::common::units::{Scalar, check_points};
use crate::package::common::{cms, description};
use crate::package::{Loader, put_in_running_order, summed};
use crate::problem::{Limits, Problem, Scoring, Size, Subtask};

pub(crate) const CONTEST: &str = "contest.yaml";

#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Contest {
    #[serde(alias = "descrizione")]
    description: Option<Scalar>,
    #[serde(alias = "problemi")]
    tasks: Vec<Scalar>,
}

/// Empty if `folder` has no `contest.yaml`.
pub(crate) fn contest(folder: &Place) -> Result<Contest> {
    description::yaml(&folder.child(CONTEST))
}

impl Contest {
    pub(crate) fn title(self) -> Option<String> {
        self.description.map(|title| title.0)
    }

    pub(crate) fn tasks(&self, folder: &Place) -> Vec<Place> {
        self.tasks.iter().map(|task| folder.join(&task.0)).collect()
    }
}

pub(crate) fn read(folder: &Place, name: &str, loader: &mut Loader) -> Result<Problem> {
    let (file, config) = Config::read(folder)?;
    let name = config.name.as_ref().map_or(name, |name| &name.0);
    let mut problem = Problem::new(name, config.limits());
    problem.title = config.title.clone().unwrap_or_default().0;
    problem.verbatim = true;
    if config.lacks_a_limit() {
        let Limits { time, memory_bytes, .. } = problem.limits;
        loader.note(format!(
            "{name}: {} lacks time_limit or memory_limit, so the limits are {} s and {}",
            file.name(),
            time.as_secs_f64(),
            Size(memory_bytes)
        ));
    }
    solutions::read(folder, &mut problem, loader)?;
    programs::read_judging(folder, &file, &config, &mut problem)?;
    let listing = Listing::read(folder)?;
    testcases::read(&file, &config, listing.as_ref(), &mut problem, loader)?;
    read_subtasks(&file, &config, listing.as_ref(), &mut problem, loader)?;
    put_in_running_order(&mut problem);
    samples::mark(folder, &mut problem);

    // With a stated score type, the subtasks need not be those of the list.
    let sections = listing.as_ref().map_or(&[][..], |listing| &listing.sections);
    let is_as_listed =
        config.stated_scoring().is_none() || sections.len().max(1) == problem.subtasks.len();
    if is_as_listed {
        programs::read_validators(folder, listing.as_ref(), &mut problem, loader);
        solutions::read_checks(sections, &mut problem)?;
    } else if let Some(listing) = &listing {
        let list = listing.file.below(folder);
        loader.note(format!("{name}: the subtasks of score_type_parameters replace those of {list}, so no validator is used"));
    }
    programs::note_unused(folder, &problem, loader)?;
    Ok(problem)
}

fn read_subtasks(
    file: &Place,
    config: &Config,
    listing: Option<&Listing>,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<()> {
    let name = problem.name.clone();
    let tests = problem.tests.len();
    if let Some((kind, parameters)) = config.stated_scoring() {
        cms::score_as_stated(kind, parameters, problem).map_err(|cause| file.error(cause))?;
        let scored: HashSet<_> =
            problem.subtasks.iter().flat_map(|subtask| &subtask.tests).collect();
        let unscored = (0..tests).filter(|test| !scored.contains(test)).count();
        if unscored > 0 && kind != "GroupThreshold" {
            loader.note(format!(
                "{name}: score_type_parameters leave out {}",
                count(unscored, "test")
            ));
        }
        return Ok(());
    }

    // CMS passes over a score type that comes without its parameters. task-maker knows these two.
    let scoring = match config.score_type.as_deref() {
        None => None,
        Some("Sum" | "sum") if config.score_type_parameters.is_none() => Some(Scoring::Sum),
        Some("GroupMin" | "Min" | "min") if config.score_type_parameters.is_none() => {
            Some(Scoring::Min)
        }
        Some(_) => {
            let rule = "it counts only together with score_type_parameters and n_input";
            loader.note(format!("{name}: score_type is not used: {rule}"));
            None
        }
    };
    let sections = listing.map_or(&[][..], |listing| &listing.sections);
    if sections.is_empty() {
        let points = check_points(config.total_value.map_or(100.0, |total| total.0));
        let all = summed(points.map_err(|cause| file.error(cause))?, tests);
        problem.subtasks = vec![Subtask { scoring: scoring.unwrap_or(Scoring::Sum), ..all }];
    }
    for (number, section) in (1..).zip(sections).filter(|(_, section)| !section.tests.is_empty()) {
        let subtask = Subtask::new(number.to_string(), section.points, section.tests.clone());
        problem.subtasks.push(Subtask { scoring: scoring.unwrap_or(Scoring::Min), ..subtask });
    }
    match (scoring, sections.len()) {
        (None, 1) if tests > 1 => loader.note(format!(
            "{name}: the one subtask scores its least outcome, as in CMS; for task-maker's sum, \
             add `score_type: Sum` to {}",
            file.name()
        )),
        (Some(Scoring::Sum), 1..) | (Some(Scoring::Min), 0) => loader.note(format!(
            "{name}: score_type is followed, as in task-maker; CMS passes over it, so remove it \
             from {} for CMS's scores",
            file.name()
        )),
        _ => {}
    }
    Ok(())
}
