//! The mechanics of HTTP: connections, bodies, rates and replies. Nothing here knows the contest.

mod connections;
mod form;
mod listener;
mod origin;
mod rate;
mod reply;

pub(super) use form::{Form, Upload};
pub(super) use listener::Listener;
pub(crate) use listener::Tls;
pub(super) use origin::Origin;
pub(super) use rate::Buckets;
pub(super) use reply::{Refusal, Reply, download, guard, html, json, redirect, typed};
