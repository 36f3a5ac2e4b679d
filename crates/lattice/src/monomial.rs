//! Monomials Π xᵏ · Π bˣ · Π (Σ λ^index). Factors are sorted; no exponent k is 0 and no base b is 0 or 1.

use crate::{Affine, ExpPoly, Point, Reg, Substitution};
use qsym_algebra::{Poly, Rational, Scalar, limit};
use std::collections::BTreeSet;
use std::fmt;

/// The most bits of an index at which a power sum is expanded; its value has about 2 to that many digits.
const INDEX_BITS: u32 = 22;

/// Σ λ^index over the roots of a monic squarefree polynomial that does not vanish at 0.
///
/// The index has integer coefficients, and its offset is in 0..degree.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PowerSum {
    pub poly: Poly,
    pub index: Affine,
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial {
    pub(crate) powers: Vec<(Reg, u32)>,
    pub(crate) bases: Vec<(Reg, Scalar)>,
    pub(crate) sums: Vec<PowerSum>,
}

impl Monomial {
    pub fn one() -> Self {
        Self::default()
    }

    pub fn power(reg: Reg, exponent: u32) -> Self {
        Self { powers: if exponent == 0 { Vec::new() } else { vec![(reg, exponent)] }, ..Self::default() }
    }

    pub fn exponential(reg: Reg, base: Scalar) -> Self {
        if base.is_zero() {
            limit::exceed("a power with a register in its exponent needs a base other than 0");
        }
        Self { bases: if base.is_one() { Vec::new() } else { vec![(reg, base)] }, ..Self::default() }
    }

    pub fn is_one(&self) -> bool {
        self.powers.is_empty() && self.is_polynomial()
    }

    pub fn is_polynomial(&self) -> bool {
        self.bases.is_empty() && self.sums.is_empty()
    }

    /// Whether a parameter is raised to the power of a register.
    pub fn has_symbolic_base(&self) -> bool {
        let roots = self.sums.iter().flat_map(|sum| sum.poly.coefficients());
        self.bases.iter().map(|(_, base)| base).chain(roots).any(Scalar::has_symbols)
    }

    pub fn powers(&self) -> &[(Reg, u32)] {
        &self.powers
    }

    pub fn bases(&self) -> &[(Reg, Scalar)] {
        &self.bases
    }

    pub fn sums(&self) -> &[PowerSum] {
        &self.sums
    }

    /// The total degree of the polynomial part.
    pub fn degree(&self) -> u32 {
        self.powers.iter().map(|power| power.1).sum()
    }

    pub fn degree_in(&self, reg: Reg) -> u32 {
        self.powers.iter().find(|power| power.0 == reg).map_or(0, |power| power.1)
    }

    /// The base whose exponent is `reg`, or 1.
    pub fn base_of(&self, reg: Reg) -> Scalar {
        self.bases.iter().find(|base| base.0 == reg).map_or_else(Scalar::one, |base| base.1.clone())
    }

    pub fn polynomial_part(&self) -> Self {
        Self { powers: self.powers.clone(), ..Self::default() }
    }

    /// The exponentials and the power sums.
    pub fn exponential_part(&self) -> Self {
        Self { powers: Vec::new(), bases: self.bases.clone(), sums: self.sums.clone() }
    }

