//! `problem.yaml`.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Deserialize;

use crate::base::error::{Error, Result};
use crate::base::shapes::{Either, OneOrMany};
use crate::package::common::place::LARGEST_DESCRIPTION;
use crate::package::common::units::{Mebibytes, Number, Scalar, Seconds};
use crate::problem::{Size, TimeRule};

/// The keys of all versions of the format, those that bear on no score included.
pub(super) const KEYS: &str = "problem_format_version type name validation validator_flags limits \
    grading scoring languages allow_file_writing constants uuid version author credits source \
    source_url license rights_owner embargo_until keywords";

type ScalarOrMap = Either<Scalar, BTreeMap<String, Scalar>>;

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Metadata {
    problem_format_version: Option<Scalar>,
    #[serde(rename = "type")]
    kind: Option<Words>,
    name: Option<ScalarOrMap>,
    validation: Option<Either<Scalar, BTreeMap<String, bool>>>,
    pub validator_flags: Option<Words>,
    pub limits: Option<StatedLimits>,
    grading: Option<Grading>,
    scoring: Option<Grading>,
    languages: Option<Words>,
    allow_file_writing: bool,
    constants: Option<BTreeMap<String, ScalarOrMap>>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(super) struct StatedLimits {
    pub time_limit: Option<Seconds>,
    pub memory: Option<Mebibytes>,
    pub output: Option<Mebibytes>,
    time_multiplier: Option<Number>,
    time_multipliers: Option<Multipliers>,
    time_resolution: Option<Seconds>,
    pub validation_passes: Option<usize>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
struct Multipliers {
    ac_to_time_limit: Option<Number>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Grading {
    objective: Option<String>,
}

/// A list, or one string with spaces between the items.
#[derive(Clone, Default, PartialEq, Deserialize)]
#[serde(from = "OneOrMany<Scalar>")]
pub(super) struct Words(pub Vec<String>);

impl From<OneOrMany<Scalar>> for Words {
    fn from(OneOrMany(items): OneOrMany<Scalar>) -> Self {
        Self(match &items[..] {
            [line] => line.0.split_whitespace().map(String::from).collect(),
            _ => items.into_iter().map(|item| item.0).collect(),
        })
    }
}

impl Words {
    pub(super) fn has(&self, word: &str) -> bool {
        self.0.iter().any(|own| own == word)
    }
}

impl Metadata {
    fn version(&self) -> &str {
        self.problem_format_version.as_ref().map_or("legacy", |version| &version.0)
    }

    pub(super) fn is_legacy(&self) -> bool {
        self.version().starts_with("legacy")
    }

    /// Whether `type` or `validation` has `word`: the versions spread the same facts over both.
    pub(super) fn is(&self, word: &str) -> bool {
        self.kind.as_ref().is_some_and(|kind| kind.has(word))
            || match &self.validation {
                Some(Either::Plain(words)) => words.0.split_whitespace().any(|own| own == word),
                Some(Either::Table(flags)) => flags.get(word) == Some(&true),
                None => false,
            }
    }

    pub(super) fn is_multi_pass(&self) -> bool {
        self.is("multi-pass") || self.is("multipass")
    }

    /// Whether the output validator talks to the solution, or starts it again.
    pub(super) fn is_led_by_validator(&self) -> bool {
        self.is("interactive") || self.is_multi_pass()
    }

    pub(super) fn is_minimised(&self) -> bool {
        let mut tables = [&self.grading, &self.scoring].into_iter().flatten();
        self.is("scoring") && tables.any(|table| table.objective.as_deref() == Some("min"))
    }

    pub(super) fn lacking_feature(&self) -> Option<String> {
        const VERSIONS: [&str; 3] = ["legacy", "2023-07", "2025-09"];
        const TYPES: [&str; 6] =
            ["pass-fail", "scoring", "interactive", "multi-pass", "multipass", "submit-answer"];
        if !VERSIONS.iter().any(|known| self.version().starts_with(known)) {
            return Some(format!("format version {}", self.version()));
        }
        if self.allow_file_writing {
            return Some("solutions that write files of their own".into());
        }
        let mut types = self.kind.iter().flat_map(|kind| &kind.0);
        let unknown = types.find(|kind| !TYPES.contains(&kind.as_str()))?;
        Some(format!("the problem type `{unknown}`"))
    }

    pub(super) fn title(&self) -> String {
        let title = match &self.name {
            Some(Either::Plain(title)) => Some(title),
            Some(Either::Table(titles)) => titles.get("en").or(titles.values().next()),
            None => None,
        };
        title.cloned().unwrap_or_default().0
    }

    /// The languages that solutions are restricted to, if they are.
    pub(super) fn languages(&self) -> Option<String> {
        self.languages
            .as_ref()
            .filter(|languages| !languages.has("all"))
            .map(|them| them.0.join(", "))
    }

    pub(super) fn time_rule(&self, solutions: Vec<String>) -> Result<TimeRule, String> {
        let limits = self.limits.clone().unwrap_or_default();
        let stated =
            limits.time_multipliers.unwrap_or_default().ac_to_time_limit.or(limits.time_multiplier);
        let multiplier = stated.map_or(if self.is_legacy() { 5.0 } else { 2.0 }, |number| number.0);
        if !(1.0..=1000.0).contains(&multiplier) {
            return Err(format!("the time multiplier {multiplier} is not between 1 and 1000"));
        }
        let resolution = limits.time_resolution.map_or(Duration::from_secs(1), |time| time.0);
        Ok(TimeRule { solutions, multiplier, resolution })
    }

    /// `text` with the value of each `{{constant}}`, if it has any.
    pub(super) fn fill_constants(&self, text: &str) -> Result<Option<String>> {
        let value = |token: &str| {
            let (name, variant) = token.split_once('.').unwrap_or((token, "value"));
            match self.constants.as_ref()?.get(name)? {
                Either::Plain(value) => (variant == "value").then_some(value),
                Either::Table(variants) => variants.get(variant),
            }
        };
        let (mut filled, mut done) = (String::new(), 0);
        for (start, _) in
            text.match_indices('{').filter(|(start, _)| text[*start..].starts_with("{{"))
        {
            let rest = &text[start + 2..];
            let token = rest
                .split(|c: char| !c.is_ascii_alphanumeric() && !"_.".contains(c))
                .next()
                .unwrap_or_default();
            if let Some(value) = value(token).filter(|_| rest[token.len()..].starts_with("}}")) {
                filled.extend([&text[done..start], &value.0]);
                done = start + token.len() + 4;
            }
            if filled.len() as u64 > LARGEST_DESCRIPTION {
                let cause =
                    format!("constants make a file larger than {}", Size(LARGEST_DESCRIPTION));
                return Err(Error::new(cause).remedy("shorten them in problem.yaml"));
            }
        }
        Ok((done > 0).then(|| filled + &text[done..]))
    }

    pub(super) fn has_constants(&self) -> bool {
        self.constants.is_some()
    }
}
