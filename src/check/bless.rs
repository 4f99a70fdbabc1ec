//! Writing into the problem's folder. A file is replaced whole or not at all.

use std::collections::HashMap;
use std::fs::{self};
use std::path::Path;

use toml::Spanned;

use crate::base::error::{Context, Error, Result};
use crate::base::files;
use crate::problem::{Blob, Size};

/// Sets these keys in the recipe at `path`, and leaves every other byte as it is.
pub(super) fn pins(path: &Path, pins: &[(&str, String)]) -> Result<()> {
    let old = fs::read(path).cannot_on("read", path)?;
    let new = with_pins(old, pins).ok_or_else(|| {
        Error::new("cannot write pins into this file").in_file(path).remedy("save it as UTF-8")
    })?;
    files::replace_with(path, &new)
}

fn with_pins(mut bytes: Vec<u8>, pins: &[(&str, String)]) -> Option<Vec<u8>> {
    for (key, digest) in pins {
        // Each byte keeps its place, whatever the encoding of the comments.
        let plain: String =
            bytes.iter().map(|&byte| if byte.is_ascii() { byte.into() } else { ' ' }).collect();
        let keys: HashMap<String, Spanned<toml::Value>> = toml::from_str(&plain).ok()?;
        let line_break = if plain.contains("\r\n") { "\r\n" } else { "\n" };
        let (place, text) = match keys.get(*key) {
            Some(old) => (old.span(), format!("\"{digest}\"")),
            None => {
                let open = if plain.is_empty() || plain.ends_with('\n') { "" } else { line_break };
                (plain.len()..plain.len(), format!("{open}{key} = \"{digest}\"{line_break}"))
            }
        };
        bytes.splice(place, text.bytes());
    }
    Some(bytes)
}

/// Saves `answer` beside `input`, and says so. It never replaces a file.
pub(super) fn answer(input: &Blob, answer: &Blob, name: &str) -> Result<String> {
    let input = input.path().filter(|path| path.extension().is_some_and(|end| end == "in"));
    let path = input.map(|input| input.with_extension("ans")).ok_or_else(|| {
        Error::new(format!("there is no place for the answer of {name}"))
            .remedy("write the problem out with `gavel export`, and bless the copy")
    })?;
    files::create(&path, 0o666, &mut answer.open()?)?;
    Ok(format!("wrote the answer ({})", Size(answer.size()?)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_pins_change() {
        let pins = [("input", "11".to_owned()), ("answer", "22".to_owned())];
        let cases: [(&[u8], &[u8]); 4] = [
            (b"", b"input = \"11\"\nanswer = \"22\"\n"),
            (
                b"# input = 'no'\n answer='a' # why\nargs = ['input']\n\"input\"  = \"b\"",
                b"# input = 'no'\n answer=\"22\" # why\nargs = ['input']\n\"input\"  = \"11\"",
            ),
            (
                b"\xef\xbb\xbfinput = ''\r\nseed = 1 # \xc3\xa9",
                b"\xef\xbb\xbfinput = \"11\"\r\nseed = 1 # \xc3\xa9\r\nanswer = \"22\"\r\n",
            ),
            (b"# caf\xe9\n", b"# caf\xe9\ninput = \"11\"\nanswer = \"22\"\n"),
        ];
        for (old, new) in cases {
            assert_eq!(with_pins(old.to_vec(), &pins).as_deref(), Some(new));
        }
        assert_eq!(with_pins(b"\xff\xfe#\0\n\0".to_vec(), &pins), None);
    }
}
