//! `gavel serve`, over HTTP on loopback.

mod access;
mod accounts;
mod api;
mod browsing;
mod client;
mod contestant;
mod jury;
mod limits;
mod mishaps;
mod rig;