    /// Its registers, with repeats.
    pub fn occurrences(&self) -> impl Iterator<Item = Reg> + '_ {
        let plain = self.powers.iter().map(|power| power.0).chain(self.bases.iter().map(|base| base.0));
        plain.chain(self.sums.iter().flat_map(|sum| sum.index.registers()))
    }

    pub fn registers(&self) -> BTreeSet<Reg> {
        self.occurrences().collect()
    }

    /// The factors in the chosen registers, and the rest. `None` if a power sum mixes the two.
    pub fn split(&self, chosen: impl Fn(Reg) -> bool) -> Option<(Self, Self)> {
        let (mut inside, mut rest) = (Self::one(), Self::one());
        (inside.powers, rest.powers) = self.powers.iter().partition(|power| chosen(power.0));
        (inside.bases, rest.bases) = self.bases.iter().cloned().partition(|base| chosen(base.0));
        (inside.sums, rest.sums) = self.sums.iter().cloned().partition(|sum| sum.index.registers().all(&chosen));
        let mixed = rest.sums.iter().any(|sum| sum.index.registers().any(&chosen));
        (!mixed).then_some((inside, rest))
    }

    pub fn times(&self, other: &Self) -> Self {
        if self.is_one() || other.is_one() {
            return if self.is_one() { other } else { self }.clone();
        }
        let mut sums = [&self.sums[..], &other.sums[..]].concat();
        sums.sort();
        let add = |a: &u32, b: &u32| Some(a.checked_add(*b).unwrap_or_else(|| limit::exceed("a degree is too large")));
        Self {
            powers: merge(&self.powers, &other.powers, add),
            bases: merge(&self.bases, &other.bases, |a, b| Some(a * b).filter(|base| !base.is_one())),
            sums,
        }
    }

    pub fn conj(&self) -> Self {
        let mut sums: Vec<_> = self.sums.iter().map(|sum| PowerSum { poly: sum.poly.conj(), ..sum.clone() }).collect();
        sums.sort();
        let bases = self.bases.iter().map(|(reg, base)| (*reg, base.conj())).collect();
        Self { powers: self.powers.clone(), bases, sums }
    }

    /// Right wherever the values substituted into exponents are integers.
    pub fn substitute(&self, substitution: &Substitution) -> ExpPoly {
        let mut kept = Self::one();
        let mut factors = Vec::new();
        for (reg, exponent) in &self.powers {
            match substitution.get(reg) {
                Some(value) if *exponent == 1 => factors.push(ExpPoly::from(value)),
                Some(value) => factors.push(ExpPoly::from(value).pow(*exponent)),
                None => kept.powers.push((*reg, *exponent)),
            }
        }
        for (reg, base) in &self.bases {
            match substitution.get(reg) {
                Some(value) => factors.push(ExpPoly::exponential(base, value)),
                None => kept.bases.push((*reg, base.clone())),
            }
        }
        factors.extend(self.sums.iter().map(|sum| ExpPoly::power_sum(&sum.poly, &sum.index.substitute(substitution))));
        if !kept.is_one() {
            factors.push(ExpPoly::term(kept, Scalar::one()));
        }
        factors.into_iter().reduce(|product, factor| product * factor).unwrap_or_else(ExpPoly::one)
    }

    pub fn evaluate(&self, point: &Point) -> Scalar {
        let value = |reg: &Reg| point.get(reg).cloned().unwrap_or_default();
        let powers = self.powers.iter().map(|(reg, exponent)| value(reg).pow(i64::from(*exponent)));
        let mut product = Scalar::from(powers.fold(Rational::one(), |product, power| product * power));
        if product.is_zero() {
            return product;
        }
        for (reg, base) in &self.bases {
            product *= raise(base, &value(reg));
        }
        for sum in &self.sums {
            product *= ExpPoly::power_sum(&sum.poly, &Affine::constant(sum.index.evaluate(point))).evaluate(point);
        }
        product
    }
}

fn merge<T: Clone>(a: &[(Reg, T)], b: &[(Reg, T)], combine: impl Fn(&T, &T) -> Option<T>) -> Vec<(Reg, T)> {
    let mut merged = a.to_vec();
    for (reg, value) in b {
        match merged.binary_search_by_key(reg, |entry| entry.0) {
            Err(at) => merged.insert(at, (*reg, value.clone())),
            Ok(at) => match combine(&merged[at].1, value) {
                Some(combined) => merged[at].1 = combined,
                None => drop(merged.remove(at)),
            },
        }
    }
    merged
}

fn raise(base: &Scalar, exponent: &Rational) -> Scalar {
    base.pow(exponent)
        .unwrap_or_else(|| limit::exceed(format!("({base})^({exponent}) is not a number that qsym can hold")))
}

