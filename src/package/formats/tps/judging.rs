//! A package's kind of task, its graders, its checker and its manager.

use std::sync::LazyLock;

use regex_lite::Regex;
use serde_json::Value;

use super::config::{Config, TaskType};
use crate::base::error::Result;
use crate::base::text::decode;
use crate::package::common::place::Place;
use crate::package::common::{cms, sources};
use crate::package::{Loader, manager, stream_file};
use crate::problem::{Channel, Checking, NamedFiles, Problem, Protocol, SourceFile, Task, Tool};
use crate::source::without_comments;

/// The solutions are in `problem` already.
pub(super) fn read(
    folder: &Place,
    config: &Config,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<()> {
    let graders = folder.join(if folder.join("graders").exists() { "graders" } else { "grader" });
    let has_manager =
        config.kind == TaskType::Communication && config.keys.has_manager != Some(false);
    problem.grader.files = grader_files(&graders, config)?;
    let checker = sources::named(&folder.join("checker/checker"))?;
    if checker.is_none() && config.keys.has_checker == Some(true) {
        let error = config.file.error("has_checker is true, but there is no checker/checker.cpp");
        return Err(error.remedy("add it, or set has_checker to false"));
    }
    let is_checked = match config.keys.has_checker {
        Some(stated) => stated,
        None if has_manager => !config.is_export && always_runs_checker(folder),
        None => true,
    };
    if has_manager
        && checker.is_some()
        && !config.is_export
        && config.keys.has_checker.is_none()
        && !is_checked
    {
        let choice = "if the checker is to judge what the manager prints, set has_checker to true";
        loader
            .note(format!("{}: the manager gives the score, as is usual; {choice}", problem.name));
    }
    problem.checking = match checker.filter(|_| is_checked) {
        Some(checker) => Checking::by_checker(Tool::new(sources::tool(&checker)?, Protocol::Cms)),
        None => cms::white_diff(),
    };
    problem.task = match config.kind {
        _ if has_manager => communication(&graders, config, problem)?,
        TaskType::TwoSteps => Task::TwoSteps,
        TaskType::OutputOnly => {
            Task::OutputOnly { carries_over: true, files: NamedFiles::default() }
        }
        TaskType::Communication => {
            let error = config.file.error("a Communication task cannot go without its manager");
            return Err(error.remedy("remove has_manager, or make the type Batch"));
        }
        TaskType::Batch | TaskType::BatchAndOutput => {
            let named = |key, pointer| {
                stream_file(&config.file, config.text_parameter(key, pointer).unwrap_or_default())
            };
            let input = named("io_0_inputfile", "/1/0")?;
            Task::Batch(NamedFiles::new(input, named("io_1_outputfile", "/1/1")?))
        }
    };
    Ok(())
}

/// The first versions of TPS, whose scripts a package carries with it, know no task without a checker.
fn always_runs_checker(folder: &Place) -> bool {
    let script = folder.join("scripts/internal/invoke_test.sh").text();
    script.is_ok_and(|script| script.contains("checker.exe") && !script.contains("HAS_CHECKER"))
}

/// What is built with a submission.
fn grader_files(graders: &Place, config: &Config) -> Result<Vec<SourceFile>> {
    let is_communication = config.kind == TaskType::Communication;
    let compilation =
        config.text_parameter("compilation", if is_communication { "/1" } else { "/0" });
    if !config.keys.has_grader.unwrap_or(config.kind != TaskType::OutputOnly)
        || compilation == Some("alone")
    {
        return Ok(Vec::new());
    }
    let mut files = graders.files()?;
    // A kept package has a folder for each language, and beside them what the manager is made of.
    let is_by_language =
        files.iter().any(|file| file.below(graders).contains('/') && sources::is_code(file));
    files.retain(|file| {
        // CMS builds the manager of a TwoSteps task together with the submission.
        let is_manager = file.stem().starts_with("manager") && config.kind != TaskType::TwoSteps;
        let is_jurys = is_manager || file.name() == "testlib.h";
        let is_beside =
            is_by_language && !file.below(graders).contains('/') && sources::is_code(file);
        !is_jurys && !is_beside && (sources::is_code(file) || sources::is_header(file))
    });
    // Where a language has several graders, each has a `main`, and only one is meant.
    let usual = if is_communication && config.is_export { "stub" } else { "grader" };
    let meant = config.keys.grader_name.as_deref().unwrap_or(usual);
    let is_rival = |file: &Place| {
        let stem = file.stem();
        let is_grader =
            (stem.contains("grader") || stem.contains("stub")) && !stem.ends_with("lib");
        let twin = file.parent().join(format!("{meant}.{}", file.extension()));
        is_grader && stem != meant && sources::is_code(file) && twin.exists()
    };
    let mut grader = Vec::new();
    for file in files.iter().filter(|file| !is_rival(file)) {
        grader.extend(sources::files(file)?);
    }
    Ok(grader)
}

fn communication(graders: &Place, config: &Config, problem: &Problem) -> Result<Task> {
    let program = sources::named(&graders.join("manager"))?.unwrap_or(graders.join("manager.cpp"));
    let processes = config.parameter("num_processes", "/0").and_then(Value::as_u64);
    let processes = processes.map(|count| count as usize).or(config.keys.num_processes);
    let stubs = match problem.model() {
        Some(model) if problem.grader.files.is_empty() => &model.source.files,
        _ => &problem.grader.files,
    };
    let takes_fifos =
        match config.text_parameter("user_io", "/2").or(config.keys.user_io.as_deref()) {
            Some(stated) => stated == "fifo_io",
            // TPS's own scripts pass FIFOs, and juries edit them to use the standard streams.
            None => reads_second_argument(stubs)?
                .unwrap_or(!config.is_export && !problem.grader.files.is_empty()),
        };
    let channel = if takes_fifos { cms::fifo_channel(stubs)? } else { Channel::Stdio };
    let task = manager(sources::tool(&program)?, processes.unwrap_or(1), channel);
    let mut task = task.map_err(|cause| config.file.error(cause))?;
    if let Task::Communication(communication) = &mut task {
        communication.is_checked = !problem.checking.checkers().is_empty();
    }
    Ok(task)
}

/// Whether the `main` in one of these C or C++ files looks at a second argument, which only FIFOs
/// give it. Unknown if there is no such `main`, or it hands its arguments on.
fn reads_second_argument(files: &[SourceFile]) -> Result<Option<bool>> {
    static MAIN: LazyLock<Regex> = LazyLock::new(|| {
        let main =
            r"\b(?:int|signed|int32_t)\s+main\s*\((?:[^(),]*,[^()]*\*\s*(\w*)[\[\]\s]*|[^(),]*)\)";
        Regex::new(main).expect("the pattern is tested")
    });
    for file in files {
        let code = without_comments(&decode(&file.blob.read()?));
        let Some(found) = MAIN.captures(&code) else { continue };
        let Some(name) = found.get(1).filter(|name| !name.is_empty()) else {
            return Ok(Some(false));
        };
        let body = &code[found.get(0).map_or(0, |whole| whole.end())..];
        let name = name.as_str();
        if body.contains(&format!("{name}[2]")) {
            return Ok(Some(true));
        }
        let is_handed_on = body.contains(&format!("{name})"));
        return Ok((!is_handed_on).then_some(false));
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Blob;

    #[test]
    fn a_stub_shows_by_its_arguments_whether_it_takes_fifos() {
        let cases = [
            ("int main(int c, char** v) { fopen(v[2], \"w\"); }", Some(true)),
            ("int main(int argc, char *argv[]) { atoi(argv[1]); /* argv[2] */ }", Some(false)),
            ("int main() { // argv[2]\n}", Some(false)),
            ("int main(int, char **) {}", Some(false)),
            ("int main(int c, char **v) { connect(c, v); }", None),
            ("public static void main(String[] args) {}", None),
        ];
        for (code, expected) in cases {
            let stub =
                SourceFile { name: "stub".into(), blob: Blob::Bytes(code.as_bytes().into()) };
            assert_eq!(reads_second_argument(&[stub]).unwrap(), expected, "{code}");
        }
    }
}
