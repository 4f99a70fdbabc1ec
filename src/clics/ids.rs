//! Ids, which are gavel's own names where the format allows them.

use crate::cache::Digest;
use crate::contest::Attempt;

pub(crate) const CONTEST_ID: &str = "contest";

/// The language of a submission that is outputs alone.
pub(crate) const OUTPUTS: &str = "outputs";

/// `name` if the format allows it as an id; else what it allows of it, and a digest to tell it apart.
pub(crate) fn identifier(name: &str) -> String {
    let is_word = |c: &char| c.is_ascii_alphanumeric() || *c == '_';
    let is_allowed = (1..=36).contains(&name.len())
        && name.chars().all(|c| is_word(&c) || c == '-' || c == '.')
        && !name.starts_with(['-', '.'])
        && !name.ends_with('.');
    if is_allowed {
        return name.to_owned();
    }
    let kept: String = name.chars().filter(is_word).take(23).collect();
    format!("{kept}_{:.12}", Digest::of(name.as_bytes()))
}

/// The server gives every submission an id. Elsewhere, its place in the store may have to do.
pub(crate) fn submission_id(attempt: &Attempt) -> String {
    attempt.external_id.as_deref().map_or_else(|| attempt.id.to_string(), identifier)
}
