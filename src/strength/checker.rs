//! Hands the checker outputs that no right program prints.
//!
//! Nothing here knows which outputs are right. So an acceptance is reported only where it would be
//! wrong in any sensible problem. Another test's answer alone may well be right.

use std::collections::BTreeMap;

use crate::base::error::Result;
use crate::check::{Finding, FindingKind};
use crate::grade::{Job, Submission};
use crate::problem::{Blob, OutputFile, Outputs, Problem, Subtask, Task, Test, TestData, Verdict};
use crate::search::validator::input_of;
use crate::search::{Examiner, input_size};

/// The checker is probed on so many of the smallest tests, with different right outputs.
const MOST_TESTS: usize = 6;
const MOST_LOOKED_AT: usize = 24;

/// How problems say that there is no solution.
const REFUSALS: [&str; 5] = ["impossible", "no", "nie", "none", "no solution"];

struct Probe {
    /// What messages call its output.
    name: &'static str,
    /// Its outputs, from a test and the right output for another. They count as accepted only
    /// if all are. There are none where the probe makes no sense.
    outputs: fn(&Case, &str) -> Vec<Vec<u8>>,
    fault: Fault,
}

/// When it is a fault to accept a probe.
#[derive(Clone, Copy, PartialEq)]
enum Fault {
    OnAnyTest,
    /// On one test it may be right by chance.
    OnEveryTest,
    Never,
}

const PROBES: [Probe; 11] = [
    Probe {
        name: "an empty output",
        outputs: |Case { right, .. }, _| Vec::from_iter(has_tokens(right, 1).then(Vec::new)),
        fault: Fault::OnEveryTest,
    },
    Probe {
        name: "an output that lacks its last token",
        outputs: |Case { right, .. }, _| {
            let cut = right.trim_end().rsplit_once(char::is_whitespace);
            Vec::from_iter(
                cut.filter(|_| has_tokens(right, 2)).map(|(start, _)| format!("{start}\n").into()),
            )
        },
        fault: Fault::OnEveryTest,
    },
    Probe {
        name: "a right output with more text after it",
        outputs: |Case { right, .. }, _| vec![format!("{}\n7 xyzzy\n", right.trim_end()).into()],
        fault: Fault::OnEveryTest,
    },
    Probe {
        name: "another test's answer",
        outputs: |Case { right, .. }, other| Vec::from_iter((right != other).then(|| other.into())),
        fault: Fault::Never,
    },
    Probe {
        name: "another test's answer, which says that there is no solution, where there is one",
        outputs: |Case { right, .. }, other| {
            Vec::from_iter((is_refusal(other) && !is_refusal(right)).then(|| other.into()))
        },
        fault: Fault::OnAnyTest,
    },
    // "Any number that is not in the list" would take the others, but not those of the input.
    Probe {
        name: "another test's answer, and any other numbers",
        outputs: |Case { right, numbers_in_input, .. }, other| {
            let numbers =
                ["0", "1", "2"].into_iter().chain(numbers_in_input.iter().map(String::as_str));
            let mut outputs = with_numbers(right, &Vec::from_iter(numbers));
            outputs.retain(|_| right != other);
            outputs.extend((!outputs.is_empty()).then(|| other.into()));
            outputs
        },
        fault: Fault::OnEveryTest,
    },
    Probe {
        name: "huge numbers",
        outputs: |Case { right, .. }, _| {
            with_numbers(right, &["4611686018427387904", "-2000000000", "2000000000"])
        },
        fault: Fault::Never,
    },
    Probe {
        name: "numbers of 40 digits, of either sign",
        outputs: |Case { right, .. }, _| {
            with_numbers(right, &[&"9".repeat(40), &format!("-{}", "9".repeat(40))])
        },
        fault: Fault::Never,
    },
    Probe {
        name: "`nan` in place of every number",
        outputs: |Case { right, .. }, _| with_numbers(right, &["nan"]),
        fault: Fault::OnAnyTest,
    },
    Probe {
        name: "`nan` in place of every fraction",
        outputs: |Case { right, .. }, _| {
            let is_fraction = |token: &str| is_number(token) && token.contains('.');
            let has_integers = right.split_whitespace().any(|it| is_number(it) && !is_fraction(it));
            Vec::from_iter(replaced(right, is_fraction, "nan").filter(|_| has_integers))
        },
        fault: Fault::OnAnyTest,
    },
    Probe {
        name: "bytes that are no text",
        outputs: |Case { right, .. }, _| {
            Vec::from_iter(has_tokens(right, 1).then(|| b"\x80\x00\xff\xc0 \x01\xfe\n".into()))
        },
        fault: Fault::OnAnyTest,
    },
];

/// A test, and an output that the checker accepts for it.
struct Case<'a> {
    test: &'a Test,
    right: String,
    /// The first few, and the last.
    numbers_in_input: Vec<String>,
}

/// What the checker made of an output.
#[derive(serde::Serialize, serde::Deserialize)]
struct Ruling {
    verdict: Verdict,
    message: String,
}

/// An interactor, or a checker that leads several passes, takes more than one output.
pub(super) fn can_probe(problem: &Problem) -> bool {
    let has_one_output =
        matches!(problem.task, Task::Batch(_) | Task::OutputOnly { .. } | Task::TwoSteps);
    has_one_output && !problem.checking.checkers().is_empty()
}

