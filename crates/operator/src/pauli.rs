//! Sums of Pauli strings. A Clifford gate sends a string to a string, while their sum as one matrix grows without end.

use crate::factor::Factor;
use crate::product::Product;
use qsym_algebra::{Matrix, Scalar};
use qsym_lattice::Reg;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The most strings that a factor is split into.
const MAX_STRINGS: usize = 64;

/// ZᶻXˣ on one qubit, unless that is the identity.
fn pauli(reg: Reg, x: bool, z: bool) -> Option<Factor> {
    let (x, sign) = (usize::from(x), Scalar::from(if z { -1 } else { 1 }));
    let matrix = Matrix::from_entries(2, [(0, x, Scalar::one()), (1, 1 - x, sign)]);
    (!matrix.is_identity()).then(|| Factor::new(&[reg], Arc::new(matrix)))
}

/// The masks x and z, and the weight, of each string ∑ᵣ (−1)^(r·z) |r⟩⟨r ⊕ x| in a matrix, if there are few.
fn weights(matrix: &Matrix) -> Option<Vec<(usize, usize, Scalar)>> {
    let dim = matrix.dim();
    let mut bands: BTreeMap<usize, Vec<Scalar>> = BTreeMap::new();
    for (row, column, value) in matrix.entries() {
        bands.entry(row ^ column).or_insert_with(|| vec![Scalar::zero(); dim])[*row] = value.clone();
        (bands.len() <= MAX_STRINGS).then_some(())?;
    }
    let (mut weights, share) = (Vec::new(), Scalar::ratio(1, dim as i64));
    for (x, mut band) in bands {
        for bit in (0..dim.ilog2()).map(|place| 1 << place) {
            for low in (0..dim).filter(|index| index & bit == 0) {
                (band[low], band[low | bit]) = (&band[low] + &band[low | bit], &band[low] - &band[low | bit]);
            }
        }
        let nonzero = band.into_iter().enumerate().filter(|(_, sum)| !sum.is_zero());
        weights.extend(nonzero.map(|(z, sum)| (x, z, sum * &share)));
        (weights.len() <= MAX_STRINGS).then_some(())?;
    }
    Some(weights)
}

impl Product {
    /// The dimension of its largest factor.
    pub(crate) fn width(&self) -> usize {
        self.factors.iter().map(|factor| factor.matrix().dim()).max().unwrap_or(1)
    }

    /// Whether every factor is traceless on one qubit, as in a Pauli string.
    pub(crate) fn is_string(&self) -> bool {
        self.factors.iter().all(|factor| factor.matrix().dim() == 2 && factor.matrix().trace().is_zero())
    }

    /// The same operator with its largest factor as a sum of strings, if that factor is on qubits and they are few.
    pub(crate) fn strings(&self) -> Option<Vec<Self>> {
        let mut others = self.factors.clone();
        let widest = others.remove(others.iter().position(|factor| factor.matrix().dim() == self.width())?);
        widest.registers().iter().all(|reg| reg.dim() == Some(2)).then_some(())?;
        let strings = weights(widest.matrix())?.into_iter().filter_map(|(x, z, weight)| {
            let qubits = widest.registers().iter().rev().enumerate();
            let paulis = qubits.filter_map(|(place, &reg)| pauli(reg, x >> place & 1 == 1, z >> place & 1 == 1));
            Self::new(&self.scale * weight, others.iter().cloned().chain(paulis).collect(), Vec::new())
        });
        Some(strings.collect())
    }
}
