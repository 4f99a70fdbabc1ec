//! The generators' random numbers. Pinned tests depend on every bit, so no crate may supply them.

use std::ops::RangeInclusive;

/// Steele, Lea and Flood's SplitMix64.
pub(crate) struct Random(u64);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Self(seed)
    }

    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    pub(crate) fn within(&mut self, range: RangeInclusive<u64>) -> u64 {
        let width = u128::from(range.end() - range.start()) + 1;
        range.start() + ((u128::from(self.next()) * width) >> 64) as u64
    }

    /// An index into `count` things.
    pub(crate) fn below(&mut self, count: usize) -> usize {
        self.within(0..=count as u64 - 1) as usize
    }

    pub(crate) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub(crate) fn list(&mut self, count: u64, range: RangeInclusive<u64>) -> Vec<u64> {
        (0..count).map(|_| self.within(range.clone())).collect()
    }

    /// `count` rising numbers above 0, of which the last is `last`.
    pub(crate) fn rising(&mut self, count: u64, last: u64) -> Vec<u64> {
        let mut slack = self.list(count - 1, 0..=last - count);
        slack.sort_unstable();
        slack.into_iter().zip(1..).map(|(slack, least)| least + slack).chain([last]).collect()
    }

    pub(crate) fn shuffle<T>(&mut self, things: &mut [T]) {
        self.shuffle_front(things, things.len());
    }

    /// Leaves at most `count` of `things`, in any order.
    pub(crate) fn keep<T>(&mut self, things: &mut Vec<T>, count: usize) {
        self.shuffle_front(things, count);
        things.truncate(count);
    }

    fn shuffle_front<T>(&mut self, things: &mut [T], count: usize) {
        for index in 0..count.min(things.len()) {
            things.swap(index, index + self.below(things.len() - index));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stream_is_splitmix64() {
        let mut random = Random::new(0);
        assert_eq!([random.next(), random.next()], [0xe220_a839_7b1d_cdaf, 0x6e78_9e6a_a1b9_65f4]);
    }
}
