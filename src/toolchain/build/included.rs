//! The headers and modules of `--include`. Each submission is built with them lying beside it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::elf::is_elf;
use crate::base::error::{Context, Error, Result};
use crate::cache::Digest;
use crate::problem::{MIB, Size};
use crate::toolchain::run::hidden::Hidden;

/// They are held in memory, and copied for every build.
const MOST_BYTES: u64 = 64 * MIB;
const MOST_FILES: usize = 10_000;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Included {
    /// The files go by their paths in their folder.
    pub(crate) files: BTreeMap<String, Vec<u8>>,
    #[serde(skip)]
    digest: OnceLock<Digest>,
}

impl Included {
    /// The files in `folders` as they are now, but for what is `hidden`, names that start with a dot,
    /// and executables. Of two with one path, the earlier folder's wins.
    pub(crate) fn read(folders: &[PathBuf], hidden: &Hidden) -> Result<Self> {
        let mut files = BTreeMap::new();
        let mut total_bytes = 0;
        for folder in folders {
            if hidden.contains(folder) {
                return Err(Error::new(
                    "this folder holds tests or submissions, which stay hidden",
                )
                .in_file(folder)
                .remedy("give --include a folder with only the headers and modules"));
            }
            let is_wanted = |entry: &walkdir::DirEntry| {
                entry.depth() == 0
                    || !entry.file_name().as_encoded_bytes().starts_with(b".")
                        && !hidden.conceals(entry.path(), folder)
            };
            let entries = walkdir::WalkDir::new(folder).follow_links(true).into_iter();
            for entry in entries.filter_entry(is_wanted) {
                let entry = match entry {
                    // A link that leads nowhere, or in a circle, would be no use by hand either.
                    Err(error) if error.path().is_some_and(Path::is_symlink) => continue,
                    entry => entry.cannot_on("include", folder)?,
                };
                let path = entry.path();
                if !entry.file_type().is_file() || is_elf(path) {
                    continue;
                }
                total_bytes += entry.metadata().cannot_on("include", path)?.len();
                if total_bytes > MOST_BYTES || files.len() >= MOST_FILES {
                    let most = format!("{} or {MOST_FILES} files", Size(MOST_BYTES));
                    return Err(Error::new(format!("there is more to include than {most}"))
                        .in_file(folder)
                        .remedy("give --include a folder with only the headers and modules"));
                }
                let name = path.strip_prefix(folder).unwrap_or(path).to_string_lossy().into_owned();
                files.entry(name).or_insert(fs::read(path).cannot_on("include", path)?);
            }
        }
        Ok(Self { files, digest: Default::default() })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    pub(crate) fn digest(&self) -> Digest {
        *self.digest.get_or_init(|| Digest::of_value(&self.files))
    }
}
