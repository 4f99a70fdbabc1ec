//! Which tests count in which subtask.

use std::collections::{HashMap, HashSet};

use toml::Spanned;

use super::document::Document;
use super::schema::{ProblemEntry, SubtaskEntry, Text};
use super::testdata;
use crate::base::error::Result;
use crate::base::text::shorten;
use crate::package::common::place::Place;
use crate::package::common::units::check_points;
use crate::package::{Loader, put_in_running_order};
use crate::problem::{Group, Outputs, Problem, Subtask, Task, Test};

/// The most tests that subtasks may have in all. A chain of `includes` makes that grow with the square.
const MOST_COUNTED: usize = 5_000_000;

/// Gives `problem` its subtasks, and `tests` in the order in which those need them.
pub(super) fn read(
    document: &Document,
    table: &Spanned<ProblemEntry>,
    mut tests: Vec<Test>,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<()> {
    let (entries, folder) = (&table.get_ref().subtask, testdata::folder(document, problem));
    if entries.is_empty() {
        let error = document.error(table, format!("problem `{}` has no subtask", problem.name));
        return Err(error.remedy("add a [[problem.subtask]] with `name` and `points`"));
    }
    let names = SubtaskNames::new(entries.iter().map(|entry| &*entry.name.get_ref().0).collect());
    let catalogue = Catalogue::new(&tests);
    let mut subtasks = Vec::new();
    let mut counted = 0;
    for (position, entry) in entries.iter().enumerate() {
        let mut subtask = read_one(document, entry, &names, position)?;
        subtask.tests = match &entry.tests {
            Some(listed) => catalogue.select(document, listed)?,
            None => catalogue.get(&subtask.name).to_vec(),
        };
        if subtask.tests.is_empty() {
            check_union(document, entry, &folder.join(&subtask.name), loader)?;
        }
        counted += subtask.tests.len();
        check_counted(document, entry, counted)?;
        subtasks.push(subtask);
    }
    // Before `includes` has its say: a test that another subtask lends stays as that one has it.
    take_outputs(document, entries, &subtasks, &mut tests, problem)?;
    include(document, entries, &mut subtasks)?;
    for (entry, subtask) in entries.iter().zip(&mut subtasks) {
        subtask.group = entry
            .group
            .as_ref()
            .map(|group| checked_group(document, group, subtask, &tests, problem))
            .transpose()?;
    }
    let counted: HashSet<_> = subtasks.iter().flat_map(|subtask| &subtask.tests).collect();
    if let Some(stray) = (0..tests.len()).find(|test| !counted.contains(test)) {
        let name = &tests[stray].name;
        let error = match name.split_once('/') {
            Some((top, _)) if !names.positions.contains_key(top) => {
                folder.join(top).error("no subtask names this folder of tests")
            }
            _ => folder.error(format!("test `{name}` is in no subtask")),
        };
        return Err(error.remedy(format!(
            "add a [[problem.subtask]] for it, or move it into one of: {}",
            names.listed()
        )));
    }
    (problem.tests, problem.subtasks) = (tests, subtasks);
    put_in_running_order(problem);
    Ok(())
}

fn read_one(
    document: &Document,
    entry: &SubtaskEntry,
    names: &SubtaskNames,
    position: usize,
) -> Result<Subtask> {
    let name = names.in_order[position];
    let points = *entry.points.get_ref();
    if name.is_empty() || names.positions[name] != position {
        let error =
            document.error(&entry.name, format!("the subtask name `{name}` is empty or taken"));
        return Err(error.remedy("give each subtask a name of its own"));
    }
    if check_points(points).is_err() {
        let error = document.error(&entry.points, format!("a subtask cannot have {points} points"));
        return Err(error.remedy("use a finite number, 0 or more"));
    }
    let mut subtask = Subtask { scoring: entry.scoring, ..Subtask::new(name, points, Vec::new()) };
    for included in &entry.includes {
        subtask.includes.push(names.index(document, included, &included.get_ref().0)?);
    }
    for required in &entry.requires {
        let earlier = names.index(document, required, &required.get_ref().0)?;
        if earlier >= position {
            let error = document.error(required, "a subtask can require only earlier ones");
            return Err(error.remedy(format!("move `{}` above `{name}`", names.in_order[earlier])));
        }
        subtask.requires.push(earlier);
    }
    Ok(subtask)
}

fn checked_group(
    document: &Document,
    entry: &Spanned<Group>,
    subtask: &Subtask,
    tests: &[Test],
    problem: &Problem,
) -> Result<Group> {
    let group = entry.get_ref();
    let own: HashSet<_> = subtask.tests.iter().map(|&test| &*tests[test].name).collect();
    let members: HashSet<_> = group.tests().into_iter().collect();
    if let Some(name) = own.symmetric_difference(&members).min() {
        let error = document
            .error(entry, format!("test `{name}` is in only one of the subtask and its group"));
        return Err(error.remedy("make the group's members the subtask's tests"));
    }
    match group.full_score() {
        Some(full) if !(-1e-6..=1e-6).contains(&(full - subtask.points)) => {
            let cause = format!("the group's full score is {full}, not the subtask's points");
            Err(document.error(entry, cause).remedy("make them equal"))
        }
        None if problem.group_grader.is_none() => {
            let error = document.error(entry, "a group has `grader_args`, and there is no grader");
            Err(error.remedy("add a [problem.group_grader] with its `source`"))
        }
        _ => Ok(group.clone()),
    }
}

/// Lets files count for the tests of each subtask that has `outputs`.
fn take_outputs(
    document: &Document,
    entries: &[SubtaskEntry],
    subtasks: &[Subtask],
    tests: &mut [Test],
    problem: &Problem,
) -> Result<()> {
    for (entry, subtask) in entries.iter().zip(subtasks) {
        let Some(outputs) = &entry.outputs else { continue };
        if !matches!(problem.task, Task::Batch(_) | Task::OutputOnly { .. }) {
            let cause = format!("a task of the kind {} takes no output files", problem.task.kind());
            return Err(document.error(outputs, cause).remedy("remove `outputs`"));
        }
        for &test in &subtask.tests {
            // A test's own entry goes first.
            if tests[test].outputs == Outputs::No {
                tests[test].outputs = *outputs.get_ref();
            }
        }
    }
    Ok(())
}

/// A subtask with no tests of its own may be the union of others. Any other has lost its tests,
/// and would give its points away.
fn check_union(
    document: &Document,
    entry: &SubtaskEntry,
    folder: &Place,
    loader: &mut Loader,
) -> Result<()> {
    let name = &entry.name.get_ref().0;
    if entry.tests.is_some() && !entry.includes.is_empty() {
        return Ok(());
    }
    if entry.includes.len() > 1 && !folder.exists() {
        loader.note(format!(
            "subtask `{name}` has only the tests that it includes; write `tests = []` if that is meant"
        ));
        return Ok(());
    }
    let mut remedy = format!("put NAME.in and NAME.ans into {}/", folder.shown().display());
    if !entry.includes.is_empty() {
        remedy += ", or write `tests = []` if the included tests are all";
    }
    Err(document.error(&entry.name, format!("subtask `{name}` has no tests")).remedy(remedy))
}

/// Puts the tests of included subtasks before each subtask's own.
fn include(document: &Document, entries: &[SubtaskEntry], subtasks: &mut [Subtask]) -> Result<()> {
    let mut done = vec![false; subtasks.len()];
    // For each subtask, how many of those that it includes have been looked at.
    let mut visited = vec![0; subtasks.len()];
    let mut counted = 0;
    for start in 0..subtasks.len() {
        let mut path = vec![start];
        while let Some(&current) = path.last() {
            if done[current] {
                path.pop();
                continue;
            }
            let includes = &subtasks[current].includes;
            let position = visited[current];
            if let Some(&next) = includes.get(position) {
                visited[current] += 1;
                // One that is begun and not done is on the path.
                if visited[next] > 0 && !done[next] {
                    let cycle = path.iter().skip_while(|&&subtask| subtask != next).chain([&next]);
                    let cycle: Vec<_> = cycle.map(|&subtask| &*subtasks[subtask].name).collect();
                    let cause = format!("`includes` forms a cycle: {}", cycle.join(" -> "));
                    let error = document.error(&entries[current].includes[position], cause);
                    return Err(error.remedy("remove one of these from `includes`"));
                }
                path.push(next);
                continue;
            }
            let mut seen = HashSet::new();
            let tests = includes.iter().chain([&current]).flat_map(|&part| &subtasks[part].tests);
            subtasks[current].tests = tests.copied().filter(|&test| seen.insert(test)).collect();
            counted += subtasks[current].tests.len();
            check_counted(document, &entries[current], counted)?;
            done[current] = true;
        }
    }
    Ok(())
}

fn check_counted(document: &Document, entry: &SubtaskEntry, counted: usize) -> Result<()> {
    if counted <= MOST_COUNTED {
        return Ok(());
    }
    let cause = format!("with this one, the subtasks count more than {MOST_COUNTED} tests in all");
    Err(document.error(&entry.name, cause).remedy("share fewer tests, or use `requires`"))
}

/// Subtasks by their names.
pub(crate) struct SubtaskNames<'a> {
    in_order: Vec<&'a str>,
    /// Of two with one name, the first.
    positions: HashMap<&'a str, usize>,
}

