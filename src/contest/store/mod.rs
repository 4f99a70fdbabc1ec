//! The store: one SQLite file with the roster, the submissions and every result.
//!
//! A result is filed under the fingerprint of the work that it came from, and a submission is
//! pending until a result with its fingerprint exists. Each write is one transaction in SQLite's
//! default rollback mode, so whatever is committed is in the file itself, and a gavel that is killed
//! leaves nothing to repair.

mod backup;
mod contest;
mod enter;
mod lock;
mod read;
mod write;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

pub(crate) use enter::Digests;
pub(crate) use lock::{StoreLock, belongs_to_store};
pub(crate) use read::{Record, SubtaskLine, TestLine, Transcript};
use rusqlite::types::{FromSql, FromSqlError, FromSqlResult, ValueRef};
use rusqlite::{Connection, ErrorCode, OpenFlags, Transaction, TransactionBehavior};

use crate::base::error::{Context, Error, Result};
use crate::problem::Verdict;

/// Each leads from one format to the next, and the first from an empty file.
const MIGRATIONS: [&str; 3] =
    [include_str!("format-1.sql"), include_str!("format-2.sql"), include_str!("format-3.sql")];
const APPLICATION_ID: &[u8] = b"GAVL";
const VERSION: u32 = MIGRATIONS.len() as u32;

/// How long to wait for somebody's query to end.
const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) struct Store {
    path: PathBuf,
    connection: Connection,
}

impl Store {
    /// Opens the locked store to write to it, and makes it if the file is missing or empty. One of
    /// an older format stays so until the first change.
    pub(crate) fn create(lock: &StoreLock) -> Result<Self> {
        let store = Self::connect(&lock.store, OpenFlags::SQLITE_OPEN_CREATE)?;
        if store.read(version)? == 0 {
            store.write(|_| Ok(()))?;
        }
        Ok(store)
    }

    /// Opens a store to read it. All reads see it as it is now, and writers wait until it is dropped.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let missing = || {
            Error::new("there are no results here")
                .in_file(path)
                .remedy("run `gavel contest DIR` first, or name the store with --db")
        };
        if !path.exists() {
            return Err(missing());
        }
        let store = Self::connect(path, OpenFlags::empty())?;
        store.connection.execute_batch("BEGIN").map_err(|error| explain("read", path, &error))?;
        if store.read(version)? == 0 { Err(missing()) } else { Ok(store) }
    }

    fn connect(path: &Path, flags: OpenFlags) -> Result<Self> {
        check_header(path)?;
        // Even a reader may have to roll back what a killed gavel began. SQLite itself falls back
        // to reading only. The path is absolute so that `:memory:` and `file:x` are file names too.
        let flags = flags | OpenFlags::SQLITE_OPEN_READ_WRITE;
        let absolute = std::path::absolute(path).cannot_on("open the store", path)?;
        let connect = || {
            let db = Connection::open_with_flags(absolute, flags)?;
            db.busy_timeout(PATIENCE)?;
            db.pragma_update(None, "foreign_keys", true)?;
            Ok((version(&db)?, db))
        };
        let (version, connection) = connect().map_err(|error| explain("open", path, &error))?;
        check_version(path, version).map(|()| Self { path: path.to_owned(), connection })
    }

    fn read<T>(&self, read: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T> {
        let db = &self.connection;
        let in_one_view = || {
            let _view = db.is_autocommit().then(|| db.unchecked_transaction()).transpose()?;
            read(db)
        };
        in_one_view().map_err(|error| explain("read", &self.path, &error))
    }

    /// Writes all or nothing. Bringing the store to today's format is part of that.
    fn write(&self, write: impl FnOnce(&Connection) -> rusqlite::Result<()>) -> Result<()> {
        let commit = || {
            let change =
                Transaction::new_unchecked(&self.connection, TransactionBehavior::Immediate)?;
            for migration in MIGRATIONS.iter().skip(version(&change)? as usize) {
                change.execute_batch(migration)?;
            }
            write(&change)?;
            change.commit()
        };
        commit().map_err(|error| explain("write to", &self.path, &error))
    }
}

fn version(db: &Connection) -> rusqlite::Result<u32> {
    db.pragma_query_value(None, "user_version", |row| row.get(0))
}

/// Looks before SQLite does, because merely opening somebody else's database can change it.
fn check_header(path: &Path) -> Result<()> {
    let foreign = || {
        Error::new("this is not a gavel store; it was left as it is")
            .in_file(path)
            .remedy("name another file with --db")
    };
    match path.metadata() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
        Ok(file) if !file.is_file() => return Err(foreign()),
        _ => {}
    }
    let mut header = Vec::new();
    File::open(path)
        .and_then(|file| file.take(72).read_to_end(&mut header))
        .cannot_on("read the store", path)?;
    if header.is_empty() {
        return Ok(());
    }
    if !header.starts_with(b"SQLite format 3\0") || header.get(68..) != Some(APPLICATION_ID) {
        return Err(foreign());
    }
    check_version(path, u32::from_be_bytes([header[60], header[61], header[62], header[63]]))
}

fn check_version(path: &Path, version: u32) -> Result<()> {
    if version <= VERSION {
        return Ok(());
    }
    let cause = format!(
        "a newer gavel wrote this store (format {version}; this one knows {VERSION}); it was left as it is"
    );
    Err(Error::new(cause).in_file(path).remedy("upgrade gavel, or name another file with --db"))
}

fn explain(action: &str, path: &Path, cause: &rusqlite::Error) -> Error {
    let error = Error::new(format!("cannot {action} the store: {cause}")).in_file(path);
    match cause.sqlite_error_code() {
        Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure) => {
            error.remedy("make room on the disk and run the same command; stored results are safe")
        }
        Some(ErrorCode::DatabaseBusy) => {
            error.remedy("close the program that holds it open, and run the same command")
        }
        _ => error,
    }
}

impl FromSql for Verdict {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        value.as_str()?.parse().map_err(|fault: String| FromSqlError::Other(fault.into()))
    }
}
