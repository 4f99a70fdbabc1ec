//! A contest's grading, for `gavel contest` and `gavel serve`.
//!
//! Both take the same steps, and differ only in when they grade:
//!
//! 1. [`Session::open`] locks the store, and [`Session::hide_from`] keeps it from all programs.
//! 2. [`Session::read`] makes a [`Round`] of the folder.
//! 3. [`Session::safeguard`] keeps a copy of whatever that round would take out of the store.
//! 4. The round is entered, and the [`Work`] without a result is graded: all at once by
//!    [`Round::grade`], or turn by turn by the server.
//! 5. [`settle`](crate::contest::settle) notes the scores, so that a rejudge can say what it changed.

mod grading;
mod round;
mod watch;
mod work;

use std::path::Path;

pub(crate) use grading::Summary;
pub(crate) use round::Round;
pub(crate) use watch::Watcher;
pub(crate) use work::Work;

use crate::base::error::Result;
use crate::base::files::real_path;
use crate::cache::Cache;
use crate::contest::{Overrides, Store, StoreLock};
use crate::grade::Harness;
use crate::intake::Inbox;
use crate::package::ProblemSet;

/// A folder of submissions, and the sole right to write their results to a store.
pub(crate) struct Session {
    pub inbox: Inbox,
    pub cache: Cache,
    overrides: Overrides,
    lock: StoreLock,
}

impl Session {
    /// Fails at once if another gavel writes to the store at `db`.
    pub(crate) fn open(
        inbox: Inbox,
        db: &Path,
        overrides: Overrides,
        cache: Cache,
    ) -> Result<Self> {
        let lock = StoreLock::take(db, real_path(db)?)?;
        let inbox = Inbox { store: Some(lock.real_path().to_owned()), ..inbox };
        Ok(Self { inbox, cache, overrides, lock })
    }

    pub(crate) fn store_path(&self) -> &Path {
        self.lock.real_path()
    }

    /// Opens the store to write to it, and makes it if there is none.
    pub(crate) fn store(&self) -> Result<Store> {
        Store::create(&self.lock)
    }

    /// Keeps the results, the passwords and everybody's work from the programs that `harness` runs.
    pub(crate) fn hide_from(&self, harness: &Harness) {
        harness.hide_store(self.store_path());
        for path in self.inbox.secrets() {
            harness.hide(&path);
        }
    }

    pub(crate) fn read<'a>(&self, set: &'a ProblemSet) -> Result<Round<'a>> {
        Round::of(self.inbox.read(set, &self.cache)?, &self.inbox, set, &self.overrides)
    }

    /// Copies the store if `round` would take a submission out of it. Returns a warning for each
    /// thing that the store is about to lose.
    pub(crate) fn safeguard(&self, store: &Store, round: &Round) -> Result<Vec<String>> {
        let contents = round.entries.iter().map(|entry| entry.content_digest);
        let backup = store.back_up(&self.lock, &round.contest, contents)?;
        let mut warnings = Vec::from_iter(backup.map(|backup| backup.to_string()));
        let still_set = round.contest.days[0].settings.keys();
        let stored = store.settings()?.keys().into_iter().map(|(key, _)| key);
        let lapsed: Vec<_> = stored.filter(|key| !still_set.contains_key(key)).collect();
        if !lapsed.is_empty() {
            warnings.push(format!(
                "no longer set: {}; give the flag again, or write the key under [contest] in subtasks.toml",
                lapsed.join(", ")
            ));
        }
        Ok(warnings)
    }
}
