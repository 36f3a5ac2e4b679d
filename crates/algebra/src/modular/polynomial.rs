//! Polynomials modulo a prime, as their coefficients with the constant first and no leading zero.

use super::Prime;
use crate::limit;

fn trimmed(mut poly: Vec<u64>) -> Vec<u64> {
    while poly.last() == Some(&0) {
        poly.pop();
    }
    poly
}

impl Prime {
    /// `target −= factor·poly`, on the coefficients that both have.
    fn take_multiple(self, target: &mut [u64], factor: u64, poly: &[u64]) {
        if factor != 0 {
            let times = self.multiplier(factor);
            for k in 0..target.len().min(poly.len()) {
                target[k] = self.subtract(target[k], times(poly[k]));
            }
        }
    }

    fn monic(self, poly: &[u64]) -> Vec<u64> {
        let times = self.multiplier(self.inverse(poly.last().copied().unwrap_or(0)));
        poly.iter().map(|&c| times(c)).collect()
    }

    /// `minuend − a·b`.
    fn minus_product(self, minuend: &[u64], a: &[u64], b: &[u64]) -> Vec<u64> {
        let mut result = minuend.to_vec();
        result.resize(minuend.len().max(a.len() + b.len()), 0);
        a.iter().enumerate().for_each(|(k, &c)| self.take_multiple(&mut result[k..], c, b));
        trimmed(result)
    }

    /// The divisor is not zero.
    pub fn div_rem(self, mut poly: Vec<u64>, divisor: &[u64]) -> (Vec<u64>, Vec<u64>) {
        limit::poll();
        let degree = divisor.len() - 1;
        let inverse = self.inverse(divisor[degree]);
        for top in (degree..poly.len()).rev() {
            let digit = self.multiply(poly[top], inverse);
            self.take_multiple(&mut poly[top - degree..top], digit, divisor);
            poly[top] = digit;
        }
        (poly.split_off(degree.min(poly.len())), trimmed(poly))
    }

    pub fn product_modulo(self, a: &[u64], b: &[u64], modulus: &[u64]) -> Vec<u64> {
        let negated: Vec<u64> = a.iter().map(|&c| self.subtract(0, c)).collect();
        self.div_rem(self.minus_product(&[], &negated, b), modulus).1
    }

    fn power_modulo(self, base: &[u64], exponent: u64, modulus: &[u64]) -> Vec<u64> {
        (0..=exponent.ilog2()).rev().fold(vec![1], |result, bit| {
            let square = self.product_modulo(&result, &result, modulus);
            if exponent >> bit & 1 == 1 { self.product_modulo(&square, base, modulus) } else { square }
        })
    }

    /// Monic.
    pub fn gcd(self, a: &[u64], b: &[u64]) -> Vec<u64> {
        let (mut a, mut b) = (a.to_vec(), b.to_vec());
        while !b.is_empty() {
            let rest = self.div_rem(a, &b).1;
            a = std::mem::replace(&mut b, rest);
        }
        self.monic(&a)
    }

    /// The two are coprime.
    pub fn inverse_modulo(self, poly: &[u64], modulus: &[u64]) -> Vec<u64> {
        let (mut a, mut b) = ((modulus.to_vec(), Vec::new()), (self.div_rem(poly.to_vec(), modulus).1, vec![1]));
        while b.0.len() > 1 {
            let (quotient, rest) = self.div_rem(a.0, &b.0);
            let next = (rest, self.minus_product(&a.1, &quotient, &b.1));
            a = std::mem::replace(&mut b, next);
        }
        self.div_rem(b.1, &b.0).0
    }

    /// The roots of a polynomial that is a product of distinct linear factors.
    pub fn roots(self, poly: &[u64]) -> Option<Vec<u64>> {
        let split = DistinctDegrees::new(self, poly).filter(|split| split.degrees().all(|degree| degree == 1))?;
        Some(split.factors().iter().map(|factor| self.negate(factor[0])).collect())
    }
}

/// A squarefree polynomial, split into the products of its irreducible factors of each degree.
pub(crate) struct DistinctDegrees {
    pub prime: Prime,
    /// x^(k·p) modulo the polynomial: the matrix of the p-th power map.
    frobenius: Vec<Vec<u64>>,
    products: Vec<(usize, Vec<u64>)>,
}

impl DistinctDegrees {
    /// `None` if the leading coefficient is zero or a factor repeats.
    pub fn new(prime: Prime, poly: &[u64]) -> Option<DistinctDegrees> {
        let slope = poly.iter().zip(0..).skip(1).map(|(&c, k)| prime.multiply(c, k)).collect();
        if poly.last() == Some(&0) || prime.gcd(poly, &trimmed(slope)).len() > 1 {
            return None;
        }
        let mut rest = prime.monic(poly);
        let step = prime.power_modulo(&[0, 1], prime.get(), &rest);
        let powers = std::iter::successors(Some(vec![1]), |power| Some(prime.product_modulo(power, &step, &rest)));
        let mut split =
            DistinctDegrees { prime, frobenius: powers.take(poly.len() - 1).collect(), products: Vec::new() };
        // The irreducible polynomials of degree dividing d are the factors of x^(pᵈ) − x.
        let (mut power, mut degree) = (vec![0, 1], 1);
        while 2 * degree < rest.len() {
            power = split.pth_power(&power);
            let product = prime.gcd(&rest, &prime.minus_product(&power, &[1], &[0, 1]));
            if product.len() > 1 {
                rest = prime.div_rem(rest, &product).0;
                split.products.push((degree, product));
            }
            degree += 1;
        }
        split.products.extend((rest.len() > 1).then(|| (rest.len() - 1, rest)));
        Some(split)
    }

    fn pth_power(&self, poly: &[u64]) -> Vec<u64> {
        let mut sum = vec![0; self.frobenius.len()];
        for (&c, row) in poly.iter().zip(&self.frobenius) {
            self.prime.take_multiple(&mut sum, self.prime.subtract(0, c), row);
        }
        trimmed(sum)
    }

    /// The degree of each irreducible factor.
    pub fn degrees(&self) -> impl Iterator<Item = usize> {
        self.products.iter().flat_map(|(degree, product)| std::iter::repeat_n(*degree, (product.len() - 1) / degree))
    }

    /// The monic irreducible factors, by Cantor and Zassenhaus: the trace of a trial polynomial is a constant modulo
    /// each factor, and a square modulo about half of them.
    pub fn factors(&self) -> Vec<Vec<u64>> {
        let (prime, mut pending, mut factors) = (self.prime, self.products.clone(), Vec::new());
        let mut state = 1u64;
        let mut coefficient = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 32) % prime.get()
        };
        while let Some((degree, product)) = pending.pop() {
            if product.len() == degree + 1 {
                factors.push(product);
                continue;
            }
            let trial = trimmed((1..product.len()).map(|_| coefficient()).collect());
            let trace = (1..degree).fold(trial.clone(), |sum, _| {
                prime.div_rem(prime.minus_product(&self.pth_power(&sum), &[prime.get() - 1], &trial), &product).1
            });
            let character = prime.power_modulo(&trace, prime.get() / 2, &product);
            let part = prime.gcd(&product, &prime.minus_product(&character, &[1], &[1]));
            let parts = [prime.div_rem(product, &part).0, part];
            pending.extend(parts.into_iter().filter(|part| part.len() > 1).map(|part| (degree, part)));
        }
        factors
    }
}
