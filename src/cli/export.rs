//! `gavel export`

use std::path::PathBuf;

use super::options::Options;
use super::progress::Progress;
use super::{Status, output};
use crate::base::error::Result;
use crate::base::text::{count, escape};
use crate::cache::Cache;
use crate::export::export;
use crate::package::Answers;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The folder to write into; no file in it is overwritten
    #[arg(value_name = "DIR")]
    to: PathBuf,

    /// Export only this problem
    #[arg(short, long)]
    problem: Option<String>,
}

pub(super) fn run(args: &Args, options: &Options) -> Result<Status> {
    let cache = Cache::open_default()?;
    let set = options.load_problems_with(&cache, Answers::Required, args.problem.as_deref())?;
    let problems = match &args.problem {
        Some(name) => vec![set.find(name)?.clone()],
        None => set.problems.clone(),
    };
    let harness = options.harness(options.settings(), cache, &set)?;
    let progress = Progress::new(options);
    export(&harness, &problems, &set.contest, &args.to, &|event| progress.hear(event))?;
    drop(progress);
    let tests = problems.iter().map(|problem| problem.tests.len()).sum();
    if options.json {
        let names: Vec<_> = problems.iter().map(|problem| &problem.name).collect();
        output::print_json(
            &serde_json::json!({ "schema": 1, "problems": names, "test_count": tests }),
        )?;
    } else if !options.quiet {
        let folder = escape(args.to.as_os_str().as_encoded_bytes());
        output::print(&format!(
            "wrote {} with {} to {folder}\n",
            count(problems.len(), "problem"),
            count(tests, "test")
        ))?;
    }
    Ok(Status::Success)
}
