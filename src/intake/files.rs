//! The files of a folder or a zip, read within bounds and without leaving it.
//!
//! A source is read into memory, and an output into the cache. So what is graded is what was hashed.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{BufReader, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};
use zip::ZipArchive;

use super::inbox::{Inbox, is_sheet};
use super::names::fold;
use super::remark::{Concern, Remarks};
use crate::cache::{Cache, Digest};
use crate::error::{Context, Error, Result};
use crate::problem::{Blob, MIB, OutputFile, Size};
use crate::text::decode;

const SOURCE_LIMIT: u64 = MIB;
const SHEET_LIMIT: u64 = 64 * MIB;
/// These two bound both the zip and the sources and outputs in it, unpacked.
const CONTEST_ZIP_LIMIT: u64 = 1024 * MIB;
const INNER_ZIP_LIMIT: u64 = 64 * MIB;

const LEADS_OUT: &str = "it leads out of the folder";
const HIDDEN: &str = "hidden, or made by the system";

pub(super) struct Found {
    /// As the organiser knows it, such as `ada.zip/sum.cpp`.
    pub path: String,
    /// Never empty. A zip counts as a folder: `ada`, `sum.cpp`.
    pub parts: Vec<String>,
    /// How many of the parts name the zip that it lies in, unless that is the whole contest's.
    pub zip_depth: Option<usize>,
    pub content: Content,
}

pub(super) enum Content {
    Bytes(Vec<u8>),
    /// It is named like an output, and these are its digest and its content.
    Output(Digest, OutputFile),
    /// Neither a source, an output, nor one of the two CSV files.
    Other,
    /// Why it was not read.
    Refused(String),
}

impl Found {
    pub(super) fn name(&self) -> &str {
        &self.parts[self.parts.len() - 1]
    }

    pub(super) fn folders(&self) -> &[String] {
        &self.parts[..self.parts.len() - 1]
    }

    pub(super) fn is_read(&self) -> bool {
        matches!(self.content, Content::Bytes(_) | Content::Output(..))
    }

    pub(super) fn bytes(&self) -> Result<&[u8], String> {
        match &self.content {
            Content::Bytes(bytes) => Ok(bytes),
            Content::Other | Content::Output(..) => {
                Err("its extension is that of no known language".into())
            }
            Content::Refused(reason) => Err(reason.clone()),
        }
    }
}

/// Which files to read, by their names.
pub(super) struct Wanted<'a> {
    pub is_source: &'a dyn Fn(&str) -> bool,
    /// For an output, the size beyond which it need not be read.
    pub output_limit: &'a dyn Fn(&str) -> Option<u64>,
    /// Where outputs are kept.
    pub cache: &'a Cache,
}

struct Collector<'a> {
    wanted: Wanted<'a>,
    remarks: &'a mut Remarks,
    found: Vec<Found>,
}

pub(super) fn collect(inbox: &Inbox, wanted: Wanted, remarks: &mut Remarks) -> Result<Vec<Found>> {
    let root = inbox.path.canonicalize().cannot_on("read", &inbox.path)?;
    let mut collector = Collector { wanted, remarks, found: Vec::new() };
    if root.is_dir() {
        root.read_dir().cannot_on("read", &inbox.path)?;
        collector.folder(&root, &inbox.own_files);
    } else {
        let found = collector.zip(&root, "", CONTEST_ZIP_LIMIT).map_err(|reason| {
            Error::new(reason)
                .in_file(&inbox.path)
                .remedy("give a folder of submissions, or a zip of one")
        })?;
        collector.found = found;
    }
    Ok(collector.found)
}

/// Changes whenever a file of the inbox does.
pub(crate) fn snapshot(inbox: &Inbox) -> Digest {
    let root = inbox.path.canonicalize().unwrap_or_default();
    let stamp = |entry: DirEntry| {
        let file = entry.path().metadata().ok().filter(|file| !file.is_dir())?;
        Some((entry.into_path().into_os_string(), file.len(), file.ctime(), file.ctime_nsec()))
    };
    let entries = WalkDir::new(&root).sort_by_file_name().into_iter();
    let entries =
        entries.filter_entry(|entry| entry.depth() == 0 || !is_hidden(&text(entry.file_name())));
    let entries = entries.flatten().filter(|entry| !is_among(entry.path(), &inbox.own_files));
    Digest::of_value(&entries.filter_map(stamp).collect::<Vec<_>>())
}

