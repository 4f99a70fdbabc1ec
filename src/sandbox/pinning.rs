//! Keeps the two sides of a quick dialogue on one core.
//!
//! When one side wakes the other, the kernel looks for an idle core to run it on, and waking a core
//! takes several times as long as the exchange itself. Only threads that are seen to take turns are
//! pinned, and only for as long as they do. So a runtime finds all the cores when it starts, a long
//! computation is free to move, and a program that polls its input has a core to poll on.
//!
//! Batch runs are not pinned: a large output flows faster when its reader can have another core.

use std::collections::HashMap;
use std::fs::File;
use std::os::fd::AsRawFd;

use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

use super::procfs;

/// A thread that has waited this often between two samples is taking turns.
const WAITS_PER_SAMPLE: u64 = 10;

/// After this many samples without turns, the core is given up.
const QUIET_SAMPLES: u32 = 3;

/// The launcher's part: it pins its children.
pub(super) struct Pinning {
    /// What lets the launcher past its own filter.
    key: u64,
    /// How often each thread had waited at the last sample.
    waits: HashMap<i32, u64>,
    claim: Option<CoreClaim>,
    quiet_samples: u32,
}

/// A core that no other dialogue is pinned to, of this gavel or another.
struct CoreClaim {
    core: usize,
    _lock: File,
}

impl Pinning {
    pub(super) fn new(key: u64) -> Self {
        Self { key, waits: HashMap::new(), claim: None, quiet_samples: 0 }
    }

    pub(super) fn core(&self) -> Option<usize> {
        self.claim.as_ref().map(|claim| claim.core)
    }

    /// Pins or frees the threads of `processes`, by what they have done since the last sample.
    pub(super) fn sample(&mut self, processes: &[i32]) {
        let mut talkers = Vec::new();
        let mut talking_processes = 0;
        for &pid in processes {
            let before = talkers.len();
            for thread in procfs::threads(pid) {
                let Some(waits) = procfs::waits(pid, thread) else { continue };
                let earlier = self.waits.insert(thread, waits).unwrap_or(0);
                if waits >= earlier + WAITS_PER_SAMPLE {
                    talkers.push(thread);
                }
            }
            talking_processes += usize::from(talkers.len() > before);
        }
        let Ok(allowed) = sched_getaffinity(None) else { return };
        if talking_processes >= 2 {
            self.quiet_samples = 0;
            self.claim = self.claim.take().or_else(|| self.claim_core(&allowed));
            if let Some(core) = self.core() {
                self.set_cores(talkers, &only(core));
            }
        } else {
            self.quiet_samples += 1;
            if self.quiet_samples >= QUIET_SAMPLES && self.claim.take().is_some() {
                // All of them, since a new thread is pinned as its parent was.
                self.set_cores(processes.iter().copied().flat_map(procfs::threads), &allowed);
            }
        }
    }

    /// Forgets processes that have ended, and gives up their core.
    pub(super) fn reset(&mut self) {
        self.waits.clear();
        self.claim = None;
    }

    /// With more dialogues than cores some get none. No core is idle then, so they lose little.
    fn claim_core(&self, allowed: &CpuSet) -> Option<CoreClaim> {
        // The kernel has just chosen this core for the launcher, so it is not the busiest.
        let here = sched_getcpu();
        let cores = (here..CpuSet::MAX_CPU).chain(0..here);
        cores.filter(|&core| allowed.is_set(core)).find_map(|core| {
            // Every user can lock this folder, and a lock leaves nothing behind.
            let lock = File::open(format!("/sys/devices/system/cpu/cpu{core}")).ok()?;
            let fd = lock.as_raw_fd() as usize;
            let how = (libc::LOCK_EX | libc::LOCK_NB) as usize;
            // SAFETY: only numbers go in and out.
            let locked = unsafe { libc::syscall(libc::SYS_flock, fd, how, 0usize, self.key) };
            (locked == 0).then_some(CoreClaim { core, _lock: lock })
        })
    }

    fn set_cores(&self, threads: impl IntoIterator<Item = i32>, cores: &CpuSet) {
        let size = size_of_val(cores);
        let cores = std::ptr::from_ref(cores);
        for thread in threads {
            // SAFETY: a `CpuSet` is the kernel's bit mask, and the call only reads it. If it fails, the
            // thread has ended or merely runs slower.
            unsafe {
                libc::syscall(libc::SYS_sched_setaffinity, thread as usize, size, cores, self.key)
            };
        }
    }
}

/// The worker's part: its thread records a dialogue on that dialogue's core, until this is dropped.
pub(crate) struct PinnedThread {
    allowed: CpuSet,
}

impl PinnedThread {
    pub(crate) fn to(core: usize) -> Option<Self> {
        let allowed = sched_getaffinity(None).ok()?;
        sched_setaffinity(None, &only(core)).ok()?;
        Some(Self { allowed })
    }
}

impl Drop for PinnedThread {
    fn drop(&mut self) {
        let _ = sched_setaffinity(None, &self.allowed);
    }
}

fn only(core: usize) -> CpuSet {
    let mut cores = CpuSet::new();
    cores.set(core);
    cores
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_core_is_claimed_twice() {
        let allowed = sched_getaffinity(None).unwrap();
        let pinning = Pinning::new(0);
        let claims: Vec<_> =
            (0..=allowed.count()).filter_map(|_| pinning.claim_core(&allowed)).collect();
        let cores: std::collections::BTreeSet<_> = claims.iter().map(|claim| claim.core).collect();
        assert_eq!(cores.len(), claims.len());
        assert!(cores.iter().all(|&core| allowed.is_set(core)));
    }

    #[test]
    fn a_pinned_thread_gets_its_cores_back() {
        let allowed = sched_getaffinity(None).unwrap();
        let core = sched_getcpu();
        let pinned = PinnedThread::to(core);
        assert_eq!(sched_getaffinity(None).unwrap(), only(core));
        drop(pinned);
        assert_eq!(sched_getaffinity(None).unwrap(), allowed);
    }
}
