//! A live contest: pages and the CLICS API over the same intake, queue, store and ranking as
//! `gavel contest`.
//!
//! `http` takes connections, `dispatch` holds each request to the table in `routes`, and `pages` and
//! `api` answer from the state in `live`, which writes to the folder through `record`.

mod api;
mod auth;
mod cached;
mod dispatch;
mod http;
mod limits;
mod live;
mod pages;
mod record;
mod routes;
mod viewer;
mod visit;
mod workers;

use std::net::SocketAddr;
use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex};

pub(crate) use auth::fill_in_passwords;
use dispatch::Site;
use http::Listener;
pub(crate) use http::Tls;
use live::{Judging, Log, Opening, Order};
pub(crate) use workers::{WorkerLine, Workers};

use crate::base::error::{Context, Error, Result};
use crate::grade::{self, Graded, Harness, Queue, Workforce};
use crate::package::ProblemSet;
use crate::session::Session;

pub(crate) struct Server<'a> {
    pub address: SocketAddr,
    pub tls: Option<Tls>,
    pub is_behind_proxy: bool,
    pub session: &'a Session,
    pub set: ProblemSet,
    /// Reads the problems again, for a rejudge.
    pub load: &'a (dyn Fn() -> Result<ProblemSet> + Sync),
    pub harness: &'a Harness,
    pub workforce: &'a dyn Workforce,
    pub workers: Arc<Mutex<Workers>>,
    /// Hears how the problems are prepared.
    pub listener: grade::Listener<'a>,
    pub log: Log,
}

impl Server<'_> {
    /// Serves until interrupted. `on_listening` gets the address once requests are answered.
    pub(crate) fn run(self, on_listening: &dyn Fn(&str)) -> Result<()> {
        let Self { session, set, harness, workers, listener, log, .. } = self;
        let mut runtime = tokio::runtime::Builder::new_multi_thread();
        let runtime = runtime.worker_threads(2).enable_all().build().cannot("start the server")?;
        let socket = runtime.block_on(async { Listener::bind(self.address, self.tls.as_ref()) })?;

        let (sender, orders) = channel();
        let opening = Opening { session, set, harness, listener, workers, log };
        let live = Arc::new(opening.open(sender)?);
        let receive = |jobs: &[usize], graded: &Graded| {
            if !graded.is_cut_short {
                live.order(Order::graded(jobs, graded));
            }
            Ok(())
        };
        let queue = Queue::new(harness, &|_| (), &receive);
        let judging = Judging::begin(&live, harness, &queue, session)?;
        live.accounts();

        let url = socket.url();
        runtime.spawn(socket.serve(Site::router(live.clone(), self.is_behind_proxy)));
        on_listening(&url);
        let worked = std::thread::scope(|scope| {
            // Neither thread is of use without the other.
            let _stop = StopOnDrop(&queue);
            let stop = StopOnDrop(&queue);
            scope.spawn(move || {
                let _stop = stop;
                judging.run(&orders, self.load, scope);
            });
            queue.run(self.workforce)
        });
        runtime.shutdown_background();
        live.settle();
        worked.map(drop)
    }
}

struct StopOnDrop<'a>(&'a Queue<'a>);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.cancel(Error::new("judging has stopped"));
    }
}
