//! Gathers the submissions, once it is known whose each file is.

use std::sync::Arc;

use super::files::Found;
use super::names::Problems;
use super::output_problems::OutputProblems;
use super::remark::Remarks;
use super::roster::Roster;
use super::time::Elapsed;
use crate::cache::Digest;
use crate::grade::Submission;
use crate::problem::{Blob, Source, SourceFile};

/// A submission that can be graded.
pub(crate) struct Entry {
    /// An index into the contestants.
    pub contestant: usize,
    /// An index into the problems.
    pub problem: usize,
    pub time: Option<Elapsed>,
    /// The system that it was sent to marks it as late.
    pub late: bool,
    /// Its `id` in `submissions.csv` or in the system that it was sent to.
    pub id: Option<String>,
    /// A name of the table of languages. Empty for outputs alone.
    pub language: String,
    /// As the list or the package gives it.
    pub entry_point: Option<String>,
    /// Its path from the folder.
    pub file: String,
    pub submission: Arc<Submission>,
    /// Of the source, or of the files of a set.
    pub content_digest: Digest,
}

/// What reading the folder's names and reading its list both work with.
pub(super) struct Sorter<'a> {
    pub problems: Problems<'a>,
    pub output_problems: OutputProblems<'a>,
    pub roster: Roster,
    pub entries: Vec<Entry>,
    pub remarks: Remarks,
}

impl Sorter<'_> {
    /// Takes `file` as a submission, unless it cannot be one.
    pub(super) fn accept(
        &mut self,
        file: &Found,
        contestant: &str,
        problem: usize,
        time: Option<Elapsed>,
    ) -> Result<(), String> {
        if self.output_problems.takes_only_outputs(problem) {
            let name = self.problems.name(problem);
            return Err(format!(
                "{name} takes output files, in CONTESTANT/{name}/ or CONTESTANT/{name}.zip"
            ));
        }
        let content_digest = Digest::of(file.bytes()?);
        let submission = Arc::new(Submission::source(&file.path, source_of(file)?));
        let contestant = self.roster.enter(contestant, &file.path, &mut self.remarks)?;
        let file = file.path.clone();
        self.entries.push(Entry {
            contestant,
            problem,
            time,
            late: false,
            id: None,
            language: String::new(),
            entry_point: None,
            file,
            submission,
            content_digest,
        });
        Ok(())
    }
}

/// The file's own name is left out: its result is also that of whoever sent the same.
pub(super) fn source_of(file: &Found) -> Result<Source, String> {
    let extension = file.path.rsplit('.').next().unwrap_or_default();
    let blob = Blob::Bytes(file.bytes()?.to_vec().into());
    Ok(Source::single(SourceFile { name: format!("solution.{extension}"), blob }))
}
