//! This machine as the workforce: who runs what next.
//!
//! A thread keeps to one submission while there are others to begin, so that no test is run on the
//! chance that it will be needed. Only when none is waiting do threads share the tests of one. Then
//! the first still goes in order, and those that join it may take a long test early.

use std::sync::{Arc, Mutex};

use super::event::Runs;
use super::harness::Harness;
use super::job::Job;
use super::order;
use super::queue::{Graded, Queue, Work, Workforce};
use super::saved::Saved;
use super::settings::{NEAR_MISS, Reuse};
use crate::base::error::{Error, Result};
use crate::base::sync::lock;
use crate::base::text::escape_lines;
use crate::judge::{Built, Judge};
use crate::problem::{SubmissionResult, Tally, TestResult, Verdict};
use crate::toolchain::{Failure, Worker};

impl Workforce for Harness {
    /// A job that fails, by anybody's fault, never stops the others.
    fn work(&self, queue: &Queue) -> Result<()> {
        queue.reorder(|waiting| {
            let sources = waiting.iter().map(|work| work.job.submission.as_source());
            if let Some(uses) =
                self.toolbox.pch.expect(sources).filter(|_| self.settings.jobs.get() > 1)
            {
                order::around_header(waiting, &uses);
            }
        });
        let threads = queue.most_runs();
        if threads.is_none() {
            self.expect_many();
        }
        let scheduler = Scheduler::new(self, queue, &|| true);
        self.on_threads(threads.unwrap_or(usize::MAX), &|| {
            // Tests are sure to be run, and the launcher can get ready while the program is built.
            // If it cannot, the first of them says why.
            if self.settings.reuse == Reuse::Off {
                let _ = self.with_worker(Worker::start_launcher);
            }
            scheduler.work();
        });
        Ok(())
    }
}

/// The calling thread as the workforce, for a caller that keeps the other cores busy itself.
struct ThisThread<'a> {
    harness: &'a Harness,
    wanted: &'a (dyn Fn() -> bool + Sync),
}

impl Workforce for ThisThread<'_> {
    fn work(&self, queue: &Queue) -> Result<()> {
        Scheduler::new(self.harness, queue, self.wanted).work();
        Ok(())
    }
}

impl Harness {
    /// Grades `job` on this thread. It is given up, as interrupted, once `wanted` turns false.
    pub(crate) fn grade_on_this_thread(
        &self,
        job: Job,
        wanted: &(dyn Fn() -> bool + Sync),
    ) -> Result<(SubmissionResult, Runs)> {
        let workforce = ThisThread { harness: self, wanted };
        let (mut results, runs) = self.grade_all(&workforce, vec![job], &|_| ())?;
        let result = results.pop().flatten().filter(|_| wanted() && !self.is_interrupted());
        Ok((result.ok_or_else(Error::interrupted)?, runs))
    }
}

struct Scheduler<'a> {
    harness: &'a Harness,
    queue: &'a Queue<'a>,
    wanted: &'a (dyn Fn() -> bool + Sync),
    /// These gradings may still have tests to hand out.
    open: Mutex<Vec<Arc<Grading>>>,
}

/// A built submission on its way through the tests.
struct Grading {
    work: Work,
    built: Built,
    judge: Arc<Judge>,
    saved: Option<Saved>,
    progress: Mutex<Progress>,
}

struct Progress {
    tally: Tally,
    /// The tests that have been neither handed out nor passed over, last first.
    waiting: Vec<usize>,
    running: usize,
    /// How many threads have come to work on it.
    threads: usize,
    runs: Runs,
    is_reported: bool,
}

/// The work of a thread that panics is never finished, and the others must not wait for it.
struct CancelOnPanic<'a>(&'a Queue<'a>);

impl Drop for CancelOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.cancel(Error::new("gavel crashed"));
        }
    }
}

impl<'a> Scheduler<'a> {
    fn new(harness: &'a Harness, queue: &'a Queue, wanted: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { harness, queue, wanted, open: Mutex::default() }
    }

