//! What one client may ask of the server. docs/serve.md states each of these.

use std::time::Duration;

pub(super) const KIB: usize = 1024;
const MIB: usize = 1024 * KIB;

/// Beyond this, the oldest connection of the address that has most is closed.
pub(super) const CONNECTIONS: usize = 4096;
pub(super) const HEADER_BYTES: usize = 16 * KIB;
/// A client has this long for a TLS handshake, for a request's head, and between requests.
pub(super) const HEADER_TIME: Duration = Duration::from_secs(15);
pub(super) const BODY_TIME: Duration = Duration::from_secs(120);
/// How long a client may leave a reply unread.
pub(super) const READING_TIME: Duration = Duration::from_secs(60);

pub(super) const LOGIN_BYTES: usize = 4 * KIB;
pub(super) const FORM_BYTES: usize = 64 * KIB;
/// A request with a program in it.
pub(super) const PROGRAM_BYTES: usize = 2 * MIB;
/// The same in a contest that has a problem which takes outputs.
pub(super) const OUTPUTS_BYTES: usize = 32 * MIB;
pub(super) const UNZIPPED_OUTPUTS_BYTES: usize = 64 * MIB;
/// How many of one contestant's submissions are in memory at once.
pub(super) const UPLOADS: usize = 4;

pub(super) const FILES: usize = 500;
pub(super) const FIELDS: usize = FILES + 20;
pub(super) const FILE_NAME_BYTES: usize = 200;
/// A name or a password may be this long.
pub(super) const CREDENTIAL_BYTES: usize = 256;
pub(super) const QUESTION_CHARACTERS: usize = 2000;
pub(super) const ANSWER_CHARACTERS: usize = 10_000;
pub(super) const QUESTIONS: usize = 100;
/// One contestant's submissions that have no verdict yet.
pub(super) const WAITING: usize = 100;

pub(super) const SESSION_TIME: Duration = Duration::from_secs(8 * 3600);
/// One account may have this many sessions. The oldest ends first.
pub(super) const SESSIONS: usize = 16;

/// Event feeds that are open at once. Each kind of reader has its own, so none crowds out another.
pub(super) const PUBLIC_FEEDS: usize = 32;
pub(super) const CONTESTANTS_FEEDS: usize = 8;
pub(super) const JURY_FEEDS: usize = 32;

/// So many at once, and then so many a second.
#[derive(Clone, Copy)]
pub(super) struct Rate {
    pub burst: f64,
    pub per_second: f64,
}

/// A whole school may share an address, and log in within the same minute.
pub(super) const ADDRESS_REQUESTS: Rate = Rate { burst: 4000.0, per_second: 400.0 };
pub(super) const CONTESTANT_REQUESTS: Rate = Rate { burst: 1000.0, per_second: 100.0 };
pub(super) const CONTESTANT_POSTS: Rate = Rate { burst: 120.0, per_second: 2.0 };
