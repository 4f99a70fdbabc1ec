//! From `clone` to `exec`, and from exit to `wait`.

use std::ffi::{CString, OsStr, OsString, c_char, c_int, c_void};
use std::io;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::time::Duration;

use rustix::process::{Pid, Resource, Rlimit, getrlimit, setrlimit};
use seccompiler::BpfProgram;

use super::{Confinement, Exit, Process, filter};

/// Starts children. It belongs to a process with one thread and no signal handlers.
pub(super) struct Spawner {
    confinement: Confinement,
    /// What lets this process past its own filter.
    key: u64,
    signal_filter: Option<BpfProgram>,
    /// The child's stack until `exec`.
    stack: Vec<u128>,
}

pub(super) struct Child {
    pub pid: Pid,
    /// Readable once the child has exited.
    pub pidfd: OwnedFd,
}

/// A process, ready to be started any number of times. All that the child needs is made beforehand:
/// it shares the launcher's memory, so it must not allocate or unwind.
pub(super) struct Launch {
    pub process: Process,
    args: Strings,
    env: Strings,
    folder: CString,
    limits: Vec<(Resource, u64)>,
    link_filter: Option<BpfProgram>,
}

/// What one child is handed.
struct Plan<'a> {
    launch: &'a Launch,
    fds: &'a [OwnedFd],
    key: u64,
    /// Copies, since the child writes its id into them.
    filters: Vec<BpfProgram>,
    /// Written by the child if it never gets to run the program.
    failure: Option<(&'static str, io::Error)>,
}

impl Spawner {
    pub(super) fn new(
        confinement: Confinement,
        key: u64,
        signal_filter: Option<BpfProgram>,
    ) -> Self {
        Self { confinement, key, signal_filter, stack: vec![0; 16 << 10] }
    }

    pub(super) fn prepare(&self, process: Process) -> io::Result<Launch> {
        let hides_links = !process.reads_links && self.confinement != Confinement::None;
        let failed = |error| cannot_start(&process, error);
        Ok(Launch {
            args: Strings::new(&process.args).map_err(failed)?,
            env: Strings::new(&process.env).map_err(failed)?,
            folder: c_string(process.folder.as_os_str()).map_err(failed)?,
            limits: self.limits(&process),
            link_filter: hides_links
                .then(filter::no_reading_links)
                .transpose()
                .map_err(io::Error::other)?,
            process,
        })
    }

    /// `fds` are the three streams and, if the child is confined, its Landlock ruleset.
    pub(super) fn spawn(&mut self, launch: &Launch, fds: &[OwnedFd]) -> io::Result<Child> {
        self.try_spawning(launch, fds).map_err(|error| cannot_start(&launch.process, error))
    }

