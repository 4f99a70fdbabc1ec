//! Which queue to ask next.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::contest::{Contest, Contests};
use super::job::Taken;
use super::machine::Machine;
use crate::base::sync::lock;
use crate::cluster::News;
use crate::cluster::link::PAUSE;
use crate::cluster::message::{BEAT, SILENCE};

/// A request that the server has not answered by then is given up.
const PATIENCE: Duration = Duration::from_secs(3);

/// How often a worker without a contest looks whether it has heard of one.
const GLANCE: Duration = Duration::from_millis(50);

/// Goes round the queues of all contests, so that each gets its share.
#[derive(Default)]
pub(super) struct RoundRobin {
    turn: usize,
}

impl RoundRobin {
    /// Asks the next queue that may have a job. If none may, waits a moment at the next of all.
    pub(super) fn take(&mut self, machine: &Machine, contests: &Contests) -> Option<Taken> {
        let link = &machine.link;
        let contests: Vec<Arc<Contest>> = lock(contests).values().cloned().collect();
        let live = contests.iter().filter(|contest| contest.silence() < SILENCE);
        let queues =
            live.flat_map(|contest| contest.queues.iter().map(move |queue| (contest, queue)));
        let queues: Vec<_> = queues.collect();
        if machine.harness.is_interrupted() {
            return None;
        }
        if queues.is_empty() || !link.is_up() {
            std::thread::sleep(GLANCE);
            return None;
        }
        let mut turns = (1..=queues.len()).map(|step| (self.turn + step) % queues.len());
        let rested = turns.find(|&turn| *lock(&queues[turn].1.resting_until) <= Instant::now());
        self.turn = rested.unwrap_or((self.turn + 1) % queues.len());
        let (contest, queue) = queues[self.turn];
        let asked = link.wait_at_most(PATIENCE, async {
            tokio::select! {
                biased;
                asked = queue.ask(link, contest.id, rested.is_none()) => asked,
                () = called_off(contest) => Ok(None),
            }
        });
        match asked {
            Some(Ok(Some(message))) => {
                *lock(&queue.resting_until) = Instant::now();
                return Some(Taken::new(link, contest.clone(), message));
            }
            Some(Err(error)) => {
                link.progress.say(News::Detail(format!("cannot get a job: {error}")));
                std::thread::sleep(PAUSE);
            }
            Some(Ok(None)) | None => {}
        }
        *lock(&queue.resting_until) = Instant::now() + BEAT / 2;
        None
    }
}

/// Ends a while after the contest has. Nobody answers for a queue that has been removed.
async fn called_off(contest: &Contest) {
    while !contest.harness.is_interrupted() {
        tokio::time::sleep(PAUSE).await;
    }
    tokio::time::sleep(PAUSE).await;
}
