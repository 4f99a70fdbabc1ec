//! Subtasks, as the tests' folders or names suggest them.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use regex_lite::Regex;

pub(super) const ALL: &str = "all";
const SAMPLES: &str = "samples";

/// What the subtasks were told by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Basis {
    Folders,
    Names,
    Nothing,
}

/// Folders of what contestants are given. The tests in them are samples, whatever their names.
const HANDOUTS: [&str; 11] = [
    "attachment",
    "attachments",
    "att",
    "statement",
    "statements",
    "download",
    "downloads",
    "down",
    "dist",
    "handout",
    "dlazaw",
];

/// Words that subtasks are named with, and problems hardly.
const SUBTASK_WORDS: [&str; 33] = [
    "subtask", "subtasks", "sub", "st", "s", "group", "g", "batch", "set", "testset", "test",
    "case", "level", "tiny", "small", "medium", "big", "large", "huge", "easy", "hard", "full",
    "edge", "corner", "random", "manual", "secret", "hidden", "visible", "public", "private",
    "pretests", "main",
];

/// For each key, its subtask and its name there.
pub(super) fn infer(keys: &[&str]) -> (Basis, Vec<(String, String)>) {
    let is_handed_out = |key: &str| key.split('/').rev().skip(1).any(is_handout);
    let kept: Vec<_> = keys.iter().copied().filter(|key| !is_handed_out(key)).collect();
    if kept.is_empty() {
        return infer_alike(keys);
    }
    let (basis, places) = infer_alike(&kept);
    let mut places = places.into_iter();
    let place = |key: &&str| match is_handed_out(key) {
        true => Some((SAMPLES.to_owned(), (*key).to_owned())),
        false => places.next(),
    };
    (basis, keys.iter().filter_map(place).collect())
}

fn infer_alike(keys: &[&str]) -> (Basis, Vec<(String, String)>) {
    let keys = without_shared_start(keys, &['/']);
    if keys.iter().any(|key| key.contains('/')) {
        // Samples beside one folder that holds the real subtasks, as `sample/` and `secret/1/`.
        let (samples, others): (Vec<&str>, Vec<&str>) =
            keys.iter().partition(|key| is_sample(top(key)));
        let inner = without_shared_start(&others, &['/']);
        let skipped = match others.first() {
            Some(first) if !samples.is_empty() && inner.iter().all(|key| key.contains('/')) => {
                first.len() - inner[0].len()
            }
            _ => 0,
        };
        let place = |key: &&str| {
            let key = if is_sample(top(key)) { key } else { &key[skipped..] };
            let loose = if is_sample(key) { SAMPLES } else { "other" };
            let (group, name) = key.split_once('/').unwrap_or((loose, key));
            (group.to_owned(), name.to_owned())
        };
        return (Basis::Folders, keys.iter().map(place).collect());
    }
    let keys = without_shared_start(&keys, &['.', '_', '-']);
    let apart = keys.iter().any(|key| !is_sample(key));
    let whole = |key: &&str| {
        (if apart && is_sample(key) { SAMPLES } else { ALL }.to_owned(), (*key).to_owned())
    };
    let by_name: Option<Vec<_>> =
        keys.iter().map(|key| if is_sample(key) { Some(whole(key)) } else { split(key) }).collect();
    match by_name {
        Some(places) if forms_subtasks(&places) => (Basis::Names, places),
        _ => (Basis::Nothing, keys.iter().map(whole).collect()),
    }
}

/// Whether a subtask of this name is worth no points.
pub(super) fn is_for_show(subtask: &str) -> bool {
    is_sample(subtask) || subtask.bytes().all(|byte| byte == b'0')
}

/// Whether anything in a test's path says that contestants see it.
pub(super) fn is_shown(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or(path);
    let is_of_subtask_0 = name.starts_with("0-") || name.starts_with("0_");
    is_sample(path)
        || is_of_subtask_0
        || path.split('/').rev().skip(1).any(|folder| is_handout(folder) || is_for_show(folder))
}

pub(super) fn is_handout(folder: &str) -> bool {
    HANDOUTS.iter().any(|known| known.eq_ignore_ascii_case(folder))
}

/// `subtask2`, `large`, `group1_trees`; but neither `small_talk` nor the problem `G`.
pub(super) fn is_named_as_subtask(name: &str) -> bool {
    let is_known = |word: &str| SUBTASK_WORDS.iter().any(|known| known.eq_ignore_ascii_case(word));
    let (first, rest) =
        name.split_at(name.find(|c: char| !c.is_alphabetic()).unwrap_or(name.len()));
    let is_numbered = rest.trim_start_matches(['_', '-', ' ', '.']).starts_with(char::is_numeric);
    let mut words = name.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    name.to_ascii_lowercase().starts_with("subtask")
        || is_known(first) && is_numbered
        || words.clone().next().is_some() && words.all(|word| word.len() > 1 && is_known(word))
}

