//! `gavel list`.

use super::{Options, Status, output};
use crate::base::error::Result;
use crate::cache::Cache;
use crate::report::listing;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Show only this problem
    #[arg(short, long)]
    problem: Option<String>,
}

pub(super) fn run(args: &Args, options: &Options) -> Result<Status> {
    let set = options.list_problems(&Cache::open_default()?, args.problem.as_deref())?;
    let problems = match &args.problem {
        Some(name) => std::slice::from_ref(set.find(name)?),
        None => &set.problems,
    };
    if options.json {
        output::print_json(&listing::json(problems))?;
    } else {
        output::print(&listing::text(problems, options.verbose))?;
    }
    Ok(Status::Success)
}
