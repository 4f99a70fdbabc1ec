//! `gavel check`

use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::ProgressStyle;

use super::nats::Remote;
use super::options::Options;
use super::progress::Progress;
use super::{Status, output};
use crate::base::error::{Context, Error, Result};
use crate::base::files::real_path;
use crate::base::text::{count, escape};
use crate::cache::Cache;
use crate::check::{Audit, Baseline, Check, MARGIN, Severity};
use crate::grade::{Harness, Reuse, Runs, Settings};
use crate::package::{self, Answers, ProblemSet};
use crate::report::check as report;
use crate::search::{LARGEST_SIZE, SearchOptions};
use crate::strength::{Step, Strength};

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

    /// Run C and C++ programs under the address and undefined-behaviour sanitizers too
    #[arg(long)]
    sanitize: bool,

    #[command(flatten)]
    strength: StrengthArgs,

    #[command(flatten)]
    remote: Remote,
}

#[derive(clap::Args)]
#[command(next_help_heading = "How strong are the tests?")]
struct StrengthArgs {
    /// Look for wrong programs that pass, for faults of the checker, and for bounds that no test reaches
    #[arg(long)]
    strength: bool,

    /// How long that may take, for all problems together
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = package::parse_time)]
    #[arg(requires = "strength")]
    time: Duration,

    /// Another seed gives other inputs
    #[arg(long, value_name = "N", default_value = "1", requires = "strength")]
    seed: u64,

    /// How many new inputs to try for, in each problem
    #[arg(long, value_name = "N", default_value = "2000", requires = "strength")]
    inputs: usize,

    /// Write the inputs that prove a gap into this folder, with their answers
    #[arg(long, value_name = "DIR", requires = "strength")]
    save_tests: Option<PathBuf>,
}

pub(super) fn run(args: &Args, options: &Options) -> Result<Status> {
    if args.strength.strength && !cfg!(feature = "mutants") {
        return Err(Error::left_out("`--strength`", "mutants"));
    }
    let cache = Cache::open_default()?;
    let answers = if args.bless { Answers::Optional } else { Answers::Required };
    let set = options.load_problems_with(&cache, answers, args.problem.as_deref())?;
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
    if let Some(folder) = &args.strength.save_tests {
        save_tests(&audits, folder)?;
    }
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
    let settings = Settings {
        reuse,
        overrun: MARGIN,
        records_dialogues: options.verbose,
        ..options.settings()
    };
    let harness = &options.harness(settings, cache.clone(), set)?;
    let progress = Progress::new(options);
    let folder = set.root.as_deref().unwrap_or(cache.root());
    let anchor = real_path(folder)?.join(args.problem.as_deref().unwrap_or_default());
    let workforce = &*args.remote.workforce(harness, &anchor, options, &progress);
    let listener = &|event| progress.hear(event);
    let check = Check { harness, workforce, cache: &cache, listener, bless: args.bless };
    let (mut audits, mut runs) = check.run(problems)?;
    if args.sanitize {
        for audit in &mut audits {
            runs += check.sanitize(audit)?;
        }
    }
    if args.strength.strength {
        runs += args.strength.measure(harness, &cache, &mut audits, &progress)?;
    }
    Ok((audits, runs))
}

impl StrengthArgs {
    fn measure(
        &self,
        harness: &Harness,
        cache: &Cache,
        audits: &mut [Audit],
        progress: &Progress,
    ) -> Result<Runs> {
        let Self { time, seed, inputs, .. } = *self;
        let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
        progress.0.set_style(style.expect("the template is fixed"));
        progress.0.reset();
        let listener = &|problem: &str, step| {
            let doing = match step {
                Step::Checker => "probing the checker".into(),
                Step::Bounds => "looking at the bounds".into(),
                Step::Mutants(counts) => report::strength::counts(&counts),
            };
            progress.0.set_message(format!("{}: {doing}", escape(problem)));
        };
        let search = SearchOptions { seed, time, max_size: LARGEST_SIZE, generator: None };
        Strength { harness, cache, search, inputs, listener }.measure(audits)
    }
}

fn save_tests(audits: &[Audit], folder: &Path) -> Result<()> {
    let mut saved = 0;
    for audit in audits {
        for finding in &audit.findings {
            let Some(proof) = &finding.proof else { continue };
            proof.test.save(folder, &audit.problem.name, finding.subtask.as_deref())?;
            saved += 1;
        }
    }
    output::note(&format!("wrote {} to {}", count(saved, "test"), folder.display()));
    Ok(())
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
    for audit in audits.iter().filter(|_| !options.quiet) {
        for note in &audit.notes {
            output::note(&format!("{}: {note}", audit.problem.name));
        }
    }
    match options.json {
        true => output::print_json(&report::json::Report::new(audits, passed, runs)),
        false => output::print(&report::summary(audits, passed, runs)),
    }
}
