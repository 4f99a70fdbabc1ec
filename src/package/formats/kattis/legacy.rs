//! Legacy scoring: a tree of groups, as flat subtasks wherever those score the same.

use super::subtask_draft::SubtaskDraft;
use super::tree::{DataItem, Folder};
use crate::base::error::Result;
use crate::package::common::units::check_points;
use crate::problem::{Acceptance, Aggregate, Group, Member, Scoring};

/// Whether the tree is scored by the legacy keys, as some drafts of later versions still are.
pub(super) fn is_used_in(root: &Folder) -> bool {
    root.any(&|folder| {
        folder.has_custom_grading()
            || folder.settings.grader_flags.is_some()
            || folder.settings.accept_score.is_some()
    })
}

pub(super) fn has_flag(folder: &Folder, flag: &str) -> bool {
    folder.settings.grader_flags.as_ref().is_some_and(|flags| flags.has(flag))
}

/// With `scored`, the output validator gives each test's score.
pub(super) fn drafts(
    root: &Folder,
    scored: bool,
    minimised: bool,
) -> Result<Vec<SubtaskDraft<'_>>> {
    let has_grader = root.any(&Folder::has_custom_grading);
    let tree = Tree { scored, minimised, has_grader };
    for (_, folder) in root.cases() {
        for points in [tree.accept_score(folder), reject_score(folder)] {
            check_points(points).map_err(|cause| folder.place.error(cause))?;
        }
    }
    // A custom grader is shown the samples whatever the flags are, and makes of them what it will.
    let ignores_samples = has_flag(root, "ignore_sample") && !root.has_custom_grading();
    let (Some(sample), Some(secret), true) =
        (root.child("sample"), root.child("secret"), ignores_samples)
    else {
        return Ok(tree.subtasks(root));
    };
    let mut drafts = vec![SubtaskDraft::new(sample, 0.0, Scoring::Min, |_| 0.0)];
    append(&mut drafts, tree.subtasks(secret), if stops(root) { &[0] } else { &[] });
    Ok(drafts)
}

#[derive(Clone, Copy)]
struct Tree {
    scored: bool,
    minimised: bool,
    has_grader: bool,
}

impl Tree {
    fn subtasks(self, folder: &Folder) -> Vec<SubtaskDraft<'_>> {
        self.split(folder).unwrap_or_else(|| {
            let group = self.group(folder);
            let points = self.ceiling(folder).full_score().unwrap_or_default();
            let draft = |scoring| {
                SubtaskDraft::new(folder, points, scoring, |inner| self.accept_score(inner))
            };
            match self.flat_rule(folder) {
                Some(scoring) => vec![draft(scoring)],
                None => vec![SubtaskDraft { group: Some(group), ..draft(Scoring::Sum) }],
            }
        })
    }

    /// A subtask or more for each group in `folder`, if its score is the sum of theirs.
    fn split(self, folder: &Folder) -> Option<Vec<SubtaskDraft<'_>>> {
        let children: Vec<_> = folder.folders().collect();
        let adds = aggregate(folder) == Aggregate::Sum || children.len() == 1;
        if !adds || folder.has_custom_grading() || children.len() < folder.entries.len() {
            return None;
        }
        let (mut drafts, mut required) = (Vec::new(), Vec::new());
        for (position, child) in children.iter().enumerate() {
            let first = drafts.len();
            append(&mut drafts, self.subtasks(child), &required);
            if stops(folder)
                && position + 1 < children.len()
                && (child.has_custom_grading() || acceptance(child) != Acceptance::Always)
            {
                // A subtask that is required must be right in full, and here a group need not be.
                let is_lenient = |inner: &Folder| {
                    acceptance(inner) != Acceptance::All
                        || inner.has_custom_grading()
                        || self.scored && self.accept_score(inner) > 0.0
                };
                if child.any(&is_lenient) {
                    return None;
                }
                required.extend(first..drafts.len());
            }
        }
        Some(drafts)
    }

    /// The rule over all the tests below `folder` that gives its score, if there is one.
    fn flat_rule(self, folder: &Folder) -> Option<Scoring> {
        if self.minimised || folder.any(&Folder::has_custom_grading) {
            return None;
        }
        let cases = folder.cases();
        let each = self.accept_score(cases[0].1);
        if cases
            .iter()
            .any(|(_, inner)| self.accept_score(inner) != each || reject_score(inner) != 0.0)
        {
            return None;
        }
        let adds_up =
            |inner: &Folder| aggregate(inner) != Aggregate::Min && inner.entries.len() > 1;
        if each == 0.0 || !folder.any(&adds_up) {
            return Some(Scoring::Min);
        }
        let is_flat = folder.folders().next().is_none();
        (is_flat && !stops(folder) && aggregate(folder) != Aggregate::Max).then_some(Scoring::Sum)
    }

    fn group(self, folder: &Folder) -> Group {
        let member = |entry: &DataItem| match entry {
            DataItem::Case(case) => Member::Test(case.name.clone()),
            DataItem::Folder(inner) => Member::Group(self.group(inner)),
        };
        Group {
            aggregate: aggregate(folder),
            stop_at_rejection: stops(folder),
            accept: acceptance(folder),
            worst_error: verdict_flag(folder).is_none_or(|flag| flag == "worst_error"),
            grader_args: folder.has_custom_grading().then(|| flags(folder).to_vec()),
            accept_score: self.accept_score(folder),
            reject_score: reject_score(folder),
            members: folder.entries.iter().map(member).collect(),
        }
    }

    /// A group with the full score of `folder`, and with no grader in it. What a grader can give is
    /// taken from `range`; failing that, the default grader's sum stands in.
    fn ceiling(self, folder: &Folder) -> Group {
        if let Some(top) = top_of_range(folder).filter(|_| folder.has_custom_grading()) {
            let members = vec![Member::Test(String::new())];
            return Group { accept_score: top, members, ..Group::default() };
        }
        let member = |entry: &DataItem| match entry {
            DataItem::Case(case) => Member::Test(case.name.clone()),
            DataItem::Folder(inner) => Member::Group(self.ceiling(inner)),
        };
        let members = folder.entries.iter().map(member).collect();
        Group {
            aggregate: aggregate(folder),
            accept_score: self.accept_score(folder),
            members,
            ..Group::default()
        }
    }

    /// What a right test earns. If the validator says that, this is the best guess at its maximum,
    /// which decides what is shown as full marks and never changes a score.
    fn accept_score(self, folder: &Folder) -> f64 {
        let stated = folder.settings.accept_score.map(|score| score.0);
        let score = match (top_of_range(folder).filter(|_| self.scored), aggregate(folder)) {
            (Some(top), Aggregate::Sum) => stated.unwrap_or(top / folder.entries.len() as f64),
            (Some(top), _) if folder.has_range => top,
            (top, _) => stated.or(top).unwrap_or(1.0),
        };
        // A validator's score is kept as a fraction of this, and a grader must get it even on a sample.
        if score == 0.0 && self.scored && self.has_grader { 1.0 } else { score }
    }
}

