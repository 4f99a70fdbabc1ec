//! The one way to have something graded.
//!
//! Jobs may come in from any thread while a [`Workforce`] takes them out, until the queue is closed.
//! Jobs that are the same work are graded once.

use std::collections::{HashMap, HashSet, VecDeque};
use std::ops::Range;
use std::sync::{Condvar, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use super::event::{Event, Listener, Runs, Stage};
use super::harness::Harness;
use super::job::Job;
use super::settings::Reuse;
use crate::base::error::{Error, Result};
use crate::base::sync::lock;
use crate::cache::Digest;
use crate::problem::{SubmissionResult, Verdict};

/// An interrupt wakes nobody, so those who wait look for one this often.
const GLANCE: Duration = Duration::from_millis(50);

/// Whoever does the grading.
pub(crate) trait Workforce: Sync {
    /// Grades what it takes from `queue`, until that [is over](Queue::is_over).
    fn work(&self, queue: &Queue) -> Result<()>;
}

impl<W: Workforce> Workforce for &W {
    fn work(&self, queue: &Queue) -> Result<()> {
        W::work(self, queue)
    }
}

/// A job that stands for all its equals.
#[derive(Clone)]
pub(crate) struct Work {
    /// The number of the job.
    pub number: usize,
    pub job: Job,
}

pub(crate) struct Graded {
    /// Its `submission` is empty, since equal jobs have several names.
    pub result: SubmissionResult,
    pub runs: Runs,
    /// The remote worker that had it last.
    pub worker: Option<String>,
    /// The queue stopped while it was under way. Tests that did not run are skipped.
    pub is_cut_short: bool,
}

/// Takes the numbers of some equal jobs, and their result. If it fails, the queue is cancelled.
type Receiver<'a> = &'a (dyn Fn(&[usize], &Graded) -> Result<()> + Sync);

pub(crate) struct Queue<'a> {
    harness: &'a Harness,
    listener: Listener<'a>,
    receiver: Receiver<'a>,
    state: Mutex<State>,
    changed: Condvar,
    cancelled: OnceLock<Error>,
}

#[derive(Default)]
struct State {
    submitted: usize,
    waiting: VecDeque<Work>,
    /// The work that is waiting or under way, by its number.
    unfinished: HashMap<usize, Equals>,
    by_digest: HashMap<Digest, usize>,
    /// The work whose result is being handed over.
    finishing: usize,
    /// The tests that the listener has yet to hear of.
    tests_left: usize,
    runs: Runs,
    is_closed: bool,
    /// Grows with every change that somebody may be waiting for.
    version: u64,
}

struct Equals {
    digest: Option<Digest>,
    jobs: Vec<usize>,
    /// How many of the tests the workforce has said are done.
    tests_done: usize,
}

impl<'a> Queue<'a> {
    pub(crate) fn new(
        harness: &'a Harness,
        listener: Listener<'a>,
        receiver: Receiver<'a>,
    ) -> Self {
        Self {
            harness,
            listener,
            receiver,
            state: Mutex::default(),
            changed: Condvar::new(),
            cancelled: OnceLock::new(),
        }
    }

    /// Adds `jobs`, and gives their numbers. Those count up from 0.
    pub(crate) fn submit(&self, jobs: Vec<Job>) -> Range<usize> {
        let is_reused = self.harness.settings.reuse != Reuse::Off;
        let mut digests = Vec::new();
        for job in &jobs {
            for path in job.submission.paths() {
                self.harness.hide(path);
            }
            // What cannot be read has no digest. Grading it will say why.
            digests.push(is_reused.then(|| job.digest(self.harness).ok()).flatten());
        }
        self.change(|state| {
            let first = state.submitted;
            for (job, digest) in jobs.into_iter().zip(digests) {
                state.add(job, digest);
            }
            (self.listener)(Event::Planned { stage: Stage::Grading, tests: state.tests_left });
            first..state.submitted
        })
    }

    /// Says that no more jobs will come.
    pub(crate) fn close(&self) {
        self.change(|state| state.is_closed = true);
    }

    /// Kills the runs and begins no more. The first `reason` is what [`Queue::run`] fails with.
    pub(crate) fn cancel(&self, reason: Error) {
        let _ = self.cancelled.set(reason);
        self.wake();
    }

