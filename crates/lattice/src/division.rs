//! Exact division of exponential polynomials. Floats only choose the leading terms; a quotient leaves no remainder.

use crate::{ExpPoly, Monomial, Reg};
use qsym_algebra::Scalar;
use std::cmp::Ordering;

/// Exponentials are units, so dividing by a sum of them need not end. It is cut off after this many terms more than
/// the dividend has.
const EXTRA_TERMS: usize = 32;

impl ExpPoly {
    /// The exact quotient, if one is found. Exponentials are units.
    pub fn divide(&self, divisor: &Self) -> Option<Self> {
        let (lead, coefficient) = leading(divisor)?;
        let inverse = coefficient.inv()?;
        let ends = divisor.terms().all(|(monomial, _)| monomial.bases() == lead.bases());
        let (mut quotient, mut rest) = (Self::zero(), self.clone());
        let mut steps = 0;
        while let Some((monomial, c)) = leading(&rest) {
            steps += 1;
            if !ends && steps > self.terms().len() + EXTRA_TERMS {
                return None;
            }
            let term = Self::term(monomial.divide(lead)?, c * &inverse);
            rest -= &term * divisor;
            quotient += term;
        }
        Some(quotient)
    }
}

impl Monomial {
    /// The exact quotient. Exponentials are units.
    pub fn divide(&self, divisor: &Self) -> Option<Self> {
        let mut quotient = self.clone();
        for (reg, exponent) in &divisor.powers {
            let power = quotient.powers.iter_mut().find(|power| power.0 == *reg)?;
            power.1 = power.1.checked_sub(*exponent)?;
        }
        quotient.powers.retain(|power| power.1 > 0);
        for sum in &divisor.sums {
            quotient.sums.remove(quotient.sums.iter().position(|own| own == sum)?);
        }
        let bases = divisor.bases.iter().map(|(reg, base)| Some((*reg, base.inv()?))).collect::<Option<_>>()?;
        Some(quotient.times(&Self { bases, ..Self::one() }))
    }
}

fn leading(f: &ExpPoly) -> Option<(&Monomial, &Scalar)> {
    f.terms().max_by(|a, b| compare(a.0, b.0))
}

/// An order that multiplication preserves, but for bases of equal modulus.
fn compare(a: &Monomial, b: &Monomial) -> Ordering {
    let by_growth = || {
        let mut registers: Vec<Reg> = a.bases.iter().chain(&b.bases).map(|base| base.0).collect();
        registers.sort();
        let orders = registers.into_iter().map(|reg| modulus(&a.base_of(reg)).total_cmp(&modulus(&b.base_of(reg))));
        orders.fold(Ordering::Equal, Ordering::then)
    };
    let by_sums = || a.sums.len().cmp(&b.sums.len()).then_with(|| a.sums.cmp(&b.sums));
    a.powers.iter().rev().cmp(b.powers.iter().rev()).then_with(by_sums).then_with(by_growth)
}

/// The modulus at an arbitrary value of the symbols.
fn modulus(base: &Scalar) -> f64 {
    let value =
        base.symbols().iter().try_fold(base.clone(), |value, symbol| value.substitute(symbol, &Scalar::ratio(9, 25)));
    value.and_then(|value| value.to_complex()).map_or(1.0, |value| value.norm())
}
