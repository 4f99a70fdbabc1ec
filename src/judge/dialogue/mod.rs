//! A solution and an interactor, talking.
//!
//! When both sides fail, the order in which they happen to exit cannot say whose fault came first.
//! Cause can. So the interactor is not told that a solution has failed until it has dealt with all
//! that the solution said and is waiting for more. If it rejects before that, the answer was wrong.
//! If it needed telling, the solution's own failure is the verdict.

pub(super) mod link;
pub(super) mod transcript;
pub(super) mod wiring;

use std::ffi::OsString;
use std::fs::File;
use std::os::fd::{AsFd, OwnedFd};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use rustix::event::PollFlags;

use super::attempt::{Attempt, Judged};
use super::checking::Assessment;
use super::ending;
use super::jury::JuryTool;
use super::protocol::Ruling;
use crate::base::error::{Context, Error, Result};
use crate::base::text::escape_lines;
use crate::problem::{Speaker, Verdict};
use crate::sandbox::{
    self, CANCEL_INTERVAL, Excerpt, Exit, Finished, Launcher, PinnedThread, Process, Report,
    Ruleset, Stop, Usage, pipe_from_child,
};
use crate::toolchain::{Rights, Worker};
use link::{Fifos, Link, Pipes};
use transcript::Transcript;
use wiring::Wiring;

/// How many replies in a row may be taken before standard error and the launcher get their turn.
const REPLIES_PER_WAIT: u32 = 16;

/// One process of the solution.
struct Solution {
    says: Link,
    hears: Link,
    ended: Option<Finished>,
    /// How much the interactor had said to it when it was shown the end of its output.
    heard_before_end: u64,
    /// The interactor met the end of its output while it still ran, and said more to it after that.
    was_told_off: bool,
}

impl Solution {
    /// Whether the interactor has met the end of its output, and has not said a word to it since.
    /// If it then fails, that is not for having been told off.
    fn left_interactor_waiting(&self) -> bool {
        self.says.ended && self.hears.bytes_said == self.heard_before_end
    }
}

/// A process that is yet to be started.
struct Start {
    process: Process,
    streams: [OwnedFd; 2],
    stderr: OwnedFd,
    ruleset: Option<Arc<Ruleset>>,
}

