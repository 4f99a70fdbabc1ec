//! The flags that every command takes.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ColorChoice};

use super::{interrupt, output};
use crate::base::error::Result;
use crate::cache::Cache;
use crate::grade::{Harness, Settings};
use crate::package::{self, Answers, ProblemSet, RunGenerator};
use crate::problem::MIB;

#[derive(Args)]
#[command(next_help_heading = "Common options")]
pub(super) struct Options {
    /// The problems' folder [default: the nearest subtasks.toml, else a package here, else the built-in problems]
    #[arg(short, long, global = true, value_name = "DIR")]
    pub dir: Option<PathBuf>,

    /// How many programs run at once [default: one per core]
    #[arg(short, long, global = true, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,

    /// Print the results as JSON
    #[arg(long, global = true)]
    pub json: bool,

    /// When to use colours
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    #[arg(num_args = 0..=1, default_missing_value = "always")]
    pub color: ColorChoice,

    /// Show more: every test, and the dialogue of a failed interactive one
    #[arg(short, long, global = true, conflicts_with = "quiet")]
    pub verbose: bool,

    /// Show less: no progress, and only the totals
    #[arg(short, long, global = true)]
    pub quiet: bool,

    /// CPU time per test, in place of the problem's own: 2, 0.5, "1500 ms"
    #[arg(long, global = true, value_name = "SECONDS", value_parser = package::parse_time)]
    pub time_limit: Option<Duration>,

    /// Multiply every time limit, for a machine slower or faster than the jury's
    #[arg(long, global = true, value_name = "X", value_parser = time_factor)]
    pub time_factor: Option<f64>,

    /// Memory per test, in place of the problem's own: 256, "1 GiB"
    #[arg(long, global = true, value_name = "MIB", value_parser = package::parse_size)]
    pub memory_limit: Option<u64>,

    /// Run programs unconfined; the limits still apply
    #[arg(long, global = true)]
    pub no_sandbox: bool,

    /// Let confined programs read this file or folder too
    #[arg(long, global = true, value_name = "DIR")]
    pub allow_read: Vec<PathBuf>,

    /// Headers or modules that submissions may use, such as a team's library
    #[arg(long, global = true, value_name = "DIR")]
    pub include: Vec<PathBuf>,
}

fn time_factor(text: &str) -> Result<f64, &'static str> {
    let factor = text.parse().ok().filter(|factor| (0.01..=1000.0).contains(factor));
    factor.ok_or("use a number from 0.01 to 1000, such as 1.5")
}

impl Options {
    /// The problems, under the limits given here. What their readers have to say is printed.
    pub(super) fn load_problems(&self, cache: &Cache) -> Result<ProblemSet> {
        self.load_problems_with(cache, Answers::Required, None)
    }

    /// If the user asks for `only` one problem, nothing is said of the others.
    pub(super) fn load_problems_with(
        &self,
        cache: &Cache,
        answers: Answers,
        only: Option<&str>,
    ) -> Result<ProblemSet> {
        let run_generator =
            |problem: &_, call: &_| Harness::new(self.settings())?.files_written(problem, call);
        self.load(cache, answers, Some(&run_generator), only)
    }

    /// The same for showing them, which runs nothing.
    pub(super) fn list_problems(&self, cache: &Cache, only: Option<&str>) -> Result<ProblemSet> {
        self.load(cache, Answers::Required, None, only)
    }

    fn load(
        &self,
        cache: &Cache,
        answers: Answers,
        run_generator: Option<RunGenerator>,
        only: Option<&str>,
    ) -> Result<ProblemSet> {
        let mut set = package::load_with(self.dir.as_deref(), cache, answers, run_generator)?;
        set.override_limits(self.time_limit, self.memory_limit);
        if let Some(factor) = self.time_factor {
            for problem in set.problems.iter_mut().chain(&mut set.fallback) {
                problem.time_factor = factor;
            }
            set.notes.add(format!("every time limit is multiplied by {factor} (--time-factor)"));
        }
        set.notes.texts(only).iter().for_each(output::note);
        Ok(set)
    }

    /// The settings that these flags ask for. From now on, Ctrl-C ends the work in good order.
    pub(super) fn settings(&self) -> Settings {
        let usual = Settings::default();
        Settings {
            jobs: self.jobs.unwrap_or(usual.jobs),
            sandbox: !self.no_sandbox,
            allow_read: self.allow_read.clone(),
            include: self.include.clone(),
            interrupted: interrupt::flag(),
            ..usual
        }
    }

    /// A harness that hides the tests of all of `set`, whichever of its problems are graded.
    pub(super) fn harness(
        &self,
        settings: Settings,
        cache: Cache,
        set: &ProblemSet,
    ) -> Result<Harness> {
        let harness = Harness::with_cache(settings, cache)?;
        for problem in &set.problems {
            harness.hide_problem(problem);
        }
        Ok(harness)
    }

    /// The flags that can change a verdict, as they would be typed.
    pub(super) fn as_words(&self) -> Vec<String> {
        let dir = self.dir.iter().map(|dir| flag("-d", dir.display()));
        let time = self.time_limit.map(|time| flag("--time-limit", time.as_secs_f64()));
        let factor = self.time_factor.map(|factor| flag("--time-factor", factor));
        let memory =
            self.memory_limit.map(|bytes| flag("--memory-limit", bytes as f64 / MIB as f64));
        let allowed = self.allow_read.iter().map(|path| flag("--allow-read", path.display()));
        let included = self.include.iter().map(|path| flag("--include", path.display()));
        let unconfined = self.no_sandbox.then(|| vec!["--no-sandbox".to_owned()]);
        dir.chain(time)
            .chain(factor)
            .chain(memory)
            .chain(allowed)
            .chain(included)
            .chain(unconfined)
            .flatten()
            .collect()
    }

    pub(super) fn apply_color(&self) {
        match self.color {
            ColorChoice::Auto => anstream::ColorChoice::Auto,
            ColorChoice::Always => anstream::ColorChoice::Always,
            ColorChoice::Never => anstream::ColorChoice::Never,
        }
        .write_global();
    }
}

/// A flag and its value, joined if the value could be taken for another flag.
pub(super) fn flag(name: &str, value: impl ToString) -> Vec<String> {
    match value.to_string() {
        value if value.starts_with('-') => vec![format!("{name}={value}")],
        value => vec![name.to_owned(), value],
    }
}
