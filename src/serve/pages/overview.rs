//! The jury's first page: what is wrong, the queue and the workers, rejudging, and the contest's state.

use std::collections::{BTreeMap, HashSet};

use minijinja::{Value, context};

use super::frame::page;
use super::submissions::line;
use crate::base::sync::lock;
use crate::base::text::{escape, escape_lines};
use crate::clics::submission_id;
use crate::contest::{Contest, Milestone, changes_between};
use crate::serve::http::{Refusal, Reply, redirect};
use crate::serve::visit::Visit;

/// How many of a long list are shown.
const SHOWN: usize = 20;

pub(in crate::serve) fn overview(visit: &Visit) -> Reply {
    let Visit { state, live, now, .. } = visit;
    let mut by_cause = BTreeMap::<_, Vec<_>>::new();
    for (id, cause) in &state.judge_errors {
        by_cause.entry(cause).or_default().push(id.clone());
    }
    let judge_error = |(cause, ids): (&String, Vec<String>)| {
        let more = ids.len().saturating_sub(SHOWN);
        context! { cause => escape_lines(cause), ids => ids[..ids.len() - more].to_vec(), more }
    };
    let fault =
        |(heading, cause): (String, String)| context! { heading, cause => escape_lines(cause) };
    let faults = live.faults().into_iter();
    let faults = faults.map(|(trouble, cause)| (trouble.in_words().into(), cause.to_string()));
    let unprepared = state.problems.faults();
    let unprepared = unprepared
        .map(|(name, cause)| (format!("{} cannot be judged", escape(name)), cause.to_string()));
    let changed = state.changed_problems.iter().map(|&it| escape(&state.contest.problems[it].name));
    let mut waiting: Vec<_> = state.contest.pending().collect();
    waiting.retain(|attempt| !state.judge_errors.contains_key(&submission_id(attempt)));
    waiting.sort_by_cached_key(|attempt| !state.under_way.contains(&submission_id(attempt)));
    let accounts = live.accounts();
    let content = context! {
        judge_errors => by_cause.into_iter().map(judge_error).collect::<Vec<_>>(),
        faults => faults.chain(unprepared).map(fault).collect::<Vec<_>>(),
        changed => changed.collect::<Vec<_>>(),
        remarks => state.problems.set.notes.texts(None).iter().chain(&*state.remarks).chain(&accounts.warnings).map(escape_lines).collect::<Vec<_>>(),
        contestants => state.contest.contestants.len(),
        sent => state.contest.attempts.len(),
        waiting => waiting.len(),
        queue => waiting.iter().take(SHOWN).map(|attempt| line(visit, attempt)).collect::<Vec<_>>(),
        workers => workers(visit),
        is_reloading => state.is_reloading_problems,
        rejudge => state.before_rejudge.as_ref().map(|before| rejudging(visit, before)),
        is_running => state.has_started(*now),
        is_finalised => state.is_finalised(),
        freeze => state.rules.freeze().map(|time| time.to_string()),
    };
    page(visit, "overview.html", content)
}

fn workers(visit: &Visit) -> Value {
    let workers = lock(&visit.live.workers);
    let remote = workers.remote.iter().map(|it| {
        context! { name => escape(&it.name), busy => it.busy, slots => it.slots, graded => it.graded }
    });
    let trouble = workers.trouble.as_ref().map(|(when, what)| {
        format!(
            "{} s ago: {}",
            visit.now.duration_since(*when).as_secs().max(0),
            escape_lines(what)
        )
    });
    context! { are_remote => workers.are_remote, jobs => workers.jobs, remote => remote.collect::<Vec<_>>(), trouble }
}

/// Whose score has moved so far. What was sent or decided since does not enter into it.
fn rejudging(visit: &Visit, before: &Contest) -> Value {
    let state = &visit.state;
    let judged = before.attempts.iter().filter(|attempt| attempt.verdict.is_some());
    let was_judged: HashSet<_> = judged.map(submission_id).collect();
    let mut after = Contest { decisions: Vec::new(), ..state.contest.clone() };
    after.attempts.retain(|attempt| was_judged.contains(&submission_id(attempt)));
    let mut before = Contest { decisions: Vec::new(), ..before.clone() };
    before.attempts.retain(|attempt| attempt.verdict.is_some());
    let changes = changes_between(&before, &after).unwrap_or_default();
    context! {
        left => after.attempts.iter().filter(|attempt| attempt.verdict.is_none()).count(),
        changes => changes.iter().map(|change| escape(change.to_string())).collect::<Vec<_>>(),
    }
}

pub(in crate::serve) fn rejudge(visit: &Visit) -> Reply {
    visit.live.rejudge()?;
    Ok(redirect("/jury"))
}

pub(in crate::serve) fn mark(visit: &Visit) -> Reply {
    let milestone = Milestone::named(visit.form.get("event"));
    visit.live.mark(milestone.ok_or_else(|| Refusal::bad("there is no such event"))?)?;
    Ok(redirect("/jury"))
}
