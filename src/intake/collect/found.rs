//! A file of the download, and what was read of it.

use crate::base::paths::shared_start;
use crate::cache::Digest;
use crate::problem::OutputFile;

pub(crate) struct Found {
    /// This is the path as the organiser knows it, such as `ada.zip/sum.cpp`.
    pub path: String,
    /// The path has one part at least. An archive counts as a folder here: `ada`, `sum.cpp`.
    pub parts: Vec<String>,
    /// It lies in these archives, the outermost first. The whole download's archive is not among them.
    pub archives: Vec<Enclosing>,
    pub content: Content,
}

/// An archive that a file lies in.
#[derive(Clone, Copy)]
pub(crate) struct Enclosing {
    /// How many of the file's parts name it.
    pub depth: usize,
    /// How many bytes of the file's path do.
    pub path_length: usize,
}

pub(crate) enum Content {
    Source(Vec<u8>),
    Header(Vec<u8>),
    /// A sheet, or a file in which a system describes its download.
    Description(Vec<u8>),
    /// It is named like an output, and these are its digest and its content.
    Output(Digest, OutputFile),
    /// None of these. It was read in case a list names its language.
    Unknown(Vec<u8>),
    /// None of these.
    Unread {
        is_empty: bool,
    },
    /// Why it was not read.
    Refused(String),
}

impl Found {
    pub(crate) fn name(&self) -> &str {
        &self.parts[self.parts.len() - 1]
    }

    pub(crate) fn folders(&self) -> &[String] {
        &self.parts[..self.parts.len() - 1]
    }

    pub(crate) fn is_source(&self) -> bool {
        matches!(self.content, Content::Source(_))
    }

    pub(crate) fn is_output(&self) -> bool {
        matches!(self.content, Content::Output(..))
    }

    /// Whether it could be graded.
    pub(crate) fn is_work(&self) -> bool {
        self.is_source() || self.is_output()
    }

    /// Whether its first `depth` parts name an archive.
    pub(crate) fn has_archive_at(&self, depth: usize) -> bool {
        self.archives.iter().any(|archive| archive.depth == depth)
    }

    /// The folder or archive that its first `depth` parts name, as the organiser knows it.
    pub(crate) fn shown_to(&self, depth: usize) -> String {
        match self.archives.iter().find(|archive| archive.depth == depth) {
            Some(archive) => self.path[..archive.path_length].to_owned(),
            None => self.parts[..depth].join("/"),
        }
    }

    pub(crate) fn bytes(&self) -> Result<&[u8], String> {
        match &self.content {
            Content::Source(bytes)
            | Content::Header(bytes)
            | Content::Description(bytes)
            | Content::Unknown(bytes) => Ok(bytes),
            Content::Unread { .. } | Content::Output(..) => Err(UNKNOWN_LANGUAGE.into()),
            Content::Refused(reason) => Err(reason.clone()),
        }
    }
}

pub(crate) const UNKNOWN_LANGUAGE: &str = "its extension is that of no known language";

/// The folders, one inside the other, that hold every source and output. Any of them may be mere wrapping.
pub(crate) fn wrappers(files: &[Found]) -> &[String] {
    shared_start(files.iter().filter(|file| file.is_work()).map(Found::folders))
}
