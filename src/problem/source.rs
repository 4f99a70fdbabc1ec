//! Files and programs that belong to a problem.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

/// Some bytes, wherever they lie. `cache` has the methods that read them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Blob {
    File(PathBuf),
    Bytes(Cow<'static, [u8]>),
}

impl Blob {
    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Bytes(_) => None,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SourceFile {
    /// Its relative path in the folder where it is compiled.
    pub name: String,
    pub blob: Blob,
}

impl SourceFile {
    /// The file at `path`, under its own name.
    pub(crate) fn at(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Self { name, blob: Blob::File(path) }
    }

    pub(crate) fn of_text(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), blob: Blob::Bytes(text.into().into_bytes().into()) }
    }
}

/// A program as its author gave it: source files, or one executable.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Source {
    /// There is one file at least. The first is the main file; of the others, those in its language are
    /// compiled
    /// with it, and the rest (headers, data) lie beside it.
    pub files: Vec<SourceFile>,
    /// A name from the table of languages. If absent, the main file's extension decides.
    pub language: Option<String>,
    /// The class to start, if the sender has named one and the language starts a class.
    pub entry_point: Option<String>,
}

impl Source {
    pub(crate) fn single(file: SourceFile) -> Self {
        Self::of(vec![file])
    }

    /// The program whose main file is the first of `files`.
    pub(crate) fn of(files: Vec<SourceFile>) -> Self {
        Self { files, language: None, entry_point: None }
    }
}

/// The problem's own code that is built together with each submission.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Grader {
    /// For all languages: a submission gets the sources in its own, and every file that is no source.
    pub files: Vec<SourceFile>,
    /// A submission may bring its own `main`, in any language, and then goes without the grader.
    pub optional: bool,
    /// The files only lie beside the submission, unless one of them is named `main`.
    pub library: bool,
    /// The file stem under which the grader imports the submission. If absent, the problem's name.
    pub module: Option<String>,
    /// Lines that go before a submission in C or C++.
    pub prelude: String,
}

/// Begins the name of a folder of a grader's files that are for one language alone.
const ONLY_FOR: &str = "only-for-";

impl Grader {
    /// Adds a file for the language of this name, which takes it before a shared one.
    pub(crate) fn add_for(&mut self, language: &str, file: &SourceFile) {
        let name = format!("{ONLY_FOR}{language}/{}", file.name);
        self.files.push(SourceFile { name, blob: file.blob.clone() });
    }

    /// The shared files and those for `language`, under the names that they are built with.
    pub(crate) fn files_for(&self, language: &str) -> Vec<SourceFile> {
        let mut shared = Vec::new();
        let mut own = Vec::new();
        for file in &self.files {
            match file.name.strip_prefix(ONLY_FOR).and_then(|path| path.split_once('/')) {
                None => shared.push(file.clone()),
                Some((folder, name)) if folder == language => {
                    own.push(SourceFile { name: name.to_owned(), blob: file.blob.clone() });
                }
                Some(_) => {}
            }
        }
        shared.retain(|file| own.iter().all(|own| own.name != file.name));
        [shared, own].concat()
    }
}
