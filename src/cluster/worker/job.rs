//! One job, from its arrival to its acknowledgement.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use async_nats::jetstream::{AckKind, Message};
use tokio::task::JoinHandle;

use super::contest::Contest;
use super::machine::Machine;
use crate::base::error::{Error, Result};
use crate::cache::Digest;
use crate::cluster::News;
use crate::cluster::files::Files;
use crate::cluster::link::{Fault, Link, PAUSE};
use crate::cluster::message::{MOST_TRIES, Order, Reply, Report, Ticket, seal, unseal};
use crate::cluster::needs::Needs;
use crate::grade::Job;
use crate::problem::Verdict;

/// How long a worker tries to report once it is leaving, or the contest seems over.
const PARTING: Duration = Duration::from_secs(5);

/// A job in hand. For as long as this lives, the server is told not to give it to another.
pub(super) struct Taken {
    contest: Arc<Contest>,
    message: Message,
    keeper: JoinHandle<()>,
}

impl Drop for Taken {
    fn drop(&mut self) {
        self.keeper.abort();
    }
}

impl Taken {
    pub(super) fn new(link: &Link, contest: Arc<Contest>, message: Message) -> Self {
        let (job, pause) = (message.clone(), (contest.ack_wait / 4).max(Duration::from_millis(10)));
        let keeper = link.runtime.spawn(async move {
            loop {
                tokio::time::sleep(pause).await;
                let _ = job.ack_with(AckKind::Progress).await;
            }
        });
        Self { contest, message, keeper }
    }

    /// A job that cannot be reported on is not acknowledged either, and so comes again.
    pub(super) fn grade_and_report(self, machine: &Machine) {
        if let Err(error) = self.settle(machine)
            && !self.contest.harness.is_interrupted()
        {
            machine.link.progress.remind(News::Warning(format!("dropping a job: {error}")));
        }
    }

    fn settle(&self, machine: &Machine) -> Result<()> {
        let link = &machine.link;
        let (_, ticket): (_, Ticket) = unseal(&self.message.payload).inspect_err(|_| {
            // Nobody of this version can read it. A coordinator that misses it sends it again.
            link.wait_at_most(PARTING, self.message.ack_with(AckKind::Term));
        })?;
        let is_declined = ticket.failed_on.contains(&machine.name);
        let reply = if self.message.info().is_ok_and(|info| info.delivered > MOST_TRIES as i64) {
            Reply::Abandoned
        } else if is_declined {
            Reply::Returned
        } else {
            let graded = catch_unwind(AssertUnwindSafe(|| self.grade(machine, &ticket)));
            match graded.unwrap_or_else(|_| Err(Error::new("gavel crashed on this job"))) {
                Ok(reply) => reply,
                Err(_) if self.contest.harness.is_interrupted() => Reply::Returned,
                Err(error) => {
                    link.progress.remind(News::Warning(format!("cannot grade a job: {error}")));
                    Reply::Failed(error.to_string())
                }
            }
        };
        let report = || self.report(machine, ticket.key, &reply);
        let stop = &|| self.contest.harness.is_interrupted();
        let reported = self.persist(link, || link.wait_unless(stop, report()));
        if reported.is_err() && self.contest.harness.is_interrupted() {
            link.wait_at_most(PARTING, report());
        }
        if is_declined {
            // Or this worker, being the quickest to be free, would get it back every time.
            std::thread::sleep(PAUSE);
        }
        reported
    }

    fn grade(&self, machine: &Machine, ticket: &Ticket) -> Result<Reply> {
        let link = &machine.link;
        let contest = &self.contest;
        let files = Files::of(link, contest.id);
        let stop = &|| contest.harness.is_interrupted();
        let order: Order =
            self.persist(link, || link.wait_unless(stop, files.open(&ticket.order)))?;
        let submission =
            self.persist(link, || Some(contest.submission(machine, &order.submission)))?;
        let problem = self.persist(link, || Some(contest.problem(machine, order.problem)))?;
        let needs = Needs::of(&problem, submission.as_source())?;
        needs.require(&contest.harness, &machine.settings.allow_read)?;

        let what = format!("a submission to {}", problem.name);
        link.progress.say(News::Detail(format!("grading {what}")));
        let job = Job::new(&problem, submission);
        let (result, runs) = contest.harness.grade_on_this_thread(job, &|| true)?;
        if result.verdict == Verdict::JudgeError {
            contest.forget_problem(order.problem);
        }
        link.progress.say(News::Detail(format!("graded {what}: {}", result.verdict)));
        Ok(Reply::Graded { result, runs })
    }

    async fn report(&self, machine: &Machine, key: Digest, reply: &Reply) -> Result<(), Fault> {
        let (link, contest) = (&machine.link, self.contest.id);
        let reply = Files::of(link, contest).wrap(reply).await?;
        let report = seal(&machine.name, &Report { key, reply })?;
        let stored = link.jetstream.publish(contest.reports(), report.into()).await;
        stored.map_err(Fault::passing)?.await.map_err(Fault::passing)?;
        // If this is lost, the job is graded again and its second report is passed over.
        self.message.ack().await.map_err(Fault::passing)
    }

    /// Tries `step` until it works. Failures count only while the connection holds, so any outage is
    /// sat out. A step that gives nothing was interrupted.
    fn persist<T>(&self, link: &Link, step: impl Fn() -> Option<Result<T, Fault>>) -> Result<T> {
        let stop = &|| self.contest.harness.is_interrupted();
        let mut failures = 0;
        loop {
            let connection = link.connections();
            match step() {
                Some(Ok(value)) => return Ok(value),
                Some(Err(Fault::Lasting(error))) => return Err(error),
                Some(Err(Fault::Passing(cause))) => {
                    failures += usize::from(link.is_up() && link.connections() == connection);
                    if failures == MOST_TRIES {
                        return Err(Error::new(cause));
                    }
                }
                None => {}
            }
            link.wait_unless(stop, link.recover()).ok_or_else(Error::interrupted)?;
        }
    }
}
