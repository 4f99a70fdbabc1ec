//! One process while it runs, read like a file.

use std::io::{self, Read};
use std::os::fd::{AsFd, BorrowedFd};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use rustix::event::PollFlags;
use rustix::fs::OFlags;
use rustix::process::Resource;

use super::output::{OutputFile, OutputPipes};
use super::{Excerpt, Launcher, Process, Report, Ruleset, Stop, Ulimit, Usage, rlimits, wait_for};
use crate::base::error::{Context, Error, Result};

/// How long output is left to gather. A reader that waits on the pipe is woken by every write, and
/// the writer pays for that in CPU time; most short runs also end within one pause.
const FIRST_PAUSE: Duration = Duration::from_millis(2);

/// Later pauses end before a fast writer has filled the pipe.
const PAUSE: Duration = Duration::from_micros(500);

/// Output that arrives in pieces this large is worth a wake-up each.
const LARGE_PIECE: u64 = 32 << 10;

/// How soon a run that is no longer wanted gets killed.
pub(crate) const CANCEL_INTERVAL: Duration = Duration::from_millis(25);

/// How much of standard output is kept for [`Finished::output_start`].
pub(crate) const OUTPUT_START_BYTES: usize = 512;

/// What a confined process has as its standard output. One that is not confined always has a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stdout {
    /// Read while the process runs.
    Pipe,
    /// Held in memory, and read afterwards.
    File,
}

/// A running process. Reading gives its standard output, up to the limit, as it is written.
pub(crate) struct Run<'a> {
    launcher: &'a mut Launcher,
    wanted: &'a dyn Fn() -> bool,
    pipes: OutputPipes,
    /// Takes the place of the pipe for standard output, and is read once the process has ended.
    file: Option<OutputFile>,
    /// The file that the process was told to write.
    named_file: Option<PathBuf>,
    output_start: Vec<u8>,
    /// Standard output had nothing more when it was last read, and no time has passed since.
    is_drained: bool,
    errors: Excerpt,
    output_limit: u64,
    output_bytes: u64,
    /// `output_bytes` at the last wait, if that was not a pause.
    waited_at: Option<u64>,
    grown: bool,
    checked_at: Instant,
    ending: Option<Result<Usage>>,
}

/// A process that has ended.
#[derive(Debug)]
pub(crate) struct Finished {
    pub usage: Usage,
    pub stderr: Excerpt,
    /// The first bytes of its standard output, where some runtimes say why they could not start.
    pub output_start: Vec<u8>,
    /// It made the pipe for its output non-blocking by a way that the filter does not see. What did
    /// not fit may be lost, unless it is run again with [`Stdout::File`].
    pub may_have_lost_output: bool,
}