    fn is_stopped(&self) -> bool {
        self.queue.is_stopped() || !(self.wanted)()
    }

    /// One thread's share: new submissions first, and failing that, those that others have begun.
    fn work(&self) {
        let _guard = CancelOnPanic(self.queue);
        loop {
            let version = self.queue.version();
            if self.is_stopped() || self.queue.is_over() {
                return;
            }
            if let Some(work) = self.queue.take() {
                self.begin(work);
            } else if let Some(grading) = self.joinable() {
                self.run_tests(&grading);
            } else {
                self.queue.wait(version);
            }
        }
    }

    fn joinable(&self) -> Option<Arc<Grading>> {
        let mut open = lock(&self.open);
        open.retain(|grading| !lock(&grading.progress).waiting.is_empty());
        open.first().cloned()
    }

    /// Builds a submission, and runs its tests.
    fn begin(&self, work: Work) {
        let harness = self.harness;
        let Job { problem, submission, .. } = &work.job;
        let (ready, _) = harness.gate.among_others(|| {
            harness.with_worker(|worker| {
                let built = harness.build(worker, problem, submission)?;
                Ok((built, problem.judge(harness, worker)?))
            })
        });
        let (built, judge) = match ready {
            Ok(ready) => ready,
            Err(_) if self.is_stopped() => return,
            Err(failure) => return self.report_unbuilt(&work, failure),
        };
        let progress = Progress {
            tally: Tally::new(Arc::clone(problem), harness.settings.all_tests),
            waiting: Vec::new(),
            running: 0,
            threads: 0,
            runs: Runs::default(),
            is_reported: false,
        };
        let tests = problem.tests.len();
        let saved = Saved::open(harness, problem, &judge, &built);
        let grading =
            Arc::new(Grading { work, built, judge, saved, progress: Mutex::new(progress) });

        // All at once, so that no thread begins a test that a saved failure makes needless.
        let mut progress = lock(&grading.progress);
        for test in 0..tests {
            if !self.recall(&grading, &mut progress, test) {
                progress.waiting.push(test);
            }
        }
        progress.waiting.reverse();
        progress.waiting.sort_by_key(|&test| Some(test) == grading.work.job.first_test);
        drop(progress);

        lock(&self.open).push(grading.clone());
        self.queue.wake();
        self.run_tests(&grading);
        lock(&self.open).retain(|other| !Arc::ptr_eq(other, &grading));
    }

    fn report_unbuilt(&self, work: &Work, failure: Failure) {
        let (verdict, message) = match failure {
            Failure::Source(message) => (Verdict::CompileError, message),
            Failure::Judge(error) => (Verdict::JudgeError, escape_lines(error.to_string())),
        };
        let sandboxed = self.harness.settings.sandbox;
        let result = SubmissionResult::untested(&work.job.problem, verdict, message, sandboxed);
        let graded = Graded { result, runs: Runs::default(), worker: None, is_cut_short: false };
        self.queue.finish(work, &graded);
    }

    /// Takes the result of `test` from the cache, if it is needed and there.
    fn recall(&self, grading: &Grading, progress: &mut Progress, test: usize) -> bool {
        let problem = &grading.work.job.problem;
        let may_reuse = self.harness.settings.reuse == Reuse::On && progress.tally.needs(test);
        let result = grading.saved.as_ref().filter(|_| may_reuse).and_then(|saved| {
            let key = Saved::key(self.harness, problem, &grading.built, test)?;
            saved.get(key, &problem.tests[test].name)
        });
        let Some(result) = result else { return false };
        progress.tally.record(test, result);
        progress.runs.reused += 1;
        self.queue.note_progress(&grading.work, 1);
        true
    }

