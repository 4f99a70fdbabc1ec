//! Outputs that are handed in as files, and which test each is for.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::{Blob, Problem};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum OutputFile {
    Content(Blob),
    /// It has this many bytes, more than any test allows, and was not read.
    Oversized(u64),
}

/// The names that the outputs of a problem may have.
pub(crate) struct OutputNames<'a> {
    problem: &'a Problem,
    /// Each path, in lower case, has the tests that it fits, and how far down their lists of names it
    /// stands.
    fitting: HashMap<String, Vec<(usize, usize)>>,
}

/// What a set of files comes to. Files are known by their positions.
#[derive(Default)]
pub(crate) struct OutputSet {
    /// The file for each test that has one, by the test's name.
    pub chosen: Vec<(String, usize)>,
    /// Every other file, and why it is not used.
    pub unused: Vec<(usize, String)>,
}

impl<'a> OutputNames<'a> {
    pub(crate) fn of(problem: &'a Problem) -> Self {
        let mut fitting: HashMap<_, Vec<_>> = HashMap::new();
        for (index, test) in problem.tests.iter().enumerate() {
            if !problem.takes_output_for(test) {
                continue;
            }
            let mut folders: Vec<_> = test.name.split('/').collect();
            let stem = folders.pop().unwrap_or_default();
            let usual = [".out", ".ans", ".txt"].map(|extension| format!("{stem}{extension}"));
            let prefixed = ["output_", "output"].map(|prefix| format!("{prefix}{stem}.txt"));
            let names = test.output_name.iter().cloned().chain(usual).chain(prefixed);
            for (rank, name) in names.enumerate() {
                for start in 0..=folders.len() {
                    let path = [&folders[start..], &[&*name]].concat().join("/");
                    let tests = fitting.entry(path.to_lowercase()).or_default();
                    if tests.last().is_none_or(|&(last, _)| last != index) {
                        tests.push((index, rank));
                    }
                }
            }
        }
        Self { problem, fitting }
    }

    /// How many of the last `parts` of a path make the name of an output, at most.
    pub(crate) fn fitting_parts(&self, parts: &[impl AsRef<str>]) -> Option<usize> {
        self.longest_fit(parts).map(|(length, _)| length)
    }

    /// The folders above the name may be anything: people zip the folder that they worked in.
    fn longest_fit(&self, parts: &[impl AsRef<str>]) -> Option<(usize, &[(usize, usize)])> {
        let parts: Vec<_> = parts.iter().map(|part| part.as_ref().to_lowercase()).collect();
        (0..parts.len()).find_map(|start| {
            let tests = self.fitting.get(&parts[start..].join("/"))?;
            Some((parts.len() - start, &tests[..]))
        })
    }

    /// Gives each test its file among those with these `paths`, which are one set.
    pub(crate) fn assign(&self, paths: &[impl AsRef<str>]) -> OutputSet {
        let name = |test: usize| &self.problem.tests[test].name;
        let mut set = OutputSet::default();
        let mut candidates = Vec::new();
        for (file, path) in paths.iter().enumerate() {
            let parts: Vec<_> = path.as_ref().split('/').collect();
            let (length, tests) = self.longest_fit(&parts).unwrap_or_default();
            // The name that the package's own judge gives a test is that test's alone.
            let is_own_name = |&&(test, rank): &&(usize, usize)| {
                rank == 0 && self.problem.tests[test].output_name.is_some()
            };
            let own: Vec<_> = tests.iter().filter(is_own_name).copied().collect();
            match if own.len() == 1 { &own[..] } else { tests } {
                [] => set.unused.push((file, self.fits_nothing())),
                &[(test, rank)] => candidates.push((test, parts.len() - length, rank, file)),
                &[(one, _), (other, _), ..] => {
                    let (one, other) = (name(one), name(other));
                    let reason = format!(
                        "it fits both test {one} and test {other}; name it {one}.out or {other}.out"
                    );
                    set.unused.push((file, reason));
                }
            }
        }
        // Of several files for a test, the one nearest the top goes first, then the more usual name.
        candidates.sort_unstable();
        for rivals in candidates.chunk_by(|a, b| a.0 == b.0) {
            let (test, .., first) = rivals[0];
            set.chosen.push((name(test).clone(), first));
            for &(.., file) in &rivals[1..] {
                let (first, test) = (paths[first].as_ref(), name(test));
                let reason = format!("{first} is taken for test {test}; remove it to use this one");
                set.unused.push((file, reason));
            }
        }
        set.unused.sort_unstable();
        set
    }

    /// Why a file is not used whose name is none of these.
    pub(crate) fn fits_nothing(&self) -> String {
        let mut tests = self.problem.tests.iter();
        let example = tests.find(|test| self.problem.takes_output_for(test));
        let example = example.map(|test| test.usual_output_name()).unwrap_or_default();
        format!("it fits no test that takes an output; those are named like {example}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::{Limits, Task, Test, TestData};

    /// The test of each path, or `-`.
    fn assigned(tests: &[&str], paths: &[&str]) -> String {
        let data = TestData::Files { input: Blob::Bytes(b"".into()), answer: None };
        let test = |entry: &&str| {
            let (name, own) = entry.split_once('=').map_or((*entry, None), |(a, b)| (a, Some(b)));
            Test { output_name: own.map(String::from), ..Test::new(name, data.clone()) }
        };
        let problem = Problem {
            tests: tests.iter().map(test).collect(),
            task: Task::OutputOnly { carries_over: false, files: Default::default() },
            ..Problem::new("p", Limits::FOR_MAKING_OUTPUTS)
        };
        let set = OutputNames::of(&problem).assign(paths);
        assert_eq!(set.chosen.len() + set.unused.len(), paths.len());
        let test_of = |file| set.chosen.iter().find(|chosen| chosen.1 == file);
        let tests = (0..paths.len()).map(|file| test_of(file).map_or("-", |chosen| &chosen.0));
        tests.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn every_usual_name_fits_in_any_folder() {
        for name in ["7.out", "7.ans", "7.txt", "output_7.txt", "output7.txt", "7.OUT"] {
            for folder in ["", "all/", "mine/", "mine/all/"] {
                assert_eq!(assigned(&["all/7", "all/17"], &[&format!("{folder}{name}")]), "all/7");
            }
        }
    }

    #[test]
    fn a_file_that_fits_no_test_or_two_is_not_used() {
        let paths = ["1.out", "b/1.out", "2.out", "2.in", "3.out"];
        assert_eq!(assigned(&["a/1", "b/1", "b/2"], &paths), "- b/1 b/2 - -");
    }

    #[test]
    fn of_two_files_for_a_test_the_nearer_and_more_usual_is_taken() {
        assert_eq!(assigned(&["7"], &["old/7.out", "7.txt", "7.ans"]), "- - 7");
    }

    #[test]
    fn the_judges_own_name_goes_before_another_tests_usual_one() {
        assert_eq!(assigned(&["1=output_2.txt", "2=output_3.txt"], &["output_2.txt"]), "1");
    }
}
