//! When two mentions are of the same person: in a download, a roster, a decision or a gradebook.

use std::cell::OnceCell;
use std::collections::HashMap;

use super::Contestant;
use crate::base::error::{Error, Result};
use crate::base::text::names::{fold, plain, tidy, words};

/// An identifier as it is compared. Brightspace puts a `#` before its ids.
pub(crate) fn id_key(id: &str) -> String {
    fold(id.trim_start_matches('#'))
}

/// The words of a name, in small letters and without accents.
pub(crate) fn name_words(name: &str) -> Vec<String> {
    words(&plain(name))
}

/// Two names are one person's if they share one of these keys. Systems put either name first, and
/// Canvas drops the spaces, so `Ada Stone`, `Stone, Ada` and `stoneada` all do.
pub(crate) fn name_keys(name: &str) -> Vec<String> {
    let mut words = name_words(name);
    let turned = |first: usize| [&words[first..], &words[..first]].concat().concat();
    let mut keys: Vec<_> = (0..words.len()).map(turned).collect();
    words.sort();
    keys.extend((words.len() > 2).then(|| words.concat()));
    keys
}

/// The pairs of indices into `left` and `right` whose keys meet each other's and nobody else's.
pub(crate) fn sole_pairs(left: &[Vec<String>], right: &[Vec<String>]) -> Vec<(usize, usize)> {
    let lefts = Bearers::of(left.iter().cloned());
    let rights = Bearers::of(right.iter().cloned());
    let partner = |(index, keys): (usize, &Vec<String>)| {
        let other = rights.sole(keys)?;
        (lefts.sole(&right[other]) == Some(index)).then_some((index, other))
    };
    left.iter().enumerate().filter_map(partner).collect()
}

/// For each key, the indices of those who have it.
struct Bearers(HashMap<String, Vec<usize>>);

impl Bearers {
    fn of(keys_of_each: impl Iterator<Item = Vec<String>>) -> Self {
        let mut bearers: HashMap<_, Vec<_>> = HashMap::new();
        for (index, keys) in keys_of_each.enumerate() {
            for key in keys {
                bearers.entry(key).or_default().push(index);
            }
        }
        Self(bearers)
    }

    /// Finds those who have any of `keys`. One who has several comes several times.
    fn any(&self, keys: &[String]) -> impl Iterator<Item = usize> {
        keys.iter().filter_map(|key| self.0.get(key)).flatten().copied()
    }

    fn sole(&self, keys: &[String]) -> Option<usize> {
        let mut found = self.any(keys);
        found.next().filter(|&first| found.all(|other| other == first))
    }
}

/// One way to know a contestant: the keys that they have, and those that some text stands for.
struct Evidence {
    of_contestant: fn(&Contestant) -> Vec<String>,
    of_text: fn(&str) -> Vec<String>,
}

/// The surest comes first.
const EVIDENCE: [Evidence; 4] = [
    Evidence { of_contestant: |who| vec![tidy(&who.id)], of_text: |text| vec![tidy(text)] },
    Evidence { of_contestant: |who| vec![id_key(&who.id)], of_text: |text| vec![id_key(text)] },
    Evidence {
        of_contestant: |who| who.aliases.iter().chain([&who.name]).map(|it| id_key(it)).collect(),
        of_text: |text| vec![id_key(text)],
    },
    Evidence { of_contestant: |who| name_keys(&who.name), of_text: name_keys },
];

/// Finds contestants by what somebody has typed. Each index is made when it is first needed.
pub(crate) struct Directory<'a> {
    contestants: &'a [Contestant],
    indices: [OnceCell<Bearers>; EVIDENCE.len()],
}

impl<'a> Directory<'a> {
    pub(crate) fn of(contestants: &'a [Contestant]) -> Self {
        Self { contestants, indices: Default::default() }
    }

    /// The index of the contestant who has this id; failing that, this other identifier or name.
    pub(crate) fn find(&self, wanted: &str) -> Result<usize> {
        for (evidence, index) in EVIDENCE.iter().zip(&self.indices) {
            let make = || Bearers::of(self.contestants.iter().map(evidence.of_contestant));
            let mut found: Vec<_> =
                index.get_or_init(make).any(&(evidence.of_text)(wanted)).collect();
            found.sort_unstable();
            found.dedup();
            match found[..] {
                [] => {}
                [one] => return Ok(one),
                _ => {
                    let ids: Vec<_> = found.iter().map(|&one| &*self.contestants[one].id).collect();
                    return Err(Error::new(format!("several contestants go by `{wanted}`"))
                        .remedy(format!("give one of the ids: {}", ids.join(", "))));
                }
            }
        }
        Err(Error::new(format!("there is no contestant `{wanted}`"))
            .remedy("`gavel scoreboard` and `gavel contest --dry-run` list them"))
    }
}