    /// Has `workforce` grade the jobs, until the queue is over. An interrupt is no error here, since
    /// the results so far stand.
    pub(crate) fn run(&self, workforce: &dyn Workforce) -> Result<Runs> {
        let worked = workforce.work(self);
        match self.cancelled.get() {
            Some(reason) => Err(reason.clone()),
            None => worked.map(|()| lock(&self.state).runs),
        }
    }

    // The rest is for the workforce.

    pub(crate) fn take(&self) -> Option<Work> {
        lock(&self.state).waiting.pop_front()
    }

    /// Says that so many more tests of `work` are done with.
    pub(crate) fn note_progress(&self, work: &Work, tests: usize) {
        let mut state = lock(&self.state);
        if let Some(equals) = state.unfinished.get_mut(&work.number) {
            equals.tests_done += tests;
            state.tests_left -= tests;
            (self.listener)(Event::Tested { tests });
        }
    }

    pub(super) fn note_first_test(&self, work: &Work, verdict: Verdict) {
        (self.listener)(Event::FirstTested { job: work.number, verdict });
    }

    /// Hands over the result of `work`. It has been received when this returns how many jobs it
    /// stood for.
    pub(crate) fn finish(&self, work: &Work, graded: &Graded) -> usize {
        let mut state = lock(&self.state);
        let Some(Equals { digest, jobs, tests_done }) = state.unfinished.remove(&work.number)
        else {
            return 0;
        };
        if let Some(digest) = digest {
            state.by_digest.remove(&digest);
        }
        state.runs += graded.runs;
        if jobs.len() > 1 {
            state.runs.reused += (jobs.len() - 1) * judged_tests(&graded.result);
        }
        let tests = jobs.len() * work.job.problem.tests.len() - tests_done;
        state.tests_left -= tests;
        state.finishing += 1;
        (self.listener)(Event::Tested { tests });
        // The receiver may be slow, and may submit more.
        drop(state);
        if let Err(reason) = (self.receiver)(&jobs, graded) {
            self.cancel(reason);
        }
        self.change(|state| state.finishing -= 1);
        jobs.len()
    }

    /// Whether it was cancelled or interrupted.
    pub(crate) fn is_stopped(&self) -> bool {
        self.cancelled.get().is_some() || self.harness.is_interrupted()
    }

    /// Whether it was stopped, or else is closed and all its jobs are graded.
    pub(crate) fn is_over(&self) -> bool {
        let state = lock(&self.state);
        self.is_stopped() || state.is_closed && state.unfinished.is_empty() && state.finishing == 0
    }

    /// The most runs that could ever go on at once, if no more jobs can come.
    pub(super) fn most_runs(&self) -> Option<usize> {
        let state = lock(&self.state);
        state.is_closed.then(|| state.tests_left.max(state.unfinished.len()))
    }

    pub(super) fn reorder(&self, reorder: impl FnOnce(&mut Vec<Work>)) {
        let mut state = lock(&self.state);
        let mut waiting = std::mem::take(&mut state.waiting).into();
        reorder(&mut waiting);
        state.waiting = waiting.into();
    }

    /// Take this before looking for work, and give it to [`Queue::wait`] if there was none.
    pub(super) fn version(&self) -> u64 {
        lock(&self.state).version
    }

    /// Waits a moment, unless something has changed since `version`.
    pub(super) fn wait(&self, version: u64) {
        let is_same = |state: &mut State| state.version == version;
        let woken = self.changed.wait_timeout_while(lock(&self.state), GLANCE, is_same);
        drop(woken.unwrap_or_else(PoisonError::into_inner));
    }

    pub(super) fn wake(&self) {
        self.change(|_| ());
    }

    fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let mut state = lock(&self.state);
        state.version += 1;
        let value = change(&mut state);
        self.changed.notify_all();
        value
    }
}

