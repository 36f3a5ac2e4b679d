//! The certain sign of a value, also where an exponent is too large for the value to be written down.

use crate::{ExpPoly, Monomial, Point};
use qsym_algebra::{Rational, Scalar, limit};
use std::cmp::Ordering;
use std::collections::BTreeMap;

impl ExpPoly {
    /// The sign at a point; `None` if it is not real, depends on a parameter or is out of reach.
    pub fn sign_at(&self, point: &Point) -> Option<Ordering> {
        if self.is_cheap_at(point) {
            return self.evaluate(point).sign();
        }
        let mut weights: BTreeMap<Monomial, Scalar> = BTreeMap::new();
        for (monomial, c) in self.terms() {
            *weights.entry(monomial.exponential_part()).or_default() += monomial.polynomial_part().evaluate(point) * c;
        }
        weights.retain(|_, weight| !weight.is_zero());
        let enclosed = [64, 512].into_iter().find_map(|bits| enclosed_sign(&weights, point, bits));
        enclosed.or_else(|| limit::attempt(|| self.evaluate(point).sign())?)
    }
}

/// mantissa · 2^exponent, both integers and the mantissa not negative.
#[derive(Clone)]
struct Dyadic {
    mantissa: Rational,
    exponent: Rational,
}

/// A direction of rounding, and how many bits it keeps.
#[derive(Clone, Copy)]
struct Rounding {
    up: bool,
    bits: i64,
}

impl Rounding {
    fn round(self, value: Rational, exponent: Rational) -> Dyadic {
        let shift = value.numer().bits() as i64 - value.denom().bits() as i64 - self.bits;
        let scaled = value * Rational::from(2).pow(-shift);
        Dyadic {
            mantissa: if self.up { scaled.ceil() } else { scaled.floor() },
            exponent: exponent + Rational::from(shift),
        }
    }

    fn times(self, a: &Dyadic, b: &Dyadic) -> Dyadic {
        self.round(&a.mantissa * &b.mantissa, &a.exponent + &b.exponent)
    }

    /// A bound on a positive number.
    fn bound(self, value: &Scalar) -> Option<Dyadic> {
        let end = match value.as_rational() {
            Some(exact) => exact.clone(),
            None => {
                let interval = value.enclose(self.bits as u32)?.0;
                if self.up { interval.upper } else { interval.lower }
            }
        };
        end.is_positive().then(|| self.round(end, Rational::zero()))
    }

    /// A bound on an integer power of a positive number.
    fn power(self, base: &Scalar, exponent: &Rational) -> Option<Dyadic> {
        let mut square = self.bound(&if exponent.is_negative() { base.inv()? } else { base.clone() })?;
        let mut power = self.round(Rational::one(), Rational::zero());
        let mut count = exponent.abs();
        while count.is_positive() {
            let half = count / Rational::from(2);
            if !half.is_integer() {
                power = self.times(&power, &square);
            }
            square = self.times(&square, &square);
            count = half.floor();
        }
        Some(power)
    }
}

/// The sign of Σ weight · monomial by directed rounding, for real bases.
fn enclosed_sign(weights: &BTreeMap<Monomial, Scalar>, point: &Point, bits: i64) -> Option<Ordering> {
    limit::poll();
    if weights.is_empty() {
        return Some(Ordering::Equal);
    }
    let bits = bits + point.values().map(Rational::bits).max().unwrap_or(0) as i64;
    [Ordering::Greater, Ordering::Less].into_iter().find(|sign| {
        let terms = weights.iter().map(|(monomial, weight)| lower_bound(monomial, weight, point, *sign, bits));
        terms.collect::<Option<Vec<_>>>().is_some_and(|terms| is_positive_sum(&terms, bits))
    })
}

/// Whether the term has the `wanted` sign, with a lower bound on its modulus if so and an upper bound if not.
fn lower_bound(
    monomial: &Monomial,
    weight: &Scalar,
    point: &Point,
    wanted: Ordering,
    bits: i64,
) -> Option<(bool, Dyadic)> {
    if !monomial.sums().is_empty() {
        return None;
    }
    let mut agrees = true;
    let mut factors = Vec::new();
    let exponents = monomial.bases().iter().map(|(reg, base)| (base, point.get(reg).cloned().unwrap_or_default()));
    for (base, exponent) in exponents.chain([(weight, Rational::one())]) {
        let is_negative = base.sign()?.is_lt();
        agrees ^= is_negative && !(&exponent / Rational::from(2)).is_integer();
        factors.push((if is_negative { -base } else { base.clone() }, exponent));
    }
    agrees ^= wanted.is_lt();
    let rounding = Rounding { up: !agrees, bits };
    let one = rounding.round(Rational::one(), Rational::zero());
    let product =
        factors.iter().try_fold(one, |product, (base, n)| Some(rounding.times(&product, &rounding.power(base, n)?)));
    Some((agrees, product?))
}

fn is_positive_sum(terms: &[(bool, Dyadic)], bits: i64) -> bool {
    let top = terms.iter().map(|term| term.1.exponent.clone()).max().unwrap_or_default();
    let in_units = |(adds, term): &(bool, Dyadic)| match (&term.exponent - &top).to_i64().filter(|gap| *gap > -2 * bits)
    {
        Some(gap) => &term.mantissa * Rational::from(2).pow(gap) * Rational::from(if *adds { 1 } else { -1 }),
        // Less than one unit.
        None => Rational::from(if *adds { 0 } else { -1 }),
    };
    terms.iter().map(in_units).sum::<Rational>().is_positive()
}
