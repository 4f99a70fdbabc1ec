//! Running what was built: the program, what it may not read, and what a thread keeps between runs.

pub(super) mod advice;
pub(super) mod hidden;
pub(super) mod program;
pub(super) mod variant;
pub(super) mod worker;
