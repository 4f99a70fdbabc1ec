//! The one digest: of all that can change a verdict, wherever the files lie.
//!
//! A job's digest is made of its problem's and its submission's, and tells the queue, the store and
//! the workers which work is the same. The result cache uses the parts, so that a changed test costs
//! only its own runs. Each part covers the whole of a value, less the fields that are known not to
//! matter, so a new field counts unless somebody decides otherwise.

use std::collections::BTreeMap;

use super::harness::Harness;
use super::submission::{ProgramKind, Submission};
use crate::base::error::{Error, Result};
use crate::cache::Digest;
use crate::judge::RULES_VERSION;
use crate::problem::{Blob, OutputFile, Problem, Source, Test, Tool};

impl Harness {
    /// Gives the digest of how any test of `problem` is run and judged.
    pub(super) fn rules_digest(&self, problem: &Problem) -> Result<Digest> {
        let toolchain = |tool: &Tool| self.toolchain(&tool.source, problem);
        let toolchains: Vec<_> = problem.judging_tools().map(toolchain).collect();
        let mut rules = Problem { name: String::new(), group_grader: None, ..problem.rules() };
        rules.visit_files(&mut |_, blob| self.replace_with_digest(blob))?;
        Ok(Digest::of_value(&(RULES_VERSION, rules, toolchains, self.toolbox.access_digest())))
    }

    /// Gives the digest of what one run meets. How its outcome then counts is left out.
    pub(super) fn test_digest(&self, test: &Test) -> Result<Digest> {
        let mut test = Test {
            name: String::new(),
            weight: 1.0,
            threshold: None,
            validator_args: Vec::new(),
            ..test.clone()
        };
        test.visit_files(&mut |_, blob| self.replace_with_digest(blob))?;
        Ok(Digest::of_value(&test))
    }

    /// Gives the digest of the whole of `problem`, from those of its `rules` and `tests`.
    pub(super) fn problem_digest(
        &self,
        problem: &Problem,
        rules: Digest,
        tests: &[Digest],
    ) -> Result<Digest> {
        let counting = problem.tests.iter().map(|test| (&test.name, test.weight, test.threshold));
        let counting: Vec<_> = counting.collect();
        let Problem { name, subtasks, group_grader, .. } = problem;
        let grader = group_grader.as_ref().map(|source| self.source_digest(source, problem));
        let scoring = (counting, subtasks, grader.transpose()?, self.settings.all_tests);
        Ok(Digest::of_value(&(rules, name, tests, scoring)))
    }

    /// Equal submissions have equal digests, whoever sent them.
    pub(super) fn submission_digest(
        &self,
        submission: &Submission,
        problem: &Problem,
    ) -> Result<Digest> {
        let program = match &submission.kind {
            None => None,
            Some(ProgramKind::Source(source)) => Some(self.source_digest(source, problem)?),
            Some(ProgramKind::Builtin) => Some(Digest::of(b"built-in")),
            // They could depend on anything, so they equal nothing.
            Some(ProgramKind::Command(_) | ProgramKind::Built(_)) => {
                return Err(Error::new("only a source can be stored or sent to a worker"));
            }
        };
        let mut outputs = BTreeMap::new();
        for (test, output) in &submission.outputs {
            outputs.insert(test, self.output_digest(output)?);
        }
        Ok(Digest::of_value(&(program, outputs)))
    }

    pub(super) fn output_digest(&self, output: &OutputFile) -> Result<Digest> {
        match output {
            OutputFile::Content(blob) => Ok(Digest::of_value(&self.cache.digest_of(blob)?)),
            OutputFile::Oversized(bytes) => Ok(Digest::of_value(bytes)),
        }
    }

    fn source_digest(&self, source: &Source, problem: &Problem) -> Result<Digest> {
        let mut files = Vec::new();
        for file in &source.files {
            // The name of a lone file counts only if it is built under it, which the context covers.
            let name = match source.files.len() {
                1 => file.name.rsplit_once('.').map_or("", |(_, extension)| extension),
                _ => &file.name,
            };
            files.push((name, file.blob.digest()?));
        }
        let context = self.toolbox.build_context(source, problem)?;
        Ok(Digest::of_value(&(files, &source.language, self.toolchain(source, problem), context)))
    }

    /// The compiler and its flags. A machine that only coordinates need not have them.
    fn toolchain(&self, source: &Source, problem: &Problem) -> Option<Digest> {
        self.toolbox.toolchain_identity(source, problem).ok()
    }

    fn replace_with_digest(&self, blob: &mut Blob) -> Result<()> {
        *blob = Blob::Bytes(self.cache.digest_of(blob)?.to_string().into_bytes().into());
        Ok(())
    }
}
