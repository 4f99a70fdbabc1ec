//! What a name says, and when two are the same.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::natural_order;

/// A name as it is shown: accents composed, as macOS does not, and single spaces inside only.
pub(crate) fn tidy(name: &str) -> String {
    let spaced = name.split_whitespace().collect::<Vec<_>>().join(" ");
    if spaced.is_ascii() { spaced } else { spaced.nfc().collect() }
}

/// A name as it is compared: tidy, and in lower case.
pub(crate) fn fold(name: &str) -> String {
    tidy(name).to_lowercase()
}

/// The runs of letters and digits in `name`, folded.
pub(crate) fn words(name: &str) -> Vec<String> {
    let name = fold(name);
    name.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(Into::into)
        .collect()
}

/// `name` as it is sorted and searched: folded, and without accents.
pub(crate) fn plain(name: &str) -> String {
    let name = fold(name);
    if name.is_ascii() { name } else { name.nfd().filter(|&c| !is_combining_mark(c)).collect() }
}

/// Sorts by name as a reader expects: case and accents make no difference, and 2 comes before 10.
pub(crate) fn sort_by_name<T>(items: &mut Vec<T>, name: impl Fn(&T) -> &str) {
    let mut keyed: Vec<_> = items.drain(..).map(|item| (plain(name(&item)), item)).collect();
    keyed.sort_by(|(a_key, a), (b_key, b)| {
        natural_order(a_key, b_key).then_with(|| natural_order(name(a), name(b)))
    });
    items.extend(keyed.into_iter().map(|(_, item)| item));
}

/// The indices of those `names` that are `wanted` exactly; failing that, in any case.
pub(crate) fn matching<'a>(
    names: impl Iterator<Item = &'a str> + Clone,
    wanted: &str,
) -> Vec<usize> {
    let under = |form: fn(&str) -> String| {
        let wanted = form(wanted);
        let same = names.clone().enumerate().filter(|(_, name)| form(name) == wanted);
        same.map(|(index, _)| index).collect::<Vec<_>>()
    };
    Some(under(tidy)).filter(|exact| !exact.is_empty()).unwrap_or_else(|| under(fold))
}

/// A file's name, taken apart: `sum (2).cpp`.
pub(crate) struct FileName<'a> {
    pub stem: &'a str,
    /// The number that a browser gives a second download; 0 if there is none.
    pub copy: u32,
    pub extension: &'a str,
}

impl<'a> FileName<'a> {
    pub(crate) fn of(name: &'a str) -> Self {
        let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
        let (stem, copy) = Self::without_copy(stem);
        Self { stem, copy, extension }
    }

    /// `sum.cpp`, of `sum (2).cpp`.
    pub(crate) fn original(&self) -> String {
        format!("{}.{}", self.stem, self.extension)
    }

    /// The name of a lone file that was sent under this one and is `stored` under another. The stored
    /// extension counts, since it is that of the language which the sender chose.
    pub(crate) fn with_extension_of(&self, stored: &str) -> String {
        format!("{}.{}", self.stem, FileName::of(stored).extension)
    }

    /// `sum` and 2, of `sum (2)`.
    pub(crate) fn without_copy(stem: &str) -> (&str, u32) {
        let numbered = stem.trim_end().strip_suffix(')').and_then(|rest| rest.rsplit_once('('));
        let copy = numbered.and_then(|(stem, copy)| Some((stem.trim_end(), copy.parse().ok()?)));
        copy.unwrap_or((stem, 0))
    }
}
