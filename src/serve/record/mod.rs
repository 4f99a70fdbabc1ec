//! The contest's folder, which is the record: what is acknowledged is on its disk.
//!
//! A file is only ever replaced whole, so a kill or a full disk leaves the old one or the new one,
//! and `gavel contest` may read the folder at any moment.

mod bundle;
mod clarifications;
mod durable;
mod submissions;

use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::path::PathBuf;

pub(super) use bundle::{Bundle, NamedBytes};
pub(super) use clarifications::{Clarification, Party};
pub(super) use durable::replace;
pub(super) use submissions::Row;

use crate::base::error::{Context, Error, Result};
use crate::base::watch::Stamp;
use crate::contest::{Milestone, WrittenDecision};
use crate::intake::{Inbox, SheetFile, SheetKind};

/// Whoever has it is the only one in any process to write to the folder.
pub(super) struct Folder {
    inbox: Inbox,
    /// This says how each kind of sheet was when it was last read or written here.
    seen: HashMap<SheetKind, Stamp>,
    /// The state may be a moment behind, and this is not.
    pub is_finalised: bool,
    next_number: u64,
    _lock: File,
}

impl Folder {
    pub(super) fn open(inbox: &Inbox) -> Result<Self> {
        let path = &inbox.path;
        if !path.is_dir() {
            return Err(Error::new("this is not a folder")
                .in_file(path)
                .remedy("make one with a contestants.csv in it; the submissions will go there"));
        }
        let lock = File::open(path).cannot_on("open the folder", path)?;
        match lock.try_lock() {
            Ok(()) => Ok(Self {
                inbox: inbox.clone(),
                seen: HashMap::new(),
                is_finalised: false,
                next_number: 1,
                _lock: lock,
            }),
            Err(TryLockError::WouldBlock) => {
                Err(Error::new("another `gavel serve` has this folder")
                    .in_file(path)
                    .remedy("stop that one first"))
            }
            Err(TryLockError::Error(error)) => Err(error).cannot_on("lock the folder", path),
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.inbox.path.join(name)
    }

    fn stamp(&self, kind: SheetKind) -> Stamp {
        Stamp::of([self.inbox.sheet_path(kind)])
    }

    fn is_read(&self, kind: SheetKind) -> bool {
        self.seen.get(&kind) == Some(&self.stamp(kind))
    }

    /// Whether a sheet has changed in a way that the server has yet to take in.
    pub(super) fn has_changed(&self) -> bool {
        !SheetKind::ALL.into_iter().all(|kind| self.is_read(kind))
    }

    /// Call it before reading the sheets, so that an edit meanwhile counts as a change.
    pub(super) fn mark_as_read(&mut self) {
        self.seen = SheetKind::ALL.into_iter().map(|kind| (kind, self.stamp(kind))).collect();
    }

    /// Saves an edit that the caller takes in by itself.
    fn save_known(&mut self, kind: SheetKind, sheet: &SheetFile) -> Result<()> {
        let was_read = self.is_read(kind);
        replace(&sheet.path, &sheet.bytes())?;
        if was_read {
            self.seen.insert(kind, self.stamp(kind));
        }
        Ok(())
    }

    fn append(&self, sheet: SheetKind, cells: &[(&str, &str)]) -> Result<()> {
        let mut sheet = self.inbox.open_sheet(sheet)?;
        sheet.push(cells);
        replace(&sheet.path, &sheet.bytes())
    }

    pub(super) fn add_decision(&self, decision: WrittenDecision) -> Result<()> {
        let WrittenDecision { contestant, problem, action, value, reason } = decision;
        let cells = [
            ("contestant", contestant),
            ("problem", problem),
            ("action", action),
            ("value", value),
            ("reason", reason),
        ];
        self.append(SheetKind::Decisions, &cells)
    }

    pub(super) fn add_milestone(&mut self, milestone: Milestone, time: &str) -> Result<()> {
        self.append(SheetKind::State, &[("event", milestone.name()), ("time", time)])?;
        self.is_finalised |= milestone == Milestone::Finalised;
        Ok(())
    }
}
