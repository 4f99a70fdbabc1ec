//! `gavel grade`

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{Builder, Scope};

use super::options::{Options, flag};
use super::program::ProgramFlags;
use super::progress::Progress;
use super::{Status, interrupt, output};
use crate::base::error::{Error, Result};
use crate::cache::Cache;
use crate::grade::{Event, Harness, Job, SaveWatcher, Selection, Settings, Submission};
use crate::package::{Answers, ProblemSet};
use crate::problem::{Problem, SubmissionResult, TestResult, Verdict};
use crate::report;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Sources or executables; or a folder or an archive with one program, or with outputs [default: the built-in solvers]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The problem [default: the only one, or the one that the file's name mentions]
    #[arg(short, long)]
    problem: Option<String>,

    /// Grade a command line, such as 'python3 a.py'
    #[arg(long, value_name = "COMMAND")]
    cmd: Option<String>,

    /// The files' language, whatever their extension
    #[arg(long, value_name = "NAME", requires = "files")]
    language: Option<String>,

    /// The file, module or class that the program starts in, where several could
    #[arg(long, value_name = "NAME", requires = "files")]
    entry_point: Option<String>,

    /// Run only this subtask (may be repeated)
    #[arg(long, value_name = "NAME")]
    subtask: Vec<String>,

    /// Run only this test, such as small/1 (may be repeated)
    #[arg(long, value_name = "NAME")]
    test: Vec<String>,

    /// Go on with the tests of a subtask that is already lost
    #[arg(long)]
    all_tests: bool,

    /// Grade again on each save, beginning with the test that failed last
    #[arg(long)]
    watch: bool,
}

/// The name of the test that each submission failed last, by the submission's name.
type Failures = HashMap<String, String>;

/// A submission, with its problem and the arguments that named it.
struct Request<'a> {
    problem: &'a Problem,
    submission: Submission,
    words: Vec<String>,
}

/// What a round came to, and the harness that it ran on.
struct Round {
    status: Status,
    harness: Harness,
}

pub(super) fn run(args: &Args, options: &Options) -> Result<Status> {
    if args.watch {
        return std::thread::scope(|scope| watch(args, options, scope));
    }
    let Round { status, harness } = round(args, options, None, &mut Failures::new())?;
    // After the report, so that no result waits for it, and before the end, so that nothing stays behind.
    if let Some(precompile) = harness.header_due(false, interrupt::flag())
        && !interrupt::happened()
    {
        if !options.quiet {
            output::note(&"precompiling bits/stdc++.h, once, so that later compiles are faster");
        }
        precompile();
    }
    Ok(status)
}

/// Only the first round's error ends it. Later ones may come of an edit that is not finished.
fn watch<'scope>(
    args: &Args,
    options: &Options,
    scope: &'scope Scope<'scope, '_>,
) -> Result<Status> {
    let mut watcher =
        SaveWatcher::new(args.watched_files()?, options.include.clone(), interrupt::flag())?;
    let mut failures = Failures::new();
    let mut precompiling = None;
    for number in 1.. {
        let (ended, was_stopped) = watcher.during(|stop| {
            (round(args, options, Some(stop), &mut failures), stop.load(Ordering::Relaxed))
        });
        match ended {
            _ if was_stopped => {}
            Err(error) if number == 1 => return Err(error),
            Err(error) => output::error(&error),
            Ok(Round { harness, .. }) => {
                if precompiling.is_none()
                    && let Some(precompile) = harness.header_due(true, interrupt::flag())
                {
                    precompiling = Builder::new().spawn_scoped(scope, precompile).ok();
                }
                output::note(&"waiting for the next save; Ctrl-C ends it");
            }
        }
        if !watcher.wait_for_save() {
            break;
        }
        if !options.json && !options.quiet && !was_stopped {
            output::print("\n")?;
        }
    }
    Ok(Status::Interrupted)
}

