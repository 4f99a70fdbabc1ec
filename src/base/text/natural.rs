//! The order in which people number things: 2 before 10.

use std::cmp::Ordering;

/// Compares runs of digits by value and the rest by byte. Only equal strings compare equal.
pub(crate) fn natural_order(a: impl AsRef<[u8]>, b: impl AsRef<[u8]>) -> Ordering {
    let (a, b) = (a.as_ref(), b.as_ref());
    // Paths share long starts. Only a number that runs past the shared part is needed of it.
    let shared = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let start = a[..shared].iter().rposition(|byte| !byte.is_ascii_digit()).map_or(0, |at| at + 1);
    pieces(&a[start..]).cmp(pieces(&b[start..])).then_with(|| a.cmp(b))
}

/// One key per number or other byte. Numbers of any length order by digit count, then digits.
fn pieces(text: &[u8]) -> impl Iterator<Item = (u8, usize, &[u8])> {
    text.chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()).map(|piece| {
        if !piece[0].is_ascii_digit() {
            return (piece[0], 0, piece);
        }
        let zeros = piece.iter().take_while(|&&digit| digit == b'0').count();
        (b'0', piece.len() - zeros, &piece[zeros..])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_sort_by_value_whatever_their_length() {
        let sorted = ["01", "1", "2", "10", "99999999999999999999999", "a", "a2", "a2b", "a10"];
        let mut names = sorted;
        names.reverse();
        names.sort_by(|a, b| natural_order(a, b));
        assert_eq!(names, sorted);
    }
}
