//! The launcher process, from the inside.

use std::collections::BTreeMap;
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::time::Instant;

use rustix::event::PollFlags;
use rustix::fs::{Mode, OFlags};
use rustix::io::Errno;
use rustix::process::{self, Pid, Resource, Rlimit, Signal, WaitOptions};
use rustix::thread::{self, CapabilitySet, CapabilitySets};

use super::child::{Launch, Spawner};
use super::message::{self, PACKET_BYTES, Report, Request, Setup};
use super::meter::{LauncherPeak, Meter, TICK};
use super::pinning::Pinning;
use super::procfs::{self, Stat};
use super::{Confinement, filter, rlimits, wait_for};

/// Serves the worker at the other end of standard input, until it leaves.
pub(crate) fn serve() -> ! {
    let socket = rustix::stdio::stdin();
    let mut buffer = vec![0; PACKET_BYTES];
    let failure = match message::receive(socket, &mut buffer)
        .and_then(|(setup, _)| Server::new(socket, &setup))
    {
        Ok(mut server) => server.run(&mut buffer),
        Err(error) => io::Error::other(format!("cannot set up the sandbox: {error}")),
    };
    let _ = message::send(socket, &Report::Failed(failure.to_string()), &[]);
    // SAFETY: ends the process at once, without the exit handlers of a program that never began.
    unsafe { libc::_exit(0) }
}

struct Server {
    socket: BorrowedFd<'static>,
    confinement: Confinement,
    spawner: Spawner,
    launch: Option<Launch>,
    /// The meters go by the slots of their processes.
    running: BTreeMap<usize, Meter>,
    own_peak: LauncherPeak,
    pinning: Pinning,
    /// The worker's thread in gavel.
    thread: i32,
    last_tick: Instant,
    /// The idle ticks in a row since the worker asked to hear of them.
    idle_ticks: Option<u32>,
}

impl Server {
    fn new(socket: BorrowedFd<'static>, setup: &Setup) -> io::Result<Self> {
        let confinement = setup.confinement;
        detach()?;
        let key = filter::new_key()?;
        let mut signal_filter = None;
        if confinement != Confinement::None {
            if setup.landlock_abi < 6 {
                signal_filter = Some(filter::own_signals_only().map_err(io::Error::other)?);
            }
            confine(confinement, key)?;
        }
        drop_startup_pages();
        let spawner = Spawner::new(confinement, key, signal_filter);
        Ok(Self {
            socket,
            confinement,
            spawner,
            launch: None,
            running: BTreeMap::new(),
            own_peak: LauncherPeak::default(),
            pinning: Pinning::new(key),
            thread: 0,
            last_tick: Instant::now(),
            idle_ticks: None,
        })
    }

    /// Returns what ended the service, which is usually that the worker left.
    fn run(&mut self, buffer: &mut [u8]) -> io::Error {
        let failure = loop {
            if let Err(error) = self.step(buffer) {
                break error;
            }
        };
        for meter in self.running.values() {
            meter.child.kill();
        }
        kill_orphans();
        failure
    }

    fn step(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        if self.running.is_empty() {
            self.idle_ticks = None;
            self.pinning.reset();
            self.handle_request(buffer)?;
            self.last_tick = Instant::now();
            return Ok(());
        }
        let pidfds = self.running.values().map(|meter| meter.child.pidfd.as_fd());
        let fds: Vec<_> = pidfds.chain([self.socket]).map(|fd| (fd, PollFlags::IN)).collect();
        let ready = wait_for(&fds, TICK.saturating_sub(self.last_tick.elapsed()))?;
        let Some(index) = ready.iter().position(|&ready| ready) else { return self.tick() };
        match self.running.keys().nth(index) {
            Some(&slot) => self.collect(slot),
            None => self.handle_request(buffer),
        }
    }

    fn handle_request(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        let (request, fds) = message::receive(self.socket, buffer)?;
        match request {
            Request::Start { slot, process, thread } => {
                let started = Instant::now();
                if let Some(process) = process {
                    self.launch = Some(self.spawner.prepare(process)?);
                }
                let launch = self
                    .launch
                    .as_ref()
                    .ok_or_else(|| io::Error::other("no process was described"))?;
                let child = self.spawner.spawn(launch, &fds)?;
                self.thread = thread;
                self.running.insert(slot, Meter::new(child, launch, started));
            }
            Request::Kill { slot, why } => {
                if let Some(meter) = self.running.get_mut(&slot) {
                    meter.kill(why);
                }
            }
            Request::AwaitIdle => self.idle_ticks = Some(0),
            Request::Traffic => {
                for (&slot, meter) in &self.running {
                    if let Some(traffic) = meter.traffic() {
                        message::send(self.socket, &Report::Traffic { slot, traffic }, &[])?;
                    }
                }
            }
        }
        Ok(())
    }

    fn collect(&mut self, slot: usize) -> io::Result<()> {
        let Some(meter) = self.running.remove(&slot) else { return Ok(()) };
        let usage = meter.finish(&mut self.own_peak)?;
        if self.running.is_empty() && self.confinement != Confinement::OneProcess {
            kill_orphans();
        }
        message::send(self.socket, &Report::Ended { slot, usage }, &[])
    }

