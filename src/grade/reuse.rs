//! The result cache: results by the content of everything that could change them.

use std::sync::{Arc, Mutex, OnceLock};

use super::{Harness, Reuse};
use crate::cache::{Cache, Digest, Ledger};
use crate::judge::Judge;
use crate::problem::{Problem, Test, TestData, TestResult, Verdict};
use crate::toolchain::{Program, lock};

/// The digests of a problem's tests, each worked out once for all submissions.
pub(super) struct TestKeys<'a> {
    tests: &'a [Test],
    keys: Keys,
}

type Keys = Arc<[OnceLock<Option<Digest>>]>;

/// A prepared problem whose submissions come one by one. Its tests are still hashed only once.
pub(crate) struct Resident {
    pub problem: Problem,
    keys: Keys,
}

impl Resident {
    pub(crate) fn new(problem: Problem) -> Self {
        Self { keys: TestKeys::of(&problem).keys, problem }
    }

    pub(super) fn keys(&self) -> TestKeys<'_> {
        TestKeys { tests: &self.problem.tests, keys: self.keys.clone() }
    }
}

impl<'a> TestKeys<'a> {
    pub(super) fn of(problem: &'a Problem) -> Self {
        Self { tests: &problem.tests, keys: vec![OnceLock::new(); problem.tests.len()].into() }
    }

    /// A test that cannot be read has none. Running it will say why.
    fn get(&self, test: usize, cache: &Cache) -> Option<Digest> {
        *self.keys[test].get_or_init(|| {
            let Test {
                data: TestData::Files { input, answer },
                worth,
                comparison,
                checker_args,
                ..
            } = &self.tests[test]
            else {
                return None;
            };
            let answer = answer.as_ref().map(|answer| cache.digest_of(answer)).transpose().ok()?;
            Some(Digest::of_value(&(
                cache.digest_of(input).ok()?,
                answer,
                worth,
                comparison,
                checker_args,
            )))
        })
    }
}

/// The saved results of one program on one problem.
pub(super) struct Saved<'a> {
    keys: &'a TestKeys<'a>,
    cache: &'a Cache,
    ledger: Mutex<Ledger>,
    reuse: Reuse,
}

impl<'a> Saved<'a> {
    /// There are none for a command line, which could depend on anything.
    pub(super) fn open(
        harness: &'a Harness,
        problem: &Problem,
        judge: &Judge,
        program: &Program,
        keys: &'a TestKeys<'a>,
    ) -> Option<Self> {
        let (settings, identity) =
            (&harness.settings, program.identity.filter(|_| harness.settings.reuse != Reuse::Off)?);
        let conditions =
            (harness.toolbox.reach(), settings.overrun, crate::sandbox::stack_ceiling());
        let mut task = problem.task.clone();
        if let Some(interactor) = task.interactor_mut() {
            interactor.source.files.clear();
        }
        let Problem { limits, checking, verbatim, unbounded, .. } = problem;
        let rules =
            (crate::judge::RULES_VERSION, limits, checking.comparison(), task, verbatim, unbounded);
        let key =
            Digest::of_value(&(identity, program.time_factor, judge.builds(), rules, conditions));
        let cache = &harness.cache;
        Some(Self { keys, cache, ledger: Mutex::new(cache.ledger(key)), reuse: settings.reuse })
    }

    pub(super) fn get(&self, test: usize) -> Option<TestResult> {
        let key = (self.reuse == Reuse::On).then(|| self.keys.get(test, self.cache))??;
        Some(TestResult {
            name: self.keys.tests[test].name.clone(),
            ..lock(&self.ledger).get(key)?
        })
    }

    /// A judge error is not kept: its cause may be gone by the next try.
    pub(super) fn put(&self, test: usize, result: &TestResult) {
        if let Some(key) =
            self.keys.get(test, self.cache).filter(|_| result.verdict != Verdict::JudgeError)
        {
            lock(&self.ledger).put(key, result);
        }
    }
}
