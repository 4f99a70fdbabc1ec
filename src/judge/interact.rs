//! A solution and an interactor, talking.
//!
//! When both sides fail, the order in which they happen to exit cannot say whose fault came first.
//! Cause can. So the interactor is not told that a solution has failed until it has dealt with all
//! that the solution said and is waiting for more. If it rejects before that, the answer was wrong.
//! If it needed telling, the solution's own failure is the verdict.

use std::ffi::OsString;
use std::fs::File;
use std::os::fd::{AsFd, OwnedFd};
use std::path::{Path, PathBuf};
use std::time::Instant;

use rustix::event::PollFlags;

use super::compare::compare;
use super::files::Case;
use super::jury::{self, ANSWER, INPUT, JuryTool, KATTIS_ARGUMENTS, OUTPUT};
use super::link::{Link, Outlet, Transcript, fifo_from};
use super::protocol::Ruling;
use super::{Attempt, Judge, Judged, ending};
use crate::error::{Context, Error, Result};
use crate::problem::{Blob, Channel, Interactor, Protocol, Speaker, Verdict};
use crate::sandbox::{
    self, Excerpt, Finished, Launcher, PATROL, Report, Stop, Usage, pipe_from_child, pipe_to_child,
};
use crate::text::escape_lines;
use crate::toolchain::{Rights, Worker};

impl Judge<'_> {
    pub(super) fn interactive(
        &self,
        worker: &mut Worker,
        attempt: &Attempt,
        setup: &Interactor,
        interactor: &JuryTool,
    ) -> Result<Judged> {
        let Attempt { case, program, bounds, overrun, wanted, .. } = *attempt;
        let protocol = interactor.tool.protocol;
        if setup.processes == 0 || setup.processes > 1 && protocol != Protocol::Cms {
            return Err(Error::new(
                "an interactor talks to one process, or in the CMS protocol to more",
            ));
        }
        let folder = jury::lay_out(worker, case)?;
        let mut talk = Talk {
            attempt,
            interactor,
            folder: &folder,
            solutions: Vec::new(),
            asides: Vec::new(),
            transcript: Transcript::default(),
        };
        let (mut starts, mut fifos, mut jury_streams) = (Vec::new(), Vec::new(), None);
        for index in 0..setup.processes {
            // A folder each, or the processes could talk through each other's FIFOs.
            let own_folder = worker.folder(&format!("process-{index}"))?;
            let own_fifos = (setup.channel != Channel::Stdio)
                .then(|| ["in", "out"].map(|name| own_folder.join(name)));
            let jury_fifos = (protocol == Protocol::Cms)
                .then(|| ["from", "to"].map(|name| folder.join(format!("{name}-{index}"))));
            let (own, jury) = (Ends::new(own_fifos.clone())?, Ends::new(jury_fifos.clone())?);
            talk.solutions.push(Solution {
                says: Link::new(Speaker::Solution(index), own.from, jury.to, bounds.output_bytes),
                hears: Link::new(Speaker::Interactor(index), jury.from, own.to, u64::MAX),
                ended: None,
                fell_silent: false,
            });
            let ordered = |mut pair: [PathBuf; 2]| {
                pair.rotate_left(usize::from(setup.channel == Channel::ReversedFifo));
                pair
            };
            let args = own_fifos
                .map(ordered)
                .into_iter()
                .flatten()
                .map(OsString::from)
                .chain((setup.processes > 1).then(|| index.to_string().into()));
            let ruleset = worker.ruleset(program, &own_folder, Rights::Edit)?;
            starts.push((
                program.process(args, &own_folder, bounds.budget(overrun)),
                own.streams,
                talk.aside()?,
                ruleset,
            ));
            fifos.extend(jury_fifos.map(ordered).into_iter().flatten());
            jury_streams = Some(jury.streams);
        }
        let (stderr, stdout) = (talk.aside()?, talk.aside()?);
        let (mut process, streams) = match (protocol, jury_streams) {
            (Protocol::Testlib, Some(streams)) => {
                (interactor.process(&[INPUT, OUTPUT, ANSWER], case, &folder), streams)
            }
            (Protocol::Kattis, Some(streams)) => {
                (interactor.process(&KATTIS_ARGUMENTS, case, &folder), streams)
            }
            _ => (interactor.process(&fifos, case, &folder), [case.stdin(worker)?, stdout]),
        };
        // It must outlast a solution that sleeps, or the blame would fall on the problem.
        process.budget.wall += bounds.budget(overrun).wall;
        starts.push((
            process,
            streams,
            stderr,
            worker.ruleset(&interactor.built.program, &folder, Rights::Write)?,
        ));

        let launcher = worker.launchers.solo(starts[0].3.is_some())?;
        for (slot, (process, [stdin, stdout], stderr, ruleset)) in starts.into_iter().enumerate() {
            launcher.start(
                slot,
                &process,
                [stdin.as_fd(), stdout.as_fd(), stderr.as_fd()],
                ruleset.as_deref(),
            )?;
        }
        let ruling = talk.relay(launcher, &mut worker.buffers[0])?;
        let mut judged = talk.judge(ruling)?;
        // A testlib interactor may only take notes, which are then judged as the output.
        let passed = judged.fault.is_none() && judged.ruling.verdict == Verdict::Accepted;
        if passed && protocol == Protocol::Testlib {
            match &self.checker {
                Some(checker) => judged.ruling = checker.check(worker, case, &folder, wanted)?,
                None => self.compare_notes(worker, case, folder.join(OUTPUT), &mut judged)?,
            }
        }
        Ok(judged)
    }

    /// Without notes, or without an answer, the interactor's word is the last.
    fn compare_notes(
        &self,
        worker: &mut Worker,
        case: Case,
        notes: PathBuf,
        judged: &mut Judged,
    ) -> Result<()> {
        let notes = Blob::File(notes);
        let answer_bytes = case.answer.map_or(Ok(0), Blob::size)?;
        if notes.size()? == 0 || answer_bytes == 0 {
            return Ok(());
        }
        let (answer, mut notes, rules) =
            (case.answer(answer_bytes)?, notes.open()?, self.comparison(case));
        let compared = compare(answer, &mut notes, rules, case.verbatim, &mut worker.buffers);
        if let Some(mismatch) = compared.cannot("compare an interactor's output")? {
            let message = format!("in the interactor's output, {}", mismatch.message);
            (judged.ruling, judged.difference) =
                (Ruling::new(0.0, message), Some(mismatch.difference));
        }
        Ok(())
    }
}

