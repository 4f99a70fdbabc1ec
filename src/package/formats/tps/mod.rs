//! The Task Preparation System's packages: as it keeps them, and as it exports them for the IOI.

mod config;
mod data;
mod judging;
mod solutions;
mod subtasks;

use config::Config;

use crate::base::error::Result;
use crate::package::Loader;
use crate::package::common::place::Place;
use crate::package::common::{handout, unused};
use crate::problem::Problem;

pub(crate) fn read(folder: &Place, name: &str, loader: &mut Loader) -> Result<Problem> {
    let config = Config::read(folder)?;
    let keys = &config.keys;
    // An export's `name` is the title.
    let short = keys.name.as_ref().filter(|_| !config.is_export).or(keys.code.as_ref());
    let mut problem = Problem::new(short.map_or(name, |short| short), config.limits()?);
    problem.title = keys.title.clone().or(keys.name.clone()).unwrap_or_default();
    problem.verbatim = true;
    let labels = solutions::read(folder, &mut problem, loader)?;
    judging::read(folder, &config, &mut problem, loader)?;
    subtasks::read(folder, &config, &mut problem, loader)?;
    solutions::expect(&labels, &mut problem);
    handout::mark_samples_by_name(&mut problem);
    handout::add_attachments(&folder.join("public"), &mut problem);
    // This one only tells TPS what to pack.
    problem.handout.attachments.retain(|file| file.name != "files");

    let mut files = Vec::new();
    for name in ["checker", "grader", "graders"] {
        files.extend(folder.join(name).files()?);
    }
    files.retain(crate::package::common::sources::is_code);
    unused::note(folder, files, &problem, loader);
    Ok(problem)
}