/// The launcher knows each process of the solution by its index, and the interactor as the next.
pub(super) struct Dialogue<'a> {
    attempt: &'a Attempt<'a>,
    interactor: &'a JuryTool,
    /// The interactor's working folder.
    folder: &'a Path,
    starts: Vec<Start>,
    solutions: Vec<Solution>,
    /// Each process's standard error, by slot, and then the interactor's standard output.
    asides: Vec<(Option<File>, Excerpt)>,
    transcript: Transcript,
    /// It crashed or broke its protocol, and so gave no ruling.
    has_interactor_broken: bool,
    /// The test is to be run again with another [`Wiring`].
    is_abandoned: bool,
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
            transcript: Transcript::default(),
            has_interactor_broken: false,
            is_abandoned: false,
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
        let Attempt { program, bounds, wiring, .. } = *self.attempt;
        let index = self.solutions.len();
        let join = |speaker: &Option<Fifos>, reader: &Option<Fifos>| {
            let written = speaker.as_ref().map(|fifos| &*fifos.written);
            Pipes::new(wiring, written, reader.as_ref().map(|fifos| &*fifos.read))
        };
        let (says, questions) =
            Link::new(Speaker::Solution(index), join(&own, &jury)?, bounds.output_bytes);
        let (hears, answers) = Link::new(Speaker::Interactor(index), join(&jury, &own)?, u64::MAX);
        self.solutions.push(Solution {
            says,
            hears,
            ended: None,
            heard_before_end: 0,
            was_told_off: false,
        });
        let start = Start {
            process: Process {
                counts_writes: self.is_direct(),
                ..self.attempt.process(args, folder)
            },
            streams: [answers.readers_stdin, questions.speakers_stdout],
            stderr: self.aside()?,
            ruleset: worker.ruleset(program, folder, Rights::Edit)?,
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
        let stderr = self.aside()?;
        let stdout = stdout.unwrap_or(self.aside()?);
        let ruleset = worker.ruleset(&self.interactor.built.program, self.folder, Rights::Write)?;
        self.starts.push(Start { process, streams: [stdin, stdout], stderr, ruleset });

        // A solution stays one process under any launcher, so the interactor's need decides.
        let confinement =
            self.interactor.built.program.confinement(self.starts[0].ruleset.is_some());
        let launcher = worker.launchers.get(confinement)?;
        for (slot, start) in std::mem::take(&mut self.starts).into_iter().enumerate() {
            let Start { process, streams: [stdin, stdout], stderr, ruleset } = start;
            let streams = [stdin.as_fd(), stdout.as_fd(), stderr.as_fd()];
            launcher.start(slot, &process, streams, ruleset.as_deref())?;
        }
        let ruling = self.relay(launcher, &mut worker.buffers[0])?;
        self.judge(ruling)
    }

    fn is_direct(&self) -> bool {
        self.attempt.wiring == Wiring::Direct
    }

    fn aside(&mut self) -> Result<OwnedFd> {
        let (ours, theirs) = pipe_from_child()?;
        self.asides.push((Some(ours), Excerpt::default()));
        Ok(theirs)
    }

    /// Passes words both ways until every process has ended, and gives the interactor's ruling:
    /// a judge error if it broke.
    fn relay(&mut self, launcher: &mut Launcher, buffer: &mut [u8]) -> Result<Ruling> {
        let jury = self.solutions.len();
        let mut ruling = None;
        let mut awaiting_idle = false;
        let mut checked_at = Instant::now();
        let mut pinned = None;
        let mut quick_replies = 0;
        loop {
            if let Some(ruling) =
                ruling.take_if(|_| self.solutions.iter().all(|solution| solution.ended.is_some()))
            {
                return Ok(ruling);
            }
            // On a shared core, the side that was just spoken to has often replied before gavel runs again.
            let has_reply = pinned.is_some()
                && quick_replies < REPLIES_PER_WAIT
                && self.take_reply(buffer).cannot("relay a dialogue")?;
            quick_replies = if has_reply { quick_replies + 1 } else { 0 };
            if !has_reply && self.pass_words(launcher, buffer).cannot("relay a dialogue")? {
                match launcher.report()? {
                    Report::Ended { slot, usage } if slot == jury => {
                        ruling = Some(self.interactor_ended(usage, launcher, buffer)?);
                    }
                    Report::Ended { slot, usage } => self.solution_ended(slot, usage, buffer)?,
                    Report::Pinned(core) => {
                        drop(pinned.take());
                        pinned = core.filter(|_| !self.is_direct()).and_then(PinnedThread::to);
                    }
                    _ => {
                        awaiting_idle = false;
                        self.all_are_waiting(launcher)?;
                    }
                }
            }
            let has_ruled = ruling.is_some();
            if self.attempt.wiring.gives_way(self.transcript.turns)
                && !has_ruled
                && !self.is_abandoned
            {
                self.abandon(launcher)?;
            }
            for (slot, solution) in self.solutions.iter_mut().enumerate() {
                solution
                    .says
                    .give()
                    .and_then(|()| solution.hears.give())
                    .cannot("relay a dialogue")?;
                if solution.says.overflowed && solution.ended.is_none() {
                    launcher.kill(slot, Stop::Output)?;
                }
            }
            if !awaiting_idle && (self.is_direct() || self.withholds_an_end()) {
                awaiting_idle = true;
                launcher.await_idle()?;
            }
            if checked_at.elapsed() >= CANCEL_INTERVAL {
                checked_at = Instant::now();
                if !(self.attempt.check.wanted)() {
                    // The launcher is dropped as unfinished, and takes the processes with it.
                    return Err(Error::interrupted());
                }
            }
        }
    }

    fn withholds_an_end(&self) -> bool {
        self.solutions.iter().any(|solution| solution.says.withholds_end())
    }

    /// The interactor has dealt with all that was said, so it may learn who has stopped talking.
    fn all_are_waiting(&mut self, launcher: &mut Launcher) -> Result<()> {
        if self.is_direct() && !self.withholds_an_end() {
            // They may be waiting on a full pipe, or for the end of one that gavel holds open.
            return self.abandon(launcher);
        }
        for solution in &mut self.solutions {
            if solution.says.withholds_end() {
                solution.says.passes_end = true;
                solution.heard_before_end = solution.hears.bytes_said;
            }
        }
        Ok(())
    }

    /// Kills every process. Their ends are reported as usual.
    fn abandon(&mut self, launcher: &mut Launcher) -> Result<()> {
        self.is_abandoned = true;
        for slot in 0..=self.solutions.len() {
            launcher.kill(slot, Stop::Cancelled)?;
        }
        Ok(())
    }

    /// Takes the reply to the last words if it is there already, and says whether it was.
    fn take_reply(&mut self, buffer: &mut [u8]) -> std::io::Result<bool> {
        let link = match self.transcript.last_speaker() {
            Some(Speaker::Solution(index)) => &mut self.solutions[index].hears,
            Some(Speaker::Interactor(index)) => &mut self.solutions[index].says,
            None => return Ok(false),
        };
        // One that has never spoken may be yet to open its FIFO.
        Ok(link.bytes_said > 0
            && link.inlet().is_some()
            && link.take(buffer, &mut self.transcript)?)
    }

    /// Waits, and takes what each process has said. Returns whether the launcher has a report.
    fn pass_words(&mut self, launcher: &Launcher, buffer: &mut [u8]) -> std::io::Result<bool> {
        let links = || self.solutions.iter().flat_map(|solution| [&solution.says, &solution.hears]);
        let asides = self
            .asides
            .iter()
            .map(|(pipe, _)| pipe.as_ref().map(|pipe| (pipe.as_fd(), PollFlags::IN)));
        let report = Some((launcher.fd(), PollFlags::IN));
        let watched: Vec<_> = links()
            .map(Link::inlet)
            .chain(asides)
            .chain([report])
            .chain(links().map(Link::outlet))
            .collect();
        let mut answers = sandbox::wait_for(
            &watched.iter().flatten().copied().collect::<Vec<_>>(),
            CANCEL_INTERVAL,
        )?
        .into_iter();
        let ready: Vec<_> =
            watched.iter().map(|fd| fd.is_some() && answers.next() == Some(true)).collect();
        let mut ready = ready.into_iter();
        let links = self
            .solutions
            .iter_mut()
            .flat_map(|solution| [&mut solution.says, &mut solution.hears]);
        for (link, _) in links.zip(&mut ready).filter(|(_, ready)| *ready) {
            link.take(buffer, &mut self.transcript)?;
        }
        for ((pipe, text), _) in self.asides.iter_mut().zip(&mut ready).filter(|(_, ready)| *ready)
        {
            if pipe.as_ref().map(|pipe| text.drain(pipe)).transpose()? == Some(false) {
                *pipe = None;
            }
        }
        Ok(ready.next() == Some(true))
    }

    fn last_aside(&mut self, index: usize) -> Result<Excerpt> {
        let (pipe, mut text) = std::mem::take(&mut self.asides[index]);
        pipe.map(|pipe| text.drain(&pipe)).transpose().cannot("read standard error")?;
        Ok(text)
    }

    /// Takes the interactor's ruling, and stops the solution if that settles the test.
    fn interactor_ended(
        &mut self,
        usage: Usage,
        launcher: &mut Launcher,
        buffer: &mut [u8],
    ) -> Result<Ruling> {
        let jury = self.solutions.len();
        let finished = Finished::new(usage, self.last_aside(jury)?);
        let stdout = self.last_aside(jury + 1)?;
        let is_flooding = |solution: &Solution| {
            // One that is held up by a full pipe may have been stopped as asleep by now.
            let has_more_to_say =
                solution.ended.as_ref().is_none_or(|ended| ended.usage.stop.is_some());
            has_more_to_say && solution.says.outruns_reader(usage.wall / 4)
        };
        let is_out_of_time = matches!(usage.stop, Some(Stop::Cpu | Stop::Asleep));
        let failure = |verdict, message| Ruling { verdict, outcome: 0.0, message };
        let ruling = if is_out_of_time && self.solutions.iter().any(is_flooding) {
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
        if self.has_interactor_broken && self.is_direct() {
            // Only the relay can tell whether it was flooded.
            self.abandon(launcher)?;
        }
        for (slot, solution) in self.solutions.iter_mut().enumerate() {
            solution.says.reader_left();
            solution.hears.speaker_left(buffer, &mut self.transcript).cannot("relay a dialogue")?;
            if ends_the_dialogue(&ruling) && !solution.left_interactor_waiting() {
                launcher.kill(slot, Stop::Cancelled)?;
            }
        }
        Ok(ruling)
    }

    fn solution_ended(&mut self, slot: usize, usage: Usage, buffer: &mut [u8]) -> Result<()> {
        let mut finished = Finished::new(usage, self.last_aside(slot)?);
        let limit = self.attempt.bounds.output_bytes;
        // The count includes standard error, so it can only show that the limit was kept.
        self.is_abandoned |= self.is_direct() && usage.written_bytes.is_none_or(|all| all > limit);
        let solution = &mut self.solutions[slot];
        solution.was_told_off = solution.says.ended && !solution.left_interactor_waiting();
        solution.hears.reader_left();
        solution.says.speaker_left(buffer, &mut self.transcript).cannot("relay a dialogue")?;
        finished.output_start = solution.says.start.clone();
        if solution.says.overflowed {
            finished.usage.stop = Some(Stop::Output);
        }
        solution.says.passes_end |=
            ending::fault(&finished, self.attempt.program, &self.attempt.bounds)?.is_none();
        solution.ended = Some(finished);
        Ok(())
    }

    fn judge(self, mut ruling: Ruling) -> Result<Judged> {
        let Attempt { program, bounds, .. } = self.attempt;
        let settled = ends_the_dialogue(&ruling);
        let mut ended: Vec<_> = self
            .solutions
            .into_iter()
            .filter_map(|solution| {
                Some((solution.ended?, solution.says.ended && !solution.was_told_off))
            })
            .collect();
        // The processes share the time limit, and each has the memory limit to itself.
        let usages = || ended.iter().map(|(finished, _)| finished.usage);
        let usage = Usage {
            cpu: usages().map(|usage| usage.cpu).sum(),
            wall: usages().map(|usage| usage.wall).max().unwrap_or_default(),
            memory_bytes: usages().map(|usage| usage.memory_bytes).max().unwrap_or_default(),
            stop: self.is_abandoned.then_some(Stop::Cancelled),
            ..ended[0].0.usage
        };
        if self.is_abandoned {
            let assessment = Assessment::passed();
            return Ok(Judged {
                usage,
                fault: None,
                assessment,
                dialogue: self.transcript.lines(),
            });
        }
        if ruling.verdict == Verdict::WrongAnswer {
            // One that was killed on the ruling may have been in any state.
            let ended_well =
                ended.iter().filter(|(finished, _)| finished.usage.exit == Exit::Code(0));
            let mut explanations = ended_well
                .map(|(finished, _)| ending::explain_wrong_output(finished, program, bounds));
            ruling.add_line(explanations.find_map(Result::transpose).transpose()?);
        }
        if settled {
            ended.retain(|(_, came_before_the_ruling)| *came_before_the_ruling);
        } else {
            for (finished, _) in &mut ended {
                finished.usage.cpu = usage.cpu;
            }
        }
        // A process that fails leaves the others waiting, so their sleep is not the cause.
        ended.sort_by_key(|(finished, _)| finished.usage.stop == Some(Stop::Asleep));
        let mut faults = ended.iter().map(|(finished, _)| ending::fault(finished, program, bounds));
        let mut fault = faults.find_map(Result::transpose).transpose()?;
        if let Some((verdict, _)) = fault.take_if(|_| self.has_interactor_broken) {
            ruling.message += &format!(
                "\nthe solution had failed first ({verdict}); an interactor must reject an early end"
            );
        }
        Ok(Judged { usage, fault, assessment: ruling.into(), dialogue: self.transcript.lines() })
    }
}

/// Whether nothing that a solution does after `ruling` can matter.
fn ends_the_dialogue(ruling: &Ruling) -> bool {
    matches!(ruling.verdict, Verdict::WrongAnswer | Verdict::TimeLimit | Verdict::JudgeError)
}
