//! Reading the whole folder, in the way of `gavel contest`: at the start, and after each edit.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex};

use jiff::{SignedDuration, Timestamp};

use super::clock::Clock;
use super::judging::Order;
use super::problems::Problems;
use super::state::State;
use super::{Live, Log};
use crate::base::error::{Error, Result};
use crate::cache::Cache;
use crate::contest::{ContestInfo, Milestone, Overrides, Rules, Store, StoreLock};
use crate::grade::{Harness, Listener};
use crate::intake::{Concern, Inbox, SheetKind};
use crate::package::ProblemSet;
use crate::serve::record::Folder;
use crate::serve::workers::Workers;
use crate::session::Round;

/// All that the folder says.
pub(super) struct Reading<'a> {
    pub round: Round<'a>,
    /// Its submissions are all pending.
    pub state: State,
}

impl<'a> Reading<'a> {
    pub(super) fn of(
        folder: &mut Folder,
        inbox: &Inbox,
        problems: &'a Arc<Problems>,
        cache: &Cache,
    ) -> Result<Self> {
        let read = || Round::read(inbox, &problems.set, &ContestInfo::default(), cache);
        folder.mark_as_read();
        let mut round = read()?;
        require_fit_to_serve(&round, inbox)?;
        if folder.number_rows()? {
            folder.mark_as_read();
            round = read()?;
        }
        let rules = Rules::of(&round.contest, &Overrides::default())?;
        let clock = match Clock::of(&round.contest.days[0])? {
            Some(clock) => clock,
            None => {
                // A contest that has submissions goes on from the latest.
                let latest = round.contest.attempts.iter().filter_map(|it| it.time).max();
                let ago = SignedDuration::from_secs(latest.unwrap_or_default().0.into());
                let opened = format!("{:.0}", Timestamp::now() - ago);
                folder.add_milestone(Milestone::Opened, &opened)?;
                folder.mark_as_read();
                round = read()?;
                Clock::of(&round.contest.days[0])?.expect("the contest was opened just now")
            }
        };
        folder.is_finalised = round.contest.days[0].milestones.finalised.is_some();
        let remarks = round.remarks.iter().filter(|remark| remark.concern != Concern::Ignored);
        let mut remarks: Vec<_> = remarks.map(ToString::to_string).collect();
        remarks.extend(rules.doubts(&round.contest));
        if clock.is_local() {
            let start = clock.start;
            remarks.push(format!("`start` has no offset; by this machine's clock it is {start}"));
        }
        let state = State {
            version: 0,
            reading: 0,
            contest: round.contest.clone(),
            rules,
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

/// What it takes to open a contest.
pub(in crate::serve) struct Opening<'a> {
    pub inbox: Inbox,
    pub set: ProblemSet,
    pub cache: Cache,
    pub store_lock: &'a StoreLock,
    pub harness: &'a Harness,
    pub listener: Listener<'a>,
    pub workers: Arc<Mutex<Workers>>,
    pub log: Log,
}

impl Opening<'_> {
    /// The submissions are pending until the judging thread has had its first look.
    pub(in crate::serve) fn open(self, orders: Sender<Order>) -> Result<Live> {
        let Self { inbox, set, cache, store_lock, harness, listener, workers, log } = self;
        let mut folder = Folder::open(&inbox)?;
        // A fault in the roster is told before the tests are made, which can take minutes.
        inbox.accounts()?;
        let is_remote = crate::base::sync::lock(&workers).are_remote;
        let problems = Arc::new(Problems::prepare(set, harness, is_remote, listener)?);
        for (name, fault) in problems.faults() {
            log(&format!("{name} cannot be judged: {fault}"));
        }
        let mut state = Reading::of(&mut folder, &inbox, &problems, &cache)?.state;
        for file in folder.set_aside_unlisted()? {
            log(&format!("a file that was never acknowledged is kept as {file}"));
        }
        state.remarks = Arc::default();
        Ok(Live {
            store: Mutex::new(Store::create(store_lock)?),
            folder: Mutex::new(folder),
            tallies: Mutex::default(),
            state: Mutex::new(Arc::new(state)),
            roster: Mutex::default(),
            faults: Mutex::default(),
            inbox,
            workers,
            cache,
            log,
            orders,
        })
    }
}
