//! Where the submissions are, and how to read them.

use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use crate::contest::time::Times;

#[derive(Clone, Default)]
pub(crate) struct Inbox {
    /// A folder or an archive.
    pub path: PathBuf,
    /// Gavel's own files, which may lie in the folder, by absolute path.
    pub own_files: Vec<PathBuf>,
    pub times: Option<Times>,
    /// Of CSV files and names that are not Unicode.
    pub encoding: Option<&'static Encoding>,
    /// The name of a layout, or a pattern. Without it, the files tell.
    pub layout: Option<String>,
}

impl Inbox {
    pub(super) fn owns(&self, path: &Path) -> bool {
        self.own_files.iter().any(|file| file == path)
    }

    /// The folder's or archive's own name.
    pub(super) fn name(&self) -> String {
        let real = self.path.canonicalize().unwrap_or_default();
        self.path
            .file_name()
            .or(real.file_name())
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    }
}