impl Collector<'_> {
    fn folder(&mut self, root: &Path, own_files: &[PathBuf]) {
        let shown = |path: &Path| text(path.strip_prefix(root).unwrap_or(path).as_os_str());
        let mut walk = WalkDir::new(root).min_depth(1).sort_by_file_name().into_iter();
        while let Some(entry) = walk.next() {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => {
                    let reason = error.io_error().map_or_else(|| error.to_string(), unreadable);
                    self.remarks.add(Concern::Refused, shown(error.path().unwrap_or(root)), reason);
                    continue;
                }
            };
            let (path, is_folder) = (shown(entry.path()), entry.file_type().is_dir());
            if is_hidden(&text(entry.file_name())) {
                self.remarks.add(Concern::Ignored, path, HIDDEN);
                if is_folder {
                    walk.skip_current_dir();
                }
            } else if !is_folder && !is_among(entry.path(), own_files) {
                let real = real_file(entry.path(), root);
                if let (Ok(real), true) = (&real, entry.path_is_symlink()) {
                    self.remarks.add(
                        Concern::Noteworthy,
                        &path,
                        format!("it is a link to {}", shown(real)),
                    );
                }
                self.file(path, real);
            }
        }
    }

    fn file(&mut self, path: String, real: Result<PathBuf, String>) {
        let parts: Vec<_> = path.split('/').map(str::to_owned).collect();
        let content = real.and_then(|real| {
            if has_extension(&path, "zip") {
                let inner = self.zip(&real, &format!("{path}/"), INNER_ZIP_LIMIT)?;
                self.adopt(inner, parts.clone());
                return Ok(None);
            }
            let name = &parts[parts.len() - 1];
            if let Some(limit) = (self.wanted.output_limit)(name) {
                return self.output(&real, limit).map(Some);
            }
            let Some(limit) = self.limit(name) else {
                return Ok(Some(Content::Other));
            };
            read_within(File::open(real).map_err(unreadable)?, limit).map(Some)
        });
        if let Some(content) = content.transpose() {
            self.found.push(Found {
                path,
                parts,
                zip_depth: None,
                content: content.unwrap_or_else(Content::Refused),
            });
        }
    }

    /// Puts the files of the zip at `parts` into a folder of its name, unless they are in one already.
    fn adopt(&mut self, inner: Vec<Found>, mut parts: Vec<String>) {
        let name = parts.pop().unwrap_or_default();
        let stem = &name[..name.len() - ".zip".len()];
        for mut file in inner {
            if file.folders().first().is_none_or(|top| fold(top) != fold(stem)) {
                file.parts.insert(0, stem.to_owned());
            }
            file.parts.splice(..0, parts.iter().cloned());
            file.zip_depth = Some(parts.len() + 1);
            self.found.push(file);
        }
    }

    /// The files of a zip, whose paths are shown after `prefix`; or why it is refused whole.
    fn zip(&mut self, file: &Path, prefix: &str, limit: u64) -> Result<Vec<Found>, String> {
        let too_large = |files| {
            format!("the zip or the {files} in it pass the limit of {}; unpack it", Size(limit))
        };
        let about = file.metadata().map_err(unreadable)?;
        if !about.is_file() {
            return Err("it is no ordinary file".into());
        } else if about.len() > limit {
            return Err(too_large("sources"));
        }
        let damaged = |error| format!("it cannot be read as a zip ({error})");
        let mut zip = ZipArchive::new(BufReader::new(File::open(file).map_err(unreadable)?))
            .map_err(damaged)?;
        if zip.has_duplicate_names() {
            return Err("the zip holds two files of one name".into());
        }
        let (mut found, mut hidden, mut unpacked) =
            (Vec::new(), std::collections::BTreeSet::new(), 0);
        for index in 0..zip.len() {
            let entry = zip.by_index_data(index).map_err(damaged)?;
            let name = entry.name().map_err(damaged)?.into_owned();
            let (path, is_link, size) =
                (format!("{prefix}{name}"), entry.is_symlink(), entry.size());
            let Some(parts) = split_path(&name) else {
                self.remarks.add(Concern::Refused, path, LEADS_OUT);
                continue;
            };
            if let Some(at) = parts.iter().position(|part| is_hidden(part)) {
                hidden.insert(format!("{prefix}{}", parts[..=at].join("/")));
                continue;
            }
            let Some(last) = parts.last().filter(|_| !entry.is_dir()) else { continue };
            let output_limit = (self.wanted.output_limit)(last);
            let content = match output_limit.or(self.limit(last)) {
                _ if is_link => Err("it is a link, and those in a zip are not followed".into()),
                None if has_extension(last, "zip") => {
                    Err("it is a zip inside a zip; unpack the outer one".into())
                }
                None => Ok(Content::Other),
                Some(most) if size > most && output_limit.is_some() => Ok(oversized(size)),
                Some(most) if size > most => Err(past(most)),
                Some(_) => {
                    unpacked += size;
                    if unpacked > limit {
                        return Err(too_large(if output_limit.is_some() {
                            "outputs"
                        } else {
                            "sources"
                        }));
                    }
                    // The size that the entry declares is its limit, so a false one gains nothing.
                    zip.by_index(index).map_err(unreadable).and_then(|entry| match output_limit {
                        Some(_) => self.keep_output(entry, size),
                        None => read_within(entry, size),
                    })
                }
            };
            found.push(Found {
                path,
                parts,
                zip_depth: None,
                content: content.unwrap_or_else(Content::Refused),
            });
        }
        for path in hidden {
            self.remarks.add(Concern::Ignored, path, HIDDEN);
        }
        Ok(found)
    }

    fn output(&self, path: &Path, limit: u64) -> Result<Content, String> {
        let file = File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        if size > limit {
            return Ok(oversized(size));
        }
        // Most have been seen in an earlier round, and need not be written again.
        let digest = Blob::File(path.to_owned()).digest().map_err(|error| error.to_string())?;
        match self.wanted.cache.file(digest) {
            Some(copy) => Ok(Content::Output(digest, OutputFile::Content(copy))),
            None => self.keep_output(file, limit),
        }
    }

    fn keep_output(&self, file: impl Read, limit: u64) -> Result<Content, String> {
        let stored = self.wanted.cache.store(|to| {
            match std::io::copy(&mut file.take(limit + 1), to).cannot("copy it")? {
                bytes if bytes > limit => Err(Error::new(past(limit))),
                _ => Ok(()),
            }
        });
        let (copy, digest) = stored.map_err(|error| error.to_string())?;
        Ok(Content::Output(digest, OutputFile::Content(copy)))
    }

    /// How large a file of this name may be, if it is one to read.
    fn limit(&self, name: &str) -> Option<u64> {
        if is_sheet(name) {
            Some(SHEET_LIMIT)
        } else {
            (self.wanted.is_source)(name).then_some(SOURCE_LIMIT)
        }
    }
}

