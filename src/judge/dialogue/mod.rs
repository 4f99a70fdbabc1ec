//! A solution and an interactor, talking.
//!
//! The two are joined directly, as on other judges, and gavel only watches. It is the same in every
//! command, and each test is run once.
//!
//! When both sides fail, the order in which they happen to exit cannot say whose fault came first.
//! Cause can. So the interactor is not told that a solution has failed until it has dealt with all
//! that the solution said and is waiting for more. If it rejects before that, the answer was wrong.
//! If it needed telling, the solution's own failure is the verdict.

mod fifo_watch;
mod link;
mod outcome;
mod tap;
mod transcript;

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use fifo_watch::FifoWatch;
pub(super) use link::Fifos;
use link::{Ends, Link};
use outcome::ends_the_dialogue;
use rustix::event::PollFlags;
use transcript::Transcript;

use super::attempt::{Attempt, Judged};
use super::ending;
use super::jury::JuryTool;
use super::protocol::Ruling;
use crate::base::error::{Context, Error, Result};
use crate::base::text::escape_lines;
use crate::problem::{Speaker, Verdict};
use crate::sandbox::{
    self, CANCEL_INTERVAL, Excerpt, Finished, Launcher, PinnedThread, Process, Report, Ruleset,
    Stop, Traffic, Usage, pipe_from_child,
};
use crate::toolchain::{Rights, Worker};

const WATCH: &str = "watch a dialogue";

/// One process of the solution.
struct Solution {
    says: Link,
    hears: Link,
    /// What it has written to anything but standard error, by the kernel's latest count.
    written_bytes: Option<u64>,
    ended: Option<Finished>,
    /// The interactor met the end of its output while it still ran, and said more to it after that.
    was_told_off: bool,
    /// Its output was closed already when everybody was last found waiting.
    was_silent: bool,
}

impl Solution {
    /// Whether the interactor has met the end of its output, and has not said a word to it since.
    /// If it then fails, that is not for having been told off.
    fn left_interactor_waiting(&mut self) -> Result<bool> {
        Ok(self.says.has_ended() && !self.hears.has_been_heard().cannot(WATCH)?)
    }

    /// Whether it has said more than `limit`, given how much the interactor has read.
    ///
    /// The kernel counts for whole processes. So the solution's count may include what it wrote to the
    /// null device, and the interactor's includes its files. Only what both confirm is held against it.
    fn has_said_more_than(&self, limit: u64, interactor_read: u64) -> bool {
        let taken = interactor_read + self.says.dropped_bytes;
        self.written_bytes.map_or(self.says.dropped_bytes, |written| written.min(taken)) > limit
    }
}

/// A process that is yet to be started.
struct Unstarted {
    process: Process,
    streams: [OwnedFd; 2],
    stderr: OwnedFd,
    ruleset: Option<Arc<Ruleset>>,
}

/// A stream that is no part of the dialogue, and that gavel reads itself.
#[derive(Default)]
struct Aside {
    pipe: Option<File>,
    text: Excerpt,
}

impl Aside {
    fn drain(&mut self) -> io::Result<()> {
        if let Some(pipe) = &self.pipe
            && !self.text.drain(pipe)?
        {
            self.pipe = None;
        }
        Ok(())
    }
}

/// The launcher knows each process of the solution by its index, and the interactor as the next.
pub(super) struct Dialogue<'a> {
    attempt: &'a Attempt<'a>,
    interactor: &'a JuryTool,
    /// The interactor's working folder.
    folder: &'a Path,
    starts: Vec<Unstarted>,
    solutions: Vec<Solution>,
    /// Each process's standard error, by slot, and then the interactor's standard output.
    asides: Vec<Aside>,
    fifo_watch: FifoWatch,
    transcript: Transcript,
    /// How much the interactor has read, and when that last grew.
    interactor_read_bytes: u64,
    interactor_read_at: Instant,
    /// The interactor crashed or broke its protocol, and so gave no ruling.
    has_interactor_broken: bool,
}

