//! What a coordinator or a worker has to say.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::base::sync::lock;

/// What goes on being true is said again after this long.
const REMINDER: Duration = Duration::from_secs(300);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum News {
    /// This is shown only to those who ask to see everything.
    Detail(String),
    Note(String),
    /// Why nothing happens. It follows "waiting for".
    Waiting(String),
    Warning(String),
    /// These workers are there now.
    Workers(Vec<WorkerState>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct WorkerState {
    pub name: String,
    /// How many jobs it has in hand, of any contest, and how many it can.
    pub busy: usize,
    pub slots: usize,
    /// The submissions of this contest that it has graded.
    pub graded: usize,
}

/// Passes news on, from any thread.
#[derive(Clone)]
pub(crate) struct ProgressSender {
    listener: Arc<dyn Fn(News) + Send + Sync>,
    said: Arc<Mutex<HashMap<News, Instant>>>,
}

impl ProgressSender {
    pub(crate) fn new(listener: impl Fn(News) + Send + Sync + 'static) -> Self {
        Self { listener: Arc::new(listener), said: Arc::default() }
    }

    pub(super) fn say(&self, news: News) {
        (self.listener)(news);
    }

    /// Says `news`, unless it was said lately.
    pub(super) fn remind(&self, news: News) {
        let mut said = lock(&self.said);
        said.retain(|_, when| when.elapsed() < REMINDER);
        if !said.contains_key(&news) {
            said.insert(news.clone(), Instant::now());
            self.say(news);
        }
    }
}
