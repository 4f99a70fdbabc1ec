//! Results as people and scripts read them.

#[cfg(feature = "contest")]
pub(crate) mod broken;
pub(crate) mod check;
pub(crate) mod doctor;
pub(crate) mod failure;
pub(crate) mod grade;
pub(crate) mod json;
pub(crate) mod listing;
#[cfg(feature = "contest")]
pub(crate) mod scoreboard;
pub(crate) mod stress;
pub(crate) mod style;
#[cfg(feature = "contest")]
pub(crate) mod submissions;
pub(crate) mod table;
