//! Tests that run the real binary, a file per feature. They are one program, so that it links once.

mod builtins;
mod causes;
mod check;
mod checkers;
mod checktestdata;
#[cfg(feature = "cluster")]
mod cluster;
mod confinement;
mod contest;
mod grading;
mod guide;
mod host;
mod intake;
mod interaction;
mod languages;
mod leftovers;
mod packages;
mod page;
mod reuse;
mod scoreboard;
mod shipping;
mod store;
mod strength;
mod stress;
mod support;
mod verdicts;
mod watch;
