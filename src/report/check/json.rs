//! What `gavel check --json` prints. Fields may be added, but never changed or removed.

use std::borrow::Cow;

use serde::Serialize;

use crate::check::{Audit, FindingKind, MutantCounts, Proof, Severity, Survivor};
use crate::grade::Runs;
use crate::report::json::Submission;

#[derive(Serialize)]
pub(crate) struct Report<'a> {
    schema: u32,
    ok: bool,
    problems: Vec<Problem<'a>>,
    runs: Runs,
}

#[derive(Serialize)]
struct Problem<'a> {
    name: &'a str,
    tests: usize,
    validated: bool,
    time_limit: f64,
    suggested_time_limit: Option<f64>,
    blessed: &'a [String],
    findings: Vec<FindingJson<'a>>,
    results: Vec<Submission<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mutants: Option<MutantCounts>,
}

#[derive(Serialize)]
struct FindingJson<'a> {
    severity: Severity,
    kind: FindingKind,
    solution: Option<&'a str>,
    subtask: Option<&'a str>,
    test: Option<&'a str>,
    message: &'a str,
    #[serde(flatten)]
    proof: Option<ProofJson<'a>>,
}

#[derive(Serialize)]
struct ProofJson<'a> {
    input: Cow<'a, str>,
    answer: Option<Cow<'a, str>>,
    survivors: &'a [Survivor],
}

fn proof(Proof { test, survivors }: &Proof) -> ProofJson<'_> {
    let answer = test.answer.as_deref().map(String::from_utf8_lossy);
    ProofJson { input: String::from_utf8_lossy(&test.input), answer, survivors }
}

impl<'a> Report<'a> {
    pub(crate) fn new(audits: &'a [Audit], ok: bool, runs: Runs) -> Self {
        Self { schema: 1, ok, problems: audits.iter().map(problem).collect(), runs }
    }
}

fn problem(audit: &Audit) -> Problem<'_> {
    let findings = audit.findings.iter().map(|finding| FindingJson {
        severity: finding.severity(),
        kind: finding.kind,
        solution: finding.solution.as_deref(),
        subtask: finding.subtask.as_deref(),
        test: finding.test.as_deref(),
        message: &finding.message,
        proof: finding.proof.as_deref().map(proof),
    });
    let safe = audit.suggestion.as_ref().filter(|suggestion| suggestion.spoiler.is_none());
    let graded = audit.trials.iter().filter(|trial| trial.excuse.is_none());
    Problem {
        name: &audit.problem.name,
        tests: audit.problem.tests.len(),
        validated: audit.validated,
        time_limit: audit.problem.limits.time.as_secs_f64(),
        suggested_time_limit: safe.map(|suggestion| suggestion.limit.as_secs_f64()),
        blessed: &audit.blessed,
        findings: findings.collect(),
        mutants: audit.mutants,
        results: graded.map(|trial| Submission::from(&trial.result)).collect(),
    }
}
