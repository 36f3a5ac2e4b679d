//! Arithmetic modulo a prime below 2⁶². Operands and results are reduced.

use std::sync::{Mutex, PoisonError};

use crate::Rational;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Prime(u64);

/// Primes that are 1 modulo this have square roots of −1, 2, 3, 5 and 7.
const STRIDE: u64 = 8 * 3 * 5 * 7;

impl Prime {
    pub const BITS: usize = 62;

    /// The `index`-th of a fixed descending sequence.
    pub fn nth(index: usize) -> Prime {
        static FOUND: Mutex<Vec<Prime>> = Mutex::new(Vec::new());
        let mut found = FOUND.lock().unwrap_or_else(PoisonError::into_inner);
        let mut candidate = found.last().map_or((1 << Prime::BITS) / STRIDE * STRIDE + 1, |last| last.0);
        while found.len() <= index {
            candidate -= STRIDE;
            found.extend(Some(Prime(candidate)).filter(|prime| prime.passes_miller_rabin()));
        }
        found[index]
    }

    /// A fixed descending sequence below 2⁵⁶, where a sum of 2¹⁶ products fits 128 bits and is reduced once.
    pub fn with_headroom() -> impl Iterator<Item = Prime> {
        // With ninth and sixteenth roots of unity as well.
        let multiples = (1..(1 << 56) / (6 * STRIDE)).rev();
        multiples.map(|multiple| Prime(multiple * 6 * STRIDE + 1)).filter(|prime| prime.passes_miller_rabin())
    }

    /// The primes above 2¹⁰, ascending.
    pub(crate) fn small() -> impl Iterator<Item = Prime> {
        (1025..).step_by(2).map(Prime).filter(|prime| prime.passes_miller_rabin())
    }

    /// These witnesses decide for all 64-bit numbers.
    fn passes_miller_rabin(self) -> bool {
        let twos = (self.0 - 1).trailing_zeros();
        [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37].into_iter().all(|witness| {
            let start = self.power(witness, self.0 >> twos);
            let squares = std::iter::successors(Some(start), |&x| Some(self.multiply(x, x)));
            start == 1 || squares.take(twos as usize).any(|x| x == self.0 - 1)
        })
    }

    pub fn get(self) -> u64 {
        self.0
    }

    #[inline]
    pub fn add(self, a: u64, b: u64) -> u64 {
        (a + b).min((a + b).wrapping_sub(self.0))
    }

    #[inline]
    pub fn subtract(self, a: u64, b: u64) -> u64 {
        a.wrapping_sub(b).min(a + self.0 - b)
    }

    #[inline]
    pub fn negate(self, a: u64) -> u64 {
        self.subtract(0, a)
    }

    #[inline]
    pub fn reduce_sum(self, sum: u128) -> u64 {
        if sum == 0 { 0 } else { (sum % self.0 as u128) as u64 }
    }

    #[inline]
    pub fn multiply(self, a: u64, b: u64) -> u64 {
        (a as u128 * b as u128 % self.0 as u128) as u64
    }

    /// Multiplication by a fixed factor without a division (Shoup), for inner loops.
    #[inline]
    pub fn multiplier(self, factor: u64) -> impl Fn(u64) -> u64 + Copy {
        let ratio = (((factor as u128) << 64) / self.0 as u128) as u64;
        move |x| {
            let quotient = ((ratio as u128 * x as u128) >> 64) as u64;
            let rest = factor.wrapping_mul(x).wrapping_sub(quotient.wrapping_mul(self.0));
            rest.min(rest.wrapping_sub(self.0))
        }
    }

    pub fn power(self, base: u64, exponent: u64) -> u64 {
        (0..64 - exponent.leading_zeros()).rev().fold(1, |result, bit| {
            let square = self.multiply(result, result);
            if exponent >> bit & 1 == 1 { self.multiply(square, base) } else { square }
        })
    }

    /// 0 for 0.
    pub fn inverse(self, value: u64) -> u64 {
        let (mut a, mut b) = ((self.0 as i64, 0i64), (value as i64, 1i64));
        while b.0 != 0 {
            let quotient = a.0 / b.0;
            (a, b) = (b, (a.0 - quotient * b.0, a.1 - quotient * b.1));
        }
        a.1.rem_euclid(self.0 as i64) as u64
    }

    /// A square root of a nonzero square, by Tonelli and Shanks.
    pub(super) fn sqrt(self, value: u64) -> Option<u64> {
        let is_square = |x| self.power(x, self.0 / 2) == 1;
        if !is_square(value) {
            return None;
        }
        let twos = (self.0 - 1).trailing_zeros();
        let odd = self.0 >> twos;
        let mut generator = self.power((11..).find(|&x| !is_square(x))?, odd);
        let (mut root, mut error) = (self.power(value, odd.div_ceil(2)), self.power(value, odd));
        for level in (0..twos - 1).rev() {
            let square = self.multiply(generator, generator);
            if self.power(error, 1 << level) != 1 {
                (root, error) = (self.multiply(root, generator), self.multiply(error, square));
            }
            generator = square;
        }
        Some(root)
    }

    /// `None` if the prime divides the denominator.
    pub fn reduce(self, q: &Rational) -> Option<u64> {
        if let Some(n) = q.to_i64() {
            return Some(n.rem_euclid(self.0 as i64) as u64);
        }
        let (numerator, denominator) = &*q.parts();
        let (above, below) = ((numerator % self.0 as i64).rem_euclid(self.0 as i64) as u64, denominator % self.0);
        (below != 0).then(|| if below == 1 { above } else { self.multiply(above, self.inverse(below)) })
    }
}
