//! `gavel check`

use std::path::PathBuf;

use super::nats::Remote;
use super::options::Options;
use super::progress::Progress;
use super::scoreboard::real_path;
use super::{Status, output};
use crate::audit::check::{Audit, Baseline, Check, MARGIN, Severity};
use crate::cache::Cache;
use crate::error::{Context, Error, Result};
use crate::grade::{Reuse, Runs, Settings};
use crate::package::{self, Answers, ProblemSet};
use crate::report::check as report;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Check only this problem
    #[arg(short, long)]
    problem: Option<String>,

    /// Write the pins of generated tests, and the answers that are missing
    #[arg(long)]
    bless: bool,

    /// Generate, validate and run everything again, whatever the cache remembers
    #[arg(long)]
    fresh: bool,

    /// Fail on warnings too
    #[arg(long)]
    strict: bool,

    /// Write a JUnit XML report as well
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,

    /// Fail if a test's verdict has changed since this baseline, or its time has grown
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,

    /// Save every test's verdict and time, for --baseline
    #[arg(long, value_name = "FILE")]
    save_baseline: Option<PathBuf>,

    #[command(flatten)]
    remote: Remote,
}

pub(super) fn run(args: &Args, options: &Options) -> Result<Status> {
    let cache = Cache::open_default()?;
    let answers = if args.bless { Answers::Optional } else { Answers::Required };
    let set = options.load_problems_with(&cache, answers)?;
    if args.bless && set.root.as_ref().is_none_or(|root| root.starts_with(cache.root())) {
        return Err(Error::new("these problems are not in a folder that --bless could write to")
            .remedy("write them out with `gavel export DIR`, and bless the copy"));
    }
    let baseline = args.baseline.as_deref().map(Baseline::read).transpose()?;
    let to_save = args.save_baseline.as_deref().map(Baseline::to_update).transpose()?;

    let (mut audits, runs) = audit(args, options, cache.clone(), &set)?;
    if let Some(baseline) = baseline {
        for audit in &mut audits {
            baseline.compare(audit);
        }
    }
    let unread = if args.problem.is_none() { &set.left_out[..] } else { &[] };
    let status = match audits.iter().filter_map(Audit::severity).max() {
        _ if !unread.is_empty() => Status::Failed,
        Some(Severity::Error) => Status::Failed,
        Some(Severity::Failure) => Status::FellShort,
        Some(Severity::Warning) if args.strict => Status::FellShort,
        _ => Status::Success,
    };
    print(&audits, status == Status::Success, runs, options)?;
    if let Some(path) = &args.junit {
        std::fs::write(path, report::junit::render(&audits, unread, args.strict))
            .cannot_on("write", path)?;
    }
    if let Some((baseline, path)) = to_save.zip(args.save_baseline.as_ref()) {
        baseline.save(&audits, path)?;
    }
    // An answer is written beside its input, which a manifest may not be looking at.
    if args.bless && args.problem.is_none() && audits.iter().all(|audit| !audit.incomplete) {
        package::load(options.dir.as_deref(), &cache)?;
    }
    Ok(status)
}

fn audit(
    args: &Args,
    options: &Options,
    cache: Cache,
    set: &ProblemSet,
) -> Result<(Vec<Audit>, Runs)> {
    let problems = match &args.problem {
        Some(name) => vec![set.find(name)?.clone()],
        None => set.problems.clone(),
    };
    let reuse = if args.fresh { Reuse::Fresh } else { Reuse::On };
    let settings = Settings { reuse, overrun: MARGIN, ..options.settings() };
    let harness = &options.harness(settings, cache.clone(), set)?;
    let progress = Progress::new(options);
    let folder = set.root.as_deref().unwrap_or(cache.root());
    let anchor = real_path(folder)?.join(args.problem.as_deref().unwrap_or_default());
    let workforce = &*args.remote.workforce(harness, &anchor, options, &progress);
    let listener = &|event| progress.hear(event);
    Check { harness, workforce, cache: &cache, listener, bless: args.bless }.run(problems)
}

fn print(audits: &[Audit], passed: bool, runs: Runs, options: &Options) -> Result<()> {
    for audit in audits {
        match (options.json, options.quiet) {
            (true, _) => {}
            (_, true) => output::print(&report::brief(audit))?,
            _ => output::print(&(report::full(audit, options.verbose) + "\n"))?,
        }
    }
    let warnings = audits.iter().flat_map(|audit| report::warnings(audit, options.verbose));
    for warning in warnings {
        output::warn(&warning);
    }
    match options.json {
        true => output::print_json(&report::json::Report::new(audits, passed, runs)),
        false => output::print(&report::summary(audits, passed, runs)),
    }
}
