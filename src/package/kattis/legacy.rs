//! Legacy scoring: a tree of groups, as flat subtasks wherever those score the same.

use super::data::{Entry, Folder};
use super::subtasks::Plan;
use crate::error::Result;
use crate::package::units::check_points;
use crate::problem::{Acceptance, Aggregate, Group, Member, Scoring};

/// Whether the tree is scored by the legacy keys, as some drafts of later versions still are.
pub(super) fn is_used_in(root: &Folder) -> bool {
    root.any(&|folder| {
        folder.settings.grader_flags.is_some() || folder.settings.accept_score.is_some()
    })
}

pub(super) fn has_flag(folder: &Folder, flag: &str) -> bool {
    folder.settings.grader_flags.as_ref().is_some_and(|flags| flags.has(flag))
}

/// With `scored`, the output validator gives each test's score.
pub(super) fn plan(root: &Folder, scored: bool) -> Result<Vec<Plan<'_>>> {
    let tree = Tree { scored };
    for (_, folder) in root.cases() {
        for points in [tree.accept_score(folder), reject_score(folder)] {
            check_points(points).map_err(|cause| folder.place.error(cause))?;
        }
    }
    let (Some(sample), Some(secret), true) =
        (root.child("sample"), root.child("secret"), has_flag(root, "ignore_sample"))
    else {
        return Ok(tree.subtasks(root));
    };
    let mut plans = vec![Plan::new(sample, 0.0, Scoring::Min, |_| 0.0)];
    append(&mut plans, tree.subtasks(secret), if stops(root) { &[0] } else { &[] });
    Ok(plans)
}

#[derive(Clone, Copy)]
struct Tree {
    scored: bool,
}

impl Tree {
    fn subtasks(self, folder: &Folder) -> Vec<Plan<'_>> {
        self.split(folder).unwrap_or_else(|| {
            let group = self.group(folder);
            let points = group.full_score().unwrap_or_default();
            let plan =
                |scoring| Plan::new(folder, points, scoring, |inner| self.accept_score(inner));
            match self.flat_rule(folder) {
                Some(scoring) => vec![plan(scoring)],
                None => vec![Plan { group: Some(group), ..plan(Scoring::Sum) }],
            }
        })
    }

    /// A subtask or more for each group in `folder`, if its score is the sum of theirs.
    fn split(self, folder: &Folder) -> Option<Vec<Plan<'_>>> {
        let children: Vec<_> = folder.folders().collect();
        let adds = aggregate(folder) == Aggregate::Sum || children.len() == 1;
        if !adds || children.len() < folder.entries.len() {
            return None;
        }
        let (mut plans, mut required) = (Vec::new(), Vec::new());
        for (position, child) in children.iter().enumerate() {
            let first = plans.len();
            append(&mut plans, self.subtasks(child), &required);
            if stops(folder)
                && position + 1 < children.len()
                && acceptance(child) != Acceptance::Always
            {
                // A subtask that is required must be right in full, and here a group need not be.
                let is_lenient = |inner: &Folder| {
                    acceptance(inner) != Acceptance::All
                        || self.scored && self.accept_score(inner) > 0.0
                };
                if child.any(&is_lenient) {
                    return None;
                }
                required.extend(first..plans.len());
            }
        }
        Some(plans)
    }

    /// The rule over all the tests below `folder` that gives its score, if there is one.
    fn flat_rule(self, folder: &Folder) -> Option<Scoring> {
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
        let member = |entry: &Entry| match entry {
            Entry::Case(case) => Member::Test(case.name.clone()),
            Entry::Folder(inner) => Member::Group(self.group(inner)),
        };
        Group {
            aggregate: aggregate(folder),
            stop_at_rejection: stops(folder),
            accept: acceptance(folder),
            worst_error: false,
            grader_args: None,
            accept_score: self.accept_score(folder),
            reject_score: reject_score(folder),
            members: folder.entries.iter().map(member).collect(),
        }
    }

    /// What a right test earns. If the validator says that, this is the best guess at its maximum,
    /// which decides what is shown as full marks and never changes a score.
    fn accept_score(self, folder: &Folder) -> f64 {
        let stated = folder.settings.accept_score.map(|score| score.0);
        match (top_of_range(folder).filter(|_| self.scored), aggregate(folder)) {
            (Some(top), Aggregate::Sum) => stated.unwrap_or(top / folder.entries.len() as f64),
            (Some(top), _) if folder.has_range => top,
            (top, _) => stated.or(top).unwrap_or(1.0),
        }
    }
}

/// Adds `more`, which refer to each other from 0, and makes them require `required` too.
fn append<'a>(plans: &mut Vec<Plan<'a>>, more: Vec<Plan<'a>>, required: &[usize]) {
    let first = plans.len();
    for mut plan in more {
        plan.requires =
            required.iter().copied().chain(plan.requires.iter().map(|own| first + own)).collect();
        plans.push(plan);
    }
}

pub(super) fn top_of_range(folder: &Folder) -> Option<f64> {
    folder.settings.range.as_ref()?.0.get(1)?.parse().ok().filter(|top: &f64| top.is_finite())
}

pub(super) fn stops(folder: &Folder) -> bool {
    folder.settings.on_reject.as_deref() != Some("continue")
}

fn reject_score(folder: &Folder) -> f64 {
    folder.settings.reject_score.map_or(0.0, |score| score.0)
}

/// Of flags that contradict each other, the last one wins.
fn last_flag<T: Copy>(folder: &Folder, meanings: &[(&str, T)]) -> Option<T> {
    let mut flags = folder.settings.grader_flags.as_ref()?.0.iter().rev();
    flags
        .find_map(|flag| meanings.iter().find(|meaning| meaning.0 == flag))
        .map(|meaning| meaning.1)
}

fn aggregate(folder: &Folder) -> Aggregate {
    use Aggregate::{Avg, Max, Min, Sum};
    last_flag(folder, &[("sum", Sum), ("avg", Avg), ("min", Min), ("max", Max)]).unwrap_or(Sum)
}

pub(super) fn acceptance(folder: &Folder) -> Acceptance {
    match last_flag(
        folder,
        &[("always_accept", true), ("first_error", false), ("worst_error", false)],
    ) {
        Some(true) => Acceptance::Always,
        _ if has_flag(folder, "accept_if_any_accepted") => Acceptance::Any,
        _ => Acceptance::All,
    }
}
