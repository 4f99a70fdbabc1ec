//! One pass over a contest: enter what was sent, and grade what the store has no result for.

use std::collections::HashMap;
use std::sync::atomic::Ordering;
use std::sync::{Mutex, OnceLock};

use serde::Serialize;

use super::problems::Problems;
use super::{Contest, Entry, Inbox, Outline, Remark, Store, fingerprint};
use crate::cache::Digest;
use crate::error::{Error, Result};
use crate::grade::{Event, Harness, How, Job, Listener, Reuse, Submission};
use crate::package::ProblemSet;
use crate::problem::{Blob, Problem, Source, SourceFile, SubmissionResult, Tally, Verdict};
use crate::text::escape_lines;
use crate::toolchain::{Languages, lock};

/// Whoever does the grading.
pub(crate) trait Workforce {
    /// Grades `jobs`, whose problems are prepared, until all are done or the harness is interrupted.
    /// Test runs are counted from the events that `listener` hears.
    fn work(&self, jobs: &[Job], listener: Listener, finished: Finished) -> Result<()>;
}

/// Takes the index of a job, its whole result, and the name of the worker unless that is this gavel.
pub(crate) type Finished<'a> = &'a (dyn Fn(usize, &SubmissionResult, Option<&str>) + Sync);

impl Workforce for Harness {
    fn work(&self, jobs: &[Job], listener: Listener, finished: Finished) -> Result<()> {
        self.grade_each(jobs, &|event| {
            if let Event::Graded { job, result } = event {
                finished(job, result, None);
            }
            listener(event);
        });
        Ok(())
    }
}

/// Counted in test runs.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct Runs {
    pub executed: usize,
    pub reused: usize,
}

pub(crate) struct Round<'a> {
    problems: &'a [Problem],
    /// Without its attempts: the store makes those of the entries.
    contest: Contest,
    entries: Vec<Entry>,
    pub remarks: Vec<Remark>,
}

/// What a round did.
#[derive(Default)]
pub(crate) struct Summary {
    pub runs: Runs,
    /// The file of each submission that got a judge error, and the cause.
    pub judge_errors: Vec<(String, String)>,
}

/// Submissions that are the same work.
struct Work<'a> {
    fingerprint: Digest,
    entries: Vec<&'a Entry>,
}

impl<'a> Round<'a> {
    pub(crate) fn read(inbox: &Inbox, set: &'a ProblemSet) -> Result<Self> {
        let start = set.contest.start.as_deref().map(str::parse).transpose();
        let start = start.map_err(|cause| {
            Error::new(cause).remedy("correct `start` under [contest] in subtasks.toml")
        })?;
        let languages = set.problems.iter().map(|problem| Languages::with(&problem.languages));
        let languages = languages.collect::<Result<Vec<_>>>()?;
        let is_source = |name: &str| languages.iter().any(|table| table.of_file(name).is_some());
        let intake = inbox.read(&set.problems, start, &is_source)?;
        let contest = Contest {
            title: set.contest.title.clone().unwrap_or_default(),
            start,
            problems: set.problems.iter().map(Outline::of).collect(),
            contestants: intake.contestants,
            attempts: Vec::new(),
        };
        Ok(Self {
            problems: &set.problems,
            contest,
            entries: intake.entries,
            remarks: intake.remarks,
        })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.contest.contestants.is_empty()
    }

    pub(crate) fn is_timed(&self) -> bool {
        self.entries.iter().all(|entry| entry.time.is_some())
    }

