//! Runs one process under limits and says what happened. Knows nothing of problems.
//!
//! Three kinds of process take part:
//!
//! - A **worker** thread of gavel describes a process, hands over its three streams, and reads its
//!   output as it comes ([`Run`]).
//! - The worker's **launcher** is this same executable, started again and taken over before `main`.
//!   It drops its capabilities and installs the seccomp filter once, then spawns, measures and kills
//!   every run. Being small, it keeps gavel's memory out of the child's peak, which `exec` carries
//!   over. It has no terminal, and kills its children when the socket to gavel closes.
//! - The **child** sets its rlimits, enters a Landlock domain of its own, and executes the program.
//!
//! Whatever fails before `exec` comes back as an error, never as the program's ending.

#![allow(unsafe_code)]

mod access;
mod child;
mod filter;
mod launcher;
mod message;
mod meter;
mod output;
mod pinning;
mod procfs;
mod rlimits;
mod run;
mod sanitizer;
mod server;
mod streams;
mod ulimit;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

pub(crate) use access::{Access, OWN_MAPS, Ruleset, landlock_abi, require_landlock};
pub(crate) use launcher::{Launcher, Launchers};
pub(crate) use message::Report;
pub(crate) use pinning::PinnedThread;
pub(crate) use rlimits::{lift_own_limits, machine_bytes, stack_ceiling, stack_for};
pub(crate) use run::{CANCEL_INTERVAL, Finished, Run, Stdout};
pub(crate) use sanitizer::{SANITIZER_OPTIONS, is_sanitized};
use serde::{Deserialize, Serialize};
pub(crate) use server::serve;
pub(crate) use streams::{Excerpt, MemoryFile, exits_within, null, pipe_from_child, wait_for};
pub(crate) use ulimit::Ulimit;

/// The variable that tells a new copy of this executable what to be instead of itself.
pub(crate) const ROLE: &str = "GAVEL_ROLE";

/// The most threads that a process may have. Each holds kernel memory that nothing else counts.
pub(crate) const MAX_THREADS: u64 = 1024;

/// Runs `$function` before `main` in every program that links this library. That is how a program
/// that knows nothing of launchers can still be started as one.
macro_rules! before_main {
    ($function:ident) => {
        #[allow(unsafe_code)]
        #[used]
        // SAFETY: the C runtime calls each pointer in this section once, with no other thread running.
        #[unsafe(link_section = ".init_array")]
        static BEFORE_MAIN: extern "C" fn() = $function;
    };
}
pub(crate) use before_main;

/// This link works even after the file has been replaced.
pub(crate) const THIS_EXECUTABLE: &str = "/proc/self/exe";

/// The [`ROLE`] of a launcher.
pub(crate) const LAUNCHER: &str = "launcher";

/// How far a launcher's children are shut in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Confinement {
    /// One process, with threads.
    OneProcess,
    /// A process that may start others, as a compiler does.
    ManyProcesses,
    /// Limits only.
    None,
}

/// A process to start.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Process {
    /// The first is the executable's path.
    pub args: Vec<OsString>,
    /// The whole environment, as `NAME=value`.
    pub env: Vec<OsString>,
    pub folder: PathBuf,
    pub budget: Budget,
    /// If confined, it may use `readlink`, which tells the paths of its open files.
    pub reads_links: bool,
    /// It may start others, if its launcher allows that at all.
    pub starts_processes: bool,
    /// If confined, it may read what `/proc` says of itself. That adds rules to its ruleset.
    pub reads_own_proc_files: bool,
    /// [`Usage::traffic`] is wanted.
    pub counts_traffic: bool,
}

/// What a process may use before it is killed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Budget {
    pub cpu: Duration,
    /// CPU time and time asleep together. Waiting for a CPU, for the disk or for gavel is free.
    pub wall: Duration,
    pub memory_bytes: u64,
    /// The most that it may write to standard output, to any one file, or under `watched` in all.
    pub output_bytes: u64,
    pub watched: Option<PathBuf>,
}

/// How a process ended, and what it used.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Usage {
    pub exit: Exit,
    /// Why it was killed, if it was.
    pub stop: Option<Stop>,
    pub cpu: Duration,
    pub wall: Duration,
    pub asleep: Duration,
    pub memory_bytes: u64,
    /// The traffic is known only if it was asked for, and this kernel counts it.
    pub traffic: Option<Traffic>,
}

/// The bytes that a process has read and written, through any stream or file.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Traffic {
    pub read: u64,
    pub written: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Exit {
    Code(i32),
    Signal(i32),
}

impl std::fmt::Display for Exit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::Code(code) => write!(f, "exit code {code}"),
            Self::Signal(signal) => {
                match signal_hook::low_level::signal_name(signal) {
                    Some(name) => write!(f, "killed by {name}")?,
                    None => write!(f, "killed by signal {signal}")?,
                }
                f.write_str(match signal {
                    libc::SIGSEGV | libc::SIGBUS => " (invalid memory access)",
                    libc::SIGFPE => " (arithmetic error, such as division by zero)",
                    libc::SIGABRT => " (aborted)",
                    libc::SIGILL => " (illegal instruction)",
                    libc::SIGSYS => " (a system call of another architecture)",
                    _ => "",
                })
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Stop {
    Cpu,
    Asleep,
    Memory,
    Output,
    Threads,
    /// The machine ran out of memory, or had next to no CPU for it for a very long time.
    Starved,
    /// Its result is no longer wanted.
    Cancelled,
}
