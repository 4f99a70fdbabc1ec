//! The tests of a standard package, which holds only the inputs that were written by hand.

use std::io::{self, BufRead, Read};
use std::path::Path;

use super::element::Element;
use super::programs;
use crate::base::error::{Context, Result};
use crate::package::common::place::Place;
use crate::package::common::recipes::{self, AnswerUse, Line};
use crate::package::{Loader, never_generated};
use crate::problem::{Blob, Origin, Output, Problem, TestData};

/// So much of a file is read to find how its first line ends.
const LONGEST_LINE: u64 = 64 << 10;

/// A test, and where its files would be.
pub(super) struct ListedTest<'a> {
    pub number: usize,
    /// Its `<test>`, if the testset lists it.
    pub element: Option<Element<'a>>,
    /// The line of that.
    pub line: usize,
    /// Another test has the same command, so one run of the generator writes both.
    pub shares_command: bool,
    pub input: Place,
    pub answer: Place,
}

pub(super) fn test_data(
    root: Element,
    entry: &ListedTest,
    problem: &mut Problem,
    loader: &Loader,
) -> Result<TestData> {
    let mut line = Line { file: &entry.input, number: None };
    let input = match entry.element.filter(|element| !element.attribute("cmd").is_empty()) {
        _ if let Some(stored) = recipes::stored(&entry.input)? => vec![stored],
        Some(element) => {
            line = Line { file: root.file, number: Some(entry.line) };
            outputs(root, element, entry, problem).map_err(|error| line.blame(error))?
        }
        None => return Err(never_generated(&entry.input, "this test's input is missing")),
    };
    let answer_use =
        if problem.needs_answers() { AnswerUse::Required } else { AnswerUse::Possible };
    let answer = loader.answer_origins(problem, &entry.answer, &input, answer_use)?;
    let mut recipe = line.recipe(input, answer);
    // Polygon judges on Windows, where a program reads each CRLF as LF.
    if let Origin::Stored(input) = &recipe.input[0] {
        recipe.unix_line_ends = has_windows_line_ends(input)?;
    }
    Ok(recipe.into())
}

/// Where the command of `element` may leave the input.
fn outputs(
    root: Element,
    element: Element,
    entry: &ListedTest,
    problem: &mut Problem,
) -> Result<Vec<Origin>> {
    let command = element.attribute("cmd");
    let mut args = words(command);
    let name = args.remove(0);
    let name = name.trim_end_matches(".exe");
    let call = recipes::call(problem, name, args, &root.place("files"), || {
        programs::generator(root, name)
    })?;

    let from_file = element.attribute("from-file");
    let file = if from_file.is_empty() { entry.number.to_string() } else { from_file.to_owned() };
    let mut outputs = ["", "0", "00"].map(|zeros| Output::File(format!("{zeros}{file}"))).to_vec();
    if from_file.is_empty() && !entry.shares_command {
        outputs.push(Output::Stdout);
    }
    Ok(outputs.into_iter().map(|output| Origin::Generated(call.clone(), output)).collect())
}

/// A command's words, as Windows gives them: only double quotes hold blanks together.
fn words(command: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut is_quoted = false;
    for (before, c) in [' '].into_iter().chain(command.chars()).zip(command.chars()) {
        match c {
            '"' => is_quoted = !is_quoted,
            ' ' | '\t' if !is_quoted && before.is_whitespace() => {}
            ' ' | '\t' if !is_quoted => words.push(String::new()),
            _ => words.last_mut().expect("there is a word from the start").push(c),
        }
    }
    words
}

/// Whether its first line ends in CRLF.
fn has_windows_line_ends(file: &Blob) -> Result<bool> {
    let mut start = Vec::new();
    let path = file.path().unwrap_or(Path::new(""));
    io::BufReader::with_capacity(512, file.open()?)
        .take(LONGEST_LINE)
        .read_until(b'\n', &mut start)
        .cannot_on("read", path)?;
    // A line that is longer still may end either way.
    Ok(start.ends_with(b"\r\n") || start.len() as u64 == LONGEST_LINE)
}