/// Gavel's ends of the line to one process, and that process's standard input and output.
struct Ends {
    to: Outlet,
    from: File,
    streams: [OwnedFd; 2],
}

impl Ends {
    /// Through the FIFOs that the process reads and writes, or else through its standard streams.
    fn new(fifos: Option<[PathBuf; 2]>) -> Result<Self> {
        if let Some([read, written]) = fifos {
            return Ok(Self {
                to: Outlet::fifo(read)?,
                from: fifo_from(&written)?,
                streams: [sandbox::null()?, sandbox::null()?],
            });
        }
        let ((to, stdin), (from, stdout)) = (pipe_to_child()?, pipe_from_child()?);
        Ok(Self { to: Outlet::pipe(to), from, streams: [stdin, stdout] })
    }
}

/// One process of the solution.
struct Solution {
    says: Link,
    hears: Link,
    ended: Option<Finished>,
    /// The interactor had reached the end of its output while it still ran.
    fell_silent: bool,
}

/// A dialogue under way. The launcher knows each solution by its index, and the interactor as the next.
struct Talk<'a> {
    attempt: &'a Attempt<'a>,
    interactor: &'a JuryTool<'a>,
    folder: &'a Path,
    solutions: Vec<Solution>,
    /// Each process's standard error, by slot, and then the interactor's standard output.
    asides: Vec<(Option<File>, Excerpt)>,
    transcript: Transcript,
}

