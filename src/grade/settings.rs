//! How to grade.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Each job takes a thread, a launcher and several descriptors.
pub(super) const MOST_JOBS: NonZeroUsize = NonZeroUsize::new(1024).unwrap();

/// A run that is less than this far over the time limit may owe it to its neighbours.
pub(super) const NEAR_MISS: f64 = 1.15;

/// How a [`Harness`](crate::Harness) grades. Start from the default and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// How many programs run at once. By default, one per available core, and at most 1,024.
    pub jobs: NonZeroUsize,
    /// Run the tests of a subtask that is already lost, too. Off by default.
    pub all_tests: bool,
    /// Confine programs. On by default; the limits hold either way.
    pub sandbox: bool,
    /// Files and folders that confined programs may read. Tests inside them stay hidden.
    pub allow_read: Vec<PathBuf>,
    /// Folders of headers or modules that submissions may use. They are read once.
    pub include: Vec<PathBuf>,
    /// More that no program may read, such as other people's submissions.
    pub(crate) hidden: Vec<PathBuf>,
    pub(crate) reuse: Reuse,
    /// A run is killed at this multiple of the time limit. It is at least [`NEAR_MISS`].
    pub(crate) overrun: f64,
    /// A test whose dialogue fails is run a second time, so that the dialogue can be shown.
    pub(crate) records_dialogues: bool,
    /// Once set, runs are killed and no more begin.
    pub(crate) interrupted: Arc<AtomicBool>,
}

/// The settings that are a contest's to choose, wherever it is graded. The sandbox is not among them.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Policy {
    pub all_tests: bool,
    pub reuse: Reuse,
    pub overrun: f64,
}

/// What becomes of the result cache.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Reuse {
    /// Every test is run, and nothing saved.
    Off,
    On,
    /// Every test is run, and its result replaces the saved one.
    Fresh,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            jobs: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN).min(MOST_JOBS),
            all_tests: false,
            sandbox: true,
            allow_read: Vec::new(),
            include: Vec::new(),
            hidden: Vec::new(),
            reuse: Reuse::Off,
            overrun: NEAR_MISS,
            records_dialogues: false,
            interrupted: Arc::default(),
        }
    }
}
