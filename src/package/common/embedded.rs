//! The built-in problems' manifest and test data, as they were when gavel was compiled.

use std::ffi::OsStr;
use std::path::Path;

use include_dir::{Dir, DirEntry, File};

static ROOT: Dir = Dir::new(
    "",
    &[
        DirEntry::File(File::new("subtasks.toml", include_bytes!("../../../subtasks.toml"))),
        DirEntry::Dir(Dir::new("testdata", TESTDATA.entries())),
    ],
);

static TESTDATA: Dir = include_dir::include_dir!("$CARGO_MANIFEST_DIR/testdata");

/// What lies directly in the folder at `path`.
pub(crate) fn children(path: &Path) -> Option<&'static [DirEntry<'static>]> {
    path.iter()
        .try_fold(ROOT.entries(), |entries, name| Some(named(entries, name)?.as_dir()?.entries()))
}

pub(crate) fn file(path: &Path) -> Option<&'static [u8]> {
    Some(named(children(path.parent()?)?, path.file_name()?)?.as_file()?.contents())
}

fn named(
    entries: &'static [DirEntry<'static>],
    name: &OsStr,
) -> Option<&'static DirEntry<'static>> {
    entries.iter().find(|entry| entry.path().file_name() == Some(name))
}
