//! What the readers of all formats share.

use std::time::Duration;

use super::place::Place;
use crate::base::error::{Error, Result};
use crate::base::text::legacy_page;
use crate::cache::Cache;
use crate::package::notes::Notes;
use crate::problem::{
    Call, Channel, Communication, Limits, MIB, OwnLimits, Problem, Protocol, Scoring, Size, Source,
    SourceFile, Subtask, Task, TestData, Tool,
};

/// A package that states no limits gets these.
pub(crate) const DEFAULT_LIMITS: Limits = Limits::new(Duration::from_secs(2), 1024 * MIB);

pub(crate) fn default_limits_in_words() -> String {
    let Limits { time, memory_bytes, .. } = DEFAULT_LIMITS;
    format!("default limits of {} s and {}", time.as_secs(), Size(memory_bytes))
}

pub(crate) fn note_default_limits(problem: &str, loader: &mut Loader) {
    loader.note(format!(
        "{problem}: this format stores no limits, so it has the {}; --time-limit and \
         --memory-limit set others",
        default_limits_in_words()
    ));
}

/// Gives each test its one of `limits`. The problem's are the greatest.
pub(crate) fn share_limits(problem: &mut Problem, limits: &[Limits]) {
    let Some(time) = limits.iter().map(|limits| limits.time).max() else { return };
    let memory_bytes = limits.iter().map(|limits| limits.memory_bytes).max().unwrap_or_default();
    problem.limits = Limits::new(time, memory_bytes);
    for (test, own) in problem.tests.iter_mut().zip(limits) {
        test.limits.extend(own_limits(own.time, own.memory_bytes, &problem.limits));
    }
}

/// Gives those of a test's limits that are not the `usual` ones, if there are any.
pub(crate) fn own_limits(time: Duration, memory_bytes: u64, usual: &Limits) -> Option<OwnLimits> {
    let own = OwnLimits {
        language: None,
        time: (time != usual.time).then_some(time),
        memory_bytes: (memory_bytes != usual.memory_bytes).then_some(memory_bytes),
    };
    (!own.is_empty()).then_some(own)
}

/// Whether every test must have its answer. Those of interactive problems never must.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Answers {
    Required,
    /// For whoever is about to write the missing ones.
    Optional,
}

/// One of the problems in a package or folder, or why it cannot be graded.
pub(crate) struct Member {
    /// What to call it if it cannot.
    pub name: String,
    pub problem: Result<Problem>,
}

/// Runs one of a problem's generators, and gives the files that it wrote.
pub(crate) type RunGenerator<'a> = &'a dyn Fn(&Problem, &Call) -> Result<Vec<SourceFile>>;

/// The state of loading one set of problems.
pub(crate) struct Loader<'a> {
    pub cache: &'a Cache,
    pub answers: Answers,
    /// For a format whose tests only a generator can name. Absent where nothing may be run.
    pub run_generator: Option<RunGenerator<'a>>,
    pub notes: Notes,
}

impl Loader<'_> {
    pub(crate) fn note(&mut self, note: String) {
        self.notes.add(note);
    }

    /// Says so if `file`, which may hold titles, is in a legacy code page.
    pub(crate) fn note_code_page(&mut self, file: &Place) {
        if let Some(page) = file.bytes().ok().and_then(|bytes| legacy_page(&bytes)) {
            self.note(format!(
                "{}: it is not Unicode, and was read as {}; if titles look wrong, save it as UTF-8",
                file.shown().display(),
                page.name()
            ));
        }
    }

    /// A test whose files should be at these places.
    pub(crate) fn test_data(
        &self,
        input: &Place,
        answer: &Place,
        is_answer_optional: bool,
    ) -> Result<TestData> {
        let read = |file: &Place, what: &str| match file.blob() {
            Err(_) if file.is_absent() => {
                Err(never_generated(file, &format!("this test's {what} is missing")))
            }
            blob => blob,
        };
        let may_lack = is_answer_optional || self.answers == Answers::Optional;
        Ok(TestData::Files {
            input: read(input, "input")?,
            answer: if may_lack && !answer.exists() { None } else { Some(read(answer, "answer")?) },
        })
    }
}

/// The package needs `feature`, and any score that ignored that would be wrong.
pub(crate) fn lacks(place: &Place, feature: &str) -> Error {
    place
        .error(format!("gavel does not support {feature}"))
        .remedy("grade this problem with its format's own judge")
}

pub(crate) fn never_generated(place: &Place, fact: &str) -> Error {
    place
        .error(format!("{fact}; perhaps the tests were never generated"))
        .remedy("generate them with the package's own tools, or get a full package")
}

/// The one subtask of a problem whose `tests` share its points equally.
pub(crate) fn summed(points: f64, tests: usize) -> Subtask {
    Subtask { scoring: Scoring::Sum, ..Subtask::new("all", points, (0..tests).collect()) }
}

/// A CMS manager.
pub(crate) fn manager(source: Source, processes: usize, channel: Channel) -> Result<Task, String> {
    let manager = Tool::new(source, Protocol::Cms);
    let task =
        Task::Communication(Communication { manager, processes, channel, is_checked: false });
    task.validate().map(|()| task)
}

/// The file that `description` names in place of a standard stream. An empty name is the stream.
pub(crate) fn stream_file(description: &Place, name: &str) -> Result<Option<String>> {
    match name {
        "" => Ok(None),
        _ if is_file_name(name) => Ok(Some(name.to_owned())),
        _ => {
            Err(description
                .error(format!("`{name}` cannot be the name of the input or output file")))
        }
    }
}

/// Whether `name` can be one visible part of a path.
pub(crate) fn is_file_name(name: &str) -> bool {
    (1..=200).contains(&name.len())
        && !name.starts_with('.')
        && !name.contains(|c: char| c == '/' || c.is_control())
}

/// Orders the tests as the subtasks first need them, and drops those that none does. Nothing but
/// the subtasks may refer to tests yet.
pub(crate) fn put_in_running_order(problem: &mut Problem) {
    let mut waiting: Vec<_> = std::mem::take(&mut problem.tests).into_iter().map(Some).collect();
    let mut moved = vec![0; waiting.len()];
    for index in problem.subtasks.iter_mut().flat_map(|subtask| &mut subtask.tests) {
        if let Some(test) = waiting[*index].take() {
            moved[*index] = problem.tests.len();
            problem.tests.push(test);
        }
        *index = moved[*index];
    }
}
