//! Who runs what next.
//!
//! A thread keeps to one submission while there are others to begin, so that no test is run on the
//! chance that it will be needed. Only at the end do threads share the tests of one. Then the first
//! still goes in order, and those that join it may take a long test early.

use std::collections::HashMap;
use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};

use super::order::{self, Lengths};
use super::reuse::{Saved, TestKeys};
use super::settings::NEAR_MISS;
use super::{Event, Harness, How, Job, Listener, Resident, Reuse, Stage, Submission};
use crate::error::Result;
use crate::judge::{Built, Judge};
use crate::problem::{Problem, SubmissionResult, Tally, TestResult, Verdict};
use crate::text::escape_lines;
use crate::toolchain::{Failure, Program, lock};

impl Harness {
    /// Grades every job, and tells `listener` each result as it is ready. A job that fails, by
    /// anybody's fault, never stops the others.
    pub(crate) fn grade_each(&self, jobs: &[Job], listener: Listener) {
        let tests = jobs.iter().map(|job| job.problem.tests.len()).sum();
        listener(Event::Planned { stage: Stage::Grading, tests });
        let (mut problems, mut firsts, mut groups) =
            (HashMap::new(), HashMap::new(), Vec::<Vec<usize>>::new());
        for (index, Job { problem, submission }) in jobs.iter().enumerate() {
            problems
                .entry(address(problem))
                .or_insert_with(|| Shared::new(problem, TestKeys::of(problem)));
            let files = submission.as_source().into_iter().flat_map(|source| &source.files);
            files.filter_map(|file| file.blob.path()).for_each(|path| self.toolbox.hide(path));
            let fingerprint =
                (self.settings.reuse != Reuse::Off).then(|| submission.fingerprint()).flatten();
            match fingerprint.map_or(groups.len(), |print| {
                *firsts.entry((address(problem), print)).or_insert(groups.len())
            }) {
                new if new == groups.len() => groups.push(vec![index]),
                group => groups[group].push(index),
            }
        }
        let uses_header =
            self.toolbox.expect(groups.iter().map(|group| jobs[group[0]].submission.as_source()));
        if let Some(uses) = uses_header.filter(|_| self.settings.jobs.get() > 1) {
            order::around_header(&mut groups, &uses);
        }
        Batch { harness: self, jobs, listener, problems, groups }.work(tests.max(jobs.len()));
    }

    /// Grades one submission on one thread, beside as many other such calls as there are threads.
    pub(crate) fn grade_one(&self, to: &Resident, submission: &Submission, listener: Listener) {
        let jobs = &[Job { problem: &to.problem, submission }];
        let shared = Shared::new(&to.problem, to.keys());
        let problems = HashMap::from([(address(&to.problem), shared)]);
        Batch { harness: self, jobs, listener, problems, groups: vec![vec![0]] }.work(1);
    }
}

fn address(problem: &Problem) -> usize {
    std::ptr::from_ref(problem).addr()
}

struct Batch<'a> {
    harness: &'a Harness,
    jobs: &'a [Job<'a>],
    listener: Listener<'a>,
    /// By [`address`].
    problems: HashMap<usize, Shared<'a>>,
    /// Jobs that are the same work. Only the first of each is graded.
    groups: Vec<Vec<usize>>,
}

/// What the submissions to one problem share.
struct Shared<'a> {
    judge: OnceLock<Result<Judge>>,
    keys: TestKeys<'a>,
    lengths: Lengths<'a>,
}

impl<'a> Shared<'a> {
    fn new(problem: &'a Problem, keys: TestKeys<'a>) -> Self {
        Self { judge: OnceLock::new(), keys, lengths: Lengths::of(&problem.tests) }
    }
}

struct Board<'a> {
    state: Mutex<BoardState<'a>>,
    built: Condvar,
}

struct BoardState<'a> {
    /// How many groups have been taken up.
    begun: usize,
    building: usize,
    /// Those that may still have tests to hand out.
    open: Vec<Arc<Grading<'a>>>,
}

/// A built submission on its way through the tests.
struct Grading<'a> {
    group: usize,
    problem: &'a Problem,
    program: Program,
    built: Built,
    judge: &'a Judge,
    saved: Option<Saved<'a>>,
    progress: Mutex<Progress>,
}

