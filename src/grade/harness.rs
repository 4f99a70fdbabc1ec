//! This machine's means of building and running programs.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use super::run_gate::RunGate;
use super::settings::{MOST_JOBS, Policy, Reuse, Settings};
use super::submission::{ProgramKind, Submission};
use crate::base::error::{Error, Result};
use crate::base::sync::lock;
use crate::cache::{Cache, Digest};
use crate::judge::{Built, JuryTool};
use crate::problem::{Problem, Tool};
use crate::toolchain::{
    Failure, Included, Language, Languages, Pch, Program, SOLVER, Toolbox, Worker,
};

/// Grades submissions. It keeps its launchers from one to the next.
pub struct Harness {
    pub(super) settings: Settings,
    pub(super) cache: Cache,
    pub(super) toolbox: Toolbox,
    pub(super) gate: Arc<RunGate>,
    idle_workers: Mutex<Vec<Worker>>,
}

impl Harness {
    /// A harness that keeps builds and generated tests in `$GAVEL_CACHE_DIR`, else the XDG cache.
    ///
    /// # Errors
    /// If the cache cannot be written, or a path in [`Settings::allow_read`] or
    /// [`Settings::include`] does not exist.
    pub fn new(settings: Settings) -> Result<Self> {
        Self::with_cache(settings, Cache::open_default()?)
    }

    pub(crate) fn with_cache(settings: Settings, cache: Cache) -> Result<Self> {
        if settings.jobs > MOST_JOBS {
            let cause =
                format!("cannot run {} programs at once; the most is {MOST_JOBS}", settings.jobs);
            return Err(Error::new(cause).remedy("give -j the number of cores, or leave it out"));
        }
        let toolbox = Toolbox::new(
            cache.clone(),
            settings.sandbox,
            &settings.allow_read,
            settings.interrupted.clone(),
        )?
        .including(&settings.include)?;
        for path in &settings.hidden {
            toolbox.hide(path);
        }
        Ok(Self { settings, cache, toolbox, gate: Arc::default(), idle_workers: Mutex::default() })
    }

    /// Makes a harness with another policy, whose runs and this one's count as each other's neighbours.
    pub(crate) fn with_policy(&self, policy: Policy, interrupted: Arc<AtomicBool>) -> Result<Self> {
        let Policy { all_tests, reuse, overrun } = policy;
        let settings = Settings { all_tests, reuse, overrun, interrupted, ..self.settings.clone() };
        Ok(Self { gate: self.gate.clone(), ..Self::with_cache(settings, self.cache.clone())? })
    }

    pub(crate) fn cache(&self) -> &Cache {
        &self.cache
    }

    pub(crate) fn policy(&self) -> Policy {
        let Settings { all_tests, reuse, overrun, .. } = self.settings;
        Policy { all_tests, reuse, overrun }
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.settings.interrupted.load(Ordering::Relaxed)
    }

    /// Keeps `path` from every program that is built from now on.
    pub(crate) fn hide(&self, path: &Path) {
        self.toolbox.hide(path);
    }

    /// Hides a store of results, with its journal and every copy that is made of it later.
    pub(crate) fn hide_store(&self, path: &Path) {
        self.toolbox.hide_with_namesakes(path);
    }

    /// Has the folders of `--include` read again before the next build.
    pub(crate) fn forget_included(&self) {
        self.toolbox.forget_included();
    }

    /// Hides the tests and solutions of `problem`.
    pub(crate) fn hide_problem(&self, problem: &Problem) {
        self.toolbox.hide_problem(problem);
    }

    /// The headers and modules that each submission is built with.
    pub(crate) fn included(&self) -> Result<Arc<Included>> {
        self.toolbox.included()
    }

    /// Has submissions built with another machine's headers and modules.
    pub(crate) fn set_included(&self, included: Included) {
        self.toolbox.set_included(included);
    }

