//! Which system calls a confined process may make.
//!
//! A call that is not listed fails with `ENOSYS`, which libraries take as a reason to fall back.
//!
//! The launcher lives under the same filter as its children, since installing one for each run is
//! slow. The few calls that only it may make are let through when a spare argument holds a random
//! *key*. `exec` wipes the key from the child, and no program can read a filter back.

use std::collections::BTreeMap;

use libc::*;
use seccompiler::SeccompCmpArgLen::{Dword, Qword};
use seccompiler::SeccompCmpOp::{Eq, MaskedEq, Ne};
use seccompiler::{
    BackendError, BpfProgram, SeccompAction, SeccompCondition, SeccompFilter, SeccompRule,
    sock_filter,
};

use super::{Confinement, rlimits};

/// The argument that holds the key. None of the keyed calls reads it.
const KEY_ARGUMENT: u8 = 3;

/// The same for `prlimit64`, which has four of its own.
const PRLIMIT_KEY_ARGUMENT: u8 = 4;

/// Stands for the child's process id in [`own_signals_only`]. No real id is this large.
pub(super) const PID_PLACEHOLDER: u32 = 0x7fff_abcd;

/// Harmless with any arguments, or governed by Landlock, the rlimits or the lack of sockets.
#[rustfmt::skip]
const ALLOWED: &[c_long] = &[
    // Descriptors
    SYS_read, SYS_write, SYS_readv, SYS_writev, SYS_pread64, SYS_pwrite64, SYS_preadv, SYS_pwritev,
    SYS_lseek, SYS_close, SYS_close_range, SYS_dup, SYS_dup3, SYS_pipe2, SYS_ftruncate, SYS_fsync,
    SYS_fdatasync, SYS_ppoll, SYS_pselect6, SYS_epoll_create1, SYS_epoll_ctl, SYS_epoll_pwait,
    SYS_epoll_pwait2, SYS_eventfd2, SYS_recvmsg, SYS_recvfrom, SYS_sendto,
    // Files
    SYS_fstat, SYS_newfstatat, SYS_statx, SYS_statfs, SYS_fstatfs, SYS_faccessat, SYS_faccessat2,
    SYS_readlinkat, SYS_getdents64, SYS_getcwd, SYS_chdir, SYS_fchdir, SYS_umask, SYS_mkdirat,
    SYS_unlinkat, SYS_renameat2, SYS_fadvise64, SYS_execve,
    #[cfg(not(target_arch = "riscv64"))]
    SYS_renameat,
    // Memory
    SYS_brk, SYS_munmap, SYS_mremap, SYS_mprotect, SYS_madvise, SYS_msync, SYS_mincore, SYS_membarrier,
    // Threads and signals
    SYS_exit, SYS_exit_group, SYS_futex, SYS_set_tid_address, SYS_set_robust_list, SYS_rseq,
    SYS_sched_yield, SYS_sched_getaffinity, SYS_sched_getparam, SYS_sched_getscheduler,
    SYS_sched_get_priority_max, SYS_sched_get_priority_min, SYS_getcpu, SYS_wait4, SYS_waitid,
    SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn, SYS_rt_sigpending, SYS_rt_sigsuspend,
    SYS_rt_sigtimedwait, SYS_sigaltstack, SYS_restart_syscall, SYS_kill, SYS_tkill, SYS_tgkill,
    // Time
    SYS_clock_gettime, SYS_clock_getres, SYS_clock_nanosleep, SYS_nanosleep, SYS_gettimeofday,
    SYS_times, SYS_getitimer, SYS_setitimer, SYS_timer_create, SYS_timer_settime, SYS_timer_gettime,
    SYS_timer_delete, SYS_timerfd_create, SYS_timerfd_settime, SYS_timerfd_gettime,
    // Facts
    SYS_getpid, SYS_getppid, SYS_gettid, SYS_getpgid, SYS_getuid, SYS_geteuid, SYS_getgid,
    SYS_getegid, SYS_getgroups, SYS_getresuid, SYS_getresgid, SYS_getrusage, SYS_getpriority,
    SYS_getrandom, SYS_sysinfo, SYS_uname, SYS_capget, SYS_getrlimit, SYS_setrlimit,
    // These can only take rights away
    SYS_landlock_add_rule, SYS_landlock_restrict_self,
];

/// Landlock does not govern these.
const METADATA: &[c_long] = &[SYS_fchmod, SYS_fchmodat, SYS_fchown, SYS_fchownat, SYS_utimensat];

