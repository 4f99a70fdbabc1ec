//! `gavel stress`

use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::ProgressStyle;

#[cfg(feature = "contest")]
use super::contest::tell_remark;
#[cfg(feature = "contest")]
use super::intake::{IntakeArgs, LayoutArg, ZoneArg};
use super::options::Options;
use super::program::ProgramFlags;
use super::progress::Progress;
use super::{Status, output};
use crate::base::error::{Context, Error, Result};
use crate::base::text::{count, escape};
use crate::cache::Cache;
use crate::grade::{Reuse, Settings, Submission};
#[cfg(feature = "contest")]
use crate::intake::Inbox;
use crate::package::{self, ProblemSet};
#[cfg(feature = "contest")]
use crate::report::broken;
use crate::report::stress::{self as report, Subject};
use crate::search::{LARGEST_SIZE, SearchOptions};
#[cfg(feature = "contest")]
use crate::stress::AcceptedSearch;
use crate::stress::{Ending, Step, stress};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A source, an executable, or a folder or an archive with one program
    #[arg(required_unless_present_any = ["cmd", "accepted"])]
    file: Option<PathBuf>,

    /// Try all the submissions with full marks in this contest folder or zip
    #[arg(long, value_name = "DIR", conflicts_with_all = ["file", "cmd", "language", "save"])]
    accepted: Option<PathBuf>,

    #[cfg(feature = "contest")]
    #[command(flatten)]
    download: DownloadArgs,

    /// The problem [default: the only one, or the one that the file's name contains]
    #[arg(short, long)]
    problem: Option<String>,

    /// Try a command line, such as 'python3 a.py'
    #[arg(long, value_name = "COMMAND", conflicts_with = "file")]
    cmd: Option<String>,

    /// The file's language, whatever its extension
    #[arg(long, value_name = "NAME", conflicts_with = "cmd")]
    language: Option<String>,

    /// The file, module or class that the program starts in, where several could
    #[arg(long, value_name = "NAME", requires = "file")]
    entry_point: Option<String>,

    /// Repeat the search that printed this seed [default: a new one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// How long to look for a failure
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = package::parse_time)]
    time: Duration,

    /// Write the failing input to this file
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,

    /// Write the failing inputs into this folder, with their answers
    #[arg(long, value_name = "DIR")]
    save_tests: Option<PathBuf>,

    /// The largest size to ask of the generator
    #[arg(long, value_name = "N", default_value_t = LARGEST_SIZE, value_parser = clap::value_parser!(u64).range(1..))]
    max_size: u64,

    /// Which [[problem.generator]] makes the inputs [default: the first, else the built-in one]
    #[arg(long, value_name = "NAME")]
    generator: Option<String>,
}

/// How the folder of `--accepted` is read.
#[cfg(feature = "contest")]
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("download")
    .args(["layout", "times", "encoding", "timezone"])
    .multiple(true)
    .requires("accepted"))]
struct DownloadArgs {
    #[command(flatten)]
    layout: LayoutArg,

    #[command(flatten)]
    intake: IntakeArgs,

    #[command(flatten)]
    zone: ZoneArg,
}

pub(super) fn run(args: &Args, options: &Options) -> Result<Status> {
    let cache = Cache::open_default()?;
    // Short enough to type again.
    let seed = args.seed.unwrap_or_else(|| RandomState::new().hash_one(()) % 1_000_000);
    let generator = args.generator.as_deref();
    let search = SearchOptions { seed, time: args.time, max_size: args.max_size, generator };
    #[cfg(not(feature = "contest"))]
    if args.accepted.is_some() {
        return Err(Error::left_out("--accepted", "contest"));
    }
    #[cfg(feature = "contest")]
    if let Some(folder) = &args.accepted {
        let set = options.load_problems_with(
            &cache,
            package::Answers::Required,
            args.problem.as_deref(),
        )?;
        return run_on_accepted(args, options, &set, folder, search, &cache);
    }
    let set =
        options.load_problems_with(&cache, package::Answers::Optional, args.problem.as_deref())?;
    let line = args.cmd.as_deref().unwrap_or_default();
    let problem = match &args.problem {
        Some(name) => set.find(name),
        None => set.problem_for(args.file.as_deref().unwrap_or(Path::new(line))),
    };
    let flags = ProgramFlags {
        language: args.language.as_deref(),
        entry_point: args.entry_point.as_deref(),
    };
    let submission = match &args.file {
        Some(file) => flags.read(file, &problem, &cache)?,
        None => Submission::command(line),
    };
    let problem = problem?;
    submission.require_runnable(problem)?;
    let harness =
        options.harness(Settings { records_dialogues: true, ..options.settings() }, cache, &set)?;

    let progress = Progress::new(options);
    progress.0.set_style(ProgressStyle::default_spinner());
    progress.0.set_message("building");
    let stress = stress(&harness, problem, &submission, &search, &|step| {
        progress.0.set_message(match step {
            Step::Searching { tried } => format!("searching: {tried} inputs"),
            Step::Shrinking { bytes } => format!("shrinking a failure: {bytes} bytes"),
        });
    })?;
    drop(progress);

    let subject = Subject { problem: &problem.name, submission: &submission.name, seed };
    match (options.json, options.quiet) {
        (true, _) => output::print_json(&report::json(&subject, &stress))?,
        (false, true) => output::print(&report::summary(&subject, &stress))?,
        (false, false) => output::print(&report::full(&subject, &stress))?,
    }
    args.conclude(&stress.ending, &problem.name)
}

