//! Where a store's submissions and decisions were read from.

use std::fs;
use std::path::{Path, PathBuf};

use crate::cache::Digest;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Origin {
    /// The real path of the folder or archive.
    pub folder: PathBuf,
    /// The name of the layout that it was read in.
    pub layout: String,
    /// Where the decisions are, or would be.
    pub decisions_file: PathBuf,
    /// There is no digest if there was no such file, or if it lay in an archive.
    pub decisions_digest: Option<String>,
}

impl Origin {
    pub(crate) fn of(folder: &Path, layout: &str, decisions_file: Option<&Path>) -> Self {
        let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder = real(folder);
        // An archive has its sheets beside it.
        let home = folder.parent().filter(|_| folder.is_file()).unwrap_or(&folder);
        let decisions_file = decisions_file.map_or_else(|| home.join("decisions.csv"), real);
        let decisions_digest = digest(&decisions_file);
        Self { folder, layout: layout.to_owned(), decisions_file, decisions_digest }
    }

    /// Whether the decisions were edited since. A store that is away from its folder cannot tell.
    pub(crate) fn has_newer_decisions(&self) -> bool {
        self.folder.exists() && digest(&self.decisions_file) != self.decisions_digest
    }
}

fn digest(file: &Path) -> Option<String> {
    // Opening a named pipe would wait for ever.
    let bytes = file.is_file().then(|| fs::read(file))?.ok()?;
    Some(Digest::of(&bytes).to_string())
}
