//! The flags that name a NATS server, and how news from it is shown.

use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::ProgressBar;
use unicode_width::UnicodeWidthStr;

use super::options::Options;
use super::output;
use super::progress::Progress;
use crate::cluster::{Coordinator, News, ProgressSender, Server, WorkerState};
use crate::grade::{Harness, Workforce};
use crate::package;

#[derive(clap::Args)]
pub(super) struct Connection {
    /// The NATS server, such as nats://judge:4222; it reads GAVEL_NATS_TOKEN and GAVEL_NATS_PASSWORD
    #[arg(long, value_name = "URL", help_heading = HEADING)]
    nats: Option<String>,

    /// A NATS credentials file
    #[arg(long, value_name = "FILE", requires = "nats", help_heading = HEADING)]
    nats_creds: Option<PathBuf>,

    /// Require TLS, and trust the certificates in this PEM file [default: the system's]
    #[arg(long, value_name = "FILE", requires = "nats", help_heading = HEADING)]
    nats_ca: Option<PathBuf>,

    /// This machine's TLS certificate, for a server that asks for one
    #[arg(long, value_name = "FILE", requires_all = ["nats", "nats_key"], help_heading = HEADING)]
    nats_cert: Option<PathBuf>,

    /// The key of that certificate
    #[arg(long, value_name = "FILE", requires = "nats_cert", help_heading = HEADING)]
    nats_key: Option<PathBuf>,
}

const HEADING: &str = "Many machines";

impl Connection {
    pub(super) fn server(&self) -> Option<Server> {
        let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        Some(Server {
            url: self.nats.clone()?,
            token: variable("GAVEL_NATS_TOKEN"),
            password: variable("GAVEL_NATS_PASSWORD"),
            credentials: self.nats_creds.clone(),
            authority: self.nats_ca.clone(),
            identity: self.nats_cert.clone().zip(self.nats_key.clone()),
        })
    }
}

/// For the commands that can have workers do their grading.
#[derive(clap::Args)]
pub(super) struct Remote {
    #[command(flatten)]
    connection: Connection,

    /// Give a job to another worker when its own has been silent for this long
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = package::parse_time)]
    #[arg(requires = "nats", help_heading = HEADING)]
    nats_ack_wait: Duration,
}

impl Remote {
    /// The workers of the server if one is named, else this machine. A run with the same `anchor`
    /// takes up where this one is killed.
    pub(super) fn workforce<'a>(
        &self,
        harness: &'a Harness,
        anchor: &'a Path,
        options: &Options,
        progress: &Progress,
    ) -> Box<dyn Workforce + 'a> {
        let Some(server) = self.connection.server() else { return Box::new(harness) };
        let progress = progress_sender(options, progress.0.clone());
        Box::new(Coordinator::new(server, harness, anchor, self.nats_ack_wait, progress))
    }

    /// The same for `gavel serve`, whose jury finds the news in `workers`.
    #[cfg(feature = "serve")]
    pub(super) fn live_workforce<'a>(
        &self,
        harness: &'a Harness,
        anchor: &'a Path,
        options: &Options,
        workers: &std::sync::Arc<std::sync::Mutex<crate::serve::Workers>>,
    ) -> Box<dyn Workforce + 'a> {
        use crate::base::sync::lock;
        use crate::serve::WorkerLine;

        let Some(server) = self.connection.server() else { return Box::new(harness) };
        lock(workers).are_remote = true;
        let workers = workers.clone();
        let print = printer(options, ProgressBar::hidden());
        let line =
            |WorkerState { name, busy, slots, graded }| WorkerLine { name, busy, slots, graded };
        let progress = ProgressSender::new(move |news| {
            print(news.clone());
            let now = jiff::Timestamp::now();
            match news {
                News::Workers(there) => {
                    lock(&workers).remote = there.into_iter().map(line).collect()
                }
                News::Waiting(what) => {
                    lock(&workers).trouble = Some((now, format!("waiting for {what}")))
                }
                News::Warning(text) => lock(&workers).trouble = Some((now, text)),
                News::Detail(_) | News::Note(_) => {}
            }
        });
        Box::new(Coordinator::new(server, harness, anchor, self.nats_ack_wait, progress))
    }
}

/// Prints news above `bar`, and a line for each worker below it.
pub(super) fn progress_sender(options: &Options, bar: ProgressBar) -> ProgressSender {
    ProgressSender::new(printer(options, bar))
}

fn printer(options: &Options, bar: ProgressBar) -> impl Fn(News) + Send + Sync + use<> {
    let Options { quiet, verbose, .. } = *options;
    // The connection's thread may outlive the bar, which goes when its last owner does.
    let bar = bar.downgrade();
    move |news| {
        let bar = bar.upgrade().unwrap_or_else(ProgressBar::hidden);
        match news {
            News::Detail(text) if verbose => bar.suspend(|| output::note(&text)),
            News::Note(text) if !quiet => bar.suspend(|| output::note(&text)),
            News::Detail(_) | News::Note(_) => {}
            News::Waiting(what) => bar.suspend(|| output::note(&format!("waiting for {what}"))),
            News::Warning(text) => bar.suspend(|| output::warn(&text)),
            News::Workers(workers) => bar.set_message(lines(&workers)),
        }
    }
}

fn lines(workers: &[WorkerState]) -> String {
    let width = workers.iter().map(|worker| worker.name.width()).max().unwrap_or(0);
    let line = |WorkerState { name, busy, slots, graded }: &WorkerState| {
        let gap = " ".repeat(width - name.width());
        format!("\n  {name}{gap}  {busy:>2} of {slots} busy  {graded:>5} graded")
    };
    workers.iter().map(line).collect()
}
