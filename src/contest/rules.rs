//! The rules of one ranking: the keys of `[contest]` and the flags, resolved and checked.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::time::{ZoneChoice, is_relative, named_zone};
use super::{
    Action, Attempt, Contest, ContestInfo, Counting, Day, Decision, Elapsed, Late, Medals, Rule,
    Start,
};
use crate::base::error::{Error, Result};

/// What the flags of one command change.
#[derive(Clone, Debug, Default)]
pub(crate) struct Overrides {
    pub keys: ContestInfo,
    /// Leave out what was sent after this time.
    pub at: Option<String>,
    /// Lift the freeze.
    pub thaw: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Rules {
    pub rule: Rule,
    pub counting: Counting,
    /// Minutes for each rejection of a problem that is then solved.
    pub penalty: u32,
    pub medals: Medals,
    /// Each problem has its own terms.
    pub terms: Vec<Terms>,
}

/// The rules that may differ from problem to problem. Times count from the start of its day.
#[derive(Clone, Debug)]
pub(crate) struct Terms {
    pub weight: f64,
    /// Submissions after this time are late, unless the jury extends it.
    pub end: Option<Elapsed>,
    /// The shortest first.
    pub late: Vec<LatePeriod>,
    /// Submissions from this time on are pending.
    pub freeze: Option<Elapsed>,
    /// When the board freezes or froze, thawed or not.
    pub planned_freeze: Option<Elapsed>,
    /// Submissions after this time do not exist.
    pub at: Option<Elapsed>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LatePeriod {
    /// The period closes this long after the end.
    pub within: Elapsed,
    pub factor: f64,
}

const NO_TIMES: &str = "list the submissions with their times in submissions.csv";

impl Rules {
    pub(crate) fn of(contest: &Contest, overrides: &Overrides) -> Result<Self> {
        let flags = &overrides.keys;
        if !contest.is_timed() && (overrides.at.is_some() || flags.freeze.is_some()) {
            let cause = "--at and --freeze need times, and these submissions have none";
            return Err(Error::new(cause).remedy(NO_TIMES));
        }
        let settings: Vec<_> =
            contest.days.iter().map(|day| flags.clone().or(day.settings.clone())).collect();
        let mut days = Vec::new();
        for (index, (day, settings)) in contest.days.iter().zip(&settings).enumerate() {
            let sent =
                contest.attempts.iter().filter(|it| contest.problems[it.problem].day == index);
            let times: Vec<_> = sent.map(|attempt| attempt.time).collect();
            days.push(Terms::of(day, settings, overrides, &times)?);
        }
        let mut terms: Vec<_> = contest.problems.iter().map(|it| days[it.day].clone()).collect();
        let stored = contest.days.iter().map(|day| &day.settings);
        for (name, weight) in stored.chain([flags]).flat_map(|it| it.weights.iter().flatten()) {
            let problem = contest.find_problem(name).map_err(|_| {
                Error::new(format!("there is a weight for `{name}`, but no such problem"))
                    .remedy("correct `weights` under [contest], or --weight")
            })?;
            terms[problem].weight = weight.0;
        }
        let each = settings.iter();
        let rule = shared("rule", each.clone().map(|it| it.rule.unwrap_or(Rule::Ioi)))?;
        let counting = each.clone().map(|it| it.score.unwrap_or(Counting::Subtask));
        let penalty = each.clone().map(|it| it.penalty.unwrap_or(20));
        Ok(Self {
            rule: rule.unwrap_or(Rule::Ioi),
            counting: shared("score", counting)?.unwrap_or(Counting::Subtask),
            penalty: shared("penalty", penalty)?.unwrap_or(20),
            medals: shared("medals", each.filter_map(|it| it.medals))?.unwrap_or(Medals::None),
            terms,
        })
    }

    /// The same for the jury's eyes: every submission, and nothing frozen.
    pub(crate) fn unfrozen(&self) -> Self {
        let open = |terms: &Terms| Terms { freeze: None, at: None, ..terms.clone() };
        Self { terms: self.terms.iter().map(open).collect(), ..*self }
    }

    /// Gives the freeze of the last day that has one.
    pub(crate) fn freeze(&self) -> Option<Elapsed> {
        self.terms.iter().rev().find_map(|terms| terms.freeze)
    }

