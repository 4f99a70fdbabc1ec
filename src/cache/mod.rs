//! Files by the digest of what made them: builds, generated tests, results.
//!
//! Nothing here is trusted to be whole. Entries appear by rename and are verified when used, so the
//! cache can be deleted, damaged or shared between running gavels.

mod blob;
mod digest;
mod ledger;
mod plain;
mod scratch;

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

pub(crate) use digest::Digest;
pub(crate) use ledger::Ledger;
pub(crate) use plain::PlainFiles;
pub(crate) use scratch::{Scratch, remove_tree};
use serde::Serialize;

use crate::base::error::{Context, Error, Result};
use crate::problem::Blob;

const BUILDS: &str = "builds";
const FILES: &str = "files";
const RESULTS: &str = "results";
const SCRATCH: &str = "scratch";
const SALT: &str = "salt";

/// An entry's name is this many hex digits.
const NAME_DIGITS: usize = 32;

/// The list of an entry's files and their digests, kept inside it.
const SEAL: &str = ".seal";

#[derive(Clone, Debug)]
pub(crate) struct Cache {
    root: PathBuf,
    /// Mixed into every name. A confined program can ask whether a path exists, so a name that it
    /// could compute would let it test its guess of an answer.
    salt: Vec<u8>,
    /// The stored files that were found whole. Nothing rewrites one, so they are not read again.
    whole: Arc<Mutex<HashMap<PathBuf, Digest>>>,
}

impl Cache {
    /// Opens `$GAVEL_CACHE_DIR`, else gavel's folder in the XDG cache.
    pub(crate) fn open_default() -> Result<Self> {
        let variable =
            |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let root = variable("GAVEL_CACHE_DIR")
            .or_else(|| {
                variable("XDG_CACHE_HOME")
                    .filter(|path| path.is_absolute())
                    .map(|path| path.join("gavel"))
            })
            .or_else(|| std::env::home_dir().map(|home| home.join(".cache/gavel")))
            .ok_or_else(|| {
                Error::new("there is no home folder to keep a cache in").remedy(ELSEWHERE)
            })?;
        Self::open(&root)
    }

    /// Opens the cache at `root`, making it if need be, and clears what killed gavels left in it.
    pub(crate) fn open(root: &Path) -> Result<Self> {
        let open = || {
            for part in [BUILDS, FILES, RESULTS, SCRATCH] {
                fs::DirBuilder::new().recursive(true).mode(0o700).create(root.join(part))?;
            }
            let root = root.canonicalize()?;
            io::Result::Ok(Self { salt: salt(&root)?, root, whole: Arc::default() })
        };
        let cache =
            open().cannot_on("use the cache", root).map_err(|error| error.remedy(ELSEWHERE))?;
        scratch::sweep(&cache.root.join(SCRATCH));
        Ok(cache)
    }

    pub(crate) fn root(&self) -> &Path {
        &self.root
    }

    pub(crate) fn scratch(&self) -> Result<Scratch> {
        Scratch::create(&self.root.join(SCRATCH))
    }

    fn path(&self, part: &str, key: &impl Serialize) -> PathBuf {
        self.root.join(part).join(format!("{:.NAME_DIGITS$}", Digest::of_value(&(&self.salt, key))))
    }

    /// The stored file with this content, if it is here and whole.
    pub(crate) fn file(&self, digest: Digest) -> Option<Blob> {
        let blob = Blob::File(self.path(FILES, &digest));
        let blob = (blob.digest().ok()? == digest).then_some(blob)?;
        self.whole.lock().ok()?.insert(blob.path()?.to_owned(), digest);
        Some(blob)
    }

    /// The digest of `blob`, without a second reading of one that [`Cache::file`] gave.
    pub(crate) fn digest_of(&self, blob: &Blob) -> Result<Digest> {
        let known = blob.path().and_then(|path| self.whole.lock().ok()?.get(path).copied());
        known.map_or_else(|| blob.digest(), Ok)
    }

