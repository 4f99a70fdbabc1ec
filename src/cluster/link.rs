//! The connection. A thread of its own keeps it alive, so the threads that use it are free to block.

use std::fmt::Display;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use async_nats::connection::State;
use async_nats::{Client, ConnectError, ConnectErrorKind, Event, jetstream, rustls};
use tokio::runtime::Handle;
use tokio::sync::oneshot;
use tokio::time::{sleep, timeout};

use super::{News, ProgressSender, Server};
use crate::base::error::{Context, Error, Result};

/// The pause before something is tried again.
pub(super) const PAUSE: Duration = Duration::from_millis(250);

/// Why something that involves the server was not done.
pub(super) enum Fault {
    /// It may well work later.
    Passing(String),
    Lasting(Error),
}

impl Fault {
    pub(super) fn passing(cause: impl Display) -> Self {
        Self::Passing(cause.to_string())
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Lasting(error)
    }
}

pub(super) struct Link {
    pub client: Client,
    pub jetstream: jetstream::Context,
    /// Safe to show.
    pub address: String,
    pub progress: ProgressSender,
    pub runtime: Handle,
    /// Dropping it ends the thread, and every task with it.
    _running: oneshot::Sender<()>,
}

impl Link {
    /// Connects. While no server answers, asks `worth_waiting` whether to go on trying. A server that
    /// refuses us is an error.
    pub(super) fn open(
        server: &Server,
        name: &str,
        progress: &ProgressSender,
        worth_waiting: &dyn Fn() -> bool,
    ) -> Result<Option<Self>> {
        let (runtime, _running) = start_runtime()?;
        loop {
            let (address, options) = server.resolve()?;
            let watch = Arc::new(Watch {
                address: address.clone(),
                progress: progress.clone(),
                lost: AtomicBool::new(false),
            });
            let options = options
                .name(format!("gavel {name}"))
                // A server that vanishes without a word is missed after a few of these.
                .ping_interval(Duration::from_secs(10))
                .reconnect_delay_callback(|attempts| PAUSE * (attempts.clamp(1, 5) - 1) as u32)
                .event_callback(move |event| {
                    watch.hear(event);
                    async {}
                });
            let error = match runtime.block_on(options.connect(&address)) {
                Ok(client) => {
                    let jetstream = runtime.block_on(async { jetstream::new(client.clone()) });
                    let progress = progress.clone();
                    return Ok(Some(Self {
                        client,
                        jetstream,
                        address,
                        progress,
                        runtime,
                        _running,
                    }));
                }
                Err(error) => error,
            };
            let remedy = match error.kind() {
                _ if is_about_tls(&error) => {
                    "see that the server has TLS, that --nats-ca names who signed its certificate, \
                     and whether it asks for --nats-cert"
                }
                ConnectErrorKind::Dns | ConnectErrorKind::TimedOut | ConnectErrorKind::Io => {
                    if !worth_waiting() {
                        return Ok(None);
                    }
                    progress
                        .remind(News::Waiting(format!("the NATS server at {address} ({error})")));
                    std::thread::sleep(PAUSE);
                    continue;
                }
                _ => "check the user, GAVEL_NATS_PASSWORD, GAVEL_NATS_TOKEN or --nats-creds",
            };
            return Err(Error::new(format!("cannot connect to {address}: {error}")).remedy(remedy));
        }
    }

    /// Blocks until `work` is done.
    pub(super) fn wait<T>(&self, work: impl Future<Output = T>) -> T {
        self.runtime.block_on(work)
    }

    /// Blocks until `work` is done, or gives it up once `is_stopped`.
    pub(super) fn wait_unless<T>(
        &self,
        is_stopped: &dyn Fn() -> bool,
        work: impl Future<Output = T>,
    ) -> Option<T> {
        let stopped = async {
            while !is_stopped() {
                sleep(PAUSE).await;
            }
        };
        self.wait(async {
            tokio::select! {
                biased;
                () = stopped => None,
                done = work => Some(done),
            }
        })
    }

    /// Blocks until `work` is done, but for no longer than `limit`.
    pub(super) fn wait_at_most<T>(
        &self,
        limit: Duration,
        work: impl Future<Output = T>,
    ) -> Option<T> {
        self.wait(async { timeout(limit, work).await.ok() })
    }

    pub(super) fn is_up(&self) -> bool {
        is_up(&self.client)
    }

    /// How many times the connection has been made.
    pub(super) fn connections(&self) -> u64 {
        self.client.statistics().connects.load(Relaxed)
    }

    /// Pauses after a passing fault, until there is a connection again.
    pub(super) async fn recover(&self) {
        sleep(PAUSE).await;
        while !self.is_up() {
            sleep(PAUSE).await;
        }
    }
}

pub(super) fn is_up(client: &Client) -> bool {
    client.connection_state() == State::Connected
}

/// A certificate that either end rejects comes as an error of the socket.
fn is_about_tls(error: &ConnectError) -> bool {
    let socket = std::error::Error::source(error).and_then(|cause| cause.downcast_ref());
    let cause = socket.and_then(std::io::Error::get_ref);
    error.kind() == ConnectErrorKind::Tls || cause.is_some_and(|cause| cause.is::<rustls::Error>())
}

fn start_runtime() -> Result<(Handle, oneshot::Sender<()>)> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let (runtime, (running, ended)) = (runtime.cannot("set up networking")?, oneshot::channel());
    let handle = runtime.handle().clone();
    let drive = move || drop(runtime.block_on(ended));
    std::thread::Builder::new().name("nats".into()).spawn(drive).cannot("start a thread")?;
    Ok((handle, running))
}

/// Tells what becomes of a connection. The client itself makes it again, for as long as it takes.
struct Watch {
    address: String,
    progress: ProgressSender,
    lost: AtomicBool,
}

impl Watch {
    fn hear(&self, event: Event) {
        let Self { address, progress, lost } = self;
        match event {
            Event::Disconnected if !lost.swap(true, Relaxed) => {
                progress.say(News::Waiting(format!("the NATS server at {address} to come back")));
            }
            Event::Connected if lost.swap(false, Relaxed) => {
                progress.say(News::Note(format!("connected to {address} again")));
            }
            Event::ServerError(error) => {
                progress.remind(News::Warning(format!("the server objects: {error}")));
            }
            // Failing to reach it is what the waiting is about; failing to get in is news.
            Event::ClientError(error) if !error.to_string().ends_with("IO error") => {
                progress.remind(News::Warning(format!("cannot connect to {address}: {error}")));
            }
            _ => {}
        }
    }
}
