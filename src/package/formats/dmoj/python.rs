//! Checkers and interactive graders that are Python for DMOJ to import. `host.py` stands in for it.

use serde_json::Value;

use crate::base::error::Result;
use crate::package::common::place::Place;
use crate::package::common::reading::lacks;
use crate::package::common::sources;
use crate::problem::{Problem, Protocol, Source, SourceFile, Tool};

const HOST: &str = "gavel_host.py";

/// How the lines start that import what the host provides.
const PROVIDED: [&str; 3] = [
    "from dmoj.result import CheckerResult",
    "from dmoj.graders.interactive import",
    "from dmoj.utils.unicode import",
];

/// What DMOJ knows of a submission, and the host does not.
const OUT_OF_REACH: [&str; 6] = [
    "submission_source",
    "submission_language",
    "execution_time",
    "self.source",
    "self.language",
    "self.problem",
];

pub(super) fn checker(file: &Place, args: &Value) -> Result<Tool> {
    hosted(file, "checker", args)
}

/// A `custom_judge`, which must do no more than talk to the solution.
pub(super) fn interactor(file: &Place) -> Result<Tool> {
    let text = file.text()?;
    let overrides = ["grade(", "check_result(", "_interact_with_process(", "_launch_process("];
    if !text.contains("(InteractiveGrader)")
        || overrides.iter().any(|method| text.contains(&format!("def {method}")))
    {
        return Err(lacks(file, "a `custom_judge` that does more than `interact`"));
    }
    hosted(file, "interactor", &Value::Null)
}

fn hosted(file: &Place, role: &str, args: &Value) -> Result<Tool> {
    let text = file.text()?;
    // Many checkers have parameters that they never look at.
    for line in text.lines().map(str::trim).filter(|line| !line.starts_with("def check")) {
        if let Some(word) = OUT_OF_REACH.iter().find(|word| line.contains(**word)) {
            return Err(lacks(file, &format!("Python that asks DMOJ for `{word}`")));
        }
        let imports_dmoj = line.starts_with("from dmoj") || line.starts_with("import dmoj");
        if imports_dmoj && !PROVIDED.iter().any(|start| line.starts_with(start)) {
            return Err(lacks(file, &format!("Python that needs DMOJ itself: `{line}`")));
        }
    }
    let mut source = Source::single(SourceFile::of_text(HOST, include_str!("host.py")));
    source.files.extend(sources::files(file)?);
    let args =
        [role, &file.name(), &args.to_string(), "{input_file}", "{answer_file}", "{output_file}"];
    Ok(Tool { args: args.map(String::from).to_vec(), ..Tool::new(source, Protocol::Coci) })
}

/// Tells the host, if `problem` has it, each test's points, position and batch.
pub(super) fn describe_cases(problem: &mut Problem, batches: &[Option<usize>]) {
    if problem.judging_tools().all(|tool| tool.source.files[0].name != HOST) {
        return;
    }
    for (position, (test, batch)) in problem.tests.iter_mut().zip(batches).enumerate() {
        test.checker_args =
            vec![test.worth.to_string(), position.to_string(), batch.unwrap_or(0).to_string()];
    }
}
