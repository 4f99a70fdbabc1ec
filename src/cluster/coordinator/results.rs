//! What becomes of a worker's report: a result, another try, or nothing.

use std::collections::{BTreeSet, HashMap};
use std::sync::Mutex;

use super::Finished;
use super::plan::{Plan, Work};
use super::roster::Roster;
use crate::cache::Digest;
use crate::cluster::message::{MOST_TRIES, Outcome, QueueId};
use crate::cluster::travel;
use crate::grade::{Event, How, Listener};
use crate::problem::{Problem, SubmissionResult, Verdict};
use crate::text::escape_lines;
use crate::toolchain::lock;

pub(super) struct Results<'a> {
    pub plan: &'a Plan<'a>,
    roster: &'a Mutex<Roster>,
    listener: Listener<'a>,
    finished: Finished<'a>,
    /// The works that have no result yet, with their failures so far.
    open: HashMap<Digest, Vec<Try>>,
}

/// A worker's go at a job, counted in test runs.
struct Try {
    worker: String,
    result: SubmissionResult,
    executed: usize,
    reused: usize,
}

impl<'a> Results<'a> {
    /// The jobs that cannot be sent get their judge errors here.
    pub(super) fn new(
        plan: &'a Plan<'a>,
        roster: &'a Mutex<Roster>,
        listener: Listener<'a>,
        finished: Finished<'a>,
    ) -> Self {
        let open = plan.works.iter().map(|work| (work.key, Vec::new())).collect();
        let results = Self { plan, roster, listener, finished, open };
        for (job, error) in &plan.unfit {
            let mut result = unjudged(plan.jobs[*job].problem, &error.to_string());
            results.hand_over(*job, &mut result, None, (0, 0));
        }
        results
    }

    pub(super) fn is_complete(&self) -> bool {
        self.open.is_empty()
    }

    pub(super) fn open(&self) -> impl Iterator<Item = &'a Work> {
        self.plan.works.iter().filter(|work| self.open.contains_key(&work.key))
    }

    pub(super) fn open_queues(&self) -> BTreeSet<QueueId> {
        self.open().map(|work| work.queue).collect()
    }

    pub(super) fn failed_on(&self, work: &Work) -> Vec<String> {
        self.open.get(&work.key).into_iter().flatten().map(|failed| failed.worker.clone()).collect()
    }

    /// Takes what `worker` says of the work `key`, and gives that work if it is to be sent again.
    /// A second report of a work that is done changes nothing.
    pub(super) fn hear(
        &mut self,
        key: Digest,
        worker: String,
        outcome: Outcome,
    ) -> Option<&'a Work> {
        let (work, mut failures) = (self.plan.work(key)?, self.open.remove(&key)?);
        let problem = self.plan.jobs[work.jobs[0]].problem;
        let failed = |cause: &str| Try {
            worker: worker.clone(),
            result: unjudged(problem, cause),
            executed: 0,
            reused: 0,
        };
        match outcome {
            Outcome::Graded { mut result, executed, reused } => {
                let judged = match travel::vet(&mut result, problem) {
                    Ok(()) => Try { worker, result, executed, reused },
                    Err(error) => failed(&format!("worker {worker}: {error}")),
                };
                if judged.result.verdict != Verdict::JudgeError {
                    lock(self.roster).credit(&judged.worker, work.jobs.len());
                    return self.settle(work, judged);
                }
                failures.push(judged);
            }
            Outcome::Failed(cause) => failures.push(failed(&format!("worker {worker}: {cause}"))),
            Outcome::Abandoned => {
                let cause =
                    format!("{MOST_TRIES} workers in turn vanished while they had this job");
                return self.settle(work, failed(&cause));
            }
            Outcome::Returned => {}
        }
        // The fault may be one machine's, such as a full disk. So others get their turn.
        let tried: Vec<_> = failures.iter().map(|failed| &*failed.worker).collect();
        let is_hopeless =
            tried.len() >= MOST_TRIES || !lock(self.roster).has_other(work.queue, &tried);
        match failures.pop_if(|_| is_hopeless) {
            Some(last) => self.settle(work, last),
            None => {
                self.open.insert(key, failures);
                Some(work)
            }
        }
    }

    fn settle(&self, work: &Work, mut last: Try) -> Option<&'a Work> {
        let mut runs = (last.executed, last.reused);
        for &job in &work.jobs {
            self.hand_over(job, &mut last.result, Some(&last.worker), runs);
            runs = (0, runs.0.saturating_add(runs.1));
        }
        None
    }

    fn hand_over(
        &self,
        job: usize,
        result: &mut SubmissionResult,
        worker: Option<&str>,
        (executed, reused): (usize, usize),
    ) {
        let mut left = self.plan.jobs[job].problem.tests.len();
        for (how, tests) in [(How::Executed, executed), (How::Reused, reused), (How::Skipped, left)]
        {
            (self.listener)(Event::Tested { how, tests: tests.min(left) });
            left = left.saturating_sub(tests);
        }
        result.submission.clone_from(&self.plan.jobs[job].submission.name);
        (self.finished)(job, result, worker);
        (self.listener)(Event::Graded { job, result });
    }
}

fn unjudged(problem: &Problem, cause: &str) -> SubmissionResult {
    SubmissionResult::untested(
        &problem.clone().into(),
        Verdict::JudgeError,
        escape_lines(cause),
        true,
    )
}