/// Grades and reports once. When watching, `stop` gives the round up without a report.
fn round(
    args: &Args,
    options: &Options,
    stop: Option<&Arc<AtomicBool>>,
    failures: &mut Failures,
) -> Result<Round> {
    let cache = Cache::open_default()?;
    let set = options.load_problems_with(&cache, Answers::Required, args.problem.as_deref())?;
    let entries = args.entries(&set, &cache)?;
    let mut settings = Settings {
        all_tests: args.all_tests,
        records_dialogues: options.verbose,
        ..options.settings()
    };
    if let Some(stop) = stop {
        settings.interrupted = stop.clone();
    }
    let harness = options.harness(settings, cache, &set)?;

    let progress = Progress::new(options);
    let listener = &|event| match event {
        Event::FirstTested { job, verdict } if !options.quiet => {
            let name = &entries[job].submission.name;
            let news = format!("{name} now gets {verdict} on {}, which it failed", failures[name]);
            progress.0.suspend(|| output::note(&news));
        }
        _ => progress.hear(event),
    };
    let mut problems = HashMap::new();
    let mut jobs = Vec::new();
    for Request { problem, submission, .. } in &entries {
        if !problems.contains_key(&problem.name) {
            problems
                .insert(&problem.name, harness.prepare_part(problem, args.selection(), listener)?);
        }
        let mut job = Job::new(&problems[&problem.name], submission.clone());
        let failed = failures.get(&submission.name);
        job.first_test =
            failed.and_then(|name| job.problem.tests.iter().position(|test| test.name == *name));
        jobs.push(job);
    }
    let (results, _) = harness.grade_all(&harness, jobs, listener)?;
    drop(progress);
    if stop.is_some_and(|stop| stop.load(Ordering::Relaxed)) {
        return Ok(Round { status: Status::Interrupted, harness });
    }
    // One that did not compile has not met its test again.
    for result in results.iter().flatten().filter(|it| it.verdict != Verdict::CompileError) {
        match result.first_failure() {
            Some(test) => failures.insert(result.submission.clone(), test.name.clone()),
            None => failures.remove(&result.submission),
        };
    }

    let mut reports = Vec::new();
    for (entry, result) in entries.iter().zip(&results) {
        match result {
            None => {}
            Some(result) if result.verdict == Verdict::JudgeError && !result.message.is_empty() => {
                complain(result)
            }
            Some(result) if options.quiet => reports.push(report::grade::summary(result)),
            Some(result) => {
                let rerun =
                    |test: &TestResult| rerun(options, &result.problem, &test.name, &entry.words);
                let problem = &problems[&result.problem];
                reports.push(report::grade::full(result, problem, options.verbose, rerun));
            }
        }
    }
    let results: Vec<_> = results.into_iter().flatten().collect();
    match options.json {
        true => output::print_json(&report::json::Results::new(&results, options.time_factor))?,
        false => output::print(&reports.join(if options.quiet { "" } else { "\n" }))?,
    }
    Ok(Round { status: results.iter().map(status).max().unwrap_or(Status::Success), harness })
}

fn complain(result: &SubmissionResult) {
    match result.message.starts_with(&result.submission) {
        true => output::error(&result.message),
        false => output::error(&format!("{}: {}", result.submission, result.message)),
    }
}

fn status(result: &SubmissionResult) -> Status {
    match result.verdict {
        Verdict::Accepted => Status::Success,
        Verdict::JudgeError => Status::Failed,
        _ => Status::FellShort,
    }
}

/// The command that runs one test again.
fn rerun(options: &Options, problem: &str, test: &str, submission: &[String]) -> String {
    let words =
        [flag("-p", problem), flag("--test", test), options.as_words(), submission.to_vec()]
            .concat();
    let words = ["gavel", "grade"].into_iter().chain(words.iter().map(String::as_str));
    shlex::Quoter::new().allow_nul(true).join(words).unwrap_or_default()
}

/// `path`, so that it cannot be taken for a flag.
fn as_argument(path: &str) -> String {
    if path.starts_with('-') { format!("./{path}") } else { path.to_owned() }
}

