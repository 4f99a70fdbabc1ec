//! Calling out the contest and hearing the workers, whatever else the coordinator is busy with.

use std::sync::{Arc, Mutex};

use async_nats::{Client, Subscriber};
use futures_util::StreamExt;
use tokio::task::JoinHandle;

use super::roster::Roster;
use crate::base::error::{Error, Result};
use crate::base::sync::lock;
use crate::cluster::link::{Link, is_up};
use crate::cluster::message::{BEAT, CONTESTS, ContestId, Notice, Offer, WORKERS, seal, unseal};
use crate::cluster::{News, ProgressSender};

pub(super) struct Announcer {
    shared: Arc<Shared>,
    task: JoinHandle<()>,
}

struct Shared {
    client: Client,
    progress: ProgressSender,
    contest: ContestId,
    name: String,
    /// There is no offer until the queues are there.
    offer: Mutex<Option<Offer>>,
    roster: Mutex<Roster>,
}

impl Announcer {
    /// Fails if the contest has a coordinator already: each would take the other's results.
    pub(super) fn start(link: &Link, contest: ContestId, name: &str) -> Result<Self> {
        let client = &link.client;
        if let Some(Ok(_)) = link.wait_at_most(3 * BEAT, client.request(contest.pulse(), "".into()))
        {
            return Err(Error::new(format!(
                "another gavel is grading this through {}",
                link.address
            ))
            .remedy("wait for it to end, or end it"));
        }
        let listen = |subject: String| {
            let subscribed = link.wait(client.subscribe(subject));
            subscribed.map_err(|error| Error::new(format!("cannot listen to the server: {error}")))
        };
        let shared = Arc::new(Shared {
            client: client.clone(),
            progress: link.progress.clone(),
            contest,
            name: name.to_owned(),
            offer: Mutex::default(),
            roster: Mutex::new(Roster::new(link.progress.clone())),
        });
        let (workers, pulse) = (listen(WORKERS.into())?, listen(contest.pulse())?);
        Ok(Self { task: link.runtime.spawn(shared.clone().run(workers, pulse)), shared })
    }

    pub(super) fn roster(&self) -> &Mutex<Roster> {
        &self.shared.roster
    }

    pub(super) async fn offer(&self, offer: &Offer) {
        *lock(&self.shared.offer) = Some(offer.clone());
        self.shared.repeat_offer().await;
    }

    /// Tells the workers to drop whatever they still do for this contest.
    pub(super) async fn close(&self) {
        self.task.abort();
        lock(self.roster()).sum_up();
        self.shared.call_out(None).await;
    }
}

impl Shared {
    async fn run(self: Arc<Self>, mut workers: Subscriber, mut pulse: Subscriber) {
        let mut beat = tokio::time::interval(BEAT);
        beat.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                _ = beat.tick() => {
                    self.repeat_offer().await;
                    lock(&self.roster).review();
                }
                Some(message) = workers.next() => self.hear_worker(&message.payload).await,
                Some(question) = pulse.next() => if let Some(asker) = question.reply {
                    let _ = self.client.publish(asker, "".into()).await;
                },
            }
        }
    }

    async fn hear_worker(&self, message: &[u8]) {
        match unseal(message).map(|(name, presence)| lock(&self.roster).hear(name, presence)) {
            Ok(true) => self.repeat_offer().await,
            Ok(false) => {}
            Err(error) => self.progress.remind(News::Warning(error.to_string())),
        }
    }

    async fn repeat_offer(&self) {
        let offer = lock(&self.offer).clone();
        if offer.is_some() {
            self.call_out(offer).await;
        }
    }

    async fn call_out(&self, offer: Option<Offer>) {
        let notice = seal(&self.name, &Notice { contest: self.contest, offer });
        if let Some(notice) = notice.ok().filter(|_| is_up(&self.client))
            && let Err(error) = self.client.publish(CONTESTS, notice.into()).await
        {
            self.progress.remind(News::Warning(format!("cannot call for workers: {error}")));
        }
    }
}
