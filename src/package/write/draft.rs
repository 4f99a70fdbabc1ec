//! A first manifest for a folder that has none, which grades its files where they lie.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use super::manifest::{ManifestWriter, one_or_many, value};
use crate::base::error::Result;
use crate::package::Loader;
use crate::package::common::place::Place;
use crate::package::formats::native::declared;
use crate::package::formats::{self, Foreign, plain};
use crate::problem::{Blob, Points, Problem, Scoring, Subtask, TestData};

const HEADING: &str = "\
# The problems in this folder, as gavel found them. Paths are relative to this file.
# `gavel list` shows what it says, and `gavel grade sol.cpp` grades by it.";

const OPTIONS: &str = "\
# title = \"A + B\"
# compare = \"tokens\"  # or \"lines\", \"exact\"
# ignore_case = false
# tolerance = 1e-6  # absolute or relative
# input_file = \"input.txt\"  # with output_file: in place of the standard streams
# grader = [\"grader.cpp\", \"task.h\"]
# validator = { source = \"validator.cpp\", protocol = \"testlib\" }";

const CHECKER: &str =
    "# checker = { source = \"checker.cpp\", protocol = \"testlib\" }  # or \"cms\", \"kattis\"";

/// The text of a manifest in `root` for `packages`, with the limits that are given.
pub(in crate::package) fn draft(
    root: &Place,
    packages: &[Place],
    time: Option<Duration>,
    memory_bytes: Option<u64>,
    loader: &mut Loader,
) -> Result<String> {
    let mut problems = Vec::new();
    for package in packages {
        let members = formats::read(package, Foreign::Infer, loader);
        problems.extend(members.into_iter().map(|member| (package, member.problem)));
    }
    let count = problems.len();
    let mut errors = Vec::new();
    let mut manifest = ManifestWriter::default();
    manifest.comment(HEADING);
    for (package, problem) in problems {
        match problem {
            Ok(problem) if formats::has_reader(package) || !package.is_folder() => {
                manifest.entry("problem");
                manifest.key("name", &problem.name);
                let path = package.below(root);
                manifest.key("package", if path.is_empty() { "." } else { &path });
                manifest.own_limits(time, memory_bytes);
                if time.is_none() {
                    manifest.comment(
                        "# time_limit = 1.0  # this and other keys replace the package's own",
                    );
                }
            }
            Ok(mut problem) => {
                problem.limits.time = time.unwrap_or(problem.limits.time);
                problem.limits.memory_bytes = memory_bytes.unwrap_or(problem.limits.memory_bytes);
                Draft { root, problem: &problem, manifest: &mut manifest }.write();
            }
            Err(error) => errors.push(error),
        }
    }
    if errors.len() == count {
        return Err(errors.swap_remove(0));
    }
    loader.notes.remove_with(plain::INFERRED);
    for error in errors {
        loader.note(format!("a problem is left out: {error}"));
    }
    Ok(manifest.finish())
}

struct Draft<'a> {
    root: &'a Place,
    problem: &'a Problem,
    manifest: &'a mut ManifestWriter,
}

impl Draft<'_> {
    fn write(mut self) {
        let problem = self.problem;
        self.manifest.entry("problem");
        self.manifest.key("name", &problem.name);
        self.manifest.limits(&problem.limits);
        self.manifest.unless("builtin", crate::builtin::find(&problem.name).is_none(), true);
        if problem.verbatim {
            self.manifest.explained(
                "verbatim",
                true,
                "false undoes CRLF and byte-order marks in tests",
            );
        }
        let statements = problem.handout.statements.iter();
        let statements: Vec<_> = statements.map(|it| self.path(&it.file.blob)).collect();
        if !statements.is_empty() {
            self.manifest.set("statement", one_or_many(&statements));
        }
        self.manifest.comment(OPTIONS);
        match problem.checking.checkers().first() {
            Some(checker) => {
                let source = self.path(&checker.source.files[0].blob);
                self.manifest.key(
                    "checker",
                    BTreeMap::from([("source", &*source), ("protocol", "testlib")]),
                );
            }
            None => self.manifest.comment(CHECKER),
        }
        for (position, subtask) in problem.subtasks.iter().enumerate() {
            self.manifest.entry("problem.subtask");
            self.manifest.key("name", &subtask.name);
            self.manifest.key("points", Points(subtask.points));
            match subtask.scoring {
                Scoring::Sum => self.manifest.explained(
                    "scoring",
                    Scoring::Sum,
                    "\"min\" makes it all or nothing",
                ),
                _ if position == 0 => self.manifest.comment(
                    "# scoring = \"sum\"  # points for each test; by default all or nothing",
                ),
                _ => {}
            }
            if position == 1 {
                let earlier = value([&problem.subtasks[0].name]);
                self.manifest
                    .comment(&format!("# includes = {earlier}  # those tests count here too"));
            }
        }
        problem.subtasks.iter().for_each(|subtask| self.tests(subtask));
        for solution in &problem.solutions {
            self.manifest.entry("problem.solution");
            self.manifest.key("source", self.path(&solution.source.files[0].blob));
            self.manifest.comment("# score = 100  # what `gavel check` expects of it");
        }
    }

    /// Says where a subtask's tests lie, unless that is where gavel looks anyway.
    fn tests(&mut self, subtask: &Subtask) {
        let mut entries = Vec::new();
        for test in subtask.tests.iter().map(|&test| &self.problem.tests[test]) {
            if let TestData::Files { input, answer: Some(answer) } = &test.data {
                entries.push([test.name.clone(), self.path(input), self.path(answer)]);
            }
        }
        let is_usual = |[name, input, answer]: &[String; 3]| {
            let path = |extension| format!("testdata/{}/{name}.{extension}", self.problem.name);
            *input == path("in") && [path("ans"), path("out")].contains(answer)
        };
        entries.retain(|entry| !is_usual(entry));
        for entry in self.pattern(&subtask.name, &entries).map_or(entries, |pattern| vec![pattern])
        {
            self.manifest.entry("problem.test");
            ["name", "input", "answer"]
                .iter()
                .zip(entry)
                .for_each(|(key, value)| self.manifest.key(key, value));
        }
    }

    /// One entry with a `*` that stands for exactly `entries`, so that new tests are found too.
    fn pattern(&self, subtask: &str, entries: &[[String; 3]]) -> Option<[String; 3]> {
        let cases: Vec<_> = entries.iter().map(|entry| &entry[0][subtask.len() + 1..]).collect();
        let pattern_of = |column: usize| {
            let first = &entries.first()?[column];
            let starts = first.match_indices(cases[0]).map(|(start, _)| start);
            let mut patterns = starts
                .map(|start| format!("{}*{}", &first[..start], &first[start + cases[0].len()..]));
            patterns.find(|pattern| {
                entries
                    .iter()
                    .zip(&cases)
                    .all(|(entry, case)| pattern.replacen('*', case, 1) == entry[column])
            })
        };
        let (input, answer) = (pattern_of(1)?, pattern_of(2)?);
        let (mut found, mut cases) = (declared::stars(self.root, &input).ok()?, cases);
        found.sort();
        cases.sort_unstable();
        (found == cases).then(|| [format!("{subtask}/*"), input, answer])
    }

    fn path(&self, file: &Blob) -> String {
        let (root, path) =
            (self.root.absolute().unwrap_or_default(), file.path().unwrap_or(Path::new("")));
        path.strip_prefix(root).unwrap_or(path).to_string_lossy().into_owned()
    }
}
