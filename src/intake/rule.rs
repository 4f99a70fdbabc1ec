//! The rules by which intake settles what the files themselves leave open.
//!
//! Each question has a table of rules, and the first rule that fits decides. A submission remembers
//! the rules that led to it, so that `--dry-run` can show them.

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Rule {
    pub name: &'static str,
    /// What the rule says, as a sentence for the organiser.
    pub meaning: &'static str,
}