    /// `harness` prepares the problems, and `on_stored` is called after every change to the store.
    pub(crate) fn grade(
        &self,
        store: &mut Store,
        harness: &Harness,
        workforce: &dyn Workforce,
        listener: Listener,
        on_stored: &(dyn Fn(&Store) + Sync),
    ) -> Result<Summary> {
        let problems = Problems::new(self.problems, harness, listener);
        let (works, reused) = self.enter(store, &problems, harness.settings.reuse)?;
        on_stored(store);
        let summary =
            Mutex::new(Summary { runs: Runs { executed: 0, reused }, ..Summary::default() });
        let store = Mutex::new(store);
        let keep = |work: &Work, result: &SubmissionResult, worker: Option<&str>| {
            let store = lock(&store);
            store.keep(work.fingerprint, result, worker)?;
            let twins =
                store.runs_behind(work.fingerprint)?.unwrap_or(0) * (work.entries.len() - 1);
            lock(&summary).note(work, result, twins);
            on_stored(&store);
            Ok(())
        };

        let mut ready = Vec::new();
        for work in &works {
            let entry = work.entries[0];
            match problems.prepared(entry.problem)? {
                Ok(problem) => ready.push((work, problem, submission(entry))),
                Err(error) => {
                    keep(work, &unjudged(&self.problems[entry.problem], error, harness), None)?
                }
            }
        }
        let jobs = ready.iter().map(|(_, problem, submission)| Job { problem, submission });

        let listener = |event: Event| {
            match event {
                Event::Tested { how: How::Executed, tests } => {
                    lock(&summary).runs.executed += tests
                }
                Event::Tested { how: How::Reused, tests } => lock(&summary).runs.reused += tests,
                _ => {}
            }
            listener(event);
        };
        // Grading what cannot be stored is in vain, so a failure borrows the flag that stops the work.
        let (stop, failure) = (&harness.settings.interrupted, OnceLock::new());
        let worked =
            workforce.work(&jobs.collect::<Vec<_>>(), &listener, &|job, result, worker| {
                if let Err(error) = keep(ready[job].0, result, worker) {
                    failure.get_or_init(|| (error, stop.swap(true, Ordering::Relaxed)));
                }
            });
        if let Some((error, was_stopped)) = failure.into_inner() {
            stop.store(was_stopped, Ordering::Relaxed);
            return Err(error);
        }
        worked.map(|()| std::mem::take(&mut *lock(&summary)))
    }

    /// Puts the contest into the store. Returns the work that is left, and the runs that are not.
    fn enter(
        &self,
        store: &Store,
        problems: &Problems,
        reuse: Reuse,
    ) -> Result<(Vec<Work<'_>>, usize)> {
        let entries = self.entries.iter().map(|entry| {
            Ok((entry, fingerprint::of_entry(entry, problems.fingerprint(entry.problem)?)))
        });
        let entries = entries.collect::<Result<Vec<_>>>()?;
        store.enter(&self.contest, &entries)?;
        let (mut works, mut places, mut reused) = (Vec::new(), HashMap::new(), 0);
        for (entry, fingerprint) in entries {
            match store.runs_behind(fingerprint)? {
                Some(runs) if reuse != Reuse::Fresh => reused += runs,
                _ => {
                    let place = *places.entry(fingerprint).or_insert_with(|| {
                        works.push(Work { fingerprint, entries: Vec::new() });
                        works.len() - 1
                    });
                    works[place].entries.push(entry);
                }
            }
        }
        Ok((works, reused))
    }
}

impl Summary {
    fn note(&mut self, work: &Work, result: &SubmissionResult, reused: usize) {
        self.runs.reused += reused;
        if result.verdict == Verdict::JudgeError {
            let test =
                result.first_failure().map(|test| format!("{}: {}", test.name, test.message));
            let cause = test.unwrap_or_else(|| result.message.clone());
            self.judge_errors
                .extend(work.entries.iter().map(|entry| (entry.file.clone(), cause.clone())));
        }
    }
}

/// The file's own name is left out: its result is also that of whoever sent the same.
fn submission(entry: &Entry) -> Submission {
    let extension = entry.file.rsplit('.').next().unwrap_or_default();
    let file = SourceFile {
        name: format!("solution.{extension}"),
        blob: Blob::Bytes(entry.source.clone().into()),
    };
    Submission::source(&entry.file, Source::single(file))
}

/// The result of any submission to a problem whose tests cannot be made.
fn unjudged(problem: &Problem, error: &Error, harness: &Harness) -> SubmissionResult {
    let skipped = Tally::new(problem.clone().into(), false).finish("", harness.settings.sandbox);
    SubmissionResult {
        verdict: Verdict::JudgeError,
        message: escape_lines(error.to_string()),
        ..skipped
    }
}
