//! Refutation on windows: an operator is not positive if its matrix on some basis states is not.

use super::graph::{Graph, Site};
use super::witness::{self, Vector};
use crate::Operator;
use qsym_algebra::{Complex64, Definiteness, Matrix, Rational, Scalar, limit};
use qsym_lattice::{Affine, Constraint, Point, Region};
use std::collections::{BTreeMap, BTreeSet};

pub(super) const SMALL: [usize; 3] = [2, 8, 48];
pub(super) const LARGE: [usize; 3] = [48, 160, 600];
/// The largest window whose entries may have parameters.
const TINY: usize = 8;
const CLOSEST_SEEDS: usize = 4;
/// The share of the diagonal that floats cannot tell from nothing.
const MARGIN: f64 = 1e-12;
const MOST_SEEDS: usize = 80;
/// The most basis states in all windows of one size.
const MOST_STATES: usize = 4000;

/// Basis states to centre windows on: the suspects and their multiples, and in each edge's region a point near the
/// origin, its middle, and points far out.
pub(super) fn seeds(graph: &Graph, suspects: &[Point]) -> Vec<Point> {
    let scaled = |point: &Point, by: i64| -> Point {
        point
            .iter()
            .map(|(reg, value)| (*reg, if reg.is_finite() { value.clone() } else { value * Rational::from(by) }))
            .collect()
    };
    let mut seeds = suspects.to_vec();
    let starts: BTreeSet<(usize, &Region)> = graph.edges.iter().map(|edge| (edge.row, &edge.region)).collect();
    let place = |row: usize, region: &Region| Some(Site::at(row).point(&graph.finite, &region.sample()?));
    seeds.extend(starts.iter().filter_map(|(row, region)| place(*row, region)));
    seeds.extend([2, 16].iter().flat_map(|by| suspects.iter().map(|point| scaled(point, *by))));
    for distance in [100, 10_000, 1_000_000_000, 1_000_000_000_000_000_000].map(Rational::from) {
        for edge in graph.edges.iter().filter(|edge| !edge.shift.is_empty()) {
            for reg in edge.shift.keys().copied().chain(edge.value.numerator.registers()) {
                let axis = Affine::var(reg);
                let beyond = match edge.region.bounds(&axis) {
                    (Some(least), Some(greatest)) => vec![axis.shifted(&((least + greatest) / Rational::from(-2)))],
                    _ => vec![axis.shifted(&-&distance), (-axis).shifted(&-&distance)],
                };
                seeds.extend(
                    beyond
                        .into_iter()
                        .filter_map(|side| place(edge.row, &edge.region.with(Constraint::NonNegative(side))?)),
                );
            }
        }
    }
    let mut seen = BTreeSet::new();
    let is_cheap = |seed: &Point| {
        graph.edges.iter().all(|edge| !edge.region.contains(seed) || edge.value.numerator.is_cheap_at(seed))
    };
    seeds.into_iter().filter(|seed| seen.insert(seed.clone()) && is_cheap(seed)).take(MOST_SEEDS).collect()
}

/// A negative vector on a window of one of the sizes around one of the seeds.
pub(super) fn refute(operator: &Operator, seeds: &[Point], sizes: &[usize]) -> Option<Vector> {
    for &size in sizes {
        let mut seen: BTreeSet<Point> = BTreeSet::new();
        for (rank, seed) in seeds.iter().enumerate().take(MOST_STATES / size) {
            if seen.contains(seed) {
                continue;
            }
            let Some((states, matrix)) = limit::attempt(|| window(operator, seed, size)) else { continue };
            // A window that floats find singular is factored exactly only where that is cheap.
            let margin = if size <= TINY || (size <= SMALL[2] && rank < CLOSEST_SEEDS) { MARGIN } else { -MARGIN };
            let direction = match estimate(&matrix, margin) {
                Some(Estimate::Negative(floats)) if size > TINY => {
                    witness::rounded(&matrix, &floats).or_else(|| exact(&matrix))
                }
                Some(Estimate::Negative(_)) => exact(&matrix),
                None if size <= TINY => exact(&matrix),
                Some(Estimate::Positive) | None => None,
            };
            if let Some(direction) = direction {
                return Some(witness::vector(direction, |index| states[index].clone()));
            }
            seen.extend(states.into_iter().take(size / 4));
        }
    }
    None
}

fn exact(matrix: &Matrix) -> Option<Vec<Scalar>> {
    match limit::attempt(|| (matrix.dim() <= LARGE[1]).then(|| witness::negative_direction(matrix)))?? {
        Definiteness::Negative(direction) => Some(direction),
        _ => None,
    }
}

/// The basis states nearest to the seed along the operator's entries, and its matrix on them.
fn window(operator: &Operator, seed: &Point, size: usize) -> (Vec<Point>, Matrix) {
    let mut states = vec![seed.clone()];
    let mut numbers = BTreeMap::from([(seed.clone(), 0)]);
    let mut entries = Vec::new();
    let mut row = 0;
    while row < states.len() {
        for (column, value) in witness::row(operator, &states[row]) {
            if states.len() < size && !numbers.contains_key(&column) {
                numbers.insert(column.clone(), states.len());
                states.push(column.clone());
            }
            entries.extend(numbers.get(&column).map(|&column| (row, column, value)));
        }
        row += 1;
    }
    let matrix = Matrix::from_entries(states.len(), entries);
    (states, matrix)
}

enum Estimate {
    Positive,
    /// With a vector that seems to show it; none if floats broke down.
    Negative(Vec<Complex64>),
}

/// Whether the matrix is above `margin` times its diagonal, by elimination in floats. `None` with parameters.
fn estimate(matrix: &Matrix, margin: f64) -> Option<Estimate> {
    let mut rows: Vec<BTreeMap<usize, Complex64>> = vec![BTreeMap::new(); matrix.dim()];
    for (r, c, value) in matrix.entries().iter().filter(|entry| entry.0 <= entry.1) {
        rows[*r].insert(*c, value.to_complex()? * if r == c { 1.0 - margin } else { 1.0 });
    }
    for k in 0..rows.len() {
        let mut row = std::mem::take(&mut rows[k]);
        let pivot = row.remove(&k).unwrap_or_default().re;
        if pivot < 0.0 {
            let mut vector = vec![Complex64::ZERO; rows.len()];
            vector[k] = Complex64::ONE;
            for earlier in (0..k).rev() {
                vector[earlier] = -rows[earlier].iter().map(|(c, ratio)| ratio * vector[*c]).sum::<Complex64>();
            }
            return Some(Estimate::Negative(vector));
        }
        if !pivot.is_finite() || (pivot == 0.0 && !row.is_empty()) {
            return Some(Estimate::Negative(Vec::new()));
        }
        for (&r, left) in &row {
            row.range(r..).for_each(|(&c, right)| *rows[r].entry(c).or_default() -= left.conj() * right / pivot);
        }
        rows[k] = row.into_iter().map(|(c, value)| (c, value / pivot)).collect();
    }
    Some(Estimate::Positive)
}
