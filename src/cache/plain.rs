//! Which large inputs need no cleaning, so that they can be handed over without being read.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek};
use std::os::unix::fs::MetadataExt;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::{Cache, Digest, Ledger};
use crate::base::watch::Stamp;

/// Remembers files by their time of last change, which, unlike the modification time, no program
/// can set back.
pub(crate) struct PlainFiles {
    cache: Cache,
    known: OnceLock<Mutex<Ledger>>,
}

impl PlainFiles {
    pub(crate) fn new(cache: Cache) -> Self {
        Self { cache, known: OnceLock::new() }
    }

    /// Whether `file` is ASCII, with every line ending in a bare LF. It is left at its start.
    pub(crate) fn includes(&self, file: &mut File, buffer: &mut [u8]) -> io::Result<bool> {
        let known =
            self.known.get_or_init(|| Mutex::new(self.cache.ledger(Digest::of(b"plain files"))));
        let known = || known.lock().unwrap_or_else(PoisonError::into_inner);
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let metadata = file.metadata()?;
        if let Some(plain) = known().get(key(&metadata)) {
            return Ok(plain);
        }
        let plain = is_plain(file, buffer)?;
        file.rewind()?;
        if is_settled(
            Duration::new(metadata.ctime().max(0) as u64, metadata.ctime_nsec() as u32),
            now,
        ) {
            known().put(key(&metadata), &plain);
        }
        Ok(plain)
    }
}

/// Whether a further change to a file would give it another time. File systems keep whole seconds,
/// at worst every other one, or else follow a clock that ticks every 10 ms or sooner.
fn is_settled(changed: Duration, now: Duration) -> bool {
    changed + Duration::from_millis(if changed.subsec_nanos() == 0 { 3000 } else { 100 }) < now
}

fn key(file: &Metadata) -> Digest {
    Digest::of_value(&Stamp::of_file(file))
}

fn is_plain(file: &mut File, buffer: &mut [u8]) -> io::Result<bool> {
    let mut last = b'\n';
    loop {
        let length = file.read(buffer)?;
        match &buffer[..length] {
            [] => return Ok(last == b'\n'),
            chunk if !chunk.is_ascii() || memchr::memchr(b'\r', chunk).is_some() => {
                return Ok(false);
            }
            [.., end] => last = *end,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_remembered_only_once_a_change_would_show_in_its_time() {
        let settled =
            |changed, now| is_settled(Duration::from_millis(changed), Duration::from_millis(now));
        assert_eq!(
            [settled(5004, 5020), settled(5004, 5200), settled(5004, 4000)],
            [false, true, false]
        );
        assert_eq!([settled(4000, 5999), settled(4000, 7001)], [false, true]);
    }
}