impl<'a> SubtaskNames<'a> {
    fn new(in_order: Vec<&'a str>) -> Self {
        let positions = in_order.iter().enumerate().rev().map(|(at, &name)| (name, at)).collect();
        Self { in_order, positions }
    }

    pub(crate) fn of(problem: &'a Problem) -> Self {
        Self::new(problem.subtasks.iter().map(|subtask| &*subtask.name).collect())
    }

    /// The position of `name`, which the manifest has at `value`.
    pub(super) fn index<T>(
        &self,
        document: &Document,
        value: &Spanned<T>,
        name: &str,
    ) -> Result<usize> {
        self.positions.get(name).copied().ok_or_else(|| {
            let error = document.error(value, format!("there is no subtask `{name}`"));
            error.remedy(format!("use one of: {}", self.listed()))
        })
    }

    fn listed(&self) -> String {
        shorten(&self.in_order.join(", "), 500)
    }
}

/// Tests by their names, and by the names of the folders above them.
pub(crate) struct Catalogue<'a>(HashMap<&'a str, Vec<usize>>);

impl<'a> Catalogue<'a> {
    pub(crate) fn new(tests: &'a [Test]) -> Self {
        let mut catalogue: HashMap<_, Vec<_>> = HashMap::new();
        for (index, test) in tests.iter().enumerate() {
            for (end, _) in test.name.match_indices('/') {
                catalogue.entry(&test.name[..end]).or_default().push(index);
            }
        }
        catalogue.extend(tests.iter().enumerate().map(|(index, test)| (&*test.name, vec![index])));
        Self(catalogue)
    }

    pub(crate) fn get(&self, name: &str) -> &[usize] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn select(&self, document: &Document, names: &[Text]) -> Result<Vec<usize>> {
        let mut selected = Vec::new();
        for name in names {
            selected.extend(self.0.get(&**name.get_ref()).ok_or_else(|| {
                let error = document.error(name, format!("there is no test `{}`", name.get_ref()));
                error.remedy(
                    "name a test without its extension, as in `small/1`, or a folder of tests",
                )
            })?);
        }
        Ok(selected)
    }
}
