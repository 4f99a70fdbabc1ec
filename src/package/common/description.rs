//! YAML, JSON, TOML and XML files, read within bounds and with their faults placed by line.

use std::io::Read;

use serde::de::DeserializeOwned;
use serde_saphyr::DuplicateKeyPolicy;

use super::place::{LARGEST_DESCRIPTION, Place};
use crate::base::error::{Error, Result};
use crate::problem::{MIB, Size};

/// The limits of an XML file. Those of YAML are its parser's: 250,000 nodes, 64 deep.
const MOST_NODES: u32 = 1_000_000;
const DEEPEST: usize = 64;

/// The parser has this limit too, but not under keys that it passes over.
const DEEPEST_JSON: usize = 128;

/// An empty or missing file gives the defaults.
pub(crate) fn yaml<T: DeserializeOwned + Default>(file: &Place) -> Result<T> {
    if file.exists() { yaml_in(file, &file.text()?) } else { Ok(T::default()) }
}

/// Like [`yaml`], for `text` that came from `file`.
pub(crate) fn yaml_in<T: DeserializeOwned + Default>(file: &Place, text: &str) -> Result<T> {
    let mut options = serde_saphyr::Options::default();
    // As in the Python library that these formats' own tools use.
    options.duplicate_keys = DuplicateKeyPolicy::LastWins;
    options.with_snippet = false;
    match serde_saphyr::from_str_with_options::<Option<T>>(text, options) {
        Ok(value) => Ok(value.unwrap_or_default()),
        Err(error) => {
            let line = error.location().map(|location| location.line() as usize);
            Err(malformed(file, "YAML", &error.to_string(), line))
        }
    }
}

pub(crate) fn json<T: DeserializeOwned>(file: &Place) -> Result<T> {
    let text = file.text()?;
    if json_depth(&text) > DEEPEST_JSON {
        let cause = format!("it is nested deeper than the recursion limit of {DEEPEST_JSON}");
        return Err(malformed(file, "JSON", &cause, None));
    }
    serde_json::from_str(&text)
        .map_err(|error| malformed(file, "JSON", &error.to_string(), Some(error.line())))
}

/// Reads a small file of another judge's. The parser takes a hundred times a file's size in memory.
pub(crate) fn toml<T: DeserializeOwned>(file: &Place) -> Result<T> {
    let text = file.text()?;
    if text.len() as u64 > MIB {
        return Err(file.error(format!("the file is larger than the limit of {}", Size(MIB))));
    }
    toml::from_str(&text).map_err(|error| {
        let before = error.span().and_then(|span| text.get(..span.start));
        let line = before.map(|before| 1 + before.matches('\n').count());
        let pasted = line.and_then(|line| Some(pasted_character(file, &text, line)?.at_line(line)));
        pasted.unwrap_or_else(|| malformed(file, "TOML", error.message(), line))
    })
}

/// The error for a `line` that a parser has refused, if it has a character outside its strings that
/// looks like another or like nothing. Those come with text that is pasted from a web page.
pub(crate) fn pasted_character(file: &Place, text: &str, line: usize) -> Option<Error> {
    let line = text.lines().nth(line.checked_sub(1)?)?;
    let outside_strings = line.split(['"', '\'']).step_by(2);
    let mut code = outside_strings.flat_map(str::chars).take_while(|&c| c != '#');
    code.find_map(|c| {
        let (name, remedy) = match c {
            '\u{a0}' | '\u{202f}' => ("a no-break space", "type an ordinary space in its place"),
            '\u{2000}'..='\u{200a}' | '\u{3000}' => {
                ("a space of a special width", "type an ordinary space in its place")
            }
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
                ("an invisible character", "type the line anew")
            }
            '\u{2018}'..='\u{201f}' => ("a curly quote", "type a straight quote in its place"),
            _ => return None,
        };
        Some(file.error(format!("this line has {name} (U+{:04X})", u32::from(c))).remedy(remedy))
    })
}

/// What `packed`, a zlib stream from `file`, holds.
pub(crate) fn inflate(file: &Place, packed: &[u8]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut stream = flate2::read::ZlibDecoder::new(packed).take(LARGEST_DESCRIPTION + 1);
    match stream.read_to_end(&mut bytes) {
        Ok(size) if size as u64 <= LARGEST_DESCRIPTION => Ok(bytes),
        Ok(_) => Err(file.error(format!("it unpacks to more than {}", Size(LARGEST_DESCRIPTION)))),
        Err(error) => Err(file
            .error(format!("this compressed file is damaged: {error}"))
            .remedy("get it anew, as a binary file")),
    }
}

/// The document in `text`, which came from `file`. One with a DTD is refused.
pub(crate) fn xml<'a>(file: &Place, text: &'a str) -> Result<roxmltree::Document<'a>> {
    if xml_depth(text) > DEEPEST {
        return Err(file.error(format!("its elements are more than {DEEPEST} deep")));
    }
    let options = roxmltree::ParsingOptions { nodes_limit: MOST_NODES, ..Default::default() };
    roxmltree::Document::parse_with_options(text, options)
        .map_err(|error| malformed(file, "XML", &error.to_string(), Some(error.pos().row as usize)))
}

/// The deepest nesting of elements, found before the parser spends memory on them.
fn xml_depth(text: &str) -> usize {
    let (mut depth, mut deepest) = (0_usize, 0);
    for tag in text.split('<').skip(1) {
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.starts_with(['!', '?']) && !tag.contains("/>") {
            depth += 1;
            deepest = deepest.max(depth);
        }
    }
    deepest
}

fn json_depth(text: &str) -> usize {
    let mut depth = 0_usize;
    let mut deepest = 0;
    let mut in_string = false;
    let mut bytes = text.bytes();
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => in_string = !in_string,
            b'\\' => drop(bytes.next()),
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

fn malformed(file: &Place, language: &str, cause: &str, line: Option<usize>) -> Error {
    let cause = cause.rsplit_once(" at line ").map_or(cause, |(cause, _)| cause);
    let error = file.error(format!("cannot read this {language}: {cause}"));
    let error =
        error.remedy("correct the file; docs/formats.md has what gavel reads, and its limits");
    match line {
        Some(line @ 1..) => error.at_line(line),
        _ => error,
    }
}
