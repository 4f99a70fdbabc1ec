//! What the formats that are made for CMS share: its comparing, score types, FIFOs and validators.

use std::sync::LazyLock;

use regex_lite::Regex;
use serde_json::Value;

use super::units::check_points;
use crate::base::error::Result;
use crate::base::text::decode;
use crate::package::{Loader, summed};
use crate::problem::{
    Channel, Checking, CompareMode, Comparison, Outputs, Problem, Protocol, Scoring, Source,
    SourceFile, Subtask, Test, Tool,
};

/// How CMS compares when a task has no checker.
pub(crate) fn white_diff() -> Checking {
    Checking::Compare(Comparison { mode: CompareMode::Lines, ..Comparison::default() })
}

/// Grading does not need a validator, so one that cannot be read is noted and left out.
pub(crate) fn add_validator(
    source: Result<Source>,
    args: Vec<String>,
    subtasks: Vec<String>,
    problem: &mut Problem,
    loader: &mut Loader,
) {
    match source {
        Ok(source) => {
            problem.validators.push(Tool { args, subtasks, ..Tool::new(source, Protocol::Cms) });
        }
        Err(error) => loader.note(format!("{}: a validator is left out: {error}", problem.name)),
    }
}

/// Names each test's submitted output as CMS does. In a mixed task, CMS also tells the checker
/// whether the test takes nothing else.
pub(crate) fn describe_outputs(problem: &mut Problem, is_mixed: bool) {
    let tells_checker = is_mixed && !problem.checking.checkers().is_empty();
    for test in &mut problem.tests {
        if problem.task.is_output_only() || test.outputs != Outputs::No {
            test.output_name = Some(format!("output_{}.txt", test.name));
        }
        if tells_checker {
            let kind = if test.outputs == Outputs::Only { "outputonly" } else { "batch" };
            test.checker_args = vec![kind.into()];
        }
    }
}

/// Older tasks' stubs write to their first argument. CMS never noticed, because it hands the same
/// FIFOs to a manager that is the other way round too.
pub(crate) fn fifo_channel(stubs: &[SourceFile]) -> Result<Channel> {
    static WRITES_FIRST: LazyLock<Regex> = LazyLock::new(|| {
        let ways = r#"argv\[1\]\s*,\s*("[wa]|O_WRONLY)|ofstream\s+\w+\s*[({]argv\[1\]|OutputStream\(args\[0\]"#;
        Regex::new(ways).expect("the pattern is tested")
    });
    for stub in stubs {
        if WRITES_FIRST.is_match(&decode(&stub.blob.read()?)) {
            return Ok(Channel::ReversedFifo);
        }
    }
    Ok(Channel::Fifo)
}

/// Gives `problem` the subtasks of the score type `kind` with these parameters.
pub(crate) fn score_as_stated(
    kind: &str,
    parameters: &Value,
    problem: &mut Problem,
) -> Result<(), String> {
    let malformed = || format!("score_type_parameters do not fit {kind}");
    let points =
        |value: Option<&Value>| check_points(value.and_then(Value::as_f64).ok_or_else(malformed)?);
    let count = problem.tests.len();
    let scoring = match kind {
        "Sum" => {
            problem.subtasks = vec![summed(points(Some(parameters))? * count as f64, count)];
            return Ok(());
        }
        "GroupMin" | "GroupThreshold" => Scoring::Min,
        "GroupMul" => Scoring::Product,
        _ => return Err(format!("gavel lacks the score type `{kind}`")),
    };
    let mut next = 0;
    for (number, group) in (1..).zip(parameters.as_array().ok_or_else(malformed)?) {
        // A group is a list, or a map with these keys.
        let field = |position: usize, key: &str| group.get(position).or(group.get(key));
        let known = &problem.tests[..count];
        let mut tests: Vec<usize> = match field(1, "testcases").ok_or_else(malformed)? {
            Value::String(pattern) => {
                let pattern =
                    Regex::new(&format!("^(?:{pattern})")).map_err(|error| error.to_string())?;
                (0..count).filter(|&test| pattern.is_match(&known[test].name)).collect()
            }
            Value::Array(names) => {
                if let Some(name) =
                    names.iter().find(|name| known.iter().all(|test| **name != test.name))
                {
                    return Err(format!("subtask {number} lists {name}, which is no test's name"));
                }
                (0..count)
                    .filter(|&test| names.iter().any(|name| *name == known[test].name))
                    .collect()
            }
            length => {
                let length = length.as_u64().filter(|&length| length <= (count - next) as u64);
                let first = next;
                next += length.ok_or_else(malformed)? as usize;
                (first..next).collect()
            }
        };
        if tests.is_empty() {
            return Err(format!("subtask {number} has no tests"));
        }
        if kind == "GroupThreshold" {
            problem.score_rules.unbounded = true;
            let threshold = Some(points(field(2, "threshold"))?);
            for test in &mut tests {
                let mut own = Test { threshold, ..problem.tests[*test].clone() };
                own.name = format!("{number}/{}", own.name);
                *test = problem.tests.len();
                problem.tests.push(own);
            }
        }
        let subtask = Subtask::new(number.to_string(), points(field(0, "max_score"))?, tests);
        problem.subtasks.push(Subtask { scoring, ..subtask });
    }
    Ok(())
}
