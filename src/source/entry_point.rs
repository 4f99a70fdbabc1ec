//! What the entry point that a sender names stands for.

use super::tokens::tokens;
use crate::base::text::decode;
use crate::base::text::names::FileName;
use crate::problem::Source;

/// Whether `entry_point` names the file at `path`: by that path, as a module, or as a class of the JVM.
pub(crate) fn is_entry_point(path: &str, entry_point: &str) -> bool {
    let stem = FileName::of(path.rsplit('/').next().unwrap_or(path)).stem;
    let last = last_word(entry_point);
    format!("/{path}").ends_with(&format!("/{entry_point}"))
        || stem == last
        || last.strip_suffix("Kt").is_some_and(|class| class.eq_ignore_ascii_case(stem))
}

/// Says so if the entry point of `source` can be nothing in it. That is no error, since judges and
/// their clients fill one in by rules of their own.
pub(crate) fn doubt_about_entry_point(source: &Source) -> Option<String> {
    let name = source.entry_point.as_ref()?;
    let is_there = source.files.iter().any(|file| {
        // The folders around all of a program's files are no part of their names.
        let is_file =
            is_entry_point(&file.name, name) || name.ends_with(&format!("/{}", file.name));
        is_file || file.blob.read().is_ok_and(|bytes| declares(&decode(&bytes), last_word(name)))
    });
    (!is_there).then(|| {
        format!("the entry point `{name}` is none of its files or classes, so it is not used")
    })
}

/// Whether `code` declares something called `name` in which a program can start.
fn declares(code: &str, name: &str) -> bool {
    const KEYWORDS: [&str; 5] = ["class", "object", "record", "enum", "interface"];
    tokens(code).windows(2).any(|pair| KEYWORDS.contains(&pair[0]) && pair[1] == name)
}

fn last_word(entry_point: &str) -> &str {
    entry_point.rsplit(['.', '/', '$']).next().unwrap_or_default()
}
