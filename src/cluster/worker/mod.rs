//! The end that grades: a thread for each job that it can have in hand, and one that listens.

mod contest;
mod job;
mod machine;
mod queue;
mod round_robin;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use async_nats::Subscriber;
use contest::{Contest, Contests};
use futures_util::StreamExt;
use machine::Machine;
use round_robin::RoundRobin;

use super::link::{Link, PAUSE};
use super::message::{BEAT, CONTESTS, Notice, Presence, SILENCE, WORKERS, seal, shown, unseal};
use super::{News, ProgressSender, Server, calibration};
use crate::base::error::{Context, Error, Result};
use crate::base::sync::lock;
use crate::cache::Cache;
use crate::grade::{Harness, Settings};

struct Worker {
    machine: Machine,
    calibration: Duration,
    contests: Contests,
    /// Free threads take turns at asking, so that no job is taken before it can be begun.
    round_robin: Mutex<RoundRobin>,
    busy: AtomicUsize,
}

/// Grades for every contest on `server`, until the `settings` are interrupted.
pub(crate) fn serve(
    server: &Server,
    name: &str,
    settings: Settings,
    progress: &ProgressSender,
) -> Result<()> {
    if settings.sandbox {
        crate::sandbox::require_landlock()?;
    }
    let settings = Settings { hidden: server.secret_files(), ..settings };
    let cache = Cache::open_default()?;
    let harness = Harness::with_cache(settings.clone(), cache.clone())?;
    let name = shown(name);
    let calibration = calibration::measure();
    let Some(link) = Link::open(server, &name, progress, &|| !harness.is_interrupted())? else {
        return Ok(());
    };
    let notices = link.wait(link.client.subscribe(CONTESTS));
    let notices =
        notices.map_err(|error| Error::new(format!("cannot listen to the server: {error}")))?;
    progress.say(News::Note(format!("worker {name} is connected to {}", link.address)));
    let worker = Worker {
        machine: Machine { link, name, settings, harness, cache, fetching: Mutex::default() },
        calibration,
        contests: Mutex::default(),
        round_robin: Mutex::default(),
        busy: AtomicUsize::new(0),
    };
    let Machine { link, settings, .. } = &worker.machine;
    let served = std::thread::scope(|scope| {
        let started = (0..settings.jobs.get()).try_for_each(|_| {
            std::thread::Builder::new().spawn_scoped(scope, || worker.work()).map(drop)
        });
        let attended = started.cannot("start a thread").map(|()| worker.attend(notices));
        settings.interrupted.store(true, Relaxed);
        for contest in lock(&worker.contests).values() {
            contest.call_off();
        }
        attended
    });
    worker.show_presence(true);
    link.wait_at_most(BEAT, link.client.flush());
    served
}

impl Worker {
    fn work(&self) {
        while !self.machine.harness.is_interrupted() {
            let taken = lock(&self.round_robin).take(&self.machine, &self.contests);
            if let Some(job) = taken {
                self.busy.fetch_add(1, Relaxed);
                job.grade_and_report(&self.machine);
                self.busy.fetch_sub(1, Relaxed);
            }
        }
    }

    fn attend(&self, mut notices: Subscriber) {
        let mut next_beat = Instant::now();
        while !self.machine.harness.is_interrupted() {
            if Instant::now() >= next_beat {
                self.show_presence(false);
                self.forget_the_silent();
                next_beat = Instant::now() + BEAT;
            }
            if let Some(Some(notice)) = self.machine.link.wait_at_most(PAUSE, notices.next())
                && let Err(error) = self.hear(&notice.payload)
            {
                self.machine.link.progress.remind(News::Warning(error.to_string()));
            }
        }
    }

    fn hear(&self, notice: &[u8]) -> Result<()> {
        let (sender, Notice { contest: id, offer }) = unseal(notice)?;
        let known = lock(&self.contests).get(&id).cloned();
        match (offer, known) {
            (Some(offer), Some(known)) if known.renew(&offer) => {}
            (Some(offer), known) => {
                self.machine
                    .link
                    .progress
                    .say(News::Note(format!("serving contest {id} from {sender}")));
                let contest = Contest::join(&self.machine, id, offer, known.as_deref())?;
                lock(&self.contests).insert(id, Arc::new(contest));
                self.show_presence(false);
            }
            (None, Some(known)) => {
                known.call_off();
                lock(&self.contests).remove(&id);
                self.machine.link.progress.say(News::Note(format!("contest {id} is over")));
            }
            (None, None) => {}
        }
        Ok(())
    }

    /// A contest whose coordinator was killed ends no other way. Jobs in hand are finished first.
    fn forget_the_silent(&self) {
        let mut contests = lock(&self.contests);
        contests.retain(|_, contest| contest.silence() < SILENCE || Arc::strong_count(contest) > 1);
        if contests.is_empty() && self.machine.link.is_up() {
            self.machine.link.progress.remind(News::Waiting("a contest".into()));
        }
    }

    fn show_presence(&self, leaving: bool) {
        let presence = Presence {
            slots: self.machine.settings.jobs.get(),
            busy: self.busy.load(Relaxed),
            calibration: self.calibration,
            confined: self.machine.settings.sandbox,
            leaving,
            lacks: lock(&self.contests)
                .values()
                .flat_map(|contest| contest.lacks.clone())
                .collect(),
        };
        if let Some(presence) =
            seal(&self.machine.name, &presence).ok().filter(|_| self.machine.link.is_up())
        {
            // One that is lost is made up for by the next.
            self.machine
                .link
                .wait_at_most(BEAT, self.machine.link.client.publish(WORKERS, presence.into()));
        }
    }
}