/// As in `01sabd`, a test of the samples and of three subtasks.
pub(super) fn has_subtask_letters(key: &str) -> bool {
    let name = key.rsplit(['/', '.']).next().unwrap_or(key);
    let letters = name.trim_start_matches(|c: char| c.is_ascii_digit());
    let subtasks = letters.strip_prefix('s').unwrap_or(letters).as_bytes();
    (3..name.len()).contains(&letters.len())
        && subtasks.is_sorted_by(|a, b| a < b)
        && subtasks.iter().all(|letter| (b'a'..=b'l').contains(letter))
}

pub(super) fn is_number(name: &str) -> bool {
    !name.contains(char::is_alphabetic)
}

pub(super) fn is_sample(name: &str) -> bool {
    let words = ["sample", "samples", "example", "examples", "dummy"];
    name.split(|c: char| !c.is_alphabetic())
        .any(|word| words.iter().any(|known| known.eq_ignore_ascii_case(word)))
}

fn top(key: &str) -> &str {
    key.split('/').next().unwrap_or(key)
}

/// `1_01`, `sub2-3`, `3k` and `small_1` are a subtask and a test in it. In `3`, both are the same.
fn split(key: &str) -> Option<(String, String)> {
    static SHAPE: LazyLock<Regex> = LazyLock::new(|| {
        let shapes =
            r"^(?:(\D*\d+)[-_.](\d.*)|\D*?(\d+)([a-z]{1,2})|([A-Za-z]+)[-_.](\d+)|\D*?(\d+))$";
        Regex::new(shapes).expect("the pattern is tested")
    });
    let found = SHAPE.captures(key)?;
    let mut parts = found.iter().skip(1).flatten().map(|part| part.as_str().to_owned());
    let group = parts.next()?;
    Some((group.clone(), parts.next().unwrap_or(group)))
}

/// At least two groups, one of them of several tests, and no two tests in one place.
fn forms_subtasks(places: &[(String, String)]) -> bool {
    let mut sizes: HashMap<&str, usize> = HashMap::new();
    for (group, _) in places.iter().filter(|(group, _)| group != SAMPLES) {
        *sizes.entry(group).or_default() += 1;
    }
    sizes.len() > 1
        && sizes.values().any(|&size| size > 1)
        && places.iter().collect::<HashSet<_>>().len() == places.len()
}

/// `keys` without what they all start with, up to one of `separators`.
fn without_shared_start<'a>(keys: &[&'a str], separators: &[char]) -> Vec<&'a str> {
    let ends = keys
        .first()
        .into_iter()
        .flat_map(|first| first.rmatch_indices(separators).map(|(at, _)| &first[..=at]));
    let is_shared = |start: &&str| {
        keys.iter().all(|key| {
            key.strip_prefix(*start).is_some_and(|rest| !rest.is_empty() && !rest.starts_with('.'))
        })
    };
    let length = ends.into_iter().find(is_shared).map_or(0, str::len);
    keys.iter().map(|key| &key[length..]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn subtasks_come_from_folders_or_else_from_names() {
        let cases = [
            ("t/a/1 t/a/2 t/b/1", "a/1 a/2 b/1"),
            ("d/sample/1 d/secret/g1/1 d/secret/g2/1", "sample/1 g1/1 g2/1"),
            ("sample/1 secret/1", "sample/1 secret/1"),
            ("t/1_01 t/1_02 t/2_01", "1/01 1/02 2/01"),
            ("x.1a x.1b x.2a x.dummy.1", "1/a 1/b 2/a samples/dummy.1"),
            ("abc0 abc1a abc1b abc2", "0/0 1/a 1/b 2/2"),
            ("small_1 small_2 large_1", "small/1 small/2 large/1"),
            ("1 2 10", "all/1 all/2 all/10"),
            ("01_tiny 02_huge", "all/01_tiny all/02_huge"),
            ("sample-1 sample-2", "all/1 all/2"),
            ("att/1 t/1 t/2", "samples/att/1 all/1 all/2"),
            ("t/a/1 t/b/1 t/sample1", "a/1 b/1 samples/sample1"),
        ];
        for (keys, expected) in cases {
            let (_, places) = infer(&keys.split(' ').collect::<Vec<_>>());
            let names: Vec<_> =
                places.iter().map(|(group, name)| format!("{group}/{name}")).collect();
            assert_eq!(names.join(" "), expected);
        }
    }
}
