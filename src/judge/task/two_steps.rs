//! One program run twice, as CMS and TPS do it: `prog 0 FILE` reads the input and writes a message,
//! and `prog 1 FILE` reads that and prints the output. Each step has the limits to itself.

use super::batch;
use crate::base::error::Result;
use crate::judge::attempt::{Attempt, Judged};
use crate::problem::{Blob, NamedFiles, Test};
use crate::toolchain::Worker;

const MESSAGE: &str = "message.txt";

pub(crate) fn judge(worker: &mut Worker, attempt: &Attempt) -> Result<Judged> {
    let case = attempt.check.case;
    let tests = ["0", "1"].map(|step| {
        let args = [step, MESSAGE].map(String::from).into_iter().chain(case.test.args.clone());
        Test { args: args.collect(), ..case.test.clone() }
    });

    let mut first_step = *attempt;
    first_step.check.case.test = &tests[0];
    let files = NamedFiles::new(None, Some(MESSAGE.into()));
    // The second step gets a copy, so only the bytes carry over.
    let kept = worker.folder("passes")?.join(MESSAGE);
    let first = batch::save(worker, &first_step, &files, &kept)?.after(None, "pass 1");
    if !first.has_passed() {
        return Ok(first);
    }

    let message = Blob::File(kept);
    let mut second_step = *attempt;
    second_step.check.case = case.passed_on(&message);
    second_step.check.case.test = &tests[1];
    let files = NamedFiles::new(Some(MESSAGE.into()), None);
    let second = if attempt.check.has_checkers() {
        // A checker is shown the test's input, not the message.
        let folder = crate::judge::jury::lay_out(worker, case)?;
        batch::judge_in(worker, &second_step, &files, &folder)?
    } else {
        batch::judge(worker, &second_step, &files)?
    };
    Ok(second.after(Some(first.usage), "pass 2"))
}
