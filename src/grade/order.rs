//! In which order work begins, so that no core stands idle for long.

use std::sync::OnceLock;

use crate::problem::{Blob, Test, TestData};

/// What starting a program costs, in bytes of input that take as long.
const START: u64 = 512 << 10;

/// With more tests than this left for each thread, it is too early to think of the end.
const HORIZON: usize = 32;

/// A guess at how long each test of a problem takes, from the size of its files.
pub(super) struct Lengths(Vec<OnceLock<u64>>);

impl Lengths {
    pub(super) fn unknown(tests: usize) -> Self {
        Self(vec![OnceLock::new(); tests])
    }

    fn get(&self, tests: &[Test], test: usize) -> u64 {
        *self.0[test].get_or_init(|| match &tests[test].data {
            TestData::Files { input, answer } => {
                START + answer.iter().chain([input]).flat_map(Blob::size).sum::<u64>()
            }
            TestData::Recipe(_) => START,
        })
    }

    /// The position in `waiting` of a test that must begin now, or `threads` would wait for it at the
    /// end. No other is taken out of turn, since a failure before it could make it needless.
    pub(super) fn straggler(
        &self,
        tests: &[Test],
        waiting: &[usize],
        threads: usize,
    ) -> Option<usize> {
        if waiting.len() > HORIZON * threads {
            return None;
        }
        let lengths = waiting.iter().map(|&test| self.get(tests, test));
        let (position, longest) = lengths.clone().enumerate().max_by_key(|&(_, length)| length)?;
        let next = self.get(tests, *waiting.last()?);
        // The next in turn could take as long, for all that sizes tell.
        (longest >= 2 * next && (longest + next) * threads as u64 >= lengths.sum())
            .then_some(position)
    }
}

/// Moves up the first submission that can use the precompiled header, which builds it, and then
/// those that cannot, to keep the other threads busy meanwhile. `uses` is about the first so many.
pub(super) fn around_header<T>(submissions: &mut Vec<T>, uses: &[bool]) {
    let first = uses.iter().position(|&uses| uses);
    let mut known: Vec<_> = submissions.drain(..uses.len()).enumerate().collect();
    known.sort_by_key(|&(index, _)| (Some(index) != first, uses[index]));
    submissions.splice(..0, known.into_iter().map(|(_, submission)| submission));
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives the test that is taken out of turn, of tests with inputs of so many MiB.
    fn straggler(sizes: &[usize], threads: usize) -> Option<usize> {
        let test = |&size: &usize| {
            Test::new(
                "t",
                TestData::Files { input: Blob::Bytes(vec![0; size << 20].into()), answer: None },
            )
        };
        let tests: Vec<_> = sizes.iter().map(test).collect();
        let waiting: Vec<_> = (0..tests.len()).rev().collect();
        Lengths::unknown(tests.len())
            .straggler(&tests, &waiting, threads)
            .map(|position| waiting[position])
    }

    #[test]
    fn a_long_test_leaves_its_turn_only_when_the_rest_cannot_fill_the_other_threads() {
        assert_eq!(straggler(&[1, 1, 1, 9, 1], 2), Some(3));
        assert_eq!(straggler(&[0, 9, 9], 4), Some(1));
        assert_eq!(straggler(&[1, 9, 9, 9], 2), None);
        assert_eq!(straggler(&[4, 5], 2), None);
        assert_eq!(straggler(&[], 2), None);
    }

    #[test]
    fn those_that_cannot_use_the_header_go_while_it_is_built() {
        let mut submissions = vec![0, 1, 2, 3, 4, 5];
        around_header(&mut submissions, &[false, true, true, false, true]);
        assert_eq!(submissions, [1, 0, 3, 2, 4, 5]);
    }
}
