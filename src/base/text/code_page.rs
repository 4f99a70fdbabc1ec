//! Guessing the legacy code page of a sheet, of a package's description, or of the names in an archive.

use std::cmp::Reverse;
use std::collections::HashSet;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{EUC_JP, Encoding, GBK, UTF_8};

use super::names::fold;

/// The pages that are tried against known names, by their labels.
const PAGES: &str = "windows-1252 windows-1250 windows-1251 windows-1253 windows-1254 \
    windows-1255 windows-1256 windows-1257 windows-1258 windows-874 shift_jis gbk big5 euc-kr \
    macintosh ibm866 koi8-r";

/// The code page of `text`, which is not Unicode.
///
/// `known` are names that the text is likely to repeat, such as those of the files beside it. A page
/// under which it does is surer than any statistics, which have little to go on in a short text.
pub(crate) fn guess(text: &[u8], known: &[String]) -> &'static Encoding {
    if is_damaged_utf8(text) {
        return UTF_8;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(text, true);
    let mut detected = detector.guess(None, Utf8Detection::Deny);
    // A few Chinese names are valid Japanese too, but no spreadsheet saves Japanese in this page.
    let is_kana = |letter| ('ぁ'..='ヶ').contains(&letter);
    if detected == EUC_JP && !EUC_JP.decode(text).0.contains(is_kana) {
        detected = GBK;
    }

    let known: HashSet<_> = known.iter().flat_map(|name| words(name)).map(fold).collect();
    if known.is_empty() {
        return detected;
    }
    let shared = |page: &'static Encoding| {
        let own: HashSet<_> = words(&page.decode(text).0).map(fold).collect();
        own.intersection(&known).count()
    };
    let others = PAGES.split_whitespace().filter_map(|label| Encoding::for_label(label.as_bytes()));
    [detected]
        .into_iter()
        .chain(others)
        .min_by_key(|&page| Reverse(shared(page)))
        .unwrap_or(detected)
}

/// Whether `text` is UTF-8 but for a stray byte here and there. A legacy text has far more bytes that
/// break that encoding's rules than letters that keep them by chance.
fn is_damaged_utf8(text: &[u8]) -> bool {
    let mut letters = 0;
    let mut faults = 0;
    for chunk in text.utf8_chunks() {
        letters += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        faults += usize::from(!chunk.invalid().is_empty());
    }
    letters >= 4 * faults.max(1)
}

/// Turns a name that was read as CP437 into CP850, which Windows uses in western Europe. That page has
/// more letters where the first has lines and signs, and those are never in a name.
pub(crate) fn as_cp850(as_cp437: &str) -> String {
    const SIGNS: &str = "¢¥╡╢╖╞╟╨╤╥╙╘╒╓╫╪▐αΓπΣστΦΘΩδ∞φ";
    const LETTERS: &str = "øØÁÂÀãÃðÐÊËÈıÍÎÏÌÓÔÒõÕþÞÚÛÙýÝ";
    let letter = |own| {
        SIGNS.chars().zip(LETTERS.chars()).find(|&(sign, _)| sign == own).map_or(own, |(_, it)| it)
    };
    as_cp437.chars().map(letter).collect()
}

/// Whether `as_cp437` is a better reading of some names than `as_guessed`. The detector does not know
/// that page of MS-DOS, in which Windows still writes the names in a zip for western languages.
pub(crate) fn reads_better(as_cp437: &str, as_guessed: &str) -> bool {
    let latin_names = |text| words(text).filter(|word| is_like_a_latin_name(word)).count();
    latin_names(as_cp437) > 0 && latin_names(as_cp437) >= latin_names(as_guessed)
}

/// The words that are not ASCII.
fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_ascii() && !c.is_ascii_alphabetic()).filter(|word| !word.is_ascii())
}

fn is_like_a_latin_name(word: &str) -> bool {
    let is_latin = |c: char| c.is_ascii() || c.is_alphabetic() && ('À'..='ž').contains(&c);
    let is_mostly_ascii = 2 * word.bytes().filter(u8::is_ascii).count() >= word.chars().count();
    let has_usual_case =
        word.chars().skip(1).all(char::is_lowercase) || word.chars().all(char::is_uppercase);
    word.chars().all(is_latin) && is_mostly_ascii && has_usual_case
}

#[cfg(test)]
mod tests {
    use encoding_rs::*;

    use super::*;

    #[test]
    fn two_chinese_names_are_not_taken_for_japanese() {
        assert_eq!(guess(&GBK.encode("contestant,name\nww,王伟\nln,李娜\n").0, &[]), GBK);
    }

    #[test]
    fn a_stray_byte_does_not_spoil_the_rest_of_a_utf8_text() {
        assert_eq!(guess(&["Zoë Müller, José García".as_bytes(), b"\x92"].concat(), &[]), UTF_8);
    }

    #[test]
    fn a_short_roster_is_read_right_in_the_usual_pages() {
        let rosters = [
            (WINDOWS_1252, "a,Zoë Müller\nb,José Søren"),
            (WINDOWS_1250, "a,Łukasz Wiśniewski\nb,Paweł Dąbrowski"),
            (WINDOWS_1251, "a,Команда"),
            (WINDOWS_1253, "a,Γιώργος Παπαδόπουλος"),
            (GBK, "a,测试学生甲,第一中学"),
            (SHIFT_JIS, "a,佐藤 さくら"),
            (EUC_KR, "a,김민수\nb,이서연"),
            (BIG5, "a,陳志明,臺北市立建國中學"),
        ];
        for (page, text) in rosters {
            let bytes = page.encode(text).0;
            assert_eq!(guess(&bytes, &[]).decode(&bytes).0, text);
        }
    }

    #[test]
    fn a_known_name_outweighs_the_detector() {
        let bytes = WINDOWS_1257.encode("a,Jānis").0;
        assert_eq!(guess(&bytes, &["Jānis/sum.c".into()]), WINDOWS_1257);
        assert_eq!(guess(&bytes, &["Jânis/sum.c".into()]).decode(&bytes).0, "a,Jânis");
    }
}
