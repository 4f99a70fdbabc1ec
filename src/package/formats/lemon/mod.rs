//! Contests of Lemon and LemonLime: a `.cdf` file, and the tests under `data/`.

mod binary;
mod schema;

use std::collections::BTreeSet;
use std::io::Read;

use schema::{Contest, TaskEntry, TestCase};

use crate::base::error::Result;
use crate::package::common::place::Place;
use crate::package::common::reading::{
    DEFAULT_LIMITS, Loader, Member, is_file_name, lacks, share_limits, stream_file,
};
use crate::package::common::units::{parse_size, parse_time};
use crate::package::common::{description, sources, unused};
use crate::problem::{
    Blob, Checking, CompareMode, Comparison, Limits, NamedFiles, Problem, Protocol, Rounding,
    Source, SourceFile, Subtask, Task, Test, Tolerance, Tool,
};

/// After a subtask's number, in place of an input's name.
const DEPENDENCY: &str = "_lemon_SUbtaskDEPENDENCE_fLAg";

/// Whether this `.cdf` file is Lemon's. The extension has other users.
pub(crate) fn is_contest(file: &Place) -> bool {
    file.parent().join("data").is_folder()
        || is_binary(file)
        || file.text().is_ok_and(|text| text.contains("\"contestTitle\""))
}

fn is_binary(file: &Place) -> bool {
    let mut start = [0; 4];
    let is_read =
        |blob: Blob| blob.open().is_ok_and(|mut stream| stream.read_exact(&mut start).is_ok());
    file.blob().is_ok_and(is_read) && start == binary::MAGIC
}

pub(crate) fn read(file: &Place, loader: &mut Loader) -> Result<Vec<Member>> {
    let contest: Contest =
        if is_binary(file) { binary::read(file)? } else { description::json(file)? };
    if contest.tasks.is_empty() {
        return Err(file.error("the contest has no tasks"));
    }
    for other in
        file.parent().children_that(|it| it.extension() == "cdf" && it.name() != file.name())?
    {
        loader.note(format!(
            "{} is not used, as {} describes the contest",
            other.name(),
            file.name()
        ));
    }
    let mut members = Vec::new();
    for entry in &contest.tasks {
        // Contestants name their files after it.
        let has_stem = is_file_name(&entry.source_file_name);
        let name = if has_stem { &entry.source_file_name } else { &entry.problem_title };
        members.push(Member { name: name.clone(), problem: read_task(file, entry, name, loader) });
    }
    Ok(members)
}

fn read_task(file: &Place, entry: &TaskEntry, name: &str, loader: &mut Loader) -> Result<Problem> {
    let mut problem = Problem::new(name, DEFAULT_LIMITS);
    problem.title = entry.problem_title.clone();
    problem.verbatim = true;
    problem.score_rules.rounding = Some(Rounding::Down);
    let named = |is_stream: bool, name: &str| stream_file(file, if is_stream { "" } else { name });
    problem.task = Task::Batch(NamedFiles::new(
        named(entry.standard_input_check, &entry.input_file_name)?,
        named(entry.standard_output_check, &entry.output_file_name)?,
    ));
    let mut add_grader_file = |path: &str, name: &str| -> Result<()> {
        problem
            .grader
            .files
            .push(SourceFile { name: name.to_owned(), blob: data(file, path).blob()? });
        Ok(())
    };
    match entry.task_type {
        0 => {}
        1 => problem.task = Task::OutputOnly { carries_over: false, files: NamedFiles::default() },
        // What Lemon calls the interactor is the grader's header.
        2 => {
            add_grader_file(&entry.grader, "grader.cpp")?;
            add_grader_file(&entry.interactor, &entry.interactor_name)?;
        }
        3 if entry.source_files_name.len() == 1 => {
            for (path, name) in entry.grader_files_path.iter().zip(&entry.grader_files_name) {
                add_grader_file(path, name)?;
            }
        }
        3 | 4 => return Err(lacks(file, &format!("tasks of several programs, such as {name}"))),
        other => return Err(lacks(file, &format!("Lemon's task type {other}"))),
    }
    problem.checking = checking(file, entry)?;
    read_tests(file, entry, &mut problem, loader)?;

    let first_input = entry.test_cases.iter().flat_map(|case| &case.output_files).next();
    if let Some((home, _)) = first_input.and_then(|path| path.split_once(['/', '\\'])) {
        let mut files = data(file, home).files()?;
        let judge = data(file, &entry.special_judge).shown();
        files.retain(|file| file.shown() != judge || problem.checking.checkers().is_empty());
        unused::note(&file.parent(), files, &problem, loader);
    }
    Ok(problem)
}

