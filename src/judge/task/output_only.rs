//! An output that was handed in as a file.

use crate::base::error::Result;
use crate::judge::checking::OutputCheck;
use crate::judge::jury::{self, OUTPUT};
use crate::problem::{OutputFile, Size, Test, TestResult, Verdict};
use crate::toolchain::Worker;

pub(crate) fn judge(
    worker: &mut Worker,
    check: &OutputCheck,
    output: &OutputFile,
    limit_bytes: u64,
) -> Result<TestResult> {
    let test = &check.case.test.name;
    let too_large = |bytes| {
        let message = format!("the file has {}; the limit is {}", Size(bytes), Size(limit_bytes));
        Ok(TestResult::new(test, Verdict::OutputLimit, message))
    };
    let content = match output {
        OutputFile::Oversized(bytes) => return too_large(*bytes),
        OutputFile::Content(blob) if blob.size()? > limit_bytes => return too_large(blob.size()?),
        OutputFile::Content(blob) => blob,
    };
    let folder = match check.has_checkers() {
        true => jury::lay_out(worker, check.case)?,
        false => worker.folder("jury")?,
    };
    // A file has been through an editor or a shell as an answer has, so it is cleaned like one.
    check.case.save(Some(content), &folder.join(OUTPUT), worker)?;
    Ok(check.file(worker, &folder)?.into_result(test))
}

/// The result of a test that needs a file, and was given none.
pub(crate) fn missing(test: &Test) -> TestResult {
    let name = crate::base::text::escape(test.usual_output_name());
    let message = format!("no output file was submitted for this test; it could be named {name}");
    TestResult::new(&test.name, Verdict::WrongAnswer, message)
}
