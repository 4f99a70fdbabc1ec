//! The riders of one bus, and the sum of their stops' ranks.
//!
//! The solver spends its time here. Stops are bits in blocks of 64 under a tree of fixed height, so
//! that what is touched fits the first-level cache, and few branches depend on the data.

use super::input::MAX_COUNT;

const BLOCK: usize = u64::BITS as usize;
const BLOCKS: usize = (MAX_COUNT as usize / BLOCK + 1).next_power_of_two();
const HEIGHT: u32 = BLOCKS.ilog2();
/// A sum in the tree counts halts in its high half and riders in its low half.
const HALT: u64 = 1 << 32;

#[derive(Clone, Copy, Default)]
struct Block {
    /// The stops that somebody wants.
    halts: u64,
    /// Those that several want.
    shared: u64,
}

pub(super) struct Riders {
    ranks: u64,
    blocks: [Block; BLOCKS],
    /// The blocks that are not empty.
    used: Vec<usize>,
    /// For a shared stop, its riders but the first.
    others: Vec<u32>,
    /// Node `i` has the children `2i` and `2i + 1`, and block `i` is node `BLOCKS + i`.
    sums: [u64; 2 * BLOCKS],
}

impl Riders {
    pub(super) fn new() -> Self {
        let blocks = [Block::default(); BLOCKS];
        let others = vec![0; BLOCKS * BLOCK];
        Self { ranks: 0, blocks, used: Vec::new(), others, sums: [0; 2 * BLOCKS] }
    }

    pub(super) fn ranks(&self) -> u64 {
        self.ranks
    }

    pub(super) fn add(&mut self, stop: usize) {
        let index = stop / BLOCK % BLOCKS;
        let bit = 1 << (stop % BLOCK);
        let Block { halts, shared } = self.blocks[index];
        let is_new = halts & bit == 0;

        let mut before = 0;
        for node in path(index) {
            before += std::hint::select_unpredictable(node & 1 == 1, self.sums[node ^ 1], 0);
            self.sums[node] += 1 + HALT * u64::from(is_new);
        }
        let halts_before = u64::from((halts & (bit - 1)).count_ones());
        self.ranks += before / HALT + halts_before + 1;

        if is_new {
            // A new halt raises the rank of everybody who rides past it.
            let mut riders_before = before % HALT + halts_before;
            let mut shared = shared & (bit - 1);
            while shared != 0 {
                riders_before +=
                    u64::from(self.others[index * BLOCK + shared.trailing_zeros() as usize]);
                shared &= shared - 1;
            }
            self.ranks += (self.sums[2] + self.sums[3]) % HALT - 1 - riders_before;
            self.blocks[index].halts |= bit;
            if halts == 0 {
                self.used.push(index);
            }
        } else {
            self.others[stop] = 1 + self.others[stop] * u32::from(shared & bit != 0);
            self.blocks[index].shared |= bit;
        }
    }

    pub(super) fn clear(&mut self) {
        if self.used.len() * HEIGHT as usize > BLOCKS {
            self.sums.fill(0);
        } else {
            for node in self.used.iter().flat_map(|&index| path(index)) {
                self.sums[node] = 0;
            }
        }
        for index in self.used.drain(..) {
            self.blocks[index] = Block::default();
        }
        self.ranks = 0;
    }
}

/// The nodes from a block up to a child of the root.
fn path(block: usize) -> impl Iterator<Item = usize> {
    (0..HEIGHT).map(move |level| (BLOCKS + block % BLOCKS) >> level)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
            #![proptest_config(seeded(20))]

            #[test]
            fn ranks_are_those_among_the_distinct_stops(
                buses in vec(vec(prop_oneof![55..75_usize, 1..=100_000_usize, Just(100_000)], 0..600), 3),
            ) {
                let mut aboard = Riders::new();
                for riders in buses {
                    for &stop in &riders {
    aboard.add(stop);
    }
                    let halts: BTreeSet<_> = riders.iter().copied().collect();
                    let ranks: usize = riders.iter().map(|stop| halts.range(..=stop).count()).sum();
                    prop_assert_eq!(aboard.ranks(), ranks as u64);
                    aboard.clear();
                }
            }
        }
}
