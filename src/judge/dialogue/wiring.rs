//! Whether a dialogue goes through gavel, or straight from one side to the other.
//!
//! A relay doubles the switches between processes, and those are most of what a quick dialogue
//! costs. But only a relay sees what is said, and it cannot step out of a dialogue that has begun. So
//! where nobody will read the words, one that starts with many quick turns is begun again without it.
//!
//! That run's verdict stands, unless it comes to something that the relay would have handled its own
//! way: a full pipe, a stream that is closed early, more output than the limit, an interactor that
//! breaks. Then the test is run once more, relayed to its end.

use std::time::{Duration, Instant};

/// A dialogue is long once the two sides have spoken this often.
const LONG_TURNS: u64 = 4000;

/// Beginning again wastes the time so far, so it is not done later than this.
const OPENING_TIME: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wiring {
    Relayed,
    /// Relayed, and abandoned if it has proved long by `until`.
    Opening {
        until: Instant,
    },
    Direct,
}

impl Wiring {
    /// What a dialogue that nobody will read begins with. `GAVEL_DIALOGUES` overrides it.
    pub(crate) fn first() -> Self {
        match std::env::var("GAVEL_DIALOGUES").as_deref() {
            Ok("relayed") => Self::Relayed,
            Ok("direct") => Self::Direct,
            _ => Self::Opening { until: Instant::now() + OPENING_TIME },
        }
    }

    /// What to try after a run with this was abandoned.
    pub(crate) fn next(self) -> Option<Self> {
        match self {
            Self::Opening { .. } => Some(Self::Direct),
            Self::Direct => Some(Self::Relayed),
            Self::Relayed => None,
        }
    }

    /// Whether a dialogue that has had so many `turns` does better to begin again without the relay.
    pub(crate) fn gives_way(self, turns: u64) -> bool {
        matches!(self, Self::Opening { until } if turns >= LONG_TURNS && Instant::now() < until)
    }
}
