//! The problems of a round, each fingerprinted and prepared once, and only if it is needed.

use std::cell::OnceCell;

use super::fingerprint;
use crate::cache::Digest;
use crate::error::{Error, Result};
use crate::grade::{Harness, Listener};
use crate::problem::Problem;

pub(super) struct Problems<'a> {
    loaded: &'a [Problem],
    harness: &'a Harness,
    listener: Listener<'a>,
    prepared: Vec<OnceCell<Result<Problem>>>,
    fingerprints: Vec<OnceCell<Result<Digest>>>,
}

impl<'a> Problems<'a> {
    pub(super) fn new(loaded: &'a [Problem], harness: &'a Harness, listener: Listener<'a>) -> Self {
        let prepared = vec![OnceCell::new(); loaded.len()];
        Self {
            loaded,
            harness,
            listener,
            prepared,
            fingerprints: vec![OnceCell::new(); loaded.len()],
        }
    }

    /// The outer error is an interrupt. The inner one is this problem's, and stops no other.
    pub(super) fn prepared(&self, index: usize) -> Result<&Result<Problem>> {
        let prepared = self.prepared[index].get_or_init(|| {
            let mut problem = self.loaded[index].clone();
            self.harness.prepare(&mut problem, self.listener).map(|()| problem)
        });
        if self.harness.is_interrupted() { Err(Error::interrupted()) } else { Ok(prepared) }
    }

    pub(super) fn fingerprint(&self, index: usize) -> Result<Digest> {
        let fingerprint = self.fingerprints[index].get_or_init(|| {
            let mut problem = &self.loaded[index];
            // A measured time limit may come out otherwise than last time, and all must have the same.
            // Other recipes than `.gen` files say what their tests are only by making them.
            if problem.time_rule.is_some() || problem.recipes().any(|recipe| !recipe.is_blessable())
            {
                problem = self.prepared(index)?.as_ref().unwrap_or(problem);
            }
            fingerprint::of_problem(problem, self.harness)
        });
        fingerprint.clone()
    }
}
