//! Which version of Python a source is for, and what it imports.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::outline::first_word;
use super::tokens::literal_length;
use crate::base::text::decode;

/// The name of Python 2 in the table of languages.
pub(crate) const PYTHON_2: &str = "python2";

/// Whether the file `name` is written in Python 2.
///
/// The first line decides if it names a version, and plain `pypy` is version 2. Otherwise it takes
/// code that Python 3 cannot run.
pub(crate) fn is_python2(name: &str, bytes: &[u8]) -> bool {
    static OLD_CODE: LazyLock<Regex> = LazyLock::new(|| {
        let pattern =
            r#"(?m)(^|[:;])[ \t]*print([ \t]+[\w>\[]|[ \t]*")|(^|[^\w.])(xrange|raw_input)\("#;
        Regex::new(pattern).expect("the pattern is tested")
    });
    // A program for both versions defines or imports the old names by itself.
    static STAND_IN: LazyLock<Regex> = LazyLock::new(|| {
        let pattern = r"\b(xrange|raw_input)[ \t]*=[^=]|\b(def|import)\b.*\b(xrange|raw_input)\b|version_info|NameError";
        Regex::new(pattern).expect("the pattern is tested")
    });
    if !name.ends_with(".py") {
        return name.ends_with(".py2");
    }
    let text = decode(bytes);
    let first = text.lines().next().filter(|line| line.starts_with("#!")).unwrap_or_default();
    if first.contains("python3") || first.contains("pypy3") {
        return false;
    }
    if first.contains("python2") || first.contains("pypy") {
        return true;
    }
    let code = bare_code(&text);
    let has_stand_ins = STAND_IN.is_match(&code);
    OLD_CODE.find_iter(&code).any(|sign| !has_stand_ins || sign.as_str().contains("print"))
}

/// `text` without its comments, and with `""` in place of each string.
fn bare_code(mut text: &str) -> String {
    let mut code = String::new();
    while let Some(at) = text.find(['#', '"', '\'']) {
        code.push_str(&text[..at]);
        text = &text[at..];
        let long_quotes = ["\"\"\"", "'''"].into_iter().find(|quotes| text.starts_with(quotes));
        let length = match (text.as_bytes()[0], long_quotes) {
            (b'#', _) => text.find('\n').unwrap_or(text.len()),
            (_, Some(quotes)) => text[3..].find(quotes).map_or(text.len(), |end| end + 6),
            (quote, None) => literal_length(text, quote.into()),
        };
        if !text.starts_with('#') {
            code.push_str("\"\"");
        }
        text = &text[length..];
    }
    code + text
}

/// The first part of each module's name: a package is taken whole.
pub(crate) fn imports(text: &str) -> Vec<&str> {
    let mut imports = Vec::new();
    for statement in text.split(['\n', ';']).map(str::trim_start) {
        let (module, names) = match statement.strip_prefix("from ") {
            Some(rest) => rest.split_once(" import").unwrap_or((rest, "")),
            None => ("", statement.strip_prefix("import ").unwrap_or_default()),
        };
        match first_word(module.trim_start_matches([' ', '.'])) {
            "" => imports.extend(names.split(',').map(|name| first_word(name.trim_start()))),
            module => imports.push(module),
        }
    }
    imports.retain(|name| !name.is_empty());
    imports
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_line_decides_the_version_and_else_the_code() {
        let old = [
            "#!/usr/bin/env pypy\n",
            "#!/usr/bin/python2.7\nprint(1)",
            "if 1:\n  print 'a'",
            "if 1: print a",
            "print\"a\"",
            "#!/bin/python\nxrange(3)",
            "n = int(raw_input())",
        ];
        let new = [
            "#!/usr/bin/python3\nprint 1",
            "print (1) # xrange(3)",
            "xrange = range\nxrange(1)",
            "from six.moves import xrange\nxrange(1)",
            "six.moves.xrange(1)",
            "\"\"\"Read n, and\nprint the sum.\"\"\"\nprint('xrange(')",
        ];
        for text in old {
            assert!(is_python2("a.py", text.as_bytes()), "{text}");
        }
        for text in new {
            assert!(!is_python2("a.py", text.as_bytes()), "{text}");
        }
        assert!(is_python2("a.py2", b"") && !is_python2("a.rb", b"print 1"));
    }
}
