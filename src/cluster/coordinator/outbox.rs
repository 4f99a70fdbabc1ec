//! The work that was taken from the queue, made ready to be sent.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;
use std::time::Duration;

use crate::base::error::Result;
use crate::cache::Digest;
use crate::cluster::message::{Offer, Order, QueueId};
use crate::cluster::needs::Needs;
use crate::cluster::travel::{self, Cargo};
use crate::grade::{Harness, Reuse, Work};
use crate::toolchain::Included;

pub(super) struct Outbox<'a> {
    harness: &'a Harness,
    pub offer: Offer,
    /// The included files that the offer names. A rejudge may read them again.
    included: Arc<Included>,
    /// The files that workers will ask for.
    pub cargo: Cargo,
    /// For each problem, by its own digest, that of the file which it is packed in.
    packed: HashMap<Digest, Digest>,
    /// What has no result yet, by its key.
    open: HashMap<Digest, Shipment>,
    /// Every key that was ever open.
    known: HashSet<Digest>,
}

pub(super) struct Shipment {
    /// The job's digest, with the settings. A resumed coordinator knows its jobs by it.
    pub key: Digest,
    pub queue: QueueId,
    pub order: Order,
    pub work: Work,
    /// The workers that gave a judge error.
    pub failed_on: Vec<String>,
}

impl<'a> Outbox<'a> {
    pub(super) fn new(harness: &'a Harness, ack_wait: Duration) -> Result<Self> {
        let mut cargo = Cargo::new();
        let included = harness.included()?;
        let digest = travel::pack_included(&included, &mut cargo)?;
        Ok(Self {
            harness,
            included,
            offer: Offer {
                ack_wait,
                policy: harness.policy(),
                included: digest,
                queues: Vec::new(),
            },
            cargo,
            packed: HashMap::new(),
            open: HashMap::new(),
            known: HashSet::new(),
        })
    }

    /// Packs `work`, and gives its key. It fails if the work cannot be sent.
    pub(super) fn add(&mut self, work: &Work) -> Result<Digest> {
        let problem = &work.job.problem;
        let submission = travel::pack_submission(&work.job.submission, &mut self.cargo)?;
        let digest = problem.digest(self.harness)?;
        let packed = match self.packed.get(&digest) {
            Some(&packed) => packed,
            None => travel::pack(problem, &mut self.cargo)?,
        };
        self.packed.insert(digest, packed);

        let included = self.harness.included()?;
        if !Arc::ptr_eq(&included, &self.included) {
            self.offer.included = travel::pack_included(&included, &mut self.cargo)?;
            self.included = included;
        }
        let needs = Needs::of(problem, submission.source.as_ref())?;
        let queue = QueueId(Digest::of_value(&(&needs, self.offer.policy, self.offer.included)));
        // Where nothing is reused, the queue keeps equal jobs apart, and so must their keys.
        let copy = (self.offer.policy.reuse == Reuse::Off).then_some(work.number);
        let key = Digest::of_value(&(queue, work.job.digest(self.harness)?, copy));
        if self.offer.queues.iter().all(|(known, _)| *known != queue) {
            self.offer.queues.push((queue, needs));
        }
        let order = Order { problem: packed, submission };
        self.known.insert(key);
        self.open
            .insert(key, Shipment { key, queue, order, work: work.clone(), failed_on: Vec::new() });
        Ok(key)
    }

    pub(super) fn knows(&self, key: Digest) -> bool {
        self.known.contains(&key)
    }

    pub(super) fn get(&self, key: Digest) -> Option<&Shipment> {
        self.open.get(&key)
    }

    pub(super) fn get_mut(&mut self, key: Digest) -> Option<&mut Shipment> {
        self.open.get_mut(&key)
    }

    pub(super) fn remove(&mut self, key: Digest) -> Option<Shipment> {
        self.open.remove(&key)
    }

    /// The keys of what has no result yet, in the order in which it came.
    pub(super) fn open_keys(&self) -> Vec<Digest> {
        let mut open: Vec<_> = self.open.values().collect();
        open.sort_by_key(|shipment| shipment.work.number);
        open.into_iter().map(|shipment| shipment.key).collect()
    }

    pub(super) fn open_count(&self) -> usize {
        self.open.len()
    }

    pub(super) fn open_queues(&self) -> BTreeSet<QueueId> {
        self.open.values().map(|shipment| shipment.queue).collect()
    }
}