impl Finished {
    /// A process whose standard output was not read by a [`Run`].
    pub(crate) fn new(usage: Usage, stderr: Excerpt) -> Self {
        Self { usage, stderr, output_start: Vec::new(), may_have_lost_output: false }
    }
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
        Self::start_with(Stdout::Pipe, launcher, process, stdin, ruleset, wanted)
    }

    pub(crate) fn start_with(
        stdout: Stdout,
        launcher: &'a mut Launcher,
        process: &Process,
        stdin: BorrowedFd,
        ruleset: Option<&Ruleset>,
        wanted: &'a dyn Fn() -> bool,
    ) -> Result<Self> {
        // Only the filter keeps a pipe blocking.
        let needs_file = stdout == Stdout::File || ruleset.is_none();
        let file = needs_file.then(OutputFile::new).transpose()?;
        let pipes = launcher.spare_pipes.take().map_or_else(OutputPipes::new, Ok)?;
        let [pipe, stderr] = pipes.childs_ends();
        let stdout = file.as_ref().map_or(pipe, OutputFile::fd);
        launcher.start(0, process, [stdin, stdout, stderr], ruleset)?;
        Ok(Self {
            launcher,
            wanted,
            pipes,
            file,
            named_file: process.budget.watched.clone(),
            output_start: Vec::new(),
            is_drained: true,
            errors: Excerpt::default(),
            output_limit: process.budget.output_bytes,
            output_bytes: 0,
            waited_at: Some(0),
            grown: false,
            checked_at: Instant::now(),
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
        if self.ending.is_none() || !self.is_drained {
            let mut unread = vec![0; 1 << 16];
            while self.next(&mut unread)? > 0 {}
        }

        let mut usage =
            self.ending.take().unwrap_or_else(|| Err(Error::new("the run did not end")))?;
        self.errors.drain_all(&self.pipes.stderr).cannot("read standard error")?;
        self.refuse_cut_file()?;
        let [stdout_flags, stderr_flags] = self.pipes.flags_left()?;
        if self.is_over_limit() {
            usage.stop.get_or_insert(Stop::Output);
        } else if !self.grown && (stdout_flags | stderr_flags).is_empty() {
            // Both are empty, and the launcher reports an end only when no writer is left.
            self.launcher.spare_pipes = Some(self.pipes);
        }
        Ok(Finished {
            usage,
            stderr: self.errors,
            output_start: self.output_start,
            may_have_lost_output: stdout_flags.contains(OFlags::NONBLOCK),
        })
    }

    /// A program may not notice that the host's limit on files has cut its output short.
    fn refuse_cut_file(&self) -> Result<()> {
        if self.file.is_none() && self.named_file.is_none() {
            return Ok(());
        }
        let limit = rlimits::ceiling(Resource::Fsize);
        if limit > self.output_limit {
            return Ok(());
        }
        let named = self.named_file.as_ref().and_then(|path| path.metadata().ok());
        let is_cut = named.is_some_and(|file| file.is_file() && file.len() >= limit)
            || self.file.is_some() && self.output_bytes >= limit;
        if is_cut { Err(Ulimit::FILE_SIZE.error("its output was cut short")) } else { Ok(()) }
    }

    /// Some output, or 0 bytes once the process has ended.
    fn next(&mut self, buffer: &mut [u8]) -> Result<usize> {
        loop {
            if !self.is_drained && !self.is_over_limit() {
                let bytes = self.read_ready(buffer).cannot("read the output")?;
                if bytes > 0 {
                    let room = OUTPUT_START_BYTES - self.output_start.len();
                    self.output_start.extend_from_slice(&buffer[..bytes.min(room)]);
                    self.output_bytes += bytes as u64;
                    if self.is_over_limit() {
                        self.launcher.kill(0, Stop::Output)?;
                    }
                    self.cancel_if_unwanted()?;
                    return Ok(bytes);
                }
                self.is_drained = true;
            }
            if self.ending.is_some() {
                return Ok(0);
            }
            self.wait()?;
        }
    }

    /// Takes the output that is there to be read, without waiting for any.
    fn read_ready(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &self.file {
            Some(file) if self.ending.is_some() => file.read_at(buffer, self.output_bytes),
            Some(_) => Ok(0),
            None => match self.pipes.stdout.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(0),
                read => read,
            },
        }
    }

    fn wait(&mut self) -> Result<()> {
        let pauses = self.waited_at.is_some_and(|before| self.output_bytes - before < LARGE_PIECE);
        self.waited_at = (!pauses).then_some(self.output_bytes);
        self.is_drained = false;
        let fds = [self.launcher.fd(), self.pipes.stderr.as_fd(), self.pipes.stdout.as_fd()]
            .map(|fd| (fd, PollFlags::IN));
        let watched = if pauses {
            1
        } else if self.is_over_limit() {
            2
        } else {
            3
        };
        let timeout = match (pauses, self.grown) {
            (false, _) => CANCEL_INTERVAL,
            (true, false) => FIRST_PAUSE,
            (true, true) => PAUSE,
        };
        let ready = wait_for(&fds[..watched], timeout).cannot("wait for a program")?;
        if ready[0] {
            if let Report::Ended { usage, .. } = self.launcher.report()? {
                self.ending = Some(Ok(usage));
            }
            return Ok(());
        }
        match &self.file {
            None => self.grow_pipe(),
            Some(file) if file.size()? > self.output_limit => {
                self.launcher.kill(0, Stop::Output)?
            }
            Some(_) => {}
        }
        if pauses || ready[1] {
            self.errors.drain(&self.pipes.stderr).cannot("read standard error")?;
        }
        self.cancel_if_unwanted()
    }

    fn is_over_limit(&self) -> bool {
        self.output_bytes > self.output_limit
    }

    fn cancel_if_unwanted(&mut self) -> Result<()> {
        if self.checked_at.elapsed() >= CANCEL_INTERVAL {
            self.checked_at = Instant::now();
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
            self.ending = Some(Err(error));
            self.is_drained = true;
            0
        }))
    }
}
