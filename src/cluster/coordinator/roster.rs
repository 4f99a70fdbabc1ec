//! The workers that are there.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use crate::base::text::count;
use crate::cluster::message::{Offer, Presence, QueueId, SILENCE};
use crate::cluster::{News, ProgressSender, WorkerState};

/// Workers whose times differ by more than this factor may give different verdicts.
const MOST_SPREAD: f64 = 1.2;

/// Every worker that is there has been heard within this time.
const ROLL_CALL: Duration = Duration::from_secs(3);

pub(super) struct Roster {
    progress: ProgressSender,
    since: Instant,
    present: BTreeMap<String, (Presence, Instant)>,
    /// The submissions that each has graded, whether it is still there or not.
    graded: BTreeMap<String, usize>,
    /// The calibration of all who have been there: their results stay when they leave.
    times: BTreeMap<String, Duration>,
}

impl Roster {
    pub(super) fn new(progress: ProgressSender) -> Self {
        let (present, graded, times) = Default::default();
        Self { progress, since: Instant::now(), present, graded, times }
    }

    /// Returns whether the worker is new.
    pub(super) fn hear(&mut self, name: String, presence: Presence) -> bool {
        if presence.leaving {
            if self.present.remove(&name).is_some() {
                self.progress.say(News::Note(format!("worker {name} has left")));
            }
            return false;
        }
        let is_new = !self.present.contains_key(&name);
        if is_new && self.times.get(&name) == Some(&presence.calibration) {
            self.progress.say(News::Note(format!("worker {name} is back")));
        } else if is_new {
            let (slots, time) = (count(presence.slots, "job"), presence.calibration.as_micros());
            self.progress.remind(News::Note(format!(
                "worker {name} has joined: {slots} at once, calibration {time} µs"
            )));
            if !presence.confined {
                self.progress
                    .remind(News::Warning(format!("worker {name} runs without the sandbox")));
            }
            self.times.insert(name.clone(), presence.calibration);
            if let Some(warning) = spread(&self.times) {
                self.progress.remind(News::Warning(warning));
            }
        }
        self.present.insert(name, (presence, Instant::now()));
        is_new
    }

    pub(super) fn credit(&mut self, name: &str, submissions: usize) {
        *self.graded.entry(name.to_owned()).or_default() += submissions;
    }

    /// Whether any worker but those `tried` may be there to serve `queue`.
    pub(super) fn has_other(&self, queue: QueueId, tried: &[&str]) -> bool {
        let mut others = self.present.iter().filter(|(name, _)| !tried.contains(&name.as_str()));
        self.since.elapsed() < ROLL_CALL
            || others.any(|(_, (presence, _))| !presence.lacks.contains(&queue))
    }

    /// Strikes off those who have gone silent, and tells of the rest.
    pub(super) fn review(&mut self) {
        for (name, _) in self.present.extract_if(.., |_, (_, heard)| heard.elapsed() > SILENCE) {
            self.progress.say(News::Warning(format!("worker {name} has gone silent")));
        }
        let states = self.present.iter().map(|(name, (presence, _))| WorkerState {
            name: name.clone(),
            busy: presence.busy,
            slots: presence.slots,
            graded: self.graded.get(name).copied().unwrap_or(0),
        });
        self.progress.say(News::Workers(states.collect()));
    }

    /// Says so if nobody serves one of the `open` queues.
    pub(super) fn call_for(&self, offer: &Offer, open: &BTreeSet<QueueId>, address: &str) {
        let unserved = |queue: &QueueId| open.contains(queue) && !self.has_other(*queue, &[]);
        for (_, needs) in offer.queues.iter().filter(|(queue, _)| unserved(queue)) {
            self.progress.remind(News::Waiting(match self.present.is_empty() {
                true => format!("a worker; start one with `gavel worker --nats {address}`"),
                false => format!("a worker that has {}", needs.languages.join(" and ")),
            }));
        }
    }

    pub(super) fn sum_up(&self) {
        let shares: Vec<_> = self.graded.iter().map(|(name, n)| format!("{name} {n}")).collect();
        if !shares.is_empty() {
            self.progress.say(News::Note(format!("graded by each worker: {}", shares.join(", "))));
        }
    }
}

/// A warning, if the slowest worker is too far behind the fastest.
fn spread(times: &BTreeMap<String, Duration>) -> Option<String> {
    let (fastest, least) = times.iter().min_by_key(|(_, time)| **time)?;
    let (slowest, most) = times.iter().max_by_key(|(_, time)| **time)?;
    let factor = most.div_duration_f64(*least);
    (factor > MOST_SPREAD).then(|| {
        format!(
            "worker {slowest} takes {:.0}% longer than {fastest} for the same work, \
             so a verdict near the time limit can depend on the worker",
            (factor - 1.0) * 100.0
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_warning_begins_beyond_a_fifth() {
        let among = |times: [u64; 3]| {
            let names = ["a", "b", "c"].map(String::from);
            spread(&names.into_iter().zip(times.map(Duration::from_micros)).collect())
        };
        assert_eq!(among([1100, 1199, 1000]), None);
        assert!(among([1100, 1210, 1000]).unwrap().starts_with("worker b takes 21% longer than c"));
    }
}
