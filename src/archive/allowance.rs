//! How much an archive may unpack to.

use crate::problem::{MIB, Size};

/// What an archive may still unpack to, with those inside it.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    most_bytes: u64,
    most_files: u64,
    pub(super) bytes: u64,
    pub(super) files: u64,
}

impl Allowance {
    /// This is what a whole download of submissions may unpack to.
    pub(crate) const DOWNLOAD: Self = Self::new(1024 * MIB, 1_000_000);

    /// For what one contestant has sent.
    pub(crate) const UPLOAD: Self = Self::new(64 * MIB, 100_000);

    /// Gives the allowance of a problem's package of this size. Tests pack very well, so a large one
    /// may grow a
    /// hundredfold, within bounds.
    pub(crate) fn of_package(packed_bytes: u64) -> Self {
        Self::new(packed_bytes.saturating_mul(100).clamp(512 * MIB, 16 * 1024 * MIB), 200_000)
    }

    pub(crate) const fn new(most_bytes: u64, most_files: u64) -> Self {
        Self { most_bytes, most_files, bytes: 0, files: 0 }
    }

    pub(crate) fn most_bytes(&self) -> u64 {
        self.most_bytes
    }

    pub(crate) fn spend(&mut self, bytes: u64, files: u64) -> Result<(), String> {
        self.bytes = self.bytes.saturating_add(bytes);
        self.files += files;
        if self.bytes > self.most_bytes {
            Err(self.too_large())
        } else if self.files > self.most_files {
            Err(format!("the archive holds more than {} files", self.most_files))
        } else {
            Ok(())
        }
    }

    /// Counts what an archive inside this one has used, be it in vain.
    pub(crate) fn spend_on(&mut self, inner: &Self) -> Result<(), String> {
        self.spend(inner.bytes.min(inner.most_bytes), inner.files.min(inner.most_files))
    }

    pub(crate) fn too_large(&self) -> String {
        let limit = Size(self.most_bytes);
        format!("the archive or the files in it pass the limit of {limit}")
    }
}
