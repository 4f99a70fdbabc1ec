//! `gavel doctor`

use super::options::Options;
use super::{Status, output};
use crate::base::error::Result;
use crate::cache::Cache;
use crate::doctor::{self, State};
use crate::package;
use crate::report;

pub(super) fn run(options: &Options) -> Result<Status> {
    let cache = Cache::open_default()?;
    // A manifest can add languages. The machine is worth examining even beside a broken one.
    let rules = match package::load(options.dir.as_deref(), &cache) {
        Ok(mut set) => set.problems.swap_remove(0).languages,
        Err(error) => {
            output::warn(&error);
            Vec::new()
        }
    };
    let examination = doctor::examine(options.settings(), cache, &rules)?;
    match options.json {
        true => output::print_json(&examination)?,
        false => output::print(&report::doctor::render(&examination))?,
    }
    for warning in &examination.warnings {
        output::warn(warning);
    }
    let mut checks = examination.guards.iter().chain(&examination.languages);
    Ok(if checks.any(|check| check.state == State::Broken) {
        Status::FellShort
    } else {
        Status::Success
    })
}
