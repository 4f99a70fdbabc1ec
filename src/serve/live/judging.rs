//! The one thread that feeds the queue and writes to the store.
//!
//! A verdict is shown only once it is stored, so no restart can change what somebody has seen.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender};
use std::thread::Scope;
use std::time::{Duration, Instant};

use super::problems::Problems;
use super::reading::Reading;
use super::submit::Tally;
use super::turns::Turns;
use super::{Live, State, Trouble};
use crate::base::error::{Error, Result};
use crate::base::sync::lock;
use crate::cache::Digest;
use crate::clics::submission_id;
use crate::contest::Attempt;
use crate::grade::{Graded, Harness, Job, Queue};
use crate::intake::Entry;
use crate::package::ProblemSet;
use crate::problem::SubmissionResult;
use crate::serve::record::Row;
use crate::session::{Session, Work};

/// How often the folder is looked at.
const FOLDER_POLL: Duration = Duration::from_millis(250);
/// How often the problems' files are looked at.
const PROBLEMS_POLL: Duration = Duration::from_secs(3);
/// How soon a store that failed is tried again.
const RETRY: Duration = Duration::from_secs(2);

/// The id of a submission that the store has yet to take.
pub(super) const NOT_STORED: i64 = -1;

pub(in crate::serve) enum Order {
    /// It is in the folder.
    Enter(Row),
    Graded {
        jobs: Vec<usize>,
        result: Box<SubmissionResult>,
        worker: Option<String>,
    },
    Rejudge,
    Loaded(Result<Box<Problems>>),
    /// Answered when all before it is done.
    CatchUp(SyncSender<()>),
}

impl Order {
    pub(in crate::serve) fn graded(jobs: &[usize], graded: &Graded) -> Self {
        let result = Box::new(graded.result.clone());
        Self::Graded { jobs: jobs.to_vec(), result, worker: graded.worker.clone() }
    }
}

pub(in crate::serve) struct Judging<'a> {
    live: &'a Live,
    harness: &'a Harness,
    queue: &'a Queue<'a>,
    session: &'a Session,
    turns: Turns<Ticket>,
    /// Each ticket in the queue is kept with its contestant, under the number of its job.
    in_queue: HashMap<usize, (String, Ticket)>,
    /// The submissions, by their place in the contest, that wait for each result.
    waiting: HashMap<Digest, Vec<usize>>,
    /// The ids of the submissions that came to this server and have had no verdict yet.
    new: HashSet<String>,
    /// By contestant and problem, where the next submission may take outputs from it.
    latest: HashMap<(usize, usize), Entry>,
    unstored: Vec<Unstored>,
    /// When the store last failed to take a submission, if it has not taken all since.
    store_behind: Option<Instant>,
}

struct Ticket {
    id: String,
    problem: usize,
    fingerprint: Digest,
    job: Job,
}

struct Unstored {
    fingerprint: Digest,
    result: Arc<SubmissionResult>,
    worker: Option<String>,
}

impl<'a> Judging<'a> {
    /// Enters the folder in the store, and queues what has no result.
    pub(in crate::serve) fn begin(
        live: &'a Live,
        harness: &'a Harness,
        queue: &'a Queue<'a>,
        session: &'a Session,
    ) -> Result<Self> {
        let mut judging = Self {
            live,
            harness,
            queue,
            session,
            turns: Turns::default(),
            in_queue: HashMap::new(),
            waiting: HashMap::new(),
            new: HashSet::new(),
            latest: HashMap::new(),
            unstored: Vec::new(),
            store_behind: None,
        };
        judging.read_folder(&live.state().problems).map_err(|(_, fault)| fault)?;
        Ok(judging)
    }

