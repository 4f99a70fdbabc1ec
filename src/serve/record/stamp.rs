//! Telling that files have changed, without reading them.

use std::path::Path;

use crate::base::files::stamp;
use crate::cache::Digest;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::serve) struct Stamp(Digest);

impl Stamp {
    pub(in crate::serve) fn of(files: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let files = files.into_iter().map(|file| file.as_ref().metadata().ok().as_ref().map(stamp));
        Self(Digest::of_value(&files.collect::<Vec<_>>()))
    }
}
