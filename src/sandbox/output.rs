//! Where a run's standard output and error go.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::FileExt;

use rustix::fs::{MemfdFlags, OFlags};

use super::streams::pipe_from_child;
use crate::base::error::{Context, Result};

/// The pipes for standard output and error. Gavel holds the child's ends too, so that they can serve
/// one run after another.
pub(super) struct OutputPipes {
    pub stdout: File,
    pub stderr: File,
    theirs: [OwnedFd; 2],
}

impl OutputPipes {
    pub(super) fn new() -> Result<Self> {
        let (stdout, their_stdout) = pipe_from_child()?;
        let (stderr, their_stderr) = pipe_from_child()?;
        Ok(Self { stdout, stderr, theirs: [their_stdout, their_stderr] })
    }

    pub(super) fn childs_ends(&self) -> [BorrowedFd<'_>; 2] {
        self.theirs.each_ref().map(AsFd::as_fd)
    }

    /// The flags that the last child left on each of its ends.
    pub(super) fn flags_left(&self) -> Result<[OFlags; 2]> {
        let [stdout, stderr] = self.theirs.each_ref().map(|end| {
            rustix::fs::fcntl_getfl(end)
                .map(|flags| flags - OFlags::WRONLY)
                .cannot("look at a pipe")
        });
        Ok([stdout?, stderr?])
    }
}

/// A file in memory as standard output. Unlike a pipe it is never full, so no write is turned away.
pub(super) struct OutputFile(File);

impl OutputFile {
    pub(super) fn new() -> Result<Self> {
        let file = rustix::fs::memfd_create("output", MemfdFlags::CLOEXEC);
        Ok(Self(file.cannot("make an output file")?.into()))
    }

    pub(super) fn fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }

    pub(super) fn size(&self) -> Result<u64> {
        Ok(self.0.metadata().cannot("measure the output")?.len())
    }

    pub(super) fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        self.0.read_at(buffer, offset)
    }
}
