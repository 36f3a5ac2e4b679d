//! Spans, projectors and positivity.

use super::*;
use crate::{Definiteness, Matrix, Span, SparseVector};

fn sparse(dense: impl IntoIterator<Item = Scalar>) -> SparseVector {
    dense.into_iter().enumerate().filter(|entry| !entry.1.is_zero()).collect()
}

#[test]
fn a_span_recovers_planted_combinations() {
    let mut random = Random(6);
    // The long vectors swell enough to go modular, and the last atom then forces the way back.
    for (rank, atoms) in
        [(4, vec![probability("p").1]), (14, vec![n(1 << 20)]), (12, vec![sqrt(n(2)), Scalar::i(), n(999)])]
    {
        let mut span = Span::new();
        let vectors: Vec<Vec<Scalar>> =
            (0..rank).map(|_| (0..rank + 2).map(|_| random.number(&atoms)).collect()).collect();
        assert_eq!(span.insert(Vec::new()), Some(Vec::new()));
        assert!(vectors.iter().all(|vector| span.insert(sparse(vector.clone())).is_none()));
        assert_eq!(span.express(&vec![(0, n(1))]), None);
        for extra in [n(1 << 62) * n(1 << 62), sqrt(n(3))] {
            let weights: Vec<Scalar> = (0..rank).map(|_| random.number(&atoms) * &extra).collect();
            let sum = sparse((0..rank + 2).map(|k| vectors.iter().zip(&weights).map(|(v, w)| &v[k] * w).sum()));
            let expected = Some(sparse([n(0)].into_iter().chain(weights)));
            assert_eq!(span.express(&sum), expected);
            assert_eq!(span.insert(sum), expected);
        }
    }
}

#[test]
fn gram_matrices_are_positive_and_shifted_ones_are_not() {
    let mut random = Random(7);
    let atoms = [sqrt(n(2)), Scalar::i()];
    for rank in [0, 1, 2, 3, 3, 2, 1] {
        let tall = Matrix::from_entries(4, (0..4 * rank).map(|k| (k % 4, k / 4, random.number(&atoms))));
        let gram = &tall * tall.adjoint();
        assert_eq!(gram.definiteness(), Definiteness::Positive);
        let projector = tall.support_projector();
        assert_eq!(
            (&projector * &tall, projector.adjoint(), projector.trace()),
            (tall, projector.clone(), n(rank as i64))
        );
        let hollow = &gram - Matrix::from_entries(4, (0..4).map(|k| (k, k, gram.get(k, k))));
        for matrix in [gram - Matrix::identity(4).scale(&q(1, 1 << 60)), hollow].iter().filter(|m| !m.is_zero()) {
            let Definiteness::Negative(v) = matrix.definiteness() else { panic!("{matrix:?} is not positive") };
            let value: Scalar = matrix.entries().iter().map(|(r, c, entry)| v[*r].conj() * entry * &v[*c]).sum();
            assert_eq!(value.is_nonnegative(), Some(false));
        }
    }
}

#[test]
fn tensor_products_multiply_factor_by_factor() {
    let mut random = Random(8);
    let mut matrix =
        |dim: usize| Matrix::from_entries(dim, (0..dim * dim).map(|k| (k / dim, k % dim, n(random.within(1)))));
    let (a, b, c, d) = (matrix(2), matrix(3), matrix(2), matrix(3));
    assert_eq!(a.kron(&b) * c.kron(&d), (&a * c).kron(&(&b * d)));
    assert_eq!(a.kron(&b).get(5, 1), a.get(1, 0) * b.get(2, 1));
}
