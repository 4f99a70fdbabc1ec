//! The result cache: results by the digest of everything that could change them.

use std::sync::Mutex;

use super::harness::Harness;
use super::prepared::Prepared;
use super::settings::Reuse;
use crate::base::sync::lock;
use crate::cache::{Digest, Ledger};
use crate::judge::{Built, Judge};
use crate::problem::{TestResult, Verdict};

/// The saved results of one program, or of outputs, under one problem's rules.
pub(super) struct Saved {
    ledger: Mutex<Ledger>,
}

/// The name of one result among them.
#[derive(Clone, Copy)]
pub(super) struct Key(Digest);

impl Saved {
    /// There are none for a command line, which could depend on anything.
    pub(super) fn open(
        harness: &Harness,
        problem: &Prepared,
        judge: &Judge,
        built: &Built,
    ) -> Option<Self> {
        if harness.settings.reuse == Reuse::Off {
            return None;
        }
        // A build is known by the headers that it read too, which its sources alone do not tell.
        let program = match &built.program {
            Some(program) => Some((program.identity?, program.time_factor)),
            None => None,
        };
        let conditions =
            (harness.settings.overrun, crate::sandbox::stack_ceiling(), judge.records_dialogues);
        let rules = problem.rules_digest(harness).ok()?;
        let key = Digest::of_value(&(rules, judge.builds(), program, conditions));
        Some(Self { ledger: Mutex::new(harness.cache.ledger(key)) })
    }

    /// A test that cannot be read has none. Running it will say why.
    pub(super) fn key(
        harness: &Harness,
        problem: &Prepared,
        built: &Built,
        test: usize,
    ) -> Option<Key> {
        let output = built.outputs.get(&problem.tests[test].name);
        let output = output.map(|output| harness.output_digest(output)).transpose().ok()?;
        // Without a file, the message says what to call one.
        let name =
            problem.takes_output_for(&problem.tests[test]).then(|| &problem.tests[test].name);
        Some(Key(Digest::of_value(&(problem.test_digest(harness, test).ok()?, output, name))))
    }

    pub(super) fn get(&self, Key(key): Key, name: &str) -> Option<TestResult> {
        Some(TestResult { name: name.to_owned(), ..lock(&self.ledger).get(key)? })
    }

    /// A judge error is not kept: its cause may be gone by the next try.
    pub(super) fn put(&self, Key(key): Key, result: &TestResult) {
        if result.verdict != Verdict::JudgeError {
            lock(&self.ledger).put(key, result);
        }
    }
}
