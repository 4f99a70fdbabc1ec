//! Where the submissions are, and how to read them.

use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use super::collect::found::Found;
use super::organisers_sheets;
use super::sheet_file::SheetKind;
use crate::base::files::real_path;
use crate::base::text::names::fold;
use crate::contest::store::belongs_to_store;
use crate::contest::time::Times;

/// Begins the path of a sheet that lies beside an archive, as seen from inside it.
pub(super) const BESIDE: &str = "../";

#[derive(Clone, Default)]
pub(crate) struct Inbox {
    /// A folder or an archive.
    pub path: PathBuf,
    /// The real path of the store. It may lie in the folder, and is nobody's submission.
    pub store: Option<PathBuf>,
    /// The real path of the file that the board is written to, of which the same is true.
    pub board: Option<PathBuf>,
    /// The name of the contest's time zone, if a flag overrides the manifest's.
    pub timezone: Option<String>,
    pub times: Option<Times>,
    /// The code page of sheets and names that are not Unicode.
    pub encoding: Option<&'static Encoding>,
    /// The name of a layout, or a pattern. Without it, the files tell.
    pub layout: Option<String>,
}

impl Inbox {
    pub(super) fn owns(&self, path: &Path) -> bool {
        self.board.as_deref() == Some(path)
            || self.store.as_ref().is_some_and(|store| belongs_to_store(store, path))
    }

    /// The folder in which the organiser keeps sheets: the inbox itself, or the one that its archive is in.
    pub(crate) fn sheets_folder(&self) -> &Path {
        match self.path.parent().filter(|_| self.path.is_file()) {
            Some(folder) => folder,
            None => &self.path,
        }
    }

    /// The organiser's sheets beside the inbox, if that is an archive.
    pub(crate) fn sheets_beside_archive(&self) -> Vec<PathBuf> {
        if !self.path.is_file() {
            return Vec::new();
        }
        let names = names_in(self.sheets_folder());
        self.organisers_files(
            self.sheets_folder(),
            names.iter().filter(|name| organisers_sheets::is_one(name)),
        )
    }

    /// The files beside the inbox that look like a roster or decisions, where it has none that is read.
    pub(super) fn unread_sheets_beside(&self) -> Vec<PathBuf> {
        let Some(folder) = self.path.parent().filter(|_| self.path.file_name().is_some()) else {
            return Vec::new();
        };
        let read = names_in(self.sheets_folder());
        let mut lacking = vec![organisers_sheets::ROSTER, organisers_sheets::DECISIONS];
        lacking
            .retain(|stem| read.iter().all(|name| organisers_sheets::rank(name, stem).is_none()));
        let names = names_in(folder);
        let alike =
            names.iter().filter(|name| lacking.iter().any(|stem| fold(name).starts_with(stem)));
        self.organisers_files(folder, alike)
    }

    /// The sorted paths of those `names` in `folder` that are files, and neither the inbox nor gavel's own.
    fn organisers_files<'a>(
        &self,
        folder: &Path,
        names: impl Iterator<Item = &'a String>,
    ) -> Vec<PathBuf> {
        let mut paths: Vec<_> = names.map(|name| folder.join(name)).collect();
        paths.retain(|path| {
            path.is_file()
                && *path != self.path
                && !real_path(path).is_ok_and(|real| self.owns(&real))
        });
        paths.sort();
        paths
    }

    /// The paths that no submission may read.
    pub(crate) fn secrets(&self) -> Vec<PathBuf> {
        // The roster may be a link that leads out of the folder.
        let mut secrets = vec![self.path.clone(), self.sheet_path(SheetKind::Roster)];
        secrets.extend(self.sheets_beside_archive());
        secrets.extend(self.board.clone());
        secrets
    }

    /// Where a file of the download is, for messages.
    pub(super) fn place_of(&self, file: &Found) -> PathBuf {
        match file.path.strip_prefix(BESIDE) {
            Some(name) => self.sheets_folder().join(name),
            None => self.path.join(&file.path),
        }
    }

    /// The folder's or archive's own name.
    pub(super) fn name(&self) -> String {
        let real = self.path.canonicalize().unwrap_or_default();
        self.path
            .file_name()
            .or(real.file_name())
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    }
}

/// The names in `folder` that are Unicode. The empty path, which is the parent of a bare name, is the
/// current folder.
pub(super) fn names_in(folder: &Path) -> Vec<String> {
    let entries = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().into_string().ok()).collect()
}
