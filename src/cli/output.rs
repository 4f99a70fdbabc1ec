//! The two streams: results on standard output, everything else on standard error.

use std::fmt::Display;
use std::io::{self, Write};

use crate::base::error::{Context, Result};
use crate::base::text::escape_lines;
use crate::report::style::{BAD, CAUTION, paint};

/// Prints results, without their colours where those are unwanted.
pub(super) fn print(text: &str) -> Result<()> {
    write_results(anstream::stdout().lock(), text.as_bytes())
}

/// Prints data that holds no colours.
pub(super) fn print_verbatim(bytes: &[u8]) -> Result<()> {
    write_results(io::stdout().lock(), bytes)
}

pub(super) fn print_json(value: &impl serde::Serialize) -> Result<()> {
    let mut json = serde_json::to_vec(value).cannot("write JSON")?;
    json.push(b'\n');
    print_verbatim(&json)
}

/// A reader that has left, such as `head`, is no error.
fn write_results(mut stream: impl Write, bytes: &[u8]) -> Result<()> {
    match stream.write_all(bytes).and_then(|()| stream.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.cannot("write to standard output"),
    }
}

pub(super) fn error(error: &impl Display) {
    tell(&paint(BAD.bold(), "error:"), error);
}

pub(super) fn warn(warning: &impl Display) {
    tell(&paint(CAUTION.bold(), "warning:"), warning);
}

pub(super) fn note(note: &impl Display) {
    tell("note:", note);
}

fn tell(label: &str, message: &impl Display) {
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(anstream::stderr(), "{label} {}", escape_lines(message.to_string()));
}
