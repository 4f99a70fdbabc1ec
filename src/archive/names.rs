//! The names of archives, and of the files in them.

use encoding_rs::{Encoding, IBM866, WINDOWS_1251, WINDOWS_1252};

use crate::base::text::code_page;

/// What systems and tools put into a folder unasked, in small letters.
const MADE_BY_TOOLS: [&str; 7] = [
    "__macosx",
    "thumbs.db",
    "desktop.ini",
    "__pycache__",
    "node_modules",
    "site-packages",
    "cmakefiles",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Zip,
    Tar,
    TarGz,
    SevenZip,
    /// An archive of a kind that gavel cannot open.
    Foreign,
}

const ENDINGS: [(&str, Format); 14] = [
    (".zip", Format::Zip),
    (".tar", Format::Tar),
    (".tar.gz", Format::TarGz),
    (".tgz", Format::TarGz),
    (".7z", Format::SevenZip),
    (".rar", Format::Foreign),
    (".tar.bz2", Format::Foreign),
    (".tar.xz", Format::Foreign),
    (".tar.zst", Format::Foreign),
    (".gz", Format::Foreign),
    (".bz2", Format::Foreign),
    (".xz", Format::Foreign),
    (".zst", Format::Foreign),
    (".zipx", Format::Foreign),
];

/// If `name` is an archive's: what stands before its ending, and its format.
pub(crate) fn split_name(name: &str) -> Option<(&str, Format)> {
    ENDINGS.into_iter().find_map(|(ending, format)| {
        let (stem, own) = name.split_at_checked(name.len().checked_sub(ending.len())?)?;
        own.eq_ignore_ascii_case(ending).then_some((stem, format))
    })
}

pub(crate) fn is_archive(name: &str) -> bool {
    split_name(name).is_some()
}

/// The format of a file that was given as an archive. One with no known ending is taken for a zip.
pub(crate) fn format_of(name: &str) -> Format {
    split_name(name).map_or(Format::Zip, |(_, format)| format)
}

/// Whether a file or folder of this name is hidden, or was made by a system or a tool. It is then no
/// part of anybody's work. `~$contestants.xlsx` is Excel's lock.
pub(crate) fn is_litter(name: &str) -> bool {
    name.starts_with('.')
        || name.starts_with("~$")
        || MADE_BY_TOOLS.iter().any(|made| name.eq_ignore_ascii_case(made))
}

/// A name in UTF-8, or else in `page`.
pub(crate) fn decode_name(name: &[u8], page: &'static Encoding) -> String {
    match str::from_utf8(name) {
        Ok(name) => name.to_owned(),
        Err(_) => page.decode_without_bom_handling(name).0.into_owned(),
    }
}

/// The code page that a zip's names are taken to be in.
pub(super) struct PageGuess {
    /// The western pages of MS-DOS have no [`Encoding`].
    pub page: Option<&'static Encoding>,
    pub name: &'static str,
}

/// Guesses the code page of a zip's `names`, unless the one that the user `named` is to be taken.
pub(super) fn guess_page(
    names: &[u8],
    as_cp437: &str,
    named: Option<&'static Encoding>,
) -> Option<PageGuess> {
    let guessed = code_page::guess(names, &[]);
    let as_cp850 = code_page::as_cp850(as_cp437);
    let is_western =
        code_page::reads_better(&as_cp850, &guessed.decode_without_bom_handling(names).0);
    let page = (!is_western).then_some(guessed);
    // Windows saves sheets in one page and writes a zip's names in another, its MS-DOS counterpart.
    // Whoever names the first for the sheets must not lose the names by it.
    let is_counterpart = named == Some(WINDOWS_1251) && page == Some(IBM866)
        || named == Some(WINDOWS_1252) && is_western;
    let western = if as_cp850 == as_cp437 { "CP437" } else { "CP850" };
    (named.is_none() || is_counterpart)
        .then(|| PageGuess { page, name: page.map_or(western, Encoding::name) })
}
