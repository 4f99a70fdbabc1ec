//! The choice of one input.

/// What a generator is called with.
#[derive(Clone, Copy)]
pub(super) struct Draw {
    pub size: u64,
    pub seed: u64,
}