fn data(contest: &Place, path: &str) -> Place {
    contest.parent().join("data").child(&path.replace('\\', "/"))
}

fn checking(file: &Place, entry: &TaskEntry) -> Result<Checking> {
    let by = |mode| Comparison { mode, ..Comparison::default() };
    let checker =
        |protocol| Ok(Checking::by_checker(Tool::new(special_judge(file, entry)?, protocol)));
    let diff_arguments: BTreeSet<_> = entry.diff_arguments.split_whitespace().collect();
    Ok(Checking::Compare(match entry.comparison_mode {
        0 => by(CompareMode::ExactLines),
        1 => by(CompareMode::Lines),
        2 if diff_arguments == BTreeSet::from(["--ignore-space-change", "--text", "--brief"]) => {
            by(CompareMode::SpacedLines)
        }
        2 => return Err(lacks(file, &format!("comparing by `diff {}`", entry.diff_arguments))),
        3 => {
            let bound = format!("1e-{}", entry.real_precision).parse().unwrap_or(0.0);
            let tolerance = Some(Tolerance { absolute: bound, relative: bound });
            Comparison { tolerance, ..Comparison::default() }
        }
        4 => return checker(Protocol::Lemon),
        5 => return checker(Protocol::Testlib),
        other => return Err(lacks(file, &format!("Lemon's comparison mode {other}"))),
    }))
}

/// Lemon names an executable. Its source serves better, if that lies beside it.
fn special_judge(file: &Place, entry: &TaskEntry) -> Result<Source> {
    let executable = data(file, &entry.special_judge);
    match sources::named(&executable.parent().join(executable.stem()))? {
        Some(source) => sources::tool(&source),
        None if executable.extension() == "exe" => Err(executable
            .error("this checker is a Windows program, and its source is not beside it")
            .remedy(format!("add {}.cpp", executable.stem()))),
        None => sources::tool(&executable),
    }
}

fn read_tests(
    file: &Place,
    entry: &TaskEntry,
    problem: &mut Problem,
    loader: &Loader,
) -> Result<()> {
    let mut limits = Vec::new();
    for (position, case) in entry.test_cases.iter().enumerate() {
        let number = position + 1;
        let (dependencies, inputs): (Vec<_>, Vec<_>) =
            case.input_files.iter().partition(|name| name.ends_with(DEPENDENCY));
        let fault = |what: &str| {
            file.error(format!("test case {number} of {} {what}", entry.problem_title))
        };
        // A test case earns no greater share than any that it depends on.
        let mut tests = BTreeSet::new();
        for dependency in dependencies {
            let earlier = dependency.trim_end_matches(DEPENDENCY).parse::<usize>().ok();
            let earlier = earlier.and_then(|number| problem.subtasks.get(number.checked_sub(1)?));
            tests.extend(&earlier.ok_or_else(|| fault("depends on no earlier one"))?.tests);
        }
        if inputs.len() != case.output_files.len() || inputs.is_empty() && tests.is_empty() {
            return Err(fault("has no input, or not one answer for each"));
        }
        for (index, (input, answer)) in inputs.iter().zip(&case.output_files).enumerate() {
            let input = data(file, input);
            let files = loader.test_data(&input, &data(file, answer), false)?;
            let mut test = Test::new(format!("{number}/{}", index + 1), files);
            // A testlib checker's points are a fraction here.
            if entry.comparison_mode == 4 {
                test.worth = case.full_score.into();
            }
            if problem.task.is_output_only() {
                test.output_name =
                    Some(format!("{}.{}", input.stem(), entry.answer_file_extension));
                limits.push(Limits::FOR_MAKING_OUTPUTS);
            } else {
                limits.push(limits_of(case).map_err(|cause| file.error(cause))?);
            }
            tests.insert(problem.tests.len());
            problem.tests.push(test);
        }
        let tests = tests.into_iter().collect();
        problem.subtasks.push(Subtask::new(number.to_string(), case.full_score.into(), tests));
    }
    share_limits(problem, &limits);
    Ok(())
}

fn limits_of(case: &TestCase) -> Result<Limits, String> {
    let time = parse_time(&format!("{} ms", case.time_limit))?;
    Ok(Limits::new(time, parse_size(&case.memory_limit.to_string())?))
}
