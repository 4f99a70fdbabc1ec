//! Whether folders of tests are problems, or the subtasks of one.

use super::{groups, pairs};
use crate::package::common::place::{DEEPEST, Place};
use crate::package::common::reading::Loader;
use crate::package::common::{sources, unused};

const TEST_FOLDERS: [&str; 8] =
    ["test", "tests", "testdata", "test_data", "testcases", "test_cases", "cases", "data"];
const SOLUTION_FOLDERS: [&str; 6] =
    ["solutions", "solution", "sol", "sols", "model_solution", "model_solutions"];

pub(in crate::package) fn is_test_folder(folder: &Place) -> bool {
    holds_tests(folder) || pairs::is_role(&folder.name())
}

fn holds_tests(folder: &Place) -> bool {
    TEST_FOLDERS.contains(&&*folder.name().to_ascii_lowercase()) && folder.is_folder()
}

pub(super) fn holds_solutions(name: &str) -> bool {
    SOLUTION_FOLDERS.contains(&&*name.to_ascii_lowercase())
}

/// What to call the problem in `folder`: that of `sum/data/` is `sum`.
pub(in crate::package) fn problem_name(folder: &Place) -> String {
    if holds_tests(folder) { folder.parent().title() } else { folder.title() }
}

pub(in crate::package) fn has_tests(folder: &Place) -> bool {
    !pairs::find(folder, folder.files().unwrap_or_default()).pairs.is_empty()
}

/// Whether there are tests, be it without their answers.
pub(in crate::package) fn has_inputs(folder: &Place) -> bool {
    let sorted = pairs::find(folder, folder.files().unwrap_or_default());
    !sorted.pairs.is_empty() || !sorted.lone_inputs.is_empty()
}

/// Whether tests lie directly in `folder`.
pub(in crate::package) fn has_own_tests(folder: &Place) -> bool {
    let files = folder.children_that(Place::is_file).unwrap_or_default();
    !pairs::find(folder, files).pairs.is_empty()
}

/// Whether there are tests close to `folder`. This looks at little, as it may be a home folder.
pub(in crate::package) fn has_tests_in_sight(folder: &Place) -> bool {
    let mut files = Vec::new();
    for child in folder.children().unwrap_or_default() {
        if !child.is_folder() {
            files.push(child);
        } else if is_test_folder(&child) {
            files.extend(child.files().unwrap_or_default());
        } else {
            let inside = child.children().unwrap_or_default().into_iter();
            files.extend(inside.filter(|file| pairs::is_role(&file.extension())));
        }
    }
    !pairs::find(folder, files).pairs.is_empty()
}

/// The folders below `folder` that are problems, apart from the `packages` that a file marks. There
/// are none if `folder` is itself one problem.
pub(in crate::package) fn problem_folders(
    folder: &Place,
    packages: &[Place],
    loader: &mut Loader,
) -> Vec<Place> {
    Search { packages, loader }.below(folder, DEEPEST)
}

struct Search<'a, 'b> {
    packages: &'a [Place],
    loader: &'a mut Loader<'b>,
}

impl Search<'_, '_> {
    fn below(&mut self, folder: &Place, levels: usize) -> Vec<Place> {
        let children = self.subfolders(folder);
        if let Some(tests) = children.iter().find(|child| holds_tests(child)) {
            let candidates = self.subfolders(tests);
            if tests.name() == "testdata" && is_native_layout(&candidates) {
                return candidates;
            }
            return self.problems_among(candidates, folder);
        }
        let mut found = Vec::new();
        let mut undecided = Vec::new();
        for child in children.iter().filter(|child| may_be_problem(child)) {
            let may_descend = levels > 1 && !child.is_link();
            let inner = if may_descend { self.below(child, levels - 1) } else { Vec::new() };
            if !inner.is_empty() || self.holds_package(child) {
                found.extend(inner);
            } else if child.folders().iter().any(holds_tests) && has_inputs(child) {
                found.push(child.clone());
            } else {
                undecided.push(child.clone());
            }
        }
        if found.is_empty() {
            return self.problems_among(children, folder);
        }
        // What lies beside a problem is no subtask.
        found.extend(undecided.into_iter().filter(has_tests));
        found
    }

    fn subfolders(&self, folder: &Place) -> Vec<Place> {
        let mut folders = folder.folders();
        folders.retain(|child| !self.packages.iter().any(|package| child.lies_in(package)));
        folders
    }

