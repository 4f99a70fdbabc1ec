//! The files of one submission, and their zip.

use std::collections::HashSet;
use std::io::{Cursor, Read, Write};
use std::path::Path;

use axum::body::Bytes;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::archive::{self, Allowance, Archive, Body, Member};
use crate::base::error::{Context, Error, Result};
use crate::base::text::escape;
use crate::base::text::names::FileName;
use crate::contest::Attempt;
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

    /// The files in the archive `name`. Fails, in words for the sender, if they come to more than
    /// `limit` bytes.
    pub(in crate::serve) fn unpack(
        name: &str,
        packed: &[u8],
        limit: usize,
    ) -> Result<Self, String> {
        // Folders and litter count too, so there is room for more than the files of a submission.
        let mut allowance = Allowance::new(limit as u64, 20 * limits::FILES as u64);
        let mut files = Vec::new();
        let mut take = |member: Member, allowance: &mut Allowance| {
            let is_litter = member.parts.iter().flatten().any(|part| archive::is_litter(part));
            if is_litter || matches!(member.body, Body::Folder) {
                return Ok(());
            }
            allowance.spend(member.size, 0)?;
            let name = match member.parts {
                Some(parts) => parts.join("/"),
                None => return Err(misnamed(&member.name)),
            };
            let failed = |cause: String| format!("{}: {cause}", escape(&name));
            let mut bytes = Vec::new();
            let read = member.body.into_file().map_err(failed)?.read_to_end(&mut bytes);
            read.map_err(|error| failed(error.to_string()))?;
            files.push(NamedBytes { name, bytes: bytes.into() });
            Ok(())
        };
        Archive::new(&mut Cursor::new(packed), &mut allowance, None)
            .visit(archive::format_of(name), &mut take)?;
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
                return Err(misnamed(name));
            }
            // What it unpacks to would count against no limit.
            if archive::is_archive(name) {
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

    /// The files of `attempt`, under the names that their sender gave them.
    pub(in crate::serve) fn of_attempt(folder: &Path, attempt: &Attempt) -> Result<Self> {
        let mut files = Self::read(&folder.join(&attempt.file))?;
        if let ([only], Some(sent_as)) = (&mut files.0[..], &attempt.sent_as) {
            only.name = FileName::of(sent_as).with_extension_of(&only.name);
        }
        Ok(files)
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
                0 if archive::is_archive(&path.to_string_lossy()) => {
                    let files = Self::unpack(
                        &path.to_string_lossy(),
                        &bytes,
                        limits::UNZIPPED_OUTPUTS_BYTES,
                    );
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

    /// Its one file, if that is an archive.
    pub(in crate::serve) fn lone_archive(&self) -> Option<&NamedBytes> {
        match &self.0[..] {
            [file] if archive::is_archive(&file.name) => Some(file),
            _ => None,
        }
    }
}

fn misnamed(name: &str) -> String {
    format!("a file cannot be called `{}`; rename it", escape(name))
}

fn too_many_files() -> String {
    format!("a submission may have at most {} files", limits::FILES)
}
