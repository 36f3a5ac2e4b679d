//! A span modulo a prime. Its answers are exact; where it cannot give one it says so with an outer `None`.

use std::collections::BTreeMap;

use super::{SparseVector, add_multiple, entry};
use crate::modular::{self, Prime, Reduction, Splitting};
use crate::{Scalar, limit};

/// Elimination modulo a prime, with dense work vectors and sparse rows. Rows are as in the exact echelon form.
#[derive(Clone, Debug)]
struct Elimination {
    prime: Prime,
    rows: Vec<Row>,
}

#[derive(Clone, Debug)]
struct Row {
    /// The first entry is the pivot.
    reduced: Vec<(usize, u64)>,
    scale: u64,
    multipliers: Vec<(usize, u64)>,
}

impl Elimination {
    fn take_multiple(&self, vector: &mut [u64], factor: u64, row: &[(usize, u64)]) {
        let times = self.prime.multiplier(factor);
        for &(column, value) in row {
            vector[column] = self.prime.subtract(vector[column], times(value));
        }
    }

    /// Reduces a vector in place, and gives the multiple of each row that was taken from it.
    fn reduce(&self, vector: &mut [u64]) -> Vec<u64> {
        limit::poll();
        let step = |row: &Row| {
            let multiplier = vector[row.reduced[0].0];
            if multiplier != 0 {
                self.take_multiple(vector, multiplier, &row.reduced);
            }
            multiplier
        };
        self.rows.iter().map(step).collect()
    }

    /// Whether the vector was independent.
    fn insert(&mut self, mut vector: Vec<u64>) -> bool {
        let sparse = |dense: Vec<u64>| dense.into_iter().enumerate().filter(|entry| entry.1 != 0).collect::<Vec<_>>();
        let multipliers = sparse(self.reduce(&mut vector));
        let mut reduced = sparse(vector);
        let Some(&(_, pivot)) = reduced.first() else { return false };
        let scale = self.prime.inverse(pivot);
        let times = self.prime.multiplier(scale);
        reduced.iter_mut().for_each(|entry| entry.1 = times(entry.1));
        self.rows.push(Row { reduced, scale, multipliers });
        true
    }

    /// The coordinates over the inserted vectors of one in their span.
    fn express(&self, mut vector: Vec<u64>) -> Vec<u64> {
        let mut weights = self.reduce(&mut vector);
        for (number, row) in self.rows.iter().enumerate().rev() {
            let weight = self.prime.multiply(weights[number], row.scale);
            weights[number] = weight;
            self.take_multiple(&mut weights, weight, &row.multipliers);
        }
        weights
    }
}

#[derive(Clone, Debug)]
pub(super) struct ImageSpan {
    reduction: Reduction,
    elimination: Elimination,
    /// The index of each column, and the column of each index.
    indices: Vec<usize>,
    columns: BTreeMap<usize, usize>,
}

impl ImageSpan {
    /// The image of an independent `basis`, in a field that also holds `next`.
    pub fn new(basis: &[SparseVector], next: &SparseVector) -> Option<ImageSpan> {
        let splitting = Splitting::of(basis.iter().chain([next]).flatten().map(|entry| &entry.1))?;
        let reduction = splitting.reductions().next()?;
        let elimination = Elimination { prime: reduction.prime(), rows: Vec::new() };
        let mut span = ImageSpan { reduction, elimination, indices: Vec::new(), columns: BTreeMap::new() };
        basis.iter().all(|vector| span.insert_image(vector) == Some(true)).then_some(span)
    }

    fn image(&self, vector: &SparseVector) -> Option<Vec<u64>> {
        let images = self.reduction.images(vector.iter().map(|entry| &entry.1))?;
        let mut dense = vec![0; self.indices.len()];
        for ((index, _), image) in vector.iter().zip(&images[0]) {
            dense[*self.columns.get(index)?] = *image;
        }
        Some(dense)
    }

    fn insert_image(&mut self, vector: &SparseVector) -> Option<bool> {
        for (index, _) in vector {
            self.columns.entry(*index).or_insert_with(|| {
                self.indices.push(*index);
                self.indices.len() - 1
            });
        }
        let image = self.image(vector)?;
        Some(self.elimination.insert(image))
    }

    pub fn insert(&mut self, basis: &[SparseVector], vector: &SparseVector) -> Option<Option<SparseVector>> {
        if self.insert_image(vector)? { Some(None) } else { self.solve(basis, vector).map(Some) }
    }

    pub fn express(&self, basis: &[SparseVector], vector: &SparseVector) -> Option<Option<SparseVector>> {
        if vector.iter().any(|entry| !self.columns.contains_key(&entry.0)) {
            return Some(None);
        }
        let mut rest = self.image(vector)?;
        self.elimination.reduce(&mut rest);
        if rest.iter().any(|&value| value != 0) { Some(None) } else { self.solve(basis, vector).map(Some) }
    }

    /// Solves the square system on the pivots, and checks the solution on all entries.
    fn solve(&self, basis: &[SparseVector], vector: &SparseVector) -> Option<SparseVector> {
        let rank = basis.len();
        let pivots: Vec<usize> = self.elimination.rows.iter().map(|row| self.indices[row.reduced[0].0]).collect();
        let (mut places, mut inputs) = (Vec::new(), Vec::new());
        for (row, source) in basis.iter().chain([vector]).enumerate() {
            for (column, value) in pivots.iter().enumerate().filter_map(|(k, &pivot)| Some((k, entry(source, pivot)?)))
            {
                places.push((row, column));
                inputs.push(value.clone());
            }
        }
        let image = |prime: Prime, images: &[u64]| {
            let mut rows = vec![vec![0; rank]; rank + 1];
            places.iter().zip(images).for_each(|(&(row, column), image)| rows[row][column] = *image);
            let target = rows.pop()?;
            let mut elimination = Elimination { prime, rows: Vec::new() };
            rows.into_iter().all(|row| elimination.insert(row)).then(|| elimination.express(target))
        };
        let check = |weights: Vec<Scalar>| {
            // Without denominators in the weights, the sums need no long gcds.
            let denominators = weights.iter().filter_map(|weight| Some(weight.as_surd()?.denominator.clone()));
            let common = denominators.fold(crate::Rational::one(), |common, d| common.lcm(&d));
            let start = add_multiple(Vec::new(), &(-&common).into(), vector);
            let coordinates: SparseVector = weights.into_iter().enumerate().filter(|(_, w)| !w.is_zero()).collect();
            let rest = coordinates.iter().fold(start, |sum, (k, w)| add_multiple(sum, &w.scale(&common), &basis[*k]));
            rest.is_empty().then_some(coordinates)
        };
        // Generous beside Hadamard's bound for the usual case of shared denominators; past it, exact elimination decides.
        let longest = inputs.iter().map(Scalar::size).max().unwrap_or(0);
        modular::lift(&inputs, 16 * (rank + 1) * (longest + 8), image, check)
    }
}
