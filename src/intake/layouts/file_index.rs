//! The files that a list may name, by their paths from its folder.

use std::collections::BTreeMap;

use crate::archive;
use crate::base::paths::split_path;
use crate::base::text::names::{fold, matching};
use crate::intake::collect::LEADS_OUT;
use crate::intake::collect::found::Found;
use crate::intake::upload::Sent;

pub(in crate::intake) struct FileIndex<'a> {
    files: &'a [Found],
    /// How many folders lie above the list.
    top: usize,
    /// Whether a row has named each.
    listed: Vec<bool>,
    paths: Vec<String>,
    by_folded_path: BTreeMap<String, Vec<usize>>,
}

impl<'a> FileIndex<'a> {
    pub(in crate::intake) fn of(files: &'a [Found], top: &[String]) -> Self {
        let path = |file: &Found| file.parts.strip_prefix(top).unwrap_or_default().join("/");
        let paths: Vec<_> = files.iter().map(path).collect();
        let mut by_folded_path: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (file, path) in paths.iter().enumerate().filter(|(_, path)| !path.is_empty()) {
            by_folded_path.entry(fold(path)).or_default().push(file);
        }
        Self { files, top: top.len(), listed: vec![false; files.len()], paths, by_folded_path }
    }

    /// The file at `written`, or those of the folder or archive. From now on they count as listed.
    pub(in crate::intake) fn take(&mut self, written: &str) -> Result<Vec<Sent<'a>>, String> {
        let parts = split_path(written).ok_or(LEADS_OUT)?;
        let depth = self.top + parts.len();
        let path = parts.join("/");
        let files = match self.by_folded_path.get(&fold(&path)) {
            Some(alike) => {
                match matching(alike.iter().map(|&file| &*self.paths[file]), &path)[..] {
                    [one] => vec![alike[one]],
                    _ => return Err("several files go by that name".into()),
                }
            }
            None => self.inside(&fold(&path), depth),
        };
        if files.is_empty() {
            return Err("there is no such file".into());
        }
        for &file in &files {
            self.listed[file] = true;
        }
        Ok(files.into_iter().map(|file| Sent::below(&self.files[file], depth)).collect())
    }

    fn inside(&self, path: &str, depth: usize) -> Vec<usize> {
        let archive = archive::split_name(path).map(|(stem, _)| stem);
        let start = format!("{}/", archive.unwrap_or(path));
        let from_start = self.by_folded_path.range(start.clone()..);
        let below = from_start.take_while(|(path, _)| path.starts_with(&start));
        // An archive and a folder may have one name.
        let is_member = |&file: &usize| self.files[file].has_archive_at(depth) == archive.is_some();
        below.flat_map(|(_, files)| files).copied().filter(is_member).collect()
    }

    pub(super) fn unlisted(&self) -> impl Iterator<Item = &'a Found> {
        self.files.iter().zip(&self.listed).filter(|(_, listed)| !**listed).map(|(file, _)| file)
    }
}
