//! `gavel stress`

use std::hash::{BuildHasher, RandomState};
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::ProgressStyle;

use super::options::Options;
use super::progress::Progress;
use super::{Status, output};
use crate::audit::stress::{Ending, SearchOptions, Step, stress};
use crate::cache::Cache;
use crate::error::{Context, Result};
use crate::grade::Submission;
use crate::package;
use crate::report::stress::{self as report, Subject};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A source or an executable
    #[arg(required_unless_present = "cmd")]
    file: Option<PathBuf>,

    /// The problem [default: the only one, or the one that the file's name contains]
    #[arg(short, long)]
    problem: Option<String>,

    /// Try a command line, such as 'python3 a.py'
    #[arg(long, value_name = "COMMAND", conflicts_with = "file")]
    cmd: Option<String>,

    /// The file's language, whatever its extension
    #[arg(long, value_name = "NAME", conflicts_with = "cmd")]
    language: Option<String>,

    /// Repeat the search that printed this seed [default: a new one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// How long to look for a failure
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = package::parse_time)]
    time: Duration,

    /// Write the failing input to this file
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,

    /// The largest size to ask of the generator
    #[arg(long, value_name = "N", default_value = "1000")]
    max_size: NonZeroU64,

    /// Which [[problem.generator]] makes the inputs [default: the first, else the built-in one]
    #[arg(long, value_name = "NAME")]
    generator: Option<String>,
}

pub(super) fn run(args: &Args, options: &Options) -> Result<Status> {
    let cache = Cache::open_default()?;
    let set = options.load_problems_with(&cache, package::Answers::Optional)?;
    let submission = args.submission()?;
    let problem = match &args.problem {
        Some(name) => set.find(name)?,
        None => set.problem_for(Path::new(&submission.name))?,
    };
    submission.require_runnable(problem)?;
    let harness = options.harness(options.settings(), cache, &set)?;

    // Short enough to type again.
    let seed = args.seed.unwrap_or_else(|| RandomState::new().hash_one(()) % 1_000_000);
    let (time, max_size, generator) = (args.time, args.max_size.get(), args.generator.as_deref());
    let progress = Progress::new(options);
    progress.0.set_style(ProgressStyle::default_spinner());
    progress.0.set_message("building");
    let stress = stress(
        &harness,
        problem,
        &submission,
        &SearchOptions { seed, time, max_size, generator },
        &|step| {
            progress.0.set_message(match step {
                Step::Searching { tried, size } => {
                    format!("searching: {tried} inputs, size {size}")
                }
                Step::Shrinking { bytes } => format!("shrinking a failure: {bytes} bytes"),
            });
        },
    )?;
    drop(progress);

    let subject = Subject { problem: &problem.name, submission: &submission.name, seed };
    match (options.json, options.quiet) {
        (true, _) => output::print_json(&report::json(&subject, &stress))?,
        (false, true) => output::print(&report::summary(&subject, &stress))?,
        (false, false) => output::print(&report::full(&subject, &stress))?,
    }
    args.conclude(&stress.ending)
}

impl Args {
    fn submission(&self) -> Result<Submission> {
        let submission = match &self.file {
            Some(file) => Submission::file(file)?,
            None => Submission::command(self.cmd.clone().unwrap_or_default()),
        };
        Ok(self.language.iter().fold(submission, Submission::in_language))
    }

    /// Says what weakens the result, and saves the input.
    fn conclude(&self, ending: &Ending) -> Result<Status> {
        let finding = match ending {
            Ending::NotCompiled(_) => return Ok(Status::FellShort),
            Ending::Passed { invalid: 0, .. } => return Ok(Status::Success),
            Ending::Passed { invalid, .. } => {
                output::note(&format!("the validator rejected {invalid} more, which did not run"));
                return Ok(Status::Success);
            }
            Ending::Found(finding) => finding,
        };
        if !finding.minimal {
            output::warn(&"shrinking was cut short, so a simpler input may fail too");
        }
        if !finding.repeatable {
            output::warn(
                &"a second run on this input did not fail in the same way: the program is not deterministic, or is close to a limit",
            );
        }
        if let Some(file) = &self.save {
            std::fs::write(file, &finding.failed.input).cannot_on("save the input", file)?;
        }
        Ok(Status::FellShort)
    }
}
