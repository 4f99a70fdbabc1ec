//! Claims that are still to be completed, and the files in which a system says more than the names do.

use std::collections::{HashMap, HashSet};

use super::claim::Claim;
use super::download::Download;
use crate::intake::collect::found::{Content, Found};
use crate::intake::remark::Concern;
use crate::sheet::{Columns, Line};

/// The claims of one download, while its system's own rules complete them.
pub(super) struct Draft<'a, 'b, 'c> {
    pub claims: Vec<Claim<'a>>,
    pub side_files: SideFiles<'a>,
    pub download: &'c mut Download<'a, 'b>,
}

impl Draft<'_, '_, '_> {
    /// The rows of a sheet that lies beside the download's folders, or above them.
    pub(super) fn sheet(&mut self, name: &str, columns: &Columns) -> Vec<Line> {
        let above = self.claims.first().map_or(&[][..], |claim| claim.above);
        let inside =
            self.claims.first().map_or(&[][..], |claim| &claim.sent.file.parts[..=above.len()]);
        let Some(file) = self.side_files.take_above(inside, name) else { return Vec::new() };
        self.download.sheet(file, columns).map(|sheet| sheet.lines).unwrap_or_else(|_| {
            let reason = format!("it lacks the columns {}", columns.example);
            self.download.remarks.add(Concern::Ignored, &file.path, reason);
            Vec::new()
        })
    }
}

pub(super) struct SideFiles<'a> {
    by_path: HashMap<&'a [String], &'a Found>,
    used: HashSet<&'a str>,
}

impl<'a> SideFiles<'a> {
    pub(super) fn among(files: &'a [Found]) -> Self {
        let unusable =
            |file: &&Found| matches!(file.content, Content::Unread { .. } | Content::Source(_));
        let by_path = files.iter().filter(|file| !unusable(file)).map(|file| (&*file.parts, file));
        Self { by_path: by_path.collect(), used: HashSet::new() }
    }

    /// The file `name` in `folder`, which from now on counts as used.
    pub(super) fn take(&mut self, folder: &[String], name: &str) -> Option<&'a Found> {
        let file = *self.by_path.get(&*[folder, &[name.to_owned()]].concat())?;
        self.used.insert(&file.path);
        Some(file)
    }

    /// Takes such a file from `folder`, or from the nearest one above it.
    pub(super) fn take_above(&mut self, folder: &[String], name: &str) -> Option<&'a Found> {
        (0..=folder.len()).rev().find_map(|depth| self.take(&folder[..depth], name))
    }

    pub(super) fn is_used(&self, file: &Found) -> bool {
        self.used.contains(&*file.path)
    }
}
