//! Packages in zips, unpacked once into the cache.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Component, Path, PathBuf};

use zip::ZipArchive;

use super::place::{DEEPEST, MOST_FILES, Place};
use crate::base::error::{Context, Error, Result};
use crate::cache::{Cache, Digest};
use crate::problem::{Blob, MIB, Size};

/// Any zip may unpack to this much; a larger one, to [`RATIO`] times its size, up to [`LARGEST`].
const ALWAYS_ALLOWED: u64 = 512 * MIB;
const RATIO: u64 = 100;
const LARGEST: u64 = 16 * 1024 * MIB;

type Archive = ZipArchive<BufReader<File>>;

/// The contents of the zip at `path`, which messages call `shown`.
pub(crate) fn open(path: &Path, shown: &Path, cache: &Cache) -> Result<Place> {
    let folder = unpacked(path, cache).map_err(|error| error.in_file(shown))?;
    Place::unpacked(&folder, shown)
}

/// The contents of a zip that is one of a package's files.
pub(crate) fn open_in_package(zip: &Place, cache: &Cache) -> Result<Place> {
    let blob = zip.blob()?;
    open(blob.path().ok_or_else(|| zip.error("this is not a zip"))?, &zip.shown(), cache)
}

fn unpacked(path: &Path, cache: &Cache) -> Result<PathBuf> {
    let file = File::open(path).cannot("read")?;
    let size = file.metadata().cannot("read")?.len();
    let mut archive = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
    let names = inspect(&archive, size)?;
    let key = Digest::of_value(&("zip", Blob::File(path.to_owned()).digest()?));
    if let Some(folder) = cache.folder(key) {
        return Ok(folder);
    }
    let scratch = cache.scratch()?;
    let draft = scratch.path().join("package");
    fs::create_dir(&draft).cannot_on("write", &draft)?;
    let mut links = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let target = unpack_entry(&mut archive, index, &draft.join(name));
        links.extend(target.cannot(&format!("unpack {}", name.display()))?.map(|to| (name, to)));
    }
    // Last, and into folders that are all there already, so that nothing is written through one.
    for (name, target) in links {
        symlink(target, draft.join(name)).cannot(&format!("unpack {}", name.display()))?;
    }
    cache.keep_folder(key, &draft)
}

/// The entries' paths, if the table of contents is within the limits.
fn inspect(archive: &Archive, zip_bytes: u64) -> Result<Vec<PathBuf>> {
    let too_much = |cause: String| Error::new(cause).remedy("if you trust it, unpack it yourself");
    if archive.len() > MOST_FILES {
        return Err(too_much(format!("the zip holds more than {MOST_FILES} files")));
    }
    let allowed = zip_bytes.saturating_mul(RATIO).clamp(ALWAYS_ALLOWED, LARGEST);
    let size = |index| archive.by_index_data(index).map_or(0, |entry| entry.size());
    if (0..archive.len()).map(size).fold(0, u64::saturating_add) > allowed {
        return Err(too_much(format!(
            "the zip unpacks to more than its limit of {}",
            Size(allowed)
        )));
    }
    let path = |name: zip::result::ZipResult<std::borrow::Cow<str>>| {
        let path = PathBuf::from(name.map_err(damaged)?.replace('\\', "/"));
        if !path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
            && path != Path::new("/")
        {
            return Err(Error::new(format!("the entry `{}` leads out of the zip", path.display())));
        }
        if path.components().count() > DEEPEST {
            return Err(too_much(format!("the zip's folders are more than {DEEPEST} deep")));
        }
        Ok(path.components().filter(|part| matches!(part, Component::Normal(_))).collect())
    };
    archive.file_names().map(path).collect()
}

/// Writes a file or a folder. Of a link, it only returns the target.
fn unpack_entry(archive: &mut Archive, index: usize, path: &Path) -> io::Result<Option<PathBuf>> {
    let mut entry = archive.by_index(index)?;
    if entry.is_dir() {
        return fs::create_dir_all(path).map(|()| None);
    }
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    if entry.is_symlink() {
        let mut target = Vec::new();
        entry.take(4096).read_to_end(&mut target)?;
        return Ok(Some(OsStr::from_bytes(&target).into()));
    }
    let (size, mut file) = (entry.size(), File::create(path)?);
    if io::copy(&mut (&mut entry).take(size + 1), &mut file)? != size {
        return Err(io::Error::other("its size is not the one that the zip states"));
    }
    if entry.unix_mode().is_some_and(|mode| mode & 0o100 != 0) {
        file.set_permissions(fs::Permissions::from_mode(0o755))?;
    }
    Ok(None)
}

fn damaged(error: zip::result::ZipError) -> Error {
    Error::new(format!("this is not a zip that can be read: {error}"))
        .remedy("name a folder of problems, a subtasks.toml or a whole zip")
}
