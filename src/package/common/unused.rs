//! Files that look as if they bore on judging, and that a reader did not use.

use std::collections::{BTreeMap, HashSet};

use super::place::Place;
use super::reading::Loader;
use super::sources;
use crate::base::text::count;
use crate::problem::{Blob, Problem, SourceFile};

const CONFIGURATIONS: [&str; 10] =
    ["yaml", "yml", "json", "toml", "xml", "ini", "cfg", "conf", "config", "properties"];
/// Checkers and validators that are no source in a general language.
const TOOLS: [&str; 6] = ["exe", "dll", "jar", "bat", "ctd", "viva"];
const PROSE: [&str; 9] = ["pdf", "tex", "html", "doc", "docx", "png", "jpg", "svg", "ps"];

/// What the names of a jury's programs contain.
const JURY_WORDS: [&str; 13] = [
    "check", "chk", "grader", "stub", "manager", "interact", "valid", "verif", "judge", "scorer",
    "spj", "compar", "evaluat",
];
/// What the names of lists of points, subtasks or limits contain.
const RULE_WORDS: [&str; 14] = [
    "point", "score", "scoring", "subtask", "group", "batch", "limit", "mapping", "weight",
    "config", "setting", "testplan", "grading", "marks",
];

/// So many files of one folder are named singly. More are counted.
const MOST_NAMED: usize = 8;

pub(crate) fn is_archive(file: &Place) -> bool {
    crate::archive::is_archive(&file.name())
}

/// Whether its name is that of a checker, a grader or the like, and so of no solution.
pub(crate) fn is_jurys(file: &Place) -> bool {
    let stem = file.stem().to_ascii_lowercase();
    JURY_WORDS.iter().any(|word| stem.contains(word))
}

fn may_bear_on_judging(file: &Place) -> bool {
    let extension = file.extension();
    let stem = file.stem().to_ascii_lowercase();
    let is_telling = is_jurys(file) || RULE_WORDS.iter().any(|word| stem.contains(word));
    let is_test = ["in", "inp", "out", "ans"].contains(&&*extension);
    sources::is_code(file)
        || sources::is_header(file) && stem != "testlib"
        || is_archive(file)
        || [&CONFIGURATIONS[..], &TOOLS].iter().any(|kind| kind.contains(&&*extension))
        || is_telling && !is_test && !PROSE.contains(&&*extension)
}

/// Names those of `files` that may bear on judging and are none of the problem's programs. `files`
/// are in `folder`, and hold neither its tests nor what describes it.
pub(crate) fn note(folder: &Place, mut files: Vec<Place>, problem: &Problem, loader: &mut Loader) {
    let mut paths = HashSet::new();
    // A reader may have edited a source, which is then known by its name alone.
    let mut edited = HashSet::new();
    for SourceFile { name, blob } in program_files(problem) {
        match blob {
            Blob::File(path) => paths.insert(path.as_os_str()),
            Blob::Bytes(_) => edited.insert(name.rsplit('/').next().unwrap_or(name)),
        };
    }
    let is_used = |file: &Place| {
        edited.contains(&*file.name())
            || matches!(file.blob(), Ok(Blob::File(path)) if paths.contains(path.as_os_str()))
    };
    files.retain(|file| may_bear_on_judging(file) && !is_used(file));
    if !files.is_empty() {
        loader.note(format!(
            "{}: {} {} not used; a manifest can say what {}",
            problem.name,
            listed(&files, folder),
            if files.len() == 1 { "is" } else { "are" },
            if files.len() == 1 { "it is" } else { "they are" },
        ));
    }
}

/// The same for `files` that lie beside the problems of a contest.
pub(crate) fn note_shared(folder: &Place, mut files: Vec<Place>, loader: &mut Loader) {
    files.retain(may_bear_on_judging);
    if !files.is_empty() {
        loader.note(format!("not used, as part of no problem: {}", listed(&files, folder)));
    }
}

fn program_files(problem: &Problem) -> impl Iterator<Item = &SourceFile> {
    let tools = problem.tools().map(|tool| &tool.source);
    let generators = problem.generators.iter().map(|generator| &generator.source);
    let solutions = problem.solutions.iter().map(|solution| &solution.source);
    let sources = tools.chain(generators).chain(solutions);
    sources.flat_map(|source| &source.files).chain(&problem.grader.files)
}

/// `places` by their paths from `folder`. A crowd in one subfolder is counted, but for the jury's
/// programs in it.
pub(crate) fn listed(places: &[Place], folder: &Place) -> String {
    let mut by_subfolder: BTreeMap<String, Vec<&Place>> = BTreeMap::new();
    for place in places {
        let path = place.below(folder);
        let subfolder = path.split_once('/').map_or("", |(subfolder, _)| subfolder);
        by_subfolder.entry(subfolder.to_owned()).or_default().push(place);
    }
    let mut names = Vec::new();
    for (subfolder, places) in by_subfolder {
        let is_crowded = !subfolder.is_empty() && places.len() > MOST_NAMED;
        let (named, counted): (Vec<_>, Vec<_>) =
            places.into_iter().partition(|place| !is_crowded || is_jurys(place));
        for place in named {
            names.push(match place.below(folder) {
                path if path.is_empty() => "./".to_owned(),
                path if place.is_folder() => path + "/",
                path => path,
            });
        }
        if !counted.is_empty() {
            names.push(format!("{} in {subfolder}/", count(counted.len(), "file")));
        }
    }
    names.join(", ")
}
