//! Sparse polynomials in numbered variables. No coefficient is zero, and terms are in lexicographic order.

mod factor;
mod gcd;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::{Add, Mul, Neg, Sub};

use crate::{Poly, Scalar, limit};

pub(crate) type Exponents = Vec<u32>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Multi {
    arity: usize,
    terms: BTreeMap<Exponents, Scalar>,
}

const MAX_TERMS: usize = 20_000;
const MAX_EXPONENT: u64 = 1 << 14;

pub(crate) fn checked_exponent(exponent: u64) -> u32 {
    if exponent > MAX_EXPONENT {
        limit::exceed(format!("a formula in the symbols would have a degree above {MAX_EXPONENT}"));
    }
    exponent as u32
}

fn check_terms(count: usize) {
    if count > MAX_TERMS {
        limit::exceed(format!("a formula in the symbols would have more than {MAX_TERMS} terms"));
    }
}

fn times(a: &[u32], b: &[u32]) -> Exponents {
    a.iter().zip(b).map(|(a, b)| checked_exponent((a + b).into())).collect()
}

impl Multi {
    /// Sums terms with the same exponents.
    pub fn new(arity: usize, terms: impl IntoIterator<Item = (Exponents, Scalar)>) -> Multi {
        let mut sum = Multi { arity, terms: BTreeMap::new() };
        terms.into_iter().for_each(|(exponents, c)| sum.accumulate(exponents, c));
        sum
    }

    pub fn constant(arity: usize, value: Scalar) -> Multi {
        Multi::new(arity, [(vec![0; arity], value)])
    }

    pub fn monomial(exponents: Exponents) -> Multi {
        Multi::new(exponents.len(), [(exponents, Scalar::one())])
    }

    pub fn from_poly(arity: usize, variable: usize, poly: &Poly) -> Multi {
        let exponents = |k| (0..arity).map(|v| if v == variable { k } else { 0 }).collect();
        Multi::new(arity, poly.coefficients().iter().zip(0..).map(|(c, k)| (exponents(k), c.clone())))
    }

    pub fn one(&self) -> Multi {
        Multi::constant(self.arity, Scalar::one())
    }

    fn accumulate(&mut self, exponents: Exponents, value: Scalar) {
        match self.terms.entry(exponents) {
            _ if value.is_zero() => {}
            Entry::Vacant(slot) => drop(slot.insert(value)),
            Entry::Occupied(mut slot) => {
                *slot.get_mut() += value;
                if slot.get().is_zero() {
                    slot.remove();
                }
            }
        }
        check_terms(self.terms.len());
    }

