//! Tests that run the real binary, a file per feature. They are one program, so that it links once.

// A smaller build leaves out tests, but not their helpers.
#![cfg_attr(not(all(feature = "contest", feature = "mutants")), allow(dead_code, unused_imports))]

#[cfg(all(feature = "cluster", feature = "serve"))]
mod agreement;
#[cfg(feature = "contest")]
mod browser;
mod builtins;
mod causes;
mod check;
mod checkers;
mod checktestdata;
#[cfg(feature = "cluster")]
mod cluster;
mod confinement;
#[cfg(feature = "contest")]
mod contest;
mod grading;
mod guide;
mod host;
#[cfg(feature = "contest")]
mod intake;
mod interaction;
mod languages;
mod layering;
mod leftovers;
mod manual;
mod packages;
#[cfg(feature = "contest")]
mod page;
mod process;
mod reuse;
#[cfg(feature = "contest")]
mod scoreboard;
#[cfg(feature = "serve")]
mod serve;
mod shipping;
#[cfg(feature = "contest")]
mod store;
mod strength;
mod stress;
mod support;
mod verdicts;
mod watch;
