//! What a manifest says about a language. docs/languages.md describes the keys.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// A `[[language]]` entry: a new language, or changes to the known one of that name.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct LanguageRule {
    pub name: String,
    pub title: Option<String>,
    pub family: Option<Family>,
    pub extensions: Option<Vec<String>>,
    pub dialects: Option<BTreeMap<String, Vec<String>>>,
    pub encoding: Option<Encoding>,
    pub commands: Option<Vec<String>>,
    pub install: Option<String>,
    pub locate: Option<Vec<String>>,
    pub version: Option<Vec<String>>,
    pub read: Option<Vec<String>>,
    pub files: Option<BTreeMap<String, String>>,
    pub compile: Option<Vec<String>>,
    pub compile_env: Option<Vec<String>>,
    pub run: Option<Vec<String>>,
    pub run_with_larger_heap: Option<Vec<String>>,
    pub run_env: Option<Vec<String>>,
    pub time_factor: Option<f64>,
    pub out_of_memory: Option<Vec<String>>,
    pub crashed: Option<Vec<String>>,
    pub missing_file: Option<String>,
    pub sample: Option<String>,
}

/// Languages whose builds take more than running one command.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Family {
    #[default]
    Plain,
    /// Compiles to ELF objects with `-c`, and links them.
    Gcc,
    /// Has its standard library compiled once.
    Go,
    /// Names files after classes.
    Java,
    /// Its tools need `java`.
    Jvm,
}

/// What a compiler takes its sources to be in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Encoding {
    /// It takes bytes as they are.
    #[default]
    Any,
    #[serde(rename = "utf-8")]
    Utf8,
    /// UTF-8, unless a comment at the top names another, as in Python.
    Declared,
}
