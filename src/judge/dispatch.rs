//! Hands each test to the file of its kind of task.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, Read, Write};
use std::sync::Arc;
use std::time::Duration;

use super::attempt::{Attempt, Judged};
use super::checking::{Method, OutputCheck};
use super::ending::Bounds;
use super::files::Case;
use super::group_grader::GroupGrader;
use super::jury::JuryTool;
use super::task::{batch, communication, interactive, multi_pass, output_only, two_steps};
use crate::base::error::{Error, Result};
use crate::base::text::escape_lines;
use crate::cache::Digest;
use crate::problem::{
    Blob, GraderCall, MIB, Mark, OutputFile, Outputs, Problem, Task, Test, TestResult, Verdict,
};
use crate::toolchain::{Program, Toolbox, Worker};

/// Recording a dialogue slows the solution down, so that run has this multiple of the time limit.
const RECORDING_SLOWDOWN: u32 = 4;

/// A problem with the programs that judge it built.
pub(crate) struct Judge {
    problem: Arc<Problem>,
    checkers: Vec<JuryTool>,
    interactor: Option<JuryTool>,
    group_grader: Option<GroupGrader>,
    /// A test whose dialogue fails is run a second time, for a transcript.
    pub records_dialogues: bool,
}

/// A submission that is ready to meet the tests: a program, outputs, or both.
#[derive(Clone, Debug)]
pub(crate) struct Built {
    pub program: Option<Program>,
    /// The outputs go by the names of their tests.
    pub outputs: BTreeMap<String, OutputFile>,
}

impl Judge {
    pub(crate) fn new(
        toolbox: &Toolbox,
        worker: &mut Worker,
        problem: Arc<Problem>,
    ) -> Result<Self> {
        let mut judge = Self::for_answers(toolbox, worker, problem.clone())?;
        for tool in problem.checking.checkers() {
            judge.checkers.push(JuryTool::for_judging(toolbox, worker, &problem, tool, "checker")?);
        }
        if let Some(source) = &problem.group_grader {
            judge.group_grader = Some(GroupGrader::build(toolbox, worker, &problem, source)?);
        }
        Ok(judge)
    }

    /// One that is good for [`Judge::answer`] alone, which needs no checker.
    pub(crate) fn for_answers(
        toolbox: &Toolbox,
        worker: &mut Worker,
        problem: Arc<Problem>,
    ) -> Result<Self> {
        problem.task.validate().map_err(Error::new)?;
        let build = |tool| JuryTool::for_judging(toolbox, worker, &problem, tool, "interactor");
        let mut interactor = problem.task.interactor().map(build).transpose()?;
        if let (Task::Communication(task), Some(manager)) = (&problem.task, &mut interactor) {
            manager.gives_ruling = !task.is_checked;
        }
        Ok(Self {
            problem,
            checkers: Vec::new(),
            interactor,
            group_grader: None,
            records_dialogues: false,
        })
    }

    /// The digest of its programs as they were built, which covers the headers that they read.
    pub(crate) fn builds(&self) -> Digest {
        let tools = self.checkers.iter().chain(&self.interactor);
        Digest::of_value(&tools.map(JuryTool::identity).collect::<Vec<_>>())
    }

    /// The CPU time that `program` may use on `test`.
    pub(crate) fn time_limit(&self, program: &Program, test: &Test) -> Duration {
        let limits = self.problem.limits_on(test, program.language.as_deref());
        limits.time.mul_f64(self.problem.time_factor * program.time_factor)
    }

    /// Judges `built` on `test`, letting a run go on to `overrun` times the time limit. Gives nothing
    /// if it was stopped because `wanted` turned false. A failure of gavel's or the problem's is a JE.
    pub(crate) fn run(
        &self,
        worker: &mut Worker,
        built: &Built,
        test: &Test,
        overrun: f64,
        wanted: &dyn Fn() -> bool,
    ) -> Option<TestResult> {
        self.try_run(worker, built, test, overrun, wanted).unwrap_or_else(|error| {
            let message = escape_lines(error.to_string());
            wanted().then(|| TestResult::new(&test.name, Verdict::JudgeError, message))
        })
    }