/// Older spellings of the calls above, which only x86-64 has.
#[cfg(target_arch = "x86_64")]
#[rustfmt::skip]
mod legacy {
    use libc::*;
    pub const ALLOWED: &[c_long] = &[
        SYS_stat, SYS_lstat, SYS_access, SYS_readlink, SYS_getdents, SYS_mkdir, SYS_rmdir, SYS_unlink,
        SYS_rename, SYS_dup2, SYS_pipe, SYS_poll, SYS_select, SYS_epoll_create,
        SYS_epoll_wait, SYS_eventfd, SYS_pause, SYS_alarm, SYS_time, SYS_getpgrp, SYS_arch_prctl,
        SYS_creat,
    ];
    pub const METADATA: &[c_long] = &[SYS_chmod, SYS_chown, SYS_lchown, SYS_utime, SYS_utimes];
    pub const FORKS: &[c_long] = &[SYS_fork, SYS_vfork];
    pub const OPENS: &[c_long] = &[SYS_open];
    pub const READLINKS: &[c_long] = &[SYS_readlink];
}

#[cfg(not(target_arch = "x86_64"))]
mod legacy {
    pub const ALLOWED: &[libc::c_long] = &[];
    pub use {ALLOWED as FORKS, ALLOWED as METADATA, ALLOWED as OPENS, ALLOWED as READLINKS};
}

/// For each call, the cases in which it matches: any one will do, and none at all means always.
type Rules = BTreeMap<c_long, Vec<SeccompRule>>;

/// 62 random bits. With the other two set, it is no address in user space, even where the top byte
/// of an address is ignored.
pub(super) fn new_key() -> std::io::Result<u64> {
    let mut random = [0; 8];
    rustix::rand::getrandom(&mut random, rustix::rand::GetRandomFlags::empty())?;
    Ok(u64::from_ne_bytes(random) | 1 << 63 | 1 << 55)
}

/// The filter of a launcher.
pub(super) fn for_launcher(confinement: Confinement, key: u64) -> Result<BpfProgram, BackendError> {
    let keyed = || SeccompRule::new(vec![SeccompCondition::new(KEY_ARGUMENT, Qword, Eq, key)?]);
    let mut allowed = always(ALLOWED.iter().chain(legacy::ALLOWED));
    let mut fcntls =
        vec![F_DUPFD, F_DUPFD_CLOEXEC, F_GETFD, F_SETFD, F_GETFL, F_SETFL, F_GETPIPE_SZ];
    let ioctls =
        [TCGETS, TIOCGWINSZ, FIONREAD, FIONBIO, FIOCLEX, FIONCLEX].map(|request| request as c_int);
    let mut prctls = one_of(0, &[PR_SET_NAME, PR_GET_NAME])?;
    prctls.push(keyed()?);
    allowed.extend([
        (SYS_ioctl, one_of(1, &ioctls)?),
        (SYS_prctl, prctls),
        (SYS_prlimit64, one_of(0, &[0])?),
        // Shared anonymous pages stay allocated after they leave the resident set.
        (SYS_mmap, vec![bits(3, MAP_SHARED, 0)?, bits(3, MAP_ANONYMOUS, 0)?]),
        (SYS_setpgid, vec![keyed()?]),
        (SYS_seccomp, vec![keyed()?]),
        (SYS_sched_setaffinity, vec![keyed()?]),
        (SYS_flock, vec![keyed()?]),
    ]);
    // Before its third version, Landlock lets a file that is opened for reading be truncated.
    for (call, flags) in legacy::OPENS.iter().map(|&call| (call, 1)).chain([(SYS_openat, 2)]) {
        let cases = [(O_TRUNC, 0), (O_ACCMODE, O_WRONLY), (O_ACCMODE, O_RDWR)];
        allowed.insert(
            call,
            cases
                .map(|(mask, value)| bits(flags, mask, value))
                .into_iter()
                .collect::<Result<_, _>>()?,
        );
    }
    let mut ignored = ignored_calls(key)?;
    if confinement == Confinement::ManyProcesses {
        // Linkers give up if they cannot mark their output executable, so they are told that they did.
        ignored.extend(always(METADATA.iter().chain(legacy::METADATA)));
        allowed.extend(always(legacy::FORKS.iter().chain(&[SYS_flock])));
        let namespaces = CLONE_NEWNS | CLONE_NEWUSER | CLONE_NEWPID | CLONE_NEWNET | CLONE_NEWIPC;
        allowed.insert(SYS_clone, vec![bits(0, namespaces | CLONE_PARENT, 0)?]);
        // Rust's library spawns through a connected pair. A datagram pair could reach other sockets.
        allowed.insert(
            SYS_socketpair,
            vec![bits(1, 0xf, SOCK_STREAM)?, bits(1, 0xf, SOCK_SEQPACKET)?],
        );
        // Only this mode of it is held to the limit on file size.
        allowed.insert(SYS_fallocate, one_of(1, &[0])?);
        fcntls.extend([F_GETLK, F_SETLK, F_SETLKW]);
    } else {
        // A thread with a table of its own would escape the limit on descriptors, and so on pipes.
        let thread = CLONE_THREAD | CLONE_FILES;
        allowed.insert(SYS_clone, vec![bits(0, thread, thread)?, keyed()?]);
        allowed.insert(SYS_close_range, vec![bits(2, CLOSE_RANGE_UNSHARE as c_int, 0)?]);
        // Java's file channels, as behind `new Scanner(file)`, make a pair when they load. With no
        // `connect`, `sendmsg` or `setsockopt`, it can do no more than two pipes.
        allowed.insert(SYS_socketpair, vec![bits(1, 0xf, SOCK_STREAM)?]);
    }
    allowed.insert(SYS_fcntl, one_of(1, &fcntls)?);
    Ok(chain(
        compile(ignored, SeccompAction::Errno(0), SeccompAction::Allow)?,
        compile(allowed, SeccompAction::Allow, SeccompAction::Errno(ENOSYS as u32))?,
    ))
}

