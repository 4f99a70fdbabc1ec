//! Why gavel could not do a job: the cause, the place and the remedy.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

/// The result of anything that gavel itself can fail at.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A fault in the problem, the command line or the machine.
///
/// What a contestant's program does wrong is never an `Error`: it is a
/// [`Verdict`](crate::Verdict).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    cause: String,
    file: Option<PathBuf>,
    line: Option<usize>,
    remedy: Option<String>,
}

impl Error {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), file: None, line: None, remedy: None }
    }

    /// Work that was given up because it is no longer wanted.
    pub(crate) fn interrupted() -> Self {
        Self::new("interrupted")
    }

    /// `what` needs a cargo feature that this build was made without.
    #[allow(dead_code, reason = "a full build leaves nothing out")]
    pub(crate) fn left_out(what: &str, feature: &str) -> Self {
        Self::new(format!("this gavel was built without {what}")).remedy(format!(
            "install it with `--features {feature}`, or without `--no-default-features`"
        ))
    }

    /// Adds a line with something that may have led to the error.
    pub(crate) fn with_note(mut self, note: impl fmt::Display) -> Self {
        self.cause = format!("{}\n  note: {note}", self.cause);
        self
    }

    /// Names the file at fault, unless a deeper caller already has.
    pub(crate) fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        self.file.get_or_insert_with(|| file.as_ref().to_owned());
        self
    }

    /// Names the line at fault, counted from 1.
    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.line = Some(line);
        self
    }

    /// Says what the user can do about it.
    pub(crate) fn remedy(mut self, remedy: impl Into<String>) -> Self {
        self.remedy = Some(remedy.into());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{}:{line}: ", file.display())?,
            (Some(file), None) => write!(f, "{}: ", file.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.cause)?;
        match &self.remedy {
            Some(remedy) => write!(f, "\n  help: {remedy}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

/// Turns a failed system call into an [`Error`] that says what was being done.
pub(crate) trait Context<T> {
    /// "cannot `action`: reason".
    fn cannot(self, action: &str) -> Result<T>;

    /// "`file`: cannot `action`: reason".
    fn cannot_on(self, action: &str, file: impl AsRef<Path>) -> Result<T>;
}

impl<T, E: Into<io::Error>> Context<T> for Result<T, E> {
    fn cannot(self, action: &str) -> Result<T> {
        self.map_err(|error| {
            let error = error.into();
            let failure = Error::new(format!("cannot {action}: {error}"));
            match error.raw_os_error() {
                Some(libc::EFBIG) => failure.remedy("raise `ulimit -f`"),
                Some(libc::EMFILE) => failure.remedy("raise `ulimit -n`, or use a lower -j"),
                Some(libc::EAGAIN) => failure.remedy("raise `ulimit -u`, or use a lower -j"),
                _ => failure,
            }
        })
    }

    fn cannot_on(self, action: &str, file: impl AsRef<Path>) -> Result<T> {
        self.cannot(action).map_err(|error| error.in_file(file))
    }
}
