//! What a process reads from and writes to.

use std::fs::{File, Permissions};
use std::io::{self, Read, Seek, Write};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::{FileExt, PermissionsExt};
use std::process::Child;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec};
use rustix::fs::{MemfdFlags, OFlags};
use rustix::io::Errno;
use rustix::pipe::{PipeFlags, pipe_with};
use rustix::process::{Pid, PidfdFlags, pidfd_open};

use crate::base::error::{Context, Result};

/// Waits until one of `fds` is ready or closed, `timeout` passes or a signal comes. Says which are.
pub(crate) fn wait_for(
    fds: &[(BorrowedFd, PollFlags)],
    timeout: Duration,
) -> io::Result<Vec<bool>> {
    let mut fds: Vec<_> =
        fds.iter().map(|&(fd, flags)| PollFd::from_borrowed_fd(fd, flags)).collect();
    match rustix::event::poll(
        &mut fds,
        Some(&Timespec::try_from(timeout).map_err(io::Error::other)?),
    ) {
        Ok(_) | Err(Errno::INTR) => Ok(fds.iter().map(|fd| !fd.revents().is_empty()).collect()),
        Err(error) => Err(error.into()),
    }
}

/// Waits for `child` to exit, but no longer than `timeout`. True also if there is no way to tell.
pub(crate) fn exits_within(child: &Child, timeout: Duration) -> bool {
    let Ok(pidfd) = pidfd_open(Pid::from_child(child), PidfdFlags::empty()) else { return true };
    let started = Instant::now();
    while let Some(left) = timeout.checked_sub(started.elapsed()) {
        if wait_for(&[(pidfd.as_fd(), PollFlags::IN)], left).map_or(true, |ready| ready[0]) {
            return true;
        }
    }
    false
}

pub(crate) fn null() -> Result<OwnedFd> {
    Ok(File::options()
        .read(true)
        .write(true)
        .open("/dev/null")
        .cannot_on("open", "/dev/null")?
        .into())
}

/// Gavel's end, which never blocks, and the child's.
pub(crate) fn pipe_from_child() -> Result<(File, OwnedFd)> {
    let (ours, theirs) = pipe_with(PipeFlags::CLOEXEC).cannot("make a pipe")?;
    Ok((nonblocking(ours)?, theirs))
}

fn nonblocking(fd: OwnedFd) -> Result<File> {
    rustix::fs::fcntl_setfl(&fd, OFlags::NONBLOCK).cannot("set up a pipe")?;
    Ok(fd.into())
}

/// A file with no path, refilled for each run. As standard input it can be sought and mapped like
/// the real file, but does not give away where the tests are.
pub(crate) struct MemoryFile {
    file: File,
    read_only: File,
    /// How much of the new content has been written.
    filled: u64,
    /// The file is no longer than this.
    length: u64,
}

impl MemoryFile {
    pub(crate) fn new() -> Result<Self> {
        let make = || {
            let file = File::from(rustix::fs::memfd_create("input", MemfdFlags::CLOEXEC)?);
            // Otherwise a program could reopen it for writing, through `/proc`.
            file.set_permissions(Permissions::from_mode(0o400))?;
            let read_only = File::open(format!("/proc/self/fd/{}", file.as_raw_fd()))?;
            io::Result::Ok(Self { file, read_only, filled: 0, length: 0 })
        };
        make().cannot("make an input file")
    }

    /// Replaces the content with what `write` writes, and opens it for reading from the start.
    pub(crate) fn fill(
        &mut self,
        write: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<OwnedFd> {
        // Overwriting keeps the pages, which costs a third of allocating new ones.
        self.filled = 0;
        write(self)?;
        let mut open = || {
            if self.length > self.filled {
                self.file.set_len(self.filled)?;
                self.length = self.filled;
            }
            self.read_only.rewind()?;
            // An earlier run may have set some, such as `O_NONBLOCK`.
            rustix::fs::fcntl_setfl(&self.read_only, OFlags::empty())?;
            self.read_only.try_clone()
        };
        Ok(open().cannot("open an input file")?.into())
    }
}

impl Write for MemoryFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write_at(bytes, self.filled)?;
        self.filled += written as u64;
        self.length = self.length.max(self.filled);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The start and the end of a stream of any length.
#[derive(Debug, Default)]
pub(crate) struct Excerpt {
    head: Vec<u8>,
    tail: Vec<u8>,
    length: u64,
}

impl Excerpt {
    const HEAD_BYTES: usize = 8 << 10;
    /// Enough to reach from the last of Java's 1,024 stack frames back to the exception.
    const TAIL_BYTES: usize = 128 << 10;

    /// How many bytes the whole stream has had.
    pub(crate) fn length(&self) -> u64 {
        self.length
    }

    pub(crate) fn head(&self) -> &[u8] {
        &self.head
    }

    pub(crate) fn tail(&self) -> &[u8] {
        &self.tail[self.tail.len().saturating_sub(Self::TAIL_BYTES)..]
    }

    /// Takes what waits in a pipe that never blocks, but no more than a pipe holds, so that a flood
    /// cannot keep the caller here. Returns whether the pipe is still open.
    pub(crate) fn drain(&mut self, pipe: &File) -> io::Result<bool> {
        const PIPE_BYTES: u64 = 64 << 10;
        match io::copy(&mut pipe.take(PIPE_BYTES), self) {
            Ok(taken) => Ok(taken == PIPE_BYTES),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(true),
            Err(error) => Err(error),
        }
    }

    /// Takes all that is left in a pipe that never blocks, and that nothing writes to any more.
    pub(super) fn drain_all(&mut self, mut pipe: &File) -> io::Result<()> {
        match io::copy(&mut pipe, self) {
            Err(error) if error.kind() != io::ErrorKind::WouldBlock => Err(error),
            _ => Ok(()),
        }
    }
}

impl Write for Excerpt {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.length += bytes.len() as u64;
        self.head.extend_from_slice(&bytes[..bytes.len().min(Self::HEAD_BYTES - self.head.len())]);
        self.tail.extend_from_slice(&bytes[bytes.len().saturating_sub(Self::TAIL_BYTES)..]);
        // Cut only now and then, so that a flood is not moved again with every write.
        if self.tail.len() > 2 * Self::TAIL_BYTES {
            self.tail.drain(..self.tail.len() - Self::TAIL_BYTES);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::process::{Command, Stdio};

    use super::*;

    #[test]
    fn a_child_that_hangs_is_not_waited_for() {
        let mut cat = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
        assert!(!exits_within(&cat, Duration::from_millis(10)));
        drop(cat.stdin.take());
        assert!(exits_within(&cat, Duration::from_secs(300)));
        cat.wait().unwrap();
    }
}
