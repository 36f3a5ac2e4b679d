//! Sparse exact elimination for A = I − Φ, which may be singular.
//!
//! Φ's powers are bounded, so the space is the direct sum of A's kernel and its range: every b is N + A·F with A·N = 0.

use crate::budget::Budget;
use qsym_algebra::modular::Splitting;
use qsym_algebra::{Scalar, Span, limit};
use std::collections::{BTreeMap, BTreeSet};

/// Once every column has this many entries, what is left is dense and its numbers would swell.
const DENSE: usize = 12;

/// A regular dense remainder, left to [`Span`], which solves modulo primes.
struct Core {
    rows: Vec<usize>,
    columns: Vec<usize>,
    span: Span,
}

struct Pivot {
    row: usize,
    column: usize,
    inverse: Scalar,
    /// The rest of its row.
    rest: Vec<(usize, Scalar)>,
    /// The multiple of its row that was taken from each later one.
    taken: Vec<(usize, Scalar)>,
}

pub struct Elimination {
    size: usize,
    pivots: Vec<Pivot>,
    core: Option<Core>,
    /// A basis of the kernel, sparse.
    kernel: Vec<Vec<(usize, Scalar)>>,
    /// The kernel's vectors modulo the range.
    residues: Span,
}

/// The expansion N/(1 − z) + F + … of ∑ zᵏ Φᵏ b at z = 1. F is determined up to the kernel.
pub struct Expansion {
    pub pole: Vec<Scalar>,
    pub finite: Vec<Scalar>,
}

impl Elimination {
    pub fn new(size: usize, entries: impl Iterator<Item = (u32, u32, Scalar)>, budget: &mut Budget) -> Self {
        let mut matrix = Active { rows: vec![BTreeMap::new(); size], columns: vec![BTreeSet::new(); size] };
        entries.for_each(|(row, column, value)| matrix.add(row as usize, column as usize, value));
        // The column with the fewest entries goes first, which keeps a chain of states a chain.
        let mut queue: BTreeSet<_> = matrix.columns.iter().map(BTreeSet::len).zip(0..).collect();
        let (mut pivots, mut free) = (Vec::new(), Vec::new());
        let (mut core, mut tried) = (None, false);
        while let Some((count, column)) = queue.pop_first() {
            if count >= DENSE && !std::mem::replace(&mut tried, true) {
                core = matrix.core(budget);
                if core.is_some() {
                    break;
                }
            }
            let holders = std::mem::take(&mut matrix.columns[column]);
            let simplest =
                holders.iter().min_by_key(|row| (matrix.rows[**row].len(), matrix.rows[**row][&column].size()));
            let Some(&row) = simplest else {
                free.push(column);
                continue;
            };
            let mut rest = std::mem::take(&mut matrix.rows[row]);
            let inverse = rest.remove(&column).and_then(|pivot| pivot.inv()).unwrap_or_default();
            for other in rest.keys() {
                queue.remove(&(matrix.columns[*other].len(), *other));
                matrix.columns[*other].remove(&row);
            }
            let mut taken = Vec::new();
            for other in holders.into_iter().filter(|other| *other != row) {
                let factor = budget.multiply(&matrix.rows[other].remove(&column).unwrap_or_default(), &inverse);
                rest.iter().for_each(|(column, entry)| matrix.add(other, *column, -budget.multiply(&factor, entry)));
                taken.push((other, factor));
            }
            queue.extend(rest.keys().map(|other| (matrix.columns[*other].len(), *other)));
            pivots.push(Pivot { row, column, inverse, rest: Vec::from_iter(rest), taken });
        }
        let mut elimination = Self { size, pivots, core, kernel: Vec::new(), residues: Span::new() };
        for column in free {
            budget.spend(size / 8);
            let mut vector = vec![Scalar::zero(); size];
            vector[column] = Scalar::one();
            elimination.substitute(&vec![Scalar::zero(); size], &mut vector, budget);
            elimination.kernel.push(sparse(&vector));
            let residue = elimination.reduce(&mut vector, budget);
            elimination.residues.insert(residue);
        }
        elimination
    }

    /// The inverse of the determinant, up to a factor that has no parameter. `None` if A is singular.
    pub fn inverse_determinant(&self, budget: &mut Budget) -> Option<Scalar> {
        let symbolic = self.pivots.iter().map(|pivot| &pivot.inverse).filter(|inverse| inverse.has_symbols());
        self.kernel.is_empty().then(|| symbolic.fold(Scalar::one(), |product, x| budget.multiply(&product, x)))
    }

