//! The one model of time, for intake, the store, the server and the feeds.
//!
//! A contest has a [`Start`], which is an instant in a time zone. Every other time becomes the real
//! seconds since then, an [`Elapsed`], as soon as it is read. So ranking knows nothing of clocks,
//! and a change to or from summer time moves no deadline.

mod elapsed;
mod start;
#[cfg(test)]
mod tests;
mod timetable;
mod written;
mod zone;

pub(crate) use elapsed::{Elapsed, is_relative};
pub(crate) use start::Start;
pub(crate) use timetable::{Schedule, Times, Timetable};
pub(crate) use written::WrittenTime;
pub(crate) use zone::{ZoneChoice, named_zone};
