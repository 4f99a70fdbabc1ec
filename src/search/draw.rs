//! The choice of one generated input.

/// The largest size grows by one after this many inputs.
const INPUTS_PER_SIZE: usize = 4;

/// What a generator is called with.
#[derive(Clone, Copy)]
pub(crate) struct Draw {
    pub size: u64,
    pub seed: u64,
}

impl Draw {
    /// Number `index` of the search with `seed`. Half the sizes stay small, where ties are likely.
    pub(crate) fn nth(seed: u64, index: usize, max_size: u64) -> Self {
        let hash = blake3::hash([seed, index as u64].map(u64::to_le_bytes).as_flattened());
        let word = |nth: usize| u64::from_le_bytes(hash.as_bytes().as_chunks().0[nth]);
        let largest = max_size.min(1 + (index / INPUTS_PER_SIZE) as u64);
        let largest =
            if index.is_multiple_of(2) { largest } else { largest.min(largest.isqrt() + 2) };
        // 31 bits, which `atoi` can read.
        Self { size: 1 + word(0) % largest, seed: word(1) >> 33 }
    }
}
