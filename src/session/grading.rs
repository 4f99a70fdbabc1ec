//! Grading all of a round at once, as `gavel contest` does.

use std::collections::HashSet;
use std::sync::Mutex;

use super::round::Round;
use super::work::Work;
use crate::base::error::{Error, Result};
use crate::base::sync::lock;
use crate::cache::Digest;
use crate::contest::Store;
use crate::contest::store::Digests;
use crate::grade::{Graded, Harness, Listener, Queue, Reuse, Runs, Workforce};
use crate::intake::Entry;
use crate::problem::{SubmissionResult, Verdict};

/// What a round did.
#[derive(Default)]
pub(crate) struct Summary {
    pub runs: Runs,
    /// The file of each submission that got a judge error, and the cause.
    pub judge_errors: Vec<(String, String)>,
    /// Nothing could be graded, so the store keeps the contest that it had.
    pub is_void: bool,
}

impl Round<'_> {
    /// Grades what the store has no result for.
    /// `harness` prepares the problems, and `on_stored` is called after every change to the store.
    pub(crate) fn grade(
        &self,
        store: &mut Store,
        harness: &Harness,
        workforce: &dyn Workforce,
        listener: Listener,
        on_stored: &(dyn Fn(&Store) + Sync),
    ) -> Result<Summary> {
        let work = self.prepare(harness, listener)?;
        let digests: Vec<_> = work.iter().map(|one| one.digests).collect();
        let has_nothing_to_lose = !store.has_scores()?;
        let mut clerk =
            Clerk { store, round: self, digests: &digests, held: Some(Vec::new()), on_stored };
        if has_nothing_to_lose {
            clerk.enter()?;
        }

        let mut summary = Summary::default();
        let mut queued = Vec::new();
        let mut jobs = Vec::new();
        let mut unjudged = HashSet::new();
        for (entry, Work { digests, job }) in self.entries.iter().zip(work) {
            let fingerprint = digests.fingerprint;
            match (job, clerk.store.runs_behind(fingerprint)?) {
                (Ok(_), Some(runs)) if harness.policy().reuse != Reuse::Fresh => {
                    summary.runs.reused += runs;
                    clerk.enter()?;
                }
                (Ok(job), _) => {
                    queued.push((entry, fingerprint));
                    jobs.push(job);
                }
                (Err(result), _) => {
                    if unjudged.insert(fingerprint) {
                        clerk.keep(fingerprint, &result, None)?;
                    }
                    summary.note(entry, &result);
                }
            }
        }

        let shared = Mutex::new((&mut clerk, &mut summary));
        // If the store fails, so does the queue: grading what cannot be kept is in vain.
        let keep = |equals: &[usize], graded: &Graded| {
            if graded.is_cut_short {
                return Ok(());
            }
            let (clerk, summary) = &mut *lock(&shared);
            let (_, fingerprint) = queued[equals[0]];
            clerk.keep(fingerprint, &graded.result, graded.worker.as_deref())?;
            for &job in equals {
                summary.note(queued[job].0, &graded.result);
            }
            Ok(())
        };
        let queue = Queue::new(harness, listener, &keep);
        queue.submit(jobs);
        queue.close();
        let runs = queue.run(workforce)?;
        summary.runs += runs;
        summary.is_void = clerk.held.is_some();
        Ok(summary)
    }

    /// Prepares the problems that have submissions. One whose tests cannot be made stops no other.
    fn prepare(&self, harness: &Harness, listener: Listener) -> Result<Vec<Work>> {
        let mut problems = vec![None; self.problems.len()];
        let mut work = Vec::new();
        for entry in &self.entries {
            let loaded = &self.problems[entry.problem];
            let prepare = || harness.prepare(loaded.clone(), listener);
            let prepared = problems[entry.problem].get_or_insert_with(prepare);
            if harness.is_interrupted() {
                return Err(Error::interrupted());
            }
            work.push(Work::of(entry, loaded, prepared, harness)?);
        }
        Ok(work)
    }
}

/// Writes a round to the store, but nothing of it before one of its submissions has a verdict. So
/// broken problems or a missing compiler cannot cost the scores that are there.
struct Clerk<'a> {
    store: &'a mut Store,
    round: &'a Round<'a>,
    digests: &'a [Digests],
    /// The judge errors so far; absent once the round is entered.
    held: Option<Vec<HeldResult>>,
    on_stored: &'a (dyn Fn(&Store) + Sync),
}

struct HeldResult {
    fingerprint: Digest,
    result: SubmissionResult,
    worker: Option<String>,
}

impl Clerk<'_> {
    fn enter(&mut self) -> Result<()> {
        let Some(held) = self.held.take() else { return Ok(()) };
        self.round.enter(self.store, self.digests)?;
        for HeldResult { fingerprint, result, worker } in held {
            self.store.keep(fingerprint, &result, worker.as_deref())?;
        }
        (self.on_stored)(self.store);
        Ok(())
    }

    fn keep(
        &mut self,
        fingerprint: Digest,
        result: &SubmissionResult,
        worker: Option<&str>,
    ) -> Result<()> {
        if let Some(held) = self.held.as_mut().filter(|_| result.verdict == Verdict::JudgeError) {
            let worker = worker.map(str::to_owned);
            held.push(HeldResult { fingerprint, result: result.clone(), worker });
            return Ok(());
        }
        self.enter()?;
        self.store.keep(fingerprint, result, worker)?;
        (self.on_stored)(self.store);
        Ok(())
    }
}

impl Summary {
    fn note(&mut self, entry: &Entry, result: &SubmissionResult) {
        if let Some(cause) = result.judge_error_cause() {
            self.judge_errors.push((entry.file.clone(), cause));
        }
    }
}
