//! Tests that run the real binary, a file per feature. They are one program, so that it links once.

mod browser;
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
#[cfg(any(feature = "cluster", feature = "serve"))]
mod process;
mod reuse;
mod scoreboard;
#[cfg(feature = "serve")]
mod serve;
mod shipping;
mod store;
mod strength;
mod stress;
mod support;
mod verdicts;
mod watch;
