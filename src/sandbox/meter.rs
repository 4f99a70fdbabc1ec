//! Holds a running process to its budget, one sample at a time.
//!
//! Time asleep is sampled, not taken from the clock: a tick counts only if no thread could have run.
//! So a busy machine makes a run take longer, but never makes it time out.

use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, Instant};

use super::child::{Child, Launch, Reaped};
use super::procfs::{self, Stat};
use super::{Budget, Confinement, Exit, MAX_THREADS, Stop, Traffic, Usage};

pub(super) const TICK: Duration = Duration::from_millis(10);

/// Finding a family in `/proc` and weighing a folder are slower, so they are done less often.
const TICKS_PER_SCAN: u32 = 4;

/// A run that takes this many times its wall budget is given up as starved.
const STARVED_AFTER_BUDGETS: u32 = 200;

pub(super) struct Meter {
    pub child: Child,
    budget: Budget,
    confinement: Confinement,
    counts_traffic: bool,
    /// The child's process group, as last seen.
    pub members: Vec<i32>,
    started: Instant,
    ticks: u32,
    cpu: Duration,
    asleep: Duration,
    peak_bytes: u64,
    stop: Option<Stop>,
    /// The kernel's count at the first sample.
    out_of_memory_kills: Option<u64>,
}

impl Meter {
    pub(super) fn new(child: Child, launch: &Launch, started: Instant) -> Self {
        let members = vec![child.pid.as_raw_pid()];
        Self {
            child,
            budget: launch.process.budget.clone(),
            confinement: launch.confinement,
            counts_traffic: launch.process.counts_traffic,
            members,
            started,
            ticks: 0,
            cpu: Duration::ZERO,
            asleep: Duration::ZERO,
            peak_bytes: 0,
            stop: None,
            out_of_memory_kills: None,
        }
    }

    /// Measures the process, kills it if it is over budget, and says whether it has work to do.
    pub(super) fn sample(&mut self) -> bool {
        let scans = self.ticks.is_multiple_of(TICKS_PER_SCAN);
        if self.ticks == 0 {
            self.out_of_memory_kills = procfs::out_of_memory_kills();
        }
        self.ticks += 1;
        if scans {
            self.find_members();
        }
        let mut cpu = Duration::ZERO;
        let mut bytes = 0;
        let mut threads = 0;
        let mut busy = false;
        for &pid in &self.members {
            let Some(stat) = Stat::of_process(pid) else { continue };
            cpu += stat.cpu;
            bytes += procfs::memory(pid);
            threads += stat.threads;
            busy = busy || is_busy(pid, &stat);
        }
        self.cpu = self.cpu.max(cpu);
        self.peak_bytes = self.peak_bytes.max(bytes);
        if self.peak_bytes > self.budget.memory_bytes {
            self.kill(Stop::Memory);
        } else if self.cpu > self.budget.cpu {
            self.kill(Stop::Cpu);
        } else if threads > MAX_THREADS {
            self.kill(Stop::Threads);
        } else if scans && self.wrote_too_much(&self.members) {
            self.kill(Stop::Output);
        } else if TICK * self.ticks > self.budget.wall.saturating_mul(STARVED_AFTER_BUDGETS) {
            self.kill(Stop::Starved);
        }
        // Those known so far may only be waiting for a new one.
        busy || self.stop.is_some() || !scans && self.find_members() && self.is_busy()
    }

    /// Looks for the processes that the child has started, if it can start any.
    fn find_members(&mut self) -> bool {
        if self.confinement == Confinement::OneProcess {
            return false;
        }
        let leader = self.child.pid.as_raw_pid();
        // SAFETY: only a number goes in and out. rustix cannot take the 0 of a kernel thread.
        let is_other_member = |&pid: &i32| pid != leader && unsafe { libc::getpgid(pid) } == leader;
        self.members.truncate(1);
        self.members.extend(procfs::ids("/proc").filter(is_other_member));
        self.members.len() > 1
    }

    /// Whether the process has work to do just now.
    pub(super) fn is_busy(&self) -> bool {
        self.members
            .iter()
            .any(|&pid| Stat::of_process(pid).is_some_and(|stat| is_busy(pid, &stat)))
    }

    /// What the process and those that it has started have read and written so far.
    pub(super) fn traffic(&self) -> Option<Traffic> {
        let each = self.members.iter().filter_map(|&pid| procfs::traffic(pid));
        each.reduce(|a, b| Traffic { read: a.read + b.read, written: a.written + b.written })
    }

