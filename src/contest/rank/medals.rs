//! Who gets which medal. Equals always get the same.

use super::Row;
use crate::contest::{MedalCounts, Medals, Rules};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Medal {
    Gold,
    Silver,
    Bronze,
}

impl Medal {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Gold => "gold",
            Self::Silver => "silver",
            Self::Bronze => "bronze",
        }
    }
}

/// `rows` are in order, and have their ranks.
pub(super) fn award(rows: &mut [Row], rules: &Rules) {
    let ranks: Vec<_> = rows.iter().filter_map(|row| row.rank).collect();
    let last_ranks = match rules.medals {
        Medals::None => return,
        Medals::Counted(MedalCounts { gold, silver, bronze }) => {
            let [gold, silver, bronze] = [gold, silver, bronze].map(|count| count as usize);
            [gold, gold + silver, gold + silver + bronze]
        }
        Medals::Ioi => {
            // At least a twelfth and at least a quarter, but at most half: the first who is beyond
            // the half has no medal, and so neither have their equals.
            let field = ranks.len();
            let beyond_half = ranks.get(field / 2).copied().unwrap_or(1);
            [field.div_ceil(12), field.div_ceil(4), beyond_half - 1]
        }
    };
    for row in rows.iter_mut().filter(|row| row.has_scored(rules.rule)) {
        let Some(rank) = row.rank else { continue };
        let mut medals = [Medal::Gold, Medal::Silver, Medal::Bronze].into_iter().zip(last_ranks);
        row.medal = medals.find(|&(_, last)| rank <= last).map(|(medal, _)| medal);
    }
}
