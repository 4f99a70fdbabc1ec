//! Whether the tests of a plain folder reach programs byte for byte.

use std::io::Read;

use crate::base::error::{Context, Result};
use crate::base::text::has_byte_order_mark;
use crate::package::common::reading::Loader;
use crate::problem::{Blob, Problem, TestData};

/// To look at all of every file would make loading slow.
const MOST_TESTS: usize = 500;
const MOST_BYTES: u64 = 4096;

/// They do, unless they were saved on Windows. Then they are cleaned, and a note says so.
pub(super) fn choose(problem: &mut Problem, loader: &mut Loader) -> Result<()> {
    for test in problem.tests.iter().step_by(problem.tests.len().div_ceil(MOST_TESTS)) {
        let TestData::Files { input, answer } = &test.data else { continue };
        for blob in [input].into_iter().chain(answer) {
            if is_from_windows(blob)? {
                loader.note(format!(
                    "{}: {} has CRLF or a byte-order mark, so all tests are taken as UTF-8 with \
                     LF; `verbatim = true` in a manifest keeps their bytes",
                    problem.name, test.name
                ));
                return Ok(());
            }
        }
    }
    problem.verbatim = true;
    Ok(())
}

fn is_from_windows(blob: &Blob) -> Result<bool> {
    let mut start = Vec::new();
    blob.open()?.take(MOST_BYTES).read_to_end(&mut start).cannot("read a test")?;
    Ok(has_byte_order_mark(&start) || memchr::memmem::find(&start, b"\r\n").is_some())
}
