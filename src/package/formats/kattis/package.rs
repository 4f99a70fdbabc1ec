//! What every part of the reader is given.

use std::collections::BTreeMap;

use serde::de::IgnoredAny;

use super::metadata::Metadata;
use crate::base::error::Result;
use crate::package::common::description;
use crate::package::common::place::Place;
use crate::package::common::reading::Loader;

/// The package and what `problem.yaml` says of it.
pub(super) struct Package<'a> {
    pub folder: &'a Place,
    pub name: &'a str,
    pub metadata: Metadata,
}

impl Package<'_> {
    pub(super) fn generators_file(&self) -> Place {
        self.folder.join("generators/generators.yaml")
    }

    pub(super) fn note_unused(&self, file: &Place, why: &str, loader: &mut Loader) {
        loader.note(format!("{}: {} is not used: {why}", self.name, file.below(self.folder)));
    }

    /// Names the keys of `text`, which came from `file`, that are not among the words of `known`.
    pub(super) fn note_unknown_keys(
        &self,
        file: &Place,
        text: &str,
        known: &str,
        loader: &mut Loader,
    ) -> Result<()> {
        let table: BTreeMap<String, IgnoredAny> = description::yaml_in(file, text)?;
        for key in table.keys().filter(|key| !known.split(' ').any(|known| known == *key)) {
            let (name, file) = (self.name, file.name());
            loader.note(format!("{name}: the key `{key}` in {file} is unknown, and is not used"));
        }
        Ok(())
    }
}
