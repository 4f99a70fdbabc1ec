//! Notices when a program closes a FIFO that it has opened for writing.

use std::collections::HashSet;
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::Path;

use rustix::event::PollFlags;
use rustix::fs::inotify;
use rustix::io::Errno;

use crate::base::error::{Context, Result};

/// One watch serves all the FIFOs of a dialogue. A dialogue without FIFOs does not use inotify(7).
#[derive(Default)]
pub(super) struct FifoWatch {
    inotify: Option<OwnedFd>,
    closed: HashSet<i32>,
}

impl FifoWatch {
    /// Starts to watch `fifo`, and gives the number to ask for it by.
    pub(super) fn add(&mut self, fifo: &Path) -> Result<i32> {
        let mut add = || {
            let flags = inotify::CreateFlags::CLOEXEC | inotify::CreateFlags::NONBLOCK;
            let inotify = match self.inotify.take() {
                Some(inotify) => inotify,
                None => inotify::init(flags)?,
            };
            // Only the first closing counts. Gavel opens and closes the FIFO itself after that.
            let closing = inotify::WatchFlags::CLOSE_WRITE | inotify::WatchFlags::ONESHOT;
            inotify::add_watch(self.inotify.insert(inotify), fifo, closing)
        };
        add().cannot("watch a FIFO").map_err(|error| {
            error.remedy("raise fs.inotify.max_user_instances and max_user_watches, or lower -j")
        })
    }

    pub(super) fn awaited(&self) -> Option<(BorrowedFd<'_>, PollFlags)> {
        self.inotify.as_ref().map(|inotify| (inotify.as_fd(), PollFlags::IN))
    }

    /// Takes in what has happened since the last call.
    pub(super) fn catch_up(&mut self) -> io::Result<()> {
        let Some(inotify) = &self.inotify else { return Ok(()) };
        let mut room = [MaybeUninit::uninit(); 1024];
        let mut events = inotify::Reader::new(inotify, &mut room);
        loop {
            match events.next() {
                Ok(event) => self.closed.insert(event.wd()),
                Err(Errno::AGAIN) => return Ok(()),
                Err(error) => return Err(error.into()),
            };
        }
    }

    pub(super) fn is_closed(&self, number: i32) -> bool {
        self.closed.contains(&number)
    }
}
