//! The little that gavel reads from ELF files.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use elf::ElfStream;
use elf::abi::{PT_INTERP, PT_LOAD, STB_LOCAL};
use elf::endian::AnyEndian;

fn open(path: &Path) -> Option<ElfStream<AnyEndian, File>> {
    ElfStream::open_stream(File::open(path).ok()?).ok()
}

/// Whether an object file brings its own `main`.
pub(crate) fn defines_main(object: &Path) -> bool {
    let Some(mut object) = open(object) else { return false };
    let Ok(Some((symbols, names))) = object.symbol_table() else { return false };
    let mut defined =
        symbols.iter().filter(|symbol| !symbol.is_undefined() && symbol.st_bind() != STB_LOCAL);
    defined.any(|symbol| names.get(symbol.st_name as usize).is_ok_and(|name| name == "main"))
}

/// The memory that an executable asks for before it starts: its code and its global variables.
pub(crate) fn static_bytes(executable: &Path) -> u64 {
    let segments =
        open(executable).map(|executable| executable.segments().clone()).unwrap_or_default();
    segments
        .iter()
        .filter(|segment| segment.p_type == PT_LOAD)
        .fold(0, |sum, segment| segment.p_memsz.saturating_add(sum))
}

/// Whether `executable` needs no other file to run.
pub(crate) fn is_static(executable: &Path) -> bool {
    open(executable).is_some_and(|executable| {
        executable.segments().iter().all(|segment| segment.p_type != PT_INTERP)
    })
}

pub(crate) fn is_elf(path: &Path) -> bool {
    starts_with(path, b"\x7fELF") == Some(true)
}

/// Whether a file starts with `magic`, if it is that long.
pub(crate) fn starts_with(path: &Path, magic: &[u8]) -> Option<bool> {
    let mut start = vec![0; magic.len()];
    File::open(path).ok()?.read_exact(&mut start).ok()?;
    Some(start == magic)
}
