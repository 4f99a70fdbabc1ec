//! One direction of a dialogue: a pipe or a FIFO that leads straight from one side to the other.
//!
//! Gavel holds both ends open and touches none of the words. Holding the reading end spares the
//! speaker a broken pipe. Holding the writing end lets gavel choose when the reader learns that the
//! speaker has gone.

use std::fs::File;
use std::io::{self, Read};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rustix::event::{PollFlags, Timespec, epoll};
use rustix::fs::{CWD, FlockOperation, Mode};
use rustix::pipe::{PipeFlags, pipe_with};

use super::fifo_watch::FifoWatch;
use super::tap::Tap;
use super::transcript::Transcript;
use crate::base::error::{Context, Result};
use crate::problem::Speaker;
use crate::sandbox;

/// A full pipe is enlarged to this, which is the most that Linux allows without privileges.
const LARGE_PIPE_BYTES: usize = 1 << 20;

/// With this much unread, which is half of a usual pipe, the speaker is far ahead of the reader.
const FAR_AHEAD_BYTES: u64 = 32 << 10;

/// The FIFOs of one side, which it uses in place of its standard streams.
#[derive(Clone)]
pub(crate) struct Fifos {
    pub read: PathBuf,
    pub written: PathBuf,
}

/// How the two sides reach a link. A side without a FIFO uses a standard stream.
pub(super) struct Ends<'a> {
    pub speakers_fifo: Option<&'a Path>,
    pub readers_fifo: Option<&'a Path>,
    /// If the words are to be recorded, this says whose they are.
    pub recorded_as: Option<Speaker>,
}

/// The standard streams that go with a link. A side that has a FIFO gets the null device.
pub(super) struct Streams {
    pub speakers_stdout: OwnedFd,
    pub readers_stdin: OwnedFd,
}

/// How gavel finds out that the speaker has closed its end. The pipe itself cannot tell, because
/// gavel's own writing end keeps it open.
enum Outlet {
    /// The speaker was given a locked stream, and the lock goes when that is closed.
    Stream,
    /// The speaker opens a FIFO by itself, which has this number in the [`FifoWatch`].
    Fifo(i32),
    /// The speaker writes to gavel, which passes the words on.
    Tapped(Tap),
}

pub(super) struct Link {
    outlet: Outlet,
    reading_end: File,
    /// While this is open, the reader does not meet the end of the stream.
    writing_end: Option<File>,
    readers_fifo: Option<PathBuf>,
    has_speaker_finished: bool,
    has_reader_left: bool,
    /// Reports the next write, once [`Link::listen`] has been called.
    listener: Option<OwnedFd>,
    has_been_heard: bool,
    is_enlarged: bool,
    /// How much was said after the reader had left.
    pub dropped_bytes: u64,
    /// The reader is to see the end of the stream once the speaker has finished.
    pub passes_end: bool,
}

impl Link {
    pub(super) fn new(ends: Ends, fifo_watch: &mut FifoWatch) -> Result<(Self, Streams)> {
        let Ends { speakers_fifo, readers_fifo, recorded_as } = ends;
        let direct_fifo = speakers_fifo.filter(|_| recorded_as.is_none());
        // An unnamed pipe is opened through `/proc`, so that each end has flags and locks of its own.
        let unnamed;
        let path = match readers_fifo.or(direct_fifo) {
            Some(fifo) => {
                make_fifo(fifo)?;
                fifo.to_owned()
            }
            None => {
                unnamed = pipe_with(PipeFlags::CLOEXEC).cannot("make a pipe")?;
                format!("/proc/self/fd/{}", unnamed.0.as_raw_fd()).into()
            }
        };
        let reading_end = open_nonblocking(&path, false).cannot_on("open", &path)?;
        let writing_end = open_nonblocking(&path, true).cannot_on("open", &path)?;

        // Gavel holds both ends by now, so opening one more does not wait for the other.
        let readers_stdin = match readers_fifo {
            Some(_) => sandbox::null()?,
            None => File::open(&path).cannot_on("open", &path)?.into(),
        };
        let (outlet, speakers_stdout) = match (recorded_as, speakers_fifo) {
            (Some(speaker), _) => {
                let (tap, stdout) = Tap::new(speaker, speakers_fifo)?;
                (Outlet::Tapped(tap), stdout)
            }
            (None, Some(fifo)) => {
                if fifo != path {
                    std::fs::hard_link(&path, fifo).cannot_on("make a FIFO", fifo)?;
                }
                (Outlet::Fifo(fifo_watch.add(fifo)?), sandbox::null()?)
            }
            (None, None) => {
                let stdout = File::options().write(true).open(&path).cannot_on("open", &path)?;
                rustix::fs::flock(&stdout, FlockOperation::LockExclusive).cannot("lock a pipe")?;
                (Outlet::Stream, stdout.into())
            }
        };
        let link = Self {
            outlet,
            reading_end,
            writing_end: Some(writing_end),
            readers_fifo: readers_fifo.map(Path::to_owned),
            has_speaker_finished: false,
            has_reader_left: false,
            listener: None,
            has_been_heard: false,
            is_enlarged: false,
            dropped_bytes: 0,
            passes_end: false,
        };
        Ok((link, Streams { speakers_stdout, readers_stdin }))
    }