impl State {
    fn add(&mut self, job: Job, digest: Option<Digest>) {
        let number = self.submitted;
        self.submitted += 1;
        self.tests_left += job.problem.tests.len();
        let first = digest.map_or(number, |digest| *self.by_digest.entry(digest).or_insert(number));
        let new = Equals { digest, jobs: Vec::new(), tests_done: 0 };
        self.unfinished.entry(first).or_insert(new).jobs.push(number);
        if first == number {
            self.waiting.push_back(Work { number, job });
        }
    }
}

fn judged_tests(result: &SubmissionResult) -> usize {
    let judged = result.tests().filter(|test| test.verdict != Verdict::Skipped);
    judged.map(|test| &test.name).collect::<HashSet<_>>().len()
}

impl Harness {
    /// Has `workforce` grade `jobs`, and gives their results in order. After an interrupt, those that
    /// had not begun have none.
    pub(crate) fn grade_all(
        &self,
        workforce: &dyn Workforce,
        jobs: Vec<Job>,
        listener: Listener,
    ) -> Result<(Vec<Option<SubmissionResult>>, Runs)> {
        let names: Vec<_> = jobs.iter().map(|job| job.submission.name.clone()).collect();
        let results = Mutex::new(vec![None; jobs.len()]);
        let receive = |jobs: &[usize], graded: &Graded| {
            for &job in jobs {
                let submission = names[job].clone();
                lock(&results)[job] =
                    Some(SubmissionResult { submission, ..graded.result.clone() });
            }
            Ok(())
        };
        let queue = Queue::new(self, listener, &receive);
        queue.submit(jobs);
        queue.close();
        let runs = queue.run(workforce)?;
        Ok((std::mem::take(&mut *lock(&results)), runs))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;

    use super::*;
    use crate::cache::Cache;
    use crate::grade::{Prepared, Settings, Submission};
    use crate::problem::{Blob, Limits, OutputFile, Problem, Subtask, Task, Test, TestData};

    fn harness() -> (tempfile::TempDir, Harness) {
        let folder = tempfile::tempdir().unwrap();
        let settings = Settings { reuse: Reuse::Fresh, ..Settings::default() };
        let harness = Harness::with_cache(settings, Cache::open(folder.path()).unwrap()).unwrap();
        (folder, harness)
    }

    /// A job that hands in `output`, where 42 is right.
    fn job(output: &'static str) -> Job {
        let blob = |text: &'static str| Blob::Bytes(text.as_bytes().into());
        let problem = Prepared::new(Problem {
            task: Task::OutputOnly { carries_over: false, files: Default::default() },
            tests: vec![Test::new(
                "1",
                TestData::Files { input: blob(""), answer: Some(blob("42")) },
            )],
            subtasks: vec![Subtask::new("all", 100.0, vec![0])],
            ..Problem::new("p", Limits::FOR_MAKING_OUTPUTS)
        });
        let outputs = [("1".to_owned(), OutputFile::Content(blob(output)))].into();
        Job::new(&problem, Submission::outputs("set", outputs))
    }

    #[test]
    fn it_takes_jobs_while_it_runs_and_grades_equal_ones_once() {
        let (_folder, harness) = harness();
        let (send, received) = channel();
        let receive = |jobs: &[usize], graded: &Graded| {
            send.send((jobs.to_vec(), graded.result.score)).unwrap();
            Ok(())
        };
        let queue = Queue::new(&harness, &|_| (), &receive);
        let (first, second, runs) = std::thread::scope(|scope| {
            let running = scope.spawn(|| queue.run(&harness));
            queue.submit(vec![job("42"), job("42")]);
            let first = received.recv();
            queue.submit(vec![job("41")]);
            let second = received.recv();
            queue.close();
            (first, second, running.join().unwrap())
        });
        assert_eq!((first, second), (Ok((vec![0, 1], 100.0)), Ok((vec![2], 0.0))));
        assert_eq!(runs, Ok(Runs { executed: 2, reused: 1 }));
    }

    #[test]
    fn a_failing_receiver_cancels_it_with_its_own_reason() {
        let (_folder, harness) = harness();
        let queue = Queue::new(&harness, &|_| (), &|_, _| Err(Error::new("the disk is full")));
        queue.submit(vec![job("42")]);
        assert_eq!(queue.run(&harness), Err(Error::new("the disk is full")));
        assert!(!harness.is_interrupted());
    }
}
