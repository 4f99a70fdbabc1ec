//! What a wrong program could get away with: the whole problem, or one subtask.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use crate::base::error::Result;
use crate::problem::Problem;
use crate::search::{Examiner, input_size};

/// How many of other subtasks' tests a subtask's validators are shown, to see if they reject any.
const MOST_SHOWN: usize = 12;

pub(super) struct Goal {
    /// A goal for the whole problem has no subtask.
    pub subtask: Option<usize>,
    /// The tests that a program must pass for it.
    pub tests: Vec<usize>,
}

/// The index of the whole problem among the goals.
pub(super) const WHOLE: usize = 0;

/// The whole problem, and the subtasks that can be won without it and whose bounds are known.
pub(super) fn goals(examiner: &Examiner) -> Result<Vec<Goal>> {
    let problem = examiner.problem;
    let mut goals = vec![Goal { subtask: None, tests: (0..problem.tests.len()).collect() }];
    for subtask in known_subtasks(examiner)? {
        let tests = tests_for(problem, subtask);
        if tests.len() < problem.tests.len() {
            goals.push(Goal { subtask: Some(subtask), tests });
        }
    }
    Ok(goals)
}

/// The scored subtasks whose own bounds the validators enforce.
///
/// Many validators take no notice of the subtask, and would call any input valid in the easiest. So
/// they must be seen to reject another subtask's test. One subtask may take all: the widest.
pub(super) fn known_subtasks(examiner: &Examiner) -> Result<Vec<usize>> {
    if !examiner.tester.validators.iter().any(|validator| validator.is_told_the_subtask()) {
        return Ok(Vec::new());
    }
    let mut known = examiner.scored.clone();
    known.retain(|&subtask| examiner.is_validated(subtask));
    let rejects = examiner.harness().map_in_parallel(&known, |&it| rejects_a_test(examiner, it));
    let mut narrow = Vec::new();
    for (&subtask, rejects) in known.iter().zip(rejects) {
        if rejects? {
            narrow.push(subtask);
        }
    }
    Ok(if !narrow.is_empty() && narrow.len() + 1 >= known.len() { known } else { narrow })
}

fn rejects_a_test(examiner: &Examiner, subtask: usize) -> Result<bool> {
    let Problem { tests, subtasks, .. } = examiner.problem;
    let mut others: Vec<_> =
        (0..tests.len()).filter(|test| !subtasks[subtask].tests.contains(test)).collect();
    others.sort_by_cached_key(|&test| Reverse(input_size(&tests[test])));
    for &test in others.iter().step_by(others.len().div_ceil(MOST_SHOWN).max(1)) {
        // A test that is valid nowhere shows nothing.
        if let Some(own) = subtasks.iter().position(|other| other.tests.contains(&test))
            && !examiner.accepts(&tests[test], subtask)?
            && examiner.accepts(&tests[test], own)?
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The tests of `subtask`, and of those that it requires.
fn tests_for(problem: &Problem, subtask: usize) -> Vec<usize> {
    let mut subtasks = BTreeSet::from([subtask]);
    // A subtask requires only earlier ones.
    for index in (0..=subtask).rev() {
        if subtasks.contains(&index) {
            subtasks.extend(&problem.subtasks[index].requires);
        }
    }
    let tests =
        subtasks.into_iter().flat_map(|index| problem.subtasks[index].tests.iter().copied());
    tests.collect::<BTreeSet<_>>().into_iter().collect()
}
