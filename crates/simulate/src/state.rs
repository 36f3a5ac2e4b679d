//! Unnormalised states: sparse vectors, and mixtures ∑ |v⟩⟨v| of them.

use crate::basis::Key;
use num_complex::Complex64;
use qsym_algebra::limit;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// Distinct basis states with their amplitudes, in any order.
pub type Vector = Vec<(Key, Complex64)>;

/// A sum whose square is this small beside the squares of its terms is rounding noise.
const CANCELLED: f64 = 1e-28;
/// Smaller probabilities are dropped: they lie below the rounding errors, and would inflate the rank of a mixture.
const NEGLIGIBLE: f64 = 1e-36;

pub fn mass(vector: &Vector) -> f64 {
    vector.iter().map(|(_, amplitude)| amplitude.norm_sqr()).sum()
}

/// Whether to keep `sum`, whose terms have squared moduli that add up to `terms`.
pub fn is_significant(sum: Complex64, terms: f64) -> bool {
    sum.norm_sqr() > NEGLIGIBLE.max(CANCELLED * terms)
}

/// A mixture whose vectors are sorted and start at distinct basis states, so it has no more vectors than basis states.
#[derive(Clone, Debug, Default)]
pub struct Echelon(BTreeMap<Key, Vector>);

impl Echelon {
    /// Adds |v⟩⟨v|. Rotating two vectors into each other leaves their mixture as it is.
    pub fn add(&mut self, mut vector: Vector) {
        vector.sort_by(|left, right| left.0.cmp(&right.0));
        while let Some((first, _)) = vector.first() {
            limit::poll();
            match self.0.entry(first.clone()) {
                Entry::Vacant(slot) => {
                    slot.insert(vector);
                    return;
                }
                Entry::Occupied(mut slot) => (*slot.get_mut(), vector) = rotate(slot.get(), &vector),
            }
        }
    }

    pub fn vectors(&self) -> impl Iterator<Item = &Vector> {
        self.0.values()
    }

    pub fn into_vectors(self) -> Vec<Vector> {
        self.0.into_values().collect()
    }
}

/// The Givens rotation that clears the first entry of `lower`. Both vectors start at the same basis state.
fn rotate(upper: &Vector, lower: &Vector) -> (Vector, Vector) {
    let length = upper[0].1.norm().hypot(lower[0].1.norm());
    let (cos, sin) = (upper[0].1 / length, lower[0].1 / length);
    let mut rotated = (vec![(upper[0].0.clone(), Complex64::from(length))], Vec::new());
    let (mut upper, mut lower) = (upper[1..].iter().peekable(), lower[1..].iter().peekable());
    loop {
        let order = match (upper.peek(), lower.peek()) {
            (Some(left), Some(right)) => left.0.cmp(&right.0),
            (Some(_), None) => Ordering::Less,
            _ => Ordering::Greater,
        };
        let (left, right) = (upper.next_if(|_| order.is_le()), lower.next_if(|_| order.is_ge()));
        let Some((key, _)) = left.or(right) else { return rotated };
        let [x, y] = [left, right].map(|entry| entry.map_or(Complex64::ZERO, |entry| entry.1));
        for (vector, a, b) in [(&mut rotated.0, cos.conj() * x, sin.conj() * y), (&mut rotated.1, cos * y, -sin * x)] {
            if is_significant(a + b, a.norm_sqr() + b.norm_sqr()) {
                vector.push((key.clone(), a + b));
            }
        }
    }
}