/// Adds `more`, which refer to each other from 0, and makes them require `required` too.
fn append<'a>(drafts: &mut Vec<SubtaskDraft<'a>>, more: Vec<SubtaskDraft<'a>>, required: &[usize]) {
    let first = drafts.len();
    for mut draft in more {
        draft.requires =
            required.iter().copied().chain(draft.requires.iter().map(|own| first + own)).collect();
        drafts.push(draft);
    }
}

pub(super) fn top_of_range(folder: &Folder) -> Option<f64> {
    folder.settings.range.as_ref()?.0.get(1)?.parse().ok().filter(|top: &f64| top.is_finite())
}

pub(super) fn bottom_of_range(folder: &Folder) -> Option<f64> {
    folder.settings.range.as_ref()?.0.first()?.parse().ok().filter(|end: &f64| end.is_finite())
}

fn flags(folder: &Folder) -> &[String] {
    folder.settings.grader_flags.as_ref().map_or(&[], |flags| &flags.0)
}

fn verdict_flag(folder: &Folder) -> Option<&'static str> {
    let [always, first, worst] = ["always_accept", "first_error", "worst_error"];
    // `no_errors` is an older name.
    last_flag(folder, &[(always, always), (first, first), (worst, worst), ("no_errors", worst)])
}

pub(super) fn stops(folder: &Folder) -> bool {
    folder.settings.on_reject.as_deref() != Some("continue")
}

fn reject_score(folder: &Folder) -> f64 {
    folder.settings.reject_score.map_or(0.0, |score| score.0)
}

/// Of flags that contradict each other, the last one wins.
fn last_flag<T: Copy>(folder: &Folder, meanings: &[(&str, T)]) -> Option<T> {
    flags(folder)
        .iter()
        .rev()
        .find_map(|flag| meanings.iter().find(|meaning| meaning.0 == flag))
        .map(|meaning| meaning.1)
}

fn aggregate(folder: &Folder) -> Aggregate {
    use Aggregate::{Avg, Max, Min, Sum};
    last_flag(folder, &[("sum", Sum), ("avg", Avg), ("min", Min), ("max", Max)]).unwrap_or(Sum)
}

pub(super) fn acceptance(folder: &Folder) -> Acceptance {
    match verdict_flag(folder) {
        Some("always_accept") => Acceptance::Always,
        _ if has_flag(folder, "accept_if_any_accepted") => Acceptance::Any,
        _ => Acceptance::All,
    }
}
