//! Checktestdata, the language of `.ctd` validators. It follows DOMjudge's implementation.
//!
//! Parsing takes time in proportion to the script. Running one need not end, so it is done in a
//! confined process.

mod input;
mod interpreter;
mod lexer;
mod parser;
mod pattern;
mod syntax;
#[cfg(test)]
mod tests;
mod value;
mod variable;

use std::io::{Read, stdin};
use std::path::Path;

pub(crate) use parser::parse;

use crate::base::error::{Context, Result};
use crate::problem::Bounds;

/// The role in which this executable runs a script.
pub(crate) const ROLE_NAME: &str = "checktestdata";
/// The environment variable that then has the script's path.
pub(crate) const SCRIPT_VARIABLE: &str = "GAVEL_SCRIPT";

/// With this argument and a path, it writes there, as JSON, the bounds that a valid input was held to.
pub(crate) const BOUNDS_FLAG: &str = "--gavel-bounds";

/// The exit codes of the process that runs a script, as in the Kattis protocol. Any other means
/// that the script is at fault.
pub(crate) const VALID: i32 = 42;
pub(crate) const INVALID: i32 = 43;

/// How deep blocks, parentheses and indices may nest, in a script and in a pattern.
const DEEPEST: usize = 100;

/// Whether a validator whose main file has this name is a script.
pub(crate) fn is_script(name: &str) -> bool {
    Path::new(name).extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ctd"))
}

/// Holds standard input to the script in [`SCRIPT_VARIABLE`], and gives the code to exit with.
pub(crate) fn validate_stdin() -> Result<i32> {
    let path = std::env::var_os(SCRIPT_VARIABLE).unwrap_or_default();
    let script = parse(&std::fs::read(&path).cannot_on("read", &path)?)?;
    let mut input = Vec::new();
    stdin().read_to_end(&mut input).cannot("read the input")?;
    let report = std::env::args_os().skip_while(|arg| arg != BOUNDS_FLAG).nth(1);
    let mut bounds = Bounds::default();
    let wanted = report.is_some().then_some(&mut bounds);
    if let Some(objection) = interpreter::objection(&script, &input, wanted)? {
        eprintln!("{objection}");
        return Ok(INVALID);
    }
    if let Some(report) = report {
        let json = serde_json::to_vec(&bounds).cannot("write JSON")?;
        std::fs::write(&report, json).cannot_on("write", &report)?;
    }
    Ok(VALID)
}
