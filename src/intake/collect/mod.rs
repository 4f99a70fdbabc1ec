//! The files of a folder or an archive, read within bounds and without leaving it.
//!
//! A source is read into memory, and an output into the cache. So what is graded is what was hashed.

pub(crate) mod found;

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs::File;
use std::io::{BufReader, Cursor, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::inbox::{BESIDE, Inbox};
use super::remark::{Concern, Remarks};
use crate::archive::{self, Allowance, Archive, Body, Format, Member, Seekable, is_litter};
use crate::base::error::{Context, Error, Result};
use crate::base::paths::split_path;
use crate::base::text::names::fold;
use crate::base::watch::Stamp;
use crate::cache::{Cache, Digest};
use crate::problem::{Blob, MIB, OutputFile, Size};
use found::{Content, Enclosing, Found};

const SOURCE_LIMIT: u64 = MIB;
pub(super) const DESCRIPTION_LIMIT: u64 = 64 * MIB;
/// How many archives may lie one inside the other, within the download.
const DEEPEST_ARCHIVE: usize = 3;

pub(super) const LEADS_OUT: &str = "it leads out of the folder";
pub(super) const HIDDEN: &str = "hidden, or made by the system";

/// What a file is taken for, by its name.
#[derive(Clone, Copy)]
pub(super) enum Use {
    Source,
    Header,
    Description,
    /// It is an output, which need not be read beyond this size.
    Output(u64),
    /// It is read all the same.
    Unknown,
    None,
}

pub(super) struct Collector<'a> {
    pub inbox: &'a Inbox,
    pub use_of: &'a dyn Fn(&str) -> Use,
    /// Where outputs are kept.
    pub cache: &'a Cache,
    pub remarks: &'a mut Remarks,
}

/// Where an archive is found.
#[derive(Clone, Copy)]
struct Place<'a> {
    /// The path is empty for the whole download.
    path: &'a str,
    /// How many archives it is, with those around it, the download aside.
    nesting: usize,
}

/// Changes whenever a file of the inbox does.
pub(crate) fn snapshot(inbox: &Inbox) -> Stamp {
    let root = inbox.path.canonicalize().unwrap_or_default();
    let entries = WalkDir::new(&root).sort_by_file_name().into_iter();
    let entries = entries.filter_entry(|entry| {
        entry.depth() == 0 || !is_litter(&entry.file_name().to_string_lossy())
    });
    let entries = entries.flatten().filter(|entry| !inbox.owns(entry.path()));
    let files = entries.map(DirEntry::into_path).filter(|path| !path.is_dir());
    Stamp::of(files.chain(inbox.sheets_beside_archive()))
}