    /// Stores what `write` writes, under its digest.
    pub(crate) fn store(
        &self,
        write: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<(Blob, Digest)> {
        let scratch = self.scratch()?;
        let draft = scratch.path().join("file");
        let mut file =
            BufWriter::with_capacity(1 << 16, File::create(&draft).cannot_on("write", &draft)?);
        write(&mut file)?;
        file.flush().cannot_on("write", &draft)?;
        self.keep_file(&draft)
    }

    /// Moves `draft`, a file inside a [`Scratch`], into the cache under its digest.
    pub(crate) fn keep_file(&self, draft: &Path) -> Result<(Blob, Digest)> {
        let digest = Blob::File(draft.to_owned()).digest()?;
        let path = self.path(FILES, &digest);
        fs::rename(draft, &path).cannot_on("write", &path)?;
        Ok((Blob::File(path), digest))
    }

    /// The folder that was kept under `key`, if it is here and whole.
    pub(crate) fn folder(&self, key: Digest) -> Option<PathBuf> {
        let folder = self.path(BUILDS, &key);
        (fs::read(folder.join(SEAL)).ok()? == seal(&folder).ok()?).then_some(folder)
    }

    /// The same, whole or not. Nothing that comes of it may count until [`Cache::folder`] agrees.
    pub(crate) fn unverified_folder(&self, key: Digest) -> Option<PathBuf> {
        Some(self.path(BUILDS, &key)).filter(|folder| folder.is_dir())
    }

    /// Moves `draft`, a folder inside a [`Scratch`], into the cache under `key`.
    pub(crate) fn keep_folder(&self, key: Digest, draft: &Path) -> Result<PathBuf> {
        let seal_file = draft.join(SEAL);
        let _ = fs::remove_file(&seal_file);
        fs::write(&seal_file, seal(draft)?).cannot_on("write", &seal_file)?;
        let builds = self.root.join(BUILDS);
        let turn = File::open(&builds).cannot_on("read", &builds)?;
        turn.lock().cannot_on("lock", &builds)?;
        // Another gavel may have got there first, and be running what it made.
        if let Some(folder) = self.folder(key) {
            return Ok(folder);
        }
        let folder = self.path(BUILDS, &key);
        remove_tree(&folder)
            .and_then(|()| fs::rename(draft, &folder))
            .cannot_on("write", &folder)?;
        Ok(folder)
    }

    /// The values that were saved under `key`.
    pub(crate) fn ledger(&self, key: Digest) -> Ledger {
        Ledger::open(self.path(RESULTS, &key))
    }

    /// Removes every entry, and nothing else that lies in the cache's folder. Returns the bytes freed.
    pub(crate) fn clear(&self) -> Result<u64> {
        let mut freed = 0;
        for part in [BUILDS, FILES, RESULTS].map(|part| self.root.join(part)) {
            for entry in fs::read_dir(&part).cannot_on("read", &part)?.flatten() {
                let (name, path) = (entry.file_name().into_encoded_bytes(), entry.path());
                if name.len() != NAME_DIGITS || !name.iter().all(u8::is_ascii_hexdigit) {
                    continue;
                }
                let files = walkdir::WalkDir::new(&path).into_iter().flatten();
                let files = files.filter_map(|entry| entry.metadata().ok());
                freed += files.filter(|file| file.is_file()).map(|file| file.len()).sum::<u64>();
                let removed =
                    if path.is_dir() { remove_tree(&path) } else { fs::remove_file(&path) };
                // Another gavel may be cleaning too.
                if path.exists() {
                    removed.cannot_on("remove", &path)?;
                }
            }
        }
        Ok(freed)
    }
}

const ELSEWHERE: &str = "set GAVEL_CACHE_DIR to a folder that you can write to";

/// The cache's random salt, made by whoever comes first.
fn salt(root: &Path) -> io::Result<Vec<u8>> {
    let path = root.join(SALT);
    if !path.exists() {
        let mut salt = [0; 16];
        rustix::rand::getrandom(&mut salt, rustix::rand::GetRandomFlags::empty())?;
        let mut draft = tempfile::NamedTempFile::new_in(root)?;
        draft.write_all(&salt)?;
        // Losing the race is fine; any other failure shows in the read below.
        let _ = draft.persist_noclobber(&path);
    }
    fs::read(path)
}

/// The name and digest of every file in `folder`.
fn seal(folder: &Path) -> Result<Vec<u8>> {
    let mut seal = Vec::new();
    for entry in walkdir::WalkDir::new(folder).sort_by_file_name() {
        let entry = entry.cannot_on("read", folder)?;
        let name = entry.path().strip_prefix(folder).unwrap_or(entry.path());
        if entry.file_type().is_file() && name != Path::new(SEAL) {
            let digest = Blob::File(entry.path().to_owned()).digest()?;
            seal.extend(format!("{digest} {}\n", name.display()).bytes());
        }
    }
    Ok(seal)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cache() -> (tempfile::TempDir, Cache) {
        let root = tempfile::tempdir().unwrap();
        let cache = Cache::open(root.path()).unwrap();
        (root, cache)
    }

    #[test]
    fn a_damaged_file_is_as_good_as_absent() {
        let (_root, cache) = cache();
        let (blob, digest) = cache.store(|file| file.write_all(b"42\n").cannot("write")).unwrap();
        assert_eq!(cache.file(digest), Some(blob.clone()));
        fs::write(blob.path().unwrap(), "43\n").unwrap();
        assert_eq!(cache.file(digest), None);
    }

    #[test]
    fn a_damaged_folder_is_replaced() {
        let (_root, cache) = cache();
        let (key, scratch) = (Digest::of(b"key"), cache.scratch().unwrap());
        for _ in 0..2 {
            assert_eq!(cache.folder(key), None);
            let draft = scratch.path().join("draft");
            fs::create_dir(&draft).unwrap();
            fs::write(draft.join("program"), "whole").unwrap();
            let folder = cache.keep_folder(key, &draft).unwrap();
            assert_eq!(cache.folder(key), Some(folder.clone()));
            fs::write(folder.join("program"), "wholf").unwrap();
        }
    }

    #[test]
    fn opening_sweeps_only_abandoned_scratch_folders() {
        let (root, cache) = cache();
        let (held, abandoned) =
            (cache.scratch().unwrap(), root.path().join("scratch/gavel-run-old"));
        fs::create_dir(&abandoned).unwrap();
        Cache::open(root.path()).unwrap();
        assert!(held.path().exists() && !abandoned.exists());
    }
}
