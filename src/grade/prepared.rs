//! A problem that is ready to be graded.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use super::harness::Harness;
use super::order::Lengths;
use crate::base::error::Result;
use crate::cache::Digest;
use crate::judge::Judge;
use crate::problem::{Problem, Subtask, Test};
use crate::toolchain::Worker;

/// Its tests are files, and its limits are known. Its tools are built and its files are hashed once
/// for all submissions, by the first to need that: a coordinator builds nothing, and `gavel grade`
/// hashes nothing.
pub(crate) struct Prepared {
    problem: Arc<Problem>,
    rules: Arc<Rules>,
    test_digests: Vec<OnceLock<Result<Digest>>>,
    digest: OnceLock<Result<Digest>>,
    pub(super) lengths: Lengths,
}

/// What does not depend on the tests.
struct Rules {
    problem: Arc<Problem>,
    judge: OnceLock<Result<Arc<Judge>>>,
    digest: OnceLock<Result<Digest>>,
}

impl Deref for Prepared {
    type Target = Arc<Problem>;

    fn deref(&self) -> &Arc<Problem> {
        &self.problem
    }
}

impl Prepared {
    /// For a problem that has neither recipes nor a time rule. Others take [`Harness::prepare`].
    pub(crate) fn new(problem: Problem) -> Arc<Self> {
        let rules = Rules {
            problem: problem.rules().into(),
            judge: OnceLock::new(),
            digest: OnceLock::new(),
        };
        Self::under(Arc::new(rules), problem)
    }

    /// Other tests, judged by the same tools.
    pub(crate) fn with_tests(&self, tests: Vec<Test>, subtasks: Vec<Subtask>) -> Arc<Self> {
        let problem = Problem { tests, subtasks, ..Problem::clone(&self.rules.problem) };
        Self::under(self.rules.clone(), problem)
    }

    fn under(rules: Arc<Rules>, problem: Problem) -> Arc<Self> {
        Arc::new(Self {
            rules,
            test_digests: vec![OnceLock::new(); problem.tests.len()],
            digest: OnceLock::new(),
            lengths: Lengths::unknown(problem.tests.len()),
            problem: Arc::new(problem),
        })
    }

    pub(crate) fn judge(&self, harness: &Harness, worker: &mut Worker) -> Result<Arc<Judge>> {
        let build = || {
            let mut judge = Judge::new(&harness.toolbox, worker, self.rules.problem.clone())?;
            judge.records_dialogues =
                harness.settings.records_dialogues && self.task.interactor().is_some();
            Ok(Arc::new(judge))
        };
        self.rules.judge.get_or_init(build).clone()
    }

    pub(super) fn rules_digest(&self, harness: &Harness) -> Result<Digest> {
        self.rules.digest.get_or_init(|| harness.rules_digest(&self.rules.problem)).clone()
    }

    pub(super) fn test_digest(&self, harness: &Harness, test: usize) -> Result<Digest> {
        self.test_digests[test].get_or_init(|| harness.test_digest(&self.tests[test])).clone()
    }

    pub(crate) fn digest(&self, harness: &Harness) -> Result<Digest> {
        let work_out = || {
            let indices: Vec<_> = (0..self.tests.len()).collect();
            let tests = harness.map_in_parallel(&indices, |&test| self.test_digest(harness, test));
            let tests = tests.into_iter().collect::<Result<Vec<_>>>()?;
            harness.problem_digest(self, self.rules_digest(harness)?, &tests)
        };
        self.digest.get_or_init(work_out).clone()
    }
}
