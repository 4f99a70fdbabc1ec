//! One direction of a dialogue, relayed through gavel.
//!
//! Standing in the middle, gavel can bound the output, keep a transcript, spare either side a broken
//! pipe, and choose when one learns that the other has gone.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rustix::event::PollFlags;
use rustix::fs::{CWD, Mode};

use crate::error::{Context, Result};
use crate::problem::Speaker;
use crate::sandbox::OUTPUT_START_BYTES;
use crate::text::{escape, shorten};

/// With this much unread, a writer is made to wait, as it would by a pipe.
const BACKLOG_BYTES: usize = 1 << 20;

/// Makes a FIFO that a process will write to, and opens gavel's end.
pub(super) fn fifo_from(path: &Path) -> Result<File> {
    rustix::fs::mkfifoat(CWD, path, Mode::RUSR | Mode::WUSR).cannot_on("make a FIFO", path)?;
    open(path, false).cannot_on("open", path)
}

fn open(fifo: &Path, writing: bool) -> io::Result<File> {
    File::options().read(!writing).write(writing).custom_flags(libc::O_NONBLOCK).open(fifo)
}

/// Where a link writes.
pub(super) struct Outlet {
    file: Option<File>,
    /// Gavel holds a FIFO open for reading too, so that what it writes waits for a late reader.
    fifo: Option<(PathBuf, File)>,
}

impl Outlet {
    pub(super) fn pipe(file: File) -> Self {
        Self { file: Some(file), fifo: None }
    }

    /// Makes a FIFO that a process will read from.
    pub(super) fn fifo(path: PathBuf) -> Result<Self> {
        let held = fifo_from(&path)?;
        Ok(Self {
            file: Some(open(&path, true).cannot_on("open", &path)?),
            fifo: Some((path, held)),
        })
    }
}

pub(super) struct Link {
    speaker: Speaker,
    from: Option<File>,
    to: Outlet,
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
    pub(super) fn new(speaker: Speaker, from: File, to: Outlet, limit: u64) -> Self {
        let passes_end = matches!(speaker, Speaker::Interactor(_));
        Self {
            speaker,
            from: Some(from),
            to,
            backlog: VecDeque::new(),
            read_behind_at: None,
            limit,
            bytes_said: 0,
            start: Vec::new(),
            overflowed: false,
            passes_end,
            ended: false,
        }
    }

    /// What to wait for before [`Link::take`].
    pub(super) fn inlet(&self) -> Option<(BorrowedFd<'_>, PollFlags)> {
        self.from
            .as_ref()
            .filter(|_| self.backlog.len() < BACKLOG_BYTES)
            .map(|from| (from.as_fd(), PollFlags::IN))
    }

    /// What to wait for before [`Link::give`] can do more.
    pub(super) fn outlet(&self) -> Option<(BorrowedFd<'_>, PollFlags)> {
        self.to
            .file
            .as_ref()
            .filter(|_| !self.backlog.is_empty())
            .map(|to| (to.as_fd(), PollFlags::OUT))
    }

    /// Reads once from the speaker, and says whether anything came. Call it only when the inlet is
    /// ready or the speaker has gone: a FIFO that nobody has opened yet reads as ended.
    pub(super) fn take(
        &mut self,
        buffer: &mut [u8],
        transcript: &mut Transcript,
    ) -> io::Result<bool> {
        let bytes = match self.from.as_mut().map(|from| from.read(buffer)) {
            Some(Err(error)) if error.kind() == io::ErrorKind::WouldBlock => return Ok(false),
            Some(Ok(0)) | None => {
                self.from = None;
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
    pub(super) fn speaker_left(
        &mut self,
        buffer: &mut [u8],
        transcript: &mut Transcript,
    ) -> io::Result<()> {
        while self.take(buffer, transcript)? && !self.overflowed {}
        self.from = None;
        Ok(())
    }

    /// From now on, what the speaker says is dropped.
    pub(super) fn reader_left(&mut self) {
        self.to = Outlet { file: None, fifo: None };
        self.backlog.clear();
    }

    /// Writes as much as the reader has room for.
    pub(super) fn give(&mut self) -> io::Result<()> {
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
            (self.to.file, self.ended) = (None, true);
        }
        // A reader that opens its FIFO this late waits for a writer to come and go.
        if let Some((path, _)) = self.to.fifo.as_ref().filter(|_| self.ended) {
            let _ = open(path, true);
        }
        Ok(())
    }

    /// Whether the speaker is far ahead of a reader that was still reading `lately`.
    pub(super) fn outruns_reader(&self, lately: Duration) -> bool {
        self.read_behind_at.is_some_and(|at| at.elapsed() < lately)
    }

    /// The speaker has finished, and the reader does not know.
    pub(super) fn withholds_end(&self) -> bool {
        self.from.is_none() && self.to.file.is_some()
    }
}

/// The last lines that were said.
#[derive(Default)]
pub(super) struct Transcript(VecDeque<(Speaker, Vec<u8>)>);

impl Transcript {
    const LINES: usize = 40;
    const LINE_BYTES: usize = 120;

    fn record(&mut self, speaker: Speaker, bytes: &[u8]) {
        let recent = memchr::memrchr_iter(b'\n', bytes).nth(Self::LINES).unwrap_or(0);
        for piece in bytes[recent..].split_inclusive(|&byte| byte == b'\n') {
            if !self.0.back().is_some_and(|(last, line)| *last == speaker && !line.ends_with(b"\n"))
            {
                self.0.drain(..self.0.len().saturating_sub(Self::LINES - 1));
                self.0.push_back((speaker, Vec::new()));
            }
            if let Some((_, line)) = self.0.back_mut() {
                line.extend(piece.iter().take(Self::LINE_BYTES.saturating_sub(line.len())));
                line.extend(piece.last().filter(|&&last| last == b'\n' && !line.ends_with(b"\n")));
            }
        }
    }

    pub(super) fn lines(self) -> Vec<(Speaker, String)> {
        let show = |line: Vec<u8>| shorten(&escape(line.trim_ascii_end()), Self::LINE_BYTES - 20);
        self.0.into_iter().map(|(speaker, line)| (speaker, show(line))).collect()
    }
}
