//! Holds each input to the bounds of every subtask that counts it, and looks for duplicates.

use std::collections::{BTreeSet, HashMap};
use std::sync::Mutex;

use super::{Audit, Check, Finding, FindingKind};
use crate::base::error::Result;
use crate::base::sync::lock;
use crate::cache::{Digest, Ledger};
use crate::checktestdata;
use crate::grade::{Event, Reuse, Stage, Submission};
use crate::problem::{Problem, Test, TestData};
use crate::search::validator::Validator;
use crate::toolchain::{Worker, is_scripted};

/// A validator, and what it has said before.
struct Remembering<'a> {
    validator: Validator<'a>,
    said: Mutex<Ledger>,
}

/// An input on its way through the validators.
struct Input<'a> {
    test: &'a Test,
    digest: Digest,
}

impl Check<'_> {
    pub(super) fn inspect_inputs(&self, audit: &mut Audit) -> Result<()> {
        let Audit { problem, findings, .. } = audit;
        let mut excuses = BTreeSet::new();
        for tool in std::mem::take(&mut problem.validators) {
            let name = &tool.source.files[0].name;
            let has_language = !checktestdata::is_script(name) && !is_scripted(&tool.source);
            let program = Submission::source(name, tool.source.clone());
            match has_language.then(|| self.harness.require_runtime(problem, &program)) {
                Some(Err(error)) => {
                    excuses.insert(format!("the validator {name} is not run: {error}"));
                }
                _ => problem.validators.push(tool),
            }
        }
        findings
            .extend(excuses.into_iter().map(|excuse| Finding::new(FindingKind::NotRun, excuse)));
        let mut validators = Vec::new();
        for validator in self.validators(problem) {
            match validator {
                Ok(validator) => validators.push(validator),
                Err(error) => findings.push(Finding::new(FindingKind::JudgeError, error)),
            }
        }
        audit.validated = !validators.is_empty();
        let mut tests: Vec<_> = problem.tests.iter().map(|test| (test, Vec::new())).collect();
        for subtask in &problem.subtasks {
            for &test in &subtask.tests {
                tests[test].1.push(&*subtask.name);
            }
        }
        (self.listener)(Event::Planned { stage: Stage::Validating, tests: tests.len() });
        let inspected = self.harness.for_each(&tests, |worker, (test, subtasks)| {
            (self.listener)(Event::Tested { tests: 1 });
            let TestData::Files { input: blob, .. } = &test.data else { return Ok(None) };
            let digest = self.cache.digest_of(blob)?;
            let input = Input { test, digest };
            let objections = validators.iter().filter_map(|validator| {
                self.first_objection(worker, problem, validator, &input, subtasks)
            });
            Ok(Some((digest, objections.collect::<Vec<_>>())))
        });
        let mut firsts = HashMap::new();
        for (test, inspected) in problem.tests.iter().zip(inspected) {
            let Some((digest, objections)) = inspected? else { continue };
            findings.extend(objections);
            let first = *firsts
                .entry((digest, &test.checker_args, &test.args, brought(test)))
                .or_insert(&test.name);
            if *first != test.name {
                let message = format!("{} has the same input as {first}", test.name);
                findings
                    .push(Finding::new(FindingKind::DuplicateTests, message).on_test(&test.name));
            }
        }
        Ok(())
    }

    fn validators<'a>(&self, problem: &'a Problem) -> Vec<Result<Remembering<'a>>> {
        let remembering = |validator: Validator<'a>| {
            let identity = validator.identity(self.harness)?;
            let key = Digest::of_value(&("validator", identity, problem.verbatim));
            Ok(Remembering { validator, said: Mutex::new(self.cache.ledger(key)) })
        };
        let built = Validator::all(self.harness, problem);
        built.into_iter().map(|built| built.and_then(remembering)).collect()
    }

    /// What is wrong with `input` in the first of `subtasks` that it does not fit.
    fn first_objection(
        &self,
        worker: &mut Worker,
        problem: &Problem,
        validator: &Remembering,
        input: &Input,
        subtasks: &[&str],
    ) -> Option<Finding> {
        let name = &input.test.name;
        let is_told = validator.validator.is_told_the_subtask();
        subtasks.iter().take(if is_told { usize::MAX } else { 1 }).find_map(|subtask| {
            let finding = match self.objection(worker, problem, validator, input, subtask) {
                Ok(said) => {
                    let place = if is_told { format!(" in subtask {subtask}") } else { "".into() };
                    Finding::new(
                        FindingKind::InvalidInput,
                        format!("{name} is not valid{place}: {}", said?),
                    )
                }
                Err(error) => Finding::new(FindingKind::JudgeError, format!("{name}: {error}")),
            };
            Some(finding.on_test(name).in_subtask(subtask))
        })
    }

    fn objection(
        &self,
        worker: &mut Worker,
        problem: &Problem,
        validator: &Remembering,
        input: &Input,
        subtask: &str,
    ) -> Result<Option<String>> {
        let key = {
            let Test { validator_args, args, .. } = input.test;
            Digest::of_value(&(input.digest, subtask, validator_args, args, brought(input.test)))
        };
        let remembered = lock(&validator.said).get(key);
        if let Some(said) = remembered.filter(|_| self.harness.policy().reuse == Reuse::On) {
            return Ok(said);
        }
        let wanted = || !self.harness.is_interrupted();
        let said = validator.validator.objection(worker, problem, input.test, subtask, &wanted)?;
        lock(&validator.said).put(key, &said);
        Ok(said)
    }
}

/// The names and digests of the files that `test` brings, which are part of its input.
fn brought(test: &Test) -> Vec<(&str, Option<Digest>)> {
    test.files.iter().map(|file| (&*file.name, file.blob.digest().ok())).collect()
}
