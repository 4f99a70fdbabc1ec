//! One process while it runs, read like a file.

use std::io::{self, Read};
use std::os::fd::{AsFd, BorrowedFd};
use std::time::{Duration, Instant};

use rustix::event::PollFlags;

use super::streams::OutputPipes;
use super::{Excerpt, Launcher, Process, Report, Ruleset, Stop, Usage, wait_for};
use crate::error::{Context, Error, Result};

/// How long output is left to gather. A reader that waits on the pipe is woken by every write, and
/// the writer pays for that in CPU time; most short runs also end within one nap.
const FIRST_NAP: Duration = Duration::from_millis(2);

/// Later naps end before a fast writer has filled the pipe.
const NAP: Duration = Duration::from_micros(500);

/// Output that arrives in pieces this large is worth a wake-up each.
const LARGE_PIECE: u64 = 32 << 10;

/// How soon a run that is no longer wanted gets killed.
pub(crate) const PATROL: Duration = Duration::from_millis(25);

/// A running process. Reading gives its standard output, up to the limit, as it is written.
pub(crate) struct Run<'a> {
    launcher: &'a mut Launcher,
    wanted: &'a dyn Fn() -> bool,
    pipes: OutputPipes,
    /// Standard output had nothing more when it was last read, and no time has passed since.
    is_dry: bool,
    errors: Excerpt,
    output_limit: u64,
    output_bytes: u64,
    /// `output_bytes` at the last wait, if that was not a nap.
    waited_at: Option<u64>,
    grown: bool,
    patrolled: Instant,
    ending: Option<Result<Usage>>,
}

/// A process that has ended.
#[derive(Debug)]
pub(crate) struct Finished {
    pub usage: Usage,
    pub stderr: Excerpt,
}

impl<'a> Run<'a> {
    /// The process is killed as [`Stop::Cancelled`] soon after `wanted` turns false.
    pub(crate) fn start(
        launcher: &'a mut Launcher,
        process: &Process,
        stdin: BorrowedFd,
        ruleset: Option<&Ruleset>,
        wanted: &'a dyn Fn() -> bool,
    ) -> Result<Self> {
        let pipes = launcher.spare_pipes.take().map_or_else(OutputPipes::new, Ok)?;
        let [stdout, stderr] = pipes.lend()?;
        launcher.start(0, process, [stdin, stdout, stderr], ruleset)?;
        Ok(Self {
            launcher,
            wanted,
            pipes,
            is_dry: true,
            errors: Excerpt::default(),
            output_limit: process.budget.output_bytes,
            output_bytes: 0,
            waited_at: Some(0),
            grown: false,
            patrolled: Instant::now(),
            ending: None,
        })
    }

    /// Says how much output is likely to come, so that a run with much to say is not kept waiting.
    pub(crate) fn expect_output(&mut self, bytes: u64) {
        if bytes >= LARGE_PIECE {
            self.grow_pipe();
        }
    }

    fn grow_pipe(&mut self) {
        if !std::mem::replace(&mut self.grown, true) {
            // Only an economy, so a user who has used up their pipe memory goes without.
            let _ = rustix::pipe::fcntl_setpipe_size(&self.pipes.stdout, 1 << 20);
        }
    }

    /// Waits for the end, discarding the output that was not read.
    pub(crate) fn finish(mut self) -> Result<Finished> {
        if self.ending.is_none() || !self.is_dry {
            let mut unread = vec![0; 1 << 16];
            while self.next(&mut unread)? > 0 {}
        }

        let mut usage =
            self.ending.take().unwrap_or_else(|| Err(Error::new("the run did not end")))?;
        self.errors.drain_all(&self.pipes.stderr).cannot("read standard error")?;
        if self.is_over_limit() {
            usage.stop.get_or_insert(Stop::Output);
        } else if !self.grown {
            // Both are empty, and the launcher reports an end only when no writer is left.
            self.launcher.spare_pipes = Some(self.pipes);
        }
        Ok(Finished { usage, stderr: self.errors })
    }

    /// Some output, or 0 bytes once the process has ended.
    fn next(&mut self, buffer: &mut [u8]) -> Result<usize> {
        loop {
            if !self.is_dry && !self.is_over_limit() {
                match self.pipes.stdout.read(buffer) {
                    Ok(bytes) => {
                        self.output_bytes += bytes as u64;
                        if self.is_over_limit() {
                            self.launcher.kill(0, Stop::Output)?;
                        }
                        self.patrol()?;
                        return Ok(bytes);
                    }
                    Err(error) if error.kind() == io::ErrorKind::WouldBlock => self.is_dry = true,
                    Err(error) => return Err(error).cannot("read the output"),
                }
            }
            if self.ending.is_some() {
                return Ok(0);
            }
            self.wait()?;
        }
    }

    fn wait(&mut self) -> Result<()> {
        let nap = self.waited_at.is_some_and(|before| self.output_bytes - before < LARGE_PIECE);
        self.waited_at = (!nap).then_some(self.output_bytes);
        self.is_dry = false;
        let fds = [self.launcher.fd(), self.pipes.stderr.as_fd(), self.pipes.stdout.as_fd()]
            .map(|fd| (fd, PollFlags::IN));
        let watched = if nap {
            1
        } else if self.is_over_limit() {
            2
        } else {
            3
        };
        let timeout = match (nap, self.grown) {
            (false, _) => PATROL,
            (true, false) => FIRST_NAP,
            (true, true) => NAP,
        };
        let ready = wait_for(&fds[..watched], timeout).cannot("wait for a program")?;
        if ready[0] {
            if let Report::Ended { usage, .. } = self.launcher.report()? {
                self.ending = Some(Ok(usage));
            }
            return Ok(());
        }
        self.grow_pipe();
        if nap || ready[1] {
            self.errors.drain(&self.pipes.stderr).cannot("read standard error")?;
        }
        self.patrol()
    }

    fn is_over_limit(&self) -> bool {
        self.output_bytes > self.output_limit
    }

    fn patrol(&mut self) -> Result<()> {
        if self.patrolled.elapsed() >= PATROL {
            self.patrolled = Instant::now();
            if !(self.wanted)() {
                self.launcher.kill(0, Stop::Cancelled)?;
            }
        }
        Ok(())
    }
}

impl Read for Run<'_> {
    /// A failure of gavel's own looks like the end of the output; [`Run::finish`] reports it.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        Ok(self.next(buffer).unwrap_or_else(|error| {
            (self.ending, self.is_dry) = (Some(Err(error)), true);
            0
        }))
    }
}
