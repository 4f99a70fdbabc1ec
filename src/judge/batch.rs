//! A run that reads one input and writes one output.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::path::Path;

use super::attempt::{Attempt, Judged};
use super::checking::Assessment;
use super::{ending, jury};
use crate::error::{Context, Result};
use crate::problem::NamedFiles;
use crate::sandbox::{self, Finished, Run};
use crate::text::escape;
use crate::toolchain::{Rights, Worker};

pub(super) fn judge(worker: &mut Worker, attempt: &Attempt, files: &NamedFiles) -> Result<Judged> {
    let check = &attempt.check;
    if check.has_checkers() {
        let folder = jury::lay_out(worker, check.case)?;
        return judge_in(worker, attempt, files, &folder);
    }
    let (finished, mut assessment) =
        execute(worker, attempt, files, |output, buffers| check.stream(output, buffers))?;
    if let Some(name) = &files.output {
        assessment = assessment.placed(&format!("{}: ", escape(name)));
    }
    conclude(attempt, &finished, assessment)
}

/// The same, with the output judged in `folder`, which [`jury::lay_out`] made.
pub(super) fn judge_in(
    worker: &mut Worker,
    attempt: &Attempt,
    files: &NamedFiles,
    folder: &Path,
) -> Result<Judged> {
    let mut judged = save(worker, attempt, files, &folder.join(jury::OUTPUT))?;
    if judged.has_passed() {
        judged.assessment = attempt.check.file(worker, folder)?;
    }
    Ok(judged)
}

/// Runs the program, and writes its output to `path` unjudged.
pub(super) fn save(
    worker: &mut Worker,
    attempt: &Attempt,
    files: &NamedFiles,
    path: &Path,
) -> Result<Judged> {
    let file = File::create(path).cannot_on("write", path)?;
    let mut file = io::BufWriter::with_capacity(1 << 16, file);
    let (finished, ()) = execute(worker, attempt, files, |output, _| {
        io::copy(output, &mut file).and_then(|_| file.flush()).cannot_on("write", path)
    })?;
    conclude(attempt, &finished, Assessment::passed())
}

fn conclude(attempt: &Attempt, finished: &Finished, assessment: Assessment) -> Result<Judged> {
    let fault = ending::fault(finished, attempt.program, &attempt.bounds)?;
    Ok(Judged { usage: finished.usage, fault, assessment, dialogue: Vec::new() })
}

/// Runs the program, and has `read` take its output: as it comes, or from the named file at the end.
fn execute<T>(
    worker: &mut Worker,
    attempt: &Attempt,
    NamedFiles { input: input_file, output: output_file }: &NamedFiles,
    read: impl FnOnce(&mut dyn Read, &mut [Vec<u8>; 2]) -> Result<T>,
) -> Result<(Finished, T)> {
    let Attempt { check, program, .. } = *attempt;
    let case = check.case;
    let has_files = input_file.is_some() || output_file.is_some() || !case.test.files.is_empty();
    let folder = if has_files { worker.folder("files")? } else { worker.bare_folder()? };
    case.save_files(&folder)?;
    let large =
        if program.stands_alone && input_file.is_none() { case.large_input(worker)? } else { None };
    let mut process = attempt.process([], &folder);
    // The path of the input's own file would lead to the answer.
    process.reads_links = large.is_none();
    let (stdin, rights) = match (input_file, large) {
        (Some(name), _) => {
            case.save_input(&folder.join(name), worker)?;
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
        check.wanted,
    )?;
    let Some(path) = written else {
        run.expect_output(check.answer_bytes);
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
