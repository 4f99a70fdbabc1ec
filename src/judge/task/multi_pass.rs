//! Several runs of the solution, each on what the one before led to.
//!
//! Every pass is a new process in an emptied folder, and what is handed on lies where no solution
//! can read it. So the next input is all that one pass can tell the next.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use super::{batch, interactive};
use crate::base::error::{Context, Error, Result};
use crate::judge::attempt::{Attempt, Judged};
use crate::judge::checking::OutputCheck;
use crate::judge::jury::{self, INPUT, JuryTool, OUTPUT};
use crate::judge::protocol::FEEDBACK;
use crate::problem::{Blob, MultiPass, NamedFiles, Verdict};
use crate::toolchain::Worker;

/// Where a Kattis validator writes the input of the next pass.
const NEXT_PASS: &str = "nextpass.in";

/// With `is_led_by_kattis`, the checker or interactor asks for each further pass.
pub(crate) fn judge(
    worker: &mut Worker,
    attempt: &Attempt,
    task: &MultiPass,
    interactor: Option<&JuryTool>,
    is_led_by_kattis: bool,
) -> Result<Judged> {
    let case = attempt.check.case;
    let folder = jury::lay_out(worker, case)?;
    let handed_on = worker.folder("passes")?.join(NEXT_PASS);
    let later_input = Blob::File(handed_on.clone());
    let later_check = OutputCheck { case: case.passed_on(&later_input), ..attempt.check };
    let later_attempt = Attempt { check: later_check, ..*attempt };
    let mut usage = None;
    for number in 1.. {
        let name = format!("pass {number}");
        let pass = Pass {
            attempt: if number == 1 { attempt } else { &later_attempt },
            interactor: interactor.filter(|_| number == 1 || !task.interacts_once),
            folder: &folder,
            is_last: number >= task.passes,
        };
        let outcome = match is_led_by_kattis {
            true => pass.for_kattis(worker),
            false => pass.for_testlib(worker, attempt),
        };
        let (judged, next_input) =
            outcome.map_err(|error| Error::new(format!("{name}: {error}")))?;
        let judged = judged.after(usage, &name);
        let Some(next_input) = next_input else { return Ok(judged) };
        usage = Some(judged.usage);
        fs::rename(&next_input, &handed_on).cannot_on("move", &next_input)?;
        later_check.case.save_input(&folder.join(INPUT), worker)?;
        case.save(None, &folder.join(OUTPUT), worker)?;
    }
    unreachable!("the last pass hands nothing on")
}

struct Pass<'a> {
    attempt: &'a Attempt<'a>,
    interactor: Option<&'a JuryTool>,
    /// The jury's folder, which lasts for the whole test.
    folder: &'a Path,
    is_last: bool,
}

/// How a pass went, and the file with the input of the next if there is to be one.
type PassResult = Result<(Judged, Option<std::path::PathBuf>)>;

impl Pass<'_> {
    /// The validator judges every pass, and may write the input of another.
    fn for_kattis(&self, worker: &mut Worker) -> PassResult {
        let Self { attempt, folder, .. } = *self;
        let judged = match self.interactor {
            Some(interactor) => interactive::talk(worker, attempt, interactor, folder)?,
            None => batch::judge_in(worker, attempt, &NamedFiles::default(), folder)?,
        };
        let next_input = folder.join(FEEDBACK).join(NEXT_PASS);
        let file = match next_input.symlink_metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok((judged, None)),
            file => file.cannot_on("read", &next_input)?,
        };
        let fault = match judged.assessment.ruling.verdict {
            Verdict::JudgeError => return Ok((judged, None)),
            // A solution that failed first may have left the interactor no other way out.
            _ if judged.fault.is_some() || judged.usage.stop.is_some() => {
                return Ok((judged, None));
            }
            Verdict::WrongAnswer => format!("wrote {NEXT_PASS} and rejected the output"),
            _ if !file.is_file() => format!("made a {NEXT_PASS} that is not a plain file"),
            _ if self.is_last => format!("wrote {NEXT_PASS} after the last pass that is allowed"),
            _ => return Ok((judged, Some(next_input))),
        };
        Err(Error::new(format!("the validator {fault}")))
    }

    /// The output, or the interactor's notes, go on unjudged. The last are judged against the input
    /// of the `first` pass.
    fn for_testlib(&self, worker: &mut Worker, first: &Attempt) -> PassResult {
        let Self { attempt, folder, .. } = *self;
        let output = folder.join(OUTPUT);
        let mut judged = match self.interactor {
            Some(interactor) => interactive::talk(worker, attempt, interactor, folder)?,
            None => batch::save(worker, attempt, &NamedFiles::default(), &output)?,
        };
        if !judged.has_passed() {
            return Ok((judged, None));
        }
        if !self.is_last {
            return Ok((judged, Some(output)));
        }
        first.check.case.save_input(&folder.join(INPUT), worker)?;
        match self.interactor {
            Some(_) => interactive::check_notes(worker, first, folder, &mut judged)?,
            None => judged.assessment = first.check.file(worker, folder)?,
        }
        Ok((judged, None))
    }
}
