//! Where tokens end, and when two are the same.

use super::number;
use crate::problem::{Comparison, Dialect};

/// Tokens of this length or more are not held whole, but compared piece by piece.
pub(super) const LONG_TOKEN: usize = 2048;

/// A 1 in every byte.
pub(super) const ONES: u64 = u64::MAX / 255;

/// Space, and the five from tab to carriage return.
pub(super) fn is_space(byte: u8) -> bool {
    byte == b' ' || byte.wrapping_sub(b'\t') < 5
}

/// Whitespace that may be left out or added. For testlib, a vertical tab or form feed may not.
pub(super) fn is_separator(byte: u8, dialect: Dialect) -> bool {
    is_space(byte) && !(dialect == Dialect::Testlib && matches!(byte, b'\x0b' | b'\x0c'))
}

pub(super) fn same_text(expected: &[u8], got: &[u8], rules: &Comparison) -> bool {
    if rules.ignore_case { expected.eq_ignore_ascii_case(got) } else { expected == got }
}

pub(super) fn same_token(mut expected: &[u8], mut got: &[u8], rules: &Comparison) -> bool {
    // Kattis's validator compares C strings, so a stray NUL after a word does no harm there.
    if rules.dialect == Dialect::Kattis {
        expected = before_nul(expected);
        got = before_nul(got);
    }
    let are_close = |tolerance| number::are_close(expected, got, tolerance, rules.dialect);
    rules.tolerance.is_some_and(are_close) || same_text(expected, got, rules)
}

fn before_nul(token: &[u8]) -> &[u8] {
    token.split(|&byte| byte == 0).next().unwrap_or(token)
}

/// Gives zero if no byte is a space or lower. Otherwise the lowest set bit marks the first that is.
pub(super) fn low_bytes(word: &[u8; 8]) -> u64 {
    let word = u64::from_le_bytes(*word);
    word.wrapping_sub(ONES * 0x21) & !word & (ONES * 0x80)
}

/// The number of bytes before the first whitespace, eight at a time.
pub(super) fn token_length(bytes: &[u8]) -> usize {
    let mut at = 0;
    while let Some(word) = bytes[at..].first_chunk() {
        let low = low_bytes(word);
        at += low.trailing_zeros() as usize / 8;
        if low != 0 {
            if is_space(bytes[at]) {
                return at;
            }
            at += 1;
        }
    }
    at + bytes[at..].iter().take_while(|&&byte| !is_space(byte)).count()
}

/// The length of the longest start that `a` and `b` share.
pub(super) fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    const BLOCK: usize = 1024;
    let mut at = 0;
    while let (Some(x), Some(y)) = (a[at..].first_chunk(), b[at..].first_chunk()) {
        let difference = u128::from_le_bytes(*x) ^ u128::from_le_bytes(*y);
        if difference != 0 {
            return at + difference.trailing_zeros() as usize / 8;
        }
        at += 16;
        // A match this long is likely to go on, and the C library compares blocks with vectors.
        if at == 128 {
            let blocks = a[at..].chunks_exact(BLOCK).zip(b[at..].chunks_exact(BLOCK));
            at += BLOCK * blocks.take_while(|(x, y)| x == y).count();
        }
    }
    at + a[at..].iter().zip(&b[at..]).take_while(|(x, y)| x == y).count()
}
