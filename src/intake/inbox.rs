//! Where the submissions are, and which files there say something about them.

use std::path::PathBuf;

use encoding_rs::Encoding;

use super::names::fold;
use super::time::Times;

pub(super) const LISTING: &str = "submissions.csv";
pub(super) const DECISIONS: &str = "decisions.csv";
pub(super) const ROSTER: &str = "contestants.csv";

/// Where the submissions are, and how to read them.
#[derive(Clone)]
pub(crate) struct Inbox {
    /// A folder or a zip.
    pub path: PathBuf,
    /// Gavel's own files, which may lie in the folder, by absolute path.
    pub own_files: Vec<PathBuf>,
    pub times: Option<Times>,
    /// Of CSV files that are not Unicode.
    pub encoding: Option<&'static Encoding>,
}

pub(super) fn is_sheet(name: &str) -> bool {
    [LISTING, ROSTER, DECISIONS].contains(&&*fold(name))
}
