//! Guessing the legacy code page of a sheet, or of the names in an archive.

use std::cmp::Reverse;
use std::collections::HashSet;

use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, IBM866, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252,
};

use super::names::fold;

/// Those that are tried on a sheet, by their labels.
const OF_SHEETS: &str = "windows-1252 windows-1250 windows-1251 windows-1253 windows-1254 \
    windows-1255 windows-1256 windows-1257 windows-1258 windows-874 shift_jis gbk big5 euc-kr \
    macintosh ibm866 koi8-r";

/// Those that are tried on the names in an archive. Of equally good ones, the first is taken.
const OF_NAMES: [&Encoding; 8] =
    [WINDOWS_1252, WINDOWS_1250, WINDOWS_1251, IBM866, GBK, SHIFT_JIS, BIG5, EUC_KR];

/// The code page under which `text` has most words in common with the `names` of the files.
pub(crate) fn of_sheet<'a>(text: &[u8], names: impl Iterator<Item = &'a str>) -> &'static Encoding {
    let known: HashSet<_> = names.flat_map(words).map(fold).collect();
    let shared = |page: &'static Encoding| {
        let own: HashSet<_> = words(&page.decode(text).0).map(fold).collect();
        own.intersection(&known).count()
    };
    let pages = OF_SHEETS.split_whitespace().filter_map(|it| Encoding::for_label(it.as_bytes()));
    pages.min_by_key(|&page| Reverse(shared(page))).unwrap_or(WINDOWS_1252)
}

/// The code page under which `names` look most like words.
pub(crate) fn of_names(names: &[u8]) -> &'static Encoding {
    let likeness = |page: &'static Encoding| {
        let text = page.decode_without_bom_handling(names).0;
        // GBK has a character for nearly any two bytes, and the common ones for high bytes only.
        let is_rare = page == GBK && names.iter().any(|byte| (0x80..0xa1).contains(byte));
        if is_rare { likeness(&text) / 2 } else { likeness(&text) }
    };
    OF_NAMES.into_iter().min_by_key(|&page| Reverse(likeness(page))).unwrap_or(WINDOWS_1252)
}

/// How many in a thousand of the words that are not ASCII could be somebody's name.
pub(crate) fn likeness(text: &str) -> usize {
    1000 * words(text).filter(|word| is_like_a_name(word)).count() / words(text).count().max(1)
}

/// The words that are not ASCII.
fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_ascii() && !c.is_ascii_alphabetic()).filter(|word| !word.is_ascii())
}

fn is_like_a_name(word: &str) -> bool {
    let all = |belongs: fn(char) -> bool| word.chars().all(belongs);
    let ascii = word.bytes().filter(u8::is_ascii).count();
    let is_latin = all(|c| c.is_ascii() || c.is_alphabetic() && ('À'..='ž').contains(&c))
        && 2 * ascii >= word.chars().count();
    let is_cyrillic = all(|c| ('А'..='я').contains(&c) || "ЁёІіЇїЄє".contains(c));
    let is_east_asian = all(|c| matches!(c, 'ぁ'..='ー' | '一'..='鿿' | '가'..='힣'));
    let has_usual_case = word.chars().skip(1).all(char::is_lowercase) || all(char::is_uppercase);
    is_east_asian || (is_latin || is_cyrillic) && has_usual_case
}
