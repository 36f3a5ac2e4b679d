//! A loop with one Kraus operator: its Stein equation is solved modulo one prime after another.

use super::embeddings::Embeddings;
use super::expansion::Expansion;
use super::vectors::{Sparse, unit};
use super::{Sums, Want, stein};
use dashu_int::{IBig, UBig};
use qsym_algebra::modular::Prime;
use qsym_algebra::{Basis, Matrix, Scalar, limit};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The most basis states that the equation may have.
const MAX_STATES: usize = 1024;
/// A batch of primes is shared among threads if it takes about this many products.
const WORTH_THREADS: usize = 1 << 24;

/// A matrix whose distinct entries are listed once, in integer coordinates.
struct Coded {
    dim: usize,
    entries: Vec<(usize, usize, usize)>,
    numerators: Vec<IBig>,
    denominator: UBig,
}

impl Coded {
    fn new(basis: &Basis, dim: usize, entries: impl Iterator<Item = (usize, usize, Scalar)>) -> Option<Self> {
        let (mut values, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut number = |value: Scalar| {
            *numbers.entry(value.clone()).or_insert_with(|| {
                values.push(value);
                values.len() - 1
            })
        };
        let entries = entries.map(|(row, column, value)| (row, column, number(value))).collect();
        let (numerators, denominator) = basis.integers(&values)?;
        Some(Self { dim, entries, numerators, denominator })
    }

    /// Its image under each embedding.
    fn images(&self, embeddings: &Embeddings) -> Option<Vec<Sparse>> {
        let prime = embeddings.prime;
        let below = Some(&self.denominator % prime.get()).filter(|&residue| residue != 0)?;
        let inverse = prime.inverse(below);
        let images = embeddings.images(&self.numerators).into_iter().map(|values| {
            let values: Vec<u64> = values.into_iter().map(|value| prime.multiply(value, inverse)).collect();
            Sparse::new(prime, self.dim, self.entries.iter().map(|&(row, column, at)| (row, column, values[at])))
        });
        Some(images.collect())
    }
}

struct Equation {
    /// The basis states on which the solution lives.
    states: Vec<usize>,
    factors: Vec<Coded>,
    source: Coded,
    hermitian: bool,
    want: Want,
}

/// The states that the rows and columns of `source` can lead to.
fn reached(factors: &[&Matrix], source: &Matrix) -> Vec<usize> {
    let mut states: BTreeSet<usize> = source.entries().iter().flat_map(|&(row, column, _)| [row, column]).collect();
    let mut fresh = states.clone();
    while !fresh.is_empty() && states.len() <= MAX_STATES {
        for factor in factors {
            fresh = fresh.iter().flat_map(|&row| factor.row(row)).map(|&(_, column, _)| column).collect();
        }
        fresh.retain(|&state| states.insert(state));
    }
    states.into_iter().collect()
}

impl Equation {
    /// The positions to recover. The others follow by symmetry.
    fn positions(&self) -> impl Iterator<Item = (usize, usize)> {
        let size = self.states.len();
        (0..size).flat_map(move |row| (if self.hermitian { row } else { 0 }..size).map(move |column| (row, column)))
    }

    /// K on the states, under each embedding.
    fn kraus(&self, embeddings: &Embeddings) -> Option<Vec<Sparse>> {
        let factors = self.factors.iter().map(|factor| factor.images(embeddings)).collect::<Option<Vec<_>>>()?;
        let dim = self.factors.first()?.dim;
        let product = |embedding: usize| {
            let mut entries = Vec::new();
            for (column, &state) in self.states.iter().enumerate() {
                let image: Vec<u64> =
                    factors.iter().rev().fold(unit(dim, state), |v, factor| factor[embedding].apply(&v));
                entries.extend(self.states.iter().enumerate().map(|(row, &state)| (row, column, image[state])));
            }
            Sparse::new(embeddings.prime, self.states.len(), entries.into_iter())
        };
        Some((0..embeddings.conjugates.len()).map(product).collect())
    }

    /// The coordinates of each wanted matrix at each position.
    fn residues(&self, embeddings: &Embeddings) -> Option<(Prime, Vec<u64>)> {
        let (kraus, source) = (self.kraus(embeddings)?, self.source.images(embeddings)?);
        let mut values = vec![Vec::new(); kraus.len()];
        for (own, &conjugate) in embeddings.conjugates.iter().enumerate() {
            if self.hermitian && conjugate < own {
                continue;
            }
            let adjoint = kraus[conjugate].transposed();
            let solved = stein::solve(embeddings.prime, (&adjoint, &kraus[own]), &source[own], self.want)?;
            let listed = |mirrored: bool| {
                let entry = |columns: &Vec<Vec<u64>>, (row, column): (usize, usize)| {
                    let (row, column) = if mirrored { (column, row) } else { (row, column) };
                    columns.get(column).map_or(0, |column| column[row])
                };
                solved[self.want.range()].iter().flat_map(|x| self.positions().map(move |at| entry(x, at))).collect()
            };
            if self.hermitian && conjugate > own {
                values[conjugate] = listed(true);
            }
            values[own] = listed(false);
        }
        Some((embeddings.prime, embeddings.coordinates(&values)))
    }

    fn matrices(&self, basis: &Basis, dim: usize, (numerators, denominator): (Vec<IBig>, UBig)) -> Sums {
        let mut numbers = numerators.chunks(basis.degree()).map(|own| basis.number(own, &denominator));
        std::array::from_fn(|which| {
            let mut entries = Vec::new();
            let positions = self.positions().filter(|_| self.want.range().contains(&which));
            for ((row, column), value) in positions.zip(&mut numbers).filter(|(_, value)| !value.is_zero()) {
                limit::poll();
                if self.hermitian && row != column {
                    entries.push((self.states[column], self.states[row], value.conj()));
                }
                entries.push((self.states[row], self.states[column], value));
            }
            Matrix::from_entries(dim, entries)
        })
    }
}

/// The sums for Φ(X) = K†XK, where K is the product of `factors`.
pub(super) fn solve(basis: &Basis, factors: &[&Matrix], source: &Matrix, want: Want) -> Option<Sums> {
    let states = Some(reached(factors, source)).filter(|states| states.len() <= MAX_STATES)?;
    let (dim, size) = (source.dim(), states.len());
    let place = |state: &usize| states.partition_point(|other| other < state);
    let entries = source.entries().iter().map(|(row, column, value)| (place(row), place(column), value.clone()));
    let equation = Equation {
        factors: factors.iter().map(|k| Coded::new(basis, dim, k.entries().iter().cloned())).collect::<Option<_>>()?,
        source: Coded::new(basis, size, entries)?,
        hermitian: *source == source.adjoint(),
        states,
        want,
    };
    let (mut primes, mut expansion, deadline) = (Embeddings::all(basis)?, Expansion::new(), limit::deadline());
    loop {
        let batch = (0..expansion.wanted()?).map(|_| primes.next()).collect::<Option<Vec<_>>>()?;
        let residues = |embeddings| limit::with_deadline(deadline, || equation.residues(embeddings));
        let residues: Vec<_> = match batch.len() > 1 && batch.len() * 16 * size.pow(3) >= WORTH_THREADS {
            true => batch.par_iter().map(residues).collect::<Option<_>>()?,
            false => batch.iter().map(residues).collect::<Option<_>>()?,
        };
        residues.into_iter().for_each(|(prime, residues)| expansion.push_residues(prime, residues));
        if let Some(fractions) = expansion.guess() {
            return Some(equation.matrices(basis, dim, fractions));
        }
    }
}