    fn holds_package(&self, folder: &Place) -> bool {
        self.packages.iter().any(|package| package.lies_in(folder))
    }

    /// Those of `folders` that have tests, if something in them or in `home` shows them to be problems.
    fn problems_among(&mut self, mut folders: Vec<Place>, home: &Place) -> Vec<Place> {
        if folders.iter().any(|folder| groups::is_named_as_subtask(&folder.name())) {
            return Vec::new();
        }
        folders.retain(|folder| may_be_problem(folder) && !self.holds_package(folder));
        folders.retain(|folder| !groups::is_number(&folder.name()));
        if folders.len() < 2 || sign_of_problems(&folders, home).is_none() {
            return Vec::new();
        }
        // Only now, since this walks through all the tests.
        folders.retain(has_inputs);
        match sign_of_problems(&folders, home) {
            Some(sign) if folders.len() > 1 => {
                self.loader.note(format!(
                    "{} are taken as problems, since {sign}; if they are the subtasks of one, say so \
                     in a subtasks.toml, or begin their names with `subtask`",
                    unused::listed(&folders, home)
                ));
                folders
            }
            _ => Vec::new(),
        }
    }
}

/// As in `testdata/<problem>/<subtask>/`.
fn is_native_layout(folders: &[Place]) -> bool {
    let is_subtask = |inner: &Place| !pairs::is_role(&inner.name());
    let is_problem = |folder: &Place| {
        !["sample", "secret"].contains(&&*folder.name()) && folder.folders().iter().any(is_subtask)
    };
    folders.iter().all(is_problem)
}

fn may_be_problem(folder: &Place) -> bool {
    let name = folder.name();
    let has_other_use =
        pairs::is_role(&name) || holds_solutions(&name) || groups::is_handout(&name);
    !has_other_use && !groups::is_sample(&name) && !groups::is_named_as_subtask(&name)
}

fn sign_of_problems(folders: &[Place], home: &Place) -> Option<String> {
    let is_named_after = |source: &Place, folder: &Place| {
        sources::is_code(source) && source.stem().eq_ignore_ascii_case(&folder.name())
    };
    let inside = |folder: &Place| -> Vec<_> {
        folder.names().into_iter().map(|name| folder.join(name)).collect()
    };
    let beside = inside(home);
    for source in &beside {
        if folders.iter().any(|folder| is_named_after(source, folder)) {
            return Some(format!("{} is named after one", source.name()));
        }
    }
    // A jury may well name a few of its solutions after the subtasks that they solve.
    let kept = beside.iter().filter(|folder| holds_solutions(&folder.name()));
    let solutions: Vec<_> = kept.flat_map(inside).filter(sources::is_code).collect();
    if solutions.len() > 1
        && solutions.iter().all(|source| folders.iter().any(|it| is_named_after(source, it)))
    {
        return Some("the solutions are named after them".into());
    }
    if folders.iter().all(|folder| is_as_lemon_keeps_it(folder, home)) {
        return Some("their tests are named after them, as in Lemon's `data`".into());
    }
    let several = |has: &dyn Fn(&Place) -> bool| folders.iter().filter(|it| has(it)).count() > 1;
    if several(&|folder| is_named_as_problem(&folder.name())) {
        return Some("their names say so".into());
    }
    several(&|folder| inside(folder).iter().any(belongs_to_a_problem))
        .then(|| "they have solutions, statements, samples or subtasks of their own".into())
}

/// `data/sum/sum1.in`, where `data` is the folder that was named or has `source` beside it.
fn is_as_lemon_keeps_it(folder: &Place, home: &Place) -> bool {
    let name = folder.name();
    let data = folder.parent();
    let is_own_test = |file: &String| file.starts_with(&name) && file.ends_with(".in");
    data.title() == "data"
        && (home.lies_in(&data) || home.child("source").is_folder())
        && name.len() > 1
        && folder.names().iter().any(is_own_test)
}

/// `problemA`, `q1 - monsters`.
fn is_named_as_problem(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name.starts_with("problem")
        || name.strip_prefix('q').is_some_and(|rest| rest.starts_with(char::is_numeric))
}

fn belongs_to_a_problem(place: &Place) -> bool {
    let name = place.name();
    let is_generator = name.to_ascii_lowercase().starts_with("gen");
    sources::is_code(place) && !is_generator && !pairs::is_numbered(place)
        || place.extension() == "pdf"
        || holds_solutions(&name)
        || groups::is_sample(&name)
        || groups::is_named_as_subtask(&name) && place.is_folder()
}
