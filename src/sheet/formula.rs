//! Keeps users' text from being run as a formula by a spreadsheet.
//!
//! An apostrophe goes before whatever could begin one. That is needed inside a cell too: a spreadsheet
//! that expects another separator does not see the quotes, and begins new cells in the middle.

const GUARD: char = '\'';

/// Where a spreadsheet may begin a cell.
const BREAKS: [char; 5] = [',', ';', '\t', '\r', '\n'];

/// `text` as a cell of a file with this `separator`. [`without_guards`] gives the text back.
pub(crate) fn inert(text: &str, separator: u8) -> String {
    let mut guarded = String::new();
    for piece in text.split_inclusive(BREAKS) {
        // After the file's own separator the quotes hold, so only a guard that is there needs another.
        let is_safe = guarded.ends_with(char::from(separator)) && !piece.starts_with(GUARD);
        if is_formula(piece) && !is_safe {
            guarded.push(GUARD);
        }
        guarded.push_str(piece);
    }
    guarded
}

/// The same for a sheet that people and scripts go on working with. At the very start of a cell, a
/// space guards as well as an apostrophe does, and is dropped by whoever trims the cell.
pub(super) fn inert_for_reading_back(text: &str, separator: u8) -> String {
    let guarded = inert(text, separator);
    match guarded.strip_prefix(GUARD).filter(|_| !text.starts_with(GUARD)) {
        Some(rest) => format!(" {rest}"),
        None => guarded,
    }
}

pub(super) fn without_guards(text: &str) -> String {
    if !text.contains(GUARD) {
        return text.to_owned();
    }
    let bare =
        |piece| str::strip_prefix(piece, GUARD).filter(|rest| is_formula(rest)).unwrap_or(piece);
    text.split_inclusive(BREAKS).map(bare).collect()
}

fn is_formula(piece: &str) -> bool {
    let start = piece.trim_start_matches([' ', '"', GUARD]);
    start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    #[test]
    fn no_cell_begins_a_formula_under_either_separator() {
        let texts = ["=1", " @a", "a;-1", "a\n+b", "a-b", "a,-b"];
        let guarded = ["'=1", "' @a", "a;'-1", "a\n'+b", "a-b", "a,-b"];
        assert_eq!(texts.map(|text| inert(text, b',')), guarded);
        assert_eq!(inert("a,-b;-c", b';'), "a,'-b;-c");
    }

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn the_guards_come_off_again(text in "[a=' \";,\n-]{0,12}", separator in prop::sample::select(&b",;\t|"[..])) {
            prop_assert_eq!(without_guards(&inert(&text, separator)), text.clone());
            let trimmed = text.trim();
            prop_assert_eq!(without_guards(inert_for_reading_back(trimmed, separator).trim()), trimmed);
        }
    }
}
