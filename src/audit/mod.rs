//! Checks and stresses a problem.

pub(crate) mod search;
mod validator;

pub(crate) mod check;
pub(crate) mod strength;
pub(crate) mod stress;
