//! One direction of a dialogue.
//!
//! Standing in the middle, gavel can bound the output, keep a transcript, spare either side a broken
//! pipe, and choose when one learns that the other has gone. In a direct link it only holds the pipe
//! open, which still does the last two.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rustix::event::PollFlags;
use rustix::fs::{CWD, Mode};
use rustix::pipe::{PipeFlags, pipe_with};

use super::transcript::Transcript;
use super::wiring::Wiring;
use crate::base::error::{Context, Result};
use crate::problem::Speaker;
use crate::sandbox::{self, OUTPUT_START_BYTES, pipe_from_child, pipe_to_child};

/// With this much unread, a writer is made to wait, as it would by a pipe.
const BACKLOG_BYTES: usize = 1 << 20;

/// The FIFOs of one side, which it uses in place of its standard streams.
#[derive(Clone)]
pub(crate) struct Fifos {
    pub read: PathBuf,
    pub written: PathBuf,
}

/// Makes a FIFO that a process will write to, and opens gavel's end.
fn fifo_from(path: &Path) -> Result<File> {
    rustix::fs::mkfifoat(CWD, path, Mode::RUSR | Mode::WUSR).cannot_on("make a FIFO", path)?;
    open(path, false).cannot_on("open", path)
}

fn open(fifo: &Path, writing: bool) -> io::Result<File> {
    File::options().read(!writing).write(writing).custom_flags(libc::O_NONBLOCK).open(fifo)
}

/// The pipe or FIFO that a link's reader reads.
#[derive(Default)]
struct Outlet {
    /// While this is open, the reader does not meet the end of the stream.
    file: Option<File>,
    /// While this is open, what is written waits for a late reader and raises no SIGPIPE.
    _reading_end: Option<File>,
    fifo: Option<PathBuf>,
}

impl Outlet {
    fn fifo(path: &Path) -> Result<Self> {
        let reading_end = fifo_from(path)?;
        let file = open(path, true).cannot_on("open", path)?;
        Ok(Self { file: Some(file), _reading_end: Some(reading_end), fifo: Some(path.to_owned()) })
    }
}

/// What joins a speaker to a reader. A side that has a FIFO gets the null device as its stream.
pub(crate) struct Pipes {
    from: Option<File>,
    to: Outlet,
    speakers_stdout: OwnedFd,
    readers_stdin: OwnedFd,
}

impl Pipes {
    /// The speaker writes to the FIFO `written` and the reader reads the FIFO `read`, where given.
    pub(crate) fn new(wiring: Wiring, written: Option<&Path>, read: Option<&Path>) -> Result<Self> {
        match wiring {
            Wiring::Direct => Self::direct(written, read),
            Wiring::Relayed | Wiring::Opening { .. } => Self::relayed(written, read),
        }
    }

    fn relayed(written: Option<&Path>, read: Option<&Path>) -> Result<Self> {
        let (from, speakers_stdout) = match written {
            Some(path) => (fifo_from(path)?, sandbox::null()?),
            None => pipe_from_child()?,
        };
        let (to, readers_stdin) = match read {
            Some(path) => (Outlet::fifo(path)?, sandbox::null()?),
            None => {
                let (file, stdin) = pipe_to_child()?;
                (Outlet { file: Some(file), ..Outlet::default() }, stdin)
            }
        };
        Ok(Self { from: Some(from), to, speakers_stdout, readers_stdin })
    }

    fn direct(written: Option<&Path>, read: Option<&Path>) -> Result<Self> {
        let Some(path) = read.or(written) else {
            let (readers_stdin, speakers_stdout) =
                pipe_with(PipeFlags::CLOEXEC).cannot("make a pipe")?;
            let hold = |end: &OwnedFd| end.try_clone().map(File::from).cannot("make a pipe");
            let to = Outlet {
                file: Some(hold(&speakers_stdout)?),
                _reading_end: Some(hold(&readers_stdin)?),
                fifo: None,
            };
            return Ok(Self { from: None, to, speakers_stdout, readers_stdin });
        };
        let to = Outlet::fifo(path)?;
        if let Some(other) = written.filter(|&written| written != path) {
            std::fs::hard_link(path, other).cannot_on("make a FIFO", other)?;
        }
        // The outlet holds both ends, so opening one does not wait for the other.
        let stream = |fifo: Option<&Path>, writing: bool| {
            if fifo.is_some() {
                return sandbox::null();
            }
            let end = File::options().read(!writing).write(writing).open(path);
            Ok(end.cannot_on("open", path)?.into())
        };
        let speakers_stdout = stream(written, true)?;
        let readers_stdin = stream(read, false)?;
        Ok(Self { from: None, to, speakers_stdout, readers_stdin })
    }
}

/// The standard streams that go with a link.
pub(crate) struct Streams {
    pub speakers_stdout: OwnedFd,
    pub readers_stdin: OwnedFd,
}

