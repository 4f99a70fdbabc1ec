//! Paths inside a package. Readers reach files only through here, so none can be led outside.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::ErrorKind;
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use walkdir::WalkDir;

use super::embedded;
use crate::base::error::{Context, Error, Result};
use crate::base::text::{decode, legacy_page, natural_order};
use crate::problem::{Blob, MIB, Size};

/// The most files and folders in one package.
pub(crate) const MOST_FILES: usize = 200_000;
/// The deepest nesting of folders.
pub(crate) const DEEPEST: usize = 32;
/// The largest file that describes a package.
pub(crate) const LARGEST_DESCRIPTION: u64 = 16 * MIB;

/// The extensions of the sources that problems share through links.
const LINKED_SOURCES: [&str; 7] = ["h", "hpp", "c", "cc", "cpp", "py", "java"];

const LFS_POINTER: &[u8] = b"version https://git-lfs";

/// A file or folder of a package, which may not exist.
#[derive(Clone)]
pub(crate) struct Place {
    /// The embedded problems are on no disk.
    disk: Option<Rc<Disk>>,
    /// The path is relative to the root.
    path: PathBuf,
}

struct Disk {
    /// Free of links. Nothing outside it is read.
    root: PathBuf,
    /// The root as the user knows it: a path as typed, or that of a zip.
    shown: PathBuf,
    is_unpacked: bool,
    /// Folders known to lie inside the root, and their real paths.
    folders: RefCell<HashMap<OsString, PathBuf>>,
}

impl Place {
    pub(crate) fn embedded() -> Self {
        Self { disk: None, path: PathBuf::new() }
    }

    pub(crate) fn on_disk(root: &Path) -> Result<Self> {
        Self::rooted(root, root, false)
    }

    /// The contents of `zip`, which lie in `root`.
    pub(crate) fn unpacked(root: &Path, zip: &Path) -> Result<Self> {
        Self::rooted(root, zip, true)
    }

    fn rooted(root: &Path, shown: &Path, is_unpacked: bool) -> Result<Self> {
        let root = root.canonicalize().cannot_on("read", shown)?;
        let disk = Disk { root, shown: shown.to_owned(), is_unpacked, folders: RefCell::default() };
        Ok(Self { disk: Some(Rc::new(disk)), path: PathBuf::new() })
    }

    pub(crate) fn join(&self, relative: impl AsRef<Path>) -> Self {
        let mut path = self.path.clone();
        for part in relative.as_ref().components() {
            match part {
                Component::CurDir => {}
                Component::ParentDir if path.file_name().is_some() => drop(path.pop()),
                _ => path.push(part),
            }
        }
        Self { disk: self.disk.clone(), path }
    }

    /// Like `join`, but the file's name may be in another case.
    pub(crate) fn child(&self, relative: &str) -> Self {
        let exact = self.join(relative);
        if exact.exists() {
            return exact;
        }
        let (name, folder) = (exact.name(), exact.parent());
        let spellings = [
            name.to_ascii_uppercase(),
            format!("{}.{}", exact.stem(), exact.extension().to_ascii_uppercase()),
        ];
        spellings.iter().map(|name| folder.join(name)).find(Self::exists).unwrap_or(exact)
    }

    pub(crate) fn parent(&self) -> Self {
        self.join("..")
    }

    /// The path to name in messages.
    pub(crate) fn shown(&self) -> PathBuf {
        let root = self.disk.as_ref().map_or(Path::new(""), |disk| &disk.shown);
        let shown: PathBuf =
            root.join(&self.path).components().filter(|part| *part != Component::CurDir).collect();
        if shown.as_os_str().is_empty() { ".".into() } else { shown }
    }

    /// The absolute path, unless it is embedded.
    pub(crate) fn absolute(&self) -> Option<PathBuf> {
        self.disk.as_ref().map(|disk| disk.root.join(&self.path).components().collect())
    }

    pub(crate) fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// What to call a package that lies here: its folder's or its zip's name.
    pub(crate) fn title(&self) -> String {
        let name = match (&self.disk, self.path.file_name()) {
            (Some(disk), None) if disk.is_unpacked => disk.shown.file_stem(),
            (Some(disk), None) => disk.root.file_name(),
            (_, name) if self.is_folder() => name,
            _ => self.path.file_stem(),
        };
        name.unwrap_or_default().to_string_lossy().into_owned()
    }

