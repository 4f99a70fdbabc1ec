//! A judge-style grading harness: it runs a program on tests grouped by subtask, in a sandbox that
//! needs no root, and scores it.
//!
//! [`load_problems`] reads problems, a [`Harness`] grades a [`Submission`] on one, and a
//! [`SubmissionResult`] has the verdicts. The `gavel` command does much more; this API is kept
//! small, because it stays the same from release to release.
//!
//! ```
//! use gavel::{Harness, Settings, Submission, Verdict};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let folder = tempfile::tempdir()?;
//! let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text);
//! std::fs::create_dir_all(folder.path().join("testdata/double/all"))?;
//! write("testdata/double/all/1.in", "21")?;
//! write("testdata/double/all/1.ans", "42")?;
//! write("subtasks.toml", r#"
//!     [[problem]]
//!     name = "double"
//!     time_limit = 1.0
//!     memory_limit = 256
//!     subtask = [{ name = "all", points = 100 }]
//! "#)?;
//! write("double.c", r#"
//!     #include <stdio.h>
//!     int main(void) { int n; scanf("%d", &n); printf("%d", 2 * n); }
//! "#)?;
//!
//! let problems = gavel::load_problems(folder.path())?;
//! let submission = Submission::file(folder.path().join("double.c"))?;
//! let result = Harness::new(Settings::default())?.grade(&problems[0], &submission)?;
//! assert_eq!((result.verdict, result.score), (Verdict::Accepted, 100.0));
//! # Ok(())
//! # }
//! ```
//!
//! To start its helper processes, gavel runs the current executable again with `GAVEL_ROLE` set, and
//! takes it over before `main`. So link this library into an executable, not into a shared library.

// The full build finds unused code. A smaller one also holds what only the missing parts would use.
#![cfg_attr(
    not(all(
        feature = "archives",
        feature = "cluster",
        feature = "mutants",
        feature = "serve",
        feature = "spreadsheets"
    )),
    allow(dead_code, unused_imports)
)]

mod base;

mod problem;

mod cache;

mod sandbox;

mod builtin;
mod checktestdata;

mod archive;
#[cfg(feature = "contest")]
mod sheet;
mod source;

mod contest;

mod package;

mod toolchain;

mod judge;

mod grade;

#[cfg(feature = "contest")]
mod intake;

#[cfg(feature = "contest")]
mod session;

mod search;

mod check;

mod strength;
mod stress;

#[cfg(feature = "contest")]
mod clics;
#[cfg(feature = "cluster")]
mod cluster;
mod doctor;
mod export;
#[cfg(feature = "contest")]
mod gradebook;

mod report;

#[cfg(feature = "serve")]
mod serve;

mod cli;
mod roles;

#[cfg(test)]
mod testing;

pub use base::error::{Error, Result};
#[doc(hidden)]
pub use cli::main;
pub use grade::{Harness, Settings, Submission};
pub use problem::{Limits, Problem, SubmissionResult, SubtaskResult, TestResult, Verdict};

/// The problems in `folder`: those of its `subtasks.toml`, or of a package in any format that gavel
/// reads.
///
/// # Errors
/// If there are none, or they are broken. The error names the place and the remedy.
pub fn load_problems(folder: impl AsRef<std::path::Path>) -> Result<Vec<Problem>> {
    let cache = cache::Cache::open_default()?;
    let run_generator =
        |problem: &_, call: &_| Harness::new(Settings::default())?.files_written(problem, call);
    let answers = package::Answers::Required;
    Ok(package::load_with(Some(folder.as_ref()), &cache, answers, Some(&run_generator))?.problems)
}