impl Collector<'_> {
    pub(super) fn all(&mut self) -> Result<Vec<Found>> {
        let path = &self.inbox.path;
        let root = path.canonicalize().cannot_on("read", path)?;
        if root.is_dir() {
            root.read_dir().cannot_on("read", path)?;
            return Ok(self.walk(&root, WalkDir::new(&root).min_depth(1)));
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let format = archive::format_of(&name);
        self.archive_file(&root, format, Place { path: "", nesting: 0 }).map_err(|reason| {
            Error::new(reason)
                .in_file(path)
                .remedy("give a folder of submissions, or an archive of one")
        })
    }

    /// The organiser's sheets that lie beside the inbox, if that is an archive.
    pub(super) fn beside_archive(&self) -> Vec<Found> {
        let found = |path: PathBuf| {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let content = self.on_disk(&path, Use::Description).unwrap_or_else(Content::Refused);
            Found {
                path: format!("{BESIDE}{name}"),
                parts: vec![name],
                archives: Vec::new(),
                content,
            }
        };
        self.inbox.sheets_beside_archive().into_iter().map(found).collect()
    }

    /// The file, folder or archive at `path`, from the inbox's folder.
    pub(super) fn at(&mut self, path: &str) -> Result<Vec<Found>, String> {
        let root = self.inbox.path.canonicalize().map_err(unreadable)?;
        let place = root.join(split_path(path).ok_or(LEADS_OUT)?.join("/"));
        let folder = place.parent().filter(|_| place != root && place.symlink_metadata().is_ok());
        let folder = folder.ok_or("there is no such file")?;
        if folder.canonicalize().map_err(unreadable)? != folder {
            return Err("it lies in a link to a folder, and those are not followed".into());
        }
        Ok(self.walk(&root, WalkDir::new(place).follow_root_links(false)))
    }

    fn walk(&mut self, root: &Path, walk: WalkDir) -> Vec<Found> {
        let page = self.inbox.encoding.unwrap_or(encoding_rs::WINDOWS_1252);
        let text = |name: &OsStr| archive::decode_name(name.as_bytes(), page);
        let shown = |path: &Path| text(path.strip_prefix(root).unwrap_or(path).as_os_str());
        let mut found = Vec::new();
        let mut walk = walk.sort_by_file_name().into_iter();
        while let Some(entry) = walk.next() {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => {
                    let reason = error.io_error().map_or_else(|| error.to_string(), unreadable);
                    self.remarks.add(Concern::Refused, shown(error.path().unwrap_or(root)), reason);
                    continue;
                }
            };
            let path = shown(entry.path());
            let is_folder = entry.file_type().is_dir();
            if is_litter(&text(entry.file_name())) {
                self.remarks.add(Concern::Ignored, path, HIDDEN);
                if is_folder {
                    walk.skip_current_dir();
                }
            } else if !is_folder && !self.inbox.owns(entry.path()) {
                let real = real_file(&entry, root);
                if let (Ok(real), true) = (&real, entry.path_is_symlink()) {
                    let reason = format!("it is a link to {}", shown(real));
                    self.remarks.add(Concern::Noteworthy, &path, reason);
                }
                self.file(path, real, &mut found);
            }
        }
        found
    }

    fn file(&mut self, path: String, real: Result<PathBuf, String>, found: &mut Vec<Found>) {
        let parts: Vec<_> = path.split('/').map(str::to_owned).collect();
        let name = &parts[parts.len() - 1];
        let content = match (real, archive::split_name(name)) {
            (Ok(real), Some((_, format))) => {
                match self.archive_file(&real, format, Place { path: &path, nesting: 1 }) {
                    Ok(inner) => return found.extend(adopted(inner, &parts, &path)),
                    Err(reason) => Err(reason),
                }
            }
            (real, _) => real.and_then(|real| self.on_disk(&real, (self.use_of)(name))),
        };
        let content = content.unwrap_or_else(Content::Refused);
        found.push(Found { path, parts, archives: Vec::new(), content });
    }

    fn on_disk(&self, path: &Path, used_as: Use) -> Result<Content, String> {
        let size = path.metadata().map_err(unreadable)?.len();
        if let Some(content) = without_reading(used_as, size) {
            return Ok(content);
        }
        if let Use::Output(_) = used_as {
            // Most have been seen in an earlier round, and need not be written again.
            let digest = Blob::File(path.to_owned()).digest().map_err(|error| error.to_string())?;
            if let Some(copy) = self.cache.file(digest) {
                return Ok(Content::Output(digest, OutputFile::Content(copy)));
            }
        }
        self.read(&mut File::open(path).map_err(unreadable)?, used_as, size)
    }

    fn archive_file(
        &mut self,
        path: &Path,
        format: Format,
        place: Place,
    ) -> Result<Vec<Found>, String> {
        let mut allowance =
            if place.nesting == 0 { Allowance::DOWNLOAD } else { Allowance::UPLOAD };
        let about = path.metadata().map_err(unreadable)?;
        if !about.is_file() {
            return Err("it is no ordinary file".into());
        } else if about.len() > allowance.most_bytes() {
            return Err(allowance.too_large());
        }
        let mut file = BufReader::new(File::open(path).map_err(unreadable)?);
        self.archive(&mut file, format, place, &mut allowance)
    }

    /// The files of an archive, with their parts from its top; or why it is refused whole.
    fn archive(
        &mut self,
        source: &mut dyn Seekable,
        format: Format,
        place: Place,
        allowance: &mut Allowance,
    ) -> Result<Vec<Found>, String> {
        let prefix = if place.path.is_empty() { String::new() } else { format!("{}/", place.path) };
        let mut found = Vec::new();
        let mut hidden = BTreeSet::new();
        let mut archive = Archive::new(source, allowance, self.inbox.encoding);
        archive.visit(format, &mut |mut member, allowance| {
            if matches!(member.body, Body::Folder) {
                return Ok(());
            }
            let path = format!("{prefix}{}", member.name.trim_start_matches("./"));
            match member.parts.take() {
                None => self.remarks.add(Concern::Refused, path, LEADS_OUT),
                Some(parts) => match parts.iter().position(|part| is_litter(part)) {
                    Some(at) => drop(hidden.insert(format!("{prefix}{}", parts[..=at].join("/")))),
                    None => {
                        let place = Place { path: &path, nesting: place.nesting + 1 };
                        found.extend(self.member(member, parts, place, allowance)?);
                    }
                },
            }
            Ok(())
        })?;
        found.sort_by(|a: &Found, b| a.parts.cmp(&b.parts));
        if let Some(page) = archive.guess {
            let reason = format!(
                "the names in it are not Unicode, and were read as {page}; if they look wrong, give --encoding"
            );
            let name = if place.path.is_empty() { &self.inbox.name() } else { place.path };
            self.remarks.add(Concern::Noteworthy, name, reason);
        }
        for path in hidden {
            self.remarks.add(Concern::Ignored, path, HIDDEN);
        }
        Ok(found)
    }

    /// The member, or its files if it is an archive too. It fails once the allowance is spent.
    fn member(
        &mut self,
        member: Member,
        parts: Vec<String>,
        place: Place,
        allowance: &mut Allowance,
    ) -> Result<Vec<Found>, String> {
        let name = &parts[parts.len() - 1];
        let size = member.size;
        let content = match (member.body.into_file(), archive::split_name(name)) {
            (Err(reason), _) => Err(reason),
            (Ok(_), Some(_)) if place.nesting > DEEPEST_ARCHIVE => {
                Err("it lies in too many other archives; unpack the outer one".into())
            }
            (Ok(_), Some(_)) if size > Allowance::UPLOAD.most_bytes() => {
                Err(Allowance::UPLOAD.too_large())
            }
            (Ok(reader), Some((_, format))) => {
                allowance.spend(size, 0)?;
                let mut own = Allowance::UPLOAD;
                let inner = read_within(reader, size).and_then(|bytes| {
                    self.archive(&mut Cursor::new(bytes), format, place, &mut own)
                });
                allowance.spend_on(&own)?;
                match inner {
                    Ok(inner) => return Ok(adopted(inner, &parts, place.path)),
                    Err(reason) => Err(reason),
                }
            }
            (Ok(mut reader), None) => {
                let used_as = (self.use_of)(name);
                match without_reading(used_as, size) {
                    Some(content) => Ok(content),
                    None => {
                        allowance.spend(size, 0)?;
                        self.read(&mut reader, used_as, size)
                    }
                }
            }
        };
        let content = content.unwrap_or_else(Content::Refused);
        Ok(vec![Found { path: place.path.to_owned(), parts, archives: Vec::new(), content }])
    }

    /// The size that a file declares is its limit, so a false one gains nothing.
    fn read(&self, file: &mut dyn Read, used_as: Use, size: u64) -> Result<Content, String> {
        let content = match used_as {
            Use::Output(_) => return self.keep_output(file, size),
            Use::Source => Content::Source,
            Use::Header => Content::Header,
            Use::Description => Content::Description,
            Use::Unknown | Use::None => Content::Unknown,
        };
        read_within(file, size).map(content)
    }

    fn keep_output(&self, file: impl Read, size: u64) -> Result<Content, String> {
        let stored = self.cache.store(|to| {
            match std::io::copy(&mut file.take(size + 1), to).cannot("copy it")? {
                bytes if bytes > size => Err(Error::new(LONGER_THAN_SAID)),
                _ => Ok(()),
            }
        });
        let (copy, digest) = stored.map_err(|error| error.to_string())?;
        Ok(Content::Output(digest, OutputFile::Content(copy)))
    }
}

