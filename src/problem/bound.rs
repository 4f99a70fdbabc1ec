//! The ends of the ranges that a validator holds numbers to.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum End {
    Lower,
    Upper,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Bound {
    /// What the validator calls the number.
    pub name: String,
    pub end: End,
    /// It is absent if it is not known, or not always the same.
    pub value: Option<String>,
    pub is_reached: bool,
}

/// The bounds that some inputs were held to, in the order of first mention.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Bounds(pub Vec<Bound>);

impl Bounds {
    pub(crate) fn add(&mut self, bound: Bound) {
        let is_same = |known: &&mut Bound| known.name == bound.name && known.end == bound.end;
        match self.0.iter_mut().find(is_same) {
            Some(known) => {
                known.is_reached |= bound.is_reached;
                known.value.take_if(|value| Some(&*value) != bound.value.as_ref());
            }
            None => self.0.push(bound),
        }
    }
}

/// The same for one number, while it is read again and again. Nothing is put into words yet.
#[derive(Clone)]
pub(crate) struct RangeSeen<T> {
    /// The lower and the upper end, for as long as each stays the same.
    values: [Option<T>; 2],
    reached: [bool; 2],
}

impl<T: Clone + PartialEq + ToString> RangeSeen<T> {
    pub(crate) fn new(ends: [&T; 2]) -> Self {
        Self { values: ends.map(|end| Some(end.clone())), reached: [false; 2] }
    }

    pub(crate) fn note(&mut self, number: &T, ends: [&T; 2]) {
        for (index, end) in ends.into_iter().enumerate() {
            self.values[index].take_if(|value| value != end);
            self.reached[index] |= number == end;
        }
    }

    pub(crate) fn add_to(&self, bounds: &mut Bounds, name: &str) {
        for (index, end) in [End::Lower, End::Upper].into_iter().enumerate() {
            let value = self.values[index].as_ref().map(T::to_string);
            bounds.add(Bound { name: name.into(), end, value, is_reached: self.reached[index] });
        }
    }
}