impl Talk<'_> {
    fn aside(&mut self) -> Result<OwnedFd> {
        let (ours, theirs) = pipe_from_child()?;
        self.asides.push((Some(ours), Excerpt::default()));
        Ok(theirs)
    }

    /// Passes words both ways until every process has ended, and gives the interactor's ruling:
    /// a judge error if it broke.
    fn relay(&mut self, launcher: &mut Launcher, buffer: &mut [u8]) -> Result<Ruling> {
        let jury = self.solutions.len();
        let (mut ruling, mut awaiting_idle, mut patrolled) = (None, false, Instant::now());
        loop {
            if let Some(ruling) =
                ruling.take_if(|_| self.solutions.iter().all(|solution| solution.ended.is_some()))
            {
                return Ok(ruling);
            }
            if self.pass_words(launcher, buffer).cannot("relay a dialogue")? {
                match launcher.report()? {
                    Report::Ended { slot, usage } if slot == jury => {
                        let finished = Finished { usage, stderr: self.last_aside(jury)? };
                        let stdout = self.last_aside(jury + 1)?;
                        let ruled = self.interactor.ruling(
                            &finished,
                            &stdout,
                            self.attempt.case,
                            self.folder,
                        );
                        let ruled = ruling.insert(ruled.unwrap_or_else(|error| Ruling {
                            verdict: Verdict::JudgeError,
                            ..Ruling::new(0.0, escape_lines(error.to_string()))
                        }));
                        let settled = ends_the_dialogue(ruled);
                        for (slot, solution) in self.solutions.iter_mut().enumerate() {
                            solution.says.reader_left();
                            solution
                                .hears
                                .speaker_left(buffer, &mut self.transcript)
                                .cannot("relay a dialogue")?;
                            if settled {
                                launcher.kill(slot, Stop::Cancelled)?;
                            }
                        }
                    }
                    Report::Ended { slot, usage } => self.solution_ended(slot, usage, buffer)?,
                    _ => {
                        awaiting_idle = false;
                        self.solutions.iter_mut().for_each(|solution| {
                            solution.says.passes_end |= solution.says.withholds_end()
                        });
                    }
                }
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
            if !awaiting_idle && self.solutions.iter().any(|solution| solution.says.withholds_end())
            {
                awaiting_idle = true;
                launcher.await_idle()?;
            }
            if patrolled.elapsed() >= PATROL {
                patrolled = Instant::now();
                if !(self.attempt.wanted)() {
                    // The launcher is dropped as unfinished, and takes the processes with it.
                    return Err(Error::interrupted());
                }
            }
        }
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
        let mut answers =
            sandbox::wait_for(&watched.iter().flatten().copied().collect::<Vec<_>>(), PATROL)?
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

    fn solution_ended(&mut self, slot: usize, usage: Usage, buffer: &mut [u8]) -> Result<()> {
        let mut finished = Finished { usage, stderr: self.last_aside(slot)? };
        let solution = &mut self.solutions[slot];
        solution.fell_silent = solution.says.ended;
        solution.hears.reader_left();
        solution.says.speaker_left(buffer, &mut self.transcript).cannot("relay a dialogue")?;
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
                Some((solution.ended?, solution.says.ended && !solution.fell_silent))
            })
            .collect();
        // The processes share the time limit, and each has the memory limit to itself.
        let usages = || ended.iter().map(|(finished, _)| finished.usage);
        let usage = Usage {
            cpu: usages().map(|usage| usage.cpu).sum(),
            wall: usages().map(|usage| usage.wall).max().unwrap_or_default(),
            memory_bytes: usages().map(|usage| usage.memory_bytes).max().unwrap_or_default(),
            stop: None,
            ..ended[0].0.usage
        };
        if settled {
            ended.retain(|(_, came_before_the_ruling)| *came_before_the_ruling);
        } else {
            ended.iter_mut().for_each(|(finished, _)| finished.usage.cpu = usage.cpu);
        }
        // A process that fails leaves the others waiting, so their sleep is not the cause.
        ended.sort_by_key(|(finished, _)| finished.usage.stop == Some(Stop::Asleep));
        let mut faults = ended.iter().map(|(finished, _)| ending::fault(finished, program, bounds));
        let mut fault = faults.find_map(Result::transpose).transpose()?;
        if let Some((verdict, _)) = fault.take_if(|_| ruling.verdict == Verdict::JudgeError) {
            ruling.message += &format!(
                "\nthe solution had failed first ({verdict}); an interactor must reject an early end"
            );
        }
        Ok(Judged { usage, fault, ruling, difference: None, dialogue: self.transcript.lines() })
    }
}

/// Whether nothing that a solution does after `ruling` can matter.
fn ends_the_dialogue(ruling: &Ruling) -> bool {
    matches!(ruling.verdict, Verdict::WrongAnswer | Verdict::JudgeError)
}
