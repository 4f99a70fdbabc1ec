//! The end that has the contest.

mod announcer;
mod outbox;
mod results;
mod roster;
mod session;

use std::path::Path;
use std::time::Duration;

use announcer::Announcer;
use outbox::Outbox;
use results::Results;
use session::Session;

use super::link::{Fault, Link};
use super::message::ContestId;
use super::{News, ProgressSender, Server, host};
use crate::base::error::Result;
use crate::cache::Digest;
use crate::grade::{Harness, Queue, Workforce};

/// How long an interrupted coordinator tries to clear up.
const PARTING: Duration = Duration::from_secs(5);

/// Has jobs graded by the workers of a server.
pub(crate) struct Coordinator<'a> {
    server: Server,
    /// Its settings are those to grade by, apart from the sandbox, which is each worker's own.
    harness: &'a Harness,
    /// What tells this contest from others on this machine, and stays the same when it is resumed.
    anchor: &'a Path,
    /// A job goes to another worker if its own has said nothing of it for this long.
    ack_wait: Duration,
    progress: ProgressSender,
}

impl<'a> Coordinator<'a> {
    pub(crate) fn new(
        server: Server,
        harness: &'a Harness,
        anchor: &'a Path,
        ack_wait: Duration,
        progress: ProgressSender,
    ) -> Self {
        for file in server.secret_files() {
            harness.hide(&file);
        }
        Self { server, harness, anchor, ack_wait, progress }
    }
}

impl Workforce for Coordinator<'_> {
    /// Once the queue is over, the contest is taken off the server.
    fn work(&self, queue: &Queue) -> Result<()> {
        let is_stopped = &|| queue.is_stopped();
        let name = host();
        let contest = ContestId(Digest::of_value(&(&name, self.anchor.as_os_str())));
        let outbox = Outbox::new(self.harness, self.ack_wait)?;
        // With nothing to grade there is no need of a server, but one that is there may have leftovers.
        let worth_waiting = || !queue.is_over();
        let Some(link) = Link::open(&self.server, &name, &self.progress, &worth_waiting)? else {
            return Ok(());
        };
        let announcer = Announcer::start(&link, contest, &name)?;
        let mut results = Results { queue, outbox, roster: announcer.roster() };
        let graded = link.wait_unless(is_stopped, async {
            while !queue.is_over() {
                match Session::run(&link, contest, &name, &announcer, &mut results).await {
                    Ok(()) => {}
                    Err(Fault::Lasting(error)) => return Err(error),
                    Err(Fault::Passing(cause)) => recover(&link, &cause).await,
                }
            }
            Ok(())
        });
        link.wait_at_most(PARTING, announcer.close());
        let clear = || async {
            while let Err(cause) = session::clear(&link, contest).await {
                recover(&link, &cause).await;
            }
        };
        let cleared = link.wait_unless(is_stopped, clear());
        if cleared.or_else(|| link.wait_at_most(PARTING, clear())).is_none() {
            let warning =
                "the contest's files may still be on the server; a run that ends removes them";
            self.progress.say(News::Warning(warning.into()));
        }
        graded.unwrap_or(Ok(()))
    }
}

/// A connection that is down has said so itself.
async fn recover(link: &Link, cause: &str) {
    if link.is_up() {
        link.progress.remind(News::Waiting(match link.client.server_info().jetstream {
            true => format!("JetStream at {} ({cause})", link.address),
            false => format!("JetStream at {}; start nats-server with -js", link.address),
        }));
    }
    link.recover().await;
}
