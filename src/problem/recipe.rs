//! A test's files: stored, or with the way to make them.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Blob, Source};
use crate::base::error::Error;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum TestData {
    /// An interactive test needs no answer.
    Files { input: Blob, answer: Option<Blob> },
    /// Becomes `Files`, in the cache, before anything is graded.
    Recipe(Box<Recipe>),
}

/// How to make a test: a `.gen` file, or a line of another format's list of tests.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Recipe {
    /// Where the recipe is written, for messages and for `--bless`.
    pub file: PathBuf,
    pub line: Option<usize>,
    /// The first of these that gives a file is the input.
    pub input: Vec<Origin>,
    /// The same for the answer. If this is empty, the test has none.
    pub answer: Vec<Origin>,
    /// These two go before and after the input.
    pub header: Option<Blob>,
    pub footer: Option<Blob>,
    /// Each CRLF of the input and the answer becomes LF.
    pub unix_line_ends: bool,
    pub pins: Pins,
}

/// Where an input or an answer comes from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Origin {
    Stored(Blob),
    /// Gives nothing if the output is a file that the generator did not write.
    Generated(Call, Output),
    /// What the model solution, or else the built-in solver, makes of the input.
    Model,
    /// The same, from the jury solution of this name.
    Solution(String),
}

/// One run of a generator. Equal calls are run once, however many tests they give.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Call {
    /// One of the problem's generators; the built-in problem's own if absent.
    pub generator: Option<String>,
    pub args: Vec<String>,
    /// A user's generator gets it as its last argument.
    pub seed: Option<u64>,
    pub stdin: Option<Blob>,
    /// Other arguments, which are tried in turn for as long as the generator fails.
    pub retries: Vec<Vec<String>>,
}

/// One of the things that a generator writes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Output {
    Stdout,
    Stderr,
    /// The output is a file, with this path from the working folder.
    File(String),
}

/// What must come out of a recipe. Digests are in hex.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Pins {
    None,
    /// A `.gen` file's BLAKE3 digests. They are absent only until `--bless` writes them.
    Blake3 {
        input: Option<String>,
        answer: Option<String>,
    },
    /// The digests that another format states, where it does.
    Sha256 {
        input: Option<String>,
        answer: Option<String>,
    },
}

/// A program that makes tests. Those of its files that are not code lie in its working folder too.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Generator {
    pub name: String,
    pub source: Source,
}

impl Recipe {
    pub(crate) fn new(file: PathBuf, input: Vec<Origin>, answer: Vec<Origin>) -> Self {
        Self {
            file,
            line: None,
            input,
            answer,
            header: None,
            footer: None,
            unix_line_ends: false,
            pins: Pins::None,
        }
    }

    pub(crate) fn origins(&self) -> impl Iterator<Item = &Origin> {
        self.input.iter().chain(&self.answer)
    }

    /// The package's own files that go into the test.
    pub(crate) fn stored_files(&self) -> impl Iterator<Item = &Blob> {
        let stored = self.origins().filter_map(|origin| match origin {
            Origin::Stored(blob) => Some(blob),
            _ => None,
        });
        stored.chain(&self.header).chain(&self.footer)
    }

    /// The run of a generator that the input comes from, if it does.
    pub(crate) fn call(&self) -> Option<&Call> {
        match self.input.first()? {
            Origin::Generated(call, _) => Some(call),
            _ => None,
        }
    }

    /// Whether it is a `.gen` file, whose pins `--bless` writes.
    pub(crate) fn is_blessable(&self) -> bool {
        matches!(self.pins, Pins::Blake3 { .. })
    }

    /// `error`, at the place where the recipe is written.
    pub(crate) fn blame(&self, error: Error) -> Error {
        match self.line {
            // The error may name a file of its own, which this is no line of.
            Some(line) => Error::new(error.to_string()).in_file(&self.file).at_line(line),
            None => error.in_file(&self.file),
        }
    }
}

impl From<Recipe> for TestData {
    /// A recipe that leaves nothing to do is just its files.
    fn from(recipe: Recipe) -> Self {
        let is_edited = recipe.header.is_some() || recipe.footer.is_some() || recipe.unix_line_ends;
        match (recipe.input.first(), recipe.answer.first()) {
            _ if is_edited || !matches!(recipe.pins, Pins::None) => Self::Recipe(Box::new(recipe)),
            (Some(Origin::Stored(input)), None) => {
                Self::Files { input: input.clone(), answer: None }
            }
            (Some(Origin::Stored(input)), Some(Origin::Stored(answer))) => {
                Self::Files { input: input.clone(), answer: Some(answer.clone()) }
            }
            _ => Self::Recipe(Box::new(recipe)),
        }
    }
}

impl Call {
    /// The generator of this name, given just `args`.
    pub(crate) fn new(generator: impl Into<String>, args: Vec<String>) -> Self {
        Self {
            generator: Some(generator.into()),
            args,
            seed: None,
            stdin: None,
            retries: Vec::new(),
        }
    }
}
