//! One pass over a contest: enter what was sent, and grade what the store has no result for.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use super::{Contest, Entry, Inbox, Outline, Remark, Store};
use crate::cache::{Cache, Digest};
use crate::error::{Error, Result};
use crate::grade::{Graded, Harness, Job, Listener, Queue, Reuse, Runs, Workforce};
use crate::package::ProblemSet;
use crate::problem::{Problem, SubmissionResult, Verdict};
use crate::sync::lock;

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

/// An entry, and what it takes to grade it.
struct Pending<'a> {
    entry: &'a Entry,
    /// What its result is filed under.
    digest: Digest,
    /// Where the problem's tests cannot be made, the result that stands in for it.
    job: Result<Job, Arc<SubmissionResult>>,
}

impl<'a> Round<'a> {
    pub(crate) fn read(inbox: &Inbox, set: &'a ProblemSet, cache: &Cache) -> Result<Self> {
        let intake = inbox.read(set, cache)?;
        let contest = Contest {
            title: set.contest.title.clone().unwrap_or_default(),
            start: intake.schedule.start,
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
        let entries = self.prepare(harness, listener)?;
        let digests: Vec<_> = entries.iter().map(|one| (one.entry, one.digest)).collect();
        store.enter(&self.contest, &digests)?;
        on_stored(store);

        let mut summary = Summary::default();
        let mut queued = Vec::new();
        let mut jobs = Vec::new();
        let mut unjudged = HashSet::new();
        for Pending { entry, digest, job } in entries {
            match (job, store.runs_behind(digest)?) {
                (Ok(_), Some(runs)) if harness.policy().reuse != Reuse::Fresh => {
                    summary.runs.reused += runs;
                }
                (Ok(job), _) => {
                    queued.push((entry, digest));
                    jobs.push(job);
                }
                (Err(result), _) => {
                    if unjudged.insert(digest) {
                        store.keep(digest, &result, None)?;
                    }
                    summary.note(entry, &result);
                }
            }
        }

        let shared = Mutex::new((store, &mut summary));
        // If the store fails, so does the queue: grading what cannot be kept is in vain.
        let keep = |equals: &[usize], graded: &Graded| {
            if graded.is_cut_short {
                return Ok(());
            }
            let (store, summary) = &mut *lock(&shared);
            let (_, digest) = queued[equals[0]];
            store.keep(digest, &graded.result, graded.worker.as_deref())?;
            for &job in equals {
                summary.note(queued[job].0, &graded.result);
            }
            on_stored(store);
            Ok(())
        };
        let queue = Queue::new(harness, listener, &keep);
        queue.submit(jobs);
        queue.close();
        let runs = queue.run(workforce)?;
        summary.runs += runs;
        Ok(summary)
    }

    /// Prepares the problems that have submissions. One whose tests cannot be made stops no other.
    fn prepare(&self, harness: &Harness, listener: Listener) -> Result<Vec<Pending<'_>>> {
        let mut problems = vec![None; self.problems.len()];
        let mut pending = Vec::new();
        for entry in &self.entries {
            let loaded = &self.problems[entry.problem];
            let problem = problems[entry.problem].get_or_insert_with(|| {
                let prepared = harness.prepare(loaded.clone(), listener);
                prepared.map_err(|error| {
                    Arc::new(SubmissionResult::judge_error(&loaded.clone().into(), &error))
                })
            });
            if harness.is_interrupted() {
                return Err(Error::interrupted());
            }
            let job = problem.clone().map(|problem| Job::new(&problem, entry.submission.clone()));
            let digest = match &job {
                Ok(job) => job.digest(harness)?,
                Err(result) => Digest::of_value(&(&result.problem, &result.message)),
            };
            pending.push(Pending { entry, digest, job });
        }
        Ok(pending)
    }
}

impl Summary {
    fn note(&mut self, entry: &Entry, result: &SubmissionResult) {
        if result.verdict == Verdict::JudgeError {
            let test =
                result.first_failure().map(|test| format!("{}: {}", test.name, test.message));
            let cause = test.unwrap_or_else(|| result.message.clone());
            self.judge_errors.push((entry.file.clone(), cause));
        }
    }
}
