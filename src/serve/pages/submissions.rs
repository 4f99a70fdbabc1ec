//! The list of submissions, and the page of one.

use minijinja::{Value, context};

use super::feedback::{self, Detail};
use super::frame::page;
use super::home::title;
use super::templates::{PAGE, page_of, segment};
use crate::base::error::Context;
use crate::base::text::{decode, escape, escape_lines};
use crate::clics::submission_id;
use crate::contest::{Admission, Attempt, Feedback, Rule, Score};
use crate::problem::{Size, Verdict};
use crate::serve::http::{Refusal, Reply, download, redirect};
use crate::serve::record::{Bundle, NamedBytes};
use crate::serve::visit::Visit;

/// How much of a submission's files stands on its page.
const SHOWN_BYTES: usize = 256 * 1024;

/// A contestant's own; for the jury, those that the query asks for.
pub(in crate::serve) fn submissions(visit: &Visit) -> Reply {
    let Visit { state, viewer, form, .. } = visit;
    let [who, problem, verdict] =
        ["contestant", "problem", "verdict"].map(|it| form.get(it).trim());
    let contestant = match viewer.is_jury() {
        true if who.is_empty() => None,
        true => Some(state.contest.find_contestant(who).ok()),
        false => Some(visit.contestant()),
    };
    let is_wanted = |attempt: &&Attempt| {
        contestant.is_none_or(|wanted| wanted == Some(attempt.contestant))
            && (problem.is_empty() || state.contest.problems[attempt.problem].name == problem)
            && (verdict.is_empty()
                || verdict_of(visit, attempt).map_or("waiting", Verdict::code) == verdict)
    };
    let found: Vec<_> = state.contest.attempts.iter().rev().filter(is_wanted).collect();
    let (number, pages) = page_of(visit, found.len());
    let shown = found.iter().skip((number - 1) * PAGE).take(PAGE);
    let [who_in_query, problem_in_query, verdict_in_query] = [who, problem, verdict].map(segment);
    let content = context! {
        submissions => shown.map(|attempt| line(visit, attempt)).collect::<Vec<_>>(),
        is_saved => !form.get("saved").is_empty(),
        page => number,
        pages,
        query => format!("contestant={who_in_query}&problem={problem_in_query}&verdict={verdict_in_query}&"),
        wanted => context! { who, problem, verdict },
        problems => state.contest.problems.iter().map(|it| it.name.clone()).collect::<Vec<_>>(),
    };
    page(visit, "submissions.html", content)
}

fn verdict_of(visit: &Visit, attempt: &Attempt) -> Option<Verdict> {
    let has_failed = || visit.state.judge_errors.contains_key(&submission_id(attempt));
    attempt.verdict.or_else(|| has_failed().then_some(Verdict::JudgeError))
}

/// What a list says of a submission. It is for its sender and the jury.
pub(super) fn line(visit: &Visit, attempt: &Attempt) -> Value {
    let state = &visit.state;
    let id = submission_id(attempt);
    let problem = &state.contest.problems[attempt.problem];
    let contestant = &state.contest.contestants[attempt.contestant];
    let has_score = attempt.verdict.is_some()
        && (state.rules.rule == Rule::Ioi || state.feedback() != Feedback::Verdict);
    let score = Score::of(attempt.subtasks.iter().copied());
    let score = match problem.minimised {
        true => format!("cost {score}"),
        false => format!("{score} / {}", problem.max_score()),
    };
    let language = state.problems.each[attempt.problem].table.named(&attempt.language);
    context! {
        is_under_way => state.under_way.contains(&id),
        id,
        time => attempt.time.map(|time| time.to_string()),
        contestant => escape(&contestant.name),
        contestant_id => contestant.id.clone(),
        problem => problem.name.clone(),
        title => title(problem),
        language => language.map_or("outputs".into(), |language| escape(&language.title)),
        verdict => verdict_of(visit, attempt).map(feedback::verdict),
        score => has_score.then_some(score),
        remark => match state.contest.admission(attempt, &state.rules) {
            Admission::InTime => None,
            Admission::Late(factor) => Some(format!("late: counts times {factor}")),
            Admission::TooLate => Some("too late to count".into()),
            Admission::Ignored => Some("ignored by the jury".into()),
        },
    }
}

pub(in crate::serve) fn submission(visit: &Visit) -> Reply {
    let id = visit.parameter("id");
    let (state, result) = visit.live.transcript(|state| state.submission(id, &visit.viewer))?;
    let visit = &visit.with_state(state);
    let attempt = visit.submission()?;
    let detail = match visit.viewer.is_jury() {
        true => Detail::Jury,
        false => Detail::Contestant(visit.state.feedback()),
    };
    let problem = visit.state.problems.get(attempt.problem);
    let result = result.filter(|_| verdict_of(visit, attempt).is_some());
    let mut room = SHOWN_BYTES;
    let file = |NamedBytes { name, bytes }: &NamedBytes| {
        let is_shown = bytes.len() <= room;
        room -= if is_shown { bytes.len() } else { 0 };
        context! {
            name => escape(name),
            size => Size(bytes.len() as u64).to_string(),
            text => is_shown.then(|| escape_lines(decode(bytes).trim_end())),
        }
    };
    let files = Bundle::of_attempt(&visit.live.inbox.path, attempt)?;
    let content = context! {
        submission => line(visit, attempt),
        file => attempt.file.clone(),
        result => result.map(|result| feedback::tell(&result, problem, detail)),
        files => files.0.iter().map(file).collect::<Vec<_>>(),
    };
    page(visit, "submission.html", content)
}

pub(in crate::serve) fn source(visit: &Visit) -> Reply {
    let attempt = visit.submission()?;
    let path = visit.live.inbox.path.join(&attempt.file);
    let name = path.file_name().ok_or_else(Refusal::not_found)?.to_string_lossy();
    match path.is_dir() {
        true => Ok(download(&format!("{name}.zip"), Bundle::read(&path)?.zip()?)),
        false => Ok(download(&name, std::fs::read(&path).cannot_on("read", &path)?)),
    }
}

/// DOMjudge's client prints this address.
pub(in crate::serve) fn to_submission(visit: &Visit) -> Reply {
    Ok(redirect(&format!("/submissions/{}", submission_id(visit.submission()?))))
}