    /// What gives [`Link::attend`] something to do. While the two sides talk directly, that is nothing.
    pub(super) fn awaited(&self) -> impl Iterator<Item = (BorrowedFd<'_>, PollFlags)> {
        let unread = (self.has_reader_left && self.writing_end.is_some())
            .then(|| (self.reading_end.as_fd(), PollFlags::IN));
        let tapped = match (&self.outlet, &self.writing_end) {
            (Outlet::Tapped(tap), Some(writing_end)) => tap.awaited(writing_end),
            _ => None,
        };
        unread.into_iter().chain(tapped)
    }

    /// Drops what nobody will read, notices that the speaker has finished, and passes that on.
    pub(super) fn attend(
        &mut self,
        fifo_watch: &FifoWatch,
        buffer: &mut [u8],
        transcript: &mut Transcript,
    ) -> io::Result<()> {
        if let Some(writing_end) = &self.writing_end {
            match &mut self.outlet {
                Outlet::Stream => {
                    let lock = FlockOperation::NonBlockingLockExclusive;
                    self.has_speaker_finished |= rustix::fs::flock(writing_end, lock).is_ok();
                }
                Outlet::Fifo(number) => self.has_speaker_finished |= fifo_watch.is_closed(*number),
                Outlet::Tapped(tap) => {
                    tap.pass_words(writing_end, buffer, transcript)?;
                    self.has_speaker_finished = tap.is_over();
                }
            }
        }
        if self.has_reader_left {
            match self.reading_end.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                read => self.dropped_bytes += read? as u64,
            }
        }
        if self.passes_end && self.withholds_end() {
            // The listener is tied to the writing end, so this is the last chance to ask it.
            self.has_been_heard()?;
            self.writing_end = None;
        }
        // A reader that opens its FIFO this late waits for a writer to come and go.
        if let Some(fifo) = self.readers_fifo.as_ref().filter(|_| self.has_ended()) {
            let _ = open_nonblocking(fifo, true);
        }
        Ok(())
    }

    /// Notes that the speaker has exited. It may never have opened its FIFO.
    pub(super) fn speaker_left(&mut self) {
        match &mut self.outlet {
            Outlet::Tapped(tap) => tap.has_speaker_left = true,
            Outlet::Stream | Outlet::Fifo(_) => self.has_speaker_finished = true,
        }
    }

    /// From now on, what the speaker says is dropped.
    pub(super) fn reader_left(&mut self) {
        self.has_reader_left = true;
    }

    /// Whether the speaker has finished, and the reader does not know.
    pub(super) fn withholds_end(&self) -> bool {
        self.has_speaker_finished && !self.has_reader_left && self.writing_end.is_some()
    }

    /// Whether the reader has been shown the end of the stream.
    pub(super) fn has_ended(&self) -> bool {
        self.writing_end.is_none()
    }

    /// Whether the speaker has said much that the reader has yet to read.
    pub(super) fn is_far_ahead(&self) -> io::Result<bool> {
        Ok(rustix::io::ioctl_fionread(&self.reading_end)? >= FAR_AHEAD_BYTES)
    }

    /// Enlarges the pipe if it is full. Pipes do not begin large, because Linux limits how much room
    /// all the pipes of one user may have. Where that is used up, this pipe stays as it is.
    ///
    /// It is done only once, since it wakes a [listener](Link::listen) as a write does.
    pub(super) fn make_room(&mut self) -> io::Result<()> {
        let Some(writing_end) = self.writing_end.as_ref().filter(|_| !self.is_enlarged) else {
            return Ok(());
        };
        let has_room = sandbox::wait_for(&[(writing_end.as_fd(), PollFlags::OUT)], Duration::ZERO)?;
        if !has_room[0] {
            let _ = rustix::pipe::fcntl_setpipe_size(writing_end, LARGE_PIPE_BYTES);
            self.is_enlarged = true;
        }
        Ok(())
    }

    /// Begins to listen for whether the speaker says anything more.
    ///
    /// Each write to a pipe is an edge for epoll(7), which then reports the end if it is ready in any
    /// way. Gavel's writing end can read too, so it is ready whether or not the words are gone by then.
    pub(super) fn listen(&mut self) -> io::Result<()> {
        let Some(writing_end) = &self.writing_end else { return Ok(()) };
        let listener = epoll::create(epoll::CreateFlags::CLOEXEC)?;
        let edges = epoll::EventFlags::IN | epoll::EventFlags::OUT | epoll::EventFlags::ET;
        epoll::add(&listener, writing_end, epoll::EventData::new_u64(0), edges)?;
        // The first report is of the state at this moment.
        has_report(&listener)?;
        self.listener = Some(listener);
        Ok(())
    }

    /// Whether the speaker has said anything since [`Link::listen`].
    pub(super) fn has_been_heard(&mut self) -> io::Result<bool> {
        if let Some(listener) = &self.listener {
            self.has_been_heard |= has_report(listener)?;
        }
        Ok(self.has_been_heard)
    }
}

fn has_report(listener: &OwnedFd) -> io::Result<bool> {
    let mut room = [MaybeUninit::uninit()];
    let (reports, _) = epoll::wait(listener, &mut room, Some(&Timespec::default()))?;
    Ok(!reports.is_empty())
}

pub(super) fn make_fifo(path: &Path) -> Result<()> {
    rustix::fs::mkfifoat(CWD, path, Mode::RUSR | Mode::WUSR).cannot_on("make a FIFO", path)
}

/// Opens a pipe for reading, and for writing too if that is asked for.
pub(super) fn open_nonblocking(pipe: &Path, writes: bool) -> io::Result<File> {
    File::options().read(true).write(writes).custom_flags(libc::O_NONBLOCK).open(pipe)
}
