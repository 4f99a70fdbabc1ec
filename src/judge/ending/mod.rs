//! What the way that a run ended means. The order of verdicts is decided here, and nowhere else.

mod stderr;

use std::time::Duration;

pub(super) use stderr::with_stderr;

use crate::base::error::{Error, Result};
use crate::problem::{Size, Verdict};
use crate::sandbox::{self, Budget, Exit, Finished, MAX_THREADS, Stop, Ulimit, Usage};
use crate::toolchain::{Program, static_bytes};

/// What runtimes say when the stack is used up.
const STACK_OVERFLOWS: &[&str] = &[
    "has overflowed its stack",
    "StackOverflow",
    "Maximum call stack size exceeded",
    "maximum recursion depth exceeded",
    "stack level too deep",
    "Stack_overflow",
];

/// The limits that a run is judged by. It is allowed a little past them, to see how far it gets.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub time: Duration,
    pub memory_bytes: u64,
    pub output_bytes: u64,
}

impl Bounds {
    /// A budget that lets the run go on to `overrun` times the time limit.
    pub(super) fn budget(&self, overrun: f64) -> Budget {
        Budget {
            cpu: self.time.mul_f64(overrun),
            wall: self.time.mul_f64(overrun.max(2.0)) + Duration::from_secs(1),
            memory_bytes: self.memory_bytes,
            output_bytes: self.output_bytes,
            watched: None,
        }
    }
}

/// Why a run failed, whatever it printed: `None` if it ended well or was cancelled in time.
pub(super) fn fault(
    finished: &Finished,
    program: &Program,
    bounds: &Bounds,
) -> Result<Option<(Verdict, String)>> {
    let fault = apparent_fault(finished, program, bounds)?;
    let usage = &finished.usage;
    let is_stuck = usage.stop == Some(Stop::Asleep);
    let gave_up = usage.stop.is_none() && usage.exit != Exit::Code(0);
    if (is_stuck || gave_up) && !is_over(usage, bounds) {
        // A runtime that is denied what it reserves may crash or hang without a word.
        let is_wordless = !program.stands_alone && !matches!(usage.exit, Exit::Code(_));
        rule_out_ulimits(finished, program, bounds, |limit| limit.is_tight || is_wordless)?;
    }
    Ok(fault)
}

/// The same for a program of the jury's, which gives its ruling as an exit code.
pub(super) fn jury_fault(
    finished: &Finished,
    program: &Program,
    bounds: &Bounds,
) -> Result<Option<(Verdict, String)>> {
    match finished.usage.exit {
        Exit::Signal(_) => return fault(finished, program, bounds),
        Exit::Code(0) => {}
        Exit::Code(_) => rule_out_ulimits(finished, program, bounds, |_| false)?,
    }
    apparent_fault(finished, program, bounds)
}

/// What may explain the wrong output of a run that ended well.
pub(super) fn explain_wrong_output(
    finished: &Finished,
    program: &Program,
    bounds: &Bounds,
) -> Result<Option<String>> {
    rule_out_ulimits(finished, program, bounds, |_| false)?;
    let cause = "it exited with 0, but after an exception:";
    Ok(threw(finished, program).then(|| with_stderr(cause.into(), &finished.stderr)))
}

/// Whether standard error shows an exception that nothing caught.
pub(super) fn threw(finished: &Finished, program: &Program) -> bool {
    let streams = [finished.stderr.head(), finished.stderr.tail()];
    let mut lines = streams.into_iter().flat_map(|text| text.split(|&byte| byte == b'\n'));
    lines.any(|line| program.crashed.iter().any(|sign| line.starts_with(sign.as_bytes())))
}

fn is_over(usage: &Usage, bounds: &Bounds) -> bool {
    usage.cpu > bounds.time || usage.memory_bytes > bounds.memory_bytes
}

