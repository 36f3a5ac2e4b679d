//! Sparse exact linear algebra.

mod echelon;
mod hermitian;
mod image;
mod matrix;
mod span;

pub use hermitian::Definiteness;
pub use matrix::Matrix;
pub use span::Span;

use crate::Scalar;

/// Entries sorted by index, none of them zero.
pub type SparseVector = Vec<(usize, Scalar)>;

/// `vector + factor·other`.
fn add_multiple(vector: SparseVector, factor: &Scalar, other: &[(usize, Scalar)]) -> SparseVector {
    crate::limit::poll();
    let mut sum = Vec::with_capacity(vector.len().max(other.len()));
    let mut own = vector.into_iter().peekable();
    for (index, value) in other {
        sum.extend(std::iter::from_fn(|| own.next_if(|entry| entry.0 < *index)));
        let total = match own.next_if(|entry| entry.0 == *index) {
            Some((_, present)) => present + factor * value,
            None => factor * value,
        };
        if !total.is_zero() {
            sum.push((*index, total));
        }
    }
    sum.extend(own);
    sum
}

fn entry(vector: &[(usize, Scalar)], index: usize) -> Option<&Scalar> {
    vector.binary_search_by_key(&index, |entry| entry.0).ok().map(|at| &vector[at].1)
}
