//! `gavel worker`

use indicatif::ProgressBar;

use super::Status;
use super::nats::{self, Connection};
use super::options::Options;
use crate::base::error::{Error, Result};
use crate::cluster;

#[derive(clap::Args)]
#[command(mut_arg("nats", |nats| nats.required(true)))]
pub(super) struct Args {
    /// This worker's own name, stored with its results [default: HOST-PID]
    #[arg(long, value_parser = clap::builder::NonEmptyStringValueParser::new())]
    name: Option<String>,

    #[command(flatten)]
    connection: Connection,
}

pub(super) fn run(args: &Args, options: &Options) -> Result<Status> {
    let has_limits = options.time_limit.is_some()
        || options.time_factor.is_some()
        || options.memory_limit.is_some();
    if options.dir.is_some() || has_limits {
        return Err(Error::new("a worker gets its problems and their limits from the contest")
            .remedy("give -d, --time-limit, --time-factor and --memory-limit to `gavel contest` instead"));
    }
    if !options.include.is_empty() {
        return Err(Error::new("a worker gets the included files from the contest")
            .remedy("give --include to `gavel contest` instead"));
    }
    let server = args.connection.server().expect("--nats is required");
    let usual_name = || format!("{}-{}", cluster::host(), std::process::id());
    let name = args.name.clone().unwrap_or_else(usual_name);
    let progress = nats::progress_sender(options, ProgressBar::hidden());
    cluster::serve(&server, &name, options.settings(), &progress)?;
    Ok(Status::Success)
}
