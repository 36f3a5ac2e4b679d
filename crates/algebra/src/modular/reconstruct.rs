//! Chinese remaindering and rational reconstruction of a list of numbers.

use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::Prime;
use crate::{Rational, limit};

/// A fraction is proposed once it is this many bits shorter than the modulus, which chance rarely brings about.
const MARGIN_BITS: usize = 28;

pub(super) struct Residues {
    modulus: UBig,
    values: Vec<UBig>,
}

impl Residues {
    pub fn new(len: usize) -> Residues {
        Residues { modulus: UBig::ONE, values: vec![UBig::ZERO; len] }
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn include(&mut self, prime: Prime, images: &[u64]) {
        let inverse = prime.inverse(&self.modulus % prime.get());
        for (value, image) in self.values.iter_mut().zip(images) {
            *value += &self.modulus * prime.multiply(prime.subtract(*image, &*value % prime.get()), inverse);
        }
        self.modulus *= prime.get();
    }

    pub fn reconstruct(&self) -> Option<Vec<Rational>> {
        // Denominators mostly repeat; with the earlier ones multiplied in, a fraction shows after a step or two.
        let mut common = UBig::ONE;
        let mut fractions = Vec::with_capacity(self.values.len());
        for value in &self.values {
            let (numerator, denominator) = self.fraction(value * &common % &self.modulus)?;
            common *= denominator;
            fractions.push((numerator, common.clone()));
        }
        Some(
            fractions
                .into_iter()
                .map(|(numerator, denominator)| Rational::from_parts(numerator, denominator))
                .collect(),
        )
    }

    /// Euclid's algorithm, up to the first very large quotient.
    fn fraction(&self, value: UBig) -> Option<(IBig, UBig)> {
        let (mut a, mut b) = ((self.modulus.clone(), IBig::ZERO), (value, IBig::ONE));
        while b.0.bit_len() + b.1.bit_len() + MARGIN_BITS > self.modulus.bit_len() {
            limit::poll();
            if b.0.is_zero() {
                return None;
            }
            let (quotient, remainder) = a.0.div_rem(&b.0);
            let next = (remainder, a.1 - quotient * &b.1);
            a = std::mem::replace(&mut b, next);
        }
        Some((IBig::from_parts(b.1.sign(), b.0), b.1.unsigned_abs()))
    }
}
