//! A TOML file whose faults are reported by line.

use serde::de::DeserializeOwned;
use toml::Spanned;

use crate::base::error::{Error, Result};
use crate::package::common::description;
use crate::package::common::place::Place;

/// The parser takes about a hundred bytes of memory for each.
const MOST_TOKENS: usize = 3_000_000;

pub(super) struct Document {
    pub place: Place,
    text: String,
}

impl Document {
    pub(super) fn open(place: Place) -> Result<Self> {
        let text = place.text()?;
        if text.len() > MOST_TOKENS && toml_parser::Source::new(&text).lex().count() > MOST_TOKENS {
            let cause = format!("it has more than {MOST_TOKENS} words, punctuation marks and gaps");
            let remedy = "name folders of tests instead of single tests, or split it by problem";
            return Err(place.error(cause).remedy(remedy));
        }
        Ok(Self { text, place })
    }

    pub(super) fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        toml::from_str(&self.text).map_err(|error| {
            let message = error.message().trim().replace(" field `", " key `");
            let (cause, remedy) = match message.split_once(", expected ") {
                Some((cause, known)) if cause.starts_with("unknown") => {
                    (cause.replace("variant", "value"), format!("use {known}"))
                }
                _ if message.starts_with("missing key") => (message, "add it to this table".into()),
                _ => match message.split_once("; ") {
                    Some((cause, remedy)) => (cause.into(), remedy.into()),
                    None => (message, "correct this line; docs/manifest.md lists every key".into()),
                },
            };
            let fault = self.place.error(cause).remedy(remedy);
            let Some(span) = error.span() else { return fault };
            let line = self.line(span.start);
            description::pasted_character(&self.place, &self.text, line)
                .unwrap_or(fault)
                .at_line(line)
        })
    }

    /// A fault in `value`.
    pub(super) fn error<T>(&self, value: &Spanned<T>, cause: impl Into<String>) -> Error {
        self.place.error(cause).at_line(self.line(value.span().start))
    }

    /// A name that is used as a file's or a folder's.
    pub(super) fn file_name(&self, name: &Spanned<String>) -> Result<String> {
        let text = name.get_ref();
        if crate::package::is_file_name(text) {
            return Ok(text.clone());
        }
        let error = self.error(name, format!("`{text}` cannot be the name of a file or folder"));
        Err(error.remedy("use a plain name, with no slash and no dot at its start"))
    }

    fn line(&self, offset: usize) -> usize {
        1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }
}
