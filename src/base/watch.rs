//! Telling that files have changed, without reading them.
//!
//! Files are looked at by their paths, and not through inotify. So it makes no difference whether an
//! editor writes in place or renames a new file over the old, nor what file system it is on.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::Duration;

use serde::Serialize;

/// A value that changes when a file is written or replaced, even by a tool that keeps its time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Stamp([u8; 32]);

impl Stamp {
    /// The stamp of several files together. It also changes when one comes, goes or is renamed.
    pub(crate) fn of(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let mut hasher = blake3::Hasher::new();
        for path in paths {
            let path = path.as_ref();
            hasher.update(path.as_os_str().as_encoded_bytes()).update(b"\0");
            hasher.update(&path.metadata().map_or([0; 32], |file| Self::of_file(&file).0));
        }
        Self(hasher.finalize().into())
    }

    pub(crate) fn of_file(file: &Metadata) -> Self {
        let place = [file.dev(), file.ino(), file.len()].map(u64::to_le_bytes);
        let times = [file.mtime(), file.mtime_nsec(), file.ctime(), file.ctime_nsec()];
        let mut hasher = blake3::Hasher::new();
        hasher.update(place.as_flattened()).update(times.map(i64::to_le_bytes).as_flattened());
        Self(hasher.finalize().into())
    }
}

/// Waits until `look` gives something other than `last`, twice in a row, so that no half-written file
/// is taken. Gives that stamp, or nothing if an interrupt came first.
pub(crate) fn wait_for_change(
    last: Option<Stamp>,
    look: &dyn Fn() -> Option<Stamp>,
    pause: Duration,
    is_interrupted: &dyn Fn() -> bool,
) -> Option<Stamp> {
    let mut before = None;
    while !is_interrupted() {
        let now = look();
        if now.is_some() && now != last && now == before {
            return now;
        }
        before = now;
        std::thread::sleep(pause);
    }
    None
}