    /// Runs tests until none is left to begin. Whoever ends the last one reports the result.
    fn run_tests(&self, grading: &Grading) {
        let problem = &grading.work.job.problem;
        let mut progress = lock(&grading.progress);
        progress.threads += 1;
        let has_joined = progress.threads > 1;
        while !progress.waiting.is_empty() && !self.is_stopped() {
            let Progress { waiting, threads, .. } = &mut *progress;
            let straggler = || problem.lengths.straggler(&problem.tests, waiting, *threads);
            let position = has_joined.then(straggler).flatten().unwrap_or(waiting.len() - 1);
            let test = waiting.remove(position);
            // An equal test may have been run since.
            if self.recall(grading, &mut progress, test) {
                continue;
            }
            if progress.tally.needs(test) {
                progress.running += 1;
                drop(progress);
                let result = self.run_and_save(grading, test);
                progress = lock(&grading.progress);
                progress.running -= 1;
                if let Some(result) = result {
                    progress.runs.executed += 1;
                    let verdict = progress.tally.record(test, result);
                    if grading.work.job.first_test == Some(test) {
                        self.queue.note_first_test(&grading.work, verdict);
                    }
                }
            }
            self.queue.note_progress(&grading.work, 1);
        }
        if progress.running == 0 && !std::mem::replace(&mut progress.is_reported, true) {
            let result = self.conclude(grading, &mut progress.tally);
            let runs = progress.runs;
            drop(progress);
            let graded = Graded { result, runs, worker: None, is_cut_short: self.is_stopped() };
            self.queue.finish(&grading.work, &graded);
        }
    }

    /// Has the problem's grader rule on each group that is its to rule on, and scores the whole.
    fn conclude(&self, grading: &Grading, tally: &mut Tally) -> SubmissionResult {
        let harness = self.harness;
        let mut ask_grader = || {
            while let Some(call) = tally.next_grader_call() {
                let wanted = || !self.is_stopped();
                let mark = harness
                    .with_worker(|worker| grading.judge.ask_grader(worker, &call, &wanted))?;
                tally.record_ruling(call, mark);
            }
            Ok::<_, Error>(())
        };
        let message = ask_grader().err().map(|error| escape_lines(error.to_string()));
        let program = grading.built.program.as_ref();
        let sandboxed = program.map_or(harness.settings.sandbox, |it| harness.toolbox.confines(it));
        SubmissionResult { message: message.unwrap_or_default(), ..tally.finish("", sandboxed) }
    }

    fn run_and_save(&self, grading: &Grading, test: usize) -> Option<TestResult> {
        let result = self.run(grading, test)?;
        if let Some(saved) = &grading.saved
            && let Some(key) =
                Saved::key(self.harness, &grading.work.job.problem, &grading.built, test)
        {
            saved.put(key, &result);
        }
        Some(result)
    }

    /// One test's result, unless it stopped being wanted.
    fn run(&self, grading: &Grading, index: usize) -> Option<TestResult> {
        let harness = self.harness;
        let Grading { judge, built, work, .. } = grading;
        let test = &work.job.problem.tests[index];
        let wanted = || !self.is_stopped() && lock(&grading.progress).tally.needs(index);
        let once = || {
            let overrun = harness.settings.overrun.max(NEAR_MISS);
            let judged: Result<_> =
                harness.with_worker(|worker| Ok(judge.run(worker, built, test, overrun, &wanted)));
            judged.unwrap_or_else(|error| {
                let message = escape_lines(error.to_string());
                Some(TestResult::new(&test.name, Verdict::JudgeError, message))
            })
        };
        let (result, had_neighbours) = harness.gate.among_others(once);
        let is_near_miss = |result: &TestResult| {
            let limit = built.program.as_ref().map(|program| judge.time_limit(program, test));
            result.verdict == Verdict::TimeLimit
                && limit
                    .is_some_and(|limit| (limit..limit.mul_f64(NEAR_MISS)).contains(&result.cpu))
        };
        if had_neighbours && result.as_ref().is_some_and(is_near_miss) {
            let again = harness.gate.alone(|| wanted().then(once)).flatten();
            return again.map(|result| TestResult { repeated: true, ..result });
        }
        result
    }
}
