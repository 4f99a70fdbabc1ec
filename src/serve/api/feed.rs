//! The event feed: every object that the reader may see, and then whatever changes among them.
//!
//! It is worked out from the same views as the endpoints, so it can tell no more than they do.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use axum::body::{Body, Bytes};
use serde_json::Value;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::view::{CLARIFICATIONS, clarifications, view};
use crate::clics::{Collection, Phase, event};
use crate::serve::cached::Cached;
use crate::serve::http::{Refusal, Reply, typed};
use crate::serve::limits;
use crate::serve::visit::Visit;

const POLL: Duration = Duration::from_millis(250);
const KEEP_ALIVE: Duration = Duration::from_secs(30);
/// A feed rests this many times as long as it worked, so that none takes much of a core.
const REST: u32 = 20;

static EVENTS: Cached<Events> = Cached::new();

/// The public, the contestants and the jury each have places of their own.
static PLACES: LazyLock<[Arc<Semaphore>; 3]> = LazyLock::new(|| {
    let places = [limits::PUBLIC_FEEDS, limits::CONTESTANTS_FEEDS, limits::JURY_FEEDS];
    places.map(|places| Arc::new(Semaphore::new(places)))
});

/// A line for each object, each after those that it refers to, and the state last.
#[derive(Default)]
struct Events {
    of: Option<(u64, Phase)>,
    lines: Vec<(Key, String)>,
    is_closed: bool,
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    kind: &'static str,
    id: Option<String>,
}

struct Feed {
    visit: Visit,
    told: Arc<Events>,
    next_look: Instant,
    _place: OwnedSemaphorePermit,
}

pub(in crate::serve) fn event_feed(visit: &Visit) -> Reply {
    if visit.form.fields.iter().any(|(name, _)| name.starts_with("since_")) {
        return Err(Refusal::bad("this feed has no tokens; read it again from its beginning"));
    }
    let readers = usize::from(visit.viewer.0.is_some()) + usize::from(visit.viewer.is_jury());
    let place = PLACES[readers].clone().try_acquire_owned();
    let place = place.map_err(|_| Refusal::too_many("too many event feeds are open"))?;
    // As in DOMjudge, this asks for what there is now.
    let is_once = visit.form.get("stream") == "false";
    let feed = Feed {
        visit: visit.clone(),
        told: Arc::default(),
        next_look: Instant::now(),
        _place: place,
    };
    let chunks = futures_util::stream::unfold(Some(feed), move |feed| async move {
        let (chunk, feed) = feed?.next().await?;
        let goes_on = !is_once && !feed.told.is_closed;
        Some((Ok::<_, Infallible>(chunk), goes_on.then_some(feed)))
    });
    Ok(typed("application/x-ndjson", Body::from_stream(chunks)))
}

impl Feed {
    /// Waits for news. There is none for an account that the roster no longer has as it was.
    async fn next(mut self) -> Option<(Bytes, Self)> {
        let since = Instant::now();
        while since.elapsed() < KEEP_ALIVE {
            tokio::time::sleep_until(self.next_look.into()).await;
            let look = move || self.look().map(|news| (news, self));
            let (news, feed) = tokio::task::spawn_blocking(look).await.ok()??;
            if !news.is_empty() {
                return Some((news.into(), feed));
            }
            self = feed;
        }
        Some((Bytes::from_static(b"\n"), self))
    }

    fn look(&mut self) -> Option<String> {
        let began = Instant::now();
        let visit = &mut self.visit;
        if visit.viewer.0.as_ref().is_some_and(|account| !visit.live.accounts().still_has(account))
        {
            return None;
        }
        visit.state = visit.live.state();
        visit.now = visit.live.now();
        let mut news = String::new();
        if self.told.of != Some((visit.state.version, visit.state.timeline(visit.now).phase)) {
            let events = match visit.viewer.contestant() {
                Some(_) => Arc::new(Events::of(visit)),
                None => EVENTS.get(&visit.state, &visit.viewer, visit.now, || Events::of(visit)),
            };
            news = events.since(&self.told);
            self.told = events;
        }
        self.next_look = Instant::now() + POLL.max(began.elapsed() * REST);
        Some(news)
    }
}

impl Events {
    fn of(visit: &Visit) -> Self {
        let view = view(visit);
        let mut lines = Vec::new();
        let mut add = |kind, id: Option<&str>, object: &Value| {
            lines.push((Key { kind, id: id.map(str::to_owned) }, event(kind, id, Some(object))));
        };
        add("contest", None, &view.contest());
        for kind in Collection::ALL {
            for object in view.objects(kind) {
                add(kind.name(), object["id"].as_str(), &object);
            }
        }
        for object in clarifications(visit) {
            add(CLARIFICATIONS, object["id"].as_str(), &object);
        }
        add("state", None, &view.timeline.state());
        let of = Some((visit.state.version, view.timeline.phase));
        Self { of, lines, is_closed: view.timeline.is_closed() }
    }

    fn since(&self, earlier: &Self) -> String {
        let mut old: HashMap<_, _> = earlier.lines.iter().map(|(key, line)| (key, line)).collect();
        let mut changed = String::new();
        for (key, line) in &self.lines {
            if old.remove(key) != Some(line) {
                changed += line;
            }
        }
        let gone = earlier.lines.iter().rev().filter(|(key, _)| old.contains_key(key));
        let deleted: String =
            gone.map(|(key, _)| event(key.kind, key.id.as_deref(), None)).collect();
        deleted + &changed
    }
}
