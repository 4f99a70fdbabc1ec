//! The files that DOMjudge adds: `domjudge-problem.ini` and `.timelimit`.

use std::time::Duration;

use super::metadata::{Metadata, Words};
use crate::base::error::Result;
use crate::package::common::place::Place;
use crate::package::parse_time;
use crate::problem::Problem;

pub(super) struct Ini {
    file: Place,
    text: String,
}

impl Ini {
    /// A missing file is an empty one.
    pub(super) fn read(folder: &Place) -> Result<Self> {
        let file = folder.child("domjudge-problem.ini");
        let text = if file.exists() { file.text()? } else { String::new() };
        Ok(Self { file, text })
    }

    fn get(&self, wanted: &str) -> Option<&str> {
        let mut pairs = self.text.lines().filter_map(|line| line.split_once('='));
        let (_, value) = pairs.find(|(key, _)| key.trim() == wanted)?;
        Some(value.trim().trim_matches(['"', '\''])).filter(|value| !value.is_empty())
    }

    /// The time limits of `.timelimit` and of this file, each with its file's name.
    pub(super) fn time_limits(&self) -> Result<Vec<(String, Duration)>> {
        let plain = self.file.parent().join(".timelimit");
        let text = plain.exists().then(|| plain.text()).transpose()?;
        let mut limits = Vec::new();
        for (file, text) in [(&plain, text.as_deref()), (&self.file, self.get("timelimit"))] {
            if let Some(text) = text {
                let time = parse_time(text.trim()).map_err(|cause| file.error(cause))?;
                limits.push((file.name(), time));
            }
        }
        Ok(limits)
    }

    /// Its arguments for the compare program stand in for `validator_flags`.
    pub(super) fn complete(&self, metadata: &mut Metadata) {
        if let Some(args) = self.get("special_compare_args") {
            let words = Words(args.split_whitespace().map(String::from).collect());
            metadata.validator_flags.get_or_insert(words);
        }
    }

    /// Fails if it names a program of the server's that `problem` has nothing in place of.
    pub(super) fn require_programs(&self, problem: &Problem) -> Result<()> {
        let has_validator = problem.judging_tools().next().is_some();
        let programs = [
            ("special_compare", "compare", has_validator, "custom"),
            ("special_run", "run", problem.task.interactor().is_some(), "custom interactive"),
        ];
        for (key, default, is_replaced, validation) in programs {
            if let Some(name) = self.get(key).filter(|&name| name != default && !is_replaced) {
                let cause = format!("`{key}` names `{name}`, a program on the DOMjudge server");
                return Err(self.file.error(cause).remedy(format!(
                    "put its source into output_validators/, and write `validation: {validation}` \
                     in problem.yaml; or remove the key"
                )));
            }
        }
        Ok(())
    }
}