    fn try_run(
        &self,
        worker: &mut Worker,
        built: &Built,
        test: &Test,
        overrun: f64,
        wanted: &dyn Fn() -> bool,
    ) -> Result<Option<TestResult>> {
        let problem = &self.problem;
        let method = match problem.checking.comparison() {
            Some(usual) => Method::Compare(test.comparison.unwrap_or(usual)),
            None => Method::Checkers(&self.checkers),
        };
        let check = self.check(test, method, wanted)?;
        if let Some(output) =
            built.outputs.get(&test.name).filter(|_| problem.takes_output_for(test))
        {
            let limit = problem.limits.output_for(check.answer_bytes);
            return output_only::judge(worker, &check, output, limit).map(Some);
        }
        // In an output-only task, a program is the jury's way to make the outputs.
        let may_run = problem.task.is_output_only() || test.outputs != Outputs::Only;
        let result = match &built.program {
            Some(program) if may_run => {
                let judged = self.run_program(worker, self.attempt(check, program, overrun))?;
                if judged.is_abandoned() {
                    return Ok(None);
                }
                let mut result = judged.into_result(&test.name);
                if problem.score_rules.slow_runs_earn_less {
                    charge_for_time(&mut result, self.time_limit(program, test));
                }
                result
            }
            _ if problem.takes_output_for(test) => output_only::missing(test),
            _ => {
                let message = "this test takes a program, and only output files were submitted";
                TestResult::new(&test.name, Verdict::WrongAnswer, message)
            }
        };
        Ok(Some(result))
    }

    fn run_task(&self, worker: &mut Worker, attempt: &Attempt) -> Result<Judged> {
        let interactor = || self.interactor.as_ref().expect("the task's interactor is built");
        match &self.problem.task {
            Task::Batch(files) | Task::OutputOnly { files, .. } => {
                batch::judge(worker, attempt, files)
            }
            Task::Interactive(_) => interactive::judge(worker, attempt, interactor()),
            Task::Communication(task) => communication::judge(worker, attempt, task, interactor()),
            Task::MultiPass(task) => {
                let is_led_by_kattis = self.problem.is_led_by_kattis();
                multi_pass::judge(worker, attempt, task, self.interactor.as_ref(), is_led_by_kattis)
            }
            Task::TwoSteps => two_steps::judge(worker, attempt),
        }
    }

    /// Runs a failed dialogue again to record it. The verdict of `judged` stays as it is.
    fn add_transcript(&self, worker: &mut Worker, attempt: Attempt, judged: &mut Judged) {
        let verdict = judged.verdict();
        let mut attempt = Attempt { records_dialogue: true, ..attempt };
        if verdict != Verdict::TimeLimit {
            attempt.bounds.time *= RECORDING_SLOWDOWN;
        }
        let cause = match self.run_task(worker, &attempt) {
            Ok(again) if again.verdict() == verdict => return judged.dialogue = again.dialogue,
            Ok(again) => format!("got {}", again.verdict()),
            Err(error) => format!("failed: {}", escape_lines(error.to_string())),
        };
        let message = judged.message_mut();
        let line_break = if message.is_empty() { "" } else { "\n" };
        *message +=
            &format!("{line_break}no dialogue is shown: the run that was to record it {cause}");
    }

    /// What the problem's group grader makes of `call`.
    pub(crate) fn ask_grader(
        &self,
        worker: &mut Worker,
        call: &GraderCall,
        wanted: &dyn Fn() -> bool,
    ) -> Result<Mark> {
        let lacking = || Error::new("a group asks for a grader, and the problem has none");
        self.group_grader.as_ref().ok_or_else(lacking)?.rule(worker, call, wanted)
    }

    /// Writes what a checker would be shown of `model` on `test`: its output, or a testlib
    /// interactor's notes. It has ten times the time limit, since a slow answer is still the right one.
    pub(crate) fn answer(
        &self,
        worker: &mut Worker,
        model: &Program,
        test: &Test,
        to: &mut dyn Write,
        wanted: &dyn Fn() -> bool,
    ) -> Result<()> {
        let to = RefCell::new(to);
        let keep = |output: &mut dyn Read| io::copy(output, &mut *to.borrow_mut());
        let mut attempt = self.attempt(self.check(test, Method::Keep(&keep), wanted)?, model, 1.0);
        attempt.bounds.time *= 10;
        attempt.bounds.output_bytes = 1024 * MIB;
        let judged = self.run_task(worker, &attempt)?;
        if judged.is_abandoned() {
            return Err(Error::interrupted());
        }
        match judged.into_result(&test.name) {
            TestResult { verdict: Verdict::Accepted | Verdict::Partial, .. } => Ok(()),
            TestResult { verdict, name, message, .. } => {
                Err(Error::new(format!("the model solution gets {verdict} on {name}: {message}")))
            }
        }
    }

