//! Whose fault it is that a build fails.

use crate::base::error::Error;

/// Why there is no program.
#[derive(Debug)]
pub(crate) enum Failure {
    /// The source is at fault. This is the compiler's message, safe to print.
    Source(String),
    Judge(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Judge(error)
    }
}

impl Failure {
    /// The same failure, for a source that belongs to the problem.
    pub(crate) fn of_jury(self, what: &str) -> Error {
        match self {
            Self::Source(message) => Error::new(format!("{what} does not compile:\n{message}")),
            Self::Judge(error) => error,
        }
    }
}
