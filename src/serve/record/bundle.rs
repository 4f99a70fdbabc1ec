//! The files of one submission, and their zip.

use std::collections::HashSet;
use std::io::{Cursor, Read, Write};
use std::path::Path;

use axum::body::Bytes;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::base::error::{Context, Error, Result};
use crate::base::text::escape;
use crate::problem::Size;
use crate::serve::http::Upload;
use crate::serve::limits;

pub(in crate::serve) struct NamedBytes {
    /// A relative path.
    pub name: String,
    pub bytes: Bytes,
}

#[derive(Default)]
pub(in crate::serve) struct Bundle(pub Vec<NamedBytes>);

impl Bundle {
    pub(in crate::serve) fn of_uploads(uploads: &[Upload]) -> Self {
        let file = |it: &Upload| NamedBytes { name: it.name.clone(), bytes: it.bytes.clone() };
        Self(uploads.iter().map(file).collect())
    }

    /// Fails, in words for the sender, if the files come to more than `limit` bytes.
    pub(in crate::serve) fn unzip(zip: &[u8], limit: usize) -> Result<Self, String> {
        let damaged = |cause: &dyn std::fmt::Display| format!("the zip cannot be read: {cause}");
        let mut archive = ZipArchive::new(Cursor::new(zip)).map_err(|cause| damaged(&cause))?;
        if archive.len() > 2 * limits::FILES {
            return Err(too_many_files());
        }
        let mut files = Vec::new();
        let mut room = limit;
        for index in 0..archive.len() {
            let entry = archive.by_index(index).map_err(|cause| damaged(&cause))?;
            let name = String::from_utf8_lossy(entry.name_raw()).replace('\\', "/");
            // A Mac adds files of its own to what it packs.
            if name.ends_with('/') || name.starts_with("__MACOSX/") || name.ends_with(".DS_Store") {
                continue;
            }
            let mut bytes = Vec::new();
            entry.take(room as u64 + 1).read_to_end(&mut bytes).map_err(|cause| damaged(&cause))?;
            let too_large = || format!("unzipped, it has more than {}", Size(limit as u64));
            room = room.checked_sub(bytes.len()).ok_or_else(too_large)?;
            files.push(NamedBytes { name, bytes: bytes.into() });
        }
        Ok(Self(files))
    }

    /// Fails, in words for the sender, unless each file has a harmless name of its own.
    pub(in crate::serve) fn check_names(&self) -> Result<(), String> {
        if self.0.len() > limits::FILES {
            return Err(too_many_files());
        }
        let mut seen = HashSet::new();
        for NamedBytes { name, .. } in &self.0 {
            if name.len() > limits::FILE_NAME_BYTES {
                let most = limits::FILE_NAME_BYTES;
                return Err(format!("a file's name may have at most {most} bytes"));
            }
            let is_odd = |part: &str| part.is_empty() || part.starts_with(['.', '-', '@']);
            if name.split('/').any(is_odd) || name.contains(|c: char| c.is_control() || c == '\\') {
                return Err(format!("a file cannot be called `{}`; rename it", escape(name)));
            }
            // What it unpacks to would count against no limit.
            if crate::archive::is_archive(name) {
                return Err(format!("unpack `{}`; send one zip, or loose files", escape(name)));
            }
            if !seen.insert(name) {
                return Err(format!("two files are called `{}`", escape(name)));
            }
        }
        Ok(())
    }

    pub(in crate::serve) fn zip(&self) -> Result<Vec<u8>> {
        let write = || {
            let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
            let options = SimpleFileOptions::default().compression_level(Some(1));
            for file in &self.0 {
                zip.start_file(&*file.name, options)?;
                zip.write_all(&file.bytes)?;
            }
            std::io::Result::Ok(zip.finish()?.into_inner())
        };
        write().cannot("make a zip")
    }

    /// What a row of the list names: a file, a folder or a zip.
    pub(in crate::serve) fn read(path: &Path) -> Result<Self> {
        let mut files = Vec::new();
        for entry in walkdir::WalkDir::new(path).sort_by_file_name() {
            let entry = entry.cannot_on("read", path)?;
            if !entry.path().is_file() || entry.depth() > 0 && entry.path_is_symlink() {
                continue;
            }
            let bytes = std::fs::read(entry.path()).cannot_on("read", entry.path())?;
            let name = match entry.depth() {
                0 if is_zip(&path.to_string_lossy()) => {
                    let files = Self::unzip(&bytes, limits::UNZIPPED_OUTPUTS_BYTES);
                    return files.map_err(|cause| Error::new(cause).in_file(path));
                }
                0 => Path::new(entry.file_name()),
                _ => entry.path().strip_prefix(path).unwrap_or(entry.path()),
            };
            files.push(NamedBytes {
                name: name.to_string_lossy().into_owned(),
                bytes: bytes.into(),
            });
        }
        Ok(Self(files))
    }

    /// Its one file, if that is a zip.
    pub(in crate::serve) fn lone_zip(&self) -> Option<&Bytes> {
        match &self.0[..] {
            [file] if is_zip(&file.name) => Some(&file.bytes),
            _ => None,
        }
    }
}

fn is_zip(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, extension)| extension.eq_ignore_ascii_case("zip"))
}

fn too_many_files() -> String {
    format!("a submission may have at most {} files", limits::FILES)
}
