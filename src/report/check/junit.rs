//! JUnit XML: a suite for each problem, with a case for its tests and one for each solution.

use std::collections::HashMap;

use super::describe;
use crate::audit::check::{Audit, Finding, Severity, Trial};
use crate::error::Error;
use crate::text::{escape, escape_lines};

#[derive(Clone, Copy, PartialEq)]
enum CaseResult {
    Passed,
    Skipped,
    Failure,
    Error,
}

/// `unread` are the packages that could not be read. With `strict`, a warning is a failure.
pub(crate) fn render(audits: &[Audit], unread: &[(String, Error)], strict: bool) -> String {
    let unread = unread.iter().map(|(name, error)| {
        let (class, cause) = (xml(&escape(name)), xml(&escape_lines(error.to_string())));
        let body = format!("<error message=\"cannot be read\">{cause}</error>");
        let case =
            format!("    <testcase classname=\"{class}\" name=\"tests\">{body}</testcase>\n");
        suite(name, vec![(CaseResult::Error, case)])
    });
    let suites = audits.iter().map(|audit| suite(&audit.problem.name, cases(audit, strict)));
    let suites: String = suites.chain(unread).collect();
    let head = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
    format!("{head}\n<testsuites name=\"gavel check\">\n{suites}</testsuites>\n")
}

fn cases(audit: &Audit, strict: bool) -> Vec<(CaseResult, String)> {
    let is_graded = |name: &String| audit.trials.iter().any(|trial| trial.name() == name);
    let general = audit.findings.iter().filter(|finding| !finding.solution.iter().any(is_graded));
    let mut cases = vec![case(audit, None, general.collect(), strict)];
    for trial in &audit.trials {
        cases.push(case(audit, Some(trial), audit.about(trial).collect(), strict));
    }
    cases
}

fn suite(name: &str, cases: Vec<(CaseResult, String)>) -> String {
    let [failures, errors, skipped] = [CaseResult::Failure, CaseResult::Error, CaseResult::Skipped]
        .map(|outcome| cases.iter().filter(|case| case.0 == outcome).count());
    let (name, tests) = (xml(&escape(name)), cases.len());
    let cases: String = cases.into_iter().map(|case| case.1).collect();
    format!(
        "  <testsuite name=\"{name}\" tests=\"{tests}\" failures=\"{failures}\" \
         errors=\"{errors}\" skipped=\"{skipped}\">\n{cases}  </testsuite>\n"
    )
}

fn case(
    audit: &Audit,
    trial: Option<&Trial>,
    findings: Vec<&Finding>,
    strict: bool,
) -> (CaseResult, String) {
    let gravest = findings.iter().rev().max_by_key(|finding| finding.severity());
    let outcome = match gravest.map(|finding| finding.severity()) {
        Some(Severity::Error) => CaseResult::Error,
        Some(Severity::Failure) => CaseResult::Failure,
        Some(Severity::Warning) if strict => CaseResult::Failure,
        _ if trial.is_some_and(|trial| trial.excuse.is_some()) => CaseResult::Skipped,
        _ => CaseResult::Passed,
    };
    let details: String = findings.iter().map(|finding| describe(audit, finding, true)).collect();
    let details = xml(&anstream::adapter::strip_str(&details).to_string());
    let message = xml(gravest.and_then(|finding| finding.message.lines().next()).unwrap_or(""));
    let body = match outcome {
        CaseResult::Error => format!("<error message=\"{message}\">{details}</error>"),
        CaseResult::Failure => format!("<failure message=\"{message}\">{details}</failure>"),
        CaseResult::Skipped => format!("<skipped message=\"{message}\"/>"),
        CaseResult::Passed if details.is_empty() => details,
        CaseResult::Passed => format!("<system-err>{details}</system-err>"),
    };
    let runs = trial.iter().flat_map(|trial| trial.result.tests());
    let times: HashMap<_, _> = runs.map(|test| (&test.name, test.cpu)).collect();
    let seconds = times.values().sum::<std::time::Duration>().as_secs_f64();
    let [class, name] = [&*audit.problem.name, trial.map_or("tests", Trial::name)]
        .map(|name: &str| xml(&escape(name)));
    let attributes = format!("classname=\"{class}\" name=\"{name}\" time=\"{seconds:.3}\"");
    (outcome, format!("    <testcase {attributes}>{body}</testcase>\n"))
}

/// Text that is safe for a terminal, made safe for XML too.
fn xml(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace('"', "&quot;").replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
