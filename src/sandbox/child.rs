//! From `clone` to `exec`, and from exit to `wait`.

use std::ffi::{CString, OsStr, OsString, c_char, c_int, c_void};
use std::io;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::time::Duration;

use rustix::process::{Pid, Resource};
use seccompiler::BpfProgram;

use super::{Confinement, Exit, Process, access, filter, rlimits};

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
    pub confinement: Confinement,
    args: Strings,
    env: Strings,
    folder: CString,
    limits: Vec<(Resource, libc::rlimit)>,
    /// These filters come on top of the launcher's.
    filters: Vec<BpfProgram>,
}

/// What one child is handed.
struct ChildSetup<'a> {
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
        let confinement = match self.confinement {
            Confinement::ManyProcesses if !process.starts_processes => Confinement::OneProcess,
            shared => shared,
        };
        let mut filters = Vec::from_iter(self.signal_filter.clone());
        if confinement != self.confinement {
            filters.push(filter::for_launcher(confinement, self.key).map_err(io::Error::other)?);
        }
        if !process.reads_links && confinement != Confinement::None {
            filters.push(filter::no_reading_links().map_err(io::Error::other)?);
        }
        let failed = |error| cannot_start(&process, error);
        Ok(Launch {
            args: Strings::new(&process.args).map_err(failed)?,
            env: Strings::new(&process.env).map_err(failed)?,
            folder: c_string(process.folder.as_os_str()).map_err(failed)?,
            limits: rlimits::of_child(&process, confinement),
            filters,
            confinement,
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
            let filters = launch.filters.clone();
            let mut setup = ChildSetup { launch, fds, key: self.key, filters, failure: None };
            let child = self.clone_child(&mut setup)?;
            let Some((step, error)) = setup.failure.take() else { return Ok(child) };
            child.reap()?;
            // A process that another thread was just starting may still hold the new file open.
            if error.raw_os_error() != Some(libc::ETXTBSY) || tries == 200 {
                return Err(io::Error::other(format!("{step}: {error}")));
            }
            tries += 1;
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    fn clone_child(&mut self, setup: &mut ChildSetup) -> io::Result<Child> {
        extern "C" fn start(setup: *mut c_void) -> c_int {
            // SAFETY: this is the `ChildSetup` given to `clone` below, whose owner is suspended meanwhile.
            let setup = unsafe { &mut *setup.cast::<ChildSetup>() };
            setup.failure = setup.execute().err();
            127
        }
        // musl passes the last two arguments on only with CLONE_CHILD_SETTID. The kernel then tries
        // to write the child's id at the key, which is no address, and lets that fail.
        let flags = libc::CLONE_VM
            | libc::CLONE_VFORK
            | libc::CLONE_PIDFD
            | libc::CLONE_CHILD_SETTID
            | libc::SIGCHLD;
        let mut pidfd: c_int = -1;
        let top = self.stack.as_mut_ptr_range().end;
        // SAFETY: CLONE_VFORK suspends this, the only thread, until the child has left its memory. The
        // child runs on a stack of its own. The order of the last two arguments differs between
        // architectures, so both carry the key.
        let pid = unsafe {
            libc::clone(
                start,
                top.cast(),
                flags,
                (&raw mut *setup).cast(),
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

impl ChildSetup<'_> {
    /// Runs in the child, and returns only if a step fails.
    fn execute(&mut self) -> Result<(), (&'static str, io::Error)> {
        let check = |step, result: libc::c_long| {
            if result < 0 { Err((step, io::Error::last_os_error())) } else { Ok(()) }
        };
        let Launch { args, env, folder, limits, .. } = self.launch;
        // SAFETY: plain system calls. Every pointer is to memory that the setup holds, and both lists
        // end in a null pointer.
        unsafe {
            for (resource, limit) in limits {
                let resource = *resource as usize;
                let limit = std::ptr::from_ref(limit);
                check(
                    "setting a limit",
                    libc::syscall(libc::SYS_prlimit64, 0usize, resource, limit, 0usize, self.key),
                )?;
            }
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
                if self.launch.process.reads_own_proc_files {
                    access::allow_own_proc_files(ruleset);
                }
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

/// What the kernel says of a child that has exited.
pub(super) struct Reaped {
    pub exit: Exit,
    pub cpu: Duration,
    pub peak_bytes: u64,
    /// A page for each page fault.
    pub faulted_bytes: u64,
}

impl Child {
    /// Kills the child and its process group. Until it is reaped, its id can mean no other process.
    pub(super) fn kill(&self) {
        use rustix::process::{Signal, kill_process, kill_process_group};
        let _ = kill_process_group(self.pid, Signal::KILL);
        let _ = kill_process(self.pid, Signal::KILL);
    }

    /// Waits for the child.
    pub(super) fn reap(&self) -> io::Result<Reaped> {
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
        let faults = (usage.ru_minflt + usage.ru_majflt) as u64;
        Ok(Reaped {
            exit,
            cpu: time(usage.ru_utime) + time(usage.ru_stime),
            peak_bytes: usage.ru_maxrss as u64 * 1024,
            faulted_bytes: faults * rustix::param::page_size() as u64,
        })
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
