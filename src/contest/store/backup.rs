//! A copy of the store, before a run takes something out of it.

use std::collections::HashSet;
use std::fmt;
use std::path::PathBuf;

use super::read::all;
use super::{Store, StoreLock, VERSION, explain, version};
use crate::base::error::{Context, Result};
use crate::base::text::count;
use crate::cache::Digest;
use crate::contest::Contest;
use crate::problem::Blob;

pub(crate) struct Backup {
    path: PathBuf,
    /// How many submissions the run drops. With none, the copy is of an older format.
    dropped: usize,
    /// The folder that the store was of, if that is another.
    other_folder: Option<PathBuf>,
}

impl fmt::Display for Backup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.dropped {
            0 => write!(f, "this run brings the store to format {VERSION}")?,
            dropped => write!(f, "this run drops {} from the store", count(dropped, "submission"))?,
        }
        write!(f, "; a copy of it as it was is in {}", self.path.display())?;
        let Some(folder) = &self.other_folder else { return Ok(()) };
        let remedy = "give each folder a store of its own with --db";
        write!(f, "\n  help: the store was that of {}; {remedy}", folder.display())
    }
}

impl Store {
    /// Copies the store if entering `contest` would drop a submission, or change its format.
    /// `contents` are the digests of its attempts.
    pub(crate) fn back_up(
        &self,
        lock: &StoreLock,
        contest: &Contest,
        contents: impl Iterator<Item = Digest>,
    ) -> Result<Option<Backup>> {
        let sql = "SELECT contestant, problem, file, source_digest FROM submissions";
        let stored: Vec<(String, String, String, String)> =
            self.read(|db| all(db, sql, [], |row| row.try_into()))?;
        let old_folder = self.origin()?.map(|origin| origin.folder);
        let new_folder = contest.days[0].origin.as_ref().map(|origin| &origin.folder);
        let is_same_folder = old_folder.as_ref() == new_folder;

        // A submission stays if it is renamed; and, within one folder, if it is edited.
        let mut staying = HashSet::new();
        for (attempt, content) in contest.attempts.iter().zip(contents) {
            let who = &*contest.contestants[attempt.contestant].id;
            let problem = &*contest.problems[attempt.problem].name;
            staying.insert((who, problem, content.to_string()));
            if is_same_folder {
                staying.insert((who, problem, attempt.file.clone()));
            }
        }
        let stays = |(who, problem, file, digest): &&(String, String, String, String)| {
            [file, digest].iter().any(|&key| staying.contains(&(who, problem, key.clone())))
        };
        let dropped = stored.len() - stored.iter().filter(stays).count();
        if dropped == 0 && (stored.is_empty() || self.read(version)? == VERSION) {
            return Ok(None);
        }
        let other_folder = old_folder.filter(|_| !is_same_folder);
        Ok(Some(Backup { path: self.copy(lock)?, dropped, other_folder }))
    }

    /// The copy appears whole or not at all, and replaces no other.
    fn copy(&self, lock: &StoreLock) -> Result<PathBuf> {
        const COPY: &str = "keep a copy of the store";
        let store = &lock.real_store;
        let draft = tempfile::Builder::new()
            .prefix(".gavel-")
            .permissions(store.metadata().cannot_on(COPY, store)?.permissions())
            .tempfile_in(store.parent().unwrap_or(store))
            .cannot_on(COPY, store)?;
        let name = draft.path().as_os_str().as_encoded_bytes();
        let copied = self.connection.execute("VACUUM INTO CAST(? AS TEXT)", [name]);
        copied.map_err(|error| explain("keep a copy of", &self.path, &error))?;

        let last = lock.copies().pop();
        let digest = |path: PathBuf| Blob::File(path).digest();
        if let Some((_, last)) = &last
            && digest(last.clone()).ok() == Some(digest(draft.path().to_owned())?)
        {
            return Ok(last.clone());
        }
        let path = lock.copy_path(last.map_or(1, |(number, _)| number + 1));
        draft.as_file().sync_all().cannot_on(COPY, &path)?;
        draft.persist_noclobber(&path).cannot_on(COPY, &path)?;
        Ok(path)
    }
}
