//! Positivity and supports, by exact elimination.

use std::collections::BTreeMap;

use super::{Matrix, SparseVector, add_multiple, entry};
use crate::{Rational, Scalar};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Definiteness {
    /// Positive semidefinite.
    Positive,
    /// A vector v with v†Mv < 0.
    Negative(Vec<Scalar>),
    Unknown,
}

impl Matrix {
    fn sparse_rows(&self) -> BTreeMap<usize, SparseVector> {
        self.rows().map(|row| (row[0].0, row.iter().map(|(_, c, value)| (*c, value.clone())).collect())).collect()
    }

    /// The orthogonal projector on the column space.
    pub fn support_projector(&self) -> Matrix {
        // Gram–Schmidt on the conjugated columns, each kept with the inverse of its squared norm.
        let mut basis: Vec<(SparseVector, Scalar)> = Vec::new();
        let mut meeting: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for column in self.adjoint().sparse_rows().into_values() {
            let mut near: Vec<usize> = column.iter().filter_map(|e| meeting.get(&e.0)).flatten().copied().collect();
            near.sort_unstable();
            near.dedup();
            let mut rest = column.clone();
            for (vector, weight) in near.into_iter().map(|k| &basis[k]) {
                rest = add_multiple(rest, &-(inner_product(vector, &column) * weight), vector);
            }
            if let Some(weight) = inner_product(&rest, &rest).inv() {
                rest.iter().for_each(|e| meeting.entry(e.0).or_default().push(basis.len()));
                basis.push((rest, weight));
            }
        }
        if basis.len() == meeting.len() {
            return Matrix::from_entries(self.dim(), meeting.into_keys().map(|k| (k, k, Scalar::one())));
        }
        let mut rows: BTreeMap<usize, SparseVector> = BTreeMap::new();
        for (vector, weight) in &basis {
            for (r, value) in vector {
                let row = rows.entry(*r).or_default();
                *row = add_multiple(std::mem::take(row), &(value.conj() * weight), vector);
            }
        }
        let entries = rows.into_iter().flat_map(|(r, row)| row.into_iter().map(move |(c, value)| (r, c, value)));
        Matrix::from_entries(self.dim(), entries)
    }

    /// Decides whether a Hermitian matrix is positive semidefinite, by LDL†.
    pub fn definiteness(&self) -> Definiteness {
        let mut rows = self.sparse_rows();
        // Each pivot with its row, divided by the diagonal entry.
        let mut eliminated: Vec<(usize, SparseVector)> = Vec::new();
        let mut undecided = false;
        while let Some((pivot, row)) = rows.pop_first() {
            let diagonal = entry(&row, pivot).cloned().unwrap_or_default();
            let direction = match (diagonal.is_nonnegative(), row.first()) {
                (_, None) => continue,
                (Some(false), _) => vec![(pivot, Scalar::one())],
                (_, Some((other, coupling))) if diagonal.is_zero() => {
                    // On t·|pivot⟩ + |other⟩ the form is 2·Re(t̄·coupling) + d, which this t makes −1.
                    let d = rows.get(other).and_then(|row| entry(row, *other)).cloned().unwrap_or_default();
                    let t =
                        (d + Scalar::one()).scale(&Rational::new(-1, 2)) * coupling.conj().inv().unwrap_or_default();
                    vec![(pivot, t), (*other, Scalar::one())]
                }
                (sign, _) => {
                    undecided |= sign.is_none();
                    let scaled = add_multiple(Vec::new(), &diagonal.inv().unwrap_or_default(), &row);
                    for (other, coupling) in &row {
                        if let Some(target) = rows.get_mut(other) {
                            *target = add_multiple(std::mem::take(target), &-coupling.conj(), &scaled);
                        }
                    }
                    eliminated.push((pivot, scaled));
                    continue;
                }
            };
            let mut witness = vec![Scalar::zero(); self.dim()];
            direction.into_iter().for_each(|(index, value)| witness[index] = value);
            for (pivot, row) in eliminated.iter().rev() {
                witness[*pivot] = -row.iter().map(|(c, value)| value * &witness[*c]).sum::<Scalar>();
            }
            return Definiteness::Negative(witness);
        }
        if undecided { Definiteness::Unknown } else { Definiteness::Positive }
    }
}

fn inner_product(bra: &SparseVector, ket: &SparseVector) -> Scalar {
    bra.iter().filter_map(|(index, value)| Some(entry(ket, *index)? * value.conj())).sum()
}
