//! What a program that was built with `-fsanitize` needs in order to run confined.

use std::fs::File;
use std::path::Path;

use elf::ElfStream;
use elf::endian::AnyEndian;

/// The variable for such a program. The check for leaks at its exit would have to trace it.
pub(crate) const SANITIZER_OPTIONS: &str = "LSAN_OPTIONS=detect_leaks=0";

pub(crate) fn is_sanitized(executable: &Path) -> bool {
    let Ok(file) = File::open(executable) else { return false };
    let Ok(mut file) = ElfStream::<AnyEndian, _>::open_stream(file) else { return false };
    let Ok(Some(&names)) = file.section_header_by_name(".dynstr") else { return false };
    let signs = ["__asan_", "__lsan_", "__tsan_", "__msan_", "liblsan."];
    file.section_data(&names).is_ok_and(|(names, _)| {
        signs.iter().any(|sign| memchr::memmem::find(names, sign.as_bytes()).is_some())
    })
}