/// Calls that do nothing and report success, so that a program goes on as it would by hand.
fn ignored_calls(key: u64) -> Result<Rules, BackendError> {
    let is = |argument, value: c_int| masked(argument, -1, value);
    let mut ignored = Rules::new();
    let mut ignore = |call, conditions| {
        SeccompRule::new(conditions).map(|rule| ignored.entry(call).or_default().push(rule))
    };
    // Standard output and error are pipes, which must act as files do. A non-blocking pipe turns a
    // write away when it is full, and Node, for one, drops what is left over at `process.exit`.
    for stream in [STDOUT_FILENO, STDERR_FILENO] {
        let nonblocking = masked(2, O_NONBLOCK, O_NONBLOCK)?;
        ignore(SYS_fcntl, vec![is(0, stream)?, is(1, F_SETFL)?, nonblocking])?;
        ignore(SYS_ioctl, vec![is(0, stream)?, is(1, FIONBIO as c_int)?])?;
        ignore(SYS_fsync, vec![is(0, stream)?])?;
        ignore(SYS_fdatasync, vec![is(0, stream)?])?;
    }
    for resource in rlimits::fixed() {
        let resource = resource as c_int;
        let asks_for_nothing = SeccompCondition::new(3, Qword, Eq, 0)?;
        let lacks_key = SeccompCondition::new(PRLIMIT_KEY_ARGUMENT, Qword, Ne, key)?;
        ignore(SYS_prlimit64, vec![is(0, 0)?, is(1, resource)?, asks_for_nothing, lacks_key])?;
        ignore(SYS_setrlimit, vec![is(0, resource)?])?;
    }
    // Mono gives up on a thread whose priority it cannot set.
    ignored.extend(always([SYS_sched_setscheduler, SYS_sched_setparam].iter()));
    Ok(ignored)
}

/// One filter that hands on to `second` whatever `first` allows. Installing two would take longer.
fn chain(mut first: BpfProgram, second: BpfProgram) -> BpfProgram {
    for (distance, instruction) in first.iter_mut().rev().enumerate() {
        if u32::from(instruction.code) == BPF_RET && instruction.k == SECCOMP_RET_ALLOW {
            instruction.code = (BPF_JMP | BPF_JA) as u16;
            instruction.k = distance as u32;
        }
    }
    [first, second].concat()
}

/// A second filter for the child, where Landlock is too old to keep signals inside a domain.
pub(super) fn own_signals_only() -> Result<BpfProgram, BackendError> {
    let to_another =
        SeccompRule::new(vec![SeccompCondition::new(0, Dword, Ne, PID_PLACEHOLDER.into())?])?;
    let rules = [SYS_kill, SYS_tkill, SYS_tgkill].map(|call| (call, vec![to_another.clone()]));
    compile(rules.into(), SeccompAction::Errno(EPERM as u32), SeccompAction::Allow)
}

