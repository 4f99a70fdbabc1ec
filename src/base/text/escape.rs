//! Untrusted bytes made safe to show in a terminal.

use std::fmt::Write;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// One line of text: control characters, direction overrides and invalid UTF-8 are spelled out.
pub(crate) fn escape(bytes: impl AsRef<[u8]>) -> String {
    let mut text = String::new();
    for chunk in bytes.as_ref().utf8_chunks() {
        for c in chunk.valid().chars() {
            match c {
                '\n' | '\r' | '\t' => text.extend(c.escape_default()),
                _ if c.is_ascii_control() => drop(write!(text, "\\x{:02x}", u32::from(c))),
                _ if c.is_control() || moves_text(c) => text.extend(c.escape_unicode()),
                _ => text.push(c),
            }
        }
        for byte in chunk.invalid() {
            let _ = write!(text, "\\x{byte:02x}");
        }
    }
    text
}

/// Like [`escape`], for text that keeps its line breaks. Tabs become spaces.
pub(crate) fn escape_lines(bytes: impl AsRef<[u8]>) -> String {
    let lines = bytes.as_ref().split(|&byte| byte == b'\n').map(|line| {
        let cells = line.strip_suffix(b"\r").unwrap_or(line).split(|&byte| byte == b'\t');
        cells.map(escape).collect::<Vec<_>>().join("    ")
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// Invisible characters that reorder or break the text around them.
fn moves_text(c: char) -> bool {
    matches!(c, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// At most `columns` terminal columns of `text`, ending in "…" where it was cut.
pub(crate) fn shorten(text: &str, columns: usize) -> String {
    if text.width() <= columns {
        return text.to_owned();
    }
    let mut used = 0;
    let kept = text.chars().take_while(|c| {
        used += c.width().unwrap_or(0);
        used < columns
    });
    kept.chain(['…']).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_that_a_terminal_obeys_gets_through() {
        assert_eq!(escape(b"\x1b[2J\r\xff\xc2\x9b"), r"\x1b[2J\r\xff\u{9b}");
        assert_eq!(escape("a\u{202e}b 日本"), r"a\u{202e}b 日本");
        assert_eq!(escape_lines(b"a\tb\r\n\x07"), "a    b\n\\x07");
    }

    #[test]
    fn shortening_counts_columns() {
        assert_eq!(shorten("日本語", 6), "日本語");
        assert_eq!(shorten("日本語です", 6), "日本…");
    }
}
