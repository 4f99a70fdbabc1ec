//! The keys of `generators.yaml`.

use std::collections::BTreeMap;

use serde::de::IgnoredAny;
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use serde_saphyr::Spanned;

use crate::base::shapes::{Either, OneOrMany};

/// A test or a group: a command, or a table. An empty one is a test that lies in `data/`.
pub(super) type TestOrGroup = Option<Either<String, Box<Table>>>;

/// By name, which in a numbered list may be left out.
pub(super) type Entries = BTreeMap<Option<String>, Spanned<TestOrGroup>>;

type Members = Either<Vec<Entries>, Entries>;

/// The file itself, a group or a test.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Table {
    /// The files of a generator, the main one first. Only at the top.
    pub generators: Option<BTreeMap<String, Vec<String>>>,

    // What is inherited.
    pub solution: Option<String>,
    pub random_salt: Option<String>,
    pub retries: Option<u32>,

    // A group's.
    /// The members of a list are numbered.
    #[serde(deserialize_with = "even_if_empty")]
    pub data: Option<Members>,
    pub include: Option<OneOrMany<String>>,
    #[serde(rename = "test_group.yaml", alias = "testdata.yaml")]
    pub group_settings: Option<Value>,

    // A test's.
    #[serde(alias = "input")]
    pub generate: Option<String>,
    pub count: Option<Count>,
    pub copy: Option<String>,
    #[serde(rename = "in")]
    pub input: Option<String>,
    pub ans: Option<String>,
    pub yaml: Option<Value>,
    // A sample may have only these, which are for the statement.
    #[serde(rename = "in.statement")]
    shown_input: Option<IgnoredAny>,
    #[serde(rename = "in.download")]
    downloaded_input: Option<IgnoredAny>,
    interaction: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a count such as `3`, `[2, 5]` or `4..=6`")]
pub(super) enum Count {
    FromOne(i64),
    Each(Vec<i64>),
    Range(String),
}

/// Tells a group whose `data` is empty from a table that has none.
fn even_if_empty<'de, D: Deserializer<'de>>(members: D) -> Result<Option<Members>, D::Error> {
    Ok(Some(Option::deserialize(members)?.unwrap_or(Either::Plain(Vec::new()))))
}

const MOST_COUNTED: usize = 100;

impl Table {
    pub(super) fn has_input(&self) -> bool {
        self.generate.is_some() || self.copy.is_some() || self.input.is_some()
    }

    pub(super) fn is_only_shown(&self) -> bool {
        let shown = [self.shown_input, self.downloaded_input, self.interaction];
        !self.has_input() && shown.iter().any(Option::is_some)
    }

    pub(super) fn is_test(&self) -> bool {
        self.has_input() || self.is_only_shown() || self.ans.is_some() || self.count.is_some()
    }

    /// A group's members, in the order in which they are numbered.
    pub(super) fn members(&self) -> impl Iterator<Item = (&str, &Spanned<TestOrGroup>)> {
        let tables = match &self.data {
            Some(Either::Plain(list)) => &list[..],
            Some(Either::Table(table)) => std::slice::from_ref(table),
            None => &[],
        };
        tables.iter().flatten().map(|(key, entry)| (key.as_deref().unwrap_or_default(), entry))
    }

    pub(super) fn is_numbered(&self) -> bool {
        matches!(self.data, Some(Either::Plain(_)))
    }
}

/// The table of `entry`, if that is a group.
pub(super) fn group(entry: &TestOrGroup) -> Option<&Table> {
    match entry {
        Some(Either::Table(table)) if !table.is_test() => Some(table),
        _ => None,
    }
}

impl Count {
    /// There is a test for each.
    pub(super) fn values(&self) -> Result<Vec<i64>, String> {
        let range = |text: &str| {
            let (first, last) = text.split_once("..=")?;
            Some(first.parse().ok()?..=last.parse().ok()?)
        };
        let values: Vec<i64> = match self {
            Self::FromOne(last) => (1..=*last).take(MOST_COUNTED + 1).collect(),
            Self::Each(values) => values.clone(),
            Self::Range(text) => range(text).into_iter().flatten().take(MOST_COUNTED + 1).collect(),
        };
        match (1..=MOST_COUNTED).contains(&values.len()) {
            true => Ok(values),
            false => Err(format!(
                "a count gives 1 to {MOST_COUNTED} tests, as `3`, `[2, 5]` and `4..=6` do"
            )),
        }
    }
}
