//! Asking the server for a job.

use std::sync::Mutex;
use std::time::Instant;

use async_nats::jetstream::Message;
use async_nats::jetstream::consumer::PullConsumer;
use futures_util::StreamExt;

use crate::cluster::link::{Link, PAUSE};
use crate::cluster::message::{ContestId, QueueId};

pub(super) struct ServerQueue {
    id: QueueId,
    consumer: tokio::sync::OnceCell<PullConsumer>,
    /// It had nothing, and is not asked in passing before this.
    pub resting_until: Mutex<Instant>,
}

impl ServerQueue {
    pub(super) fn new(id: QueueId) -> Self {
        Self { id, consumer: Default::default(), resting_until: Mutex::new(Instant::now()) }
    }

    /// One job, if there is one now, or with `linger`, a moment later.
    pub(super) async fn ask(
        &self,
        link: &Link,
        contest: ContestId,
        linger: bool,
    ) -> Result<Option<Message>, async_nats::Error> {
        let (stream, name) = (contest.job_stream(), self.id.to_string());
        let find = || link.jetstream.get_consumer_from_stream(name, stream);
        let consumer = self.consumer.get_or_try_init(find).await?;
        let mut jobs = match linger {
            true => consumer.batch().max_messages(1).expires(PAUSE).messages().await?,
            false => consumer.fetch().max_messages(1).messages().await?,
        };
        jobs.next().await.transpose()
    }
}
