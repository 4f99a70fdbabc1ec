//! What all of a worker's threads and contests share.

use std::sync::Mutex;

use crate::cache::Cache;
use crate::cluster::link::Link;
use crate::grade::{Harness, Settings};

pub(super) struct Machine {
    pub link: Link,
    pub name: String,
    pub settings: Settings,
    /// Has those settings. Each contest gets a harness beside it.
    pub harness: Harness,
    /// Where the contests' files are kept.
    pub cache: Cache,
    /// Held while files are fetched, so that none is fetched twice.
    pub fetching: Mutex<()>,
}