    /// Whether it lies in a zip.
    pub(crate) fn is_unpacked(&self) -> bool {
        self.disk.as_ref().is_some_and(|disk| disk.is_unpacked)
    }

    pub(crate) fn is_link(&self) -> bool {
        self.absolute().is_some_and(|path| path.is_symlink())
    }

    pub(crate) fn natural_order(&self, other: &Self) -> Ordering {
        natural_order(self.path.as_os_str().as_bytes(), other.path.as_os_str().as_bytes())
    }

    pub(crate) fn stem(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// Gives the extension in lower case, or an empty text if there is none.
    pub(crate) fn extension(&self) -> String {
        self.path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
    }

    /// The path from `folder`, which lies above.
    pub(crate) fn below(&self, folder: &Self) -> String {
        inside(&self.path, &folder.path).to_string_lossy().into_owned()
    }

    /// Whether it is `folder`, or below it. Both have one root.
    pub(crate) fn lies_in(&self, folder: &Self) -> bool {
        self.path.starts_with(&folder.path)
    }

    pub(crate) fn error(&self, cause: impl Into<String>) -> Error {
        Error::new(cause).in_file(self.shown())
    }

    pub(crate) fn is_folder(&self) -> bool {
        match self.absolute() {
            Some(path) => path.is_dir(),
            None => embedded::children(&self.path).is_some(),
        }
    }

    /// True of a broken link too, so that reading it says what is wrong.
    pub(crate) fn exists(&self) -> bool {
        match self.absolute() {
            Some(path) => path.symlink_metadata().is_ok(),
            None => self.is_folder() || embedded::file(&self.path).is_some(),
        }
    }

    /// Whether it is missing from a place where it could be.
    pub(crate) fn is_absent(&self) -> bool {
        !self.exists() && self.path.is_relative() && !self.path.starts_with("..")
    }

    pub(crate) fn is_file(&self) -> bool {
        self.exists() && !self.is_folder()
    }

    /// Whether it is a file, or a link that leads to one.
    pub(crate) fn is_stored(&self) -> bool {
        self.is_file() && self.absolute().is_none_or(|path| path.exists())
    }

    /// The file, by its real path: two links to one file give equal blobs.
    pub(crate) fn blob(&self) -> Result<Blob> {
        let Some(disk) = &self.disk else {
            let bytes = embedded::file(&self.path).ok_or_else(|| self.missing())?;
            return Ok(Blob::Bytes(bytes.into()));
        };
        let (folder, name) = self
            .path
            .parent()
            .zip(self.path.file_name())
            .ok_or_else(|| self.error("this is not a file"))?;
        let mut path = self.real_folder(disk, folder)?;
        path.push(name);
        let mut metadata = path.symlink_metadata().map_err(|error| self.unreadable(error))?;
        if metadata.is_symlink() {
            path = self.resolve(disk, &path)?;
            metadata = path.metadata().map_err(|error| self.unreadable(error))?;
        }
        if !metadata.is_file() {
            return Err(self.error("this is not a plain file").remedy("put a file in its place"));
        }
        if let Some(target) = self.link_in_text(&path, metadata.len()) {
            path = self.resolve(disk, &target)?;
        }
        // A pointer is three short lines, so other files need not be opened.
        if (120..200).contains(&metadata.len())
            && fs::read(&path).is_ok_and(|bytes| bytes.starts_with(LFS_POINTER))
        {
            let error = self.error("this is a Git LFS pointer, not the file itself");
            return Err(error.remedy("run `git lfs pull` in the package's repository"));
        }
        Ok(Blob::File(path))
    }

    /// Git on Windows, and some archivers, leave a link as a file that holds its target's path. No
    /// program is just a path, so for a program this is known to be one.
    fn link_in_text(&self, real: &Path, bytes: u64) -> Option<PathBuf> {
        if bytes > 200 || !LINKED_SOURCES.contains(&&*self.extension()) {
            return None;
        }
        let text = fs::read_to_string(real).ok().filter(|text| text.starts_with("../"))?;
        Some(real.with_file_name(text.trim_end())).filter(|target| target.is_file())
    }

    /// A file that describes the package.
    pub(crate) fn bytes(&self) -> Result<Vec<u8>> {
        let blob = self.blob()?;
        if blob.size()? > LARGEST_DESCRIPTION {
            let limit = Size(LARGEST_DESCRIPTION);
            return Err(self.error(format!("the file is larger than the limit of {limit}")));
        }
        Ok(blob.read()?.into_owned())
    }

    /// The same as text, whatever its encoding and line ends.
    pub(crate) fn text(&self) -> Result<String> {
        // Another code page than the one assumed gives control characters, which YAML forbids.
        let is_misread = |c| ('\u{80}'..='\u{9f}').contains(&c);
        let bytes = self.bytes()?;
        let text = match legacy_page(&bytes) {
            Some(page) => page.decode(&bytes).0.replace("\r\n", "\n"),
            None => decode(&bytes),
        };
        Ok(text.replace('\r', "\n").replace(is_misread, "\u{fffd}"))
    }

    /// What lies directly in this folder, in natural order. A missing folder is empty.
    pub(crate) fn children(&self) -> Result<Vec<Self>> {
        self.children_that(|_| true)
    }

    /// The children that are `wanted`, which is quicker than sorting all where there are many tests.
    pub(crate) fn children_that(&self, wanted: impl Fn(&Self) -> bool) -> Result<Vec<Self>> {
        let mut children = self.walk(1, true)?;
        children.retain(wanted);
        children.sort_by(Self::natural_order);
        Ok(children)
    }

    fn entries(&self) -> impl Iterator<Item = fs::DirEntry> {
        let real = self.disk.as_ref().and_then(|disk| self.real_folder(disk, &self.path).ok());
        real.and_then(|real| fs::read_dir(real).ok()).into_iter().flatten().flatten()
    }

    /// The children's names, sorted; none if this folder cannot be read. For looking around.
    pub(crate) fn names(&self) -> Vec<String> {
        let names = self.entries().filter_map(|entry| entry.file_name().into_string().ok());
        let mut names: Vec<_> = names.filter(|name| !is_litter(name)).collect();
        names.sort_unstable();
        names
    }

    /// The same for the folders among the children.
    pub(crate) fn folders(&self) -> Vec<Self> {
        let maybe =
            self.entries().filter(|entry| entry.file_type().is_ok_and(|kind| !kind.is_file()));
        let mut folders: Vec<_> = maybe.map(|entry| self.join(entry.file_name())).collect();
        folders.retain(|folder| !is_litter(&folder.name()) && folder.is_folder());
        folders.sort_by(Self::natural_order);
        folders
    }

    /// Every file in and below this folder, in natural order. A missing folder has none.
    pub(crate) fn files(&self) -> Result<Vec<Self>> {
        let mut files = self.walk(DEEPEST + 1, false)?;
        files.sort_by(Self::natural_order);
        Ok(files)
    }

    fn walk(&self, depth: usize, with_folders: bool) -> Result<Vec<Self>> {
        let mut found = Vec::new();
        match &self.disk {
            _ if !self.exists() => {}
            Some(disk) => found = self.walk_disk(disk, depth, with_folders)?,
            None => {
                for entry in embedded::children(&self.path).unwrap_or_default() {
                    let child = self.join(entry.path().file_name().unwrap_or_default());
                    match entry.as_dir() {
                        _ if is_litter(&child.name()) => {}
                        Some(_) if !with_folders => found.extend(child.files()?),
                        _ => found.push(child),
                    }
                }
            }
        }
        Ok(found)
    }

    fn walk_disk(&self, disk: &Disk, depth: usize, with_folders: bool) -> Result<Vec<Self>> {
        let real = self.real_folder(disk, &self.path)?;
        let place = |path: &Path| self.join(inside(path, &real));
        let walk = WalkDir::new(&real).min_depth(1).max_depth(depth).follow_links(!with_folders);
        let entries =
            walk.into_iter().filter_entry(|entry| !is_litter(&entry.file_name().to_string_lossy()));
        let mut found = Vec::new();
        for (seen, entry) in entries.enumerate() {
            if seen == MOST_FILES {
                return Err(self.error(format!("it holds more than {MOST_FILES} files")));
            }
            match entry {
                Ok(entry) if entry.depth() > DEEPEST => {
                    return Err(self.error(format!("its folders are more than {DEEPEST} deep")));
                }
                Ok(entry) if with_folders || !entry.file_type().is_dir() => {
                    found.push(place(entry.path()));
                }
                Ok(entry) if entry.path_is_symlink() => {
                    place(entry.path()).resolve(disk, entry.path())?;
                }
                Ok(_) => {}
                Err(error) => {
                    let at = error.path().map_or_else(|| self.clone(), place);
                    match error.into_io_error() {
                        _ if is_litter(&at.name()) => {}
                        // A broken link matters only if somebody reads it.
                        Some(error) if error.kind() == ErrorKind::NotFound => found.push(at),
                        Some(error) => return Err(at.unreadable(error)),
                        None => return Err(at.looping()),
                    }
                }
            }
        }
        Ok(found)
    }

    /// The real path of `folder`, which is needed to reach this place. Errors name the place.
    fn real_folder(&self, disk: &Disk, folder: &Path) -> Result<PathBuf> {
        if let Some(real) = disk.folders.borrow().get(folder.as_os_str()) {
            return Ok(real.clone());
        }
        if folder.starts_with("..") {
            return Err(self.outside());
        }
        let real = self.resolve(disk, &disk.root.join(folder))?;
        disk.folders.borrow_mut().insert(folder.into(), real.clone());
        Ok(real)
    }

    fn resolve(&self, disk: &Disk, path: &Path) -> Result<PathBuf> {
        let real = path.canonicalize().map_err(|error| self.unreadable(error))?;
        if real.starts_with(&disk.root) { Ok(real) } else { Err(self.linked_out(disk, &real)) }
    }

    fn unreadable(&self, error: std::io::Error) -> Error {
        match error.kind() {
            ErrorKind::NotFound if self.exists() => {
                self.error("this link leads to nothing").remedy("restore its target, or remove it")
            }
            ErrorKind::NotFound => self.missing(),
            _ if error.raw_os_error() == Some(libc::ELOOP) => self.looping(),
            _ => self.error(format!("cannot read: {error}")),
        }
    }

    fn missing(&self) -> Error {
        self.error("there is no such file").remedy("add it, or correct the path that names it")
    }

    fn looping(&self) -> Error {
        self.error("this link is part of a loop").remedy("remove it, or point it elsewhere")
    }

    /// Problems of one repository often share a header, and a folder that holds both can be read.
    fn linked_out(&self, disk: &Disk, target: &Path) -> Error {
        let steps = disk.root.ancestors().position(|folder| target.starts_with(folder));
        let above = steps.and_then(|steps| disk.root.ancestors().nth(steps));
        match above.filter(|above| !disk.is_unpacked && above.parent().is_some()) {
            Some(above) => self
                .error(format!("this link leads out of the package, to {}", target.display()))
                .remedy(format!(
                    "if you trust it, name the folder that holds both, and the problem: `gavel check -d {} -p {}`",
                    above.display(),
                    disk.root.file_name().unwrap_or_default().display()
                )),
            None => self.outside(),
        }
    }

    fn outside(&self) -> Error {
        self.error("this path leads out of the package")
            .remedy("copy what it names into the package's folder")
    }
}

/// `path` from `folder` on, if it lies there. Both are tidy, so their bytes can be compared, which is
/// several times as quick as their components.
fn inside<'a>(path: &'a Path, folder: &Path) -> &'a Path {
    match path.as_os_str().as_bytes().strip_prefix(folder.as_os_str().as_bytes()) {
        Some([b'/', rest @ ..]) => Path::new(OsStr::from_bytes(rest)),
        _ => path.strip_prefix(folder).unwrap_or(path),
    }
}

/// Whether a name is that of a hidden file, an editor's backup or an archiver's leftover.
pub(crate) fn is_litter(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    // task-maker's own name for a task's description.
    if name == "task.yaml.orig" {
        return false;
    }
    name.starts_with(['.', '#'])
        || name.starts_with("~$")
        || ["~", ".bak", ".orig", ".swp", ":zone.identifier"].iter().any(|end| name.ends_with(end))
        || ["__macosx", "__pycache__", "thumbs.db", "desktop.ini"].contains(&&*name)
}
