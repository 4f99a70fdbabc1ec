//! Reading a [`Blob`].

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::Read;

use super::Digest;
use crate::base::error::{Context, Result};
use crate::problem::Blob;

impl Blob {
    pub(crate) fn open(&self) -> Result<Box<dyn Read + Send + '_>> {
        Ok(match self {
            Self::File(path) => Box::new(File::open(path).cannot_on("read", path)?),
            Self::Bytes(bytes) => Box::new(&**bytes),
        })
    }

    /// All of it, in memory.
    pub(crate) fn read(&self) -> Result<Cow<'_, [u8]>> {
        match self {
            Self::File(path) => fs::read(path).map(Cow::Owned).cannot_on("read", path),
            Self::Bytes(bytes) => Ok(Cow::Borrowed(bytes)),
        }
    }

    pub(crate) fn size(&self) -> Result<u64> {
        match self {
            Self::File(path) => Ok(fs::metadata(path).cannot_on("read", path)?.len()),
            Self::Bytes(bytes) => Ok(bytes.len() as u64),
        }
    }

    /// Always from the content: a file can change and keep its size and time.
    pub(crate) fn digest(&self) -> Result<Digest> {
        match self {
            Self::File(path) => {
                let mut hasher = blake3::Hasher::new();
                hasher.update_reader(self.open()?).cannot_on("read", path)?;
                Ok(hasher.finalize().into())
            }
            Self::Bytes(bytes) => Ok(Digest::of(bytes)),
        }
    }
}