/// The parts of a path that any system wrote. There are none if it leaves its folder.
pub(super) fn split_path(path: &str) -> Option<Vec<String>> {
    let has_drive =
        matches!(path.as_bytes(), [letter, b':', b'/' | b'\\', ..] if letter.is_ascii_alphabetic());
    if path.starts_with(['/', '\\']) || has_drive {
        return None;
    }
    let mut parts = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop()?),
            _ => parts.push(part.to_owned()),
        }
    }
    Some(parts)
}

fn real_file(path: &Path, root: &Path) -> Result<PathBuf, String> {
    let real = path.canonicalize().map_err(unreadable)?;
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

fn read_within(file: impl Read, limit: u64) -> Result<Content, String> {
    let mut bytes = Vec::new();
    file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    bytes.shrink_to_fit();
    if bytes.len() as u64 > limit { Err(past(limit)) } else { Ok(Content::Bytes(bytes)) }
}

fn oversized(bytes: u64) -> Content {
    Content::Output(Digest::of_value(&bytes), OutputFile::Oversized(bytes))
}

fn past(limit: u64) -> String {
    format!("it is larger than the limit of {}", Size(limit))
}

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("it cannot be read ({error})")
}

fn is_hidden(name: &str) -> bool {
    name.starts_with('.')
        || ["__macosx", "thumbs.db", "desktop.ini"].contains(&&*name.to_lowercase())
}

fn is_among(path: &Path, files: &[PathBuf]) -> bool {
    files.iter().any(|file| file == path)
}

fn text(name: &OsStr) -> String {
    name.to_str().map_or_else(|| decode(name.as_bytes()), str::to_owned)
}

fn has_extension(name: impl AsRef<Path>, extension: &str) -> bool {
    name.as_ref().extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}
