//! The manifest's `[contest]`. Times stay text here: they count from a start that may come later,
//! with the submissions.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::str::FromStr;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::base::shapes::Either;

#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ContestInfo {
    pub title: Option<String>,
    /// The start is kept as it is written, such as `2025-07-30T10:00:00+02:00`.
    #[serde(deserialize_with = "time")]
    pub start: Option<String>,
    /// The name of the zone in which times without an offset are read, such as `Europe/Berlin`.
    pub timezone: Option<String>,
    pub rule: Option<Rule>,
    pub score: Option<Counting>,
    /// Minutes for each rejection.
    pub penalty: Option<u32>,
    #[serde(deserialize_with = "time")]
    pub duration: Option<String>,
    /// The end is a time by the clock, never one from the start.
    #[serde(deserialize_with = "time")]
    pub end: Option<String>,
    #[serde(deserialize_with = "time")]
    pub freeze: Option<String>,
    pub late: Option<Vec<Late>>,
    /// The weights go by the problems' names.
    pub weights: Option<BTreeMap<String, Factor>>,
    pub medals: Option<Medals>,
    /// Seconds between two submissions of one contestant to the server.
    pub min_interval: Option<u32>,
    /// How many submissions the server takes from one contestant.
    pub max_submissions: Option<NonZeroU32>,
    pub feedback: Option<Feedback>,
}

impl ContestInfo {
    /// These keys, and those of `fallback` that are not set here.
    pub(crate) fn or(self, fallback: Self) -> Self {
        // Both say when it ends, so either hides both of the fallback's.
        let has_end = self.duration.is_some() || self.end.is_some();
        let mut weights = fallback.weights;
        if let Some(own) = self.weights {
            weights.get_or_insert_default().extend(own);
        }
        Self {
            title: self.title.or(fallback.title),
            start: self.start.or(fallback.start),
            timezone: self.timezone.or(fallback.timezone),
            rule: self.rule.or(fallback.rule),
            score: self.score.or(fallback.score),
            penalty: self.penalty.or(fallback.penalty),
            duration: if has_end { self.duration } else { fallback.duration },
            end: if has_end { self.end } else { fallback.end },
            freeze: self.freeze.or(fallback.freeze),
            late: self.late.or(fallback.late),
            weights,
            medals: self.medals.or(fallback.medals),
            min_interval: self.min_interval.or(fallback.min_interval),
            max_submissions: self.max_submissions.or(fallback.max_submissions),
            feedback: self.feedback.or(fallback.feedback),
        }
    }

    /// The times that are written under `end`, `duration`, `freeze` and `late`.
    pub(crate) fn deadlines(&self) -> impl Iterator<Item = &str> {
        let late = self.late.iter().flatten().map(|period| &period.until);
        [&self.end, &self.duration, &self.freeze]
            .into_iter()
            .chain(late)
            .filter_map(Option::as_deref)
    }

    /// The keys that are set.
    pub(crate) fn keys(&self) -> toml::Table {
        toml::Table::try_from(self).expect("a manifest holds plain data")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Rule {
    /// Most points
    Ioi,
    /// Most problems solved, then least penalty, then earliest last solve
    Icpc,
}

/// How the submissions on one problem make its score.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Counting {
    /// The best of each subtask, over all submissions
    Subtask,
    /// The best submission
    Best,
    /// The last submission
    Last,
}

/// How much the server tells a contestant of a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Feedback {
    Full,
    #[default]
    Restricted,
    OiRestricted,
    Verdict,
}

/// A period after the end in which work still earns a part of its points.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Late {
    /// How long after the end it closes.
    #[serde(default, deserialize_with = "time")]
    pub within: Option<String>,
    /// This says when it closes by the clock, in place of `within`.
    #[serde(default, deserialize_with = "time")]
    pub until: Option<String>,
    pub factor: Factor,
}

/// What points are multiplied by.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(try_from = "f64")]
pub(crate) struct Factor(pub f64);

impl TryFrom<f64> for Factor {
    type Error = String;

    fn try_from(factor: f64) -> Result<Self, String> {
        match factor {
            0.0..=1e6 => Ok(Self(factor)),
            _ => Err(format!("{factor} is not a factor; write a number from 0 to a million")),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Medals {
    None,
    /// A twelfth of the field gets gold, a quarter silver or better, and half a medal.
    Ioi,
    Counted(MedalCounts),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct MedalCounts {
    pub gold: u32,
    pub silver: u32,
    pub bronze: u32,
}

impl FromStr for Medals {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let counts: Vec<_> = text.split(',').map(|count| count.trim().parse()).collect();
        match (text, &counts[..]) {
            ("none", _) => Ok(Self::None),
            ("ioi", _) => Ok(Self::Ioi),
            ("icpc", _) => Ok(Self::Counted(MedalCounts { gold: 4, silver: 4, bronze: 4 })),
            (_, &[Ok(gold), Ok(silver), Ok(bronze)]) => {
                Ok(Self::Counted(MedalCounts { gold, silver, bronze }))
            }
            _ => Err(format!(
                "`{text}` is no way to award medals; write ioi, icpc, none, or counts such as 4,4,4"
            )),
        }
    }
}

impl<'de> Deserialize<'de> for Medals {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Either::<String, MedalCounts>::deserialize(deserializer)? {
            Either::Plain(name) => name.parse().map_err(D::Error::custom),
            Either::Table(counts) => Ok(Self::Counted(counts)),
        }
    }
}

impl Serialize for Medals {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::None => serializer.serialize_str("none"),
            Self::Ioi => serializer.serialize_str("ioi"),
            Self::Counted(counts) => counts.serialize(serializer),
        }
    }
}

/// Text, one of TOML's own dates and times, or minutes.
fn time<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    match toml::Value::deserialize(deserializer)? {
        toml::Value::String(text) => Ok(Some(text)),
        toml::Value::Datetime(date) => Ok(Some(date.to_string())),
        toml::Value::Integer(minutes) => Ok(Some(minutes.to_string())),
        _ => Err(D::Error::custom("this is not a time; write \"5:00:00\" or 2025-07-30T10:00:00Z")),
    }
}
