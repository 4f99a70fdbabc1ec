//! The keys of `config.yml`.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::base::shapes::{Either, OneOrMany};
use crate::package::common::units::Number;

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Config {
    pub title: Option<String>,
    pub sinol_task_id: Option<String>,
    pub sinol_contest_type: Option<String>,
    pub scores: BTreeMap<u32, Number>,
    pub subtask_dependencies: BTreeMap<u32, Vec<u32>>,
    /// By the extension of a source.
    pub override_limits: BTreeMap<String, LimitKeys>,
    pub extra_compilation_files: Vec<String>,
    pub extra_compilation_args: BTreeMap<String, OneOrMany<String>>,
    pub extra_execution_files: BTreeMap<String, OneOrMany<String>>,
    pub num_processes: Option<usize>,
    pub sinol_expected_scores: Option<BTreeMap<String, Expected>>,
}

/// Milliseconds and KiB. The tables are by group, or by a test's label.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct LimitKeys {
    pub time_limit: Option<Number>,
    pub memory_limit: Option<Number>,
    pub time_limits: BTreeMap<String, Number>,
    pub memory_limits: BTreeMap<String, Number>,
}

/// What sinol-make recorded of one solution.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Expected {
    pub points: Option<Number>,
    /// By group. Older packages have only the status.
    pub expected: BTreeMap<u32, Either<String, GroupResult>>,
}

#[derive(Deserialize)]
pub(super) struct GroupResult {
    pub status: String,
    pub points: Option<Number>,
}
