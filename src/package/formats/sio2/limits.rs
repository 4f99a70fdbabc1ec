//! The limits of a package, of its groups and tests, and of languages.

use std::collections::BTreeMap;
use std::time::Duration;

use regex_lite::Regex;

use super::config::LimitKeys;
use super::package::Package;
use crate::base::error::Result;
use crate::package::common::reading::{self, Loader};
use crate::package::common::units::{Number, parse_size, parse_time};
use crate::problem::{Limits, OwnLimits, Size};

/// SIO2's own defaults.
const TIME: Duration = Duration::from_secs(10);
const MEMORY: u64 = 66_000 * 1024;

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
pub(super) fn usual(package: &Package, loader: &mut Loader) -> Result<Limits> {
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
pub(super) fn of_test(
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
