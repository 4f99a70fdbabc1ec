//! A run that reads one input and writes one output.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsFd;

use super::compare::compare;
use super::files::Case;
use super::protocol::Ruling;
use super::{Attempt, Judge, Judged, ending, jury};
use crate::error::{Context, Result};
use crate::problem::Checking;
use crate::sandbox::{self, Finished, Run};
use crate::toolchain::{Rights, Worker};

impl Judge<'_> {
    pub(super) fn batch(&self, worker: &mut Worker, attempt: &Attempt) -> Result<Judged> {
        let Attempt { case, program, bounds, answer_bytes, wanted, .. } = *attempt;
        let (finished, ruling, difference);
        if let Some(checker) = &self.checker {
            let folder = jury::lay_out(worker, case)?;
            let path = folder.join(jury::OUTPUT);
            let mut file = io::BufWriter::with_capacity(
                1 << 16,
                File::create(&path).cannot_on("write", &path)?,
            );
            let save = |output: &mut dyn Read, _: &mut _| {
                io::copy(output, &mut file)
                    .and_then(|_| io::Write::flush(&mut file))
                    .cannot_on("write", &path)
            };
            finished = self.execute(worker, attempt, save)?.0;
            let ended_well = finished.usage.stop.is_none()
                && ending::fault(&finished, program, &bounds)?.is_none();
            ruling = if ended_well {
                checker.check(worker, case, &folder, wanted)?
            } else {
                Ruling::new(0.0, String::new())
            };
            difference = None;
        } else {
            let answer = case.answer(answer_bytes)?;
            let read = |output: &mut dyn Read, buffers: &mut _| {
                compare(answer, output, self.comparison(case), case.verbatim, buffers)
                    .cannot(&format!("read the answer of {}", case.test.name))
            };
            let mismatch;
            (finished, mismatch) = self.execute(worker, attempt, read)?;
            (ruling, difference) = match mismatch {
                None => (Ruling::new(1.0, String::new()), None),
                Some(mismatch) => {
                    let file = self
                        .problem
                        .output_file
                        .iter()
                        .map(|name| format!("{}: ", crate::text::escape(name)));
                    (
                        Ruling::new(0.0, file.chain([mismatch.message]).collect()),
                        Some(mismatch.difference),
                    )
                }
            };
        }
        let fault = ending::fault(&finished, program, &bounds)?;
        Ok(Judged { usage: finished.usage, fault, ruling, difference, dialogue: Vec::new() })
    }

    pub(super) fn comparison(&self, case: Case) -> crate::problem::Comparison {
        match (case.test.comparison, &self.problem.checking) {
            (Some(own), _) | (None, &Checking::Compare(own)) => own,
            (None, Checking::Checker(_)) => crate::problem::Comparison::default(),
        }
    }

    /// Runs the program, and has `read` take its output: as it comes, or from the named file at the end.
    pub(super) fn execute<T>(
        &self,
        worker: &mut Worker,
        attempt: &Attempt,
        read: impl FnOnce(&mut dyn Read, &mut [Vec<u8>; 2]) -> Result<T>,
    ) -> Result<(Finished, T)> {
        let Attempt { case, program, bounds, answer_bytes, overrun, wanted } = *attempt;
        let (input_file, output_file) = (&self.problem.input_file, &self.problem.output_file);
        let folder = match input_file.is_some() || output_file.is_some() {
            true => worker.folder("files")?,
            false => worker.bare_folder()?,
        };
        let large = if program.stands_alone && input_file.is_none() {
            case.large_input(worker)?
        } else {
            None
        };
        let mut process = program.process([], &folder, bounds.budget(overrun));
        // The path of the input's own file would lead to the answer.
        process.reads_links = large.is_none();
        let (stdin, rights) = match (input_file, large) {
            (Some(name), _) => {
                case.save(Some(case.input), &folder.join(name), worker)?;
                (sandbox::null()?, Rights::Edit)
            }
            (None, Some((file, path))) => (file, Rights::EditAndRead(path)),
            (None, None) => (case.stdin(worker)?, Rights::Edit),
        };
        // A program may not make files, so the one that it is to write is there already.
        process.budget.watched = output_file.as_ref().map(|name| folder.join(name));
        let written = process
            .budget
            .watched
            .as_ref()
            .map(|path| File::create(path).map(|_| path).cannot_on("write", path))
            .transpose()?;
        let ruleset = worker.ruleset(program, &folder, rights)?;
        let mut run = Run::start(
            worker.launchers.solo(ruleset.is_some())?,
            &process,
            stdin.as_fd(),
            ruleset.as_deref(),
            wanted,
        )?;
        let Some(path) = written else {
            run.expect_output(answer_bytes);
            let value = read(&mut run, &mut worker.buffers)?;
            return Ok((run.finish()?, value));
        };
        let finished = run.finish()?;
        // The program cannot tell us that its writes failed for want of space.
        if rustix::fs::statvfs(&folder).is_ok_and(|disk| disk.f_blocks > 0 && disk.f_bavail == 0) {
            return Err(rustix::io::Errno::NOSPC).cannot_on("write", path);
        }
        let value = match File::open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                read(&mut io::empty(), &mut worker.buffers)
            }
            file => read(&mut file.cannot_on("read", path)?, &mut worker.buffers),
        };
        Ok((finished, value?))
    }
}
