//! What one run may use.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub(crate) const MIB: u64 = 1 << 20;

/// The limits of one run on one test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Limits {
    /// CPU time, summed over threads.
    pub time: Duration,
    /// Peak resident memory.
    pub memory_bytes: u64,
    /// Size of the output. If absent: 64 MiB, or twice the answer if that is more.
    pub output_bytes: Option<u64>,
}

impl Limits {
    /// The jury's programs get these limits in an output-only task that states none.
    pub(crate) const FOR_MAKING_OUTPUTS: Self = Self::new(Duration::from_secs(60), 2048 * MIB);

    pub(crate) const fn new(time: Duration, memory_bytes: u64) -> Self {
        Self { time, memory_bytes, output_bytes: None }
    }

    /// The output limit of a test whose answer has `answer_bytes`.
    pub(crate) fn output_for(&self, answer_bytes: u64) -> u64 {
        self.output_bytes.unwrap_or((64 * MIB).max(2 * answer_bytes))
    }
}

/// Limits that one test has in place of its problem's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct OwnLimits {
    /// They hold only for programs in the language of this name.
    pub language: Option<String>,
    pub time: Option<Duration>,
    pub memory_bytes: Option<u64>,
}

impl OwnLimits {
    pub(crate) fn is_empty(&self) -> bool {
        self.time.is_none() && self.memory_bytes.is_none()
    }
}

/// How a time limit follows from the slowest run of some jury solutions.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct TimeRule {
    /// By name.
    pub solutions: Vec<String>,
    pub multiplier: f64,
    /// The limit is a multiple of this.
    pub resolution: Duration,
}

impl TimeRule {
    pub(crate) fn limit_for(&self, slowest: Duration) -> Duration {
        let steps = slowest.div_duration_f64(self.resolution) * self.multiplier;
        self.resolution * (steps.ceil() as u32).max(1)
    }
}

/// A number of bytes, shown the way limits are written: "256 MiB", "1.5 MiB", "900 KiB".
pub(crate) struct Size(pub u64);

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            bytes @ ..1024 => write!(f, "{bytes} B"),
            bytes @ ..MIB => write!(f, "{} KiB", bytes / 1024),
            bytes if bytes.is_multiple_of(MIB) => write!(f, "{} MiB", bytes / MIB),
            bytes => write!(f, "{:.1} MiB", bytes as f64 / MIB as f64),
        }
    }
}
