//! The fastest path: a large output for as long as it is the answer, byte for byte.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;

use super::cursor::{HISTORY, LOOKAHEAD};
use super::token::is_space;

/// The two streams, divided where the comparer is to take over.
pub(super) struct Split<'a, R> {
    /// The start that they share, which ends between tokens.
    pub passed: FileRange<'a>,
    pub answer: FileRange<'a>,
    pub output: R,
}

/// Reads `output` until it departs from `answer` or ends. `buffer` is working room.
pub(super) fn pass<'a>(
    answer: &'a File,
    output: &'a mut dyn Read,
    buffer: &mut [u8],
) -> io::Result<Split<'a, impl Read + use<'a>>> {
    let mut same = 0;
    let mut expected = vec![0; buffer.len()];
    let unmatched = loop {
        let length = output.read(buffer)?;
        let expected = &mut expected[..length];
        // If the answer is shorter or cannot be read, the comparer finds that out for itself.
        if length == 0
            || answer.read_exact_at(expected, same).is_err()
            || *expected != buffer[..length]
        {
            break buffer[..length].to_vec();
        }
        same += length as u64;
    };
    let from = earlier_gap(answer, same)?;
    let range = |at, end| FileRange { file: answer, at, end };
    let output = range(from, Some(same)).chain(io::Cursor::new(unmatched)).chain(output);
    Ok(Split { passed: range(0, Some(from)), answer: range(from, None), output })
}

/// A place between tokens, far enough before `offset` to give a mismatch there its context.
fn earlier_gap(answer: &File, offset: u64) -> io::Result<u64> {
    let mut before = [0; LOOKAHEAD];
    let Some(start) = offset.checked_sub((HISTORY + LOOKAHEAD) as u64) else { return Ok(0) };
    reread(answer, &mut before, start)?;
    Ok(before.iter().rposition(|&byte| is_space(byte)).map_or(0, |space| start + space as u64 + 1))
}

/// Reads a stretch that the answer has been seen to have.
fn reread(answer: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    answer.read_exact_at(buffer, offset).map_err(|error| match error.kind() {
        io::ErrorKind::UnexpectedEof => io::Error::other("it was cut short while the test ran"),
        _ => error,
    })
}

/// A stretch of a file. With an `end`, it is an error if the file no longer reaches it.
pub(super) struct FileRange<'a> {
    file: &'a File,
    at: u64,
    end: Option<u64>,
}

impl Read for FileRange<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = match self.end {
            None => self.file.read_at(buffer, self.at)?,
            Some(end) => {
                let length = (end - self.at).min(buffer.len() as u64) as usize;
                reread(self.file, &mut buffer[..length], self.at)?;
                length
            }
        };
        self.at += length as u64;
        Ok(length)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    /// The end of an output, at which the answer is emptied.
    struct Emptying<'a>(&'a File);

    impl Read for Emptying<'_> {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            self.0.set_len(0).map(|()| 0)
        }
    }

    #[test]
    fn an_answer_that_is_cut_short_meanwhile_is_an_error_that_says_so() {
        // The longer is missed in looking for a gap, and the shorter in reading from it.
        for lines in [5, HISTORY + LOOKAHEAD] {
            let (text, mut answer) = ("1\n".repeat(lines), tempfile::tempfile().unwrap());
            answer.write_all(text.as_bytes()).unwrap();
            let mut output = text.as_bytes().chain(Emptying(&answer));
            let read = pass(&answer, &mut output, &mut [0; 64])
                .and_then(|mut split| split.output.read_to_end(&mut Vec::new()));
            assert_eq!(read.unwrap_err().to_string(), "it was cut short while the test ran");
        }
    }
}
