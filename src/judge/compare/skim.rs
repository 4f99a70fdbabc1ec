//! The fast path: over bytes that are in memory and clearly match.

use super::token::{
    LONG_TOKEN, ONES, common_prefix, is_separator, is_space, low_bytes, same_token, token_length,
};
use crate::problem::{CompareMode, Comparison, Dialect, Tolerance};

/// How far `expected` and `got` can be passed without the plain comparer. Both start between tokens,
/// and so do the places returned.
pub(super) fn skim(expected: &[u8], got: &[u8], rules: &Comparison) -> (usize, usize) {
    let decimals = decisive_decimals(rules).unwrap_or(usize::MAX);
    let (mut e, mut g) = (0, 0);
    loop {
        let common = common_prefix(&expected[e..], &got[g..]);
        let next = expected.get(e + common).zip(got.get(g + common));
        // A token is only known to be whole once whitespace follows it on both sides.
        let whole = match next {
            Some((&a, &b)) if is_space(a) && is_space(b) => common,
            _ => whole_tokens(&got[g..g + common]),
        };
        (e, g) = (e + whole, g + whole);
        let Some((&a, &b)) = expected.get(e).zip(got.get(g)) else { return (e, g) };
        let lengths = match is_space(a) || is_space(b) {
            true => gaps(&expected[e..], &got[g..], rules),
            false => same_leading_digits(&expected[e..], &got[g..], common - whole, decimals)
                .or_else(|| tokens(&expected[e..], &got[g..], rules)),
        };
        let Some(lengths) = lengths else { return (e, g) };
        let lengths = if is_space(a) && is_space(b) {
            same_gaps_again(&expected[e..], &got[g..], lengths)
        } else {
            lengths
        };
        (e, g) = (e + lengths.0, g + lengths.1);
    }
}

/// Both texts start with gaps of these `lengths`, which differ harmlessly. An output that ends one
/// line its own way ends them all so; this passes as many as differ in just that way.
fn same_gaps_again(expected: &[u8], got: &[u8], lengths: (usize, usize)) -> (usize, usize) {
    const LINE: usize = 64;
    type Window = [u8; LINE + 8];
    let word = |window: &Window, at: usize| {
        u64::from_le_bytes(*window[at..].first_chunk().unwrap_or(&[0; 8]))
    };
    let windows = |e: usize, g: usize| expected[e..].first_chunk().zip(got[g..].first_chunk());
    let Some((a, b)) = windows(0, 0).filter(|_| lengths.0.max(lengths.1) < 8) else {
        return lengths;
    };
    let masks = ((1u64 << (8 * lengths.0)) - 1, (1u64 << (8 * lengths.1)) - 1);
    let gaps_at = |a, b, at| (word(a, at) & masks.0, word(b, at) & masks.1);
    let (gaps, (mut e, mut g)) = (gaps_at(a, b, 0), lengths);
    while let Some((a, b)) = windows(e, g) {
        let mut differences =
            (0..LINE / 8).map(|index| (8 * index, word(a, 8 * index) ^ word(b, 8 * index)));
        let Some((at, difference)) = differences.find(|(_, difference)| *difference != 0) else {
            break;
        };
        let common = at + difference.trailing_zeros() as usize / 8;
        if gaps_at(a, b, common) != gaps {
            break;
        }
        (e, g) = (e + common + lengths.0, g + common + lengths.1);
    }
    (e, g)
}

/// The length of `bytes` up to and with their last whitespace.
fn whole_tokens(mut bytes: &[u8]) -> usize {
    while let Some((start, word)) = bytes.split_last_chunk()
        && low_bytes(word) == 0
    {
        bytes = start;
    }
    bytes.iter().rposition(|&byte| is_space(byte)).map_or(0, |space| space + 1)
}

/// Two numbers that agree on this many decimals are well within the tolerance of each other.
fn decisive_decimals(rules: &Comparison) -> Option<usize> {
    let Tolerance { absolute, relative } = rules.tolerance?;
    // Other judges round to doubles first, which can move large numbers apart.
    if rules.dialect != Dialect::Gavel && relative < absolute.max(1e-12) {
        return None;
    }
    (0..40).position(|decimals| 0.1f64.powi(decimals) < absolute * 0.999)
}

/// The lengths of two plain decimal numbers whose first `common` bytes agree on `decimals` decimals.
/// That is how right answers usually differ, and it takes no parsing.
fn same_leading_digits(
    expected: &[u8],
    got: &[u8],
    common: usize,
    decimals: usize,
) -> Option<(usize, usize)> {
    let sign = usize::from(got.first() == Some(&b'-'));
    let point = sign + digit_count(&got[sign..]);
    if point == sign || got.get(point) != Some(&b'.') || common.checked_sub(point + 1)? < decimals {
        return None;
    }
    let g = point + 1 + digit_count(&got[point + 1..]);
    let e = common + digit_count(&expected[common..]);
    (g >= common && e.max(g) < LONG_TOKEN && is_space(*expected.get(e)?) && is_space(*got.get(g)?))
        .then_some((e, g))
}

/// The number of digits that `bytes` start with, eight at a time.
fn digit_count(bytes: &[u8]) -> usize {
    let mut at = 0;
    while let Some(word) = bytes[at..].first_chunk() {
        let values = u64::from_le_bytes(*word) ^ (ONES * u64::from(b'0'));
        // The lowest set bit marks the first byte whose value is over 9.
        let others = (values.wrapping_add(ONES * (0x7f - 9)) | values) & (ONES * 0x80);
        at += others.trailing_zeros() as usize / 8;
        if others != 0 {
            return at;
        }
    }
    at + bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count()
}

/// The lengths of two gaps that differ in a way that does not matter.
fn gaps(expected: &[u8], got: &[u8], rules: &Comparison) -> Option<(usize, usize)> {
    let gap = |bytes: &[u8]| bytes.iter().position(|&byte| !is_separator(byte, rules.dialect));
    let (e, g) = (gap(expected)?, gap(got)?);
    let breaks = |gap: &[u8]| gap.iter().filter(|&&byte| byte == b'\n').count();
    let harmless = match rules.mode {
        CompareMode::Tokens => true,
        CompareMode::Lines => breaks(&expected[..e]) == breaks(&got[..g]),
        _ => false,
    };
    (harmless && e + g > 0).then_some((e, g))
}

/// The lengths of two tokens that are equal, or differ in a way that does not matter.
fn tokens(expected: &[u8], got: &[u8], rules: &Comparison) -> Option<(usize, usize)> {
    let (e, g) = (token_length(expected), token_length(got));
    let whole = e < expected.len().min(LONG_TOKEN) && g < got.len().min(LONG_TOKEN);
    (whole && same_token(&expected[..e], &got[..g], rules)).then_some((e, g))
}
