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
    /// The id of the contestant whose file it is, where that is known. They are among the contestants.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contestant: Option<String>,
    /// The name of the problem that it was meant for, where that is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub problem: Option<String>,
}

impl Remark {
    pub(crate) fn new(
        concern: Concern,
        file: impl Into<String>,
        reason: impl Into<String>,
    ) -> Self {
        Self { concern, file: file.into(), reason: reason.into(), contestant: None, problem: None }
    }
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
pub(crate) struct Remarks(pub Vec<Remark>);

impl Remarks {
    pub(crate) fn add(
        &mut self,
        concern: Concern,
        file: impl Into<String>,
        reason: impl Into<String>,
    ) {
        self.0.push(Remark::new(concern, file, reason));
    }

    /// One remark for `files` that are many and alike.
    pub(crate) fn ignore_all<'a>(
        &mut self,
        mut files: impl Iterator<Item = &'a str>,
        reason: &str,
    ) {
        let Some(first) = files.next() else { return };
        match files.count() {
            0 => self.add(Concern::Ignored, first, reason),
            more => self.add(Concern::Ignored, first, format!("{reason}; likewise {more} more")),
        }
    }
}