pub(super) fn probe(examiner: &Examiner) -> Result<Vec<Finding>> {
    let cases = cases(examiner)?;
    let refusal = cases.iter().find(|case| is_refusal(&case.right));
    let rulings = examiner.harness().map_in_parallel(&PROBES, |probe| {
        let mut by_case = Vec::new();
        for (index, case) in cases.iter().enumerate() {
            let next = &cases[(index + 1) % cases.len()];
            let other = refusal.filter(|_| probe.fault == Fault::OnAnyTest).unwrap_or(next);
            let outputs = (probe.outputs)(case, &other.right);
            let rulings = outputs.iter().map(|output| judge(examiner, case.test, output));
            by_case.push((&*case.test.name, rulings.collect::<Result<Vec<_>>>()?));
        }
        by_case.retain(|(_, rulings)| !rulings.is_empty());
        Ok(by_case)
    });
    let mut findings = Vec::new();
    let mut broken_by = Vec::new();
    let mut first_break = None;
    for (probe, by_case) in PROBES.iter().zip(rulings) {
        let by_case = by_case?;
        let accepts = |rulings: &[Ruling]| rulings.iter().all(|it| it.verdict == Verdict::Accepted);
        let accepted: Vec<_> = by_case.iter().filter(|(_, rulings)| accepts(rulings)).collect();
        // Where any score is accepted, a poor output is not a wrong one.
        let is_fault = probe.fault == Fault::OnAnyTest
            || probe.fault == Fault::OnEveryTest
                && accepted.len() == by_case.len()
                && examiner.problem.has_full_score();
        if let Some((test, _)) = accepted.first().filter(|_| is_fault) {
            let message = format!("the checker accepts {} on {test}", probe.name);
            findings.push(Finding::new(FindingKind::WeakChecker, message).on_test(test));
        }
        for (test, rulings) in by_case {
            if let Some(ruling) = rulings.into_iter().find(|it| it.verdict == Verdict::JudgeError) {
                broken_by.push(probe.name);
                first_break.get_or_insert((test, ruling.message));
                break;
            }
        }
    }
    if let Some((test, cause)) = first_break {
        let mut message = format!("the checker gives no verdict for {} on {test}", broken_by[0]);
        if broken_by.len() > 1 {
            message += &format!(", nor for {}", broken_by[1..].join("; "));
        }
        findings.push(
            Finding::new(FindingKind::WeakChecker, format!("{message}\n{cause}")).on_test(test),
        );
    }
    Ok(findings)
}

fn cases<'a>(examiner: &Examiner<'a>) -> Result<Vec<Case<'a>>> {
    let mut tests: Vec<_> = examiner.problem.tests.iter().collect();
    tests.sort_by_cached_key(|test| input_size(test));
    // The very smallest may all be special cases, so they are taken from all through the smaller half.
    let stride = (tests.len() / 2 / MOST_TESTS).max(1);
    let mut cases: Vec<Case> = Vec::new();
    for test in tests.into_iter().step_by(stride).take(MOST_LOOKED_AT) {
        // An answer may hold more than an output does, or less, so a solution's output goes first.
        let right = match (examiner.output_of_solver(test)?.ok(), &test.data) {
            (Some(output), _) => output,
            (None, TestData::Files { answer: Some(answer), .. }) => answer.read()?.into_owned(),
            (None, _) => continue,
        };
        let Ok(right) = String::from_utf8(right) else { continue };
        if cases.iter().all(|case| case.right != right)
            && judge(examiner, test, right.as_bytes())?.verdict == Verdict::Accepted
        {
            let input = input_of(examiner.problem, test)?;
            let input = String::from_utf8_lossy(&input);
            let mut numbers = input.split_whitespace().filter(|token| is_number(token));
            let last = numbers.next_back();
            let numbers_in_input = numbers.take(4).chain(last).map(String::from).collect();
            cases.push(Case { test, right, numbers_in_input });
        }
        if cases.len() == MOST_TESTS {
            break;
        }
    }
    Ok(cases)
}

/// Grades `output` as a file that is handed in for `test`.
fn judge(examiner: &Examiner, test: &Test, output: &[u8]) -> Result<Ruling> {
    examiner.remembered.value(&("checked", &test.name, output), || {
        let tests = vec![Test { outputs: Outputs::Only, ..test.clone() }];
        let problem = examiner.tester.rules.with_tests(tests, vec![Subtask::new("", 1.0, vec![0])]);
        let file = OutputFile::Content(Blob::Bytes(output.to_vec().into()));
        let submission = Submission::outputs("", BTreeMap::from([(test.name.clone(), file)]));
        let (result, _) =
            examiner.harness().grade_on_this_thread(Job::new(&problem, submission), &|| true)?;
        let message = result.first_failure().map_or(&result.message, |test| &test.message).clone();
        Ok(Ruling { verdict: result.verdict, message })
    })
}

fn has_tokens(output: &str, least: usize) -> bool {
    output.split_whitespace().nth(least - 1).is_some()
}

fn is_refusal(output: &str) -> bool {
    REFUSALS.contains(&&*output.trim().to_lowercase())
}

fn is_number(token: &str) -> bool {
    token.parse::<f64>().is_ok() && token.ends_with(|c: char| c.is_ascii_digit())
}

/// An output for each of `others`, which has it in place of every number.
fn with_numbers(output: &str, others: &[&str]) -> Vec<Vec<u8>> {
    others.iter().filter_map(|other| replaced(output, is_number, other)).collect()
}

/// `output` with `other` in place of each token that `is_chosen`, if any is.
fn replaced(output: &str, is_chosen: impl Fn(&str) -> bool, other: &str) -> Option<Vec<u8>> {
    let mut changed = String::new();
    for piece in output.split_inclusive(char::is_whitespace) {
        let token = piece.trim_end();
        changed += if is_chosen(token) { other } else { token };
        changed += &piece[token.len()..];
    }
    (changed != output).then(|| changed.into())
}
