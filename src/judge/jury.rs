//! Running the problem's own programs: checkers, interactors, validators and generators.

use std::ffi::OsString;
use std::io::{self, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::RULES_VERSION;
use super::ending::{self, Bounds};
use super::files::{Case, copy_into};
use super::protocol::{self, FEEDBACK, Ruling, Scale, ToolOutput, testlib};
use crate::base::error::{Context, Error, Result};
use crate::cache::{Digest, remove_tree};
use crate::checktestdata;
use crate::problem::{
    INPUT_ARGUMENT, MIB, Problem, Protocol, Source, SourceFile, Test, Tool, Verdict,
};
use crate::sandbox::{self, Budget, Excerpt, Exit, Finished, Process, Run, Stop};
use crate::toolchain::{Languages, Program, Rights, Toolbox, Worker};

/// The names under which a checker or interactor finds a test's files.
pub(super) const INPUT: &str = "input.txt";
pub(super) const ANSWER: &str = "answer.txt";
pub(super) const OUTPUT: &str = "output.txt";

/// The time that a checker or interactor has, unless solutions get more than a fifth of it.
pub(super) const CHECKING_TIME: Duration = Duration::from_secs(10);
const MAKING_TIME: Duration = Duration::from_secs(60);

const VALIDATOR: &str = "validator";

/// A built program of the problem's own.
pub(crate) struct JuryProgram {
    pub(super) program: Program,
    pub(super) bounds: Bounds,
    /// Such as "the checker check.cpp".
    name: String,
    /// These files are not code, and the program may look for them in its working folder.
    pub(super) data: Vec<SourceFile>,
}

impl JuryProgram {
    pub(super) fn build(
        toolbox: &Toolbox,
        worker: &mut Worker,
        problem: &Problem,
        source: &Source,
        role: &str,
        time: Duration,
    ) -> Result<Self> {
        let memory_bytes = problem.limits.memory_bytes.max(2048 * MIB);
        let program = if role == VALIDATOR && checktestdata::is_script(&source.files[0].name) {
            toolbox.checktestdata(&source.files[0])?
        } else {
            toolbox.jury_program(worker, source, problem, role, memory_bytes)?
        };
        let bounds = Bounds {
            time: time.max(5 * problem.limits.time).mul_f64(program.time_factor),
            memory_bytes,
            output_bytes: 1024 * MIB,
        };
        let languages = Languages::with(&problem.languages)?;
        let is_data = |file: &&SourceFile| {
            languages.of_file(&file.name).is_none()
                && !file.name.ends_with(".h")
                && !file.name.ends_with(".hpp")
        };
        let data = source.files[1..].iter().filter(is_data).cloned().collect();
        Ok(Self { program, bounds, name: format!("the {role} {}", source.files[0].name), data })
    }

    /// Builds a generator.
    pub(crate) fn generator(
        toolbox: &Toolbox,
        worker: &mut Worker,
        problem: &Problem,
        source: &Source,
    ) -> Result<Self> {
        Self::build(toolbox, worker, problem, source, "generator", MAKING_TIME)
    }

    /// The digest of all that decides what it does.
    pub(crate) fn identity(&self) -> Digest {
        Digest::of_value(&(RULES_VERSION, self.program.identity))
    }

    pub(super) fn process(
        &self,
        args: impl IntoIterator<Item = OsString>,
        folder: &Path,
    ) -> Process {
        let budget = Budget {
            wall: self.bounds.time,
            watched: Some(folder.to_owned()),
            ..self.bounds.budget(1.0)
        };
        self.program.process(args, folder, budget)
    }

    pub(super) fn run(
        &self,
        worker: &mut Worker,
        process: &Process,
        stdin: OwnedFd,
        to: &mut dyn Write,
        wanted: &dyn Fn() -> bool,
    ) -> Result<Finished> {
        let ruleset = worker.ruleset(&self.program, &process.folder, Rights::Write)?;
        let mut run = Run::start(
            worker.launchers.get(self.program.confinement(ruleset.is_some()))?,
            process,
            stdin.as_fd(),
            ruleset.as_deref(),
            wanted,
        )?;
        io::copy(&mut run, to).cannot(&format!("save the output of {}", self.name))?;
        run.finish()
    }

    /// The code that it chose to exit with. Any other ending is the problem's fault.
    pub(super) fn exit_code(&self, finished: &Finished) -> Result<i32> {
        // An uncaught exception exits with 1 or 2, which testlib would take for a wrong answer.
        let threw = || ending::threw(finished, &self.program);
        match (ending::jury_fault(finished, &self.program, &self.bounds)?, finished.usage.exit) {
            _ if finished.usage.stop == Some(Stop::Cancelled) => Err(Error::interrupted()),
            (Some((Verdict::RuntimeError, _)), Exit::Code(1 | 2)) if threw() => {
                Err(self.broke("crashed", finished))
            }
            (None | Some((Verdict::RuntimeError, _)), Exit::Code(code)) => Ok(code),
            (fault, _) => {
                let (verdict, cause) = fault.unwrap_or((Verdict::RuntimeError, String::new()));
                Err(Error::new(format!("{} failed ({}): {cause}", self.name, verdict.in_words())))
            }
        }
    }

    pub(super) fn broke(&self, how: &str, finished: &Finished) -> Error {
        Error::new(ending::with_stderr(format!("{} {how}", self.name), &finished.stderr))
    }
}

/// A built checker, interactor or validator.
pub(crate) struct JuryTool {
    pub(super) tool: Tool,
    pub(super) built: JuryProgram,
    pub(super) unbounded: bool,
    /// A manager whose output goes to a checker does not.
    pub(super) gives_ruling: bool,
    /// It can be asked for testlib's report file.
    can_report: bool,
}

impl JuryTool {
    /// Builds a checker or an interactor.
    pub(super) fn for_judging(
        toolbox: &Toolbox,
        worker: &mut Worker,
        problem: &Problem,
        tool: &Tool,
        role: &str,
    ) -> Result<Self> {
        let source = match tool.protocol {
            Protocol::Sio2 if role == "interactor" => &protocol::sio2::with_opener(&tool.source),
            _ => &tool.source,
        };
        let built = JuryProgram::build(toolbox, worker, problem, source, role, CHECKING_TIME)?;
        Ok(Self {
            tool: tool.clone(),
            unbounded: problem.score_rules.unbounded,
            gives_ruling: true,
            can_report: tool.protocol == Protocol::Testlib
                && testlib::can_report(&built.program, source)?,
            built,
        })
    }

    /// Builds a validator.
    pub(crate) fn validator(
        toolbox: &Toolbox,
        worker: &mut Worker,
        problem: &Problem,
        tool: &Tool,
    ) -> Result<Self> {
        Ok(Self {
            tool: tool.clone(),
            unbounded: problem.score_rules.unbounded,
            gives_ruling: true,
            can_report: false,
            built: JuryProgram::build(
                toolbox,
                worker,
                problem,
                &tool.source,
                VALIDATOR,
                MAKING_TIME,
            )?,
        })
    }

    /// The digest of the program and of how it is called.
    pub(crate) fn identity(&self) -> Digest {
        let Tool { protocol, args, subtasks, .. } = &self.tool;
        Digest::of_value(&(self.built.identity(), &self.built.name, protocol, args, subtasks))
    }

    /// Whether a validator's objection can depend on the subtask.
    pub(crate) fn is_told_the_subtask(&self) -> bool {
        let gets_name = matches!(self.tool.protocol, Protocol::Testlib | Protocol::Cms)
            && !self.is_checktestdata();
        gets_name || !self.tool.subtasks.is_empty()
    }

    fn is_checktestdata(&self) -> bool {
        checktestdata::is_script(&self.tool.source.files[0].name)
    }

    /// A validator's objection to the input of `test`, as a test of `subtask`, if it has one.
    pub(crate) fn objection(
        &self,
        worker: &mut Worker,
        problem: &Problem,
        test: &Test,
        subtask: &str,
        wanted: &dyn Fn() -> bool,
    ) -> Result<Option<String>> {
        let is_for_all = self.tool.subtasks.is_empty();
        if !is_for_all && !self.tool.subtasks.iter().any(|name| name == subtask) {
            return Ok(None);
        }
        let (args, valid): (&[&str], _) = match self.tool.protocol {
            Protocol::Testlib => (&["--group", subtask], 0),
            Protocol::Cms if is_for_all => (&[subtask], 0),
            Protocol::Kattis => (&[], 42),
            _ => (&[], 0),
        };
        let own_args = self.tool.args.iter().chain(&test.validator_args).chain(&test.args);
        let mut args: Vec<_> = args.iter().copied().chain(own_args.map(String::as_str)).collect();
        let case = Case::of(test, problem.verbatim)?;
        let folder = worker.folder("jury")?;
        case.save_files(&folder)?;
        for arg in args.iter_mut().filter(|arg| **arg == INPUT_ARGUMENT) {
            *arg = INPUT;
            copy_into(&folder, &self.built.data)?;
            case.save_input(&folder.join(INPUT), worker)?;
        }
        let process = self.built.process(args.into_iter().map(OsString::from), &folder);
        let stdin = case.stdin(worker)?;
        let mut stdout = Excerpt::default();
        let finished = self.built.run(worker, &process, stdin, &mut stdout, wanted)?;
        if self.is_checktestdata() {
            let said =
                |how| ending::with_stderr(format!("{} {how}", self.built.name), &finished.stderr);
            return match self.built.exit_code(&finished)? {
                checktestdata::VALID => Ok(None),
                checktestdata::INVALID => Ok(Some(said("rejects it"))),
                _ => Err(Error::new(said("is at fault"))),
            };
        }
        // Validators commonly object by a failed assertion, so a crash is an objection too.
        let objection =
            match ending::jury_fault(&finished, &self.built.program, &self.built.bounds)? {
                _ if finished.usage.exit == Exit::Code(valid) && finished.usage.stop.is_none() => {
                    return Ok(None);
                }
                Some((Verdict::RuntimeError, _)) => finished.usage.exit.to_string(),
                _ => format!("exit code {}", self.built.exit_code(&finished)?),
            };
        let said =
            if finished.stderr.tail().trim_ascii().is_empty() { &stdout } else { &finished.stderr };
        let hint = match finished.usage.exit {
            Exit::Code(42) => "; if that means valid, set protocol = \"kattis\"",
            Exit::Code(0) => "; in the Kattis protocol, 42 means valid",
            _ => "",
        };
        let cause = format!("{} rejects it ({objection}{hint})", self.built.name);
        Ok(Some(ending::with_stderr(cause, said)))
    }

    /// Judges the file [`OUTPUT`] in `folder`, which [`lay_out`] made.
    pub(super) fn check(
        &self,
        worker: &mut Worker,
        case: Case,
        folder: &Path,
        wanted: &dyn Fn() -> bool,
    ) -> Result<Ruling> {
        let output = folder.join(OUTPUT);
        let stdin = match self.tool.protocol {
            Protocol::Kattis => std::fs::File::open(&output).cannot_on("read", &output)?.into(),
            _ => sandbox::null()?,
        };
        let mut stdout = Excerpt::default();
        let finished = self.built.run(
            worker,
            &self.process(self.arguments(false, case, folder), case, folder),
            stdin,
            &mut stdout,
            wanted,
        )?;
        self.ruling(&finished, &stdout, case, folder)
    }

    /// What its protocol gives a checker or an interactor that works in `folder`, and then its own.
    pub(super) fn arguments(
        &self,
        is_interactor: bool,
        case: Case,
        folder: &Path,
    ) -> Vec<OsString> {
        let values = [
            (protocol::INPUT_FILE, INPUT),
            (protocol::OUTPUT_FILE, OUTPUT),
            (protocol::ANSWER_FILE, ANSWER),
            (protocol::FEEDBACK_FOLDER, &format!("{FEEDBACK}/")),
        ];
        let fill = |word: &str| {
            for (placeholder, name) in values {
                if let Some((before, after)) = word.split_once(placeholder) {
                    let mut filled = OsString::from(before);
                    filled.push(folder.join(name));
                    filled.push(after);
                    return filled;
                }
            }
            word.replace(protocol::WORTH, &case.test.worth.to_string()).into()
        };
        let (usual, own) = protocol::arguments(&self.tool, is_interactor);
        usual.into_iter().map(fill).chain(own.iter().map(OsString::from)).collect()
    }

    /// The tool in `folder`, given `args` and then those of `case`.
    pub(super) fn process(&self, mut args: Vec<OsString>, case: Case, folder: &Path) -> Process {
        args.extend(case.test.checker_args.iter().map(OsString::from));
        if self.can_report {
            let own = [&self.tool.args[..], &case.test.checker_args].concat();
            args.extend(testlib::report_arguments(&own, folder));
        }
        let mut process = self.built.process(args, folder);
        // The test's own files lie in the folder too.
        let sizes = [Some(case.input), case.answer, case.answer]
            .into_iter()
            .flatten()
            .filter_map(|blob| blob.size().ok());
        process.budget.output_bytes += 2 * sizes.sum::<u64>();
        process
    }

    pub(super) fn ruling(
        &self,
        finished: &Finished,
        stdout: &Excerpt,
        case: Case,
        folder: &Path,
    ) -> Result<Ruling> {
        let code = self.built.exit_code(finished)?;
        if !self.gives_ruling && code == 0 {
            return Ok(Ruling::new(1.0, String::new()));
        }
        let said = ToolOutput {
            code,
            stderr_end: finished.stderr.tail(),
            stdout: stdout.head(),
            stderr: finished.stderr.head(),
            folder,
        };
        protocol::read(
            self.tool.protocol,
            &said,
            Scale { full: case.test.worth, unbounded: self.unbounded },
        )
        .map_err(|how| self.built.broke(&how, finished))
    }
}

/// A folder with copies of the test's files and an empty [`OUTPUT`], for a checker or interactor.
pub(super) fn lay_out(worker: &mut Worker, case: Case) -> Result<PathBuf> {
    let folder = worker.folder("jury")?;
    case.save_input(&folder.join(INPUT), worker)?;
    case.save(case.answer, &folder.join(ANSWER), worker)?;
    case.save(None, &folder.join(OUTPUT), worker)?;
    std::fs::create_dir(folder.join(FEEDBACK)).cannot_on("write", &folder)?;
    Ok(folder)
}

/// The same, but quicker, for a caller that is about to write [`OUTPUT`].
pub(super) fn lay_out_for_checker(worker: &mut Worker, case: Case) -> Result<PathBuf> {
    let folder = worker.reused_folder(&[INPUT, ANSWER, OUTPUT], FEEDBACK)?;
    case.save_input(&folder.join(INPUT), worker)?;
    case.save(case.answer, &folder.join(ANSWER), worker)?;
    Ok(folder)
}

pub(super) fn clear_feedback(folder: &Path) -> Result<()> {
    let feedback = folder.join(FEEDBACK);
    remove_tree(&feedback).and_then(|()| std::fs::create_dir(&feedback)).cannot_on("write", folder)
}
