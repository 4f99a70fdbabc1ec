//! `config.yml`, and the limits that follow from it.

use std::collections::BTreeMap;
use std::time::Duration;

use regex_lite::Regex;
use serde::Deserialize;

use super::Package;
use crate::error::Result;
use crate::package::reading::{self, Loader};
use crate::package::shapes::{Either, OneOrMany};
use crate::package::units::{Number, parse_size, parse_time};
use crate::problem::{Limits, OwnLimits, Size};

/// SIO2's own defaults.
const TIME: Duration = Duration::from_secs(10);
const MEMORY: u64 = 66_000 * 1024;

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
    time_limit: Option<Number>,
    memory_limit: Option<Number>,
    time_limits: BTreeMap<String, Number>,
    memory_limits: BTreeMap<String, Number>,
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

impl LimitKeys {
    /// What these keys say of the test with this `label`. With none, what they say of all.
    fn of(&self, package: &Package, test: Option<(&str, u32)>) -> Result<OwnLimits> {
        let nearest = |table: &BTreeMap<String, Number>, usual: Option<Number>| {
            let own =
                test.and_then(|(label, group)| table.get(label).or(table.get(&group.to_string())));
            own.copied().or(usual)
        };
        let fault = |cause| package.config_file.error(cause);
        let time = nearest(&self.time_limits, self.time_limit);
        let memory = nearest(&self.memory_limits, self.memory_limit);
        Ok(OwnLimits {
            language: None,
            time: time
                .map(|time| parse_time(&format!("{} ms", time.0)))
                .transpose()
                .map_err(fault)?,
            memory_bytes: memory
                .map(|size| parse_size(&format!("{} KiB", size.0)))
                .transpose()
                .map_err(fault)?,
        })
    }
}

/// The limits of a test that has none of its own.
pub(super) fn usual_limits(package: &Package, loader: &mut Loader) -> Result<Limits> {
    let stated = package.limit_keys.of(package, None)?;
    let memory = stated.memory_bytes.or_else(|| memory_in_statement(package));
    let mut defaults = Vec::new();
    if stated.time.is_none() {
        defaults.push(format!("{} s", TIME.as_secs()));
    }
    if memory.is_none() {
        defaults.push(Size(MEMORY).to_string());
    }
    if !defaults.is_empty() {
        let defaults = defaults.join(" and ");
        loader.note(format!(
            "{}: where the package states no limit, SIO2's default holds: {defaults}",
            package.id
        ));
    }
    Ok(Limits::new(stated.time.unwrap_or(TIME), memory.unwrap_or(MEMORY)))
}

/// SIO2 reads `\RAM{64}` as 66,000 KiB.
fn memory_in_statement(package: &Package) -> Option<u64> {
    let text = package.folder.join(format!("doc/{}zad.tex", package.id)).text().ok()?;
    let found = Regex::new(r"(?m)^[^%\n]*\\RAM\{([1-9]\d{0,5})\}").ok()?.captures(&text)?;
    let megabytes: u64 = found[1].parse().ok()?;
    Some((megabytes + megabytes.div_ceil(32)) * 1000 * 1024)
}

/// How the limits of the test with this `label` differ from the `usual` ones.
pub(super) fn own_limits(
    package: &Package,
    label: &str,
    group: u32,
    usual: &Limits,
) -> Result<Vec<OwnLimits>> {
    let own = package.limit_keys.of(package, Some((label, group)))?;
    let time = own.time.unwrap_or(usual.time);
    let memory_bytes = own.memory_bytes.unwrap_or(usual.memory_bytes);
    let mut limits = Vec::from_iter(reading::own_limits(time, memory_bytes, usual));
    for (extension, keys) in &package.config.override_limits {
        let own = keys.of(package, Some((label, group)))?;
        if own.is_empty() {
            continue;
        }
        let languages: &[&str] = match &**extension {
            "py" => &["python", "pypy"],
            "rs" => &["rust"],
            "pas" => &["pascal"],
            "cc" => &["cpp"],
            same => &[same],
        };
        for &language in languages {
            limits.push(OwnLimits { language: Some(language.to_owned()), ..own.clone() });
        }
    }
    Ok(limits)
}
