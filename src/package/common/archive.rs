//! Packages in archives, unpacked once into the cache.

use std::fs::{self, File};
use std::io::{self, BufReader};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use super::place::{DEEPEST, Place};
use crate::archive::{self, Allowance, Archive, Body, Member};
use crate::base::error::{Context, Error, Result};
use crate::cache::{Cache, Digest};
use crate::problem::Blob;

/// The contents of the archive at `path`, which messages call `shown`.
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
    let key = Digest::of_value(&("archive", Blob::File(path.to_owned()).digest()?));
    if let Some(folder) = cache.folder(key) {
        return Ok(folder);
    }
    let scratch = cache.scratch()?;
    let draft = scratch.path().join("package");
    fs::create_dir(&draft).cannot_on("write", &draft)?;

    let file = File::open(path).cannot("read")?;
    let mut allowance = Allowance::of_package(file.metadata().cannot("read")?.len());
    let mut links = Vec::new();
    let format = archive::format_of(&path.to_string_lossy());
    Archive::new(&mut BufReader::new(file), &mut allowance, None)
        .visit(format, &mut |member, allowance| {
            allowance.spend(member.size, 0)?;
            unpack(member, &draft, &mut links)
        })
        .map_err(|cause| {
            Error::new(cause).remedy(
                "name a folder of problems, a subtasks.toml or a whole archive; if you trust this one, unpack it yourself",
            )
        })?;
    // Last, and into folders that are all there already, so that nothing is written through one.
    for Link { name, target } in links {
        symlink(target, draft.join(&name)).cannot(&format!("unpack {name}"))?;
    }
    cache.keep_folder(key, &draft)
}

struct Link {
    name: String,
    target: String,
}

/// Writes a file or a folder into `folder`. A link is only added to `links`.
fn unpack(member: Member, folder: &Path, links: &mut Vec<Link>) -> Result<(), String> {
    let Member { name, parts, is_executable, body, .. } = member;
    let parts = parts.ok_or_else(|| format!("the entry `{name}` leads out of the archive"))?;
    if parts.len() > DEEPEST {
        return Err(format!("the archive's folders are more than {DEEPEST} deep"));
    }
    let name = parts.join("/");
    let path = folder.join(&name);
    let write = || {
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        match body {
            Body::Folder => fs::create_dir_all(&path)?,
            Body::Link(target) => links.push(Link { name: name.clone(), target }),
            Body::Unreadable(reason) => return Err(io::Error::other(reason)),
            Body::File(mut content) => {
                let mut file = File::create(&path)?;
                io::copy(&mut content, &mut file)?;
                if is_executable {
                    file.set_permissions(fs::Permissions::from_mode(0o755))?;
                }
            }
        }
        Ok(())
    };
    write().map_err(|error| format!("cannot unpack {name}: {error}"))
}
