//! Which tests the statement prints. `public_testcases` only says whose verdicts are shown.

use crate::package::common::place::Place;
use crate::problem::{Blob, Origin, Problem, Test, TestData};

/// No statement prints a larger input.
const LARGEST: u64 = 64 << 10;

/// A test is a sample if its input is one of those beside the statement.
pub(super) fn mark(folder: &Place, problem: &mut Problem) {
    let mut printed = Vec::new();
    for statement in ["statement", "testo"].map(|name| folder.join(name)) {
        for name in statement.names() {
            if name.contains("input") && name.ends_with(".txt") || name.ends_with(".in") {
                printed.extend(statement.join(name).blob().ok().as_ref().and_then(small));
            }
        }
    }
    // The samples come first, so the other tests need not be opened.
    for test in problem.tests.iter_mut().take(printed.len()) {
        test.is_sample = input(test).and_then(small).is_some_and(|bytes| printed.contains(&bytes));
    }
}

fn input(test: &Test) -> Option<&Blob> {
    match &test.data {
        TestData::Files { input, .. } => Some(input),
        TestData::Recipe(recipe) => match recipe.input.first()? {
            Origin::Stored(input) => Some(input),
            _ => None,
        },
    }
}

fn small(blob: &Blob) -> Option<Vec<u8>> {
    blob.size().ok().filter(|&bytes| bytes <= LARGEST)?;
    Some(blob.read().ok()?.into_owned())
}
