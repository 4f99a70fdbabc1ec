//! What `gavel stress` found.

use std::borrow::Cow;

use serde_json::{Value, json};

use super::failure::{describe, indented};
use super::style::{BOLD, DIM, GOOD, of_verdict, paint};
use crate::base::text::{count, escape, escape_lines, shorten};
use crate::problem::{TestResult, Verdict};
use crate::stress::{Counterexample, Ending, Stress};

/// How much of an input or output is shown.
const LINES: usize = 30;
const COLUMNS: usize = 400;

/// What was run.
pub(crate) struct Subject<'a> {
    pub problem: &'a str,
    pub submission: &'a str,
    pub seed: u64,
}

pub(crate) fn summary(subject: &Subject, stress: &Stress) -> String {
    let (tried, seed) = (count(stress.tried, "input"), subject.seed);
    let fails = |verdict: Verdict| paint(of_verdict(verdict).bold(), verdict.in_words());
    let outcome = match &stress.ending {
        Ending::NotCompiled(_) => fails(Verdict::CompileError),
        Ending::Passed { largest_size, .. } => {
            let sizes =
                largest_size.map(|size| format!(" of size up to {size}")).unwrap_or_default();
            format!("{} in {tried}{sizes} (--seed {seed})", paint(GOOD, "no failure"))
        }
        Ending::Found(finding) => {
            format!("{} after {tried} (--seed {seed})", fails(finding.failed.result.verdict))
        }
    };
    format!("{}  {}  {outcome}\n", paint(BOLD, escape(subject.problem)), escape(subject.submission))
}

pub(crate) fn full(subject: &Subject, stress: &Stress) -> String {
    let details = match &stress.ending {
        Ending::NotCompiled(message) => indented(message, 2),
        Ending::Passed { .. } => String::new(),
        Ending::Found(finding) => details(finding),
    };
    summary(subject, stress) + &details
}

fn details(Counterexample { failed, output, arguments, .. }: &Counterexample) -> String {
    let input = arguments.as_ref().map_or("input".to_owned(), |arguments| {
        format!("input (from the generator's arguments {})", escape(arguments))
    });
    let parts = [
        (&*input, Some(&failed.test.input)),
        ("expected", failed.test.answer.as_ref()),
        ("got", output.as_ref()),
    ];
    let parts: String =
        parts.into_iter().filter_map(|(title, bytes)| Some(excerpt(title, bytes?))).collect();
    // A diff would only repeat an output that is shown whole.
    let is_whole =
        output.as_ref().is_some_and(|output| memchr::memchr_iter(b'\n', output).count() < LINES);
    let difference = failed.result.difference.clone().filter(|_| !is_whole);
    parts + "\n" + &describe(&TestResult { difference, ..failed.result.clone() }, true, 0)
}

pub(super) fn excerpt(title: &str, bytes: &[u8]) -> String {
    let text = escape_lines(bytes);
    let mut lines: Vec<_> = text.lines().take(LINES).map(|line| shorten(line, COLUMNS)).collect();
    match text.lines().count() {
        0 => lines.push(paint(DIM, "(nothing)")),
        1..=LINES => {}
        _ => lines.push(paint(DIM, "…")),
    }
    format!("\n{}\n{}", paint(BOLD, title), indented(&lines.join("\n"), 2))
}

pub(crate) fn json(subject: &Subject, stress: &Stress) -> Value {
    fn text(bytes: &Option<Vec<u8>>) -> Option<Cow<'_, str>> {
        bytes.as_deref().map(String::from_utf8_lossy)
    }
    let (verdict, message, failure) = match &stress.ending {
        Ending::NotCompiled(message) => (Verdict::CompileError, &**message, Value::Null),
        Ending::Passed { .. } => (Verdict::Accepted, "", Value::Null),
        Ending::Found(finding) => {
            let Counterexample { failed, output, minimal, repeatable, .. } = &**finding;
            let failure = json!({
                "input": String::from_utf8_lossy(&failed.test.input),
                "expected": text(&failed.test.answer),
                "got": text(output),
                "minimal": minimal,
                "repeatable": repeatable,
            });
            (failed.result.verdict, &*failed.result.message, failure)
        }
    };
    json!({
        "schema": 1,
        "problem": subject.problem,
        "submission": subject.submission,
        "seed": subject.seed,
        "tried": stress.tried,
        "verdict": verdict,
        "message": message,
        "failure": failure,
    })
}
