//! Writes lines of numbers, in large pieces.

use std::io::Write;

use crate::base::error::{Context, Result};

const PIECE: usize = 1 << 16;

/// Each of `rows` on a line of its own.
pub(super) fn rows<'a>(
    rows: impl IntoIterator<Item = &'a [u64]>,
    output: &mut dyn Write,
) -> Result<()> {
    let mut text = Vec::new();
    let mut digits = itoa::Buffer::new();
    for row in rows {
        for (index, &number) in row.iter().enumerate() {
            if text.len() >= PIECE {
                output.write_all(&text).cannot("write the output")?;
                text.clear();
            }
            text.extend_from_slice(digits.format(number).as_bytes());
            text.push(if index + 1 == row.len() { b'\n' } else { b' ' });
        }
    }
    output.write_all(&text).and_then(|()| output.flush()).cannot("write the output")
}

/// Each of `numbers` on a line of its own.
pub(super) fn column(numbers: &[u64], output: &mut dyn Write) -> Result<()> {
    rows(numbers.chunks(1), output)
}
