//! `--save-tests`

use std::fs;
use std::path::Path;

use crate::base::error::{Context, Result};
use crate::cache::Digest;

/// A valid input that the problem's tests lack.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NewTest {
    pub input: Vec<u8>,
    /// An interactive problem has none.
    pub answer: Option<Vec<u8>>,
}

impl NewTest {
    /// Writes it into `folder`. The name ends in a digest of the input, so no other test is replaced.
    pub(crate) fn save(&self, folder: &Path, problem: &str, subtask: Option<&str>) -> Result<()> {
        let digest = format!("{:.8}", Digest::of(&self.input));
        let words: Vec<_> = [problem].into_iter().chain(subtask).chain([&*digest]).collect();
        let name = words.join("-").replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
        fs::create_dir_all(folder).cannot_on("make", folder)?;
        for (extension, bytes) in [("in", Some(&self.input)), ("ans", self.answer.as_ref())] {
            let Some(bytes) = bytes else { continue };
            let path = folder.join(format!("{name}.{extension}"));
            fs::write(&path, bytes).cannot_on("write", &path)?;
        }
        Ok(())
    }
}
