//! `gavel serve`.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use super::intake::{IntakeArgs, ZoneArg};
use super::nats::Remote;
use super::options::Options;
use super::progress::Progress;
use super::{Status, output};
use crate::base::error::Result;
use crate::cache::Cache;
use crate::contest::{ContestInfo, Overrides};
use crate::grade::{Reuse, Settings};
use crate::serve::{Server, Tls, Workers};
use crate::session::Session;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The contest's folder, with contestants.csv in it; the submissions go there
    #[arg(value_name = "DIR")]
    folder: PathBuf,

    /// The address and port to listen on; 0.0.0.0:8080 lets other machines in
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:8080", value_parser = address)]
    listen: SocketAddr,

    /// Speak HTTPS, with the certificate chain in this PEM file
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,

    /// The key of that certificate
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,

    /// Believe X-Forwarded-For, -Proto and -Host, which a proxy in front of gavel sets
    #[arg(long)]
    behind_proxy: bool,

    /// The store of results, an SQLite file
    #[arg(long, value_name = "FILE", default_value = "results.db")]
    db: PathBuf,

    #[command(flatten)]
    intake: IntakeArgs,

    #[command(flatten)]
    zone: ZoneArg,

    #[command(flatten)]
    remote: Remote,
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let first = text.to_socket_addrs().ok().and_then(|mut addresses| addresses.next());
    first.ok_or("write an address and a port, such as 127.0.0.1:8080")
}

pub(super) fn run(args: &Args, options: &Options) -> Result<Status> {
    let cache = Cache::open_default()?;
    let set = options.load_problems(&cache)?;
    let inbox = args.intake.inbox(&args.folder, &args.zone);
    let keys = ContestInfo { timezone: args.zone.name.clone(), ..ContestInfo::default() };
    let session =
        Session::open(inbox, &args.db, Overrides { keys, ..Overrides::default() }, cache.clone())?;
    let hidden = Vec::from_iter(args.tls_key.clone());
    let settings = Settings { reuse: Reuse::On, hidden, ..options.settings() };
    let workers = Arc::new(Mutex::new(Workers::local(settings.jobs.get())));
    let harness = options.harness(settings, cache.clone(), &set)?;
    session.hide_from(&harness);
    let progress = Progress::new(options);
    let workforce = args.remote.live_workforce(&harness, session.store_path(), options, &workers);
    if options.no_sandbox {
        output::warn(&"with --no-sandbox, any contestant can read the passwords and the tests");
    }
    if !args.listen.ip().is_loopback() && args.tls_cert.is_none() && !args.behind_proxy {
        output::warn(
            &"passwords will cross the network in the clear; give --tls-cert and --tls-key",
        );
    }
    let server = Server {
        address: args.listen,
        tls: args
            .tls_cert
            .clone()
            .zip(args.tls_key.clone())
            .map(|(certificate, key)| Tls { certificate, key }),
        is_behind_proxy: args.behind_proxy,
        session: &session,
        set,
        load: &|| options.load_problems(&cache),
        harness: &harness,
        workforce: &*workforce,
        workers,
        listener: &|event| progress.hear(event),
        log: |warning| output::warn(&warning),
    };
    server.run(&|url| {
        progress.0.finish_and_clear();
        output::note(&format!("serving on {url} until Ctrl-C"));
    })?;
    Ok(Status::Success)
}
