//! Scores in whole points, as some judges give them.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Rounding {
    Up,
    Down,
}

impl Rounding {
    /// `score` must be free of floating-point noise, or 7.000000000000001 would become 8.
    pub(super) fn apply(self, score: f64) -> f64 {
        match self {
            Self::Up => score.ceil(),
            Self::Down => score.floor(),
        }
    }
}
