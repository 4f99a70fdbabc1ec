//! Schedules runs across cores and scores subtasks. Emits events, prints nothing.

mod choose;
mod crowd;
mod maker;
mod order;
mod recipes;
mod reuse;
mod schedule;
mod select;
mod settings;
mod submission;
mod time_limit;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

pub(crate) use maker::{Made, Maker};
pub(crate) use recipes::Side;
pub(crate) use reuse::Resident;
pub(crate) use select::Selection;
pub(crate) use settings::Reuse;
pub use settings::Settings;
pub(crate) use submission::Kind;
pub use submission::Submission;

use crate::cache::Cache;
use crate::error::{Error, Result};
use crate::problem::{Problem, SubmissionResult};
use crate::toolchain::{Failure, Program, SOLVER, Toolbox, Worker, lock};

/// Grades submissions. It keeps its threads and launchers from one to the next.
pub struct Harness {
    pub(crate) settings: Settings,
    pub(crate) cache: Cache,
    pub(crate) toolbox: Toolbox,
    pool: rayon::ThreadPool,
    resting: Mutex<Vec<Worker>>,
    crowd: Arc<crowd::Crowd>,
}

/// One submission to one prepared problem.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub problem: &'a Problem,
    pub submission: &'a Submission,
}

/// News from the pool. `job` is an index into the jobs that were given.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Event<'a> {
    /// A stage begins, with this many tests to account for.
    Planned {
        stage: Stage,
        tests: usize,
    },
    Tested {
        how: How,
        tests: usize,
    },
    Graded {
        job: usize,
        result: &'a SubmissionResult,
    },
    /// A job was under way when the harness was interrupted. Tests that did not run are skipped.
    Interrupted {
        job: usize,
        result: &'a SubmissionResult,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Generating,
    Validating,
    /// Jury solutions are run to derive a time limit.
    Timing,
    Grading,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum How {
    Executed,
    Reused,
    Skipped,
}

/// Hears events, on any of the pool's threads.
pub(crate) type Listener<'a> = &'a (dyn Fn(Event) + Sync);

impl Harness {
    /// A harness that keeps builds and generated tests in `$GAVEL_CACHE_DIR`, else the XDG cache.
    ///
    /// # Errors
    /// If the cache cannot be written, a path in [`Settings::allow_read`] does not exist, or threads
    /// cannot be started.
    pub fn new(settings: Settings) -> Result<Self> {
        Self::with_cache(settings, Cache::open_default()?)
    }

    pub(crate) fn with_cache(settings: Settings, cache: Cache) -> Result<Self> {
        let toolbox = Toolbox::new(
            cache.clone(),
            settings.sandbox,
            &settings.allow_read,
            settings.interrupted.clone(),
        )?;
        settings.hidden.iter().for_each(|path| toolbox.hide(path));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(settings.jobs.get()).build();
        let pool = pool.map_err(|error| {
            Error::new(format!("cannot start threads: {error}")).remedy("use a lower -j")
        })?;
        Ok(Self {
            settings,
            cache,
            toolbox,
            pool,
            resting: Mutex::default(),
            crowd: Arc::default(),
        })
    }

    /// A harness with other settings, whose runs and this one's count as each other's neighbours.
    pub(crate) fn beside(&self, settings: Settings) -> Result<Self> {
        Ok(Self { crowd: self.crowd.clone(), ..Self::with_cache(settings, self.cache.clone())? })
    }

    /// Builds `submission` and runs it on the tests of `problem`.
    ///
    /// # Errors
    /// If the problem's tests cannot be generated. Whatever goes wrong after that is in the result,
    /// as [`Verdict::JudgeError`](crate::Verdict::JudgeError).
    pub fn grade(&self, problem: &Problem, submission: &Submission) -> Result<SubmissionResult> {
        let mut problem = problem.clone();
        self.prepare(&mut problem, &|_| ())?;
        let result = self.grade_all(&[Job { problem: &problem, submission }], &|_| ()).pop();
        result.ok_or_else(Error::interrupted)
    }

    /// Makes `problem` ready to be graded: its recipes become files, which must match their pins, and a
    /// time limit that it lacks is derived.
    pub(crate) fn prepare(&self, problem: &mut Problem, listener: Listener) -> Result<()> {
        self.toolbox.hide_problem(problem);
        self.follow_recipes(problem, listener)?;
        self.derive_time_limit(problem, listener)
    }

    /// The results of `jobs`, in order. After an interrupt, those that had not begun are missing.
    pub(crate) fn grade_all(&self, jobs: &[Job], listener: Listener) -> Vec<SubmissionResult> {
        let results = Mutex::new(vec![None; jobs.len()]);
        self.grade_each(jobs, &|event| {
            if let Event::Graded { job, result } | Event::Interrupted { job, result } = event {
                lock(&results)[job] = Some(result.clone());
            }
            listener(event);
        });
        lock(&results).drain(..).flatten().collect()
    }

    /// Builds a submission to `problem`.
    pub(crate) fn build(
        &self,
        worker: &mut Worker,
        problem: &Problem,
        submission: &Submission,
    ) -> Result<Program, Failure> {
        match (&submission.kind, &problem.builtin) {
            (Kind::Source(source), _) => self.toolbox.submission(worker, source, problem),
            (Kind::Command(line), _) => Ok(self.toolbox.command(line, problem)?),
            (Kind::Builtin, Some(name)) => Ok(self
                .toolbox
                .own_executable(&format!("{SOLVER}{name}"), self.settings.reuse != Reuse::Off)?),
            (Kind::Builtin, None) => {
                Err(Error::new(format!("{} has no built-in solver", problem.name)).into())
            }
        }
    }

    /// Lends `work` a worker.
    pub(crate) fn with_worker<T, E: From<Error>>(
        &self,
        work: impl FnOnce(&mut Worker) -> Result<T, E>,
    ) -> Result<T, E> {
        let rested = lock(&self.resting).pop();
        let mut worker = rested.map_or_else(|| self.toolbox.worker(), Ok)?;
        let result = work(&mut worker);
        lock(&self.resting).push(worker);
        result
    }

    /// Does `work` for every item, on all cores, beginning in order.
    pub(crate) fn for_each<I: Sync, T: Send>(
        &self,
        items: &[I],
        work: impl Fn(&mut Worker, &I) -> Result<T> + Sync,
    ) -> Vec<Result<T>> {
        let (next, results) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
        self.on_threads(items.len(), &|| {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            for (index, item) in indices.map_while(|index| Some((index, items.get(index)?))) {
                let result = match self.is_interrupted() {
                    true => Err(Error::interrupted()),
                    false => self.with_worker(|worker| work(worker, item)),
                };
                lock(&results).push((index, result));
            }
        });
        let mut results = std::mem::take(&mut *lock(&results));
        results.sort_by_key(|(index, _)| *index);
        results.into_iter().map(|(_, result)| result).collect()
    }

    /// Runs `work` once on each thread of the pool, but on no more than `wanted`.
    pub(crate) fn on_threads(&self, wanted: usize, work: &(dyn Fn() + Sync)) {
        self.pool.in_place_scope(|scope| {
            (0..self.settings.jobs.get().min(wanted)).for_each(|_| scope.spawn(|_| work()))
        });
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.settings.interrupted.load(Ordering::Relaxed)
    }
}
