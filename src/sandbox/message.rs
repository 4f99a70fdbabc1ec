//! What a worker and its launcher say to each other, one packet at a time.

use std::io::{self, IoSlice, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::{BorrowedFd, OwnedFd};

use rustix::io::{Errno, retry_on_intr};
use rustix::net::{
    RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, ReturnFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags,
};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Confinement, Process, Stop, Traffic, Usage};

/// The first packet to a launcher.
#[derive(Serialize, Deserialize)]
pub(super) struct Setup {
    pub confinement: Confinement,
    pub landlock_abi: i32,
}

/// Processes that run at the same time are told apart by their `slot`.
#[derive(Serialize, Deserialize)]
pub(super) enum Request {
    /// Comes with the three streams and, if confined, a Landlock ruleset. `thread` is the worker's.
    Start {
        slot: usize,
        /// The process is left out if it is the same as the last time.
        process: Option<Process>,
        thread: i32,
    },
    Kill {
        slot: usize,
        why: Stop,
    },
    /// Asks for one [`Report::Idle`].
    AwaitIdle,
    /// Asks for a [`Report::Traffic`] on each process that still runs.
    Traffic,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Report {
    Ended {
        slot: usize,
        usage: Usage,
    },
    Traffic {
        slot: usize,
        traffic: Traffic,
    },
    /// Every process is asleep, and so is the worker.
    Idle,
    /// The core that the processes are now kept on, if any.
    Pinned(Option<usize>),
    /// The launcher could not do as asked, and has exited.
    Failed(String),
}

/// Room for the longest packet.
pub(super) const PACKET_BYTES: usize = 1 << 17;

pub(super) fn send(
    socket: BorrowedFd,
    message: &impl Serialize,
    fds: &[BorrowedFd],
) -> io::Result<()> {
    let packet = postcard::to_stdvec(message).map_err(io::Error::other)?;
    if fds.is_empty() {
        // The launcher's own filter allows this call, and not `sendmsg`.
        retry_on_intr(|| rustix::net::send(socket, &packet, SendFlags::NOSIGNAL))?;
        return Ok(());
    }
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(4))];
    let mut control = SendAncillaryBuffer::new(&mut space);
    control.push(SendAncillaryMessage::ScmRights(fds));
    retry_on_intr(|| {
        rustix::net::sendmsg(socket, &[IoSlice::new(&packet)], &mut control, SendFlags::NOSIGNAL)
    })?;
    Ok(())
}

/// Waits for a packet. The end of the stream is an error.
pub(super) fn receive<T: DeserializeOwned>(
    socket: BorrowedFd,
    buffer: &mut [u8],
) -> io::Result<(T, Vec<OwnedFd>)> {
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(4))];
    let mut control = RecvAncillaryBuffer::new(&mut space);
    let packet = loop {
        match rustix::net::recvmsg(
            socket,
            &mut [IoSliceMut::new(buffer)],
            &mut control,
            RecvFlags::CMSG_CLOEXEC,
        ) {
            // A peer that leaves with packets unread causes one reset; its last words come after it.
            Err(Errno::INTR | Errno::CONNRESET) => {}
            packet => break packet?,
        }
    };
    let mut fds = Vec::new();
    for message in control.drain() {
        if let RecvAncillaryMessage::ScmRights(received) = message {
            fds.extend(received);
        }
    }
    if packet.bytes == 0 {
        return Err(io::Error::other("the other process has gone"));
    }
    if packet.flags.contains(ReturnFlags::CTRUNC) {
        return Err(Errno::MFILE.into());
    }
    Ok((postcard::from_bytes(&buffer[..packet.bytes]).map_err(io::Error::other)?, fds))
}
