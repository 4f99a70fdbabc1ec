//! Byte-order marks, UTF-16, legacy code pages and CRLF, undone on reading.

use std::borrow::Cow;
use std::io::{self, Read, Write};

use encoding_rs::{Encoding, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::code_page;

/// A whole file as text with LF line ends. Without a byte-order mark, what is not UTF-8 is read as
/// Windows-1252, which loses no byte.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let text = match (has_byte_order_mark(bytes), str::from_utf8(bytes)) {
        (false, Ok(text)) => text.into(),
        _ => WINDOWS_1252.decode(bytes).0,
    };
    text.replace("\r\n", "\n")
}

/// The legacy code page that `bytes` seem to be in, unless they are Unicode.
pub(crate) fn legacy_page(bytes: &[u8]) -> Option<&'static Encoding> {
    let is_unicode = has_byte_order_mark(bytes) || str::from_utf8(bytes).is_ok();
    (!is_unicode).then(|| code_page::guess(bytes, &[]))
}

pub(crate) fn has_byte_order_mark(bytes: &[u8]) -> bool {
    Encoding::for_bom(bytes).is_some()
}

/// A stream without its byte-order mark, and as UTF-8 if the mark said UTF-16. Other bytes pass.
pub(crate) fn decoding(reader: impl Read) -> impl Read {
    DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(reader)
}

/// Copies a stream of any size as UTF-8 whose lines all end in LF, the last one too. Bytes that are
/// not UTF-8 are read as Windows-1252. `buffer` is working room, of 8 bytes at least.
pub(crate) fn copy_clean(from: impl Read, to: &mut dyn Write, buffer: &mut [u8]) -> io::Result<()> {
    let mut from = decoding(from);
    let (mut held, mut last) = (0, b'\n');
    loop {
        let fresh = from.read(&mut buffer[held..])?;
        let filled = &buffer[..held + fresh];
        last = filled.last().copied().unwrap_or(last);
        let ready = if fresh == 0 { filled.len() } else { decided(filled) };
        to.write_all(&clean(&filled[..ready]))?;
        if fresh == 0 {
            return if last == b'\n' { Ok(()) } else { to.write_all(b"\n") };
        }
        buffer.copy_within(ready..held + fresh, 0);
        held = held + fresh - ready;
    }
}

/// How much of `bytes` can be cleaned without seeing what follows a CR or a character's first bytes.
fn decided(bytes: &[u8]) -> usize {
    let recent = bytes.len().saturating_sub(3);
    match bytes[recent..].iter().rposition(|&byte| byte >= 0xc0) {
        Some(start) => recent + start,
        None => bytes.strip_suffix(b"\r").unwrap_or(bytes).len(),
    }
}

/// `bytes` as UTF-8, without the CR of each CRLF.
pub(crate) fn clean(bytes: &[u8]) -> Cow<'_, [u8]> {
    if memchr::memchr(b'\r', bytes).is_none() && (bytes.is_ascii() || str::from_utf8(bytes).is_ok())
    {
        return bytes.into();
    }
    let mut cleaned = Vec::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        let (text, mut from) = (chunk.valid().as_bytes(), 0);
        for at in memchr::memchr_iter(b'\r', text).filter(|at| text.get(at + 1) == Some(&b'\n')) {
            cleaned.extend_from_slice(&text[from..at]);
            from = at + 1;
        }
        cleaned.extend_from_slice(&text[from..]);
        cleaned.extend(WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0.bytes());
    }
    cleaned.into()
}

/// `bytes` without the CR of each CRLF, and otherwise as they are. What holds a NUL is no text, and
/// stays whole.
pub(crate) fn with_unix_line_ends(bytes: Vec<u8>) -> Vec<u8> {
    if memchr::memchr(b'\r', &bytes).is_none() || memchr::memchr(0, &bytes).is_some() {
        return bytes;
    }
    let mut converted = Vec::with_capacity(bytes.len());
    let mut from = 0;
    for at in memchr::memmem::find_iter(&bytes, b"\r\n") {
        converted.extend_from_slice(&bytes[from..at]);
        from = at + 1;
    }
    converted.extend_from_slice(&bytes[from..]);
    converted
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_encoding_gives_the_same_text() {
        let saved: [&[u8]; 4] =
            [b"\xc3\xa9\n", b"\xef\xbb\xbf\xc3\xa9\r\n", b"\xff\xfe\xe9\0\r\0\n\0", b"\xe9\r\n"];
        for bytes in saved {
            assert_eq!(decode(bytes), "é\n");
        }
    }

    #[test]
    fn cleaning_does_not_depend_on_where_chunks_end() {
        let cases: [(&[u8], &str); 6] = [
            (b"", ""),
            (b"a\r\nb\rc\r\r\nd", "a\nb\rc\r\nd\n"),
            (b"\xef\xbb\xbf1\r\n", "1\n"),
            (b"\xff\xfe\xe9\0\r\0\n\0", "é\n"),
            (b"caf\xe9\r\ncaf\xe9 \xe9\xe9\r\n", "café\ncafé éé\n"),
            ("日本語é\r\n🚌🚌".as_bytes(), "日本語é\n🚌🚌\n"),
        ];
        for (saved, clean) in cases {
            for room in 8..20 {
                let mut got = Vec::new();
                copy_clean(saved, &mut got, &mut vec![0; room]).unwrap();
                assert_eq!(got, clean.as_bytes(), "{saved:?} in chunks of {room}");
            }
        }
    }
}
