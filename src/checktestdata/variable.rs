//! A variable: a value, an array with any integers for indices, or both.

use std::collections::HashMap;

use super::value::{Integer, Value};

#[derive(Default)]
pub(super) struct Variable {
    root: Cell,
    /// How often each value occurs. It is kept up from the first `INARRAY` on.
    counts: Option<HashMap<Value, usize>>,
}

/// `a[1]`, which has `a[1,0]` and `a[1,1]` below it.
#[derive(Default)]
struct Cell {
    value: Option<Value>,
    below: Option<Box<Row>>,
}

#[derive(Default)]
struct Row {
    /// The cells from index 0, for as long as each came soon after the one before.
    dense: Vec<Cell>,
    /// The others. `dense` stops growing once there is one, so no index is in both.
    sparse: HashMap<Integer, Cell>,
}

impl Variable {
    pub(super) fn get(&self, indices: &[Integer]) -> Option<&Value> {
        let mut cell = &self.root;
        for index in indices {
            cell = cell.below.as_ref()?.get(index)?;
        }
        cell.value.as_ref()
    }

    pub(super) fn set(&mut self, indices: &[Integer], value: Value) {
        let mut cell = &mut self.root;
        for index in indices {
            cell = cell.below.get_or_insert_default().get_or_add(index);
        }
        if let Some(counts) = &mut self.counts {
            *counts.entry(value.clone()).or_default() += 1;
            if let Some(count) = cell.value.as_ref().and_then(|old| counts.get_mut(old)) {
                *count -= 1;
            }
        }
        cell.value = Some(value);
    }

    pub(super) fn contains(&mut self, value: &Value) -> bool {
        let counts = self.counts.get_or_insert_with(|| {
            let mut counts = HashMap::new();
            self.root.visit(&mut Vec::new(), &mut |_, value| {
                *counts.entry(value.clone()).or_default() += 1;
            });
            counts
        });
        counts.get(value).is_some_and(|&count| count > 0)
    }

    fn len(&self) -> usize {
        let mut values = 0;
        self.root.visit(&mut Vec::new(), &mut |_, _| values += 1);
        values
    }
}

/// Whether the `variables` have the same indices, and no two indices give the same values.
pub(super) fn are_unique(variables: &[&Variable]) -> bool {
    let length = variables[0].len();
    if variables[1..].iter().any(|variable| variable.len() != length) {
        return false;
    }
    if let Some(mut keys) = small_keys(variables, length) {
        return all_differ(&mut keys);
    }
    let mut values = Vec::with_capacity(length * variables.len());
    variables[0].root.visit(&mut Vec::new(), &mut |indices, _| {
        values.extend(variables.iter().filter_map(|variable| variable.get(indices)));
    });
    values.len() == length * variables.len()
        && all_differ(&mut Vec::from_iter(values.chunks(variables.len())))
}

/// One number for the values at each index, if they are small enough to share it. That is so for
/// the usual permutation or list of edges, and numbers sort several times as fast as values.
fn small_keys(variables: &[&Variable], length: usize) -> Option<Vec<u64>> {
    let bits = u64::BITS / u32::try_from(variables.len()).ok()?;
    let key_at = |indices: &[Integer]| {
        variables.iter().try_fold(0_u64, |key, variable| {
            let &Value::Integer(Integer::Small(number)) = variable.get(indices)? else {
                return None;
            };
            // Small negative numbers become small odd ones.
            let number = ((number << 1) ^ (number >> 63)).cast_unsigned();
            (number.unbounded_shr(bits) == 0).then(|| key.unbounded_shl(bits) | number)
        })
    };
    let mut keys = Vec::with_capacity(length);
    variables[0].root.visit(&mut Vec::new(), &mut |indices, _| keys.extend(key_at(indices)));
    (keys.len() == length).then_some(keys)
}

fn all_differ(items: &mut [impl Ord]) -> bool {
    items.sort_unstable();
    items.windows(2).all(|pair| pair[0] != pair[1])
}

impl Cell {
    /// Calls `visitor` with each value at and below this cell, which is at `indices`.
    fn visit(&self, indices: &mut Vec<Integer>, visitor: &mut impl FnMut(&[Integer], &Value)) {
        if let Some(value) = &self.value {
            visitor(indices, value);
        }
        let Some(row) = &self.below else { return };
        let dense = (0..).map(Integer::Small).zip(&row.dense);
        let sparse = row.sparse.iter().map(|(index, cell)| (index.clone(), cell));
        for (index, cell) in dense.chain(sparse) {
            indices.push(index);
            cell.visit(indices, visitor);
            indices.pop();
        }
    }
}

impl Row {
    fn get(&self, index: &Integer) -> Option<&Cell> {
        position(index).and_then(|at| self.dense.get(at)).or_else(|| self.sparse.get(index))
    }

    fn get_or_add(&mut self, index: &Integer) -> &mut Cell {
        match position(index) {
            Some(at) if at < self.dense.len() => &mut self.dense[at],
            Some(at) if at <= self.dense.len() + 2 && self.sparse.is_empty() => {
                self.dense.resize_with(at + 1, Cell::default);
                &mut self.dense[at]
            }
            _ => self.sparse.entry(index.clone()).or_default(),
        }
    }
}

fn position(index: &Integer) -> Option<usize> {
    match index {
        Integer::Small(index) => usize::try_from(*index).ok(),
        Integer::Big(_) => None,
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn rows_are_unique_whether_or_not_they_fit_one_number(
            rows in prop::collection::vec(
                prop::array::uniform3(prop::sample::select(vec![0, 1, -1, 1 << 20, 1 << 31, i64::MIN])),
                0..4,
            ),
            columns in 1..=3_usize,
        ) {
            let mut variables: [Variable; 3] = Default::default();
            for (index, row) in (0..).zip(&rows) {
                for (variable, &number) in variables.iter_mut().zip(row) {
                    variable.set(&[Integer::Small(index)], number.into());
                }
            }
            let distinct: HashSet<_> = rows.iter().map(|row| &row[..columns]).collect();
            let unique = are_unique(&Vec::from_iter(&variables[..columns]));
            prop_assert_eq!(unique, distinct.len() == rows.len());
        }
    }
}
