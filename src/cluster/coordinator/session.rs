//! A stretch of a contest in which nothing goes wrong with the server. It assumes nothing of what
//! went before, so starting another is the cure for everything.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use async_nats::jetstream::consumer::pull;
use async_nats::jetstream::context::DeleteStreamErrorKind;
use async_nats::jetstream::stream::{self, RetentionPolicy, Stream};
use async_nats::jetstream::{ErrorCode, Message};
use futures_util::{StreamExt, TryStreamExt};

use super::announcer::Announcer;
use super::outbox::{Outbox, Shipment};
use super::results::Results;
use crate::base::sync::lock;
use crate::cache::Digest;
use crate::cluster::News;
use crate::cluster::files::Files;
use crate::cluster::link::{Fault, Link};
use crate::cluster::message::{BEAT, ContestId, Reply, Report, Ticket, seal, unseal};

/// The consumer of reports.
const READER: &str = "coordinator";

/// How many files, and how many jobs, are on their way at once.
const UPLOADS: usize = 8;
const SENDINGS: usize = 64;

/// A job that is added to the queue wakes nobody here, so it is looked for this often.
const GLANCE: Duration = Duration::from_millis(20);

/// A report that was lost on its way to the coordinator comes again after this long.
const REPORT_WAIT: Duration = Duration::from_secs(30);

pub(super) struct Session<'a> {
    link: &'a Link,
    contest: ContestId,
    name: &'a str,
    files: Files<'a>,
    jobs: Stream,
    reports: Stream,
    /// The count of connections when it began.
    connection: u64,
    /// The files that are known to be on the server.
    uploaded: HashSet<Digest>,
}

impl<'a> Session<'a> {
    /// Ends well once the queue is over, or when it is time for a fresh look at the server.
    pub(super) async fn run(
        link: &'a Link,
        contest: ContestId,
        name: &'a str,
        announcer: &Announcer,
        results: &mut Results<'_>,
    ) -> Result<(), Fault> {
        results.admit();
        let mut session = Self {
            connection: link.connections(),
            uploaded: HashSet::new(),
            jobs: work_queue(link, contest.job_stream(), contest.jobs(">")).await?,
            reports: work_queue(link, contest.report_stream(), contest.reports()).await?,
            files: Files::of(link, contest),
            link,
            contest,
            name,
        };
        // In this order: a job that leaves its queue meanwhile has its report in the other.
        let mut queued = session.queued().await?;
        if queued.iter().any(|&key| !results.outbox.knows(key)) {
            // They are those of a run whose problems, submissions or settings have since changed.
            session.jobs.purge().await.map_err(Fault::passing)?;
            queued.clear();
        }
        session.stock(&results.outbox).await?;
        let backlog = length(&session.reports).await?;
        let mut reports = session.read_reports().await?;
        for _ in 0..backlog {
            let Some(report) = next(&mut reports, 5 * BEAT).await? else { break };
            queued.extend(session.take(report, results).await?);
        }
        let mut unsent = results.outbox.open_keys();
        unsent.retain(|key| !queued.contains(key));
        announcer.offer(&results.outbox.offer).await;
        session.send_all(&unsent, &results.outbox).await?;

        let mut audited = Instant::now();
        while !results.queue.is_over() && link.connections() == session.connection {
            let fresh = results.admit();
            if !fresh.is_empty() {
                session.stock(&results.outbox).await?;
                announcer.offer(&results.outbox.offer).await;
                session.send_all(&fresh, &results.outbox).await?;
            }
            if let Some(report) = next(&mut reports, GLANCE).await? {
                session.take(report, results).await?;
            }
            if audited.elapsed() > BEAT && link.is_up() && results.outbox.open_count() > 0 {
                let outbox = &results.outbox;
                lock(announcer.roster()).call_for(
                    &outbox.offer,
                    &outbox.open_queues(),
                    &link.address,
                );
                let held = length(&session.jobs).await? + length(&session.reports).await?;
                if held < outbox.open_count() {
                    return Err(Fault::passing("it has lost jobs, which are sent again"));
                }
                audited = Instant::now();
            }
        }
        Ok(())
    }

    /// The keys of the jobs that are waiting or being graded.
    async fn queued(&self) -> Result<HashSet<Digest>, Fault> {
        let subjects = self.jobs.info_with_subjects(self.contest.jobs(">")).await;
        let subjects = subjects.map_err(Fault::passing)?.map_err(Fault::passing);
        let key = |(subject, _): (String, _)| subject.rsplit('.').next()?.parse::<Digest>().ok();
        subjects.try_filter_map(|entry| async move { Ok(key(entry)) }).try_collect().await
    }

