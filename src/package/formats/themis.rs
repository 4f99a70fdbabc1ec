//! Themis's tasks: a folder for each test, and perhaps a `Settings.cfg`. Themis runs on Windows, where
//! names have no case and programs read CRLF as LF.

use roxmltree::Node;

use crate::base::error::Result;
use crate::base::text::decode;
use crate::package::common::place::Place;
use crate::package::common::reading::{
    DEFAULT_LIMITS, Loader, lacks, never_generated, share_limits, stream_file,
};
use crate::package::common::units::{parse_points, parse_size, parse_time};
use crate::package::common::{description, unused};
use crate::problem::{
    Checking, CompareMode, Comparison, Limits, NamedFiles, Problem, Scoring, Subtask, Task, Test,
};

const ROOT: &str = "ExamInformation";

/// Whether this `Settings.cfg` is a task's. A contest's folder has one too.
pub(crate) fn is_settings(file: &Place) -> bool {
    let has_tests = || file.parent().folders().iter().any(is_test);
    settings_text(file).map_or_else(|_| has_tests(), |text| text.contains(&format!("<{ROOT}")))
}

/// Whether it is a folder such as `SUM/Test01`, with `SUM.INP` in it.
pub(crate) fn is_test(folder: &Place) -> bool {
    let name = folder.name().to_ascii_lowercase();
    let is_numbered = name.strip_prefix("test").is_some_and(|rest| rest.parse::<u32>().is_ok());
    is_numbered && in_any_case(folder, &format!("{}.inp", folder.parent().title())).exists()
}

fn in_any_case(folder: &Place, name: &str) -> Place {
    let names = folder.names();
    let spelling = names.iter().find(|other| other.eq_ignore_ascii_case(name));
    folder.join(spelling.map_or(name, |spelling| spelling))
}

fn settings_text(file: &Place) -> Result<String> {
    let bytes = file.bytes()?;
    let text = decode(&bytes);
    if text.trim_start().starts_with('<') {
        return Ok(text);
    }
    Ok(decode(&description::inflate(file, &bytes)?))
}

/// An attribute, in any case. A test's -1 stands for the task's value.
fn value<'a>(element: Node<'a, '_>, name: &str) -> Option<&'a str> {
    let attribute = element.attributes().find(|it| it.name().eq_ignore_ascii_case(name))?;
    Some(attribute.value().trim()).filter(|value| !value.is_empty() && !value.starts_with('-'))
}

pub(crate) fn read(folder: &Place, name: &str, loader: &mut Loader) -> Result<Problem> {
    let file = in_any_case(folder, "Settings.cfg");
    let text = if file.exists() { settings_text(&file)? } else { format!("<{ROOT}/>") };
    let document = description::xml(&file, &text)?;
    let task = document.root_element();
    let name = value(task, "Name").unwrap_or(name);
    let file_name =
        |key, extension| value(task, key).map_or(format!("{name}.{extension}"), String::from);
    let input = file_name("InputFile", "INP");
    let output = file_name("OutputFile", "OUT");
    if !file.exists() {
        loader.note(format!(
            "{name}: with no Settings.cfg, Themis's defaults hold: the files {input} and {output}, \
             1 point a test, 1 s and 1024 MiB; for the standard streams, `gavel export` it and \
             remove `input_file` and `output_file`"
        ));
    }

    let mut problem = Problem::new(name, DEFAULT_LIMITS);
    let named = |key, name: &str| {
        let is_stream = value(task, key).is_some_and(|it| it.eq_ignore_ascii_case("true"));
        stream_file(&file, if is_stream { "" } else { name })
    };
    problem.task = Task::Batch(NamedFiles {
        input: named("UseStdIn", &input)?,
        output: named("UseStdOut", &output)?,
        in_any_case: true,
    });
    problem.checking = Checking::Compare(comparison(&file, value(task, "EvaluatorName"))?);

    let mut entries: Vec<_> = task.children().filter(|it| it.has_tag_name("TestCase")).collect();
    let mut limits = Vec::new();
    for test in folder.folders() {
        let [input, answer] = [&input, &output].map(|name| in_any_case(&test, name));
        let is_its = |entry: &Node| {
            value(*entry, "Name").is_some_and(|it| it.eq_ignore_ascii_case(&test.name()))
        };
        let entry = entries.iter().position(is_its).map(|position| entries.remove(position));
        if entry.is_none() && !input.exists() && !answer.exists() {
            continue;
        }
        // Windows may have written a decimal comma.
        let setting = |key, usual: &str| {
            let own = entry.and_then(|entry| value(entry, key));
            own.or(value(task, key)).unwrap_or(usual).replace(',', ".")
        };
        let fault = |cause| file.error(cause);
        let time = parse_time(&setting("TimeLimit", "1")).map_err(fault)?;
        limits.push(Limits::new(time, parse_size(&setting("MemoryLimit", "1024")).map_err(fault)?));
        problem.tests.push(Test {
            weight: parse_points(&setting("Mark", "1")).map_err(fault)?,
            ..Test::new(format!("all/{}", test.name()), loader.test_data(&input, &answer, false)?)
        });
    }
    if let Some(name) = entries.first().and_then(|entry| value(*entry, "Name")) {
        return Err(never_generated(&file, &format!("the folder of the test {name} is missing")));
    }
    share_limits(&mut problem, &limits);
    let points = problem.tests.iter().map(|test| test.weight).sum();
    let all = Subtask::new("all", points, (0..problem.tests.len()).collect());
    problem.subtasks.push(Subtask { scoring: Scoring::Sum, ..all });

    let mut files = folder.files()?;
    files.retain(|other| other.below(folder) != file.name());
    unused::note(folder, files, &problem, loader);
    Ok(problem)
}

fn comparison(file: &Place, evaluator: Option<&str>) -> Result<Comparison> {
    let evaluator = evaluator.unwrap_or("C1LinesWordsIgnoreCase.dll");
    let (mode, ignore_case) = match evaluator.to_ascii_lowercase().trim_end_matches(".dll") {
        "c1lineswordsignorecase" => (CompareMode::Lines, true),
        "c2lineswordscase" => (CompareMode::Lines, false),
        "c3wordsignorecase" => (CompareMode::Tokens, true),
        "c4wordscase" => (CompareMode::Tokens, false),
        "c5binary" => (CompareMode::Exact, false),
        _ => return Err(lacks(file, &format!("the evaluator {evaluator}, which runs on Windows"))),
    };
    Ok(Comparison { mode, ignore_case, ..Comparison::default() })
}
