//! `gavel solve`: a built-in solver, from standard input to standard output.

use std::io::{self, Write};

use clap::builder::PossibleValuesParser;

use super::Status;
use crate::base::error::Result;
use crate::builtin::{self, Builtin};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A built-in problem
    #[arg(value_parser = builtin_problem())]
    problem: &'static dyn Builtin,

    /// Use the slow solver that follows the statement word for word
    #[arg(long)]
    naive: bool,
}

/// How messages name standard input.
pub(super) const STDIN: &str = "<stdin>";

pub(super) fn builtin_problem() -> impl clap::builder::TypedValueParser<Value = &'static dyn Builtin>
{
    use clap::builder::TypedValueParser;
    PossibleValuesParser::new(builtin::names())
        .try_map(|name| builtin::find(&name).ok_or("unknown"))
}

pub(super) fn run(args: Args) -> Result<Status> {
    let (input, output) = (&mut io::stdin().lock(), &mut UntilClosed(io::stdout().lock()));
    let solve = if args.naive { Builtin::solve_naive } else { Builtin::solve };
    solve(args.problem, input, output).map_err(|error| error.in_file(STDIN))?;
    Ok(Status::Success)
}

/// A reader that has left, such as `head`, is no error.
struct UntilClosed<W>(W);

impl<W: Write> Write for UntilClosed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_closed(self.0.write(bytes), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_closed(self.0.flush(), ())
    }
}

fn unless_closed<T>(written: io::Result<T>, instead: T) -> io::Result<T> {
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(instead),
        written => written,
    }
}
