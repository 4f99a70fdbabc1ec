//! What is said, and under which subjects.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::needs::Needs;
use crate::base::error::{Error, Result};
use crate::base::text::{escape, shorten};
use crate::cache::Digest;
use crate::grade::{Policy, Runs};
use crate::problem::{OutputFile, Source, SubmissionResult};

/// Two releases may judge differently, so both ends must be the same one. The number after it tells
/// apart the formats between releases.
const VERSION: &str = concat!("gavel-", env!("CARGO_PKG_VERSION"), "/3");

/// The subject of [`Notice`]s.
pub(super) const CONTESTS: &str = "gavel.contests";
/// The subject of [`Presence`]s.
pub(super) const WORKERS: &str = "gavel.workers";

/// How often those two are sent, and after how long a silence their sender counts as gone.
pub(super) const BEAT: Duration = Duration::from_secs(1);
pub(super) const SILENCE: Duration = Duration::from_secs(10);

/// A job is given up after this many workers have failed at it, or vanished with it.
pub(super) const MOST_TRIES: usize = 3;

/// Names everything that a contest has on the server.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct ContestId(pub Digest);

impl fmt::Display for ContestId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.16}", self.0)
    }
}

impl ContestId {
    pub(super) fn job_stream(self) -> String {
        format!("gavel-jobs-{self}")
    }

    /// The subject of jobs. `rest` is a queue, a dot and a job's key, or has wildcards for them.
    pub(super) fn jobs(self, rest: &str) -> String {
        format!("gavel.jobs.{self}.{rest}")
    }

    pub(super) fn report_stream(self) -> String {
        format!("gavel-results-{self}")
    }

    pub(super) fn reports(self) -> String {
        format!("gavel.results.{self}")
    }

    pub(super) fn bucket(self) -> String {
        format!("gavel-files-{self}")
    }

    /// The subject on which its coordinator answers for as long as it lives.
    pub(super) fn pulse(self) -> String {
        format!("gavel.running.{self}")
    }
}

/// The jobs with the same needs and policy. Its name is that of the consumer that hands them out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct QueueId(pub Digest);

impl fmt::Display for QueueId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.16}", self.0)
    }
}

/// A coordinator sends this to all workers.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Notice {
    pub contest: ContestId,
    /// There is no offer once the contest is over.
    pub offer: Option<Offer>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Offer {
    /// A job goes to another worker if its own has said nothing of it for this long.
    pub ack_wait: Duration,
    pub policy: Policy,
    /// The file that holds what `--include` gives, if there is any.
    pub included: Option<Digest>,
    pub queues: Vec<(QueueId, Needs)>,
}

/// A worker sends this to all coordinators.
#[derive(Serialize, Deserialize)]
pub(super) struct Presence {
    pub slots: usize,
    pub busy: usize,
    /// The time of a fixed piece of work.
    pub calibration: Duration,
    pub confined: bool,
    pub leaving: bool,
    /// The queues that it cannot serve.
    pub lacks: Vec<QueueId>,
}

/// A value of any size, within a message of bounded size.
#[derive(Serialize, Deserialize)]
pub(super) enum Parcel {
    Enclosed(Vec<u8>),
    Stored(Digest),
}

/// A job in its queue.
#[derive(Serialize, Deserialize)]
pub(super) struct Ticket {
    pub key: Digest,
    /// These workers are to leave it to others.
    pub failed_on: Vec<String>,
    /// An [`Order`].
    pub order: Parcel,
}

/// What is to be graded.
#[derive(Serialize, Deserialize)]
pub(super) struct Order {
    /// The file that holds the packed problem.
    pub problem: Digest,
    pub submission: PackedSubmission,
}

#[derive(Serialize, Deserialize)]
pub(super) struct PackedSubmission {
    /// The source travels with the bytes of its files.
    pub source: Option<Source>,
    pub is_builtin: bool,
    /// The outputs travel with a digest in place of each file.
    pub outputs: BTreeMap<String, OutputFile>,
}

/// What a worker made of a [`Ticket`].
#[derive(Serialize, Deserialize)]
pub(super) struct Report {
    pub key: Digest,
    /// A [`Reply`].
    pub reply: Parcel,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Reply {
    Graded {
        result: SubmissionResult,
        runs: Runs,
    },
    /// The worker could not get as far as a result.
    Failed(String),
    /// The worker is leaving, or has failed at this job before.
    Returned,
    /// Too many workers have vanished with it.
    Abandoned,
}

pub(super) fn encode(value: &impl Serialize) -> Result<Vec<u8>> {
    postcard::to_stdvec(value)
        .map_err(|error| Error::new(format!("cannot pack a message: {error}")))
}

pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    match postcard::take_from_bytes(bytes) {
        Ok((value, [])) => Ok(value),
        _ => Err(Error::new("a message from the server is malformed")),
    }
}

/// A line with the version and the sender, which every release can read, and then `value`.
pub(super) fn seal(sender: &str, value: &impl Serialize) -> Result<Vec<u8>> {
    Ok([format!("{VERSION} {sender}\n").into_bytes(), encode(value)?].concat())
}

/// The sender, safe to print, and what it sent.
pub(super) fn unseal<T: DeserializeOwned>(message: &[u8]) -> Result<(String, T)> {
    let end = memchr::memchr(b'\n', message).unwrap_or_default();
    let Some((version, sender)) =
        str::from_utf8(&message[..end]).unwrap_or_default().split_once(' ')
    else {
        return Err(Error::new("refusing a message that is not gavel's"));
    };
    let sender = shown(sender);
    if version != VERSION {
        let version = shown(version);
        return Err(Error::new(format!(
            "refusing {sender}: it runs {version}, and this is {VERSION}"
        ))
        .remedy("install the same version of gavel on every machine"));
    }
    Ok((sender, decode(&message[end + 1..])?))
}

/// A name as others see it.
pub(super) fn shown(name: &str) -> String {
    shorten(&escape(name), 80)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_is_read_only_whole_and_in_this_version() {
        let message = seal("a b\x1b", &(7u8, "text")).unwrap();
        let read = |message: &[u8]| unseal::<(u8, String)>(message);
        assert_eq!(read(&message), Ok((r"a b\x1b".into(), (7, "text".into()))));
        assert!((0..message.len()).all(|length| read(&message[..length]).is_err()));
        assert!(read(&[&message, &b"more"[..]].concat()).is_err());
        let error = read(b"gavel-9.0.0/4 far\n").unwrap_err().to_string();
        assert!(error.starts_with("refusing far: it runs gavel-9.0.0/4, and this is gavel-"));
    }
}
