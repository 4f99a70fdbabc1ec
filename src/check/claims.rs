//! Whether a result is what was expected, or too few tests have run to say.

use super::{Finding, FindingKind};
use crate::problem::{
    Claim, Expectation, Points, Problem, Scope, SubmissionResult, TestResult, Verdict,
};

/// What a run can end in, when it is judged at all.
const ENDINGS: [Verdict; 7] = [
    Verdict::Accepted,
    Verdict::Partial,
    Verdict::WrongAnswer,
    Verdict::TimeLimit,
    Verdict::MemoryLimit,
    Verdict::OutputLimit,
    Verdict::RuntimeError,
];

#[derive(Debug, PartialEq)]
pub(super) enum Ruling {
    Holds,
    Broken(Finding),
    /// It holds only if all of these skipped tests bear it out.
    AwaitsAll(Vec<usize>),
    /// Any one of these skipped tests could settle it.
    AwaitsOne(Vec<usize>),
}

impl Ruling {
    pub(super) fn surprise(self) -> Option<Finding> {
        if let Self::Broken(finding) = self { Some(finding) } else { None }
    }
}

impl Claim {
    /// Whether it says that every test is passed, where that gives `max_score`.
    pub(crate) fn is_of_a_pass(&self, max_score: f64) -> bool {
        match self {
            Self::Verdict(verdicts) | Self::Permitted(verdicts) => *verdicts == [Verdict::Accepted],
            Self::Score { least, .. } => *least >= max_score && *least > 0.0,
            Self::Required(_) | Self::WarnBelow(_) => false,
        }
    }
}

/// `results` are those of `result`, by the index of their test.
pub(super) fn rule(
    Expectation { scope, claim }: &Expectation,
    problem: &Problem,
    result: &SubmissionResult,
    results: &[Option<&TestResult>],
) -> Ruling {
    let (tests, place, total) = match scope {
        Scope::Problem => {
            let total = (result.verdict, result.score, result.max_score);
            ((0..results.len()).collect(), String::new(), Some(total))
        }
        Scope::Subtask(index) => {
            let subtask = &result.subtasks[*index];
            let total = (subtask.verdict, subtask.score, subtask.max_score);
            let place = format!(" in subtask {}", subtask.name);
            (problem.subtasks[*index].tests.clone(), place, Some(total))
        }
        Scope::Tests(tests) => (tests.clone(), among(problem, tests), None),
    };
    let judged = || tests.iter().filter_map(|&test| results[test]);
    let skipped: Vec<_> = tests.iter().copied().filter(|&test| results[test].is_none()).collect();
    let failure = || judged().find(|test| test.verdict.is_failure());
    let broken = |expected: String, got: String, witness: Option<&TestResult>| {
        let subtask = if let Scope::Subtask(index) = scope { Some(*index) } else { None };
        Ruling::Broken(Finding {
            subtask: subtask.map(|index| problem.subtasks[index].name.clone()),
            test: witness.map(|test| test.name.clone()),
            ..Finding::new(FindingKind::Surprise, format!("expected {expected}{place}, got {got}"))
        })
    };
    match claim {
        Claim::Score { .. } if total.is_none() && !skipped.is_empty() => Ruling::AwaitsAll(skipped),
        &Claim::Score { least, most } => {
            let worths = || tests.iter().map(|&test| problem.tests[test].worth);
            let earned = || worths().zip(judged()).map(|(worth, test)| worth * test.outcome).sum();
            let (score, max_score) =
                total.map_or_else(|| (earned(), worths().sum()), |total| (total.1, total.2));
            let slack = slack(max_score);
            if (least - slack..=most + slack).contains(&score) {
                return Ruling::Holds;
            }
            let witness = failure().filter(|_| least >= max_score);
            broken(format!("{} points", range(least, most)), Points(score).to_string(), witness)
        }
        &Claim::WarnBelow(least) if result.score < least - slack(result.max_score) => {
            let message = format!("gets {} of {} points", Points(result.score), Points(least));
            let test = failure().map(|test| test.name.clone());
            Ruling::Broken(Finding { test, ..Finding::new(FindingKind::LowScore, message) })
        }
        Claim::WarnBelow(_) => Ruling::Holds,
        Claim::Verdict(verdicts) => {
            let is_passed =
                |test: &&usize| results[**test].is_some_and(|t| !t.verdict.is_failure());
            let verdict = match (total, tests.iter().find(|test| !is_passed(test))) {
                (Some((verdict, ..)), _) => verdict,
                (None, None) => Verdict::Accepted,
                (None, Some(&first)) => match results[first] {
                    Some(test) => test.verdict,
                    None => return Ruling::AwaitsOne(skipped),
                },
            };
            match verdicts.contains(&verdict) {
                true => Ruling::Holds,
                false => {
                    let witness = failure().filter(|test| test.verdict == verdict);
                    broken(either(verdicts), verdict.to_string(), witness)
                }
            }
        }
        Claim::Permitted(verdicts) => {
            match judged().find(|test| !verdicts.contains(&test.verdict)) {
                Some(test) => {
                    let got = format!("{} on {}", test.verdict, test.name);
                    broken(format!("{} on every test", either(verdicts)), got, Some(test))
                }
                None if skipped.is_empty() || ENDINGS.iter().all(|end| verdicts.contains(end)) => {
                    Ruling::Holds
                }
                None => Ruling::AwaitsAll(skipped),
            }
        }
        Claim::Required(verdicts) if judged().any(|test| verdicts.contains(&test.verdict)) => {
            Ruling::Holds
        }
        Claim::Required(_) if !skipped.is_empty() => Ruling::AwaitsOne(skipped),
        Claim::Required(verdicts) => {
            let got = ENDINGS.into_iter().filter(|&end| judged().any(|test| test.verdict == end));
            let got: Vec<_> = got.map(Verdict::code).collect();
            broken(format!("{} on some test", either(verdicts)), got.join(" and "), failure())
        }
    }
}

/// A third of 100 points can only be written rounded.
fn slack(max_score: f64) -> f64 {
    (max_score * 5e-5).min(0.005)
}

fn among(problem: &Problem, tests: &[usize]) -> String {
    let name = |&test: &usize| &problem.tests[test].name;
    match tests {
        [] => String::new(),
        [test] => format!(" for {}", name(test)),
        [first, .., last] => format!(" among {} to {}", name(first), name(last)),
    }
}

fn either(verdicts: &[Verdict]) -> String {
    verdicts.iter().map(|verdict| verdict.code()).collect::<Vec<_>>().join(" or ")
}

fn range(least: f64, most: f64) -> String {
    match (least.is_finite(), most.is_finite()) {
        _ if least == most => Points(least).to_string(),
        (true, false) => format!("at least {}", Points(least)),
        (false, true) => format!("at most {}", Points(most)),
        _ => format!("{} to {}", Points(least), Points(most)),
    }
}
