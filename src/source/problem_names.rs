//! Which problem the name of a file or a folder means.

use std::collections::HashMap;

use crate::base::text::names::{FileName, fold, matching, words};
use crate::problem::Problem;

/// Problems are given by their indices in the list that this was made of.
pub(crate) struct ProblemNames<'a> {
    all: &'a [Problem],
    by_folded_name: HashMap<String, Vec<usize>>,
    /// Each name in the two forms that [`spaced_forms`] gives.
    spaced_names: Vec<[String; 2]>,
}

impl<'a> ProblemNames<'a> {
    pub(crate) fn of(all: &'a [Problem]) -> Self {
        let mut by_folded_name: HashMap<_, Vec<_>> = HashMap::new();
        for (index, problem) in all.iter().enumerate() {
            by_folded_name.entry(fold(&problem.name)).or_default().push(index);
        }
        let spaced_names = all.iter().map(|problem| spaced_forms(&problem.name)).collect();
        Self { all, by_folded_name, spaced_names }
    }

    /// The problem of a file with this `stem` in these `folders`, the outermost first. A folder with
    /// a problem's name decides, then the file's own name, and last a folder that mentions one.
    pub(crate) fn of_file(&self, folders: &[String], stem: &str, sender: &str) -> Option<usize> {
        folders
            .iter()
            .find_map(|folder| self.of_folder(folder))
            .or_else(|| self.named_by(stem, sender))
            .or_else(|| self.mentioned_in(stem))
            .or_else(|| folders.iter().rev().find_map(|folder| self.mentioned_in(folder)))
    }

    /// The problem that `name` can only mean.
    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        let alike = self.by_folded_name.get(&fold(name))?;
        if let [only] = alike[..] {
            return Some(only);
        }
        match matching(alike.iter().map(|&problem| &*self.all[problem].name), name)[..] {
            [exact] => Some(alike[exact]),
            _ => None,
        }
    }

    /// Likewise for a folder, which may be a second download: `sum (2)`.
    pub(crate) fn of_folder(&self, name: &str) -> Option<usize> {
        self.find(name).or_else(|| self.find(FileName::without_copy(name).0))
    }

    /// Each way to read `stem` as `CONTESTANT_PROBLEM`.
    pub(crate) fn splits<'s>(&self, stem: &'s str) -> impl Iterator<Item = (&'s str, usize)> {
        stem.match_indices('_')
            .filter_map(|(at, _)| Some((&stem[..at], self.find(&stem[at + 1..])?)))
    }

    /// The problem, if `stem` is `PROBLEM`, or `CONTESTANT_PROBLEM` for this `contestant`.
    pub(crate) fn named_by(&self, stem: &str, contestant: &str) -> Option<usize> {
        let is_own = |(own, _): &(&str, _)| fold(own) == fold(contestant);
        self.find(stem).or_else(|| self.splits(stem).find(is_own).map(|(_, problem)| problem))
    }

    /// The one problem whose name is among the words of `text`. `big_sum` does not mention `sum`
    /// too, if it is a problem itself, and `consumer` mentions no `sum` at all.
    pub(crate) fn mentioned_in(&self, text: &str) -> Option<usize> {
        for (form, text) in spaced_forms(text).iter().enumerate() {
            let name = |problem: usize| &*self.spaced_names[problem][form];
            let found: Vec<_> = (0..self.all.len()).filter(|&it| text.contains(name(it))).collect();
            let Some(&longest) = found.iter().max_by_key(|&&it| name(it).len()) else { continue };
            let is_part =
                |other: usize| name(other) != name(longest) && name(longest).contains(name(other));
            return found.iter().all(|&it| it == longest || is_part(it)).then_some(longest);
        }
        None
    }
}

/// The words of `name` between spaces, so that one name is among the words of another if it is part
/// of this. Of `my_bigSum2`, the first form is ` my bigsum2 ` and the second ` my big sum 2 `.
fn spaced_forms(name: &str) -> [String; 2] {
    let mut apart = String::new();
    let mut before = ' ';
    for c in name.chars() {
        if before.is_lowercase() && c.is_uppercase() || before.is_numeric() != c.is_numeric() {
            apart.push(' ');
        }
        apart.push(c);
        before = c;
    }
    [name, &apart].map(|name| format!(" {} ", words(name).join(" ")))
}
