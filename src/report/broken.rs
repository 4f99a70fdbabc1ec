//! What `gavel stress --accepted` found.

use serde_json::{Value, json};

use super::failure::indented;
use super::stress::excerpt;
use super::style::{BAD, BOLD, DIM, GOOD, of_verdict, paint};
use crate::base::text::{count, escape, shorten};
use crate::contest::Contestant;
use crate::stress::{Breakage, ProblemSearch};

/// The line of one problem.
pub(crate) fn summary(search: &ProblemSearch, seed: u64) -> String {
    let broken: usize = search.breakages.iter().map(|breakage| breakage.broken.len()).sum();
    let accepted = format!("{} with full marks", count(search.accepted, "submission"));
    let result = match broken {
        _ if search.accepted == 0 => String::new(),
        _ if search.obstacle.is_some() => format!(", {}", paint(DIM, "not searched")),
        0 => format!(", {}", paint(GOOD, "none broken")),
        _ => format!(", {}", paint(BAD.bold(), format!("{broken} broken"))),
    };
    let tried =
        (search.tried > 0).then(|| format!(" ({}, --seed {seed})", count(search.tried, "input")));
    let name = paint(BOLD, escape(&search.problem.name));
    format!("{name}  {accepted}{result}{}\n", tried.unwrap_or_default())
}

/// Gives the summary, and each input with the submissions that it breaks.
pub(crate) fn full(search: &ProblemSearch, contestants: &[Contestant], seed: u64) -> String {
    let mut text = summary(search, seed);
    for Breakage { test, broken } in &search.breakages {
        let mut part = excerpt("input", &test.input);
        if let Some(answer) = &test.answer {
            part += excerpt("expected", answer).trim_start();
        }
        part += &format!("{}\n", paint(BOLD, "breaks"));
        for broken in broken {
            let who = escape(&contestants[broken.entry.contestant].name);
            let verdict = paint(of_verdict(broken.verdict), broken.verdict);
            let cause = shorten(broken.message.lines().next().unwrap_or_default(), 80);
            part += &format!(
                "  {who}  {}  {verdict}  {}\n",
                escape(&broken.entry.file),
                paint(DIM, cause)
            );
        }
        text += &indented(&part, 2);
    }
    text
}

pub(crate) fn json(searches: &[ProblemSearch], contestants: &[Contestant], seed: u64) -> Value {
    let mut all_broken = Vec::new();
    let mut problems = Vec::new();
    for ProblemSearch { problem, accepted, tried, breakages, obstacle, .. } in searches {
        let error = obstacle.as_ref().map(ToString::to_string);
        problems.push(
            json!({"name": problem.name, "accepted": accepted, "tried": tried, "error": error}),
        );
        for Breakage { test, broken } in breakages {
            all_broken.extend(broken.iter().map(|broken| {
                json!({
                    "contestant": contestants[broken.entry.contestant].id,
                    "problem": problem.name,
                    "file": broken.entry.file,
                    "verdict": broken.verdict,
                    "message": broken.message,
                    "input": String::from_utf8_lossy(&test.input),
                    "expected": test.answer.as_deref().map(String::from_utf8_lossy),
                })
            }));
        }
    }
    json!({"schema": 1, "seed": seed, "problems": problems, "broken": all_broken})
}
