//! Mixtures ∑ |v⟩⟨v| of floating-point vectors, and the rounding errors made on them.

use super::enclosure::{Enclosure, ROUNDING, approximate};
use crate::space::State;
use num_complex::Complex64;
use qsym_algebra::{Scalar, limit};
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// Distinct basis states with their amplitudes.
pub type Vector = Vec<(State, Complex64)>;

/// Smaller amplitudes are dropped, so that nothing that is kept underflows.
const NEGLIGIBLE: f64 = 1e-20;
/// Covers the rounding of the error bounds themselves, their second-order terms, and underflow in what is dropped.
const MARGIN: f64 = 1.001;
const UNDERFLOW: f64 = 1e-100;

/// The squared norm.
pub fn mass(vectors: &[Vector]) -> Enclosure {
    let (mut sum, mut count) = (0.0, 3.0);
    for (_, amplitude) in vectors.iter().flatten() {
        sum += amplitude.norm_sqr();
        count += 1.0;
    }
    Enclosure::around(sum, MARGIN * count * ROUNDING * sum)
}

/// The account of all errors and all work.
#[derive(Default)]
pub struct Ledger {
    /// Bounds the distance from the computed purification to a true one.
    pub error: f64,
    pub work: usize,
    pub most_work: usize,
    /// The squared norm of what has been dropped since the last entry.
    dropped: f64,
}

impl Ledger {
    pub fn new(most_work: usize) -> Self {
        Self { most_work, ..Self::default() }
    }

    pub fn spend(&mut self, work: usize) {
        limit::poll();
        self.work += work;
        if self.work > self.most_work {
            limit::exceed("unrolling reached its limit of work");
        }
    }

    /// Enters an error of this norm, and all that has been dropped.
    pub fn enter(&mut self, error: f64) {
        let error = error + std::mem::take(&mut self.dropped).sqrt() + UNDERFLOW;
        self.error = (self.error + MARGIN * error).next_up();
    }

    /// Appends an amplitude, unless it is negligible or no more than the noise of terms of squared size `scale`.
    pub fn keep(&mut self, vector: &mut Vector, state: State, amplitude: Complex64, scale: f64) {
        let mass = amplitude.norm_sqr();
        if mass > (NEGLIGIBLE * NEGLIGIBLE).max(1e3 * ROUNDING * ROUNDING * scale) {
            vector.push((state, amplitude));
        } else {
            self.dropped += mass;
        }
    }

    /// √weight · vector, rounded.
    pub fn round(&mut self, weight: &Scalar, exact: &[(State, Scalar)]) -> Vector {
        let weight = Enclosure::of(weight).nonnegative();
        let (least, root) = (weight.lower.sqrt().next_down(), weight.upper.sqrt().next_up());
        let (mut vector, mut error) = (Vec::new(), 0.0);
        for (state, entry) in exact {
            let (near, distance) = approximate(entry);
            error += (root * distance + (root - least + 2.0 * ROUNDING * root) * near.l1_norm()).powi(2);
            self.keep(&mut vector, *state, near * root, 0.0);
        }
        // No bound survives an error of 1, and a vector that errs by less has a mass that cannot overflow.
        if error.is_nan() || error >= 1.0 || weight.upper < UNDERFLOW {
            limit::exceed("a number is too large for bounds");
        }
        self.enter(error.sqrt());
        vector
    }
}

/// Sorted vectors that start at distinct basis states, so that there are no more vectors than basis states.
#[derive(Default)]
pub struct Echelon(BTreeMap<State, Vector>);

impl Echelon {
    pub fn add(&mut self, mut vector: Vector, ledger: &mut Ledger) {
        ledger.spend(8 + 2 * vector.len());
        vector.sort_by_key(|(state, _)| *state);
        while let Some(&(first, _)) = vector.first() {
            match self.0.entry(first) {
                Entry::Vacant(slot) => {
                    slot.insert(vector);
                    return;
                }
                Entry::Occupied(mut slot) => (*slot.get_mut(), vector) = rotate(slot.get(), &vector, ledger),
            }
        }
    }

    pub fn into_vectors(self) -> Vec<Vector> {
        self.0.into_values().collect()
    }
}

/// The Givens rotation that clears the first entry of `lower`. The computed cosine and sine are 1 ± 4u times those of
/// an exact rotation, and applying them errs by under 5u of the pair's norm.
fn rotate(upper: &Vector, lower: &Vector, ledger: &mut Ledger) -> (Vector, Vector) {
    ledger.spend(8 + upper.len() + lower.len());
    let (first, a, b) = (upper[0].0, upper[0].1, lower[0].1);
    let mut mass = a.norm_sqr() + b.norm_sqr();
    let (cos, sin) = (a / mass.sqrt(), b / mass.sqrt());
    let mut rotated = (vec![(first, cos.conj() * a + sin.conj() * b)], Vec::new());
    ledger.dropped += (cos * b - sin * a).norm_sqr();
    let (mut upper, mut lower) = (upper[1..].iter().peekable(), lower[1..].iter().peekable());
    loop {
        let order = match (upper.peek(), lower.peek()) {
            (Some(left), Some(right)) => left.0.cmp(&right.0),
            (Some(_), None) => Ordering::Less,
            _ => Ordering::Greater,
        };
        let (left, right) = (upper.next_if(|_| order.is_le()), lower.next_if(|_| order.is_ge()));
        let Some(&(state, _)) = left.or(right) else { break };
        let [x, y] = [left, right].map(|entry| entry.map_or(Complex64::ZERO, |entry| entry.1));
        mass += x.norm_sqr() + y.norm_sqr();
        ledger.keep(&mut rotated.0, state, cos.conj() * x + sin.conj() * y, 0.0);
        ledger.keep(&mut rotated.1, state, cos * y - sin * x, (cos * y).norm_sqr());
    }
    ledger.enter(10.0 * ROUNDING * mass.sqrt());
    rotated
}
