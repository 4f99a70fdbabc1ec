//! The ICPC's Contest API (CLICS), version 2026-01: its objects, for a file or for the server.

mod feed;
mod ids;
mod objects;
mod scoreboard;
mod timeline;

pub(crate) use feed::{event, write as write_feed};
pub(crate) use ids::{CONTEST_ID, OUTPUTS, identifier, submission_id};
pub(crate) use objects::{Collection, Reader, View};
pub(crate) use scoreboard::{write, write_at};
pub(crate) use timeline::{Phase, Timeline};