#[cfg(feature = "contest")]
fn run_on_accepted(
    args: &Args,
    options: &Options,
    set: &ProblemSet,
    folder: &Path,
    search: SearchOptions,
    cache: &Cache,
) -> Result<Status> {
    let only = args.problem.as_deref().map(|name| set.find(name)).transpose()?;
    let DownloadArgs { layout, intake, zone } = &args.download;
    let inbox = Inbox { layout: layout.layout.clone(), ..intake.inbox(folder, zone) };
    let intake = inbox.read(set, cache)?;
    for remark in &intake.remarks {
        tell_remark(remark, options);
    }
    let mut problems = Vec::new();
    for (index, problem) in set.problems.iter().enumerate() {
        let entries: Vec<_> =
            intake.entries.iter().filter(|entry| entry.problem == index).collect();
        if !entries.is_empty() && only.is_none_or(|only| only.name == problem.name) {
            problems.push((problem, entries));
        }
    }
    if problems.is_empty() {
        return Err(Error::new("there are no submissions here").in_file(folder).remedy(
            "give the folder that `gavel contest` takes; -d names the folder of problems",
        ));
    }

    let settings = Settings { reuse: Reuse::On, hidden: inbox.secrets(), ..options.settings() };
    let harness = &options.harness(settings, cache.clone(), set)?;
    let progress = Progress::new(options);
    let on_grading = &|event| progress.hear(event);
    let on_searching = &|problem: &str, tried, broken| {
        progress.0.set_style(ProgressStyle::default_spinner());
        progress.0.set_message(format!("{}: {tried} inputs, {broken} broken", escape(problem)));
    };
    let searches = AcceptedSearch { harness, cache, options: search, on_grading, on_searching }
        .run(&problems)?;
    drop(progress);

    if options.json {
        output::print_json(&broken::json(&searches, &intake.contestants, search.seed))?;
    }
    let mut found = 0;
    for searched in &searches {
        match (options.json, options.quiet) {
            (true, _) => {}
            (false, true) => output::print(&broken::summary(searched, search.seed))?,
            (false, false) => {
                output::print(&broken::full(searched, &intake.contestants, search.seed))?
            }
        }
        for warning in &searched.warnings {
            output::warn(warning);
        }
        if let Some(obstacle) = &searched.obstacle {
            output::error(obstacle);
        }
        for breakage in &searched.breakages {
            found += 1;
            if let Some(folder) = &args.save_tests {
                breakage.test.save(folder, &searched.problem.name, None)?;
            }
        }
    }
    if let Some(folder) = &args.save_tests {
        output::note(&format!("wrote {} to {}", count(found, "test"), folder.display()));
    }
    Ok(match found {
        1.. => Status::FellShort,
        0 if searches.iter().any(|searched| searched.obstacle.is_some()) => Status::Failed,
        0 => Status::Success,
    })
}

impl Args {
    /// Says what weakens the result, and saves the input.
    fn conclude(&self, ending: &Ending, problem: &str) -> Result<Status> {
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
            std::fs::write(file, &finding.failed.test.input).cannot_on("save the input", file)?;
        }
        if let Some(folder) = &self.save_tests {
            finding.failed.test.save(folder, problem, None)?;
        }
        Ok(Status::FellShort)
    }
}