/// The fault, if the host has put nothing in the program's way.
fn apparent_fault(
    finished: &Finished,
    program: &Program,
    bounds: &Bounds,
) -> Result<Option<(Verdict, String)>> {
    let Finished { usage, stderr, .. } = finished;
    let time = seconds(bounds.time);
    let memory = Size(bounds.memory_bytes);
    let stopped = if usage.stop.is_some() { "stopped at" } else { "used" };
    Ok(Some(match usage.stop {
        _ if usage.cpu > bounds.time => (
            Verdict::TimeLimit,
            format!("{stopped} {} of CPU time; the limit is {time}", seconds(usage.cpu)),
        ),
        _ if usage.memory_bytes > bounds.memory_bytes => (
            Verdict::MemoryLimit,
            format!("{stopped} {} of memory; the limit is {memory}", Size(usage.memory_bytes)),
        ),
        Some(Stop::Cpu | Stop::Memory | Stop::Starved) => {
            return Err(Error::new("the machine had too little memory or CPU to finish the run")
                .remedy("try again with a lower -j"));
        }
        Some(Stop::Asleep) => {
            let asleep = seconds(usage.asleep);
            let cpu = seconds(usage.cpu);
            let cause = format!(
                "wall time limit: asleep or waiting for {asleep}, with {cpu} of CPU time used"
            );
            // The others may be waiting for a thread that has died.
            let cause = if threw(finished, program) { with_stderr(cause, stderr) } else { cause };
            (Verdict::TimeLimit, cause)
        }
        Some(Stop::Threads) => {
            (Verdict::RuntimeError, format!("started more than {MAX_THREADS} threads"))
        }
        Some(Stop::Output) => (
            Verdict::OutputLimit,
            format!("wrote more than the limit of {}", Size(bounds.output_bytes)),
        ),
        Some(Stop::Cancelled) if usage.exit == Exit::Signal(libc::SIGKILL) => return Ok(None),
        _ if usage.exit == Exit::Code(0) => return Ok(None),
        _ => match refused_memory(finished, program, bounds) {
            Some(sign) => {
                (Verdict::MemoryLimit, format!("out of memory ({sign}); the limit is {memory}"))
            }
            None => (Verdict::RuntimeError, with_stderr(usage.exit.to_string(), stderr)),
        },
    }))
}

/// The sign that a program crashed because it was denied memory that it never got to touch.
fn refused_memory(finished: &Finished, program: &Program, bounds: &Bounds) -> Option<String> {
    if let Some(sign) = program.out_of_memory.iter().find(|sign| says(finished, sign)) {
        return Some(sign.trim().to_owned());
    }
    if !matches!(finished.usage.exit, Exit::Signal(libc::SIGSEGV | libc::SIGABRT)) {
        return None;
    }
    // The kernel will not load globals larger than all its memory, and says so with SIGSEGV.
    let globals = static_bytes(program.executable());
    let is_too_large = globals > bounds.memory_bytes.max(sandbox::machine_bytes());
    is_too_large.then(|| format!("global variables of {}", Size(globals)))
}

/// Fails if a limit of the host may be why the run went wrong: if the program says that it was denied
/// something, or the limit `needs_no_sign`.
fn rule_out_ulimits(
    finished: &Finished,
    program: &Program,
    bounds: &Bounds,
    needs_no_sign: impl Fn(Ulimit) -> bool,
) -> Result<()> {
    let Finished { usage, stderr, .. } = finished;
    if let Some(limit) = Ulimit::suspected(&bounds.budget(1.0), usage)
        && (needs_no_sign(limit) || was_denied(finished, program))
    {
        let how = match usage.stop {
            Some(Stop::Asleep) => "it hung".into(),
            _ => usage.exit.to_string(),
        };
        return Err(limit.error(with_stderr(how, stderr)));
    }
    let stack = sandbox::stack_ceiling();
    let may_have_overflowed = || {
        usage.exit == Exit::Signal(libc::SIGSEGV)
            || STACK_OVERFLOWS.iter().any(|sign| says(finished, sign))
    };
    if stack < bounds.memory_bytes
        && !program.makes_own_stack
        && usage.memory_bytes >= stack / 2
        && may_have_overflowed()
    {
        let cause = format!(
            "the program may have crashed only because the hard stack limit (`ulimit -s`) is {}",
            Size(stack)
        );
        return Err(Error::new(cause).remedy("run gavel where `ulimit -Hs` is unlimited"));
    }
    Ok(())
}

fn was_denied(finished: &Finished, program: &Program) -> bool {
    let words = [&finished.output_start, finished.stderr.head(), finished.stderr.tail()].concat();
    Ulimit::shows_in(&words) || program.out_of_memory.iter().any(|sign| says(finished, sign))
}

fn says(finished: &Finished, sign: &str) -> bool {
    let streams = [finished.stderr.head(), finished.stderr.tail()];
    streams.iter().any(|text| memchr::memmem::find(text, sign.as_bytes()).is_some())
}

fn seconds(time: Duration) -> String {
    format!(
        "{} s",
        format!("{:.3}", time.as_secs_f64()).trim_end_matches('0').trim_end_matches('.')
    )
}
