//! From source to runnable program.

mod build;
mod languages;
mod pch;
mod run;
mod toolbox;

pub(crate) use build::elf::static_bytes;
pub(crate) use build::failure::Failure;
pub(crate) use build::included::Included;
pub(crate) use build::ready::{SOLVER, is_runnable};
pub(crate) use build::scripted::is_scripted;
pub(crate) use languages::locate::is_executable;
pub(crate) use languages::tools::Linking;
pub(crate) use languages::{Language, Languages};
pub(crate) use pch::Pch;
pub(crate) use run::program::Program;
pub(crate) use run::worker::{Rights, Worker};
pub(crate) use toolbox::Toolbox;