    fn try_spawning(&mut self, launch: &Launch, fds: &[OwnedFd]) -> io::Result<Child> {
        if fds.len() != if self.confinement == Confinement::None { 3 } else { 4 } {
            return Err(io::Error::other("the wrong number of descriptors arrived"));
        }
        let mut tries = 0;
        loop {
            let filters = self.signal_filter.iter().chain(&launch.link_filter).cloned().collect();
            let mut plan = Plan { launch, fds, key: self.key, filters, failure: None };
            let child = self.clone_child(&mut plan)?;
            let Some((step, error)) = plan.failure.take() else { return Ok(child) };
            child.reap()?;
            // A process that another thread was just starting may still hold the new file open.
            if error.raw_os_error() != Some(libc::ETXTBSY) || tries == 200 {
                return Err(io::Error::other(format!("{step}: {error}")));
            }
            tries += 1;
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    /// The launcher enforces time and memory itself; the limit on CPU time is for when it cannot.
    fn limits(&self, process: &Process) -> Vec<(Resource, u64)> {
        let budget = &process.budget;
        let mut limits = vec![
            (Resource::Stack, super::stack_for(budget.memory_bytes)),
            (Resource::Cpu, budget.cpu.as_secs().saturating_add(3)),
            // One byte more, so that an output of exactly the limit can be told from a longer one.
            (Resource::Fsize, budget.output_bytes.saturating_add(1)),
        ];
        if self.confinement == Confinement::Solo {
            // Pipes and timers hold memory that is not resident.
            limits.extend([(Resource::Nofile, 64), (Resource::Sigpending, 4096)]);
        }
        for (resource, limit) in &mut limits {
            *limit = getrlimit(*resource).maximum.map_or(*limit, |ceiling| ceiling.min(*limit));
        }
        limits
    }

    fn clone_child(&mut self, plan: &mut Plan) -> io::Result<Child> {
        extern "C" fn start(plan: *mut c_void) -> c_int {
            // SAFETY: this is the `Plan` given to `clone` below, whose owner is suspended meanwhile.
            let plan = unsafe { &mut *plan.cast::<Plan>() };
            plan.failure = plan.execute().err();
            127
        }
        let flags = libc::CLONE_VM | libc::CLONE_VFORK | libc::CLONE_PIDFD | libc::SIGCHLD;
        let mut pidfd: c_int = -1;
        let top = self.stack.as_mut_ptr_range().end;
        // SAFETY: CLONE_VFORK suspends this, the only thread, until the child has left its memory. The
        // child runs on a stack of its own. The flags make the kernel ignore the last two arguments,
        // whose order differs between architectures; both carry the key.
        let pid = unsafe {
            libc::clone(
                start,
                top.cast(),
                flags,
                (&raw mut *plan).cast(),
                &raw mut pidfd,
                self.key,
                self.key,
            )
        };
        let pid = Pid::from_raw(pid.max(0)).ok_or_else(io::Error::last_os_error)?;
        if pidfd < 0 {
            return Err(io::Error::other(
                "this kernel has no pidfd; gavel needs Linux 5.3 or later",
            ));
        }
        // SAFETY: CLONE_PIDFD has just opened this descriptor, and nothing else knows of it.
        Ok(Child { pid, pidfd: unsafe { OwnedFd::from_raw_fd(pidfd) } })
    }
}

impl Plan<'_> {
    /// Runs in the child, and returns only if a step fails.
    fn execute(&mut self) -> Result<(), (&'static str, io::Error)> {
        let check = |step, result: libc::c_long| {
            if result < 0 { Err((step, io::Error::last_os_error())) } else { Ok(()) }
        };
        let Launch { args, env, folder, limits, .. } = self.launch;
        for &(resource, limit) in limits {
            let limit = Rlimit { current: Some(limit), maximum: Some(limit) };
            setrlimit(resource, limit).map_err(|error| ("setting a limit", error.into()))?;
        }
        // SAFETY: plain system calls. Every pointer is to memory that the plan holds, and both lists
        // end in a null pointer.
        unsafe {
            check(
                "making a process group",
                libc::syscall(libc::SYS_setpgid, 0usize, 0usize, 0usize, self.key),
            )?;
            let (option, signal) = (libc::PR_SET_PDEATHSIG as usize, libc::SIGKILL as usize);
            check(
                "tying it to the launcher",
                libc::syscall(libc::SYS_prctl, option, signal, 0usize, self.key),
            )?;
            for (stream, fd) in (0..3).zip(self.fds) {
                check("connecting its streams", libc::dup2(fd.as_raw_fd(), stream).into())?;
            }
            check("entering its folder", libc::chdir(folder.as_ptr()).into())?;
            if let Some(ruleset) = self.fds.get(3) {
                let entered = libc::syscall(
                    libc::SYS_landlock_restrict_self,
                    ruleset.as_raw_fd() as usize,
                    0usize,
                );
                check("entering Landlock", entered)?;
            }
            for filter in &mut self.filters {
                for instruction in
                    filter.iter_mut().filter(|instruction| instruction.k == filter::PID_PLACEHOLDER)
                {
                    instruction.k = libc::syscall(libc::SYS_getpid) as u32;
                }
                let program = libc::sock_fprog {
                    len: filter.len() as u16,
                    filter: filter.as_mut_ptr().cast(),
                };
                let mode = libc::SECCOMP_SET_MODE_FILTER as usize;
                check(
                    "adding a filter",
                    libc::syscall(libc::SYS_seccomp, mode, 0usize, &raw const program, self.key),
                )?;
            }
            check(
                "executing it",
                libc::execve(args.pointers[0], args.pointers.as_ptr(), env.pointers.as_ptr())
                    .into(),
            )
        }
    }
}

impl Child {
    /// Kills the child and its process group. Until it is reaped, its id can mean no other process.
    pub(super) fn kill(&self) {
        use rustix::process::{Signal, kill_process, kill_process_group};
        let _ = kill_process_group(self.pid, Signal::KILL);
        let _ = kill_process(self.pid, Signal::KILL);
    }

    /// Waits for the child: how it ended, its CPU time, and its peak memory in bytes.
    pub(super) fn reap(&self) -> io::Result<(Exit, Duration, u64)> {
        let mut status = 0;
        // SAFETY: `rusage` is plain numbers, for which zero is valid.
        let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
        // SAFETY: both pointers are to live locals of the right types.
        if unsafe { libc::wait4(self.pid.as_raw_pid(), &raw mut status, 0, &raw mut usage) } < 0 {
            return Err(io::Error::last_os_error());
        }
        let exit = match libc::WIFEXITED(status) {
            true => Exit::Code(libc::WEXITSTATUS(status)),
            false => Exit::Signal(libc::WTERMSIG(status)),
        };
        let time =
            |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
        Ok((exit, time(usage.ru_utime) + time(usage.ru_stime), usage.ru_maxrss as u64 * 1024))
    }
}

fn c_string(text: &OsStr) -> io::Result<CString> {
    CString::new(text.as_bytes()).map_err(|_| io::Error::other("an argument holds a NUL byte"))
}

fn cannot_start(process: &Process, error: io::Error) -> io::Error {
    io::Error::other(format!("cannot start {}: {error}", process.args[0].display()))
}

/// A list as `execve` takes it.
struct Strings {
    pointers: Vec<*const c_char>,
    _texts: Vec<CString>,
}

impl Strings {
    fn new(texts: &[OsString]) -> io::Result<Self> {
        let texts = texts.iter().map(|text| c_string(text)).collect::<io::Result<Vec<_>>>()?;
        let pointers = texts.iter().map(|text| text.as_ptr()).chain([std::ptr::null()]).collect();
        Ok(Self { pointers, _texts: texts })
    }
}
