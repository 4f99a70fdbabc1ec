//! What no confined program may read, even inside a folder that it is otherwise given.

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::base::files::real_path;
use crate::problem::{Blob, Problem, Recipe, TestData};
use crate::sandbox::OWN_MAPS;

/// Files and folders, by their real paths.
#[derive(Default)]
pub(crate) struct Hidden {
    paths: BTreeSet<PathBuf>,
    /// What lies beside one of these and begins with its name is hidden too.
    with_namesakes: Vec<PathBuf>,
}

impl Hidden {
    /// Gives the real path, if it was not hidden before. The file need not exist yet.
    pub(crate) fn add(&mut self, path: &Path) -> Option<PathBuf> {
        real_path(path).ok().filter(|real| self.paths.insert(real.clone()))
    }

    pub(crate) fn add_with_namesakes(&mut self, path: &Path) {
        self.with_namesakes.extend(real_path(path));
    }

    pub(crate) fn contains(&self, real: &Path) -> bool {
        let is_namesake = |hidden: &PathBuf| {
            let rest = real.as_os_str().as_bytes().strip_prefix(hidden.as_os_str().as_bytes());
            rest.is_some_and(|rest| rest.starts_with(b".") || rest.starts_with(b"-"))
        };
        self.paths.contains(real) || self.with_namesakes.iter().any(is_namesake)
    }

    /// Whether `path` is or leads to something hidden. What lies above `allowed` does not count.
    pub(crate) fn conceals(&self, path: &Path, allowed: &Path) -> bool {
        let Ok(real) = path.canonicalize() else { return false };
        real.ancestors().take_while(|folder| *folder != allowed).any(|folder| self.contains(folder))
    }

    /// `paths` without anything hidden. Landlock can only allow, so a folder that holds something
    /// hidden is replaced by its other entries.
    pub(crate) fn carve<'a>(&self, paths: impl IntoIterator<Item = &'a Path>) -> Vec<PathBuf> {
        let resolve = |path: &Path| match path == Path::new(OWN_MAPS) {
            true => Some(path.to_owned()),
            false => path.canonicalize().ok(),
        };
        let real: BTreeSet<_> = paths.into_iter().filter_map(resolve).collect();
        let mut allowed = Vec::new();
        for path in real {
            self.allow(path, &mut allowed);
        }
        allowed
    }

    fn allow(&self, path: PathBuf, allowed: &mut Vec<PathBuf>) {
        // Paths sort by component, so whatever lies inside `path` comes right after it.
        match self.paths.range(path.clone()..).next().filter(|hidden| hidden.starts_with(&path)) {
            _ if self.contains(&path) => {}
            None => allowed.push(path),
            Some(_) => {
                // A rule on a link would allow its target, wherever that is.
                let entries = fs::read_dir(&path).into_iter().flatten().flatten();
                let entries =
                    entries.filter(|entry| entry.file_type().is_ok_and(|kind| !kind.is_symlink()));
                for entry in entries {
                    self.allow(entry.path(), allowed);
                }
            }
        }
    }
}

/// The files of a problem's tests.
pub(crate) fn test_files(problem: &Problem) -> impl Iterator<Item = &Path> {
    let stored = problem.tests.iter().flat_map(|test| match &test.data {
        TestData::Files { input, answer } => [Some(input), answer.as_ref()],
        TestData::Recipe(_) => [None; 2],
    });
    let blobs = stored.flatten().chain(problem.recipes().flat_map(Recipe::stored_files));
    blobs.filter_map(Blob::path).chain(problem.recipes().map(|recipe| &*recipe.file))
}

/// The folders of a problem's tests, and the files of its solutions.
pub(crate) fn secrets(problem: &Problem) -> Vec<&Path> {
    let mut secrets: Vec<_> = test_files(problem).filter_map(Path::parent).collect();
    secrets.dedup_by(|a, b| a.as_os_str() == b.as_os_str());
    let sources = problem.solutions.iter().flat_map(|solution| &solution.source.files);
    secrets.extend(sources.filter_map(|file| file.blob.path()));
    secrets
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_allowed_folder_is_opened_around_what_is_hidden_in_it() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().canonicalize().unwrap();
        for name in ["lib", "share/tests", "share/tests-old", "share/zones"] {
            fs::create_dir_all(root.join(name)).unwrap();
        }
        std::os::unix::fs::symlink(root.join("share/tests"), root.join("link")).unwrap();
        let mut hidden = Hidden::default();
        hidden.add(&root.join("link"));
        let mut allowed = hidden.carve([&*root]);
        allowed.sort();
        assert_eq!(allowed, ["lib", "share/tests-old", "share/zones"].map(|name| root.join(name)));
    }
}
