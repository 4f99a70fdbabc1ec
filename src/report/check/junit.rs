//! JUnit XML: a suite for each problem, with a case for its tests and one for each solution.

use std::collections::HashMap;

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::describe;
use crate::base::error::Error;
use crate::base::text::{escape, escape_lines};
use crate::check::{Audit, Finding, Severity, Trial};

/// `unread` are the packages that could not be read. With `strict`, a warning is a failure.
pub(crate) fn render(audits: &[Audit], unread: &[(String, Error)], strict: bool) -> String {
    let mut report = Report::new("gavel check");
    for audit in audits {
        report.add_test_suite(suite(&audit.problem.name, cases(audit, strict)));
    }
    for (name, error) in unread {
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Error);
        status.set_message("cannot be read").set_description(escape_lines(error.to_string()));
        report.add_test_suite(suite(name, vec![TestCase::new("tests", status)]));
    }
    let xml = report.to_string().expect("text can be written to memory");
    // XML forbids these two, and quick-junit lets them pass.
    xml.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

fn suite(problem: &str, cases: Vec<TestCase>) -> TestSuite {
    let mut suite = TestSuite::new(escape(problem));
    for mut case in cases {
        case.set_classname(escape(problem));
        suite.add_test_case(case);
    }
    suite
}

fn cases(audit: &Audit, strict: bool) -> Vec<TestCase> {
    let is_graded = |name: &String| audit.trials.iter().any(|trial| trial.name() == name);
    let general = audit.findings.iter().filter(|finding| !finding.solution.iter().any(is_graded));
    let mut cases = vec![case(audit, None, general.collect(), strict)];
    for trial in &audit.trials {
        cases.push(case(audit, Some(trial), audit.about(trial).collect(), strict));
    }
    cases
}

fn case(audit: &Audit, trial: Option<&Trial>, findings: Vec<&Finding>, strict: bool) -> TestCase {
    let gravest = findings.iter().rev().max_by_key(|finding| finding.severity());
    let mut status = match gravest.map(|finding| finding.severity()) {
        Some(Severity::Error) => TestCaseStatus::non_success(NonSuccessKind::Error),
        Some(Severity::Failure) => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Some(Severity::Warning) if strict => TestCaseStatus::non_success(NonSuccessKind::Failure),
        _ if trial.is_some_and(|trial| trial.excuse.is_some()) => TestCaseStatus::skipped(),
        _ => TestCaseStatus::success(),
    };
    status.set_message(gravest.and_then(|finding| finding.message.lines().next()).unwrap_or(""));
    // quick-junit strips the colours.
    let details: String = findings.iter().map(|finding| describe(audit, finding, true)).collect();
    let mut case = TestCase::new(escape(trial.map_or("tests", Trial::name)), status);
    if matches!(case.status, TestCaseStatus::NonSuccess { .. }) {
        case.status.set_description(details);
    } else if !details.is_empty() {
        case.set_system_err(details);
    }
    let runs = trial.iter().flat_map(|trial| trial.result.tests());
    let times: HashMap<_, _> = runs.map(|test| (&test.name, test.cpu)).collect();
    case.set_time(times.values().sum());
    case
}
