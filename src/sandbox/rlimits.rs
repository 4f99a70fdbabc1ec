//! The resource limits that a child starts with. See getrlimit(2).
//!
//! The launcher enforces time and memory itself. These are for what it cannot watch.

use std::sync::LazyLock;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use super::{Confinement, Process};

/// The descriptors that a confined process may hold, besides one for each of its arguments.
pub(super) const DESCRIPTORS: u64 = 64;

/// The hard limit that gavel inherited, which takes privileges to raise.
pub(super) fn ceiling(resource: Resource) -> u64 {
    getrlimit(resource).maximum.unwrap_or(u64::MAX)
}

/// The largest stack that a child can be given.
pub(crate) fn stack_ceiling() -> u64 {
    ceiling(Resource::Stack)
}

/// The machine's memory and swap. By default, the kernel grants no single mapping that is larger.
pub(crate) fn machine_bytes() -> u64 {
    static BYTES: LazyLock<u64> = LazyLock::new(|| {
        let machine = rustix::system::sysinfo();
        (machine.totalram + machine.totalswap) * u64::from(machine.mem_unit)
    });
    *BYTES
}

/// The stack that a process is given. With some room to spare, endless recursion passes the memory
/// limit before it overflows, and so is judged for what it is.
pub(crate) fn stack_for(memory_bytes: u64) -> u64 {
    // The C library maps as much for each thread, and none starts if the kernel refuses.
    let grantable = (machine_bytes() / 16 * 15) & !((1 << 20) - 1);
    memory_bytes.saturating_add(8 << 20).min(grantable)
}

/// Raises the soft limits that this process inherited as far as they go, for it and its children.
pub(super) fn raise_soft_limits() {
    use Resource::{As, Cpu, Data, Fsize, Nofile, Nproc};
    for resource in [As, Cpu, Data, Fsize, Nofile, Nproc] {
        let Rlimit { current, maximum } = getrlimit(resource);
        if current != maximum {
            // Only a limit on descriptors above what the kernel now allows can be refused.
            let _ = setrlimit(resource, Rlimit { current: maximum, maximum });
        }
    }
}

/// Lifts the limits of the `gavel` command itself. A file that reaches its limit is then an error, not
/// the end.
pub(crate) fn lift_own_limits() {
    // A bound on the size of files is the user's say over what gavel writes, such as the store.
    // Launchers lift it for the programs.
    let file_size = getrlimit(Resource::Fsize);
    raise_soft_limits();
    let _ = setrlimit(Resource::Fsize, file_size);
    // SAFETY: no handler is involved. Launchers restore the default for their children.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

/// The limits that a confined process cannot raise as it could when run by hand. It is told that it
/// did, since Python, for one, takes a refusal for an error.
pub(super) fn fixed() -> Vec<Resource> {
    use Resource::{As, Core, Data, Fsize, Nofile, Sigpending, Stack};
    let by_host = [As, Data, Stack].into_iter().filter(|&resource| ceiling(resource) != u64::MAX);
    by_host.chain([Core, Fsize, Nofile, Sigpending]).collect()
}

/// What a child sets before it executes `process`.
pub(super) fn of_child(
    process: &Process,
    confinement: Confinement,
) -> Vec<(Resource, libc::rlimit)> {
    let limit = |resource, soft: u64, hard: u64| {
        let hard = hard.min(ceiling(resource));
        (resource, libc::rlimit { rlim_cur: soft.min(hard), rlim_max: hard })
    };
    let budget = &process.budget;
    let seconds = budget.cpu.as_secs().saturating_add(3);
    // One byte more, so that an output of exactly the limit can be told from a longer one.
    let file_bytes = budget.output_bytes.saturating_add(1);
    let mut limits = vec![
        // A program may ask for more of these two. What it uses is measured all the same.
        limit(Resource::Stack, stack_for(budget.memory_bytes), u64::MAX),
        limit(Resource::Cpu, seconds, u64::MAX),
        limit(Resource::Fsize, file_bytes, file_bytes),
    ];
    if confinement == Confinement::OneProcess {
        // Pipes and timers hold memory that is not resident. A manager's arguments are FIFOs.
        let descriptors = DESCRIPTORS + process.args.len() as u64;
        limits.push(limit(Resource::Nofile, descriptors, descriptors));
        limits.push(limit(Resource::Sigpending, 4096, 4096));
    }
    limits
}
