//! Ways to make an input a little simpler, for `gavel stress`.

use std::io::Write;
use std::iter::successors;
use std::ops::Range;
use std::sync::Arc;

use crate::base::error::Result;

/// Makes the text of a simpler input. Most are never asked for, so none is made in advance.
pub(crate) type Simpler = Box<dyn Fn() -> Result<Vec<u8>> + Send + Sync>;

/// Changes to one input, each made to a copy of its own.
pub(super) struct Edits<I> {
    input: Arc<I>,
    write: fn(&I, &mut dyn Write) -> Result<()>,
    pub list: Vec<Simpler>,
}

impl<I: Clone + Send + Sync + 'static> Edits<I> {
    pub(super) fn new(input: &I, write: fn(&I, &mut dyn Write) -> Result<()>) -> Self {
        Self { input: Arc::new(input.clone()), write, list: Vec::new() }
    }

    pub(super) fn add(&mut self, edit: impl Fn(&mut I) + Send + Sync + 'static) {
        let (input, write) = (self.input.clone(), self.write);
        self.list.push(Box::new(move || {
            let (mut input, mut text) = (I::clone(&input), Vec::new());
            edit(&mut input);
            write(&input, &mut text).map(|()| text)
        }));
    }

    /// Removes halves of `count` things, then quarters, down to single ones; but never all.
    pub(super) fn cut(&mut self, count: usize, remove: fn(&mut I, Range<usize>)) {
        for width in halving(count as u64 / 2) {
            let width = width as usize;
            for first in (0..count).step_by(width) {
                self.add(move |input| remove(input, first..count.min(first + width)));
            }
        }
    }

    /// Takes all of `room` off some number, then half of it, down to 1.
    pub(super) fn lower(
        &mut self,
        room: u64,
        by: impl Fn(&mut I, u64) + Copy + Send + Sync + 'static,
    ) {
        for amount in halving(room) {
            self.add(move |input| by(input, amount));
        }
    }
}

/// `from`, half of it, and so on down to 1.
pub(crate) fn halving(from: u64) -> impl Iterator<Item = u64> {
    successors(Some(from), |amount| Some(amount / 2)).take_while(|&amount| amount > 0)
}
