//! The CLICS Contest API. What a reader may see of each object is decided in `clics::View`.

mod access;
mod feed;
mod post;
mod read;
mod view;

pub(super) use access::access;
pub(super) use feed::event_feed;
pub(super) use post::{clarify, submit};
pub(super) use read::{
    about, collection, contest, contests, element, files, refuse, scoreboard, state,
};
