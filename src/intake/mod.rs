//! From a download, as organisers get it, to contestants and their submissions.
//!
//! ```text
//! files ──▶ Found ──layouts──▶ Upload ──sorter──▶ Entry
//! ```
//!
//! Every file ends up in an [`Entry`] or in a [`Remark`] that says why not.

mod collect;
mod entry;
mod inbox;
mod layouts;
mod one_row;
mod organisers_sheets;
mod read;
mod remark;
mod roster;
mod rule;
mod select;
mod sheet_file;
mod upload;

pub(crate) use collect::snapshot;
pub(crate) use entry::Entry;
pub(crate) use inbox::Inbox;
pub(crate) use one_row::ListedRow;
pub(crate) use read::Intake;
pub(crate) use remark::{Concern, Remark};
pub(crate) use roster::Account;
pub(crate) use rule::Rule;
pub(crate) use sheet_file::{SheetFile, SheetKind};
