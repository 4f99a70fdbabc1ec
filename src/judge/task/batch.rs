//! A run that reads one input and writes one output.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::path::Path;

use crate::base::error::{Context, Error, Result};
use crate::base::text::escape;
use crate::judge::attempt::{Attempt, Judged};
use crate::judge::checking::{Assessment, Method};
use crate::judge::files::overwrite;
use crate::judge::{ending, jury};
use crate::problem::{NamedFiles, Verdict};
use crate::sandbox::{self, Exit, Finished, Run, Stdout};
use crate::toolchain::{Rights, Worker};

pub(crate) fn judge(worker: &mut Worker, attempt: &Attempt, files: &NamedFiles) -> Result<Judged> {
    let check = &attempt.check;
    if check.has_checkers() {
        let folder = jury::lay_out_for_checker(worker, check.case)?;
        return judge_in(worker, attempt, files, &folder);
    }
    let (finished, mut assessment) =
        execute(worker, attempt, files, |output, buffers| check.stream(output, buffers))?;
    if let Some(name) = &files.output {
        assessment = assessment.placed(&format!("{}: ", escape(name)));
    }
    conclude(attempt, files, &finished, assessment)
}

/// The same, with the output judged in `folder`, which has the files of the test.
pub(crate) fn judge_in(
    worker: &mut Worker,
    attempt: &Attempt,
    files: &NamedFiles,
    folder: &Path,
) -> Result<Judged> {
    let finished = execute_to(worker, attempt, files, &folder.join(jury::OUTPUT))?;
    let judged = conclude(attempt, files, &finished, Assessment::passed())?;
    if !judged.has_passed() {
        return Ok(judged);
    }
    let assessment = attempt.check.file(worker, folder)?;
    conclude(attempt, files, &finished, assessment)
}

/// Runs the program, and writes its output to `path` unjudged.
pub(crate) fn save(
    worker: &mut Worker,
    attempt: &Attempt,
    files: &NamedFiles,
    path: &Path,
) -> Result<Judged> {
    let finished = execute_to(worker, attempt, files, path)?;
    conclude(attempt, files, &finished, Assessment::passed())
}

fn conclude(
    attempt: &Attempt,
    files: &NamedFiles,
    finished: &Finished,
    mut assessment: Assessment,
) -> Result<Judged> {
    let Attempt { program, bounds, .. } = attempt;
    let mut fault = ending::fault(finished, program, bounds)?;
    let is_silent = finished.output_start.is_empty();
    match &mut fault {
        // As when `fopen` has returned null.
        Some((Verdict::RuntimeError, message))
            if is_silent
                && program.opens_files
                && finished.usage.exit == Exit::Signal(libc::SIGSEGV) =>
        {
            *message += &format!("\n{}", about_files(files));
        }
        None if assessment.ruling.verdict == Verdict::WrongAnswer => {
            let explanation = ending::explain_wrong_output(finished, program, bounds)?
                .or_else(|| misplaced_output(attempt, files, finished, &assessment));
            assessment.ruling.add_line(explanation);
        }
        _ => {}
    }
    Ok(Judged { usage: finished.usage, fault, assessment, dialogue: None })
}

/// Where the answer seems to have gone instead of where it is expected.
fn misplaced_output(
    attempt: &Attempt,
    files: &NamedFiles,
    finished: &Finished,
    assessment: &Assessment,
) -> Option<String> {
    if !finished.output_start.is_empty() {
        let name = escape(files.output.as_ref()?);
        return Some(format!("it wrote to standard output, but only {name} is judged"));
    }
    let is_file_empty = assessment.difference.as_ref().is_some_and(|it| it.got.is_empty());
    if files.output.is_some() && !is_file_empty {
        None
    } else if !finished.stderr.tail().trim_ascii().is_empty() {
        Some(ending::with_stderr("it wrote only to standard error:".into(), &finished.stderr))
    } else {
        attempt.program.opens_files.then(|| about_files(files))
    }
}

fn about_files(files: &NamedFiles) -> String {
    let input = files.input.as_ref().map_or("standard input".into(), escape);
    let output = files.output.as_ref().map_or("standard output".into(), escape);
    format!(
        "if it opens a file: a submission cannot make files; it reads {input} and writes {output}, \
         unless `input_file` and `output_file` in subtasks.toml name others"
    )
}

fn execute_to(
    worker: &mut Worker,
    attempt: &Attempt,
    files: &NamedFiles,
    path: &Path,
) -> Result<Finished> {
    let save = |output: &mut dyn Read, _: &mut _| {
        overwrite(path, |file| {
            let mut file = io::BufWriter::with_capacity(1 << 16, file);
            io::copy(output, &mut file).and_then(|_| file.flush()).cannot_on("write", path)
        })
    };
    Ok(execute(worker, attempt, files, save)?.0)
}

/// Runs the program, and has `read` take its output: as it comes, or from the named file at the end.
fn execute<T>(
    worker: &mut Worker,
    attempt: &Attempt,
    files: &NamedFiles,
    read: impl Fn(&mut dyn Read, &mut [Vec<u8>; 2]) -> Result<T>,
) -> Result<(Finished, T)> {
    // An output that is kept cannot be taken back.
    let is_kept = matches!(attempt.check.method, Method::Keep(_));
    let (finished, value) = execute_once(worker, attempt, files, Stdout::Pipe, &read)?;
    match finished.may_have_lost_output {
        false => Ok((finished, value)),
        true if is_kept => Err(Error::new("the program made its standard output non-blocking")),
        true => execute_once(worker, attempt, files, Stdout::File, &read),
    }
}

fn execute_once<T>(
    worker: &mut Worker,
    attempt: &Attempt,
    NamedFiles { input: input_file, output: output_file, in_any_case }: &NamedFiles,
    stdout: Stdout,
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
    if *in_any_case {
        for name in input_file.iter().chain(output_file) {
            link_spellings(&folder, name)?;
        }
    }
    let ruleset = worker.ruleset(program, &folder, rights)?;
    let mut run = Run::start_with(
        stdout,
        worker.launchers.get(program.confinement(ruleset.is_some()))?,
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

/// Gives the file `name` in `folder` the other names that people would type for it: its stem and its
/// extension each in capitals, in small letters, or with one capital.
fn link_spellings(folder: &Path, name: &str) -> Result<()> {
    let spellings = |word: &str| {
        let small = word.to_ascii_lowercase();
        let mut capitalised = small.clone();
        if let Some(first) = capitalised.get_mut(..1) {
            first.make_ascii_uppercase();
        }
        [word.to_owned(), word.to_ascii_uppercase(), small, capitalised]
    };
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    let dot = if name.contains('.') { "." } else { "" };
    for stem in spellings(stem) {
        for extension in spellings(extension) {
            let link = folder.join(format!("{stem}{dot}{extension}"));
            if !link.exists() {
                std::fs::hard_link(folder.join(name), &link).cannot_on("write", &link)?;
            }
        }
    }
    Ok(())
}
