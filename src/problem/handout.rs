//! What contestants are given. None of it bears on a verdict.

use super::source::SourceFile;

/// The statements and attachments of a problem. Its samples are the tests with `is_sample`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Handout {
    /// The one to show first comes first.
    pub statements: Vec<Statement>,
    /// Each under a relative path of its own, such as `cpp/grader.cpp`.
    pub attachments: Vec<SourceFile>,
}

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    /// Its name has no folder.
    pub file: SourceFile,
    pub format: StatementFormat,
    /// A tag such as `en` or `pt-BR`.
    pub language: Option<String>,
    /// The pictures and style sheets that it refers to, under their paths from its folder.
    pub assets: Vec<SourceFile>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum StatementFormat {
    Pdf,
    Html,
    Markdown,
}

impl StatementFormat {
    /// `extension` is in lower case.
    pub(crate) fn of_extension(extension: &str) -> Option<Self> {
        match extension {
            "pdf" => Some(Self::Pdf),
            "html" | "htm" => Some(Self::Html),
            "md" | "markdown" => Some(Self::Markdown),
            _ => None,
        }
    }
}