    /// Gives the time on the last day at which the board is shown, if one was asked for.
    pub(crate) fn at(&self) -> Option<Elapsed> {
        self.terms.last()?.at
    }

    pub(crate) fn weight(&self, problem: usize) -> f64 {
        self.terms[problem].weight
    }

    pub(crate) fn awards_medals(&self) -> bool {
        self.medals != Medals::None
    }

    pub(crate) fn is_frozen(&self, attempt: &Attempt) -> bool {
        self.terms[attempt.problem].freeze.is_some_and(|freeze| attempt.time >= Some(freeze))
    }

    /// Whether it had been sent by the time that the board shows.
    pub(crate) fn has_arrived(&self, attempt: &Attempt) -> bool {
        self.terms[attempt.problem].at.is_none_or(|at| attempt.time <= Some(at))
    }

    /// When the contest ends for one contestant on one problem, with the jury's extensions.
    pub(crate) fn end_for(
        &self,
        contest: &Contest,
        contestant: usize,
        problem: usize,
    ) -> Option<Elapsed> {
        let own = contest.decisions.iter().filter(|decision| decision.contestant == contestant);
        let end = self.terms[problem].end?;
        Some(Elapsed(end.0.saturating_add(extension(own, problem, contest).0)))
    }

    /// The keys and decisions that cannot have the effect that their author expects.
    pub(crate) fn doubts(&self, contest: &Contest) -> Vec<String> {
        let is_icpc = self.rule == Rule::Icpc;
        let has_marks = contest.attempts.iter().any(|attempt| attempt.marked_late);
        let some_terms = |test: &dyn Fn(&Terms) -> bool| self.terms.iter().any(test);
        let some_decision = |test: &dyn Fn(&Decision) -> bool| contest.decisions.iter().any(test);
        let has_end = some_terms(&|terms| terms.end.is_some());
        let has_late = some_terms(&|terms| !terms.late.is_empty());
        let mut doubts = Vec::new();
        if !contest.is_timed() {
            if is_icpc {
                doubts.push(format!("without times, only rejections make the penalty; {NO_TIMES}"));
            }
            if contest.days.iter().any(|day| day.settings.freeze.is_some()) {
                doubts.push(format!("without times, nothing is frozen; {NO_TIMES}"));
            }
            if (has_end || has_late) && !has_marks {
                doubts.push(format!("without times, nothing is late; {NO_TIMES}"));
            }
        } else if has_late && !has_end && !has_marks {
            doubts.push("without `end` or `duration` under [contest], nothing is late".into());
        }
        if has_marks && !contest.is_timed() && some_terms(&|terms| terms.late.len() > 1) {
            doubts.push(format!(
                "the download does not say how late, so the first factor of `late` is used; {NO_TIMES}"
            ));
        }
        if has_marks && !has_end && !has_late {
            doubts
                .push("work that is marked late counts in full; set `late` under [contest]".into());
        }
        if !has_end && !has_late && some_decision(&|it| matches!(it.action, Action::Extend(_))) {
            doubts.push("`extend` changes nothing, as [contest] has no `end` or `duration`".into());
        }
        if is_icpc && (has_late || some_terms(&|terms| terms.weight != 1.0)) {
            doubts.push("`weights` and `late` change no rank under the ICPC rule".into());
        }
        if is_icpc && some_decision(&|it| it.problem.is_none() && it.action.changes_points()) {
            let remedy = "name a problem, or add minutes with the action `penalty`";
            doubts.push(format!("a total's points change no rank under the ICPC rule; {remedy}"));
        }
        if !is_icpc && some_decision(&|it| matches!(it.action, Action::Penalty(_))) {
            let remedy = "take points away with the action `add`";
            doubts.push(format!("`penalty` changes no rank under the IOI rule; {remedy}"));
        }
        doubts
    }
}

/// How much more time these decisions about one contestant give for a problem.
pub(crate) fn extension<'a>(
    decisions: impl IntoIterator<Item = &'a Decision>,
    problem: usize,
    contest: &Contest,
) -> Elapsed {
    let mut seconds = 0u32;
    for decision in decisions {
        if let Action::Extend(more) = decision.action
            && decision.bears_on(problem, contest)
        {
            seconds = seconds.saturating_add(more.0);
        }
    }
    Elapsed(seconds)
}

/// The value that all days have for a key.
fn shared<T: PartialEq>(key: &str, mut values: impl Iterator<Item = T>) -> Result<Option<T>> {
    let first = values.next();
    if values.any(|other| Some(other) != first) {
        return Err(Error::new(format!("the stores differ in their `{key}`"))
            .remedy(format!("choose one with --{key}")));
    }
    Ok(first)
}

impl Terms {
    fn of(
        day: &Day,
        settings: &ContestInfo,
        overrides: &Overrides,
        times: &[Option<Elapsed>],
    ) -> Result<Self> {
        let is_timed = times.iter().all(Option::is_some);
        // Without times, dates only put the late periods in order, and any start will do for that.
        // The same holds before the first submission, when a contest may still get its start.
        let any_start = || Start::at(Timestamp::UNIX_EPOCH, &ZoneChoice::Named(TimeZone::UTC));
        let mut start =
            day.start.clone().or_else(|| (!is_timed || times.is_empty()).then(any_start));
        if let Some(name) = &overrides.keys.timezone {
            let zone = named_zone(name).map_err(|cause| day.fault("--timezone", &cause))?;
            start = start.map(|start| start.in_zone(zone));
        }
        let start = start.as_ref();
        let read = |key: &str, text: &Option<String>, how: fn(&str, Option<&Start>) -> Time| {
            let time = text.as_deref().map(|text| how(text, start)).transpose();
            time.map_err(|cause| day.fault(key, &cause))
        };
        if settings.duration.is_some() && settings.end.is_some() {
            return Err(day.fault("end", "`duration` says it too; keep one of them"));
        }
        let key = if overrides.keys.duration.is_some() { "--end" } else { "duration" };
        let duration = read(key, &settings.duration, time)?;
        let end = duration.or(read("end", &settings.end, clock_time)?);
        let late = settings.late.iter().flatten().map(|late| LatePeriod::of(late, start, end));
        let mut late: Vec<_> =
            late.collect::<Result<_, _>>().map_err(|cause| day.fault("late", &cause))?;
        late.sort_by_key(|period| period.within);
        if !late.is_sorted_by(|a, b| a.within < b.within && a.factor >= b.factor) {
            let cause = "each period must be longer than the one before, and its factor no greater";
            return Err(day.fault("late", cause));
        }
        let stated = read("freeze", &settings.freeze, time)?.filter(|_| is_timed);
        // The flag is for this one command, so what the jury did in the contest leaves it be.
        let freeze =
            if overrides.keys.freeze.is_some() { stated } else { day.milestones.freeze(stated) };
        Ok(Self {
            weight: 1.0,
            end,
            late,
            freeze: freeze.filter(|_| !overrides.thaw),
            planned_freeze: freeze.or([stated, day.milestones.frozen].into_iter().flatten().min()),
            at: read("--at", &overrides.at, time)?,
        })
    }
}

impl Day {
    fn fault(&self, key: &str, cause: &str) -> Error {
        let error = Error::new(format!("{key}: {cause}"))
            .remedy("correct the flag, or [contest] in subtasks.toml; docs/jury.md has examples");
        if self.name.is_empty() { error } else { error.in_file(&self.name) }
    }
}

impl LatePeriod {
    fn of(late: &Late, start: Option<&Start>, end: Option<Elapsed>) -> Result<Self, String> {
        let factor = late.factor.0;
        if factor > 1.0 {
            return Err(format!("the factor {factor} is above 1; write 0.8 for 80%"));
        }
        let within = match (&late.within, &late.until) {
            (Some(within), None) => within.parse()?,
            (None, Some(until)) => {
                let end = end.ok_or("`until` needs `end` or `duration`")?;
                let seconds = clock_time(until, start)?.0.checked_sub(end.0);
                Elapsed(seconds.ok_or_else(|| format!("`{until}` is before the end"))?)
            }
            _ => return Err("give each period either `within` or `until`".into()),
        };
        Ok(Self { within, factor })
    }
}

type Time = Result<Elapsed, String>;

fn time(text: &str, start: Option<&Start>) -> Time {
    if is_relative(text) { text.parse() } else { clock_time(text, start) }
}

fn clock_time(text: &str, start: Option<&Start>) -> Time {
    let without_start =
        || format!("`{text}` is not minutes or H:MM:SS, and a date needs `start` under [contest]");
    start.ok_or_else(without_start)?.elapsed_at(text)
}