    /// Up to eight exponents fit one word, which multiplies monomials by an addition and allocates nothing.
    fn packed_product(&self, other: &Multi) -> Multi {
        let pack = |exponents: &Exponents| {
            exponents.iter().fold(0, |word, &e| word << 16 | u128::from(checked_exponent(e.into())))
        };
        let unpack =
            |word: u128| (0..self.arity).rev().map(|v| checked_exponent((word >> (16 * v)) as u64 & 0xffff)).collect();
        let right: Vec<(u128, &Scalar)> = other.terms().map(|(exponents, c)| (pack(exponents), c)).collect();
        let mut sums: BTreeMap<u128, Scalar> = BTreeMap::new();
        for (word, c) in self.terms().map(|(exponents, c)| (pack(exponents), c)) {
            limit::poll();
            right.iter().for_each(|(own, d)| *sums.entry(word + own).or_default() += c * *d);
            check_terms(sums.len());
        }
        let terms = sums.into_iter().filter(|(_, c)| !c.is_zero()).map(|(word, c)| (unpack(word), c)).collect();
        Multi { arity: self.arity, terms }
    }

    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (&Exponents, &Scalar)> + Clone {
        self.terms.iter()
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn is_constant(&self) -> bool {
        self.terms.keys().next_back().is_none_or(|exponents| exponents.iter().all(|&e| e == 0))
    }

    pub fn leading(&self) -> Scalar {
        self.terms.values().next_back().cloned().unwrap_or_default()
    }

    pub fn degree(&self, variable: usize) -> u32 {
        self.terms.keys().map(|exponents| exponents[variable]).max().unwrap_or(0)
    }

    pub fn total_degree(&self) -> u32 {
        self.terms.keys().map(|exponents| exponents.iter().sum()).max().unwrap_or(0)
    }

    /// The variables that occur.
    pub fn variables(&self) -> Vec<usize> {
        (0..self.arity).filter(|&variable| self.degree(variable) > 0).collect()
    }

    /// The exponents of the greatest monomial that divides it.
    pub fn lowest(&self) -> Exponents {
        (0..self.arity).map(|v| self.terms.keys().map(|exponents| exponents[v]).min().unwrap_or(0)).collect()
    }

    /// Divided by the greatest monomial that divides it.
    pub fn without_monomial(&self) -> Multi {
        let lowest = self.lowest();
        self.rename(self.arity, |exponents| exponents.iter().zip(&lowest).map(|(e, low)| e - low).collect())
    }

    pub fn map(&self, f: impl Fn(&Scalar) -> Scalar) -> Multi {
        Multi::new(self.arity, self.terms().map(|(exponents, c)| (exponents.clone(), f(c))))
    }

    pub fn rename(&self, arity: usize, f: impl Fn(&Exponents) -> Exponents) -> Multi {
        Multi::new(arity, self.terms().map(|(exponents, c)| (f(exponents), c.clone())))
    }

    pub fn scale(&self, factor: &Scalar) -> Multi {
        if factor.is_one() { self.clone() } else { self.map(|c| c * factor) }
    }

    pub fn monic(&self) -> Multi {
        self.scale(&self.leading().inv().unwrap_or_default())
    }

    /// The coefficient of each power of a variable, the constant first.
    pub fn coefficients(&self, variable: usize) -> Vec<Multi> {
        let mut coefficients = vec![Multi::new(self.arity, []); self.degree(variable) as usize + 1];
        for (exponents, c) in self.terms() {
            let mut rest = exponents.clone();
            coefficients[std::mem::take(&mut rest[variable]) as usize].terms.insert(rest, c.clone());
        }
        coefficients
    }

    /// For each monomial in the other variables, its coefficient as a polynomial in this one.
    pub fn polys(&self, variable: usize) -> BTreeMap<Exponents, Poly> {
        let mut dense: BTreeMap<Exponents, Vec<Scalar>> = BTreeMap::new();
        for (exponents, c) in self.terms() {
            let mut rest = exponents.clone();
            let degree = std::mem::take(&mut rest[variable]) as usize;
            let coefficients = dense.entry(rest).or_default();
            coefficients.resize(degree, Scalar::zero());
            coefficients.push(c.clone());
        }
        dense.into_iter().map(|(rest, coefficients)| (rest, Poly::new(coefficients))).collect()
    }

    /// As a polynomial in `variable`, with `value(v)` for each other variable.
    pub fn restrict(&self, variable: usize, value: impl Fn(usize) -> Scalar) -> Poly {
        let weight = |rest: &Exponents| {
            rest.iter().enumerate().filter(|e| *e.1 > 0).map(|(v, &e)| value(v).power(e as usize)).product()
        };
        self.polys(variable).iter().map(|(rest, poly)| poly.scale(&weight(rest))).sum()
    }

    /// As a polynomial in the only variable that occurs.
    pub fn to_poly(&self, variable: usize) -> Poly {
        self.restrict(variable, |_| Scalar::zero())
    }

    pub fn evaluate(&self, variable: usize, value: &Scalar) -> Multi {
        Multi::new(self.arity, self.polys(variable).into_iter().map(|(rest, poly)| (rest, poly.evaluate(value))))
    }

    /// belowⁿ·f(above/below) in a variable of degree n.
    pub fn substitute(&self, variable: usize, above: &Multi, below: &Multi) -> Multi {
        let mut coefficients = self.coefficients(variable).into_iter().rev();
        let start = (coefficients.next().unwrap_or(self.clone()), self.one());
        let step = |(sum, power): (Multi, Multi), c: Multi| {
            let power = power * below;
            (sum * above + c * &power, power)
        };
        coefficients.fold(start, step).0
    }

    pub fn derivative(&self, variable: usize) -> Multi {
        let lowered = |(exponents, c): (&Exponents, &Scalar)| {
            let mut lower = exponents.clone();
            lower[variable] = lower[variable].checked_sub(1)?;
            Some((lower, c.scale(&i64::from(exponents[variable]).into())))
        };
        Multi::new(self.arity, self.terms().filter_map(lowered))
    }

    /// Divides for as long as the leading term allows: the quotient so far, and the rest.
    pub fn divide_leading(&self, divisor: &Multi) -> (Multi, Multi) {
        let (mut quotient, mut rest) = (Multi::new(self.arity, []), self.clone());
        let Some((lead, inverse)) = divisor.terms().next_back().and_then(|(e, c)| Some((e, c.inv()?))) else {
            return (quotient, rest);
        };
        while let Some((top, c)) = rest.terms.last_key_value()
            && let Some(shift) = top.iter().zip(lead).map(|(a, b)| a.checked_sub(*b)).collect::<Option<Exponents>>()
        {
            limit::poll();
            let digit = -(c * &inverse);
            rest.terms.pop_last();
            divisor.terms().rev().skip(1).for_each(|(e, c)| rest.accumulate(times(e, &shift), c * &digit));
            quotient.accumulate(shift, -digit);
        }
        (quotient, rest)
    }

    pub fn is_multiple_of(&self, divisor: &Multi) -> bool {
        self.divide_leading(divisor).1.is_zero()
    }

    /// The quotient by a known divisor.
    pub fn over(&self, divisor: &Multi) -> Multi {
        if divisor.is_constant() && divisor.leading().is_one() {
            return self.clone();
        }
        let (quotient, rest) = self.divide_leading(divisor);
        assert!(rest.is_zero(), "a known divisor left a remainder");
        quotient
    }
}

impl Add for &Multi {
    type Output = Multi;
    fn add(self, other: &Multi) -> Multi {
        let mut sum = self.clone();
        other.terms().for_each(|(exponents, c)| sum.accumulate(exponents.clone(), c.clone()));
        sum
    }
}

impl Neg for &Multi {
    type Output = Multi;
    fn neg(self) -> Multi {
        self.map(|c| -c)
    }
}

impl Sub for &Multi {
    type Output = Multi;
    fn sub(self, other: &Multi) -> Multi {
        self + &-other
    }
}

impl Mul for &Multi {
    type Output = Multi;
    fn mul(self, other: &Multi) -> Multi {
        if self.arity <= 8 && self.len().min(other.len()) > 2 {
            return self.packed_product(other);
        }
        let mut product = Multi::new(self.arity, []);
        for (a, c) in self.terms() {
            limit::poll();
            other.terms().for_each(|(b, d)| product.accumulate(times(a, b), c * d));
        }
        product
    }
}

forward_ring!(Multi);