impl Args {
    fn selection(&self) -> Selection<'_> {
        Selection { subtasks: &self.subtask, tests: &self.test }
    }

    /// The submissions' files, and those that `--cmd` names.
    fn watched_files(&self) -> Result<Vec<PathBuf>> {
        let words = self.cmd.iter().flat_map(|line| shlex::split(line).unwrap_or_default());
        let named = words.map(PathBuf::from).filter(|path| path.is_file());
        let mut files: Vec<_> = named.collect();
        for path in &self.files {
            if path.is_dir() {
                let below =
                    walkdir::WalkDir::new(path).into_iter().flatten().map(|it| it.into_path());
                files.extend(below.filter(|path| path.is_file()));
            } else {
                files.push(path.clone());
            }
        }
        if files.is_empty() {
            return Err(Error::new("there is no file to watch")
                .remedy("name the one that you edit, as in `gavel grade --watch sol.cpp`"));
        }
        Ok(files)
    }

    /// What to grade.
    fn entries<'a>(&self, set: &'a ProblemSet, cache: &Cache) -> Result<Vec<Request<'a>>> {
        let choose = |hint: &Path| match &self.problem {
            Some(name) => set.find(name),
            None => set.problem_for(hint),
        };
        let mut entries = Vec::new();
        let mut files = self.files.iter().map(PathBuf::as_path).peekable();
        while let Some(file) = files.next() {
            let problem = choose(file);
            let Some(problem) = problem.clone().ok().filter(|it| Submission::is_outputs(file, it))
            else {
                let submission = self.flags().read(file, &problem, cache)?;
                entries.push(self.program(submission, problem?)?);
                continue;
            };
            // Outputs that are named one by one, as by `*.out`, are one set.
            let is_loose = |file: &&Path| Submission::is_lone_output(file, problem);
            let mut paths = vec![file];
            while is_loose(&file)
                && let Some(next) = files.next_if(is_loose)
            {
                paths.push(next);
            }
            entries.push(self.outputs(&paths, problem, cache)?);
        }
        if let Some(line) = &self.cmd {
            let problem = choose(Path::new(line))?;
            entries.push(Request {
                problem,
                submission: Submission::command(line),
                words: flag("--cmd", line),
            });
        }
        if entries.is_empty() {
            let mut solved = self.with_solvers(set)?;
            // A subtask or test need only be in one of them.
            let has_selection = |problem: &&Problem| self.selection().apply(problem).is_ok();
            if solved.len() > 1 && solved.iter().any(has_selection) {
                solved.retain(has_selection);
            }
            for problem in solved {
                entries.push(Request {
                    problem,
                    submission: Submission::builtin(),
                    words: Vec::new(),
                });
            }
        }
        Ok(entries)
    }

    fn program<'a>(&self, submission: Submission, problem: &'a Problem) -> Result<Request<'a>> {
        let words = [vec![as_argument(&submission.name)], self.flags().as_words()].concat();
        let entry = Request { problem, submission, words };
        entry.submission.require_runnable(problem)?;
        if problem.task.is_output_only() {
            output::note(&format!(
                "{} is output-only: {} is run to make the outputs, but a contest takes only files",
                problem.name, entry.submission.name
            ));
        }
        Ok(entry)
    }

    fn outputs<'a>(
        &self,
        paths: &[&Path],
        problem: &'a Problem,
        cache: &Cache,
    ) -> Result<Request<'a>> {
        let (submission, unused) = Submission::from_outputs(paths, problem, cache)?;
        for (file, reason) in unused {
            output::warn(&format!("{}: {file} is not used: {reason}", submission.name));
        }
        let paths = paths.iter().map(|path| as_argument(&path.display().to_string()));
        let words = paths.chain(self.flags().as_words()).collect();
        Ok(Request { problem, submission: self.flags().applied_to(submission), words })
    }

    fn flags(&self) -> ProgramFlags<'_> {
        ProgramFlags {
            language: self.language.as_deref(),
            entry_point: self.entry_point.as_deref(),
        }
    }

    fn with_solvers<'a>(&self, set: &'a ProblemSet) -> Result<Vec<&'a Problem>> {
        let mut problems = match &self.problem {
            Some(name) => vec![set.find(name)?],
            None => set.problems.iter().chain(&set.fallback).collect(),
        };
        problems.retain(|problem| problem.builtin.is_some());
        if problems.is_empty() {
            return Err(Error::new("there is nothing to grade: no file is named, and there is no built-in solver")
                .remedy("name a program, as in `gavel grade sol.cpp`; `gavel check` grades the jury's solutions"));
        }
        Ok(problems)
    }
}
