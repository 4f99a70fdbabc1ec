//! A launcher, as its worker sees it.

use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use rustix::net::{AddressFamily, Shutdown, SocketFlags, SocketType};

use super::message::{self, Report, Request, Setup};
use super::output::OutputPipes;
use super::{Confinement, LAUNCHER, Process, ROLE, Ruleset, Stop, THIS_EXECUTABLE, landlock_abi};
use crate::base::error::{Context, Error, Result};

/// A worker's launchers, one for each confinement, started when first needed.
#[derive(Default)]
pub(crate) struct Launchers([Option<Launcher>; 3]);

impl Launchers {
    pub(crate) fn get(&mut self, confinement: Confinement) -> Result<&mut Launcher> {
        let place = &mut self.0[confinement as usize];
        // After an error, a launcher may be dead or still running something. Dropping it ends both.
        let launcher = match place.take().filter(|launcher| launcher.unfinished == 0) {
            Some(launcher) => launcher,
            None => Launcher::new(confinement)?,
        };
        Ok(place.insert(launcher))
    }
}

pub(crate) struct Launcher {
    socket: OwnedFd,
    process: Child,
    /// Processes started whose end has not been reported.
    unfinished: usize,
    /// The last one started, which the launcher still has ready.
    last: Option<Process>,
    /// The empty pipes that the last run left for the next.
    pub(super) spare_pipes: Option<OutputPipes>,
}

impl Launcher {
    fn new(confinement: Confinement) -> Result<Self> {
        let start = || {
            let (socket, theirs) = rustix::net::socketpair(
                AddressFamily::UNIX,
                SocketType::SEQPACKET,
                SocketFlags::CLOEXEC,
                None,
            )?;
            message::send(
                socket.as_fd(),
                &Setup { confinement, landlock_abi: landlock_abi() },
                &[],
            )?;
            let mut command = Command::new(THIS_EXECUTABLE);
            command.arg0("gavel-launcher").env_clear().env(ROLE, LAUNCHER);
            let process =
                command.stdin(theirs).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
            std::io::Result::Ok(Self {
                socket,
                process,
                unfinished: 0,
                last: None,
                spare_pipes: None,
            })
        };
        start().cannot("start a launcher")
    }

    /// Starts `process` with these as its standard input, output and error. A confined launcher
    /// refuses to go without a `ruleset`.
    pub(crate) fn start(
        &mut self,
        slot: usize,
        process: &Process,
        streams: [BorrowedFd; 3],
        ruleset: Option<&Ruleset>,
    ) -> Result<()> {
        let fds: Vec<_> = streams.into_iter().chain(ruleset.map(Ruleset::fd)).collect();
        let thread = rustix::thread::gettid().as_raw_pid();
        self.unfinished += 1;
        let is_new = self.last.as_ref() != Some(process);
        if is_new {
            self.last = Some(process.clone());
        }
        self.send(&Request::Start { slot, process: is_new.then(|| process.clone()), thread }, &fds)
    }

    /// Kills the process in `slot`, if it still runs. Its end is reported as usual.
    pub(crate) fn kill(&mut self, slot: usize, why: Stop) -> Result<()> {
        self.send(&Request::Kill { slot, why }, &[])
    }

    /// Asks for a [`Report::Idle`] once all processes are waiting for something.
    pub(crate) fn await_idle(&mut self) -> Result<()> {
        self.send(&Request::AwaitIdle, &[])
    }

    /// Asks for a [`Report::Traffic`] on each process. Each comes before that process's end is reported.
    pub(crate) fn ask_for_traffic(&mut self) -> Result<()> {
        self.send(&Request::Traffic, &[])
    }

    fn send(&mut self, request: &Request, fds: &[BorrowedFd]) -> Result<()> {
        match message::send(self.socket.as_fd(), request, fds) {
            // It has exited, and the next report says why.
            Err(error) if matches!(error.raw_os_error(), Some(libc::EPIPE | libc::ECONNRESET)) => {
                Ok(())
            }
            sent => sent.cannot("reach the launcher"),
        }
    }

    /// Readable when a report is ready.
    pub(crate) fn fd(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }

    /// Waits for the next report. A failure comes as the error.
    pub(crate) fn report(&mut self) -> Result<Report> {
        match message::receive(self.socket.as_fd(), &mut [0; 8192])
            .cannot("hear from the launcher")?
            .0
        {
            Report::Failed(cause) => Err(Error::new(cause)),
            report => {
                self.unfinished -= usize::from(matches!(report, Report::Ended { .. }));
                Ok(report)
            }
        }
    }
}

impl Drop for Launcher {
    fn drop(&mut self) {
        let _ = rustix::net::shutdown(&self.socket, Shutdown::Both);
        let _ = self.process.wait();
    }
}
