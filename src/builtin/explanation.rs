//! Why an answer is what it is: words, tables and a picture.

use crate::base::error::{Error, Result};

pub(crate) struct Explanation {
    pub blocks: Vec<Block>,
    /// A whole SVG file.
    pub picture: String,
}

pub(crate) enum Block {
    Heading(String),
    /// Sentences, each on a line of its own.
    Lines(Vec<String>),
    /// The first column names the rows.
    Table {
        headings: Vec<String>,
        rows: Vec<Vec<Cell>>,
    },
}

pub(crate) struct Cell {
    pub text: String,
    /// The reader should look here first.
    pub marked: bool,
}

impl Cell {
    pub(super) fn new(text: impl ToString) -> Self {
        Self { text: text.to_string(), marked: false }
    }

    pub(super) fn marked_if(self, marked: bool) -> Self {
        Self { marked, ..self }
    }
}

/// Refuses an input with more than `most` of some `things`.
pub(super) fn check_size(things: &str, count: usize, most: usize) -> Result<()> {
    if count <= most {
        return Ok(());
    }
    let cause = format!("the input is too large to explain: it has {count} {things}");
    Err(Error::new(cause).remedy(format!(
        "give one with at most {most} {things}; `gavel stress` finds a small one that a program fails"
    )))
}
