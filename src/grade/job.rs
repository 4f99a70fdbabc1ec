//! One submission to one problem.

use std::sync::{Arc, OnceLock};

use super::harness::Harness;
use super::prepared::Prepared;
use super::submission::Submission;
use crate::base::error::Result;
use crate::cache::Digest;

#[derive(Clone)]
pub(crate) struct Job {
    pub problem: Arc<Prepared>,
    pub submission: Arc<Submission>,
    /// A test to run before the others. The result is the same with any or none.
    pub first_test: Option<usize>,
    digest: OnceLock<Result<Digest>>,
}

impl Job {
    pub(crate) fn new(problem: &Arc<Prepared>, submission: impl Into<Arc<Submission>>) -> Self {
        Self {
            problem: problem.clone(),
            submission: submission.into(),
            first_test: None,
            digest: OnceLock::new(),
        }
    }

    /// Jobs with the same digest have the same result.
    pub(crate) fn digest(&self, harness: &Harness) -> Result<Digest> {
        let work_out = || {
            let submission = harness.submission_digest(&self.submission, &self.problem)?;
            Ok(Digest::of_value(&(self.problem.digest(harness)?, submission)))
        };
        self.digest.get_or_init(work_out).clone()
    }
}