impl<'a> Dialogue<'a> {
    pub(super) fn new(attempt: &'a Attempt, interactor: &'a JuryTool, folder: &'a Path) -> Self {
        Self {
            attempt,
            interactor,
            folder,
            starts: Vec::new(),
            solutions: Vec::new(),
            asides: Vec::new(),
            fifo_watch: FifoWatch::default(),
            transcript: Transcript::default(),
            interactor_read_bytes: 0,
            interactor_read_at: Instant::now(),
            has_interactor_broken: false,
        }
    }

    /// The working folder of the solution's next process. Each has its own, or they could talk
    /// through each other's FIFOs.
    pub(super) fn next_folder(&self, worker: &Worker) -> Result<PathBuf> {
        let folder = worker.folder(&format!("process-{}", self.solutions.len()))?;
        self.attempt.check.case.save_files(&folder)?;
        Ok(folder)
    }

    /// Adds a process of the solution, and joins it to the interactor. A side without FIFOs talks
    /// through its standard streams. Gives the interactor's input and output.
    pub(super) fn add_solution(
        &mut self,
        worker: &mut Worker,
        folder: &Path,
        args: Vec<OsString>,
        own: Option<Fifos>,
        jury: Option<Fifos>,
    ) -> Result<[OwnedFd; 2]> {
        let index = self.solutions.len();
        let mut join = |speaker, from: &Option<Fifos>, to: &Option<Fifos>| {
            let ends = Ends {
                speakers_fifo: from.as_ref().map(|fifos| &*fifos.written),
                readers_fifo: to.as_ref().map(|fifos| &*fifos.read),
                recorded_as: self.attempt.records_dialogue.then_some(speaker),
            };
            Link::new(ends, &mut self.fifo_watch)
        };
        let (says, questions) = join(Speaker::Solution(index), &own, &jury)?;
        let (mut hears, answers) = join(Speaker::Interactor(index), &jury, &own)?;
        hears.passes_end = true;
        self.solutions.push(Solution {
            says,
            hears,
            written_bytes: None,
            ended: None,
            was_told_off: false,
            was_silent: false,
        });
        let start = Unstarted {
            process: Process { counts_traffic: true, ..self.attempt.process(args, folder) },
            streams: [answers.readers_stdin, questions.speakers_stdout],
            stderr: self.aside()?,
            ruleset: worker.ruleset(self.attempt.program, folder, Rights::Edit)?,
        };
        self.starts.push(start);
        Ok([questions.readers_stdin, answers.speakers_stdout])
    }

    /// Starts the interactor as `process`, and all the rest. Without `stdout`, what it prints there
    /// is its ruling.
    pub(super) fn run(
        mut self,
        worker: &mut Worker,
        mut process: Process,
        stdin: OwnedFd,
        stdout: Option<OwnedFd>,
    ) -> Result<Judged> {
        // It must outlast a solution that sleeps, or the blame would fall on the problem.
        process.budget.wall += self.attempt.bounds.budget(self.attempt.overrun).wall;
        process.counts_traffic = true;
        let stderr = self.aside()?;
        let stdout = stdout.unwrap_or(self.aside()?);
        let ruleset = worker.ruleset(&self.interactor.built.program, self.folder, Rights::Write)?;
        self.starts.push(Unstarted { process, streams: [stdin, stdout], stderr, ruleset });

        // A solution stays one process under any launcher, so the interactor's need decides.
        let confinement =
            self.interactor.built.program.confinement(self.starts[0].ruleset.is_some());
        let launcher = worker.launchers.get(confinement)?;
        for (slot, start) in std::mem::take(&mut self.starts).into_iter().enumerate() {
            let Unstarted { process, streams: [stdin, stdout], stderr, ruleset } = start;
            let streams = [stdin.as_fd(), stdout.as_fd(), stderr.as_fd()];
            launcher.start(slot, &process, streams, ruleset.as_deref())?;
        }
        let ruling = self.watch(launcher, &mut worker.buffers[0])?;
        self.outcome(ruling)
    }

    fn aside(&mut self) -> Result<OwnedFd> {
        let (ours, theirs) = pipe_from_child()?;
        self.asides.push(Aside { pipe: Some(ours), text: Excerpt::default() });
        Ok(theirs)
    }

