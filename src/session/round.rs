//! One pass over a contest: enter what was sent, and grade what the store has no result for.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};

use crate::base::error::{Error, Result};
use crate::base::sync::lock;
use crate::cache::{Cache, Digest};
use crate::contest::rules::is_relative;
use crate::contest::store::{Backup, Digests};
use crate::contest::{
    Attempt, Contest, ContestInfo, Day, Decision, Milestones, Origin, Outline, Refusal, Store,
    StoreLock,
};
use crate::grade::{Graded, Harness, Job, Listener, Prepared, Queue, Reuse, Runs, Workforce};
use crate::intake::{Concern, Entry, Inbox, Intake, Remark};
use crate::package::ProblemSet;
use crate::problem::{Problem, SubmissionResult, Verdict};

pub(crate) struct Round<'a> {
    problems: &'a [Problem],
    /// Its attempts go with the entries, and are all pending.
    pub contest: Contest,
    pub entries: Vec<Entry>,
    pub remarks: Vec<Remark>,
}

/// What a round did.
#[derive(Default)]
pub(crate) struct Summary {
    pub runs: Runs,
    /// The file of each submission that got a judge error, and the cause.
    pub judge_errors: Vec<(String, String)>,
    /// Nothing could be graded, so the store keeps the contest that it had.
    pub is_void: bool,
}

/// What it takes to grade an entry.
pub(crate) struct Pending {
    pub digests: Digests,
    /// Where the problem's tests cannot be made, the result that stands in for it.
    pub job: Result<Job, Arc<SubmissionResult>>,
}

impl Pending {
    /// `prepared` is what became of the entry's `problem`.
    pub(crate) fn of(
        entry: &Entry,
        problem: &Problem,
        prepared: &Result<Arc<Prepared>>,
        harness: &Harness,
    ) -> Result<Self> {
        let (job, fingerprint) = match prepared {
            Ok(prepared) => {
                let job = Job::new(prepared, entry.submission.clone());
                let fingerprint = job.digest(harness)?;
                (Ok(job), fingerprint)
            }
            Err(error) => {
                let result = SubmissionResult::judge_error(&problem.clone().into(), error);
                let fingerprint = Digest::of_value(&(&result.problem, &result.message));
                (Err(Arc::new(result)), fingerprint)
            }
        };
        Ok(Self { digests: Digests { content: entry.content_digest, fingerprint }, job })
    }
}

impl<'a> Round<'a> {
    /// The store will keep those of the `flags` for which the manifest has no key.
    pub(crate) fn read(
        inbox: &Inbox,
        set: &'a ProblemSet,
        flags: &ContestInfo,
        cache: &Cache,
    ) -> Result<Self> {
        let Intake { contestants, entries, mut remarks, layout, schedule, decisions, state } =
            inbox.read(set, cache)?;
        let download = ContestInfo {
            title: schedule.title,
            duration: schedule.duration.map(|duration| duration.to_string()),
            penalty: schedule.penalty,
            ..ContestInfo::default()
        };
        let mut settings = set.contest.clone().or(flags.clone()).or(download);
        settings.start = None;
        let mut times = settings.duration.iter().chain(&settings.freeze);
        if let Some(time) = times.find(|time| schedule.start_is_inferred && is_relative(time)) {
            return Err(Error::new(format!("`{time}` counts from the start, which is not known"))
                .remedy("set `start` under [contest] in subtasks.toml, or give a date instead"));
        }
        // A download is of a contest that is over, so its freeze is offered and not applied.
        if let Some(freeze) = schedule.freeze.filter(|_| settings.freeze.is_none()) {
            remarks.push(Remark {
                concern: Concern::Noteworthy,
                file: inbox.path.display().to_string(),
                reason: format!(
                    "its board froze at {freeze}; to see it so, give --freeze {freeze}"
                ),
                contestant: None,
                problem: None,
            });
        }
        let decisions_file = decisions.as_ref().map(|sheet| &*sheet.path);
        let origin = Some(Origin::of(&inbox.path, layout, decisions_file));
        let milestones = state.as_ref().map(Milestones::read).transpose()?.unwrap_or_default();
        let mut contest = Contest {
            title: settings.title.take().unwrap_or_default(),
            days: vec![Day {
                name: String::new(),
                start: schedule.start,
                settings,
                origin,
                milestones,
            }],
            problems: set.problems.iter().map(Outline::of).collect(),
            contestants,
            attempts: entries.iter().map(Attempt::of).collect(),
            ..Contest::default()
        };
        contest.refusals = refusals(&remarks, &contest);
        if let Some(sheet) = &decisions {
            contest.decisions = Decision::read_all(sheet, &contest)?;
        }
        Ok(Self { problems: &set.problems, contest, entries, remarks })
    }

    /// The keys of `[contest]` that the store has, and that this round does not set.
    pub(crate) fn lapsed_keys(&self, store: &Store) -> Result<Vec<String>> {
        let set = self.contest.days[0].settings.keys();
        let stored = store.settings()?.keys().into_iter().map(|(key, _)| key);
        Ok(stored.filter(|key| !set.contains_key(key)).collect())
    }

    /// Keeps a copy of the store if this round would take anything out of it.
    pub(crate) fn back_up(&self, store: &Store, lock: &StoreLock) -> Result<Option<Backup>> {
        store.back_up(lock, &self.contest, &self.entries)
    }

