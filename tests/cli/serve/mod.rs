//! `gavel serve`, over HTTP on loopback.

mod access;
mod accounts;
mod api;
mod browsing;
pub mod client;
mod contestant;
mod jury;
mod limits;
mod mishaps;
pub mod rig;
