//! Square sparse matrices. Entries are in row-major order, and none is zero.

use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use crate::{Scalar, limit};

type Entry = (usize, usize, Scalar);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Matrix {
    dim: usize,
    entries: Arc<Vec<Entry>>,
}

/// The most entries that a tensor product may have.
const MAX_ENTRIES: usize = 1 << 24;

impl Matrix {
    fn from_sorted(dim: usize, entries: Vec<Entry>) -> Matrix {
        Matrix { dim, entries: Arc::new(entries) }
    }

    /// Sums entries at the same place.
    pub fn from_entries(dim: usize, entries: impl IntoIterator<Item = Entry>) -> Matrix {
        let mut entries: Vec<Entry> = entries.into_iter().collect();
        debug_assert!(entries.iter().all(|(row, column, _)| *row < dim && *column < dim));
        entries.sort_by_key(|entry| (entry.0, entry.1));
        entries.dedup_by(|next, kept| {
            let repeated = (next.0, next.1) == (kept.0, kept.1);
            if repeated {
                kept.2 += &next.2;
            }
            repeated
        });
        entries.retain(|entry| !entry.2.is_zero());
        Matrix::from_sorted(dim, entries)
    }

    pub fn from_rows(rows: Vec<Vec<Scalar>>) -> Matrix {
        let dim = rows.len();
        let row = |(r, row): (usize, Vec<Scalar>)| row.into_iter().enumerate().map(move |(c, value)| (r, c, value));
        Matrix::from_entries(dim, rows.into_iter().enumerate().flat_map(row))
    }

    pub fn identity(dim: usize) -> Matrix {
        Matrix::from_sorted(dim, (0..dim).map(|k| (k, k, Scalar::one())).collect())
    }

    pub fn zero(dim: usize) -> Matrix {
        Matrix::from_sorted(dim, Vec::new())
    }

    pub fn dim(&self) -> usize {
        self.dim
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn row(&self, row: usize) -> &[Entry] {
        let rest = &self.entries[self.entries.partition_point(|entry| entry.0 < row)..];
        &rest[..rest[..rest.len().min(self.dim)].partition_point(|entry| entry.0 == row)]
    }

    /// The rows that are not zero.
    pub fn rows(&self) -> impl Iterator<Item = &[Entry]> {
        self.entries.chunk_by(|a, b| a.0 == b.0)
    }

    pub fn get(&self, row: usize, column: usize) -> Scalar {
        let found = self.entries.binary_search_by_key(&(row, column), |entry| (entry.0, entry.1));
        found.map_or(Scalar::zero(), |at| self.entries[at].2.clone())
    }

    pub fn is_zero(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn is_identity(&self) -> bool {
        self.entries.len() == self.dim && self.entries.iter().all(|(r, c, value)| r == c && value.is_one())
    }

    pub fn is_diagonal(&self) -> bool {
        self.entries.iter().all(|(r, c, _)| r == c)
    }

    /// Applies `f` to the entries that are not zero.
    pub fn map(&self, mut f: impl FnMut(&Scalar) -> Scalar) -> Matrix {
        let images = self.entries.iter().map(|(r, c, value)| (*r, *c, f(value)));
        Matrix::from_sorted(self.dim, images.filter(|entry| !entry.2.is_zero()).collect())
    }

    pub fn scale(&self, factor: &Scalar) -> Matrix {
        if factor.is_one() { self.clone() } else { self.map(|value| value * factor) }
    }

    pub fn adjoint(&self) -> Matrix {
        Matrix::from_entries(self.dim, self.entries.iter().map(|(r, c, value)| (*c, *r, value.conj())))
    }

    /// The tensor product; `self` acts on the more significant digit.
    pub fn kron(&self, other: &Matrix) -> Matrix {
        let count = self.entries.len().saturating_mul(other.entries.len());
        let Some(dim) = self.dim.checked_mul(other.dim).filter(|_| count <= MAX_ENTRIES) else {
            limit::exceed(format!("a matrix would have more than {MAX_ENTRIES} entries"))
        };
        let mut entries = Vec::with_capacity(count);
        for outer in self.rows() {
            for inner in other.rows() {
                limit::poll();
                for (r, c, a) in outer {
                    entries.extend(inner.iter().map(|(s, d, b)| (r * other.dim + s, c * other.dim + d, a * b)));
                }
            }
        }
        Matrix::from_sorted(dim, entries)
    }

    pub fn trace(&self) -> Scalar {
        self.entries.iter().filter(|(r, c, _)| r == c).map(|entry| &entry.2).sum()
    }

    /// |0⟩⟨0| ⊗ I + |1⟩⟨1| ⊗ `self`.
    pub fn controlled(&self) -> Matrix {
        let idle = (0..self.dim).map(|k| (k, k, Scalar::one()));
        let active = self.entries.iter().map(|(r, c, value)| (r + self.dim, c + self.dim, value.clone()));
        Matrix::from_sorted(2 * self.dim, idle.chain(active).collect())
    }
}

impl Add for &Matrix {
    type Output = Matrix;
    fn add(self, other: &Matrix) -> Matrix {
        assert_eq!(self.dim, other.dim, "matrices of different sizes");
        Matrix::from_entries(self.dim, self.entries.iter().chain(other.entries()).cloned())
    }
}

impl Neg for &Matrix {
    type Output = Matrix;
    fn neg(self) -> Matrix {
        self.map(|value| -value)
    }
}

impl Sub for &Matrix {
    type Output = Matrix;
    fn sub(self, other: &Matrix) -> Matrix {
        self + &-other
    }
}

impl Mul for &Matrix {
    type Output = Matrix;
    fn mul(self, other: &Matrix) -> Matrix {
        assert_eq!(self.dim, other.dim, "matrices of different sizes");
        let mut entries = Vec::new();
        let (mut sums, mut touched) = (vec![Scalar::zero(); self.dim], Vec::new());
        for row in self.rows() {
            limit::poll();
            for (_, middle, a) in row {
                for (_, column, b) in other.row(*middle) {
                    if sums[*column].is_zero() {
                        touched.push(*column);
                    }
                    sums[*column] += a * b;
                }
            }
            touched.sort_unstable();
            let finished = touched.drain(..).map(|column| (row[0].0, column, std::mem::take(&mut sums[column])));
            entries.extend(finished.filter(|entry| !entry.2.is_zero()));
        }
        Matrix::from_sorted(self.dim, entries)
    }
}

forward_ring!(Matrix);

impl fmt::Debug for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries: Vec<String> = self.entries.iter().map(|(r, c, value)| format!("({r}, {c}): {value}")).collect();
        write!(f, "Matrix[{}]{{{}}}", self.dim, entries.join(", "))
    }
}