/// A second filter for a child that must not learn the paths of its open files.
pub(super) fn no_reading_links() -> Result<BpfProgram, BackendError> {
    let rules = always(legacy::READLINKS.iter().chain(&[SYS_readlinkat]));
    compile(rules, SeccompAction::Errno(EACCES as u32), SeccompAction::Allow)
}

fn always<'a>(calls: impl Iterator<Item = &'a c_long>) -> Rules {
    calls.map(|&call| (call, Vec::new())).collect()
}

fn masked(argument: u8, mask: c_int, value: c_int) -> Result<SeccompCondition, BackendError> {
    let mask = u64::from(mask as u32);
    SeccompCondition::new(argument, Dword, MaskedEq(mask), u64::from(value as u32))
}

fn bits(argument: u8, mask: c_int, value: c_int) -> Result<SeccompRule, BackendError> {
    SeccompRule::new(vec![masked(argument, mask, value)?])
}

fn one_of(argument: u8, values: &[c_int]) -> Result<Vec<SeccompRule>, BackendError> {
    values.iter().map(|&value| bits(argument, -1, value)).collect()
}

/// Seccompiler tries the calls one after another, which is slow to install and to run. So it is given
/// a few at a time, behind a binary search on the call's number. Each part checks the architecture.
fn compile(
    mut rules: Rules,
    matched: SeccompAction,
    otherwise: SeccompAction,
) -> Result<BpfProgram, BackendError> {
    let Some(&middle) = rules.keys().nth(rules.len() / 2).filter(|_| rules.len() > 10) else {
        return in_turn(rules, matched, otherwise);
    };
    let high = compile(rules.split_off(&middle), matched.clone(), otherwise.clone())?;
    let low = compile(rules, matched, otherwise)?;
    let instruction = |code: u32, jf, k| sock_filter { code: code as u16, jt: 0, jf, k };
    let choice = vec![
        instruction(BPF_LD | BPF_W | BPF_ABS, 0, std::mem::offset_of!(seccomp_data, nr) as u32),
        instruction(BPF_JMP | BPF_JGE | BPF_K, 1, middle as u32),
        instruction(BPF_JMP | BPF_JA, 0, low.len() as u32),
    ];
    Ok([choice, low, high].concat())
}

fn in_turn(
    rules: Rules,
    matched: SeccompAction,
    otherwise: SeccompAction,
) -> Result<BpfProgram, BackendError> {
    SeccompFilter::new(rules, otherwise, matched, std::env::consts::ARCH.try_into()?)?.try_into()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What the kernel makes of `filter`, given the words of a `seccomp_data`.
    fn ruling(filter: &BpfProgram, words: [u32; 16]) -> u32 {
        let (mut at, mut value) = (0, 0);
        loop {
            let sock_filter { code, jt, jf, k } = filter[at];
            let branch = |taken: bool| usize::from(if taken { jt } else { jf });
            at += 1;
            match u32::from(code) {
                BPF_RET => return k,
                code if code == BPF_LD | BPF_W | BPF_ABS => value = words[k as usize / 4],
                code if code == BPF_ALU | BPF_AND => value &= k,
                code if code == BPF_JMP | BPF_JA => at += k as usize,
                code if code == BPF_JMP | BPF_JEQ => at += branch(value == k),
                code if code == BPF_JMP | BPF_JGE => at += branch(value >= k),
                code => panic!("instruction {code:#x}"),
            }
        }
    }

    #[test]
    fn the_search_rules_as_the_plain_list_does() {
        let mut rules = always(ALLOWED.iter());
        rules.insert(SYS_fcntl, one_of(0, &[1]).unwrap());
        let [searched, listed] = [compile, in_turn].map(|make| {
            make(rules.clone(), SeccompAction::Allow, SeccompAction::Errno(1)).unwrap()
        });
        let own_architecture = listed[1].k;
        let mut rulings = std::collections::BTreeSet::new();
        for call in (0..600).chain([0x4000_0001, u32::MAX]) {
            for (architecture, argument) in [(own_architecture, 0), (own_architecture, 1), (3, 0)] {
                let mut words = [0; 16];
                (words[0], words[1], words[4]) = (call, architecture, argument);
                assert_eq!(ruling(&searched, words), ruling(&listed, words), "{words:?}");
                rulings.insert(ruling(&searched, words));
            }
        }
        assert_eq!(
            rulings,
            [SECCOMP_RET_ALLOW, SECCOMP_RET_ERRNO | 1, SECCOMP_RET_KILL_PROCESS].into()
        );
    }
}