    /// Works until the queue is stopped. A rejudge has `load` read the problems again.
    pub(in crate::serve) fn run<'scope>(
        mut self,
        orders: &Receiver<Order>,
        load: &'a (dyn Fn() -> Result<ProblemSet> + Sync),
        scope: &'scope Scope<'scope, '_>,
    ) where
        'a: 'scope,
    {
        let mut folder_polled = Instant::now();
        let mut problems_polled = Instant::now();
        while !self.queue.is_stopped() {
            self.store_results();
            self.feed_queue();
            match orders.recv_timeout(FOLDER_POLL) {
                Ok(Order::Enter(row)) => self.enter(&row),
                Ok(Order::Graded { jobs, result, worker }) => self.hear(&jobs, *result, worker),
                Ok(Order::Rejudge) => self.load_problems(load, scope),
                Ok(Order::Loaded(problems)) => self.rejudge(problems),
                Ok(Order::CatchUp(done)) => {
                    self.look_at_folder();
                    let _ = done.send(());
                }
                Err(_) => {}
            }
            if folder_polled.elapsed() >= FOLDER_POLL {
                self.look_at_folder();
                // The clock is read even while nobody visits, so that a step of it is noticed.
                self.live.now();
                folder_polled = Instant::now();
            }
            // So that the jury hears of a change before a contestant has to wait for it.
            if problems_polled.elapsed() >= PROBLEMS_POLL {
                let state = self.live.state();
                for problem in 0..state.problems.each.len() {
                    self.look_at_problem(&state, problem);
                }
                problems_polled = Instant::now();
            }
        }
    }

    fn look_at_folder(&mut self) {
        let is_due = self.store_behind.is_some_and(|failed| failed.elapsed() > RETRY);
        if is_due || lock(&self.live.folder).has_changed() {
            self.take_in(&self.live.state().problems);
        }
    }

    /// Returns whether the folder could be read with these problems. If not, all stays as it was.
    fn take_in(&mut self, problems: &Arc<Problems>) -> bool {
        match self.read_folder(problems) {
            Ok(()) => {
                self.live.watch(Trouble::Folder, Ok(()));
                self.live.watch(Trouble::Store, Ok(()));
                true
            }
            Err((trouble, fault)) => {
                if trouble == Trouble::Store || self.store_behind.is_some() {
                    self.store_behind = Some(Instant::now());
                }
                self.live.watch(trouble, Err::<(), _>(fault));
                false
            }
        }
    }

    fn read_folder(&mut self, problems: &Arc<Problems>) -> Result<(), (Trouble, Error)> {
        let live = self.live;
        let of_folder = |fault| (Trouble::Folder, fault);
        let of_store = |fault| (Trouble::Store, fault);
        let mut folder = lock(&live.folder);
        let Reading { round, mut state } =
            Reading::of(&mut folder, self.session, problems).map_err(of_folder)?;
        Tally::update(&mut lock(&live.tallies), &round.contest);
        live.change(|old| old.clarifications = state.clarifications.clone());
        drop(folder);

        let work = round.entries.iter().map(|entry| self.work_for(entry, problems));
        let work: Vec<_> = work.collect::<Result<_>>().map_err(of_folder)?;
        let digests: Vec<_> = work.iter().map(|work| work.digests).collect();
        let store = lock(&live.store);
        for warning in self.session.safeguard(&store, &round).map_err(of_store)? {
            (live.log)(&warning);
        }
        round.enter(&store, &digests).map_err(of_store)?;
        // If this fails, the state's ids are no longer those of the store.
        let stored = store.contest().inspect_err(|_| {
            live.change(|old| old.contest.attempts.iter_mut().for_each(|it| it.id = NOT_STORED));
        });
        state.contest = stored.map_err(of_store)?;
        let old_remarks = live.state().remarks.clone();
        for remark in state.remarks.iter().filter(|remark| !old_remarks.contains(remark)) {
            (live.log)(remark);
        }
        live.change(|old| *old = with_running_parts(old, state));
        drop(store);

        self.store_behind = None;
        self.turns.clear();
        self.waiting.clear();
        self.latest.clear();
        let state = live.state();
        for (place, (entry, work)) in round.entries.into_iter().zip(work).enumerate() {
            self.await_result(&state, place, entry, work);
        }
        Ok(())
    }

    fn work_for(&self, entry: &Entry, problems: &Problems) -> Result<Work> {
        let prepared = &problems.each[entry.problem].prepared;
        Work::of(entry, &problems.set.problems[entry.problem], prepared, self.harness)
    }

    /// Sees to it that the submission at `place` gets its verdict, if it has none.
    fn await_result(&mut self, state: &State, place: usize, entry: Entry, work: Work) {
        let attempt = &state.contest.attempts[place];
        let id = submission_id(attempt);
        let fingerprint = work.digests.fingerprint;
        if state.problems.get(entry.problem).takes_outputs() {
            self.latest.insert((entry.contestant, entry.problem), entry);
        }
        if attempt.verdict.is_some() {
            self.new.remove(&id);
            return;
        }
        self.waiting.entry(fingerprint).or_default().push(place);
        let job = match work.job {
            Ok(job) => job,
            Err(result) => {
                return self.unstored.push(Unstored { fingerprint, result, worker: None });
            }
        };
        let contestant = &state.contest.contestants[attempt.contestant].id;
        let is_new = self.new.contains(&id);
        let ticket = Ticket { id, problem: attempt.problem, fingerprint, job };
        match is_new {
            true => self.turns.add_new(contestant, ticket),
            false => self.turns.add_old(contestant, ticket),
        }
    }

    fn enter(&mut self, row: &Row) {
        self.new.insert(row.id.clone());
        let state = self.live.state();
        // Reading the folder may have come first.
        if state.contest.attempts.iter().any(|attempt| attempt.file == row.file) {
            return;
        }
        if self.enter_alone(row, state).is_none() {
            // That says what is wrong with the row, as `gavel contest` would.
            self.take_in(&self.live.state().problems);
        }
    }

    fn enter_alone(&mut self, row: &Row, state: Arc<State>) -> Option<()> {
        let live = self.live;
        let contestant = state.contestant(&row.contestant)?;
        let problem = state.problem(&row.problem)?;
        let previous = self.latest.get(&(contestant, problem));
        let listed = row.listed(contestant, problem);
        let (entry, _) = live
            .inbox
            .read_row(&state.problems.set.problems, &live.cache, &listed, previous)
            .ok()?;
        let work = self.work_for(&entry, &state.problems).ok()?;
        let mut attempt = Attempt::of(&entry);
        attempt.id = NOT_STORED;
        if self.store_behind.is_none() {
            let added = lock(&live.store).add(&state.contest, &attempt, &work.digests);
            match live.watch(Trouble::Store, added) {
                Some(stored) => attempt = stored,
                None => self.store_behind = Some(Instant::now()),
            }
        }
        let place = state.contest.attempts.len();
        // Otherwise the change would have to copy it.
        drop(state);
        live.change(|state| state.contest.attempts.push(attempt));
        self.await_result(&live.state(), place, entry, work);
        Some(())
    }

    fn feed_queue(&mut self) {
        let slots = lock(&self.live.workers).slots();
        while let Some((contestant, ticket)) = self.turns.next(slots) {
            if !self.waiting.contains_key(&ticket.fingerprint) || self.has_changed(&ticket) {
                self.turns.finish(&contestant);
                continue;
            }
            self.live.change(|state| state.under_way.insert(ticket.id.clone()));
            let number = self.queue.submit(vec![ticket.job.clone()]).start;
            self.in_queue.insert(number, (contestant, ticket));
        }
    }

    /// Whether the problem's files are no longer those that the ticket was made for.
    fn has_changed(&self, ticket: &Ticket) -> bool {
        let state = self.live.state();
        let offered = state.problems.each.get(ticket.problem).filter(|offered| {
            offered.prepared.as_ref().is_ok_and(|ready| Arc::ptr_eq(ready, &ticket.job.problem))
        });
        // After a rejudge, the submission has another ticket.
        offered.is_none() || self.look_at_problem(&state, ticket.problem)
    }

    /// Returns whether its files have changed, which only a rejudge takes in.
    fn look_at_problem(&self, state: &State, problem: usize) -> bool {
        if state.changed_problems.contains(&problem) {
            return true;
        }
        let has_changed = state.problems.each[problem].has_changed(self.harness);
        if has_changed {
            let name = &state.problems.get(problem).name;
            (self.live.log)(&format!("the files of {name} changed; it waits for a rejudge"));
            self.live.change(|state| state.changed_problems.insert(problem));
        }
        has_changed
    }

    fn hear(&mut self, jobs: &[usize], result: SubmissionResult, worker: Option<String>) {
        let mut valid = None;
        for job in jobs {
            let Some((contestant, ticket)) = self.in_queue.remove(job) else { continue };
            self.turns.finish(&contestant);
            self.live.change(|state| state.under_way.remove(&ticket.id));
            valid = valid.or_else(|| (!self.has_changed(&ticket)).then_some(ticket.fingerprint));
        }
        if let Some(fingerprint) = valid {
            self.unstored.push(Unstored { fingerprint, result: Arc::new(result), worker });
        }
    }

    fn store_results(&mut self) {
        while self.store_behind.is_none()
            && let Some(Unstored { fingerprint, result, worker }) = self.unstored.pop()
        {
            let Some(places) = self.waiting.get(&fingerprint) else { continue };
            let store = lock(&self.live.store);
            let kept = store.keep(fingerprint, &result, worker.as_deref());
            let judged = kept.and_then(|()| store.judged(fingerprint));
            let Some(judged) = self.live.watch(Trouble::Store, judged) else {
                self.store_behind = Some(Instant::now());
                return self.unstored.push(Unstored { fingerprint, result, worker });
            };
            let cause = result.judge_error_cause();
            let ids = self.live.change(|state| {
                let mut ids = Vec::new();
                for &place in places {
                    let attempt = &mut state.contest.attempts[place];
                    attempt.receive(judged.as_ref());
                    ids.push(submission_id(attempt));
                }
                let errors = ids.iter().filter_map(|id| Some((id.clone(), cause.clone()?)));
                state.judge_errors.extend(errors);
                ids
            });
            if let Some(cause) = cause {
                (self.live.log)(&format!("judge error on submission {}: {cause}", ids.join(", ")));
            }
            for id in ids {
                self.new.remove(&id);
            }
            self.waiting.remove(&fingerprint);
        }
    }

    /// On another thread, since making tests can take minutes.
    fn load_problems<'scope>(
        &self,
        load: &'a (dyn Fn() -> Result<ProblemSet> + Sync),
        scope: &'scope Scope<'scope, '_>,
    ) where
        'a: 'scope,
    {
        let Self { live, harness, .. } = *self;
        scope.spawn(move || {
            let is_remote = lock(&live.workers).are_remote;
            let prepare = |set| Problems::prepare(set, harness, is_remote, &|_| ());
            live.order(Order::Loaded(load().and_then(prepare).map(Box::new)));
        });
    }

    fn rejudge(&mut self, problems: Result<Box<Problems>>) {
        let before = Arc::new(self.live.state().contest.clone());
        let problems = self.live.watch(Trouble::Problems, problems);
        if problems.is_some() {
            self.harness.forget_included();
        }
        let has_begun = problems.is_some_and(|problems| self.take_in(&problems.into()));
        self.live.change(|state| {
            state.is_reloading_problems = false;
            if has_begun {
                state.before_rejudge = Some(before);
            }
        });
    }
}

/// The state that was read from the folder, with what only the running server knows.
fn with_running_parts(old: &mut State, read: State) -> State {
    let has_same_problems = Arc::ptr_eq(&old.problems, &read.problems);
    State {
        version: old.version,
        reading: old.reading + 1,
        // One may have been added since the folder was read.
        clarifications: old.clarifications.clone(),
        under_way: std::mem::take(&mut old.under_way),
        changed_problems: match has_same_problems {
            true => std::mem::take(&mut old.changed_problems),
            false => Default::default(),
        },
        before_rejudge: old.before_rejudge.take(),
        is_reloading_problems: old.is_reloading_problems,
        ..read
    }
}
