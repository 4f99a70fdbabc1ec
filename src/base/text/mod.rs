//! Text as people save it, sort it and should see it.

pub(crate) mod code_page;
mod decode;
mod escape;
pub(crate) mod names;
mod natural;

pub(crate) use decode::{
    clean, copy_clean, decode, decoding, has_byte_order_mark, legacy_page, with_unix_line_ends,
};
pub(crate) use escape::{escape, escape_lines, shorten};
pub(crate) use natural::natural_order;

/// "1 test", "2 tests".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
