//! What the readers of all formats share: safe paths, descriptions, programs, units and recipes.

pub(super) mod archive;
pub(super) mod cms;
pub(super) mod description;
pub(super) mod embedded;
pub(super) mod handout;
pub(super) mod language_tags;
pub(super) mod place;
pub(super) mod python;
pub(super) mod reading;
pub(super) mod recipes;
pub(super) mod sources;
pub(super) mod units;
pub(super) mod unused;
pub(super) mod verdicts;
