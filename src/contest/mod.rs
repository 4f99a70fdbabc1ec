//! A contest: who sent what, the store of their results, and the ranking.
//!
//! An [`Inbox`] is read into a [`Round`], which grades into the [`Store`] whatever it lacks. The
//! store gives a [`Contest`], and [`rank`] makes a [`Board`] of that.

mod changes;
mod model;
mod rank;
mod round;
mod score;
mod store;
mod watch;

pub(crate) use crate::intake::{Contestant, Elapsed, Remark, Start};
use crate::intake::{Entry, Inbox};
pub(crate) use changes::settle;
pub(crate) use model::{Attempt, Contest, Outline};
pub(crate) use rank::{Board, Cell, Counting, Row, Rule, Rules, rank};
pub(crate) use round::{Round, Summary};
pub(crate) use score::Score;
pub(crate) use store::{Record, Store, TestLine, Transcript};
pub(crate) use watch::Watcher;
