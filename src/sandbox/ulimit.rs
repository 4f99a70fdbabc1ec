//! Limits that gavel inherited and cannot lift, which may be why a program failed.

use std::fmt::Display;

use rustix::process::{Resource, getuid};

use super::rlimits::{DESCRIPTORS, ceiling};
use super::{Budget, MAX_THREADS, Usage, procfs};
use crate::base::error::Error;

const GIB: u64 = 1 << 30;

/// What programs and their runtimes say when the system denies them memory, a thread or a descriptor.
const DENIALS: &[&str] = &[
    "cannot allocate memory",
    "could not allocate",
    "could not reserve",
    "failed to reserve",
    "insufficient memory",
    "out of memory",
    "failed to map segment",
    "initialization of vm",
    "resource temporarily unavailable",
    "failed to create new os thread",
    "failed to start thread",
    "can't start new thread",
    "pthread_create",
    "too many open files",
];

/// A limit of the host that a program within its own limits can run into.
#[derive(Clone, Copy)]
pub(crate) struct Ulimit {
    /// The option of `ulimit` that sets it.
    option: char,
    /// Even a plain program can. Otherwise it takes many threads, or a runtime that reserves far
    /// more than it uses.
    pub is_tight: bool,
}

impl Ulimit {
    pub(super) const FILE_SIZE: Self = Self { option: 'f', is_tight: true };

    /// The one most likely to have hindered a run that had `budget` and came to `usage`.
    pub(crate) fn suspected(budget: &Budget, usage: &Usage) -> Option<Self> {
        let memory = budget.memory_bytes;
        let plain_memory = memory.saturating_mul(2).saturating_add(GIB);
        // Every thread reserves a stack as large as the memory limit.
        let ample_memory = memory.saturating_mul(64).saturating_add(16 * GIB);
        // The kernel counts CPU time more coarsely for this limit than for the usage.
        let seconds = (2.0 * usage.cpu.as_secs_f64()).ceil() as u64;
        let file_bytes = if budget.watched.is_some() { budget.output_bytes } else { 0 };
        let limits = [
            Self::below('v', ceiling(Resource::As), plain_memory, ample_memory),
            Self::below('d', ceiling(Resource::Data), plain_memory, ample_memory),
            Self::below('t', ceiling(Resource::Cpu), seconds, seconds),
            Self::below('f', ceiling(Resource::Fsize), file_bytes, file_bytes),
            Self::below('n', ceiling(Resource::Nofile), 0, DESCRIPTORS),
            Self::below('u', spare_threads(), 64, MAX_THREADS),
        ];
        limits.into_iter().flatten().min_by_key(|limit| !limit.is_tight)
    }

    fn below(option: char, limit: u64, plain: u64, ample: u64) -> Option<Self> {
        (limit < ample).then_some(Self { option, is_tight: limit < plain })
    }

    /// Whether a program's `words` say that it was denied something.
    pub(crate) fn shows_in(words: &[u8]) -> bool {
        let words = String::from_utf8_lossy(words).to_lowercase();
        DENIALS.iter().any(|sign| words.contains(sign))
    }

    /// The error for a program that failed under this limit, in the way that `how` says.
    pub(crate) fn error(self, how: impl Display) -> Error {
        let option = self.option;
        Error::new(format!(
            "a program failed under a `ulimit -{option}` that may be the cause: {how}"
        ))
        .remedy("run gavel without that limit")
    }
}

/// How many more threads this user may start. The limit does not hold for root.
fn spare_threads() -> u64 {
    let limit = ceiling(Resource::Nproc);
    let on_the_machine = u64::from(rustix::system::sysinfo().procs);
    if getuid().is_root() || limit >= on_the_machine + MAX_THREADS {
        return u64::MAX;
    }
    limit.saturating_sub(procfs::threads_of_user(getuid().as_raw()))
}
