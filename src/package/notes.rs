//! What the readers inferred or left out, for the user to see.

use std::collections::HashSet;

#[derive(Clone, Debug, Default)]
pub(crate) struct Notes(Vec<Note>);

#[derive(Clone, Debug)]
struct Note {
    text: String,
    /// The names of the problems that it concerns. With none, it concerns them all.
    about: Vec<String>,
}

/// A place among the notes, from which on they come of one reader's work.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

impl Notes {
    pub(crate) fn add(&mut self, text: String) {
        self.0.push(Note { text, about: Vec::new() });
    }

    pub(super) fn add_about(&mut self, problem: &str, text: String) {
        self.0.push(Note { text, about: vec![problem.to_owned()] });
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.0.len())
    }

    /// Says that the notes `since` a mark concern these `problems`, unless more is known of them.
    pub(super) fn attribute(&mut self, since: Mark, problems: &[&str]) {
        for note in self.0[since.0..].iter_mut().filter(|note| note.about.is_empty()) {
            let named = problems.iter().find(|name| note.text.starts_with(&format!("{name}: ")));
            let about = named.map_or(problems, std::slice::from_ref);
            note.about = about.iter().map(|&name| name.to_owned()).collect();
        }
    }

    /// Lets the notes on a problem be found under its `new` name too.
    pub(super) fn rename(&mut self, old: &str, new: &str) {
        for note in self.0.iter_mut().filter(|note| note.about.iter().any(|name| name == old)) {
            note.about.push(new.to_owned());
        }
    }

    pub(super) fn remove_with(&mut self, words: &str) {
        self.0.retain(|note| !note.text.contains(words));
    }

    /// Each note once: all of them, or those that concern `only` one problem.
    pub(crate) fn texts(&self, only: Option<&str>) -> Vec<String> {
        let is_wanted = |note: &&Note| {
            only.is_none_or(|only| {
                note.about.is_empty()
                    || note.about.iter().any(|name| name.eq_ignore_ascii_case(only))
            })
        };
        let mut seen = HashSet::new();
        let texts = self.0.iter().filter(is_wanted).map(|note| &note.text);
        texts.filter(|&text| seen.insert(text)).cloned().collect()
    }
}