/// What stands for a file that is of no use, or too large.
fn without_reading(used_as: Use, size: u64) -> Option<Content> {
    let past = |limit| {
        let reason = || Content::Refused(format!("it is larger than the limit of {}", Size(limit)));
        (size > limit).then(reason)
    };
    match used_as {
        Use::Source | Use::Header => past(SOURCE_LIMIT),
        Use::Description => past(DESCRIPTION_LIMIT),
        Use::Output(limit) if size > limit => {
            Some(Content::Output(Digest::of_value(&size), OutputFile::Oversized(size)))
        }
        Use::Output(_) => None,
        Use::Unknown if size <= SOURCE_LIMIT => None,
        Use::Unknown | Use::None => Some(Content::Unread { is_empty: size == 0 }),
    }
}

/// Puts the files of the archive at `parts` into a folder of its name, unless they are in one already.
fn adopted(mut inner: Vec<Found>, parts: &[String], path: &str) -> Vec<Found> {
    let (name, folders) = parts.split_last().expect("a file has a name");
    let stem = archive::split_name(name).map_or(&**name, |(stem, _)| stem);
    for file in &mut inner {
        let is_in_folder = file.folders().first().is_some_and(|top| fold(top) == fold(stem));
        let added = folders.iter().cloned().chain((!is_in_folder).then(|| stem.to_owned()));
        file.parts.splice(..0, added);
        for archive in &mut file.archives {
            archive.depth += parts.len() - usize::from(is_in_folder);
        }
        file.archives.insert(0, Enclosing { depth: parts.len(), path_length: path.len() });
    }
    inner
}

fn real_file(entry: &DirEntry, root: &Path) -> Result<PathBuf, String> {
    // The walk follows no link, so only the last part of a path can be one.
    if entry.file_type().is_file() {
        return Ok(entry.path().to_owned());
    }
    let real = entry.path().canonicalize().map_err(unreadable)?;
    if !real.starts_with(root) {
        Err("it is a link that leads out of the folder".into())
    } else if real.is_dir() {
        Err("it is a link to a folder, and those are not followed".into())
    } else if real.is_file() {
        Ok(real)
    } else {
        Err("it is no ordinary file".into())
    }
}

const LONGER_THAN_SAID: &str = "it is longer than its size says, or still being written";

fn read_within(file: impl Read, size: u64) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(size + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > size { Err(LONGER_THAN_SAID.into()) } else { Ok(bytes) }
}

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("it cannot be read ({error})")
}
