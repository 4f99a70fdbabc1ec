//! What becomes of a worker's report: a result, another try, or nothing.

use std::sync::Mutex;

use super::outbox::Outbox;
use super::roster::Roster;
use crate::base::sync::lock;
use crate::cache::Digest;
use crate::cluster::message::{MOST_TRIES, Reply};
use crate::cluster::travel;
use crate::grade::{Graded, Queue, Runs};
use crate::problem::{SubmissionResult, Verdict};

/// Stands between the queue and the server.
pub(super) struct Results<'a> {
    pub queue: &'a Queue<'a>,
    pub outbox: Outbox<'a>,
    pub roster: &'a Mutex<Roster>,
}

impl Results<'_> {
    /// Takes all that is waiting in the queue, and gives the keys to send. What cannot be sent gets
    /// its judge error here.
    pub(super) fn admit(&mut self) -> Vec<Digest> {
        let mut keys = Vec::new();
        while let Some(work) = self.queue.take() {
            match self.outbox.add(&work) {
                Ok(key) => keys.push(key),
                Err(error) => {
                    let result = SubmissionResult::judge_error(&work.job.problem, &error);
                    self.queue.finish(&work, &graded(result, Runs::default(), None));
                }
            }
        }
        keys
    }

    /// Takes what `worker` says of the work `key`, and returns whether that is to be sent again.
    /// A second report of work that is done changes nothing.
    pub(super) fn hear(&mut self, key: Digest, worker: String, reply: Reply) -> bool {
        let Some(shipment) = self.outbox.get_mut(key) else { return false };
        let problem = &shipment.work.job.problem;
        let blame = |cause: &dyn std::fmt::Display| {
            SubmissionResult::judge_error(problem, &format!("worker {worker}: {cause}"))
        };
        let is_abandoned = matches!(reply, Reply::Abandoned);
        let (result, runs) = match reply {
            Reply::Returned => return true,
            Reply::Graded { mut result, runs } => match travel::vet(&mut result, problem) {
                Ok(()) => {
                    // A worker's word for its runs is good only up to the tests that there are.
                    let executed = runs.executed.min(problem.tests.len());
                    let reused = runs.reused.min(problem.tests.len() - executed);
                    (result, Runs { executed, reused })
                }
                Err(error) => (blame(&error), Runs::default()),
            },
            Reply::Failed(cause) => (blame(&cause), Runs::default()),
            Reply::Abandoned => {
                let cause =
                    format!("{MOST_TRIES} workers in turn vanished while they had this job");
                (SubmissionResult::judge_error(problem, &cause), Runs::default())
            }
        };
        let is_judged = result.verdict != Verdict::JudgeError;
        if !is_judged && !is_abandoned {
            // The fault may be one machine's, such as a full disk. So others get their turn.
            shipment.failed_on.push(worker.clone());
            let tried: Vec<_> = shipment.failed_on.iter().map(String::as_str).collect();
            if tried.len() < MOST_TRIES && lock(self.roster).has_other(shipment.queue, &tried) {
                return true;
            }
        }
        if let Some(shipment) = self.outbox.remove(key) {
            let jobs =
                self.queue.finish(&shipment.work, &graded(result, runs, Some(worker.clone())));
            if is_judged {
                lock(self.roster).credit(&worker, jobs);
            }
        }
        false
    }
}

fn graded(result: SubmissionResult, runs: Runs, worker: Option<String>) -> Graded {
    Graded { result, runs, worker, is_cut_short: false }
}