    fn tick(&mut self) -> io::Result<()> {
        // A late tick says nothing about the time before it.
        let elapsed =
            std::mem::replace(&mut self.last_tick, Instant::now()).elapsed().min(2 * TICK);
        self.review_pinning()?;
        let mut busy = false;
        for meter in self.running.values_mut() {
            busy |= meter.sample();
        }
        if busy || self.worker_is_behind() || self.is_handing_over() {
            self.idle_ticks = self.idle_ticks.map(|_| 0);
            return Ok(());
        }
        for meter in self.running.values_mut() {
            meter.charge_sleep(elapsed);
        }
        // One sample can fall between two processes handing over; several in a row cannot.
        self.idle_ticks = self.idle_ticks.map(|ticks| ticks + 1);
        if self.idle_ticks.take_if(|ticks| *ticks == 5).is_some() {
            message::send(self.socket, &Report::Idle, &[])?;
        }
        Ok(())
    }

    fn review_pinning(&mut self) -> io::Result<()> {
        let before = self.pinning.core();
        if self.running.len() < 2 && before.is_none() {
            return Ok(());
        }
        let pids: Vec<_> =
            self.running.values().flat_map(|meter| meter.members.iter().copied()).collect();
        self.pinning.sample(&pids);
        if self.pinning.core() != before {
            message::send(self.socket, &Report::Pinned(self.pinning.core()), &[])?;
        }
        Ok(())
    }

    /// Processes are looked at in turn, so in a quick dialogue each can be caught waiting for the next.
    /// Over many rounds that would add up to a time limit, so they get further looks.
    fn is_handing_over(&self) -> bool {
        let look = |_| self.running.values().any(Meter::is_busy) || self.worker_is_behind();
        self.running.len() > 1 && (0..8).any(look)
    }

    /// A process that waits for gavel to read its output is not sleeping by choice.
    fn worker_is_behind(&self) -> bool {
        let worker = Stat::of_thread(Pid::as_raw(process::getppid()), self.thread);
        worker.is_some_and(|stat| stat.is_busy() || stat.is_stopped())
    }
}

/// Sheds what this process inherited, so that a run is the same whatever started gavel.
fn detach() -> io::Result<()> {
    leave_terminal()?;
    rlimits::raise_soft_limits();
    process::set_child_subreaper(Some(process::getpid()))?;
    for fd in procfs::ids("/proc/self/fd").filter(|&fd| fd > 2).collect::<Vec<_>>() {
        // SAFETY: nothing in this process owns a descriptor yet.
        unsafe { libc::close(fd) };
    }
    // SAFETY: restores default handling and an empty mask; `none` is initialised before it is read.
    unsafe {
        for signal in 1..=libc::SIGRTMAX() {
            libc::signal(signal, libc::SIG_DFL);
        }
        let mut none = std::mem::zeroed();
        libc::sigemptyset(&raw mut none);
        libc::sigprocmask(libc::SIG_SETMASK, &raw const none, std::ptr::null_mut());
    }
    // A limit of one byte also stops dumps to a pipe, which 0 does not. If it cannot be set, it is 0.
    let _ = process::setrlimit(Resource::Core, Rlimit { current: Some(1), maximum: Some(1) });
    // With huge pages, one touched byte would count as 2 MiB on some machines and not on others.
    Ok(thread::disable_transparent_huge_pages(true)?)
}

/// Gets out of reach of the terminal's signals, and puts the terminal out of reach. A new session does
/// both, but Linux then schedules it as a group of its own (see "autogroup" in sched(7)), which makes
/// every switch between a program and its reader slower. So that is the last resort.
fn leave_terminal() -> io::Result<()> {
    let has_left =
        match rustix::fs::open("/dev/tty", OFlags::RDONLY | OFlags::NONBLOCK, Mode::empty()) {
            // SAFETY: this request takes no argument. See ioctl_tty(2).
            Ok(terminal) => unsafe { libc::ioctl(terminal.as_raw_fd(), libc::TIOCNOTTY) == 0 },
            Err(error) => error == Errno::NXIO,
        };
    Ok(if has_left { process::setpgid(None, None) } else { process::setsid().map(drop) }?)
}

/// Drops the pages of code and constants that starting up touched, and forgets the peak. A child's
/// own peak is known exactly only above this process's.
fn drop_startup_pages() {
    for (start, length) in procfs::unwritten_mappings() {
        // SAFETY: nothing has written to these pages, so they come back from the file as they were.
        unsafe { libc::madvise(start as *mut libc::c_void, length, libc::MADV_DONTNEED) };
    }
    // See proc_pid_clear_refs(5). A kernel without it only shows a little more memory.
    let _ = std::fs::write("/proc/self/clear_refs", "5");
}

fn confine(confinement: Confinement, key: u64) -> io::Result<()> {
    // With no new privileges, not even root gets its capabilities back at `exec`.
    thread::set_no_new_privs(true)?;
    let none = CapabilitySet::empty();
    thread::set_capabilities(
        None,
        CapabilitySets { effective: none, permitted: none, inheritable: none },
    )?;
    let filter = filter::for_launcher(confinement, key).map_err(io::Error::other)?;
    seccompiler::apply_filter(&filter).map_err(io::Error::other)
}

/// Kills and reaps every descendant. As the subreaper, this process inherits those that lose their
/// parent, so none can slip away.
fn kill_orphans() {
    let launcher = process::getpid().as_raw_pid();
    while let Ok(reaped) = process::wait(WaitOptions::NOHANG) {
        if reaped.is_none() {
            let is_child =
                |&pid: &i32| Stat::of_process(pid).is_some_and(|stat| stat.parent == launcher);
            for child in procfs::ids("/proc").filter(is_child).filter_map(Pid::from_raw) {
                let _ = process::kill_process(child, Signal::KILL);
            }
            std::thread::sleep(TICK / 10);
        }
    }
}