struct Progress {
    tally: Tally,
    /// The tests that have been neither handed out nor passed over, last first.
    waiting: Vec<usize>,
    running: usize,
    /// How many threads have come to work on it.
    threads: usize,
    reported: bool,
}

impl Batch<'_> {
    fn work(&self, threads: usize) {
        let board = Board {
            state: Mutex::new(BoardState { begun: 0, building: 0, open: Vec::new() }),
            built: Condvar::new(),
        };
        self.harness.on_threads(threads, &|| {
            while let Some(grading) = self.next(&board) {
                self.work_on(&grading);
            }
        });
    }

    /// A new submission, built; failing that, one that another thread has begun.
    fn next<'a>(&'a self, board: &Board<'a>) -> Option<Arc<Grading<'a>>> {
        let mut state = lock(&board.state);
        while !self.harness.is_interrupted() {
            state.open.retain(|grading| !lock(&grading.progress).waiting.is_empty());
            if state.begun < self.groups.len() {
                let group = state.begun;
                (state.begun, state.building) = (group + 1, state.building + 1);
                drop(state);
                let building = Building(board);
                let grading = self.begin(group).map(Arc::new);
                lock(&board.state).open.extend(grading.clone());
                drop(building);
                if grading.is_some() {
                    return grading;
                }
                state = lock(&board.state);
            } else if !state.open.is_empty() || state.building == 0 {
                return state.open.first().cloned();
            } else {
                state = board.built.wait(state).unwrap_or_else(PoisonError::into_inner);
            }
        }
        None
    }

    /// Builds a group's submission. If there is nothing to run, its result is reported here.
    fn begin(&self, group: usize) -> Option<Grading<'_>> {
        let (harness, Job { problem, submission }) =
            (self.harness, self.jobs[self.groups[group][0]]);
        let shared = &self.problems[&address(problem)];
        let (built, _) = harness.crowd.among_others(|| {
            harness.with_worker(|worker| {
                let program = harness.build(worker, problem, submission)?;
                let judge = shared
                    .judge
                    .get_or_init(|| Judge::new(&harness.toolbox, worker, problem.clone().into()));
                Ok((program, judge.as_ref().map_err(Clone::clone)?))
            })
        });
        let mut tally = Tally::new(problem.clone().into(), harness.settings.all_tests);
        let (verdict, message) = match built {
            Ok((program, judge)) => {
                let saved = Saved::open(harness, problem, judge, &program, &shared.keys);
                // All at once, so that no thread begins a test that a saved failure makes needless.
                let mut waiting: Vec<_> = (0..problem.tests.len())
                    .filter(|&test| !self.recall(saved.as_ref(), &mut tally, test))
                    .collect();
                waiting.reverse();
                let progress = Mutex::new(Progress {
                    tally,
                    waiting,
                    running: 0,
                    threads: 0,
                    reported: false,
                });
                let built = Built { program: Some(program.clone()), outputs: Default::default() };
                return Some(Grading { group, problem, program, built, judge, saved, progress });
            }
            Err(_) if harness.is_interrupted() => return None,
            Err(Failure::Source(message)) => (Verdict::CompileError, message),
            Err(Failure::Judge(error)) => (Verdict::JudgeError, escape_lines(error.to_string())),
        };
        let mut result =
            SubmissionResult { verdict, message, ..tally.finish("", harness.settings.sandbox) };
        result.subtasks.iter_mut().for_each(|subtask| subtask.verdict = verdict);
        (self.listener)(Event::Tested { how: How::Skipped, tests: problem.tests.len() });
        self.report(group, result, true);
        None
    }

    /// Takes the result of `test` from the cache, if it is needed and there.
    fn recall(&self, saved: Option<&Saved>, tally: &mut Tally, test: usize) -> bool {
        let Some(result) = saved.filter(|_| tally.needs(test)).and_then(|saved| saved.get(test))
        else {
            return false;
        };
        tally.record(test, result);
        (self.listener)(Event::Tested { how: How::Reused, tests: 1 });
        true
    }

    /// Runs tests until none is left to begin. Whoever ends the last one reports the result.
    fn work_on(&self, grading: &Grading) {
        let mut progress = lock(&grading.progress);
        progress.threads += 1;
        let has_joined = progress.threads > 1;
        let lengths = &self.problems[&address(grading.problem)].lengths;
        while !progress.waiting.is_empty() && !self.harness.is_interrupted() {
            let Progress { waiting, threads, .. } = &mut *progress;
            let early = has_joined.then(|| lengths.straggler(waiting, *threads)).flatten();
            let test = waiting.remove(early.unwrap_or(waiting.len() - 1));
            if !progress.tally.needs(test) {
                (self.listener)(Event::Tested { how: How::Skipped, tests: 1 });
            } else if !self.recall(grading.saved.as_ref(), &mut progress.tally, test) {
                progress.running += 1;
                drop(progress);
                let result = self.run(grading, test);
                (self.listener)(Event::Tested {
                    how: if result.is_some() { How::Executed } else { How::Skipped },
                    tests: 1,
                });
                grading
                    .saved
                    .iter()
                    .zip(&result)
                    .for_each(|(saved, result)| saved.put(test, result));
                progress = lock(&grading.progress);
                progress.running -= 1;
                result.into_iter().for_each(|result| progress.tally.record(test, result));
            }
        }
        if progress.running == 0 && !std::mem::replace(&mut progress.reported, true) {
            let result = progress.tally.finish("", self.harness.toolbox.confines(&grading.program));
            drop(progress);
            self.report(grading.group, result, !self.harness.is_interrupted());
        }
    }

    /// One test's result, unless it stopped being wanted.
    fn run(&self, grading: &Grading, test: usize) -> Option<TestResult> {
        let (harness, Grading { judge, program, problem, .. }) = (self.harness, grading);
        let wanted = || !harness.is_interrupted() && lock(&grading.progress).tally.needs(test);
        let once = || {
            let (test, overrun) = (&problem.tests[test], harness.settings.overrun.max(NEAR_MISS));
            let judged: Result<_> = harness.with_worker(|worker| {
                Ok(judge.run(worker, &grading.built, test, overrun, &wanted))
            });
            judged.unwrap_or_else(|error| {
                Some(TestResult::new(
                    &test.name,
                    Verdict::JudgeError,
                    escape_lines(error.to_string()),
                ))
            })
        };
        let (result, crowded) = harness.crowd.among_others(once);
        let limit = judge.time_limit(program);
        let is_near_miss = |result: &TestResult| {
            result.verdict == Verdict::TimeLimit
                && (limit..limit.mul_f64(NEAR_MISS)).contains(&result.cpu)
        };
        if crowded && result.as_ref().is_some_and(is_near_miss) {
            return harness
                .crowd
                .alone(|| wanted().then(once))
                .flatten()
                .map(|result| TestResult { repeated: true, ..result });
        }
        result
    }

    /// Gives `result` to every job of the group.
    fn report(&self, group: usize, mut result: SubmissionResult, complete: bool) {
        for (position, &job) in self.groups[group].iter().enumerate() {
            let Job { problem, submission } = self.jobs[job];
            if position > 0 {
                let judged = result
                    .tests()
                    .filter(|test| test.verdict != Verdict::Skipped)
                    .map(|test| &test.name);
                let judged = judged.collect::<std::collections::HashSet<_>>().len();
                (self.listener)(Event::Tested { how: How::Reused, tests: judged });
                (self.listener)(Event::Tested {
                    how: How::Skipped,
                    tests: problem.tests.len() - judged,
                });
            }
            result.submission.clone_from(&submission.name);
            let result = &result;
            (self.listener)(if complete {
                Event::Graded { job, result }
            } else {
                Event::Interrupted { job, result }
            });
        }
    }
}

/// A build under way. Its end wakes the threads that wait for it, even if it ends in a panic.
struct Building<'a, 'b>(&'a Board<'b>);

impl Drop for Building<'_, '_> {
    fn drop(&mut self) {
        lock(&self.0.state).building -= 1;
        self.0.built.notify_all();
    }
}
