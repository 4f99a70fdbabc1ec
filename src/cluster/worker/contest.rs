//! A contest, as one worker knows it.

use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::machine::Machine;
use super::queue::ServerQueue;
use crate::base::error::{Error, Result};
use crate::base::sync::lock;
use crate::base::text::count;
use crate::cache::Digest;
use crate::cluster::files::Files;
use crate::cluster::link::Fault;
use crate::cluster::message::{ContestId, Offer, PackedSubmission, QueueId, decode};
use crate::cluster::{News, travel};
use crate::grade::{Harness, Prepared, Submission};
use crate::problem::{Blob, Size};

pub(super) type Contests = Mutex<BTreeMap<ContestId, Arc<Contest>>>;

pub(super) struct Contest {
    pub id: ContestId,
    pub ack_wait: Duration,
    /// Interrupted when the contest is over, or the worker leaves.
    pub harness: Harness,
    called_off: Arc<AtomicBool>,
    pub queues: Vec<ServerQueue>,
    pub lacks: Vec<QueueId>,
    /// The digest of the offer.
    offer: Digest,
    heard: Mutex<Instant>,
    /// The digest of the included files, until they have been fetched.
    unfetched_include: Mutex<Option<Digest>>,
    problems: Mutex<HashMap<Digest, Arc<Prepared>>>,
}

impl Contest {
    /// `before` is the same contest under an earlier offer. Its jobs go on, and end with this one's.
    pub(super) fn join(
        machine: &Machine,
        id: ContestId,
        offer: Offer,
        before: Option<&Self>,
    ) -> Result<Self> {
        let called_off = before.map(|before| before.called_off.clone()).unwrap_or_default();
        let harness = machine.harness.with_policy(offer.policy, called_off.clone())?;
        harness.expect_many();
        let (mut queues, mut lacks) = (Vec::new(), Vec::new());
        for (queue, needs) in &offer.queues {
            match needs.require(&harness, &machine.settings.allow_read) {
                Ok(()) => queues.push(ServerQueue::new(*queue)),
                Err(error) => {
                    machine
                        .link
                        .progress
                        .say(News::Warning(format!("leaving jobs to others: {error}")));
                    lacks.push(*queue);
                }
            }
        }
        Ok(Self {
            id,
            ack_wait: offer.ack_wait,
            harness,
            called_off,
            queues,
            lacks,
            offer: Digest::of_value(&offer),
            heard: Mutex::new(Instant::now()),
            unfetched_include: Mutex::new(offer.included),
            problems: Mutex::default(),
        })
    }

    /// Notes that the coordinator lives, and returns whether its offer is the same.
    pub(super) fn renew(&self, offer: &Offer) -> bool {
        *lock(&self.heard) = Instant::now();
        self.offer == Digest::of_value(offer)
    }

    pub(super) fn silence(&self) -> Duration {
        lock(&self.heard).elapsed()
    }

    pub(super) fn call_off(&self) {
        self.called_off.store(true, Relaxed);
    }

    /// The problem that was packed under `digest`, with all its files in the cache.
    pub(super) fn problem(
        &self,
        machine: &Machine,
        digest: Digest,
    ) -> Result<Arc<Prepared>, Fault> {
        let known = || lock(&self.problems).get(&digest).cloned();
        if let Some(problem) = known() {
            return Ok(problem);
        }
        let _turn = lock(&machine.fetching);
        if let Some(problem) = known() {
            return Ok(problem);
        }
        let (files, mut fetched, mut bytes) = (Files::of(&machine.link, self.id), 0, 0);
        let problem = travel::unpack(digest, |digest| match machine.cache.file(digest) {
            Some(file) => Ok::<_, Fault>(file),
            None => {
                let file = self.download(machine, &files, digest)?;
                (fetched, bytes) = (fetched + 1, bytes + file.size()?);
                Ok(file)
            }
        })?;
        if fetched > 0 {
            let (fetched, size) = (count(fetched, "file"), Size(bytes));
            machine
                .link
                .progress
                .say(News::Note(format!("fetched {fetched} of {}, {size}", problem.name)));
        }
        let problem = Prepared::new(problem);
        lock(&self.problems).insert(digest, problem.clone());
        Ok(problem)
    }

    /// The submission that was packed, with its outputs in the cache and the included files at hand.
    pub(super) fn submission(
        &self,
        machine: &Machine,
        packed: &PackedSubmission,
    ) -> Result<Submission, Fault> {
        let files = Files::of(&machine.link, self.id);
        let fetch = |digest| match machine.cache.file(digest) {
            Some(file) => Ok(file),
            None => self.download(machine, &files, digest),
        };
        let mut unfetched = lock(&self.unfetched_include);
        if let Some(digest) = *unfetched {
            self.harness.set_included(decode(&fetch(digest)?.read()?)?);
            *unfetched = None;
        }
        drop(unfetched);
        travel::unpack_submission(packed, fetch)
    }

    /// Has a problem's files looked for again before its next job: the cache may have been emptied.
    pub(super) fn forget_problem(&self, problem: Digest) {
        lock(&self.problems).remove(&problem);
    }

    fn download(&self, machine: &Machine, files: &Files, digest: Digest) -> Result<Blob, Fault> {
        let mut fault = None;
        let stored = machine.cache.store(|to| {
            let got =
                machine.link.wait_unless(&|| self.harness.is_interrupted(), files.get(digest, to));
            got.and_then(|got| got.map_err(|error| fault = Some(error)).ok())
                .ok_or_else(Error::interrupted)
        });
        fault.map_or_else(|| Ok(stored?.0), Err)
    }
}
