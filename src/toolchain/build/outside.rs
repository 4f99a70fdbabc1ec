//! The files that a build read from outside its own folder. It is good only while they stay the same.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex_lite::Regex;

use super::compiler::Compiler;
use super::layout::File;
use crate::base::error::{Context, Result};
use crate::base::watch::Stamp;
use crate::cache::Digest;
use crate::problem::Blob;
use crate::toolchain::Failure;

/// Where a compiler may list what it read, as a rule for `make`.
pub(crate) const DEPENDENCIES: &str = ".dependencies";

/// The paths, and the digest that they had. Most builds have no such file.
const RECORD: &str = ".outside";

/// What is here changes only with the system, and is too much to look at for every submission.
const UNWATCHED: &[&str] =
    &["/usr/include", "/usr/lib", "/usr/lib64", "/usr/bin", "/nix/store", "/dev", "/proc", "/sys"];

/// A folder in the cache.
pub(crate) struct Build {
    pub folder: PathBuf,
    /// The digest of all that went into it.
    pub digest: Digest,
}

impl Compiler<'_> {
    /// What `compile` makes of `sources`, kept under `key` while the files that it read are unchanged.
    pub(crate) fn cached(
        &self,
        mut key: Digest,
        sources: &[&File],
        mut compile: impl FnMut(&Path) -> Result<(), Failure>,
    ) -> Result<Build, Failure> {
        loop {
            let mut is_new = false;
            let folder = self.toolbox.cached(key, |folder| {
                is_new = true;
                compile(folder)?;
                Ok(self.record(sources, folder)?)
            })?;
            let Some((paths, then)) = recorded(&folder) else {
                return Ok(Build { folder, digest: key });
            };
            let now = if is_new { then } else { digest_of(&paths) };
            // Another gavel may be running the older build, so the newer goes under a key of its own.
            key = Digest::of_value(&(key, now));
            if now == then {
                return Ok(Build { folder, digest: key });
            }
        }
    }

    fn record(&self, sources: &[&File], folder: &Path) -> Result<()> {
        let mut paths = match fs::read(folder.join(DEPENDENCIES)) {
            Ok(rules) => prerequisites(&rules).iter().map(|path| folder.join(path)).collect(),
            Err(_) => self.files_named_in(sources),
        };
        // No compiler lists the libraries that it linked, or a header that is yet to hide another.
        let flags = self.language.compile.iter().skip(1).chain(&self.language.compile_env);
        paths.extend(flags.flat_map(|word| self.allowed_paths_in(word)));
        let _ = fs::remove_file(folder.join(DEPENDENCIES));
        paths.extend(recorded(folder).into_iter().flat_map(|(paths, _)| paths).map(PathBuf::from));
        let is_watched = |real: PathBuf| {
            !real.starts_with(self.toolbox.cache.root())
                && !UNWATCHED.iter().any(|folder| real.starts_with(folder))
        };
        paths.retain(|path| path.canonicalize().is_ok_and(is_watched));
        if paths.is_empty() {
            return Ok(());
        }
        // The folder is about to move, so no path may lead through it.
        let lasting = |path: PathBuf| match path.starts_with(folder) {
            true => path.canonicalize().unwrap_or(path).into_os_string(),
            false => path.into_os_string(),
        };
        let paths: Vec<_> =
            BTreeSet::from_iter(paths.into_iter().map(lasting)).into_iter().collect();
        let record = postcard::to_stdvec(&(&paths, digest_of(&paths))).expect("it is plain data");
        fs::write(folder.join(RECORD), record).cannot_on("write", folder)
    }

    /// Finds the files that the sources name, for a compiler that does not list what it read.
    fn files_named_in(&self, sources: &[&File]) -> Vec<PathBuf> {
        let named = |source: &&File| self.allowed_paths_in(&String::from_utf8_lossy(&source.bytes));
        sources.iter().flat_map(named).filter(|path| path.is_file()).collect()
    }

    /// The absolute paths in `text` that the user lets a compiler read.
    fn allowed_paths_in(&self, text: &str) -> Vec<PathBuf> {
        static PATH: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r#"(?:^(?:-\w+)?|[\s"'=:])(/[^\s"':;(){}*]+)"#).expect("it is tested")
        });
        if self.toolbox.confined && self.toolbox.allow_read.is_empty() {
            return Vec::new();
        }
        let paths = PATH.captures_iter(text).map(|found| PathBuf::from(&found[1]));
        let is_allowed = |real: PathBuf| real.parent().is_some() && self.toolbox.allows(&real);
        paths.filter(|path| path.canonicalize().is_ok_and(is_allowed)).collect()
    }
}

/// Makes the build in `to` depend on what the one in `from` read.
pub(crate) fn inherit(from: &Path, to: &Path) -> Result<()> {
    if from.join(RECORD).exists() {
        fs::copy(from.join(RECORD), to.join(RECORD)).cannot_on("write", to)?;
    }
    Ok(())
}

fn recorded(folder: &Path) -> Option<(Vec<OsString>, Digest)> {
    postcard::from_bytes(&fs::read(folder.join(RECORD)).ok()?).ok()
}

/// A file counts by its content. A folder may be large, so it counts by when its files changed.
fn digest_of(paths: &[OsString]) -> Digest {
    let digest = |path: &OsString| {
        if Path::new(path).is_file() {
            return Blob::File(path.into()).digest().ok();
        }
        let entries = walkdir::WalkDir::new(path).sort_by_file_name().into_iter().flatten();
        Some(Digest::of_value(&Stamp::of(entries.map(walkdir::DirEntry::into_path))))
    };
    Digest::of_value(&paths.iter().map(digest).collect::<Vec<_>>())
}

/// The words of `rules` for `make`, but for their targets.
fn prerequisites(rules: &[u8]) -> Vec<PathBuf> {
    let mut words = Vec::new();
    let mut word = Vec::new();
    let mut bytes = rules.iter().copied().chain([b'\n']).peekable();
    while let Some(byte) = bytes.next() {
        match (byte, bytes.peek()) {
            (b'\\', Some(b' ' | b'#' | b':')) | (b'$', Some(b'$')) => word.extend(bytes.next()),
            (b'\\', Some(b'\n')) => {}
            (b' ' | b'\n', _) => words.push(std::mem::take(&mut word)),
            _ => word.push(byte),
        }
    }
    words.retain(|word| word.last().is_some_and(|&last| last != b':'));
    words.into_iter().map(|word| OsString::from_vec(word).into()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rule_may_span_lines_and_escape_its_names() {
        let rules = b"a.o: /my\\ lib/v.h \\\n /x/$$y\\#.h\nb.o: b.h";
        assert_eq!(prerequisites(rules), ["/my lib/v.h", "/x/$y#.h", "b.h"].map(PathBuf::from));
    }
}
