//! Which of the folders around all files are mere wrapping, such as `round 1/day 2/`.

use std::collections::HashSet;

use super::paths::PathReader;
use crate::base::text::names::{FileName, fold};
use crate::intake::collect::found::{Found, wrappers};
use crate::intake::layouts::download::Download;
use crate::intake::roster::Roster;
use crate::intake::rule::Rule;
use crate::intake::select::naming::MAIN_STEMS;
use crate::intake::select::problems::Problems;

struct WrappingRule {
    rule: Rule,
    /// Gives the reader of the paths, if the rule fits.
    apply: for<'a> fn(&Tree<'a, '_>) -> Option<PathReader<'a>>,
}

static RULES: [WrappingRule; 5] = [
    WrappingRule {
        rule: Rule {
            name: "wrapped",
            meaning: "The folders around all files are looked through, since several contestants are inside them.",
        },
        apply: |tree| Some(tree.below(tree.common.len())).filter(|it| tree.owners(it) > 1),
    },
    WrappingRule {
        rule: Rule {
            name: "one-contestant",
            meaning: "There is one contestant: the outermost name under which some work is named after a problem.",
        },
        apply: |tree| {
            (0..=tree.common.len()).map(|depth| tree.below(depth)).find(|it| tree.owners(it) > 0)
        },
    },
    WrappingRule {
        rule: Rule {
            name: "one-folder",
            meaning: "The innermost folder is the one contestant's, since it is in the roster or holds one program.",
        },
        apply: |tree| tree.is_one_contestants().then(|| tree.below(tree.common.len() - 1)),
    },
    WrappingRule {
        rule: Rule {
            name: "one-problem",
            meaning: "There is one problem and no file mentions it, so the files are named after contestants.",
        },
        apply: |tree| {
            let is_flat = tree.problems.only().is_some() && tree.loose().count() == tree.work.len();
            is_flat.then(|| tree.below(tree.common.len()).taking_bare_names())
        },
    },
    WrappingRule {
        rule: Rule {
            name: "common-folders",
            meaning: "No other rule fits, so the folders around all files are looked through.",
        },
        apply: |tree| Some(tree.below(tree.common.len())),
    },
];

/// Gives the reader for the paths of `files`, and the rule that chose it if it looks through any folder.
pub(in crate::intake::layouts) fn reader_for<'a>(
    files: &[&Found],
    download: &'a Download,
) -> (PathReader<'a>, Option<&'static Rule>) {
    let tree = Tree {
        problems: download.problems,
        roster: download.roster,
        common: wrappers(download.files),
        work: files.iter().copied().filter(|file| file.is_work()).collect(),
    };
    let (reader, rule) = RULES
        .iter()
        .find_map(|it| Some(((it.apply)(&tree)?, &it.rule)))
        .expect("the last rule always fits");
    let rule = Some(rule).filter(|_| !reader.wrapping.is_empty());
    (reader, rule)
}

/// What the rules look at.
struct Tree<'a, 'f> {
    problems: &'a Problems<'a>,
    roster: &'a Roster,
    /// The folders that all files lie in, the outermost first.
    common: &'a [String],
    /// The files that may be somebody's work.
    work: Vec<&'f Found>,
}

impl<'a> Tree<'a, '_> {
    /// The reader that takes the first `depth` folders for wrapping.
    fn below(&self, depth: usize) -> PathReader<'a> {
        PathReader::new(self.problems, self.roster, &self.common[..depth], &self.work)
    }

    /// How many contestants have work that is named after a problem, as `reader` sees it.
    fn owners(&self, reader: &PathReader) -> usize {
        self.work.iter().filter_map(|file| reader.owner(file)).collect::<HashSet<_>>().len()
    }

    /// The work that lies directly in the innermost common folder.
    fn loose(&self) -> impl Iterator<Item = &Found> {
        self.work.iter().copied().filter(|file| file.folders() == self.common)
    }

    fn is_one_contestants(&self) -> bool {
        let Some(folder) = self.common.last() else { return false };
        let is_main = |file: &Found| MAIN_STEMS.contains(&&*fold(FileName::of(file.name()).stem));
        let count = self.loose().count();
        count > 0
            && self.problems.names.of_folder(folder).is_none()
            && (self.roster.lists(folder) || count == 1 || self.loose().any(is_main))
    }
}
