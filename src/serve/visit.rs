//! A request that has been let in.

use std::sync::Arc;

use jiff::Timestamp;
use tokio::sync::OwnedSemaphorePermit;

use super::auth::{Auth, Cookie};
use super::http::{Form, Refusal, Reply};
use super::live::{Live, State};
use super::viewer::Viewer;
use crate::contest::Attempt;

#[derive(Clone)]
pub(super) struct Visit {
    pub live: Arc<Live>,
    pub auth: Arc<Auth>,
    /// As it was when the request had arrived whole, at `now`.
    pub state: Arc<State>,
    pub now: Timestamp,
    pub viewer: Viewer,
    pub cookie: Cookie,
    pub path: String,
    /// The values of the route's `{name}`s.
    pub parameters: Vec<(String, String)>,
    /// The query of a GET, or the body of a POST.
    pub form: Form,
    /// A large body's place among those that its sender may have in memory.
    pub upload: Option<Arc<OwnedSemaphorePermit>>,
}

impl Visit {
    pub(super) fn with_state(&self, state: Arc<State>) -> Self {
        Self { state, ..self.clone() }
    }

    pub(super) fn parameter(&self, name: &str) -> &str {
        self.parameters.iter().find(|(own, _)| own == name).map_or("", |(_, value)| value)
    }

    /// The one that the path names, if the viewer may see it.
    pub(super) fn submission(&self) -> Reply<&Attempt> {
        self.state.submission(self.parameter("id"), &self.viewer).ok_or_else(Refusal::not_found)
    }

    /// The viewer's place among the contestants.
    pub(super) fn contestant(&self) -> Option<usize> {
        self.state.contestant(self.viewer.contestant()?)
    }
}