impl ExpPoly {
    /// base^exponent, wherever the exponent is an integer.
    pub fn exponential(base: &Scalar, exponent: &Affine) -> Self {
        let order = exponent.denominator();
        let is_odd = !(&order / Rational::from(2)).is_integer();
        let root = if order.is_one() {
            base.clone()
        } else if is_odd && base.sign().is_some_and(|sign| sign.is_lt()) {
            -raise(&-base, &(Rational::one() / &order))
        } else {
            raise(base, &(Rational::one() / &order))
        };
        let factors = exponent.terms().iter().map(|(reg, c)| Monomial::exponential(*reg, raise(&root, &(c * &order))));
        let monomial = factors.fold(Monomial::one(), |product, factor| product.times(&factor));
        Self::term(monomial, raise(&root, &(exponent.offset() * &order)))
    }

    /// Σ λ^index over the roots of a squarefree `poly` that does not vanish at 0, wherever the index is an integer.
    pub fn power_sum(poly: &Poly, index: &Affine) -> Self {
        let poly = poly.monic();
        match poly.coefficients() {
            [] | [_] => return Self::zero(),
            [constant, _] => return Self::exponential(&-constant, index),
            _ => {}
        }
        let order = index.denominator();
        if !order.is_one() {
            // The roots of poly(xᵈ) are the d-th roots of those of poly, so each power appears d times.
            let Some(gap) = order.to_i64().filter(|gap| *gap <= 64) else {
                limit::exceed("the index of a recurrence is divided by more than 64")
            };
            let mut spread = vec![Scalar::zero(); (poly.coefficients().len() - 1) * gap as usize + 1];
            spread.iter_mut().step_by(gap as usize).zip(poly.coefficients()).for_each(|(slot, c)| *slot = c.clone());
            return Self::power_sum(&Poly::new(spread), &index.scale(&order)).scale(&Scalar::ratio(1, gap));
        }
        let remainder = power_modulo(&poly, index.offset());
        let weights = remainder.coefficients().iter();
        if index.as_constant().is_some() {
            return Self::constant(
                weights.zip(poly.power_sums(poly.coefficients().len())).map(|(weight, sum)| weight * sum).sum(),
            );
        }
        let shifted = |offset: i64| PowerSum { poly: poly.clone(), index: index.with_offset(Rational::from(offset)) };
        (0..)
            .zip(weights)
            .map(|(j, weight)| (Monomial { sums: vec![shifted(j)], ..Monomial::one() }, weight.clone()))
            .collect()
    }
}

/// x^exponent modulo the monic `poly`.
fn power_modulo(poly: &Poly, exponent: &Rational) -> Poly {
    let Some(mut count) = exponent.abs().to_i64().filter(|count| count >> INDEX_BITS == 0) else {
        limit::exceed(format!("term {exponent} of a recurrence is too large to write down"))
    };
    let mut square = if exponent.is_negative() {
        let Some(inverse) = poly.coefficients()[0].inv() else { limit::exceed("a recurrence cannot be run backwards") };
        Poly::new(poly.coefficients()[1..].to_vec()).scale(&-inverse)
    } else {
        Poly::new(vec![Scalar::zero(), Scalar::one()])
    };
    let mut power = Poly::new(vec![Scalar::one()]);
    while count > 0 {
        limit::poll();
        if count & 1 == 1 {
            power = (&power * &square).div_rem(poly).1;
        }
        count >>= 1;
        if count > 0 {
            square = (&square * &square).div_rem(poly).1;
        }
    }
    power
}

impl fmt::Debug for Monomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let powers =
            self.powers.iter().map(|(reg, k)| if *k == 1 { format!("{reg:?}") } else { format!("{reg:?}^{k}") });
        let bases = self.bases.iter().map(|(reg, base)| format!("({base})^{reg:?}"));
        let sums = self.sums.iter().map(|sum| format!("roots({:?})^({:?})", sum.poly, sum.index));
        let factors: Vec<String> = powers.chain(bases).chain(sums).collect();
        f.write_str(&if factors.is_empty() { "1".to_owned() } else { factors.join("*") })
    }
}
