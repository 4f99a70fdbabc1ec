//! A group of the tree, on its way to being a subtask.

use super::tree::{Case, Folder};
use crate::problem::{Group, Scoring};

pub(super) struct SubtaskDraft<'a> {
    pub folder: &'a Folder,
    pub points: f64,
    pub scoring: Scoring,
    /// Each with the score that a validator may give it.
    pub cases: Vec<(&'a Case, f64)>,
    pub requires: Vec<usize>,
    pub group: Option<Group>,
}

impl<'a> SubtaskDraft<'a> {
    /// `worth` is asked of the folder in which a case lies.
    pub(super) fn new(
        folder: &'a Folder,
        points: f64,
        scoring: Scoring,
        worth: impl Fn(&Folder) -> f64,
    ) -> Self {
        let cases = folder.cases().into_iter().map(|(case, inner)| (case, worth(inner))).collect();
        Self { folder, points, scoring, cases, requires: Vec::new(), group: None }
    }
}