    /// Sets up all that a worker needs before it can be given a job.
    async fn stock(&mut self, outbox: &Outbox<'_>) -> Result<(), Fault> {
        self.files.create().await?;
        let missing = outbox.cargo.iter().filter(|(digest, _)| !self.uploaded.contains(digest));
        let uploads =
            futures_util::stream::iter(missing).map(|(&digest, blob)| self.files.put(digest, blob));
        uploads.buffer_unordered(UPLOADS).try_collect::<()>().await?;
        self.uploaded.extend(outbox.cargo.keys());
        for (queue, _) in &outbox.offer.queues {
            let config = pull::Config {
                durable_name: Some(queue.to_string()),
                filter_subject: self.contest.jobs(&format!("{queue}.*")),
                ack_wait: outbox.offer.ack_wait,
                // Workers count deliveries themselves: the server would drop a job without a report.
                max_deliver: -1,
                // The defaults would stop at 1000 jobs in hand, and at 512 idle workers.
                max_ack_pending: -1,
                max_waiting: 1 << 14,
                ..pull::Config::default()
            };
            self.jobs.create_consumer(config).await.map_err(Fault::passing)?;
        }
        Ok(())
    }

    async fn read_reports(&self) -> Result<pull::Stream, Fault> {
        // A new consumer has at once what the last one was given and did not acknowledge.
        let _ = self.reports.delete_consumer(READER).await;
        let config = pull::Config {
            durable_name: Some(READER.into()),
            ack_wait: REPORT_WAIT,
            ..pull::Config::default()
        };
        let reader = self.reports.create_consumer(config).await.map_err(Fault::passing)?;
        reader.messages().await.map_err(Fault::passing)
    }

    async fn send_all(&self, keys: &[Digest], outbox: &Outbox<'_>) -> Result<(), Fault> {
        let shipments = futures_util::stream::iter(keys.iter().filter_map(|&key| outbox.get(key)));
        shipments.map(|shipment| self.send(shipment)).buffered(SENDINGS).try_collect().await
    }

    async fn send(&self, shipment: &Shipment) -> Result<(), Fault> {
        let Shipment { key, queue, .. } = *shipment;
        let order = self.files.wrap(&shipment.order).await?;
        let ticket =
            seal(self.name, &Ticket { key, failed_on: shipment.failed_on.clone(), order })?;
        let subject = self.contest.jobs(&format!("{queue}.{key}"));
        let stored = self.link.jetstream.publish(subject, ticket.into()).await;
        stored.map_err(Fault::passing)?.await.map(drop).map_err(Fault::passing)
    }

    /// Deals with a report. If its job is sent again, gives the key.
    async fn take(
        &self,
        report: Message,
        results: &mut Results<'_>,
    ) -> Result<Option<Digest>, Fault> {
        let mut again = None;
        match unseal(&report.payload) {
            Ok((worker, Report { key, reply })) => {
                let reply = match self.files.open(&reply).await {
                    Err(Fault::Lasting(error)) => Reply::Failed(error.to_string()),
                    reply => reply?,
                };
                if results.hear(key, worker, reply) {
                    self.send_all(&[key], &results.outbox).await?;
                    again = Some(key);
                }
            }
            Err(error) => self.link.progress.remind(News::Warning(error.to_string())),
        }
        report.ack().await.map(|()| again).map_err(Fault::passing)
    }
}

/// Makes a stream that keeps each message on disk until it is acknowledged, unless it is there.
async fn work_queue(link: &Link, name: String, subject: String) -> Result<Stream, Fault> {
    let (subjects, retention) = (vec![subject], RetentionPolicy::WorkQueue);
    let config = stream::Config { name, subjects, retention, ..stream::Config::default() };
    link.jetstream.create_stream(config).await.map_err(Fault::passing)
}

async fn length(stream: &Stream) -> Result<usize, Fault> {
    Ok(stream.get_info().await.map_err(Fault::passing)?.state.messages as usize)
}

async fn next(reports: &mut pull::Stream, limit: Duration) -> Result<Option<Message>, Fault> {
    match tokio::time::timeout(limit, reports.next()).await {
        Ok(Some(report)) => report.map(Some).map_err(Fault::passing),
        Ok(None) => Err(Fault::passing("it sends no more results")),
        Err(_) => Ok(None),
    }
}

/// Removes all that the contest has on the server.
pub(super) async fn clear(link: &Link, contest: ContestId) -> Result<(), String> {
    if !link.client.server_info().jetstream {
        return Ok(());
    }
    for stream in
        [contest.job_stream(), contest.report_stream(), format!("OBJ_{}", contest.bucket())]
    {
        if let Err(error) = link.jetstream.delete_stream(stream).await {
            match error.kind() {
                DeleteStreamErrorKind::JetStream(cause)
                    if cause.error_code() == ErrorCode::STREAM_NOT_FOUND => {}
                _ => return Err(error.to_string()),
            }
        }
    }
    Ok(())
}
