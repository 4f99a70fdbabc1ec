//! What a source file is: a header or a program, in which kind of language, and for which problem.
//!
//! Packages, downloads and the command line all ask these questions here, and so get the same answers.

mod entry_point;
mod outline;
mod problem_names;
pub(crate) mod python;
mod tokens;

pub(crate) use entry_point::{doubt_about_entry_point, is_entry_point};
pub(crate) use outline::{Code, includes};
pub(crate) use problem_names::ProblemNames;
pub(crate) use tokens::{tokens, without_comments};

/// The extensions of files that are included by others, and never compiled by themselves.
const HEADERS: [&str; 10] = ["h", "hh", "hpp", "hxx", "h++", "inc", "inl", "ipp", "tpp", "tcc"];

/// The extensions of C and C++ sources.
const C_SOURCES: [&str; 5] = ["c", "cc", "cpp", "cxx", "c++"];

/// The extensions of other programs in contests, whether or not gavel has the language.
const OTHER_SOURCES: [&str; 27] = [
    "rs", "go", "java", "py", "py2", "py3", "js", "pas", "pp", "dpr", "kt", "cs", "hs", "rb",
    "php", "scala", "ml", "pl", "lisp", "d", "nim", "zig", "jl", "swift", "ts", "lua", "sh",
];

pub(crate) fn is_header(name: &str) -> bool {
    has_extension(name, &HEADERS)
}

/// Whether a file of this name is a source in C or C++.
pub(crate) fn is_c_source(name: &str) -> bool {
    has_extension(name, &C_SOURCES)
}

/// Whether a file of this name is a source in any language that contests use.
pub(crate) fn is_source(name: &str) -> bool {
    is_c_source(name) || has_extension(name, &OTHER_SOURCES)
}

fn has_extension(name: &str, extensions: &[&str]) -> bool {
    let own = name.rsplit_once('.').map_or("", |(_, own)| own);
    extensions.iter().any(|extension| extension.eq_ignore_ascii_case(own))
}

/// Languages whose files can be parts of one program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Syntax {
    /// C, C++ and their headers.
    C,
    Java,
    Kotlin,
    CSharp,
    Go,
    Rust,
    Python,
    Pascal,
    Haskell,
    /// Any other, where files are named in quotes.
    Script,
}

impl Syntax {
    pub(crate) fn of(language: &str) -> Self {
        match language {
            "c" | "cpp" => Self::C,
            "java" => Self::Java,
            "kotlin" => Self::Kotlin,
            "csharp" => Self::CSharp,
            "go" => Self::Go,
            "rust" => Self::Rust,
            "python" | "pypy" | "python2" => Self::Python,
            "pascal" => Self::Pascal,
            "haskell" => Self::Haskell,
            _ => Self::Script,
        }
    }

    /// Whether a program must have a `main`, or the like. A script starts anywhere.
    pub(crate) fn needs_main(self) -> bool {
        !matches!(self, Self::Python | Self::Script)
    }
}
