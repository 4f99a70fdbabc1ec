//! Copies a speaker's words into a link, and records them on the way.
//!
//! That doubles the switches between processes, and costs the solution CPU time. So a tapped run is
//! only ever made for its transcript, and never gives a verdict.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::Path;
use std::time::Duration;

use rustix::event::PollFlags;

use super::link::{make_fifo, open_nonblocking};
use super::transcript::Transcript;
use crate::base::error::{Context, Result};
use crate::problem::Speaker;
use crate::sandbox;

pub(super) struct Tap {
    speaker: Speaker,
    /// What the speaker writes to. It is dropped at the end of the stream.
    inlet: Option<File>,
    /// The words that the link had no room for yet.
    unsent: Vec<u8>,
    pub has_speaker_left: bool,
}

impl Tap {
    /// Makes the speaker's `fifo` if it uses one, and gives its standard output.
    pub(super) fn new(speaker: Speaker, fifo: Option<&Path>) -> Result<(Self, OwnedFd)> {
        let (inlet, stdout) = match fifo {
            Some(fifo) => {
                make_fifo(fifo)?;
                (open_nonblocking(fifo, false).cannot_on("open", fifo)?, sandbox::null()?)
            }
            None => sandbox::pipe_from_child()?,
        };
        let tap = Self { speaker, inlet: Some(inlet), unsent: Vec::new(), has_speaker_left: false };
        Ok((tap, stdout))
    }

    /// What to wait for before [`Tap::pass_words`] can do more.
    pub(super) fn awaited<'a>(&'a self, link: &'a File) -> Option<(BorrowedFd<'a>, PollFlags)> {
        if self.unsent.is_empty() {
            self.inlet.as_ref().map(|inlet| (inlet.as_fd(), PollFlags::IN))
        } else {
            Some((link.as_fd(), PollFlags::OUT))
        }
    }

    /// Reads once from the speaker, and writes as much as `link` has room for.
    pub(super) fn pass_words(
        &mut self,
        mut link: &File,
        buffer: &mut [u8],
        transcript: &mut Transcript,
    ) -> io::Result<()> {
        if let Some(mut inlet) = self.inlet.as_ref().filter(|_| self.unsent.is_empty()) {
            // A FIFO that nobody has opened yet would read as ended, but it does not count as ready.
            if sandbox::wait_for(&[(inlet.as_fd(), PollFlags::IN)], Duration::ZERO)?[0] {
                let length = inlet.read(buffer)?;
                transcript.record(self.speaker, &buffer[..length]);
                self.unsent.extend_from_slice(&buffer[..length]);
                self.inlet.take_if(|_| length == 0);
            } else if self.has_speaker_left {
                self.inlet = None;
            }
        }
        if !self.unsent.is_empty() {
            match link.write(&self.unsent) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                written => drop(self.unsent.drain(..written?)),
            }
        }
        Ok(())
    }

    /// Whether the speaker has finished, and all its words are in the link.
    pub(super) fn is_over(&self) -> bool {
        self.inlet.is_none() && self.unsent.is_empty()
    }
}
