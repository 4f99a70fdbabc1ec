//! The kind of task that a `[[problem]]` describes.

use toml::Spanned;

use super::document::Document;
use super::programs;
use super::schema::{ProblemEntry, TaskKind, Text, ToolEntry};
use crate::base::error::Result;
use crate::problem::{Channel, Communication, MultiPass, Problem, Protocol, Task};

/// Gives `problem` its task. What the entry does not say stays as a package has it.
pub(super) fn read(
    document: &Document,
    table: &Spanned<ProblemEntry>,
    problem: &mut Problem,
) -> Result<()> {
    let entry = table.get_ref();
    let mut task = std::mem::take(&mut problem.task);
    if let Some(interactor) = &entry.interactor {
        task = with_interactor(document, interactor, task)?;
    }
    let kind = entry.kind.as_ref().map(|kind| *kind.get_ref());
    let passes = entry.passes.as_ref().map(|passes| *passes.get_ref());
    task = match (kind, task) {
        (Some(TaskKind::OutputOnly), Task::Batch(files)) => {
            Task::OutputOnly { carries_over: false, files }
        }
        (Some(TaskKind::TwoSteps), Task::Batch(_)) => Task::TwoSteps,
        (Some(TaskKind::Batch), Task::OutputOnly { files, .. }) => Task::Batch(files),
        (Some(TaskKind::MultiPass), task) => in_passes(task, passes),
        (_, task) if passes.is_some_and(|passes| passes != 1) => in_passes(task, passes),
        (_, task) => task,
    };
    task.validate().map_err(|cause| match &entry.passes {
        Some(passes) => document.error(passes, cause),
        None => document.error(table, cause),
    })?;
    let name = task.kind();
    let misplaced = |key: &str| format!("a task of the kind {name} has no `{key}`");
    if let Some(kind) = entry.kind.as_ref().filter(|kind| !fits(*kind.get_ref(), &task)) {
        let error =
            document.error(kind, format!("the other keys make this a task of the kind {name}"));
        return Err(error.remedy("make `kind`, `passes` and `interactor` agree"));
    }
    match (&entry.passes, &task) {
        (None, _) | (_, Task::MultiPass(_)) => {}
        (Some(passes), _) if *passes.get_ref() == 1 => {}
        (Some(passes), _) => return Err(document.error(passes, misplaced("passes"))),
    }
    match (&entry.carry_over, &mut task) {
        (None, _) => {}
        (Some(key), Task::OutputOnly { carries_over, .. }) => *carries_over = *key.get_ref(),
        (Some(key), _) => return Err(document.error(key, misplaced("carry_over"))),
    }
    if let Some(interactor) =
        entry.interactor.as_ref().filter(|it| it.first_pass_only == Some(true))
    {
        match &mut task {
            Task::MultiPass(task) if interactor.protocol != Some(Protocol::Kattis) => {
                task.interacts_once = true;
            }
            _ => {
                let cause =
                    "only the testlib interactor of a multi-pass task has `first_pass_only`";
                return Err(document.error(&interactor.source, cause).remedy("remove the key"));
            }
        }
    }
    let named = |key: &Option<Text>| key.as_ref().map(|name| document.file_name(name)).transpose();
    let (input, output) = (named(&entry.input_file)?, named(&entry.output_file)?);
    match (&mut task, entry.input_file.as_ref().or(entry.output_file.as_ref())) {
        (Task::Batch(files) | Task::OutputOnly { files, .. }, _) => {
            files.input = input.or(files.input.take());
            files.output = output.or(files.output.take());
            files.in_any_case = entry.files_in_any_case.unwrap_or(files.in_any_case);
        }
        // A dialogue goes without them, and a manifest has always been free to keep them there.
        (Task::Interactive(_) | Task::Communication(_), _) | (_, None) => {}
        (_, Some(key)) => {
            let error = document.error(key, misplaced("input_file` or `output_file"));
            return Err(error.remedy("remove the key; its programs use the standard streams"));
        }
    }
    problem.task = task;
    if matches!(problem.task, Task::MultiPass(_)) && problem.checking.checkers().len() > 1 {
        let error = document.error(table, "a multi-pass task has one checker at most");
        return Err(error.remedy("keep the one that writes nextpass.in"));
    }
    Ok(())
}

fn with_interactor(document: &Document, entry: &ToolEntry, before: Task) -> Result<Task> {
    let tool = programs::tool(document, entry)?;
    let processes = entry.processes.unwrap_or(1);
    let channel = entry.channel.unwrap_or_default();
    let is_checked = entry.checked.unwrap_or(false);
    if tool.protocol.has_managers() {
        let task =
            Task::Communication(Communication { manager: tool, processes, channel, is_checked });
        task.validate().map_err(|cause| document.error(&entry.source, cause))?;
        return Ok(task);
    }
    if processes != 1 || channel != Channel::Stdio {
        let error =
            document.error(&entry.source, "only the CMS protocol has several processes or FIFOs");
        return Err(error.remedy("set `protocol = \"cms\"`, or remove `processes` and `channel`"));
    }
    if is_checked {
        let error =
            document.error(&entry.source, "only an interactor in the CMS protocol has `checked`");
        return Err(error.remedy("remove the key"));
    }
    Ok(match before {
        Task::MultiPass(task) => Task::MultiPass(MultiPass { interactor: Some(tool), ..task }),
        _ => Task::Interactive(tool),
    })
}

/// `task` with several passes. One that cannot have them is left as it is.
fn in_passes(task: Task, passes: Option<usize>) -> Task {
    let new = |interactor| MultiPass { passes: 2, interactor, interacts_once: false };
    let task = match task {
        Task::MultiPass(task) => task,
        Task::Batch(_) => new(None),
        Task::Interactive(interactor) => new(Some(interactor)),
        other => return other,
    };
    Task::MultiPass(MultiPass { passes: passes.unwrap_or(task.passes), ..task })
}

fn fits(kind: TaskKind, task: &Task) -> bool {
    match kind {
        TaskKind::Batch => matches!(task, Task::Batch(_)),
        TaskKind::Interactive => task.interactor().is_some(),
        TaskKind::Communication => matches!(task, Task::Communication(_)),
        TaskKind::MultiPass => matches!(task, Task::MultiPass(_)),
        TaskKind::TwoSteps => matches!(task, Task::TwoSteps),
        TaskKind::OutputOnly => task.is_output_only(),
    }
}
