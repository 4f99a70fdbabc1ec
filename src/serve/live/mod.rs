//! The running contest: what requests read, and the ways in which they change it.
//!
//! A change goes to the folder first, and is acknowledged once it is there. One thread, in `judging`,
//! then takes it into the store, the queue and the [`State`]. So neither a busy store nor a long
//! queue can hold up a submission.
//!
//! Locks are taken in the order store, folder, state.

mod clock;
mod judging;
mod jury;
mod problems;
mod questions;
mod reading;
mod state;
mod submit;
mod turns;

use std::collections::{BTreeMap, HashMap};
use std::sync::mpsc::{Sender, sync_channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use clock::{Present, SteadyTime};
use jiff::Timestamp;
pub(super) use judging::{Judging, Order};
pub(super) use problems::Offered;
pub(super) use questions::Message;
pub(super) use reading::Opening;
pub(super) use state::State;
pub(super) use submit::Sending;
use submit::Tally;

use super::auth::Accounts;
use super::record::Folder;
use super::workers::Workers;
use crate::base::error::{Error, Result};
use crate::base::sync::lock;
use crate::base::watch::Stamp;
use crate::cache::Cache;
use crate::contest::{Attempt, Store, Transcript, settle};
use crate::intake::{Inbox, SheetKind};

/// Takes a warning for whoever runs the server.
pub(crate) type Log = fn(&str);

pub(super) struct Live {
    pub inbox: Inbox,
    pub workers: Arc<Mutex<Workers>>,
    cache: Cache,
    log: Log,
    time: SteadyTime,
    store: Mutex<Store>,
    folder: Mutex<Folder>,
    /// Each contestant has a tally. It changes only under the lock of the folder.
    tallies: Mutex<HashMap<String, Tally>>,
    state: Mutex<Arc<State>>,
    roster: Mutex<(Option<Stamp>, Arc<Accounts>)>,
    faults: Mutex<BTreeMap<Trouble, Error>>,
    orders: Sender<Order>,
}

/// What can be wrong for a while. The jury's page shows it until it is put right.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trouble {
    Saving,
    Store,
    Folder,
    Roster,
    Problems,
    Clock,
    Page,
}

impl Trouble {
    pub(super) fn in_words(self) -> &'static str {
        match self {
            Self::Saving => "What is sent cannot be saved, and is refused",
            Self::Store => "Results cannot be stored, so verdicts wait",
            Self::Folder => "The folder cannot be read, so its latest changes do not count",
            Self::Roster => "The roster cannot be read, so the accounts are as they were",
            Self::Problems => "The problems cannot be loaded, so they are as they were",
            Self::Clock => {
                "This machine's clock was set back, and the contest's time goes on without it"
            }
            Self::Page => "The latest request that failed",
        }
    }
}

impl Live {
    pub(super) fn state(&self) -> Arc<State> {
        lock(&self.state).clone()
    }

    /// The present moment. Everything that is recorded or decided by the time asks here.
    pub(super) fn now(&self) -> Timestamp {
        let start = lock(&self.state).clock.start;
        let Present { moment, news } = self.time.now(start);
        if let Some(news) = news {
            self.watch(Trouble::Clock, news);
        }
        moment
    }

    /// Notes the scores in the store, so that a later `gavel contest` can say which it changes.
    pub(super) fn settle(&self) {
        let state = self.state();
        let settled = settle(&lock(&self.store), &state.contest, &state.rules);
        self.watch(Trouble::Store, settled);
    }

    fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let mut state = lock(&self.state);
        let state = Arc::make_mut(&mut state);
        state.version += 1;
        change(state)
    }

    /// As the roster has them at this moment.
    pub(super) fn accounts(&self) -> Arc<Accounts> {
        let (seen, accounts) = &mut *lock(&self.roster);
        let stamp = Stamp::of([self.inbox.sheet_path(SheetKind::Roster)]);
        if seen.replace(stamp) != Some(stamp) {
            let read = self.inbox.accounts().map(Accounts::of);
            if let Some(read) = self.watch(Trouble::Roster, read) {
                read.warnings.iter().for_each(|warning| (self.log)(warning));
                *accounts = Arc::new(read);
            }
        }
        accounts.clone()
    }

    /// Finds a submission in the state of this moment, with its stored result. Reading the folder
    /// again renumbers the store, so the two must be looked at together.
    pub(super) fn transcript(
        &self,
        find: impl FnOnce(&State) -> Option<&Attempt>,
    ) -> Result<(Arc<State>, Option<Transcript>)> {
        let store = lock(&self.store);
        let state = self.state();
        let judged = find(&state).filter(|attempt| attempt.id != judging::NOT_STORED);
        let record = judged.map(|attempt| store.record(attempt)).transpose()?;
        Ok((state, record.and_then(|record| record.transcript)))
    }

    /// Notes that `trouble` has come or gone.
    pub(super) fn watch<T>(&self, trouble: Trouble, result: Result<T>) -> Option<T> {
        let mut faults = lock(&self.faults);
        match &result {
            Ok(_) => drop(faults.remove(&trouble)),
            Err(fault) => {
                if faults.insert(trouble, fault.clone()).as_ref() != Some(fault) {
                    (self.log)(&format!("{}: {fault}", trouble.in_words()));
                }
            }
        }
        result.ok()
    }

    pub(super) fn faults(&self) -> BTreeMap<Trouble, Error> {
        lock(&self.faults).clone()
    }

    pub(super) fn order(&self, order: Order) {
        // The judging thread ends only with the server, and what it missed is in the folder.
        let _ = self.orders.send(order);
    }

    /// Waits until the state shows the orders so far, and whatever has changed in the folder.
    /// Gives up after `patience`.
    pub(super) fn catch_up(&self, patience: Duration) {
        let (done, wait) = sync_channel(1);
        self.order(Order::CatchUp(done));
        let _ = wait.recv_timeout(patience);
    }
}
