//! From a download, as organisers get it, to contestants and their submissions.
//!
//! ```text
//! files ──▶ Found ──layouts──▶ Upload ──sorter──▶ Entry
//! ```
//!
//! Every file ends up in an [`Entry`] or in a [`Remark`] that says why not.

pub(crate) mod collect;
mod entry;
mod inbox;
mod layouts;
mod live;
mod organisers_sheets;
mod read;
pub(crate) mod remark;
mod roster;
mod select;
mod sheet_file;
mod upload;

pub(crate) use collect::snapshot;
pub(crate) use entry::Entry;
pub(crate) use inbox::Inbox;
pub(crate) use live::ListedRow;
pub(crate) use read::Intake;
pub(crate) use remark::{Concern, Remark};
pub(crate) use roster::Account;
pub(crate) use sheet_file::{SheetFile, SheetKind};