    /// Watches until every process has ended, and gives the interactor's ruling: a judge error if
    /// it broke.
    fn watch(&mut self, launcher: &mut Launcher, buffer: &mut [u8]) -> Result<Ruling> {
        let jury = self.solutions.len();
        let mut ruling = None;
        let mut checked_at = Instant::now();
        let mut pinned = None;
        launcher.await_idle()?;
        loop {
            let have_all_ended = self.solutions.iter().all(|solution| solution.ended.is_some());
            if let Some(ruling) = ruling.take_if(|_| have_all_ended) {
                self.count_last_words(buffer).cannot(WATCH)?;
                return Ok(ruling);
            }
            if self.wait(launcher).cannot(WATCH)? {
                match launcher.report()? {
                    Report::Ended { slot, usage } if slot == jury => {
                        ruling = Some(self.interactor_ended(usage, launcher)?);
                    }
                    Report::Ended { slot, usage } => self.solution_ended(slot, usage)?,
                    Report::Traffic { slot, traffic } => {
                        self.note_traffic(slot, traffic)?;
                        self.stop_floods(launcher)?;
                    }
                    Report::Pinned(core) => {
                        // A tap is several times faster on the core of the two sides.
                        drop(pinned.take());
                        let core = core.filter(|_| self.attempt.records_dialogue);
                        pinned = core.and_then(PinnedThread::to);
                    }
                    Report::Idle if ruling.is_some() => {}
                    Report::Idle => {
                        self.all_are_waiting().cannot(WATCH)?;
                        launcher.await_idle()?;
                    }
                    Report::Failed(cause) => return Err(Error::new(cause)),
                }
            }
            self.attend_to_links(buffer).cannot(WATCH)?;
            if checked_at.elapsed() >= CANCEL_INTERVAL {
                checked_at = Instant::now();
                if !(self.attempt.check.wanted)() {
                    // The launcher is dropped as unfinished, and takes the processes with it.
                    return Err(Error::interrupted());
                }
                launcher.ask_for_traffic()?;
                self.stop_floods(launcher)?;
            }
        }
    }

    fn links(&self) -> impl Iterator<Item = &Link> {
        self.solutions.iter().flat_map(|solution| [&solution.says, &solution.hears])
    }

    /// Waits for anything to happen, and reads the asides. Returns whether the launcher has a report.
    fn wait(&mut self, launcher: &Launcher) -> io::Result<bool> {
        let open_asides = self.asides.iter().filter_map(|aside| aside.pipe.as_ref());
        let mut awaited = vec![(launcher.fd(), PollFlags::IN)];
        awaited.extend(open_asides.map(|pipe| (pipe.as_fd(), PollFlags::IN)));
        awaited.extend(self.links().flat_map(Link::awaited));
        awaited.extend(self.fifo_watch.awaited());
        let is_ready = sandbox::wait_for(&awaited, CANCEL_INTERVAL)?;

        let open_asides = self.asides.iter_mut().filter(|aside| aside.pipe.is_some());
        for (aside, &is_ready) in open_asides.zip(&is_ready[1..]) {
            if is_ready {
                aside.drain()?;
            }
        }
        Ok(is_ready[0])
    }

    fn attend_to_links(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        self.fifo_watch.catch_up()?;
        for solution in &mut self.solutions {
            solution.says.attend(&self.fifo_watch, buffer, &mut self.transcript)?;
            solution.hears.attend(&self.fifo_watch, buffer, &mut self.transcript)?;
        }
        Ok(())
    }

    /// Takes what is still in the pipes once every process has ended, so that the verdict does not
    /// depend on how much of it gavel had got to.
    fn count_last_words(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        loop {
            self.attend_to_links(buffer)?;
            let awaited: Vec<_> = self.links().flat_map(Link::awaited).collect();
            if !sandbox::wait_for(&awaited, Duration::ZERO)?.contains(&true) {
                return Ok(());
            }
        }
    }

    /// The interactor has dealt with all that was said, so it may learn who has stopped talking. Or
    /// else somebody may be waiting for room in a pipe.
    fn all_are_waiting(&mut self) -> io::Result<()> {
        for solution in &mut self.solutions {
            solution.says.make_room()?;
            solution.hears.make_room()?;
            // An output also closes as its process dies, a moment before the launcher says so. The
            // interactor's answer to that must not pass for the cause of the death.
            let is_settled = solution.ended.is_some() || solution.was_silent;
            solution.was_silent = solution.says.withholds_end();
            if is_settled && solution.says.withholds_end() && !solution.says.is_far_ahead()? {
                solution.hears.listen()?;
                solution.says.passes_end = true;
            }
        }
        Ok(())
    }

