//! A growing subspace, with its basis in reduced echelon form.
//!
//! Each row is 1 at its pivot and 0 at every other pivot. So a member's coordinates are its entries at the pivots, and
//! rows that differ in a classical register never mix.

use crate::budget::Budget;
use crate::space::{State, collect};
use qsym_algebra::Scalar;
use rustc_hash::FxHashMap;

/// Sorted, with no zeros.
pub type Vector = Vec<(State, Scalar)>;

#[derive(Default)]
pub struct Subspace {
    pub rows: Vec<Vector>,
    pivots: FxHashMap<State, u32>,
    /// The rows that have, or once had, an entry at a state that is no pivot.
    holders: FxHashMap<State, Vec<u32>>,
}

impl Subspace {
    /// Adds a vector to the span, and returns the rows that changed. If there are any, the last is new.
    pub fn insert(&mut self, vector: &Vector, budget: &mut Budget) -> Vec<u32> {
        let mut rest = vector.clone();
        for (row, factor) in self.coordinates(vector) {
            rest.extend(scaled(&self.rows[row as usize], &-factor, budget));
        }
        let rest = collect(rest);
        let Some((pivot, leading)) = rest.iter().min_by_key(|(_, entry)| entry.size()) else { return Vec::new() };
        let new = match leading.inv() {
            Some(inverse) if rest.len() > 1 => scaled(&rest, &inverse, budget),
            _ => vec![(*pivot, Scalar::one())],
        };
        let mut changed = Vec::new();
        for index in self.holders.remove(pivot).unwrap_or_default() {
            let row = &mut self.rows[index as usize];
            let Some(factor) = entry(row, *pivot).map(|factor| -factor) else { continue };
            for (state, _) in new.iter().filter(|(state, _)| entry(row, *state).is_none()) {
                self.holders.entry(*state).or_default().push(index);
            }
            row.extend(scaled(&new, &factor, budget));
            *row = collect(std::mem::take(row));
            changed.push(index);
        }
        let index = self.rows.len() as u32;
        for (state, _) in new.iter().filter(|(state, _)| state != pivot) {
            self.holders.entry(*state).or_default().push(index);
        }
        self.pivots.insert(*pivot, index);
        self.rows.push(new);
        changed.push(index);
        changed
    }

    /// The coordinates of a member of the subspace.
    pub fn coordinates(&self, vector: &Vector) -> Vec<(u32, Scalar)> {
        vector.iter().filter_map(|(state, entry)| Some((*self.pivots.get(state)?, entry.clone()))).collect()
    }
}

fn entry(vector: &Vector, state: State) -> Option<&Scalar> {
    vector.binary_search_by_key(&state, |(state, _)| *state).ok().map(|position| &vector[position].1)
}

fn scaled(vector: &Vector, factor: &Scalar, budget: &mut Budget) -> Vector {
    vector.iter().map(|(state, entry)| (*state, budget.multiply(entry, factor))).collect()
}

/// ⟨left|right⟩.
pub fn inner_product(left: &Vector, right: &Vector, budget: &mut Budget) -> Scalar {
    left.iter().filter_map(|(state, x)| Some(budget.multiply(&x.conj(), entry(right, *state)?))).sum()
}
