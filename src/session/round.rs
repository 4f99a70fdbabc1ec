//! One reading of a contest: what was sent, and the rules that it is ranked by.

use std::collections::HashMap;

use crate::base::error::{Error, Result};
use crate::contest::store::Digests;
use crate::contest::time::is_relative;
use crate::contest::{
    Attempt, Contest, ContestInfo, Day, Decision, Origin, Outline, Overrides, Refusal, Rules, Store,
};
use crate::intake::{Concern, Entry, Inbox, Intake, Remark};
use crate::package::ProblemSet;
use crate::problem::Problem;

/// What one reading of the folder found.
pub(crate) struct Round<'a> {
    pub(super) problems: &'a [Problem],
    /// Its attempts go with the entries, and are all pending.
    pub contest: Contest,
    pub entries: Vec<Entry>,
    /// The rules with the command's flags applied.
    pub rules: Rules,
    /// How the folder was read.
    pub notes: Vec<String>,
    /// What is to be said of single files.
    pub remarks: Vec<Remark>,
    /// The keys, flags and decisions that may not have the effect that their author expects.
    pub doubts: Vec<String>,
}

impl<'a> Round<'a> {
    /// Makes a round of what was read from `inbox`. The store will keep those of the `overrides` for
    /// which the manifest has no key.
    pub(crate) fn of(
        intake: Intake,
        inbox: &Inbox,
        set: &'a ProblemSet,
        overrides: &Overrides,
    ) -> Result<Self> {
        let Intake {
            contestants,
            entries,
            notes,
            mut remarks,
            layout,
            schedule,
            decisions,
            milestones,
        } = intake;
        let flags = &overrides.keys;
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
            contest.decisions = Decision::read_all(sheet, &contest).map_err(|error| {
                // A name that is not found may well have been read in the wrong code page.
                let guesses = remarks.iter().filter(|it| it.reason.ends_with("give --encoding"));
                guesses.fold(error, |error, guess| error.with_note(guess))
            })?;
        }
        let rules = Rules::of(&contest, overrides)?;
        // What the store will keep must be in order too, even where a flag overrides it today.
        Rules::of(&contest, &Overrides::default())?;
        let mut doubts =
            doubts_about_deadlines(&contest.days[0], set.contest.start.as_deref(), flags);
        doubts.extend(rules.doubts(&contest));
        Ok(Self { problems: &set.problems, contest, entries, rules, notes, remarks, doubts })
    }

    /// Puts the round in place of the stored contest. `digests` go with its entries.
    pub(crate) fn enter(&self, store: &Store, digests: &[Digests]) -> Result<()> {
        store.enter(&self.contest, digests)
    }
}

/// Says which of the contest's own times may well mean another instant than they are taken for.
fn doubts_about_deadlines(
    day: &Day,
    stated_start: Option<&str>,
    flags: &ContestInfo,
) -> Vec<String> {
    let Some(start) = &day.start else { return Vec::new() };
    let settings = flags.clone().or(day.settings.clone());
    let by_clock = settings
        .deadlines()
        .filter(|&time| !is_relative(time) || settings.end.as_deref() == Some(time));
    stated_start
        .into_iter()
        .chain(by_clock)
        .filter_map(|time| start.doubt_about_deadline(time))
        .collect()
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
            sent_as: entry.sent_as.clone(),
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
