//! What this executable becomes when gavel starts it again: a launcher, a built-in solver, a probe
//! or the interpreter of a Checktestdata script.

use std::io::{Write, stderr, stdin, stdout};

use crate::base::error::Context;
use crate::builtin;
use crate::checktestdata;
use crate::doctor::probe::{self, PROBE};
use crate::sandbox::{self, LAUNCHER, ROLE};
use crate::toolchain;

sandbox::before_main!(take_role);

extern "C" fn take_role() {
    let Ok(role) = std::env::var(ROLE) else { return };
    let done = if role == LAUNCHER {
        sandbox::serve()
    } else if let Some(solver) = role.strip_prefix(toolchain::SOLVER).and_then(builtin::find) {
        solver.solve(&mut stdin().lock(), &mut stdout().lock())
    } else if role == checktestdata::ROLE_NAME {
        checktestdata::validate_stdin().map(|code| std::process::exit(code))
    } else if let Some(position) = role.strip_prefix(PROBE) {
        probe::run(position).cannot("probe")
    } else {
        return;
    };
    let done = done.and_then(|()| stdout().flush().cannot("write to standard output"));
    if let Err(error) = &done {
        let _ = writeln!(stderr(), "{error}");
    }
    std::process::exit(if done.is_ok() { 0 } else { 2 });
}
