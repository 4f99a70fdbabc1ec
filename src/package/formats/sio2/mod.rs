//! SIO2's sinol packages: `in/`, `out/`, `prog/`, and perhaps a `config.yml`.

mod config;
mod groups;
mod limits;
mod package;
mod programs;

use config::Config;
use package::{Package, label};

use super::plain;
use crate::base::error::Result;
use crate::package::common::place::Place;
use crate::package::common::reading::{Loader, lacks};
use crate::package::common::{description, handout, unused};
use crate::problem::{Problem, Rounding};

/// Whether this `config.yml` is a sinol package's.
pub(crate) fn is_config(file: &Place) -> bool {
    let folder = file.parent();
    let text = file.text().unwrap_or_default();
    let has_keys = ["time_limit", "memory_limit", "scores"].iter().any(|key| text.contains(key));
    let lacks_tests = || folder.join("prog").is_folder() && !plain::has_tests(&folder);
    text.contains("sinol_")
        || uses_id(&folder, &folder.title())
        || has_keys && (id_of_files(&folder).is_some() || lacks_tests())
}

/// Whether the folder around `inner` is a sinol package that has no `config.yml`.
pub(crate) fn is_bare(inner: &Place) -> bool {
    let folder = inner.parent();
    uses_id(&folder, &folder.title())
}

fn uses_id(folder: &Place, id: &str) -> bool {
    let is_input = |name: &String| label(name, id, "in").is_some();
    let is_generator = |name: &String| name.starts_with(&format!("{id}ingen."));
    folder.join("in").names().iter().any(is_input)
        || folder.join("prog").names().iter().any(is_generator)
}

/// The id that the files have, for a package whose folder was renamed.
fn id_of_files(folder: &Place) -> Option<String> {
    let programs = folder.join("prog").names();
    let inputs = folder.join("in").names();
    let of_generators = programs.iter().filter_map(|name| Some(name.split_once("ingen.")?.0));
    let of_inputs = inputs.iter().filter_map(|name| name.split(char::is_numeric).next());
    let mut ids = of_generators.chain(of_inputs.take(1));
    ids.find(|id| !id.is_empty() && uses_id(folder, id)).map(String::from)
}

pub(crate) fn read(folder: &Place, name: &str, loader: &mut Loader) -> Result<Problem> {
    let config_file = folder.child("config.yml");
    let config: Config = description::yaml(&config_file)?;
    let own_name = uses_id(folder, name).then(|| name.to_owned());
    let id = config.sinol_task_id.clone().or(own_name).or_else(|| id_of_files(folder));
    let id = id.unwrap_or_else(|| name.to_owned());
    let limit_keys = description::yaml(&config_file)?;
    let package = Package { folder: folder.clone(), id, config, limit_keys, config_file };

    let mut problem = Problem::new(&package.id, limits::usual(&package, loader)?);
    problem.title = package.config.title.clone().unwrap_or_default();
    problem.verbatim = true;
    problem.score_rules.rounding = Some(Rounding::Up);
    match package.config.sinol_contest_type.as_deref() {
        None | Some("default" | "oij" | "icpc") => {}
        Some("oi") => problem.score_rules.slow_runs_earn_less = true,
        Some(other) => {
            return Err(lacks(&package.config_file, &format!("the contest type `{other}`")));
        }
    }
    programs::read(&package, &mut problem, loader)?;
    let groups = groups::read(&package, &mut problem, loader)?;
    programs::read_expectations(&package, &groups, &mut problem, loader)?;
    handout::mark_subtask_zero(&mut problem);
    handout::add_attachments(&folder.join("public"), &mut problem);
    unused::note(folder, folder.join("prog").files()?, &problem, loader);
    Ok(problem)
}