    /// Counts `time` during which nothing that the process could be waiting for was at work.
    pub(super) fn charge_sleep(&mut self, time: Duration) {
        self.asleep += time;
        if self.cpu + self.asleep > self.budget.wall {
            self.kill(Stop::Asleep);
        }
    }

    pub(super) fn kill(&mut self, why: Stop) {
        self.stop.get_or_insert(why);
        self.child.kill();
    }

    /// Collects a process that has exited.
    pub(super) fn finish(mut self, launcher_peak: &mut LauncherPeak) -> io::Result<Usage> {
        let wall = self.started.elapsed();
        if self.confinement != Confinement::OneProcess {
            self.child.kill();
        }
        // Only root may read the count of a process that has exited, but reaping adds it to ours.
        let own_traffic = || procfs::traffic(rustix::process::getpid().as_raw_pid());
        let before = self.counts_traffic.then(own_traffic).flatten();
        let Reaped { exit, cpu, peak_bytes, faulted_bytes } = self.child.reap()?;
        let traffic = before.and_then(|before| {
            let after = own_traffic()?;
            Some(Traffic {
                read: after.read - before.read,
                written: after.written - before.written,
            })
        });
        let peak_bytes = if !launcher_peak.may_be(peak_bytes) {
            peak_bytes
        } else if faulted_bytes <= peak_bytes || self.ticks == 0 {
            // Each page of data takes one fault. Code, which is shared, comes several pages at a time.
            faulted_bytes.min(peak_bytes)
        } else {
            // It gave pages back and took them again, so only the samples tell.
            self.peak_bytes
        };
        let machine_ran_out = |before| procfs::out_of_memory_kills() != Some(before);
        if exit == Exit::Signal(libc::SIGKILL)
            && self.out_of_memory_kills.is_some_and(machine_ran_out)
        {
            self.stop.get_or_insert(Stop::Starved);
        }
        Ok(Usage {
            exit,
            stop: self.stop.or_else(|| self.wrote_too_much(&[]).then_some(Stop::Output)),
            cpu: cpu.max(self.cpu),
            wall,
            asleep: self.asleep,
            memory_bytes: peak_bytes.max(self.peak_bytes),
            traffic,
        })
    }

    /// A file that has been removed still takes room while one of `holders` has it open.
    fn wrote_too_much(&self, holders: &[i32]) -> bool {
        let Some(path) = &self.budget.watched else { return false };
        let unlinked = match holders {
            [] => 0,
            _ => path.metadata().map_or(0, |file| procfs::unlinked_bytes(holders, file.dev())),
        };
        is_larger(path, self.budget.output_bytes.saturating_sub(unlinked))
    }
}

/// The launcher's own peak memory, as last read. A child shares the launcher's memory until `exec`,
/// and the kernel reports the larger of the two peaks as the child's.
#[derive(Default)]
pub(super) struct LauncherPeak(u64);

impl LauncherPeak {
    /// The kernel's two counts are rounded differently.
    const SLACK: u64 = 1 << 20;

    /// Whether a child's reported peak may be only the launcher's.
    fn may_be(&mut self, reported: u64) -> bool {
        // It only grows, so a small program costs no look at `/proc`.
        if reported > self.0 + Self::SLACK {
            self.0 = procfs::own_peak().unwrap_or(self.0);
        }
        reported <= self.0 + Self::SLACK
    }
}

fn is_busy(pid: i32, stat: &Stat) -> bool {
    stat.is_busy() || stat.threads > 1 && has_busy_thread(pid)
}

fn has_busy_thread(pid: i32) -> bool {
    procfs::threads(pid)
        .any(|thread| Stat::of_thread(pid, thread).is_some_and(|stat| stat.is_busy()))
}

/// Whether a file or folder holds more than `limit` bytes. An entry in a folder costs a block, so
/// that empty files cannot fill a disk either.
fn is_larger(path: &Path, limit: u64) -> bool {
    let mut total = 0;
    walkdir::WalkDir::new(path).into_iter().any(|entry| {
        match entry.and_then(|entry| Ok((entry.depth(), entry.metadata()?.len()))) {
            Ok((depth, bytes)) => total += if depth == 0 { bytes } else { bytes.max(4096) },
            // A file may vanish under the walk, but what cannot be looked into could hold anything.
            Err(error) => return io::Error::from(error).kind() != io::ErrorKind::NotFound,
        }
        total > limit
    })
}
