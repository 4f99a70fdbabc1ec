//! The keys of `subtasks.toml` and of a `.gen` file.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::Spanned;

use crate::base::shapes::{Either, OneOrMany};
use crate::contest::ContestInfo;
use crate::package::common::units::{Mebibytes, Scalar, Seconds};
use crate::problem::{
    Channel, CompareMode, Dialect, Group, LanguageRule, Outputs, Protocol, Rounding, Scoring,
    Verdict,
};

pub(super) type Text = Spanned<String>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Manifest {
    #[serde(default)]
    pub problem: Vec<Spanned<ProblemEntry>>,
    #[serde(default)]
    pub language: Vec<LanguageRule>,
    #[serde(default)]
    pub contest: ContestInfo,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct ProblemEntry {
    pub name: Option<Text>,
    pub package: Option<Text>,
    pub title: Option<String>,
    pub statement: Option<Spanned<OneOrMany<Either<String, StatementEntry>>>>,
    pub attachments: Option<Paths>,
    pub samples: Option<Vec<Text>>,
    pub kind: Option<Spanned<TaskKind>>,
    pub passes: Option<Spanned<usize>>,
    pub carry_over: Option<Spanned<bool>>,
    pub objective: Option<Objective>,
    pub time_limit: Option<Seconds>,
    pub memory_limit: Option<Mebibytes>,
    pub output_limit: Option<Mebibytes>,
    pub compare: Option<CompareMode>,
    pub compare_as: Option<Dialect>,
    pub ignore_case: Option<bool>,
    pub tolerance: Option<Spanned<Either<f64, Bounds>>>,
    pub input_file: Option<Text>,
    pub output_file: Option<Text>,
    pub files_in_any_case: Option<bool>,
    pub verbatim: Option<bool>,
    pub unbounded: Option<bool>,
    pub open_ended: Option<bool>,
    pub rounding: Option<Rounding>,
    pub slow_runs_earn_less: Option<bool>,
    pub grader: Option<Paths>,
    pub grader_optional: Option<bool>,
    pub grader_library: Option<bool>,
    pub grader_module: Option<Text>,
    pub grader_prelude: Option<String>,
    pub builtin: Option<Spanned<Scalar>>,
    pub checker: Option<OneOrMany<ToolEntry>>,
    pub group_grader: Option<ProgramEntry>,
    pub interactor: Option<ToolEntry>,
    pub validator: Option<OneOrMany<ToolEntry>>,
    pub language: Vec<LanguageRule>,
    pub generator: Vec<GeneratorEntry>,
    pub subtask: Vec<SubtaskEntry>,
    pub test: Vec<TestEntry>,
    pub solution: Vec<SolutionEntry>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum TaskKind {
    Batch,
    Interactive,
    Communication,
    MultiPass,
    TwoSteps,
    OutputOnly,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Objective {
    Max,
    Min,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StatementEntry {
    pub file: String,
    pub language: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ProgramEntry {
    pub source: Paths,
    pub language: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Bounds {
    pub absolute: f64,
    pub relative: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ToolEntry {
    pub source: Paths,
    pub language: Option<String>,
    pub protocol: Option<Protocol>,
    #[serde(default)]
    pub args: Vec<Scalar>,
    #[serde(default)]
    pub subtasks: Vec<Spanned<Scalar>>,
    pub processes: Option<usize>,
    pub channel: Option<Channel>,
    pub checked: Option<bool>,
    pub first_pass_only: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct GeneratorEntry {
    pub name: Text,
    pub source: Paths,
    pub language: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SubtaskEntry {
    pub name: Spanned<Scalar>,
    pub points: Spanned<f64>,
    #[serde(default)]
    pub includes: Vec<Spanned<Scalar>>,
    #[serde(default)]
    pub requires: Vec<Spanned<Scalar>>,
    #[serde(default)]
    pub scoring: Scoring,
    pub tests: Option<Vec<Text>>,
    pub group: Option<Spanned<Group>>,
    pub outputs: Option<Spanned<Outputs>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct TestEntry {
    pub name: Text,
    pub input: Option<String>,
    pub answer: Option<String>,
    pub time_limit: Option<Seconds>,
    pub memory_limit: Option<Mebibytes>,
    pub language: Option<Text>,
    pub weight: Option<f64>,
    pub worth: Option<f64>,
    pub threshold: Option<f64>,
    pub compare: Option<CompareMode>,
    pub ignore_case: Option<bool>,
    pub tolerance: Option<Spanned<Either<f64, Bounds>>>,
    #[serde(default)]
    pub checker_args: Vec<Scalar>,
    #[serde(default)]
    pub validator_args: Vec<Scalar>,
    #[serde(default)]
    pub args: Vec<Scalar>,
    pub files: Option<Paths>,
    pub outputs: Option<Outputs>,
    pub output_name: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SolutionEntry {
    pub source: Paths,
    pub language: Option<String>,
    #[serde(default)]
    pub model: bool,
    pub score: Option<Spanned<OneOrMany<f64>>>,
    pub verdict: Option<OneOrMany<Verdict>>,
    pub permitted: Option<OneOrMany<Verdict>>,
    pub required: Option<OneOrMany<Verdict>>,
    pub warn_below: Option<f64>,
    #[serde(default)]
    pub expect: BTreeMap<Text, OneOrMany<Verdict>>,
    #[serde(default)]
    pub on: Vec<Spanned<Claims>>,
}

/// What is expected of a solution on a subtask, on some tests, or on all.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Claims {
    pub subtask: Option<Spanned<Scalar>>,
    pub tests: Option<Vec<Text>>,
    pub score: Option<Spanned<OneOrMany<f64>>>,
    pub verdict: Option<OneOrMany<Verdict>>,
    pub permitted: Option<OneOrMany<Verdict>>,
    pub required: Option<OneOrMany<Verdict>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RecipeFile {
    pub generator: Option<Text>,
    #[serde(default)]
    pub args: Vec<Scalar>,
    #[serde(default)]
    pub seed: u64,
    pub input: Option<Text>,
    pub answer: Option<Text>,
}

pub(super) type Paths = Spanned<OneOrMany<String>>;
