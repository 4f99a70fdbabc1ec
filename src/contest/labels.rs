//! Short headings, for a board whose problems' names would make it too wide.

/// `A` to `Z` by position, or numbers if there are more problems than letters.
pub(crate) fn labels(problems: usize) -> Vec<String> {
    match problems {
        ..=26 => ('A'..='Z').take(problems).map(String::from).collect(),
        _ => (1..=problems).map(|number| number.to_string()).collect(),
    }
}