    /// Says that submissions will come one by one, and so many that a precompiled header pays.
    pub(crate) fn expect_many(&self) {
        self.toolbox.pch.expect_many();
    }

    /// The work of precompiling the C++ header, if a submission went without it and that is likely
    /// to happen again. It can outlast this harness, and is given up once `interrupted` is set.
    pub(crate) fn header_due(
        &self,
        expects_more: bool,
        interrupted: Arc<AtomicBool>,
    ) -> Option<impl FnOnce() + Send + use<>> {
        let language = self.toolbox.pch.due(&self.toolbox, expects_more)?;
        let harness = self.with_policy(self.policy(), interrupted).ok()?;
        Some(move || {
            // A failure costs only time, and the next compile meets the same cause and reports it.
            let _ = harness.with_worker(|it| Pch::build(&harness.toolbox, it, &language));
        })
    }

    /// Fails if `language` cannot be used on this machine.
    pub(crate) fn require_language(&self, language: &Language) -> Result<()> {
        self.toolbox.require(language)
    }

    /// Fails if this machine lacks the language of `submission`, or the interpreter that it names.
    pub(crate) fn require_runtime(&self, problem: &Problem, submission: &Submission) -> Result<()> {
        let Some(source) = submission.as_source() else { return Ok(()) };
        if let Some(language) = Languages::with(&problem.languages)?.of_source(source)? {
            return self.require_language(language);
        }
        let script = source.files[0].blob.read()?;
        if !crate::toolchain::is_runnable(&script) {
            return Err(Error::new("gavel does not know its language")
                .remedy("describe the language in a [[language]]"));
        }
        self.toolbox.interpreter(&script).map(drop)
    }

    /// Builds a submission to `problem`.
    pub(crate) fn build(
        &self,
        worker: &mut Worker,
        problem: &Problem,
        submission: &Submission,
    ) -> Result<Built, Failure> {
        let build = |kind| self.build_program(worker, problem, kind);
        let program = submission.kind.as_ref().map(build).transpose()?;
        Ok(Built { program, outputs: submission.outputs.clone() })
    }

    pub(crate) fn build_program(
        &self,
        worker: &mut Worker,
        problem: &Problem,
        kind: &ProgramKind,
    ) -> Result<Program, Failure> {
        match (kind, &problem.builtin) {
            (ProgramKind::Source(source), _) => self.toolbox.submission(worker, source, problem),
            (ProgramKind::Command(line), _) => Ok(self.toolbox.command(line, problem)?),
            (ProgramKind::Built(program), _) => Ok(Program::clone(program)),
            (ProgramKind::Builtin, Some(name)) => {
                let needs_identity = self.settings.reuse != Reuse::Off;
                Ok(self.toolbox.own_executable(&format!("{SOLVER}{name}"), needs_identity)?)
            }
            (ProgramKind::Builtin, None) => {
                Err(Error::new(format!("{} has no built-in solver", problem.name)).into())
            }
        }
    }

    pub(crate) fn build_validator(
        &self,
        worker: &mut Worker,
        problem: &Problem,
        tool: &Tool,
    ) -> Result<JuryTool> {
        JuryTool::validator(&self.toolbox, worker, problem, tool)
    }

    /// Changes when gavel does, and with it the generator, solver and validator of `builtin`.
    pub(crate) fn builtin_identity(&self, builtin: &str) -> Result<Digest> {
        Ok(Digest::of_value(&self.toolbox.own_executable(builtin, true)?.identity))
    }

    /// Lends `work` a worker.
    pub(crate) fn with_worker<T, E: From<Error>>(
        &self,
        work: impl FnOnce(&mut Worker) -> Result<T, E>,
    ) -> Result<T, E> {
        let idle = lock(&self.idle_workers).pop();
        let mut worker = idle.map_or_else(|| self.toolbox.worker(), Ok)?;
        let result = work(&mut worker);
        lock(&self.idle_workers).push(worker);
        result
    }
}