    pub fn expand(&self, source: &[Scalar], budget: &mut Budget) -> Expansion {
        let (mut pole, mut finite) = (vec![Scalar::zero(); self.size], vec![Scalar::zero(); self.size]);
        let mut reduced = source.to_vec();
        let residue = self.reduce(&mut reduced, budget);
        if !residue.is_empty() {
            let coordinates = self.residues.express(&residue);
            for (index, factor) in coordinates.unwrap_or_else(|| limit::exceed("a gate or measurement gains mass")) {
                self.kernel[index].iter().for_each(|(cell, entry)| pole[*cell] += budget.multiply(&factor, entry));
            }
            reduced = source.iter().zip(&pole).map(|(source, pole)| source - pole).collect();
            self.reduce(&mut reduced, budget);
        }
        self.substitute(&reduced, &mut finite, budget);
        Expansion { pole, finite }
    }

    /// Repeats the row operations on a vector. Returns what is left in rows with no pivot: nothing, for A's range.
    fn reduce(&self, vector: &mut [Scalar], budget: &mut Budget) -> Vec<(usize, Scalar)> {
        let mut has_pivot = vec![false; self.size];
        self.core.iter().flat_map(|core| &core.rows).for_each(|row| has_pivot[*row] = true);
        for pivot in &self.pivots {
            has_pivot[pivot.row] = true;
            let value = vector[pivot.row].clone();
            if !value.is_zero() {
                pivot.taken.iter().for_each(|(row, factor)| vector[*row] -= budget.multiply(factor, &value));
            }
        }
        let left = (0..self.size).filter(|row| !has_pivot[*row] && !vector[*row].is_zero());
        left.map(|row| (row, vector[row].clone())).collect()
    }

    fn substitute(&self, reduced: &[Scalar], solution: &mut [Scalar], budget: &mut Budget) {
        if let Some(Core { rows, columns, span }) = &self.core {
            let target = rows.iter().map(|row| (*row, reduced[*row].clone())).filter(|(_, entry)| !entry.is_zero());
            for (index, value) in span.express(&target.collect()).unwrap_or_default() {
                solution[columns[index]] = value;
            }
        }
        for pivot in self.pivots.iter().rev() {
            let mut value = reduced[pivot.row].clone();
            for (column, entry) in pivot.rest.iter().filter(|(column, _)| !solution[*column].is_zero()) {
                value -= budget.multiply(entry, &solution[*column]);
            }
            if !value.is_zero() {
                solution[pivot.column] = budget.multiply(&value, &pivot.inverse);
            }
        }
    }
}

/// The part of the matrix that is not yet eliminated.
struct Active {
    rows: Vec<BTreeMap<usize, Scalar>>,
    /// The rows with an entry in each column.
    columns: Vec<BTreeSet<usize>>,
}

impl Active {
    /// All that is left, if it is regular and its numbers are sums of a few square roots.
    fn core(&self, budget: &mut Budget) -> Option<Core> {
        let rows: Vec<usize> = (0..self.rows.len()).filter(|row| !self.rows[*row].is_empty()).collect();
        let columns: Vec<usize> = (0..self.columns.len()).filter(|column| !self.columns[*column].is_empty()).collect();
        let entries = self.rows.iter().flat_map(BTreeMap::values);
        let degree = Splitting::of(entries.clone()).filter(|_| rows.len() == columns.len())?.degree();
        // One elimination for each embedding and each prime, whose number grows with the size and the entries.
        let words = entries.clone().map(Scalar::words).max().unwrap_or(1);
        let fill = entries.count().saturating_mul(rows.len());
        budget.spend(fill.saturating_mul(rows.len() * degree * words) / 20_000);
        let mut span = Span::new();
        let vector =
            |column: &usize| self.columns[*column].iter().map(|row| (*row, self.rows[*row][column].clone())).collect();
        columns.iter().all(|column| span.insert(vector(column)).is_none()).then_some(Core { rows, columns, span })
    }

    fn add(&mut self, row: usize, column: usize, value: Scalar) {
        let entry = self.rows[row].entry(column).or_default();
        *entry += value;
        if entry.is_zero() {
            self.rows[row].remove(&column);
            self.columns[column].remove(&row);
        } else {
            self.columns[column].insert(row);
        }
    }
}

fn sparse(vector: &[Scalar]) -> Vec<(usize, Scalar)> {
    vector.iter().cloned().enumerate().filter(|(_, entry)| !entry.is_zero()).collect()
}
