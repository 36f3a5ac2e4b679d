//! The start state in floating point. It comes unnormalised, so its numbers may lie beyond the range of floats.

use crate::channel::Context;
use crate::state::{Vector, mass};
use num_complex::Complex64;
use qsym_algebra::{Rational, Scalar, limit};
use qsym_program::Ket;

/// A weight times a squared amplitude of this size, or of its inverse, is still far from the ends of the floats.
const MODERATE: f64 = 1e50;
/// In bits. Too short to step over all moderate sizes.
const STRIDE: i64 = 256;

/// Vectors whose mixture is ∑ weight·|ket⟩⟨ket|, over its trace.
pub fn normalised(start: &[(Scalar, Ket)], context: &mut Context) -> Vec<Vector> {
    let (mut weights, mut vectors) = (Vec::new(), Vec::<Vector>::new());
    for (weight, ket) in start {
        let (amplitudes, scale) = moderated(ket.amplitudes.iter().map(|(_, amplitude)| amplitude), context);
        let keys = ket.amplitudes.iter().map(|(values, _)| context.layout.key(&ket.registers, values));
        vectors.push(keys.zip(amplitudes).collect());
        weights.push(weight.scale(&scale.pow(-2)));
    }
    let (weights, _) = moderated(weights.iter(), context);
    let trace: f64 = weights.iter().zip(&vectors).map(|(weight, vector)| weight.re * mass(vector)).sum();
    for (weight, vector) in weights.iter().zip(&mut vectors) {
        vector.iter_mut().for_each(|(_, amplitude)| *amplitude *= (weight.re / trace).sqrt());
        vector.retain(|(_, amplitude)| amplitude.norm_sqr() > 0.0);
    }
    vectors
}

/// The numbers times a scale that makes the largest of them moderate, and that scale.
fn moderated<'a>(
    numbers: impl Iterator<Item = &'a Scalar> + Clone,
    context: &mut Context,
) -> (Vec<Complex64>, Rational) {
    let mut scale = Rational::one();
    loop {
        limit::poll();
        let floats: Vec<Complex64> = numbers.clone().map(|number| context.number(&number.scale(&scale))).collect();
        let largest = floats.iter().map(|float| float.l1_norm()).fold(0.0, f64::max);
        if (1.0 / MODERATE..=MODERATE).contains(&largest) || numbers.clone().all(Scalar::is_zero) {
            return (floats, scale);
        }
        scale *= Rational::from(2).pow(if largest > 1.0 { -STRIDE } else { STRIDE });
    }
}
