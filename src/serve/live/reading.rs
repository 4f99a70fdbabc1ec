//! Reading the whole folder, in the way of `gavel contest`: at the start, and after each edit.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex};

use jiff::{SignedDuration, Timestamp};

use super::clock::{Clock, SteadyTime};
use super::judging::Order;
use super::problems::Problems;
use super::state::State;
use super::{Live, Log};
use crate::base::error::{Error, Result};
use crate::contest::Milestone;
use crate::grade::{Harness, Listener};
use crate::intake::{Concern, Inbox, SheetKind};
use crate::package::ProblemSet;
use crate::serve::record::{Folder, Row};
use crate::serve::workers::Workers;
use crate::session::{Round, Session};

/// All that the folder says.
pub(super) struct Reading<'a> {
    pub round: Round<'a>,
    /// Its submissions are all pending.
    pub state: State,
}

impl<'a> Reading<'a> {
    pub(super) fn of(
        folder: &mut Folder,
        session: &Session,
        problems: &'a Arc<Problems>,
    ) -> Result<Self> {
        let read = || session.read(&problems.set);
        folder.mark_as_read();
        let mut round = read()?;
        require_fit_to_serve(&round, &session.inbox)?;
        if folder.number_rows()? {
            folder.mark_as_read();
            round = read()?;
        }
        if round.contest.start().is_none() {
            // A contest that has submissions goes on from the latest.
            let latest = round.contest.attempts.iter().filter_map(|it| it.time).max();
            let ago = SignedDuration::from_secs(latest.unwrap_or_default().0.into());
            folder.add_milestone(Milestone::Opened, &format!("{:.0}", Timestamp::now() - ago))?;
            folder.mark_as_read();
            round = read()?;
        }
        let start = round.contest.start().expect("an opened contest has a start");
        let clock = Clock::of(start)?;
        folder.is_finalised = round.contest.days[0].milestones.finalised.is_some();
        let remarks = round.remarks.iter().filter(|remark| remark.concern != Concern::Ignored);
        let mut remarks: Vec<_> = remarks.map(ToString::to_string).collect();
        remarks.extend(round.doubts.iter().cloned());
        if start.depends_on_machine() {
            remarks.push(format!(
                "`start` has no offset; by this machine's clock it is {}",
                clock.start
            ));
        }
        let state = State {
            version: 0,
            reading: 0,
            contest: round.contest.clone(),
            rules: round.rules.clone(),
            clock,
            problems: problems.clone(),
            clarifications: Arc::new(folder.clarifications()?),
            judge_errors: BTreeMap::new(),
            under_way: BTreeSet::new(),
            changed_problems: BTreeSet::new(),
            before_rejudge: None,
            is_reloading_problems: false,
            remarks: Arc::new(remarks),
        };
        Ok(Self { round, state })
    }
}

/// Checked before anything is written to the folder.
fn require_fit_to_serve(round: &Round, inbox: &Inbox) -> Result<()> {
    let listing = inbox.sheet_path(SheetKind::Listing);
    if !listing.exists() && !round.contest.attempts.is_empty() {
        return Err(Error::new("there are submissions here, but no submissions.csv lists them")
            .in_file(&inbox.path)
            .remedy("list them with their times, or serve another folder"));
    } else if !round.contest.is_timed() {
        return Err(Error::new("its rows have no times, and those of a live contest will")
            .in_file(listing)
            .remedy("add a column `time`, or serve another folder"));
    }
    Ok(())
}

/// The latest moment at which the server took a submission. Rows that the jury wrote do not count,
/// since a slip in one of them must not move the contest's clock.
fn latest_recorded(state: &State) -> Option<Timestamp> {
    let taken = state.contest.attempts.iter().filter(|attempt| Row::is_of_server(attempt));
    taken.filter_map(|attempt| attempt.time).max().map(|time| state.clock.moment(time))
}

/// What it takes to open a contest.
pub(in crate::serve) struct Opening<'a> {
    pub session: &'a Session,
    pub set: ProblemSet,
    pub harness: &'a Harness,
    pub listener: Listener<'a>,
    pub workers: Arc<Mutex<Workers>>,
    pub log: Log,
}

impl Opening<'_> {
    /// The submissions are pending until the judging thread has had its first look.
    pub(in crate::serve) fn open(self, orders: Sender<Order>) -> Result<Live> {
        let Self { session, set, harness, listener, workers, log } = self;
        let inbox = session.inbox.clone();
        let mut folder = Folder::open(&inbox)?;
        // A fault in the roster is told before the tests are made, which can take minutes.
        inbox.accounts()?;
        let is_remote = crate::base::sync::lock(&workers).are_remote;
        let problems = Arc::new(Problems::prepare(set, harness, is_remote, listener)?);
        for (name, fault) in problems.faults() {
            log(&format!("{name} cannot be judged: {fault}"));
        }
        let mut state = Reading::of(&mut folder, session, &problems)?.state;
        for file in folder.set_aside_unlisted()? {
            log(&format!("a file that was never acknowledged is kept as {file}"));
        }
        state.remarks = Arc::default();
        Ok(Live {
            time: SteadyTime::resuming_at(latest_recorded(&state)),
            store: Mutex::new(session.store()?),
            folder: Mutex::new(folder),
            tallies: Mutex::default(),
            state: Mutex::new(Arc::new(state)),
            roster: Mutex::default(),
            faults: Mutex::default(),
            inbox,
            workers,
            cache: session.cache.clone(),
            log,
            orders,
        })
    }
}
