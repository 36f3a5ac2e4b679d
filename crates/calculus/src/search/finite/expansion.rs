//! A vector of fractions from its residues, modulo a product of primes or a power of one.

use super::vectors::Noise;
use dashu_int::ops::{BitTest, DivRem, RemEuclid, UnsignedAbs};
use dashu_int::{IBig, UBig};
use qsym_algebra::limit;
use qsym_algebra::modular::Prime;

/// A fraction is believed if it is this many bits shorter than its modulus.
const MARGIN: usize = 28;
/// Bounds on the length of one number, and on all digits together.
const MAX_PLACES: usize = 1 << 14;
const MAX_DIGITS: usize = 1 << 26;

/// Each entry is known as digits in a mixed radix.
pub(super) struct Expansion {
    radices: Vec<u64>,
    places: Vec<Vec<u64>>,
    modulus: UBig,
    /// A combination of all entries, whose denominator is nearly always theirs. It alone is tested as places are added.
    probe: IBig,
    next_test: usize,
}

impl Expansion {
    pub fn new() -> Self {
        Self { radices: Vec::new(), places: Vec::new(), modulus: UBig::ONE, probe: IBig::ZERO, next_test: 1 }
    }

    /// How many places to add before the next guess. `None` once the numbers are too long.
    pub fn wanted(&self) -> Option<usize> {
        let digits = self.next_test * self.places.first().map_or(0, Vec::len);
        (self.next_test <= MAX_PLACES && digits <= MAX_DIGITS).then_some(self.next_test - self.places.len())
    }

    pub fn push_digits(&mut self, prime: Prime, digits: Vec<u64>) {
        let weights = Noise::default().map(|noise| (noise % 16) as i128 - 8).map(|w| w + i128::from(w >= 0));
        let combined: i128 = digits.iter().zip(weights).map(|(&digit, weight)| i128::from(digit) * weight).sum();
        self.probe += IBig::from(combined) * &self.modulus;
        self.modulus *= prime.get();
        self.radices.push(prime.get());
        self.places.push(digits);
    }

    /// Garner's algorithm, for a prime that has not been used.
    pub fn push_residues(&mut self, prime: Prime, mut residues: Vec<u64>) {
        let (mut known, mut weight) = (vec![0u128; residues.len()], 1);
        for (&radix, digits) in self.radices.iter().zip(&self.places) {
            known.iter_mut().zip(digits).for_each(|(sum, &digit)| *sum += u128::from(digit) * u128::from(weight));
            weight = prime.multiply(weight, radix);
        }
        let inverse = prime.inverse(weight);
        for (residue, known) in residues.iter_mut().zip(known) {
            *residue = prime.multiply(prime.subtract(*residue, prime.reduce_sum(known)), inverse);
        }
        self.push_digits(prime, residues);
    }

    /// The numerators and their denominator, if the places so far seem to settle them.
    pub fn guess(&mut self) -> Option<(Vec<IBig>, UBig)> {
        self.next_test = self.places.len() + self.places.len().div_ceil(8);
        let (probed, mut denominator) = fraction(&self.probe, &self.modulus)?;
        // With the denominator known, about half the places give the numerators.
        let needed = self.modulus.bit_len() - denominator.bit_len().min(probed.bit_len()) + 2 * MARGIN;
        let (mut modulus, mut used) = (UBig::ONE, 0);
        while used < self.radices.len() && modulus.bit_len() < needed {
            modulus *= self.radices[used];
            used += 1;
        }
        let mut numerators: Vec<IBig> = Vec::new();
        for at in 0..self.places.first()?.len() {
            limit::poll();
            let places = self.radices[..used].iter().zip(&self.places).rev();
            let value = places.fold(UBig::ZERO, |high, (&radix, digits)| high * radix + digits[at]);
            let (numerator, extra) = fraction(&(value * &denominator).into(), &modulus)?;
            if !extra.is_one() {
                numerators.iter_mut().for_each(|earlier| *earlier *= &extra);
                denominator *= extra;
            }
            numerators.push(numerator);
        }
        Some((numerators, denominator))
    }
}

/// The first convergent that is followed by an unusually large quotient.
fn fraction(value: &IBig, modulus: &UBig) -> Option<(IBig, UBig)> {
    let (mut previous, mut current) = (modulus.clone(), value.rem_euclid(IBig::from(modulus.clone())));
    let (mut before, mut denominator) = (IBig::ZERO, IBig::ONE);
    while current.bit_len() + MARGIN > previous.bit_len() {
        limit::poll();
        (!current.is_zero()).then_some(())?;
        let (quotient, remainder) = previous.div_rem(&current);
        (previous, current) = (current, remainder);
        before -= &denominator * quotient;
        std::mem::swap(&mut before, &mut denominator);
    }
    Some((IBig::from(current) * denominator.sign(), denominator.unsigned_abs()))
}
