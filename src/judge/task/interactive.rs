//! The solution and an interactor, each reading what the other prints.

use std::path::Path;

use crate::base::error::Result;
use crate::judge::attempt::{Attempt, Judged};
use crate::judge::checking::Method;
use crate::judge::dialogue::Dialogue;
use crate::judge::jury::{self, JuryTool, OUTPUT};
use crate::problem::{Blob, Protocol};
use crate::toolchain::Worker;

pub(crate) fn judge(
    worker: &mut Worker,
    attempt: &Attempt,
    interactor: &JuryTool,
) -> Result<Judged> {
    let folder = jury::lay_out(worker, attempt.check.case)?;
    let mut judged = talk(worker, attempt, interactor, &folder)?;
    if interactor.tool.protocol == Protocol::Testlib {
        check_notes(worker, attempt, &folder, &mut judged)?;
    }
    Ok(judged)
}

/// One dialogue, to the interactor's own ruling. It works in `folder`, which [`jury::lay_out`] made.
pub(crate) fn talk(
    worker: &mut Worker,
    attempt: &Attempt,
    interactor: &JuryTool,
    folder: &Path,
) -> Result<Judged> {
    let mut dialogue = Dialogue::new(attempt, interactor, folder);
    let own_folder = dialogue.next_folder(worker)?;
    let [stdin, stdout] = dialogue.add_solution(worker, &own_folder, Vec::new(), None, None)?;
    let case = attempt.check.case;
    let process = interactor.process(interactor.arguments(true, case, folder), case, folder);
    dialogue.run(worker, process, stdin, Some(stdout))
}

/// A testlib interactor may only take notes, which are then judged as the output.
pub(crate) fn check_notes(
    worker: &mut Worker,
    Attempt { check, .. }: &Attempt,
    folder: &Path,
    judged: &mut Judged,
) -> Result<()> {
    if !judged.has_passed() {
        return Ok(());
    }
    let is_compared = matches!(check.method, Method::Compare(_));
    // Without notes, or without an answer, the interactor's word is the last.
    if is_compared && (check.answer_bytes == 0 || Blob::File(folder.join(OUTPUT)).size()? == 0) {
        return Ok(());
    }
    let assessment = check.file(worker, folder)?;
    if !is_compared || assessment.difference.is_some() {
        judged.assessment = assessment.placed("in the interactor's output, ");
    }
    Ok(())
}
