//! Incremental sparse elimination: which vectors depend on earlier ones, and how.

use std::collections::{BTreeMap, BTreeSet};

use super::{SparseVector, add_multiple, entry};
use crate::Scalar;

/// The span of vectors that are numbered 0, 1, … as they are inserted.
#[derive(Clone, Debug, Default)]
pub struct Span {
    rows: Vec<Row>,
    row_of_pivot: BTreeMap<usize, usize>,
    inserted: usize,
}

/// `reduced = scale·(input − Σ multiplier·earlier row)`; it is 1 at its pivot and 0 at all earlier pivots.
#[derive(Clone, Debug)]
struct Row {
    input: usize,
    pivot: usize,
    reduced: SparseVector,
    scale: Scalar,
    multipliers: SparseVector,
}

impl Span {
    pub fn new() -> Span {
        Span::default()
    }

    pub fn rank(&self) -> usize {
        self.rows.len()
    }

    /// `None` if the vector is independent, else its coordinates over the earlier independent ones.
    pub fn insert(&mut self, vector: SparseVector) -> Option<SparseVector> {
        let (rest, multipliers) = self.reduce(vector);
        self.inserted += 1;
        // A simple pivot keeps entries small, and one without symbols adds no condition.
        let Some((pivot, value)) = rest.iter().min_by_key(|entry| entry.1.size()) else {
            return Some(self.coordinates(multipliers));
        };
        let scale = value.inv().expect("a sparse vector holds no zero");
        let reduced = add_multiple(Vec::new(), &scale, &rest);
        self.row_of_pivot.insert(*pivot, self.rows.len());
        self.rows.push(Row { input: self.inserted - 1, pivot: *pivot, reduced, scale, multipliers });
        None
    }

    /// The coordinates of a vector over the independent ones, if it lies in the span.
    pub fn express(&self, vector: &SparseVector) -> Option<SparseVector> {
        let (rest, multipliers) = self.reduce(vector.clone());
        rest.is_empty().then(|| self.coordinates(multipliers))
    }

    /// What is left of a vector, and the multiples of the rows that were taken from it.
    fn reduce(&self, mut vector: SparseVector) -> (SparseVector, SparseVector) {
        let rows_met = |v: &SparseVector| v.iter().filter_map(|e| self.row_of_pivot.get(&e.0).copied()).collect();
        let mut queue: BTreeSet<usize> = rows_met(&vector);
        let mut multipliers = Vec::new();
        while let Some(number) = queue.pop_first() {
            let row = &self.rows[number];
            if let Some(multiplier) = entry(&vector, row.pivot).cloned() {
                vector = add_multiple(vector, &-&multiplier, &row.reduced);
                multipliers.push((number, multiplier));
                queue.extend(rows_met(&row.reduced).into_iter().filter(|&later| later > number));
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
            coordinates.push((row.input, weight));
        }
        coordinates.reverse();
        coordinates
    }
}