    fn note_traffic(&mut self, slot: usize, traffic: Traffic) -> Result<()> {
        if let Some(solution) = self.solutions.get_mut(slot) {
            let stderr = &mut self.asides[slot];
            stderr.drain().cannot("read standard error")?;
            solution.written_bytes = Some(traffic.written.saturating_sub(stderr.text.length()));
        } else if traffic.read > self.interactor_read_bytes {
            self.interactor_read_bytes = traffic.read;
            self.interactor_read_at = Instant::now();
        }
        Ok(())
    }

    fn stop_floods(&self, launcher: &mut Launcher) -> Result<()> {
        let limit = self.attempt.bounds.output_bytes;
        for (slot, solution) in self.solutions.iter().enumerate() {
            if solution.has_said_more_than(limit, self.interactor_read_bytes) {
                launcher.kill(slot, Stop::Output)?;
            }
        }
        Ok(())
    }

    /// All that came through an aside whose process has ended.
    fn last_aside(&mut self, index: usize) -> Result<Excerpt> {
        let mut aside = std::mem::take(&mut self.asides[index]);
        aside.drain().cannot("read standard error")?;
        Ok(aside.text)
    }

    /// Takes the interactor's ruling, and stops the solution if that settles the test.
    fn interactor_ended(&mut self, usage: Usage, launcher: &mut Launcher) -> Result<Ruling> {
        let jury = self.solutions.len();
        if let Some(traffic) = usage.traffic {
            self.note_traffic(jury, traffic)?;
        }
        let finished = Finished::new(usage, self.last_aside(jury)?);
        let stdout = self.last_aside(jury + 1)?;
        let failure = |verdict, message| Ruling { verdict, outcome: 0.0, message };
        let ruling = if self.was_outrun(&usage).cannot(WATCH)? {
            let cause = "it was still asking, without waiting for answers, when the interactor's time ran out";
            failure(Verdict::TimeLimit, cause.into())
        } else {
            let case = self.attempt.check.case;
            let ruled = self.interactor.ruling(&finished, &stdout, case, self.folder);
            self.has_interactor_broken = ruled.is_err();
            ruled.unwrap_or_else(|error| {
                failure(Verdict::JudgeError, escape_lines(error.to_string()))
            })
        };
        for (slot, solution) in self.solutions.iter_mut().enumerate() {
            solution.hears.speaker_left();
            if ends_the_dialogue(&ruling) && !solution.left_interactor_waiting()? {
                launcher.kill(slot, Stop::Cancelled)?;
            } else {
                solution.says.reader_left();
            }
        }
        Ok(ruling)
    }

    /// Whether the interactor ran out of time while it was still reading, far behind a solution.
    fn was_outrun(&self, interactor: &Usage) -> io::Result<bool> {
        let is_out_of_time = matches!(interactor.stop, Some(Stop::Cpu | Stop::Asleep));
        if !is_out_of_time || self.interactor_read_at.elapsed() > interactor.wall / 4 {
            return Ok(false);
        }
        for solution in &self.solutions {
            // One that is held up by a full pipe may have been stopped as asleep by now.
            let has_more_to_say =
                solution.ended.as_ref().is_none_or(|ended| ended.usage.stop.is_some());
            if has_more_to_say && solution.says.is_far_ahead()? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn solution_ended(&mut self, slot: usize, usage: Usage) -> Result<()> {
        if let Some(traffic) = usage.traffic {
            self.note_traffic(slot, traffic)?;
        }
        let finished = Finished::new(usage, self.last_aside(slot)?);
        let solution = &mut self.solutions[slot];
        solution.was_told_off = solution.says.has_ended() && !solution.left_interactor_waiting()?;
        solution.hears.reader_left();
        solution.says.speaker_left();
        solution.says.passes_end |=
            ending::fault(&finished, self.attempt.program, &self.attempt.bounds)?.is_none();
        solution.ended = Some(finished);
        Ok(())
    }
}
