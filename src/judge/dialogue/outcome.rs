//! Whose word counts once a dialogue is over: the interactor's ruling, or a fault of the solution.

use super::Dialogue;
use crate::base::error::Result;
use crate::judge::attempt::Judged;
use crate::judge::ending;
use crate::judge::protocol::Ruling;
use crate::problem::Verdict;
use crate::sandbox::{Exit, Finished, Stop, Usage};

/// A process of the solution that has ended.
struct Ended {
    finished: Finished,
    /// Its failure, if it has one, cannot have come of the interactor's ruling.
    came_before_the_ruling: bool,
}

impl Dialogue<'_> {
    pub(super) fn outcome(self, mut ruling: Ruling) -> Result<Judged> {
        let program = self.attempt.program;
        let bounds = &self.attempt.bounds;
        let mut processes = Vec::new();
        for solution in self.solutions {
            // The counts are final now, so it makes no difference whether it was stopped in time.
            let has_flooded =
                solution.has_said_more_than(bounds.output_bytes, self.interactor_read_bytes);
            let mut finished = solution.ended.expect("every process has ended");
            if has_flooded {
                finished.usage.stop = Some(Stop::Output);
            }
            let came_before_the_ruling =
                has_flooded || solution.says.has_ended() && !solution.was_told_off;
            processes.push(Ended { finished, came_before_the_ruling });
        }
        // The processes share the time limit, and each has the memory limit to itself.
        let usages = || processes.iter().map(|process| process.finished.usage);
        let usage = Usage {
            cpu: usages().map(|usage| usage.cpu).sum(),
            wall: usages().map(|usage| usage.wall).max().unwrap_or_default(),
            memory_bytes: usages().map(|usage| usage.memory_bytes).max().unwrap_or_default(),
            stop: None,
            ..processes[0].finished.usage
        };
        if ruling.verdict == Verdict::WrongAnswer {
            // One that was killed on the ruling may have been in any state.
            let ended_well = processes.iter().filter(|it| it.finished.usage.exit == Exit::Code(0));
            let mut explanations =
                ended_well.map(|it| ending::explain_wrong_output(&it.finished, program, bounds));
            ruling.add_line(explanations.find_map(Result::transpose).transpose()?);
        }
        if ends_the_dialogue(&ruling) {
            processes.retain(|process| process.came_before_the_ruling);
        } else {
            for process in &mut processes {
                process.finished.usage.cpu = usage.cpu;
            }
        }
        // A process that fails leaves the others waiting, so their sleep is not the cause.
        processes.sort_by_key(|process| process.finished.usage.stop == Some(Stop::Asleep));
        let mut faults = processes.iter().map(|it| ending::fault(&it.finished, program, bounds));
        let mut fault = faults.find_map(Result::transpose).transpose()?;
        if let Some((verdict, _)) = fault.take_if(|_| self.has_interactor_broken) {
            ruling.message += &format!(
                "\nthe solution had failed first ({verdict}); an interactor must reject an early end"
            );
        }
        let dialogue = Some(self.transcript.lines());
        Ok(Judged { usage, fault, assessment: ruling.into(), dialogue })
    }
}

/// Whether nothing that a solution does after `ruling` can matter.
pub(super) fn ends_the_dialogue(ruling: &Ruling) -> bool {
    matches!(ruling.verdict, Verdict::WrongAnswer | Verdict::TimeLimit | Verdict::JudgeError)
}
