//! The jury's solutions, and what their labels say of them.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::base::error::Result;
use crate::package::Loader;
use crate::package::common::place::Place;
use crate::package::common::verdicts::{CRASH, FAILING, RIGHT, SLOW, WRONG, of_problem};
use crate::package::common::{description, sources};
use crate::problem::{Claim, Expectation, Outputs, Problem, Scope, Solution, Verdict};

/// An entry of `solutions.json`.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Label {
    verdict: Option<String>,
    except: Option<BTreeMap<String, String>>,
}

/// Gives `problem` its solutions, and returns the label of each.
pub(super) fn read(
    folder: &Place,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<Vec<Label>> {
    let file = folder.child("solutions.json");
    let mut stated: BTreeMap<String, Label> =
        if file.exists() { description::json(&file)? } else { BTreeMap::new() };
    let kept = folder.join("solution");
    let exported = folder.join("solutions");
    let mut labels = Vec::new();
    for place in [kept.files()?, exported.files()?].concat() {
        let label =
            stated.remove(&place.below(&kept)).or_else(|| stated.remove(&place.below(&exported)));
        if label.is_none() && !sources::is_code(&place) {
            continue;
        }
        let label =
            label.unwrap_or_else(|| Label { verdict: Some(place.parent().name()), except: None });
        match sources::program(&place) {
            Ok(source) => {
                let is_model = label.verdict.as_deref() == Some("model_solution");
                problem.solutions.push(Solution {
                    name: place.below(folder),
                    source,
                    model: is_model && problem.model().is_none(),
                    expectations: Vec::new(),
                });
                labels.push(label);
            }
            Err(error) => loader.note(format!("{}: a solution is left out: {error}", problem.name)),
        }
    }
    for name in stated.keys() {
        loader.note(format!(
            "{}: the solution {name} of solutions.json is not in the package",
            problem.name
        ));
    }
    Ok(labels)
}

/// Turns the solutions' labels into expectations, now that the subtasks are known.
pub(super) fn expect(labels: &[Label], problem: &mut Problem) {
    for (index, label) in labels.iter().enumerate() {
        problem.solutions[index].expectations = expectations(label, problem);
    }
}

/// A failing label says that some test fails so. The subtasks that it excepts have labels of their own.
fn expectations(label: &Label, problem: &Problem) -> Vec<Expectation> {
    let verdict = label.verdict.as_deref().unwrap_or_default();
    let except = label.except.as_ref().filter(|except| !except.is_empty());
    // Outputs are scored against the best that anybody found, which the model need not reach.
    if verdict == "model_solution" && problem.task.is_output_only() {
        return vec![of_problem(Claim::Permitted(vec![Verdict::Accepted, Verdict::Partial]))];
    }
    let is_right = verdicts_of(verdict).is_some_and(|verdicts| verdicts == RIGHT);
    // A label says nothing of the tests that take no program.
    let takes_program = |test: &usize| problem.tests[*test].outputs != Outputs::Only;
    let mut expectations = Vec::new();
    if !is_right || except.is_none() {
        let tests: Vec<_> = (0..problem.tests.len()).filter(takes_program).collect();
        let scope =
            if tests.len() == problem.tests.len() { Scope::Problem } else { Scope::Tests(tests) };
        expectations.extend(claim(verdict).map(|claim| Expectation { scope, claim }));
    }
    let Some(except) = except else { return expectations };
    for (index, subtask) in problem.subtasks.iter().enumerate() {
        let own = except.get(&subtask.name).map(String::as_str).or(is_right.then_some(verdict));
        if let Some(claim) = own.and_then(claim).filter(|_| subtask.tests.iter().all(takes_program))
        {
            expectations.push(Expectation { scope: Scope::Subtask(index), claim });
        }
    }
    expectations
}

fn claim(label: &str) -> Option<Claim> {
    let verdicts = verdicts_of(label)?;
    Some(if verdicts == RIGHT { Claim::Verdict(verdicts) } else { Claim::Required(verdicts) })
}

fn verdicts_of(label: &str) -> Option<Vec<Verdict>> {
    Some(match label {
        "model_solution" | "correct" => RIGHT.to_vec(),
        "partially_correct" => vec![Verdict::Partial],
        "incorrect" | "protocol_violation" => WRONG.to_vec(),
        "time_limit" => SLOW.to_vec(),
        "memory_limit" | "runtime_error" => CRASH.to_vec(),
        "time_limit_and_runtime_error" => [SLOW, CRASH].concat(),
        "failed" => FAILING.to_vec(),
        _ => return None,
    })
}
