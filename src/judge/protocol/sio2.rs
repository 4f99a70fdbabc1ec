//! SIO2's checkers and interactors, which print `OK`, a comment and a percentage.

use super::{Ruling, Scale, ToolOutput, fraction, message, quotient};
use crate::problem::{Source, SourceFile};

/// What SIO2's interactors exit with when the solution has gone: 128 and SIGPIPE's number.
const SOLUTION_GONE: i32 = 141;

pub(super) fn read(output: &ToolOutput) -> Result<Ruling, String> {
    let text = String::from_utf8_lossy(output.stdout);
    let mut lines = text.lines().map(str::trim);
    let [status, comment, percent] = [(); 3].map(|()| lines.next().unwrap_or_default());
    let outcome = match (output.code, status) {
        (SOLUTION_GONE, "") => return Ok(Ruling::new(0.0, "the solution ended too early".into())),
        (code @ 3.., _) => {
            return Err(format!("exited with code {code}, and SIO2's protocol allows 0 to 2"));
        }
        (_, "OK") if percent.is_empty() => 1.0,
        (_, "OK") => {
            let ratio = percent.split_once('/').and_then(|(above, below)| quotient(above, below));
            fraction(&ratio.map_or(percent.to_owned(), |it| it.to_string()), Scale::up_to(100.0))?
        }
        _ => 0.0,
    };
    Ok(Ruling::new(outcome, message(comment.as_bytes())))
}

/// An interactor expects descriptors where gavel names FIFOs. This adds the code that opens them.
pub(in crate::judge) fn with_opener(interactor: &Source) -> Source {
    let main = &interactor.files[0].name;
    let extension = main.rsplit('.').next().unwrap_or(main);
    let mut source = interactor.clone();
    let name = format!("gavel_open_fifos.{extension}");
    source.files.push(SourceFile::of_text(name, include_str!("open_fifos.c")));
    source
}
