//! What is said of a file that is not graded, or was read in a way that could surprise.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Concern {
    /// It is no submission, so nobody loses by it.
    Ignored,
    /// It may be somebody's submission, and is not graded.
    Refused,
    /// It was read, in a way that the organiser should know of.
    #[serde(rename = "doubt")]
    Noteworthy,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub(crate) struct Remark {
    #[serde(rename = "kind")]
    pub concern: Concern,
    /// A path from the folder, with a line number if it is a row of a CSV file.
    pub file: String,
    pub reason: String,
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = match self.concern {
            Concern::Ignored => "ignored: ",
            Concern::Refused => "not graded: ",
            Concern::Noteworthy => "",
        };
        write!(f, "{}: {label}{}", self.file, self.reason)
    }
}

#[derive(Default)]
pub(super) struct Remarks(pub Vec<Remark>);

impl Remarks {
    pub(super) fn add(
        &mut self,
        concern: Concern,
        file: impl Into<String>,
        reason: impl Into<String>,
    ) {
        self.0.push(Remark { concern, file: file.into(), reason: reason.into() });
    }
}
