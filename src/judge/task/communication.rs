//! Copies of the solution, each talking to one manager through a pair of FIFOs.

use std::ffi::OsString;
use std::fs::File;

use crate::base::error::{Context, Result};
use crate::judge::attempt::{Attempt, Judged};
use crate::judge::dialogue::{Dialogue, Fifos};
use crate::judge::jury::{self, JuryTool};
use crate::problem::{Channel, Communication, Protocol};
use crate::toolchain::Worker;

pub(crate) fn judge(
    worker: &mut Worker,
    attempt: &Attempt,
    &Communication { processes, channel, is_checked, .. }: &Communication,
    manager: &JuryTool,
) -> Result<Judged> {
    let case = attempt.check.case;
    let folder = jury::lay_out(worker, case)?;
    let as_arguments = |Fifos { read, written }| match channel {
        Channel::ReversedFifo => [written, read],
        Channel::Fifo | Channel::Stdio => [read, written],
    };
    let mut dialogue = Dialogue::new(attempt, manager, &folder);
    let is_sio2 = manager.tool.protocol == Protocol::Sio2;
    let mut manager_args = Vec::from_iter(is_sio2.then(|| OsString::from(processes.to_string())));
    for index in 0..processes {
        let own_folder = dialogue.next_folder(worker)?;
        let own_fifos = (channel != Channel::Stdio)
            .then(|| Fifos { read: own_folder.join("in"), written: own_folder.join("out") });
        let manager_fifos = Fifos {
            read: folder.join(format!("from-{index}")),
            written: folder.join(format!("to-{index}")),
        };
        manager_args.extend(as_arguments(manager_fifos.clone()).map(OsString::from));

        let mut args = Vec::new();
        if let Some(fifos) = own_fifos.clone() {
            args.extend(as_arguments(fifos).map(OsString::from));
        }
        if processes > 1 || is_sio2 {
            args.push(index.to_string().into());
        }
        dialogue.add_solution(worker, &own_folder, args, own_fifos, Some(manager_fifos))?;
    }
    manager_args.extend(manager.tool.args.iter().map(OsString::from));
    let process = manager.process(manager_args, case, &folder);
    let input = case.stdin(worker)?;
    if !is_checked {
        return dialogue.run(worker, process, input, None);
    }
    let output =
        File::options().write(true).open(folder.join(jury::OUTPUT)).cannot_on("write", &folder)?;
    let mut judged = dialogue.run(worker, process, input, Some(output.into()))?;
    if judged.has_passed() {
        judged.assessment = attempt.check.file(worker, &folder)?;
    }
    Ok(judged)
}
