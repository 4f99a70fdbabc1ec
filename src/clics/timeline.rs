//! How far a contest has come.

use jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};

use crate::contest::{Board, Contest, Elapsed, Rules, Start};

/// The format demands a duration, even of a contest that stays open.
const A_YEAR: Elapsed = Elapsed(365 * 24 * 3600);

pub(crate) struct Timeline {
    /// The format demands absolute times, so a contest with no date starts at the epoch.
    start: Timestamp,
    /// The present is counted in seconds from the start, and is negative before it.
    pub now: i64,
    pub(super) duration: Elapsed,
    /// When the board freezes, or froze.
    pub(super) freeze: Option<Elapsed>,
    pub phase: Phase,
    /// How UTC is written. DOMjudge's client cannot read `Z` on a Python before 3.11.
    utc: &'static str,
}

/// What has happened so far, and when.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Phase {
    pub has_started: bool,
    frozen: Option<Elapsed>,
    ended: Option<Elapsed>,
    thawed: Option<Elapsed>,
    finalised: Option<Elapsed>,
}

impl Timeline {
    pub(crate) fn live(contest: &Contest, rules: &Rules, start: Timestamp, now: Timestamp) -> Self {
        Self::at(contest, rules, start, now.as_second() - start.as_second())
    }

    /// Gives the timeline at the last moment that the board knows of.
    pub(super) fn of_board(board: &Board) -> Self {
        let Board { contest, rules, .. } = board;
        let milestones = contest.days.last().map(|day| day.milestones).unwrap_or_default();
        let latest = [latest(contest), rules.freeze(), milestones.thawed, milestones.finalised];
        let now = rules.at().or(latest.into_iter().flatten().max()).unwrap_or_default();
        let mut timeline = Self::at(contest, rules, start(contest), now.0.into());
        // `--thaw` has no time, so such a board was never frozen.
        if rules.freeze().is_none() && timeline.phase.thawed.is_none() {
            timeline.phase.frozen = None;
        }
        Self { utc: "Z", ..timeline }
    }

    /// When all is over, if it is: nothing is pending, and the end is not still to come.
    pub(super) fn at_close(contest: &Contest, rules: &Rules) -> Self {
        let start = start(contest);
        let mut timeline = Self::live(contest, rules, start, Timestamp::now());
        let end = rules.terms.iter().filter_map(|terms| terms.end).max();
        let goes_on = end.is_some_and(|end| i64::from(end.0) > timeline.now);
        if goes_on || contest.pending().next().is_some() {
            return timeline;
        }
        let phase = &mut timeline.phase;
        let after_last = latest(contest).max(timeline.freeze).map(|time| Elapsed(time.0 + 1));
        let ended = phase.ended.or(after_last).unwrap_or(Elapsed(1));
        let closed = Elapsed(ended.max(after_last.unwrap_or_default()).0 + 1);
        phase.has_started = true;
        phase.frozen = timeline.freeze;
        phase.ended = Some(ended);
        phase.thawed = phase.frozen.and(phase.thawed.or(Some(closed)));
        phase.finalised = phase.finalised.or(Some(closed));
        Self { duration: ended, ..timeline }
    }

    fn at(contest: &Contest, rules: &Rules, start: Timestamp, now: i64) -> Self {
        let milestones = contest.days.last().map(|day| day.milestones).unwrap_or_default();
        let has_come = |time: &Elapsed| i64::from(time.0) <= now;
        let terms = rules.terms.last();
        let freeze = terms.and_then(|terms| terms.planned_freeze);
        // A second later, because the format takes the instant of the end for too late.
        let closed = milestones.finalised.filter(has_come).map(|time| Elapsed(time.0 + 1));
        let end = terms.and_then(|terms| terms.end);
        let frozen = freeze.filter(has_come);
        let phase = Phase {
            has_started: now >= 0,
            frozen,
            ended: end.filter(has_come).or(closed),
            thawed: frozen
                .and(milestones.thawed)
                .filter(|it| rules.freeze().is_none() && has_come(it)),
            finalised: closed.map(|time| Elapsed(time.0 + 1)),
        };
        let duration = end.or(closed).unwrap_or(A_YEAR);
        Self { start, now, duration, freeze, phase, utc: "+00:00" }
    }

    pub(crate) fn moment(&self, seconds: i64) -> String {
        let moment = self.start.saturating_add(SignedDuration::from_secs(seconds));
        format!("{}{}", moment.unwrap_or(self.start).strftime("%Y-%m-%dT%H:%M:%S"), self.utc)
    }

    /// The `time` and the `contest_time` of an object.
    pub(crate) fn times(&self, moment: Timestamp) -> (String, String) {
        let seconds = self.seconds_at(moment);
        (self.moment(seconds), relative(seconds))
    }

    pub(super) fn seconds_at(&self, moment: Timestamp) -> i64 {
        moment.as_second() - self.start.as_second()
    }

    pub(super) fn has_date(&self) -> bool {
        self.start != Timestamp::UNIX_EPOCH
    }

    /// Whether nothing will change any more.
    pub(crate) fn is_closed(&self) -> bool {
        self.closed().is_some()
    }

    fn closed(&self) -> Option<Elapsed> {
        let Phase { frozen, thawed, finalised, .. } = self.phase;
        let last = finalised.filter(|_| frozen.is_none() || thawed.is_some())?;
        Some(Elapsed(last.max(thawed.unwrap_or_default()).0 + 1))
    }

    pub(crate) fn state(&self) -> Value {
        let moment = |time: Option<Elapsed>| time.map(|time| self.moment(time.0.into()));
        json!({
            "started": moment(self.phase.has_started.then_some(Elapsed(0))),
            "frozen": moment(self.phase.frozen),
            "ended": moment(self.phase.ended),
            "thawed": moment(self.phase.thawed),
            "finalized": moment(self.phase.finalised),
            "end_of_updates": moment(self.closed()),
        })
    }
}

pub(super) fn relative(seconds: i64) -> String {
    let length = Elapsed(seconds.unsigned_abs().try_into().unwrap_or(u32::MAX));
    format!("{}{length}", if seconds < 0 { "-" } else { "" })
}

fn latest(contest: &Contest) -> Option<Elapsed> {
    contest.attempts.iter().filter_map(|attempt| attempt.time).max()
}

fn start(contest: &Contest) -> Timestamp {
    contest.start().and_then(Start::instant).unwrap_or(Timestamp::UNIX_EPOCH)
}
