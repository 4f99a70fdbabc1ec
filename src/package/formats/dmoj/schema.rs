//! The keys of `init.yml`.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::base::shapes::{Either, OneOrMany};
use crate::package::common::units::Number;

/// The whole file, a batch or a case. Each inherits what it does not say from the one around it.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(super) struct Node {
    #[serde(rename = "in")]
    pub input: Option<String>,
    #[serde(rename = "out")]
    pub answer: Option<String>,
    pub points: Option<Number>,
    pub binary_data: Option<bool>,
    pub checker: Option<Either<String, Checker>>,
    pub generator: Option<Either<OneOrMany<String>, Program>>,
    pub generator_args: Option<Vec<String>>,
    pub generator_in: Option<String>,

    pub batched: Option<Vec<Node>>,
    /// Earlier batches, counted from 1.
    pub dependencies: Vec<usize>,

    pub archive: Option<String>,
    pub test_cases: Option<Either<Vec<Node>, Patterns>>,
    pub pretest_test_cases: Option<Vec<Node>>,
    pub custom_judge: Option<String>,
    pub interactive: Option<Program>,
    pub signature_grader: Option<SignatureGrader>,
    pub unbuffered: bool,
    pub output_limit_length: Option<u64>,
    /// Of VNOJ, a fork.
    pub file_io: Option<FileIo>,

    #[serde(flatten)]
    pub others: BTreeMap<String, IgnoredAny>,
}

impl Node {
    pub(super) fn children(&self) -> impl Iterator<Item = &Self> {
        let listed = match &self.test_cases {
            Some(Either::Plain(cases)) => Some(cases),
            _ => None,
        };
        listed.into_iter().chain(&self.pretest_test_cases).chain(&self.batched).flatten()
    }

    /// A case with what it inherits from `parent`.
    pub(super) fn within(&self, parent: &Self) -> Self {
        Self {
            input: self.input.clone().or_else(|| parent.input.clone()),
            answer: self.answer.clone().or_else(|| parent.answer.clone()),
            points: self.points.or(parent.points),
            binary_data: self.binary_data.or(parent.binary_data),
            checker: self.checker.clone().or_else(|| parent.checker.clone()),
            generator: self.generator.clone().or_else(|| parent.generator.clone()),
            generator_args: self.generator_args.clone().or_else(|| parent.generator_args.clone()),
            generator_in: self.generator_in.clone().or_else(|| parent.generator_in.clone()),
            ..Self::default()
        }
    }
}

/// How to find the cases among the archive's files.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(super) struct Patterns {
    pub input_format: Option<String>,
    pub output_format: Option<String>,
    pub case_points: Option<Vec<Number>>,
}

#[derive(Clone, PartialEq, Deserialize)]
pub(super) struct Checker {
    pub name: String,
    #[serde(default)]
    pub args: Option<serde_json::Map<String, serde_json::Value>>,
}

/// A generator, an interactor, or the arguments of the `bridged` checker.
#[derive(Clone, Default, PartialEq, Deserialize)]
pub(super) struct Program {
    #[serde(alias = "source")]
    pub files: OneOrMany<String>,
    #[serde(alias = "language")]
    pub lang: Option<String>,
    #[serde(default)]
    pub flags: Vec<String>,
    #[serde(default)]
    pub args: Vec<String>,
    #[serde(rename = "type")]
    pub protocol: Option<String>,
    pub args_format_string: Option<String>,
    pub unbuffered: Option<bool>,
}

#[derive(Clone, Deserialize)]
pub(super) struct SignatureGrader {
    pub entry: String,
    pub header: String,
    #[serde(default)]
    pub allow_main: bool,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(super) struct FileIo {
    pub input: String,
    pub output: String,
}
