//! Telling that files have changed, without reading them.

use std::os::unix::fs::MetadataExt;
use std::path::Path;

use crate::cache::Digest;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::serve) struct Stamp(Digest);

impl Stamp {
    pub(in crate::serve) fn of(files: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let about =
            |file: std::fs::Metadata| (file.ino(), file.len(), file.mtime(), file.mtime_nsec());
        let files = files.into_iter().map(|file| file.as_ref().metadata().ok().map(about));
        Self(Digest::of_value(&files.collect::<Vec<_>>()))
    }
}