    /// Runs `program` on `test` only to see what it prints. More than a mebibyte is cut off.
    pub(crate) fn start_of_output(
        &self,
        worker: &mut Worker,
        program: &Program,
        test: &Test,
        wanted: &dyn Fn() -> bool,
    ) -> Result<Vec<u8>> {
        let start = RefCell::new(Vec::new());
        let keep =
            |output: &mut dyn Read| io::copy(&mut output.take(MIB), &mut *start.borrow_mut());
        let check = self.check(test, Method::Keep(&keep), wanted)?;
        self.run_task(worker, &self.attempt(check, program, 1.0))?;
        Ok(start.into_inner())
    }

    fn check<'a>(
        &self,
        test: &'a Test,
        method: Method<'a>,
        wanted: &'a dyn Fn() -> bool,
    ) -> Result<OutputCheck<'a>> {
        let case = Case::of(test, self.problem.verbatim)?;
        let answer_bytes = case.answer.map_or(Ok(0), Blob::size)?;
        Ok(OutputCheck { case, answer_bytes, method, wanted })
    }

    /// Runs the task, and once more with a larger heap if that is all that the program lacked.
    fn run_program(&self, worker: &mut Worker, mut attempt: Attempt) -> Result<Judged> {
        let mut judged = self.run_task(worker, &attempt)?;
        if let Some(program) = &attempt.program.with_larger_heap
            && judged.verdict() == Verdict::MemoryLimit
            && judged.usage.memory_bytes <= attempt.bounds.memory_bytes
        {
            let again = self.run_task(worker, &Attempt { program, ..attempt })?;
            // A heap that is full to the brim is collected over and over.
            if again.verdict() != Verdict::TimeLimit {
                judged = again;
                attempt.program = program;
            }
        }
        if let Some((Verdict::RuntimeError, message)) = &mut judged.fault {
            *message = attempt.program.advice.added_to(std::mem::take(message));
        }
        if self.records_dialogues && judged.dialogue.is_some() && judged.verdict().is_failure() {
            self.add_transcript(worker, attempt, &mut judged);
        }
        Ok(judged)
    }

    fn attempt<'a>(
        &self,
        check: OutputCheck<'a>,
        program: &'a Program,
        overrun: f64,
    ) -> Attempt<'a> {
        let limits = self.problem.limits_on(check.case.test, program.language.as_deref());
        let bounds = Bounds {
            time: self.time_limit(program, check.case.test),
            memory_bytes: limits.memory_bytes,
            output_bytes: limits.output_for(check.answer_bytes),
        };
        Attempt { check, program, bounds, overrun, records_dialogue: false }
    }
}

/// From half of `limit` on, an outcome falls in whole per cents, to 1% at the limit.
fn charge_for_time(result: &mut TestResult, limit: Duration) {
    let left = limit.saturating_sub(result.cpu).div_duration_f64(limit / 2);
    let percent = result.outcome * 100.0;
    if left < 1.0 && percent > 1.0 {
        result.outcome = (1.0 + ((percent - 1.0) * left).floor()) / 100.0;
        result.verdict = Verdict::Partial;
        result.message = "it earns less, as it took over half of the time limit".into();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_run_earns_less_down_to_one_per_cent() {
        let cases = [
            (500, 1.0, 1.0),
            (750, 1.0, 0.5),
            (750, 0.5, 0.25),
            (1000, 1.0, 0.01),
            (900, 0.0, 0.0),
        ];
        for (milliseconds, outcome, charged) in cases {
            let cpu = Duration::from_millis(milliseconds);
            let mut result =
                TestResult { cpu, outcome, ..TestResult::new("", Verdict::Accepted, "") };
            charge_for_time(&mut result, Duration::from_secs(1));
            assert_eq!(result.outcome, charged);
        }
    }
}
