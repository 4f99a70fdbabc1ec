//! The tree of groups and test cases.

use super::settings::{Settings, ValidatorArgs};
use crate::package::common::place::Place;
use crate::problem::{SourceFile, TestData};

pub(super) struct Folder {
    /// Its path from `data/`.
    pub name: String,
    /// The file with its settings, else the folder itself.
    pub place: Place,
    pub has_file: bool,
    /// Whether the file itself has `range`.
    pub has_range: bool,
    pub settings: Settings,
    /// In the order of their names. No folder among them is without tests.
    pub entries: Vec<DataItem>,
}

pub(super) enum DataItem {
    Case(Case),
    Folder(Folder),
}

pub(super) struct Case {
    pub name: String,
    pub data: TestData,
    /// The path under which `generators.yaml` defines it, if it is made from there.
    pub defined_as: Option<String>,
    pub input_validator_args: Option<ValidatorArgs>,
    pub output_validator_args: Vec<String>,
    pub args: Vec<String>,
    /// Those of its `.files` folder.
    pub files: Vec<SourceFile>,
}

impl Folder {
    pub(super) fn folders(&self) -> impl Iterator<Item = &Self> {
        self.entries.iter().filter_map(|entry| match entry {
            DataItem::Folder(folder) => Some(folder),
            DataItem::Case(_) => None,
        })
    }

    /// Whether the package's own grader scores it.
    pub(super) fn has_custom_grading(&self) -> bool {
        self.settings.grading.as_deref() == Some("custom")
    }

    /// Says whether there were any.
    pub(super) fn remove_samples(&mut self) -> bool {
        let is_sample =
            |entry: &mut DataItem| matches!(entry, DataItem::Folder(it) if it.name == "sample");
        self.entries.extract_if(.., is_sample).count() > 0
    }

    pub(super) fn child(&self, name: &str) -> Option<&Self> {
        self.folders().find(|folder| folder.name == name)
    }

    /// Whether `holds` of it or of a folder below it.
    pub(super) fn any(&self, holds: &dyn Fn(&Self) -> bool) -> bool {
        holds(self) || self.folders().any(|folder| folder.any(holds))
    }

    /// The cases in it and below it, each with the folder that it lies in.
    pub(super) fn cases(&self) -> Vec<(&Case, &Self)> {
        let mut cases = Vec::new();
        for entry in &self.entries {
            match entry {
                DataItem::Case(case) => cases.push((case, self)),
                DataItem::Folder(folder) => cases.extend(folder.cases()),
            }
        }
        cases
    }

    /// As a subtask is called: `group1` for `secret/group1`.
    pub(super) fn short_name(&self) -> &str {
        match self.name.strip_prefix("secret/") {
            _ if self.name.is_empty() => "all",
            None | Some("sample") => &self.name,
            Some(name) => name,
        }
    }
}
