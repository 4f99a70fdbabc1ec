//! `task.yaml`, or the `task.yaml.orig` from which task-maker writes it.

use serde::Deserialize;
use serde_json::Value;

use crate::base::error::Result;
use crate::package::common::description;
use crate::package::common::place::Place;
use crate::package::common::units::{Mebibytes, Number, Scalar, Seconds};
use crate::problem::Limits;

#[derive(Default, Deserialize)]
pub(super) struct Config {
    #[serde(alias = "nome_breve")]
    pub name: Option<Scalar>,
    #[serde(alias = "nome")]
    pub title: Option<Scalar>,
    #[serde(alias = "timeout")]
    time_limit: Option<Seconds>,
    #[serde(alias = "memlimit")]
    memory_limit: Option<Mebibytes>,
    /// The outer option is whether the key is there. Without a value, it means the standard stream.
    #[serde(default, deserialize_with = "present")]
    infile: Option<Option<Scalar>>,
    #[serde(default, deserialize_with = "present")]
    outfile: Option<Option<Scalar>>,
    pub n_input: Option<usize>,
    pub total_value: Option<Number>,
    pub score_type: Option<String>,
    pub score_type_parameters: Option<Value>,
    output_only: Option<bool>,
    pub output_only_testcases: Option<Scalar>,
    pub output_optional_testcases: Option<Scalar>,
    pub num_processes: Option<usize>,
    pub user_io: Option<String>,
    #[serde(skip)]
    is_original: bool,
}

fn present<'de, D: serde::Deserializer<'de>>(value: D) -> Result<Option<Option<Scalar>>, D::Error> {
    Option::deserialize(value).map(Some)
}

impl Config {
    /// The file that describes the task in `folder`, and what it says.
    pub(super) fn read(folder: &Place) -> Result<(Place, Self)> {
        let usual = folder.child("task.yaml");
        let original = folder.join("task.yaml.orig");
        // task-maker marks the files that it may write anew.
        let is_original =
            original.exists() && (!usual.exists() || usual.text()?.contains("tm-allow-delete"));
        let file = if is_original { original } else { usual };
        let mut config = Self { is_original, ..description::yaml(&file)? };
        if is_original {
            config.user_io.get_or_insert_with(|| "std_io".into());
        }
        Ok((file, config))
    }

    pub(super) fn is_output_only(&self) -> bool {
        self.output_only == Some(true)
    }

    /// CMS sets no limit that is not stated, and none in an output-only task. Generous ones stand in.
    pub(super) fn limits(&self) -> Limits {
        let generous = Limits::FOR_MAKING_OUTPUTS;
        if self.is_output_only() {
            return generous;
        }
        let time = self.time_limit.map_or(generous.time, |time| time.0);
        Limits::new(time, self.memory_limit.map_or(generous.memory_bytes, |memory| memory.0))
    }

    pub(super) fn lacks_a_limit(&self) -> bool {
        !self.is_output_only() && (self.time_limit.is_none() || self.memory_limit.is_none())
    }

    /// Whether `input.txt` and `output.txt` are the task's files only because it says nothing.
    pub(super) fn has_files_by_default(&self) -> bool {
        self.infile.is_none() && self.outfile.is_none()
    }

    /// Empty for standard input.
    pub(super) fn input_file(&self) -> &str {
        self.file_name(&self.infile, "input.txt")
    }

    /// Empty for standard output.
    pub(super) fn output_file(&self) -> &str {
        self.file_name(&self.outfile, "output.txt")
    }

    fn file_name<'a>(&self, stated: &'a Option<Option<Scalar>>, usual: &'a str) -> &'a str {
        match stated {
            Some(Some(name)) => &name.0,
            None if !self.is_original => usual,
            _ => "",
        }
    }

    /// The score type and its parameters, if they take the place of the list's subtasks.
    pub(super) fn stated_scoring(&self) -> Option<(&str, &Value)> {
        self.n_input.and(self.score_type.as_deref().zip(self.score_type_parameters.as_ref()))
    }
}
