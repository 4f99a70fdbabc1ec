//! What it takes to grade one submission of a contest.

use std::sync::Arc;

use crate::base::error::Result;
use crate::cache::Digest;
use crate::contest::store::Digests;
use crate::grade::{Harness, Job, Prepared};
use crate::intake::Entry;
use crate::problem::{Problem, SubmissionResult};

/// The job that grades an entry, and the digests that its result is filed under.
pub(crate) struct Work {
    pub digests: Digests,
    /// Where the problem's tests cannot be made, the result that stands in for it.
    pub job: Result<Job, Arc<SubmissionResult>>,
}

impl Work {
    /// `prepared` is what became of the entry's `problem`.
    pub(crate) fn of(
        entry: &Entry,
        problem: &Problem,
        prepared: &Result<Arc<Prepared>>,
        harness: &Harness,
    ) -> Result<Self> {
        let (job, fingerprint) = match prepared {
            Ok(prepared) => {
                let job = Job::new(prepared, entry.submission.clone());
                let fingerprint = job.digest(harness)?;
                (Ok(job), fingerprint)
            }
            Err(error) => {
                let result = SubmissionResult::judge_error(&problem.clone().into(), error);
                let fingerprint = Digest::of_value(&(&result.problem, &result.message));
                (Err(Arc::new(result)), fingerprint)
            }
        };
        Ok(Self { digests: Digests { content: entry.content_digest, fingerprint }, job })
    }
}
