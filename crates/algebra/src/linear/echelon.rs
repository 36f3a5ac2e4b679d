//! Incremental sparse elimination in exact arithmetic.

use std::collections::{BTreeMap, BTreeSet};

use super::{SparseVector, add_multiple, entry};
use crate::Scalar;

/// The rows are numbered as the independent vectors came.
#[derive(Clone, Debug, Default)]
pub(super) struct Echelon {
    rows: Vec<Row>,
    row_of_pivot: BTreeMap<usize, usize>,
}

/// `reduced = scale·(input − Σ multiplier·earlier row)`; it is 1 at its pivot and 0 at all earlier pivots.
#[derive(Clone, Debug)]
struct Row {
    pivot: usize,
    reduced: SparseVector,
    scale: Scalar,
    multipliers: SparseVector,
}

impl Echelon {
    pub fn rank(&self) -> usize {
        self.rows.len()
    }

    /// Whether elimination has become dense and its numbers long, so that modular images would be quicker.
    pub fn is_swollen(&self) -> bool {
        self.rows.last().is_some_and(|row| row.multipliers.len() >= 6 && row.scale.size() > 100)
    }

    /// `None` if the vector is independent, else its coordinates over the earlier independent ones.
    pub fn insert(&mut self, vector: SparseVector) -> Option<SparseVector> {
        let (rest, multipliers) = self.reduce(vector);
        // A simple pivot keeps entries small, and one without symbols adds no condition.
        let Some((pivot, value)) = rest.iter().min_by_key(|entry| entry.1.size()) else {
            return Some(self.coordinates(multipliers));
        };
        let scale = value.inv().expect("a sparse vector holds no zero");
        let reduced = add_multiple(Vec::new(), &scale, &rest);
        self.row_of_pivot.insert(*pivot, self.rows.len());
        self.rows.push(Row { pivot: *pivot, reduced, scale, multipliers });
        None
    }

    /// The coordinates of a vector over the independent ones, if it lies in the span.
    pub fn express(&self, vector: &SparseVector) -> Option<SparseVector> {
        let (rest, multipliers) = self.reduce(vector.clone());
        rest.is_empty().then(|| self.coordinates(multipliers))
    }

    /// What is left of a vector, and the multiples of the rows that were taken from it.
    fn reduce(&self, mut vector: SparseVector) -> (SparseVector, SparseVector) {
        let row_at = |entry: &(usize, Scalar)| self.row_of_pivot.get(&entry.0).copied();
        let mut queue: BTreeSet<usize> = vector.iter().filter_map(row_at).collect();
        let mut multipliers = Vec::new();
        while let Some(number) = queue.pop_first() {
            let row = &self.rows[number];
            if let Some(multiplier) = entry(&vector, row.pivot).cloned() {
                vector = add_multiple(vector, &-&multiplier, &row.reduced);
                multipliers.push((number, multiplier));
                queue.extend(row.reduced.iter().filter_map(row_at).filter(|&later| later > number));
            }
        }
        (vector, multipliers)
    }

    /// Rewrites a combination of rows as one of inputs.
    fn coordinates(&self, mut combination: SparseVector) -> SparseVector {
        let mut coordinates = Vec::new();
        while let Some((number, weight)) = combination.pop() {
            let row = &self.rows[number];
            let weight = weight * &row.scale;
            combination = add_multiple(combination, &-&weight, &row.multipliers);
            coordinates.push((number, weight));
        }
        coordinates.reverse();
        coordinates
    }
}