    /// `harness` prepares the problems, and `on_stored` is called after every change to the store.
    pub(crate) fn grade(
        &self,
        store: &mut Store,
        harness: &Harness,
        workforce: &dyn Workforce,
        listener: Listener,
        on_stored: &(dyn Fn(&Store) + Sync),
    ) -> Result<Summary> {
        let pending = self.prepare(harness, listener)?;
        let digests: Vec<_> = pending.iter().map(|one| one.digests).collect();
        let has_nothing_to_lose = !store.has_scores()?;
        let mut clerk =
            Clerk { store, round: self, digests: &digests, held: Some(Vec::new()), on_stored };
        if has_nothing_to_lose {
            clerk.enter()?;
        }

        let mut summary = Summary::default();
        let mut queued = Vec::new();
        let mut jobs = Vec::new();
        let mut unjudged = HashSet::new();
        for (entry, Pending { digests, job }) in self.entries.iter().zip(pending) {
            let fingerprint = digests.fingerprint;
            match (job, clerk.store.runs_behind(fingerprint)?) {
                (Ok(_), Some(runs)) if harness.policy().reuse != Reuse::Fresh => {
                    summary.runs.reused += runs;
                    clerk.enter()?;
                }
                (Ok(job), _) => {
                    queued.push((entry, fingerprint));
                    jobs.push(job);
                }
                (Err(result), _) => {
                    if unjudged.insert(fingerprint) {
                        clerk.keep(fingerprint, &result, None)?;
                    }
                    summary.note(entry, &result);
                }
            }
        }

        let shared = Mutex::new((&mut clerk, &mut summary));
        // If the store fails, so does the queue: grading what cannot be kept is in vain.
        let keep = |equals: &[usize], graded: &Graded| {
            if graded.is_cut_short {
                return Ok(());
            }
            let (clerk, summary) = &mut *lock(&shared);
            let (_, fingerprint) = queued[equals[0]];
            clerk.keep(fingerprint, &graded.result, graded.worker.as_deref())?;
            for &job in equals {
                summary.note(queued[job].0, &graded.result);
            }
            Ok(())
        };
        let queue = Queue::new(harness, listener, &keep);
        queue.submit(jobs);
        queue.close();
        let runs = queue.run(workforce)?;
        summary.runs += runs;
        summary.is_void = clerk.held.is_some();
        Ok(summary)
    }

    /// Prepares the problems that have submissions. One whose tests cannot be made stops no other.
    fn prepare(&self, harness: &Harness, listener: Listener) -> Result<Vec<Pending>> {
        let mut problems = vec![None; self.problems.len()];
        let mut pending = Vec::new();
        for entry in &self.entries {
            let loaded = &self.problems[entry.problem];
            let prepare = || harness.prepare(loaded.clone(), listener);
            let prepared = problems[entry.problem].get_or_insert_with(prepare);
            if harness.is_interrupted() {
                return Err(Error::interrupted());
            }
            pending.push(Pending::of(entry, loaded, prepared, harness)?);
        }
        Ok(pending)
    }
}

impl Attempt {
    pub(crate) fn of(entry: &Entry) -> Self {
        Self {
            external_id: entry.id.clone(),
            contestant: entry.contestant,
            problem: entry.problem,
            file: entry.file.clone(),
            language: entry.language.clone(),
            entry_point: entry.entry_point.clone(),
            time: entry.time,
            marked_late: entry.late,
            ..Self::default()
        }
    }
}

fn refusals(remarks: &[Remark], contest: &Contest) -> Vec<Refusal> {
    let by_id: HashMap<_, _> = contest.contestants.iter().map(|one| &one.id).zip(0..).collect();
    let refusal = |remark: &Remark| Refusal {
        file: remark.file.clone(),
        reason: remark.reason.clone(),
        contestant: remark.contestant.as_ref().and_then(|id| by_id.get(id).copied()),
        problem: remark.problem.as_ref().and_then(|name| contest.find_problem(name).ok()),
        day: 0,
    };
    remarks.iter().filter(|remark| remark.concern == Concern::Refused).map(refusal).collect()
}

/// Writes a round to the store, but nothing of it before one of its submissions has a verdict. So
/// broken problems or a missing compiler cannot cost the scores that are there.
struct Clerk<'a> {
    store: &'a mut Store,
    round: &'a Round<'a>,
    digests: &'a [Digests],
    /// The judge errors so far; absent once the round is entered.
    held: Option<Vec<HeldResult>>,
    on_stored: &'a (dyn Fn(&Store) + Sync),
}

struct HeldResult {
    fingerprint: Digest,
    result: SubmissionResult,
    worker: Option<String>,
}

impl Clerk<'_> {
    fn enter(&mut self) -> Result<()> {
        let Some(held) = self.held.take() else { return Ok(()) };
        self.store.enter(&self.round.contest, self.digests)?;
        for HeldResult { fingerprint, result, worker } in held {
            self.store.keep(fingerprint, &result, worker.as_deref())?;
        }
        (self.on_stored)(self.store);
        Ok(())
    }

    fn keep(
        &mut self,
        fingerprint: Digest,
        result: &SubmissionResult,
        worker: Option<&str>,
    ) -> Result<()> {
        if let Some(held) = self.held.as_mut().filter(|_| result.verdict == Verdict::JudgeError) {
            let worker = worker.map(str::to_owned);
            held.push(HeldResult { fingerprint, result: result.clone(), worker });
            return Ok(());
        }
        self.enter()?;
        self.store.keep(fingerprint, result, worker)?;
        (self.on_stored)(self.store);
        Ok(())
    }
}

impl Summary {
    fn note(&mut self, entry: &Entry, result: &SubmissionResult) {
        if let Some(cause) = result.judge_error_cause() {
            self.judge_errors.push((entry.file.clone(), cause));
        }
    }
}
