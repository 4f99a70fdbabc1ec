//! From a download, as organisers get it, to contestants and their submissions.
//!
//! ```text
//! files ──▶ Found ──layouts──▶ Upload ──sorter──▶ Entry
//! ```
//!
//! Every file ends up in an [`Entry`] or in a [`Remark`] that says why not.

mod archive;
mod choice;
mod code;
mod contestant;
mod entry;
mod files;
mod found;
mod inbox;
mod inflate;
mod layouts;
mod live;
mod organisers_sheets;
mod output_problems;
mod output_sets;
mod problems;
mod programs;
mod read;
mod remark;
mod roster;
mod sheet;
mod sheet_file;
mod sorter;
mod stamp;
mod time;
mod upload;
#[cfg(feature = "spreadsheets")]
mod workbook;

pub(crate) use archive::is_archive;
pub(crate) use contestant::Contestant;
pub(crate) use entry::Entry;
pub(crate) use files::snapshot;
pub(crate) use inbox::Inbox;
pub(crate) use live::ListedRow;
pub(crate) use read::{Intake, JurySheet};
pub(crate) use remark::{Concern, Remark};
pub(crate) use roster::Account;
pub(crate) use sheet::is_workbook;
pub(crate) use sheet_file::{SheetFile, SheetKind};
pub(crate) use time::{Elapsed, Start, Times};
