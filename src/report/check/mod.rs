//! What `gavel check` found.

pub(crate) mod json;
pub(crate) mod junit;
mod matrix;
pub(crate) mod strength;

use super::failure::{self, indented};
use super::style::{self, BAD, BOLD, DIM, GOOD, paint};
use crate::base::text::{count, escape};
use crate::check::{Audit, Finding, FindingKind, Severity, Suggestion};
use crate::grade::Runs;
use crate::problem::Size;

/// How many findings of one kind are shown, unless all are asked for.
const MOST_SHOWN: usize = 10;

/// One problem: the matrix and the failures. Warnings are for standard error.
pub(crate) fn full(audit: &Audit, verbose: bool) -> String {
    let problem = &audit.problem;
    let facts = [
        format!("{} s, {}", problem.limits.time.as_secs_f64(), Size(problem.limits.memory_bytes)),
        count(problem.tests.len(), "test"),
    ];
    let generated = (audit.recipes > 0).then(|| format!("{} generated", audit.recipes));
    let unvalidated = (!audit.validated).then(|| "no validator".to_owned());
    let unconfined = audit.trials.iter().any(|trial| trial.ran() && !trial.result.sandboxed);
    let facts = facts.into_iter().chain(generated).chain(unvalidated);
    let facts: Vec<_> = facts.chain(unconfined.then(|| "no sandbox".to_owned())).collect();
    let heading = paint(BOLD, escape(&problem.name));
    let mut text = format!("{heading}  {}\n", paint(DIM, facts.join(", ")));
    text += &blessed(audit);
    text += &matrix::render(audit, style::columns());
    text.extend(audit.suggestion.iter().map(|advice| indented(&suggestion(advice), 2)));
    text.extend(audit.mutants.iter().map(strength::summary));
    text + &failures(audit, verbose)
}

/// Only what was written and what is wrong.
pub(crate) fn brief(audit: &Audit) -> String {
    match blessed(audit) + &failures(audit, false) {
        text if text.is_empty() => text,
        text => format!("{}\n{text}", paint(BOLD, escape(&audit.problem.name))),
    }
}

fn blessed(audit: &Audit) -> String {
    audit.blessed.iter().map(|change| format!("  blessed {}\n", escape(change))).collect()
}

fn suggestion(Suggestion { limit, slowest, solution, spoiler }: &Suggestion) -> String {
    let basis = format!("the slowest pass is {} by {}", style::time(*slowest), escape(solution));
    let text = match spoiler {
        None => format!("suggested time limit: {} s ({basis})", limit.as_secs_f64()),
        Some(name) => format!("no time limit is safe: {basis}, too close to {}", escape(name)),
    };
    paint(DIM, text)
}

fn failures(audit: &Audit, verbose: bool) -> String {
    let (shown, hidden) = some_of(audit, verbose, |severity| severity > Severity::Warning);
    let mut text = String::new();
    for finding in shown {
        let lines = indented(&describe(audit, finding, verbose), 4);
        text += &format!("  {} {}", paint(BAD, "✗"), lines.trim_start());
    }
    if hidden > 0 {
        text += &format!("  … and {hidden} more; -v shows them all\n");
    }
    if audit.incomplete {
        text += "  No solution was graded, since a test has no input or answer to trust.\n";
    }
    text
}

/// A line for each warning.
pub(crate) fn warnings(audit: &Audit, verbose: bool) -> Vec<String> {
    let (shown, hidden) = some_of(audit, verbose, |severity| severity == Severity::Warning);
    let more = (hidden > 0).then(|| format!("… and {hidden} more; -v shows them all"));
    let lines = shown
        .into_iter()
        .map(|finding| describe(audit, finding, verbose && finding.proof.is_some()))
        .chain(more);
    lines.map(|line| format!("{}: {}", escape(&audit.problem.name), line.trim_end())).collect()
}

/// The findings to show, and how many are left out. A solution that was not run is always named.
fn some_of(audit: &Audit, all: bool, wanted: fn(Severity) -> bool) -> (Vec<&Finding>, usize) {
    let (mut shown, mut hidden) = (Vec::<&Finding>::new(), 0);
    for finding in audit.findings.iter().filter(|finding| wanted(finding.severity())) {
        let alike = || shown.iter().filter(|other| other.kind == finding.kind).count();
        match all || finding.kind == FindingKind::NotRun || alike() < MOST_SHOWN {
            true => shown.push(finding),
            false => hidden += 1,
        }
    }
    (shown, hidden)
}

/// Who it is about, what it says, and the failed run that shows it.
fn describe(audit: &Audit, finding: &Finding, verbose: bool) -> String {
    if let Some(proof) = &finding.proof {
        return format!("{}\n{}", finding.message, strength::proof(proof, verbose));
    }
    let Some(solution) = &finding.solution else { return format!("{}\n", finding.message) };
    let trial = audit.trials.iter().find(|trial| trial.name() == solution);
    let run = trial
        .filter(|_| matches!(finding.kind, FindingKind::Surprise | FindingKind::JudgeError))
        .and_then(|trial| trial.result.tests().find(|run| Some(&run.name) == finding.test.as_ref()))
        .filter(|run| run.verdict.is_failure())
        .map(|run| failure::describe(run, verbose, 0));
    format!("{}: {}\n{}", escape(solution), finding.message, run.unwrap_or_default())
}

/// The last line.
pub(crate) fn summary(audits: &[Audit], passed: bool, Runs { executed, reused }: Runs) -> String {
    let findings = audits.iter().flat_map(|audit| &audit.findings);
    let graded = audits.iter().flat_map(|audit| &audit.trials).filter(|trial| trial.ran());
    let severities = [
        (Severity::Error, "error"),
        (Severity::Failure, "failure"),
        (Severity::Warning, "warning"),
    ];
    let mut parts = vec![count(audits.len(), "problem"), count(graded.count(), "solution")];
    for (severity, noun) in severities {
        let number = findings.clone().filter(|finding| finding.severity() == severity).count();
        parts.extend((number > 0).then(|| count(number, noun)));
    }
    let word = if passed { paint(GOOD.bold(), "ok") } else { paint(BAD.bold(), "FAILED") };
    let runs =
        paint(DIM, format!("({}, {reused} from the cache)", count(executed + reused, "run")));
    format!("{word}: {} {runs}\n", parts.join(", "))
}