pub(crate) struct Link {
    speaker: Speaker,
    /// A direct link has none.
    from: Option<File>,
    to: Outlet,
    /// The speaker has exited, or has been seen to close its end.
    has_speaker_finished: bool,
    backlog: VecDeque<u8>,
    /// When the reader last took something and left a long backlog.
    read_behind_at: Option<Instant>,
    /// The most bytes that the speaker may send.
    limit: u64,
    pub bytes_said: u64,
    /// The first of them.
    pub start: Vec<u8>,
    pub overflowed: bool,
    /// The reader is to see the end of the stream once the speaker has closed it.
    pub passes_end: bool,
    /// The reader has been shown the end of the stream.
    pub ended: bool,
}

impl Link {
    pub(crate) fn new(speaker: Speaker, pipes: Pipes, limit: u64) -> (Self, Streams) {
        let Pipes { from, to, speakers_stdout, readers_stdin } = pipes;
        let passes_end = matches!(speaker, Speaker::Interactor(_));
        let link = Self {
            speaker,
            from,
            to,
            has_speaker_finished: false,
            backlog: VecDeque::new(),
            read_behind_at: None,
            limit,
            bytes_said: 0,
            start: Vec::new(),
            overflowed: false,
            passes_end,
            ended: false,
        };
        (link, Streams { speakers_stdout, readers_stdin })
    }

    /// What to wait for before [`Link::take`].
    pub(crate) fn inlet(&self) -> Option<(BorrowedFd<'_>, PollFlags)> {
        self.from
            .as_ref()
            .filter(|_| self.backlog.len() < BACKLOG_BYTES)
            .map(|from| (from.as_fd(), PollFlags::IN))
    }

    /// What to wait for before [`Link::give`] can do more.
    pub(crate) fn outlet(&self) -> Option<(BorrowedFd<'_>, PollFlags)> {
        self.to
            .file
            .as_ref()
            .filter(|_| !self.backlog.is_empty())
            .map(|to| (to.as_fd(), PollFlags::OUT))
    }

    /// Reads once from the speaker, and says whether anything came. Call it only when the inlet is
    /// ready, or the speaker has spoken or gone: a FIFO that nobody has opened yet reads as ended.
    pub(crate) fn take(
        &mut self,
        buffer: &mut [u8],
        transcript: &mut Transcript,
    ) -> io::Result<bool> {
        let bytes = match self.from.as_mut().map(|from| from.read(buffer)) {
            Some(Err(error)) if error.kind() == io::ErrorKind::WouldBlock => return Ok(false),
            Some(Ok(0)) | None => {
                self.from = None;
                self.has_speaker_finished = true;
                return Ok(false);
            }
            Some(read) => read?,
        };
        let allowed = &buffer[..(self.limit - self.bytes_said).min(bytes as u64) as usize];
        self.overflowed |= allowed.len() < bytes;
        self.bytes_said += allowed.len() as u64;
        self.start.extend(allowed.iter().take(OUTPUT_START_BYTES - self.start.len()));
        transcript.record(self.speaker, allowed);
        if self.to.file.is_some() {
            self.backlog.extend(allowed);
        }
        Ok(true)
    }

    /// Takes the last words of a speaker that has exited.
    pub(crate) fn speaker_left(
        &mut self,
        buffer: &mut [u8],
        transcript: &mut Transcript,
    ) -> io::Result<()> {
        while self.take(buffer, transcript)? && !self.overflowed {}
        self.from = None;
        self.has_speaker_finished = true;
        Ok(())
    }

    /// From now on, what the speaker says is dropped, or in a direct link left in the pipe.
    pub(crate) fn reader_left(&mut self) {
        self.to.file = None;
        self.to.fifo = None;
        self.backlog.clear();
    }

    /// Writes as much as the reader has room for.
    pub(crate) fn give(&mut self) -> io::Result<()> {
        while let Some(to) = self.to.file.as_mut().filter(|_| !self.backlog.is_empty()) {
            match to.write(self.backlog.as_slices().0) {
                Ok(bytes) => {
                    self.backlog.drain(..bytes);
                    if self.backlog.len() >= BACKLOG_BYTES / 2 {
                        self.read_behind_at = Some(Instant::now());
                    }
                }
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Ok(()),
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.reader_left(),
                Err(error) => return Err(error),
            }
        }
        if self.passes_end && self.withholds_end() {
            self.to.file = None;
            self.ended = true;
        }
        // A reader that opens its FIFO this late waits for a writer to come and go.
        if let Some(path) = self.to.fifo.as_ref().filter(|_| self.ended) {
            let _ = open(path, true);
        }
        Ok(())
    }

    /// Whether the speaker is far ahead of a reader that was still reading `lately`.
    pub(crate) fn outruns_reader(&self, lately: Duration) -> bool {
        self.read_behind_at.is_some_and(|at| at.elapsed() < lately)
    }

    /// The speaker has finished, and the reader does not know.
    pub(crate) fn withholds_end(&self) -> bool {
        self.has_speaker_finished && self.to.file.is_some()
    }
}
