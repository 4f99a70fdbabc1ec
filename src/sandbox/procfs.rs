//! What `/proc` says about a process. See proc_pid_stat(5) and proc_pid_status(5).

use std::collections::HashMap;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::time::Duration;

use super::Traffic;

/// The ids that name the entries of `folder`: processes in `/proc`, threads in `/proc/PID/task`.
pub(super) fn ids(folder: &str) -> impl Iterator<Item = i32> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok())
}

pub(super) fn threads(pid: i32) -> impl Iterator<Item = i32> {
    ids(&format!("/proc/{pid}/task"))
}

pub(super) struct Stat {
    state: u8,
    pub parent: i32,
    /// This is the time of all its threads, and of the children that it has waited for.
    pub cpu: Duration,
    pub threads: u64,
}

impl Stat {
    pub(super) fn of_process(pid: i32) -> Option<Self> {
        Self::parse(&fs::read(format!("/proc/{pid}/stat")).ok()?)
    }

    pub(super) fn of_thread(pid: i32, thread: i32) -> Option<Self> {
        Self::parse(&fs::read(format!("/proc/{pid}/task/{thread}/stat")).ok()?)
    }

    fn parse(stat: &[u8]) -> Option<Self> {
        // The program chooses its name, which may hold brackets, spaces and any bytes.
        let after_name = str::from_utf8(&stat[memchr::memrchr(b')', stat)? + 1..]).ok()?;
        let fields: Vec<_> = after_name.split_ascii_whitespace().collect();
        let number = |field: usize| fields.get(field - 3)?.parse::<u64>().ok();
        let ticks = (14..=17).map(number).sum::<Option<u64>>()?;
        Some(Self {
            state: *fields.first()?.as_bytes().first()?,
            parent: number(4)? as i32,
            cpu: Duration::from_millis(ticks * 1000 / rustix::param::clock_ticks_per_second()),
            threads: number(20)?,
        })
    }

    /// Running, or waiting for a CPU or the disk.
    pub(super) fn is_busy(&self) -> bool {
        matches!(self.state, b'R' | b'D')
    }

    /// Suspended, as by Ctrl-Z.
    pub(super) fn is_stopped(&self) -> bool {
        matches!(self.state, b'T' | b't')
    }
}

/// The bytes that a process holds: resident, swapped out, and in page tables.
pub(super) fn memory(pid: i32) -> u64 {
    // Once the first thread has exited, only the others still show the process's memory.
    let of_other_threads =
        || threads(pid).find_map(|thread| held(&format!("/proc/{pid}/task/{thread}/status")));
    held(&format!("/proc/{pid}/status")).or_else(of_other_threads).unwrap_or(0)
}

/// How often a thread has left its core to wait for something.
pub(super) fn waits(pid: i32, thread: i32) -> Option<u64> {
    let status = fs::read(format!("/proc/{pid}/task/{thread}/status")).ok()?;
    number_of("voluntary_ctxt_switches:", &String::from_utf8_lossy(&status))
}

/// What a process has read and written, with the children that it has reaped. Not every kernel counts
/// that. See proc_pid_io(5).
pub(super) fn traffic(pid: i32) -> Option<Traffic> {
    let counts = fs::read_to_string(format!("/proc/{pid}/io")).ok()?;
    Some(Traffic { read: number_of("rchar:", &counts)?, written: number_of("wchar:", &counts)? })
}

/// The most that this process has had resident, in bytes.
pub(super) fn own_peak() -> Option<u64> {
    bytes_of("VmHWM:", &fs::read_to_string("/proc/self/status").ok()?)
}

/// The size of the files on `device` that these processes have removed but still hold open.
pub(super) fn unlinked_bytes(pids: &[i32], device: u64) -> u64 {
    let mut sizes = HashMap::new();
    for pid in pids {
        for fd in ids(&format!("/proc/{pid}/fd")) {
            if let Ok(file) = fs::metadata(format!("/proc/{pid}/fd/{fd}"))
                && file.nlink() == 0
                && file.dev() == device
            {
                sizes.insert(file.ino(), file.len());
            }
        }
    }
    sizes.values().sum()
}

pub(super) fn threads_of_user(uid: u32) -> u64 {
    let is_theirs =
        |pid: &i32| fs::metadata(format!("/proc/{pid}")).is_ok_and(|folder| folder.uid() == uid);
    ids("/proc").filter(is_theirs).filter_map(Stat::of_process).map(|stat| stat.threads).sum()
}

/// How many processes the kernel has killed for want of memory, since it started.
pub(super) fn out_of_memory_kills() -> Option<u64> {
    let counters = fs::read_to_string("/proc/vmstat").ok()?;
    counters.lines().find_map(|line| line.strip_prefix("oom_kill ")?.parse().ok())
}

/// The start and length of each part of this process that holds code, or the read-only start of a
/// file. Later read-only parts are left out, since the loader has written addresses into them.
pub(super) fn unwritten_mappings() -> Vec<(usize, usize)> {
    let maps = fs::read_to_string("/proc/self/maps").unwrap_or_default();
    let mappings = maps.lines().filter_map(|line| {
        let fields: Vec<_> = line.split_ascii_whitespace().collect();
        let [range, rights, offset, _, _, path, ..] = *fields else { return None };
        let number = |hex| usize::from_str_radix(hex, 16).ok();
        let unwritten =
            path.starts_with('/') && (rights == "r-xp" || rights == "r--p" && number(offset)? == 0);
        let (start, end) = range.split_once('-').filter(|_| unwritten)?;
        Some((number(start)?, number(end)? - number(start)?))
    });
    mappings.collect()
}

fn held(status: &str) -> Option<u64> {
    let status = fs::read(status).ok()?;
    let status = String::from_utf8_lossy(&status);
    let optional = |field| bytes_of(field, &status).unwrap_or(0);
    Some(bytes_of("VmRSS:", &status)? + optional("VmSwap:") + optional("VmPTE:"))
}

fn bytes_of(field: &str, status: &str) -> Option<u64> {
    Some(1024 * number_of(field, status)?)
}

fn number_of(field: &str, status: &str) -> Option<u64> {
    let value = status.split('\n').find_map(|line| line.strip_prefix(field))?;
    value.split_ascii_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_program_cannot_forge_its_figures_through_its_name() {
        let stat =
            Stat::parse(b"7 (\xff) S 0) R 6 7 7 0 -1 0 1 0 0 0 150 50 0 0 20 0 3 0 9").unwrap();
        assert_eq!((stat.is_busy(), stat.parent, stat.threads), (true, 6, 3));
        assert_eq!(stat.cpu, Duration::from_secs(2));
    }
}
