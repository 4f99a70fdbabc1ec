//! The steps of a search that were done before. A seed always gives the same steps, so a search
//! that is begun again passes over these, and goes on from where it stopped.

use std::collections::HashSet;
use std::sync::Mutex;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::base::error::{Error, Result};
use crate::base::sync::lock;
use crate::cache::{Digest, Ledger};
use crate::grade::{Harness, Reuse};

/// Longer inputs and answers are made again.
const LONGEST_KEPT: usize = 4 << 10;

pub(crate) struct Remembered<'a> {
    harness: &'a Harness,
    /// A search that is not worth remembering has no ledger.
    ledger: Option<Mutex<Ledger>>,
    reuse: Reuse,
    /// The steps that this search has done itself, which count even with `--fresh`.
    done: Mutex<HashSet<Digest>>,
}

impl<'a> Remembered<'a> {
    pub(super) fn new(harness: &'a Harness, ledger: Option<Ledger>, reuse: Reuse) -> Self {
        Self { harness, ledger: ledger.map(Mutex::new), reuse, done: Mutex::default() }
    }

    /// What `work` gave for `key` before, or else what it gives now.
    pub(crate) fn value<T: Serialize + DeserializeOwned>(
        &self,
        key: &impl Serialize,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let key = Digest::of_value(key);
        if let Some(known) = self.get(key) {
            return Ok(known);
        }
        let value = self.unless_interrupted(work())?;
        self.put(key, &value);
        Ok(value)
    }

    /// The same for what a program printed. The inner error is that program's own failure.
    pub(super) fn output(
        &self,
        key: &impl Serialize,
        work: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Result<Result<Vec<u8>>> {
        let key = Digest::of_value(key);
        if let Some(known) = self.get::<String>(key) {
            return Ok(Ok(known.into_bytes()));
        }
        let output = self.unless_interrupted(Ok(work()))?;
        let short = output.as_deref().ok().filter(|output| output.len() <= LONGEST_KEPT);
        if let Some(text) = short.and_then(|output| str::from_utf8(output).ok()) {
            self.put(key, &text);
        }
        Ok(output)
    }

    fn get<T: DeserializeOwned>(&self, key: Digest) -> Option<T> {
        let counts = self.reuse == Reuse::On || lock(&self.done).contains(&key);
        lock(self.ledger.as_ref().filter(|_| counts)?).get(key)
    }

    fn put(&self, key: Digest, value: &impl Serialize) {
        let Some(ledger) = &self.ledger else { return };
        lock(ledger).put(key, value);
        lock(&self.done).insert(key);
    }

    /// What was cut short may look like any failure.
    fn unless_interrupted<T>(&self, result: Result<T>) -> Result<T> {
        if self.harness.is_interrupted() { Err(Error::interrupted()) } else { result }
    }
}
