//! Running a compiler, or another tool that may start processes, confined and limited.

use std::ffi::OsString;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use crate::base::error::{Context, Error};
use crate::base::text::{escape_lines, shorten};
use crate::problem::{MIB, Size};
use crate::sandbox::{self, Access, Budget, Excerpt, Exit, Process, Run, Stop, Ulimit};
use crate::toolchain::run::program::{environment, variable};
use crate::toolchain::{Failure, Toolbox, Worker};

/// How much of a compiler's message is shown.
const MESSAGE_LINES: usize = 20;
const MESSAGE_COLUMNS: usize = 200;

/// A command that takes part in a build.
pub(crate) struct Command<'a> {
    /// What messages call it, such as "the compiler".
    pub title: &'a str,
    pub args: Vec<OsString>,
    /// `NAME=value`, besides the locale and the folders for temporary files.
    pub env: Vec<OsString>,
    /// Where it runs. It may write to the scratch folder that this lies in.
    pub folder: &'a Path,
    pub read: Vec<PathBuf>,
    pub budget: Budget,
}

impl Toolbox {
    /// Runs `command`, and gives the start of what it printed.
    pub(crate) fn run(&self, worker: &mut Worker, command: Command) -> Result<String, Failure> {
        let Command { title, args, mut env, folder, read, budget } = command;
        let scratch = folder.parent().unwrap_or(folder);
        env.extend([variable("HOME", scratch), variable("TMPDIR", scratch)]);
        let process = Process {
            args,
            env: environment(env),
            folder: folder.to_owned(),
            reads_links: true,
            starts_processes: true,
            counts_traffic: false,
            reads_own_proc_files: read.contains(&sandbox::OWN_MAPS.into()),
            budget: Budget { watched: Some(scratch.to_owned()), ..budget },
        };
        let access = Access { read, edit: Vec::new(), write: vec![scratch.to_owned()] };
        let (launcher, ruleset) = worker.for_compiler(&access)?;
        let wanted = || !self.is_interrupted();
        let mut run =
            Run::start(launcher, &process, sandbox::null()?.as_fd(), ruleset.as_ref(), &wanted)?;
        let mut said = Excerpt::default();
        io::copy(&mut run, &mut said).cannot("read the compiler's output")?;
        let finished = run.finish()?;
        said.write_all(finished.stderr.head()).cannot("read the compiler's output")?;
        let said =
            escape_lines(said.head().trim_ascii()).replace(&format!("{}/", scratch.display()), "");

        let usage = finished.usage;
        let budget = &process.budget;
        let file_size_limit = || format!("file size limit of {}", Size(budget.output_bytes));
        let limit = match usage.stop {
            Some(Stop::Cancelled) => return Err(Error::interrupted().into()),
            Some(Stop::Starved) => {
                return Err(
                    Error::new("the machine had too little memory or CPU to compile").into()
                );
            }
            Some(Stop::Cpu | Stop::Asleep) => {
                format!("time limit of {} s", budget.cpu.as_secs_f64())
            }
            Some(Stop::Memory | Stop::Threads) => {
                format!("memory limit of {}", Size(budget.memory_bytes))
            }
            Some(Stop::Output) => file_size_limit(),
            None if usage.exit == Exit::Code(0) => return Ok(said),
            None if let Some(limit) = Ulimit::suspected(budget, &usage)
                && (limit.is_tight || Ulimit::shows_in(said.as_bytes())) =>
            {
                return Err(limit.error(usage.exit).into());
            }
            None if let Some(error) = machines_fault(&said, usage.exit, scratch, budget) => {
                return Err(error.into());
            }
            None if usage.exit == Exit::Signal(libc::SIGXFSZ)
                || said.contains("File size limit exceeded") =>
            {
                file_size_limit()
            }
            None if said.is_empty() => {
                return Err(Failure::Source(format!("{title} failed: {}", usage.exit)));
            }
            None => return Err(Failure::Source(abridged(&said))),
        };
        Err(Failure::Source(format!("{title} exceeded its {limit}")))
    }
}

/// Why a compiler that gave up by itself may have done so through no fault of the source.
fn machines_fault(said: &str, exit: Exit, scratch: &Path, budget: &Budget) -> Option<Error> {
    // A source can make its compiler say anything, and a linker can die of a full disk without a
    // word, so it is the free space that decides.
    let said_so = said.to_lowercase().contains("no space left on device");
    let needed = if said_so { budget.output_bytes } else { 16 * MIB };
    // A file system without a size, such as ramfs, has no blocks at all.
    let is_full = |disk: rustix::fs::StatVfs| {
        disk.f_blocks > 0 && disk.f_bavail.saturating_mul(disk.f_frsize) < needed
    };
    if rustix::fs::statvfs(scratch).is_ok_and(is_full) {
        let error = Error::new("the disk is full").in_file(scratch);
        return Some(error.remedy("free some space, or set GAVEL_CACHE_DIR"));
    }
    (exit == Exit::Signal(libc::SIGKILL))
        .then(|| Error::new("something else killed the compiler; the machine may be out of memory"))
}

/// The first lines of a compiler's message.
fn abridged(message: &str) -> String {
    let mut lines: Vec<_> = message.lines().take(MESSAGE_LINES).collect();
    if message.lines().count() > MESSAGE_LINES {
        // Warnings can come first and crowd out the reason.
        let is_error = |line: &&str| line.contains("error");
        let shows_error = lines.iter().any(is_error);
        lines.push("…");
        if !shows_error {
            lines.extend(message.lines().find(is_error));
        }
    }
    let lines: Vec<_> = lines.into_iter().map(|line| shorten(line, MESSAGE_COLUMNS)).collect();
    lines.join("\n")
}
