//! A submission that can be graded.

use std::sync::Arc;

use super::rule::Rule;
use crate::cache::Digest;
use crate::contest::time::Elapsed;
use crate::grade::Submission;

/// One contestant's submission to one problem, as it is entered in the contest.
#[derive(Clone)]
pub(crate) struct Entry {
    /// An index into the contestants.
    pub contestant: usize,
    /// An index into the problems.
    pub problem: usize,
    pub time: Option<Elapsed>,
    /// The system that it was sent to marks it as late.
    pub late: bool,
    /// This is its `id` in `submissions.csv` or in a contest package.
    pub id: Option<String>,
    /// A name of the table of languages. Empty for outputs alone.
    pub language: String,
    /// The entry point is kept as the list or the package gives it.
    pub entry_point: Option<String>,
    /// The name that its sender gave a lone file, if that is stored under another.
    pub sent_as: Option<String>,
    /// This path leads from the folder to its main file, or to the folder or archive that a list names.
    pub file: String,
    pub submission: Arc<Submission>,
    /// This is the digest of the source, or of the files of a program or a set.
    pub content_digest: Digest,
    /// The rules that made it a submission, in the order in which they applied.
    pub rules: Vec<&'static Rule>,
}

impl Entry {
    /// Takes the outputs that it lacks and `before` has.
    pub(super) fn carry_over(&mut self, before: &Submission) {
        let outputs = &mut Arc::make_mut(&mut self.submission).outputs;
        for (test, output) in &before.outputs {
            outputs.entry(test.clone()).or_insert_with(|| output.clone());
        }
    }
}
