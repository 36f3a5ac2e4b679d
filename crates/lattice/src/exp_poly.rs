//! Exponential polynomials in the registers. Terms are sorted; no coefficient is zero.
//!
//! Without power sums, two of them are equal exactly when they agree at all integer points.

use crate::{Affine, Monomial, Point, Reg, Substitution};
use qsym_algebra::{Rational, Scalar, Symbol, limit};
use std::collections::btree_map::{self, Entry};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::iter::Sum;
use std::ops::{AddAssign, MulAssign, Neg, SubAssign};

/// The most pairs of terms in one product.
const LARGEST_PRODUCT: usize = 4_000_000;

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExpPoly {
    terms: BTreeMap<Monomial, Scalar>,
}

impl ExpPoly {
    pub fn zero() -> Self {
        Self::default()
    }

    pub fn one() -> Self {
        Self::constant(Scalar::one())
    }

    pub fn constant(value: Scalar) -> Self {
        Self::term(Monomial::one(), value)
    }

    pub fn var(reg: Reg) -> Self {
        Self::term(Monomial::power(reg, 1), Scalar::one())
    }

    pub fn term(monomial: Monomial, coefficient: Scalar) -> Self {
        [(monomial, coefficient)].into_iter().collect()
    }

    pub fn add_term(&mut self, monomial: Monomial, coefficient: Scalar) {
        match self.terms.entry(monomial) {
            _ if coefficient.is_zero() => {}
            Entry::Vacant(slot) => drop(slot.insert(coefficient)),
            Entry::Occupied(mut slot) => {
                *slot.get_mut() += coefficient;
                if slot.get().is_zero() {
                    slot.remove();
                }
            }
        }
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&Monomial, &Scalar)> + DoubleEndedIterator + Clone {
        self.terms.iter()
    }

    pub fn coefficient(&self, monomial: &Monomial) -> Scalar {
        self.terms.get(monomial).cloned().unwrap_or_default()
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn is_one(&self) -> bool {
        self.terms.len() == 1 && self.terms().all(|(monomial, c)| monomial.is_one() && c.is_one())
    }

    pub fn is_polynomial(&self) -> bool {
        self.terms.keys().all(Monomial::is_polynomial)
    }

    pub fn as_constant(&self) -> Option<Scalar> {
        self.terms.keys().all(Monomial::is_one).then(|| self.coefficient(&Monomial::one()))
    }

    pub fn as_affine(&self) -> Option<Affine> {
        self.terms().try_fold(Affine::default(), |sum, (monomial, c)| {
            let c = c.as_rational().filter(|_| monomial.is_polynomial())?;
            match monomial.powers() {
                [] => Some(sum.shifted(c)),
                [(reg, 1)] => Some(sum.plus_multiple(c, &Affine::var(*reg))),
                _ => None,
            }
        })
    }

    pub fn registers(&self) -> BTreeSet<Reg> {
        self.terms.keys().flat_map(Monomial::occurrences).collect()
    }

    pub fn mentions(&self, reg: Reg) -> bool {
        self.terms.keys().flat_map(Monomial::occurrences).any(|other| other == reg)
    }

    /// The greatest total degree of a polynomial part.
    pub fn degree(&self) -> u32 {
        self.terms.keys().map(Monomial::degree).max().unwrap_or(0)
    }

    /// The free symbols of the coefficients, the bases and the power sums.
    pub fn symbols(&self) -> BTreeSet<Symbol> {
        let numbers = self.terms().flat_map(|(monomial, c)| {
            let bases = monomial.bases().iter().map(|base| &base.1);
            bases.chain(monomial.sums().iter().flat_map(|sum| sum.poly.coefficients())).chain([c])
        });
        numbers.filter(|number| number.has_symbols()).flat_map(Scalar::symbols).collect()
    }

    pub(crate) fn has_symbolic_base(&self) -> bool {
        self.terms.keys().any(Monomial::has_symbolic_base)
    }

    pub fn scale(&self, factor: &Scalar) -> Self {
        self.terms().map(|(monomial, c)| (monomial.clone(), c * factor)).collect()
    }

    pub fn pow(&self, exponent: u32) -> Self {
        match exponent {
            0 => Self::one(),
            1 => self.clone(),
            _ => {
                let half = self.pow(exponent / 2);
                if exponent.is_multiple_of(2) { &half * &half } else { &half * &half * self }
            }
        }
    }

    pub fn conj(&self) -> Self {
        self.terms().map(|(monomial, c)| (monomial.conj(), c.conj())).collect()
    }

    /// The real part, at integer points.
    pub fn re(&self) -> Self {
        (self + self.conj()).scale(&Scalar::ratio(1, 2))
    }

    /// Right wherever the values substituted into exponents are integers.
    pub fn substitute(&self, substitution: &Substitution) -> Self {
        let mut result = Self::zero();
        for (monomial, c) in self.terms() {
            if monomial.occurrences().any(|reg| substitution.contains_key(&reg)) {
                result.extend(monomial.substitute(substitution).terms.into_iter().map(|(image, d)| (image, d * c)));
            } else {
                result.add_term(monomial.clone(), c.clone());
            }
        }
        result
    }

    /// The substitution of one register.
    pub fn replace(&self, reg: Reg, value: Affine) -> Self {
        self.substitute(&Substitution::from([(reg, value)]))
    }

    /// The function with `reg` fixed.
    pub fn at(&self, reg: Reg, value: Rational) -> Self {
        self.replace(reg, Affine::constant(value))
    }

    pub fn evaluate(&self, point: &Point) -> Scalar {
        self.terms().map(|(monomial, c)| if monomial.is_one() { c.clone() } else { monomial.evaluate(point) * c }).sum()
    }

    fn product(&self, other: &Self) -> Self {
        if self.terms.len().saturating_mul(other.terms.len()) > LARGEST_PRODUCT {
            limit::exceed("a polynomial in the registers has too many terms");
        }
        let mut product = Self::zero();
        for (a, c) in self.terms() {
            limit::poll();
            product.extend(other.terms().map(|(b, d)| (a.times(b), c * d)));
        }
        product
    }
}

impl From<&Affine> for ExpPoly {
    fn from(form: &Affine) -> Self {
        let terms = form.terms().iter().map(|(reg, c)| (Monomial::power(*reg, 1), c));
        terms
            .chain([(Monomial::one(), form.offset())])
            .map(|(monomial, c)| (monomial, Scalar::from(c.clone())))
            .collect()
    }
}

impl Extend<(Monomial, Scalar)> for ExpPoly {
    fn extend<I: IntoIterator<Item = (Monomial, Scalar)>>(&mut self, terms: I) {
        terms.into_iter().for_each(|(monomial, c)| self.add_term(monomial, c));
    }
}

impl FromIterator<(Monomial, Scalar)> for ExpPoly {
    fn from_iter<I: IntoIterator<Item = (Monomial, Scalar)>>(terms: I) -> Self {
        let mut sum = Self::zero();
        sum.extend(terms);
        sum
    }
}

impl IntoIterator for ExpPoly {
    type Item = (Monomial, Scalar);
    type IntoIter = btree_map::IntoIter<Monomial, Scalar>;
    fn into_iter(self) -> Self::IntoIter {
        self.terms.into_iter()
    }
}

impl Sum for ExpPoly {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.flat_map(|part| part.terms).collect()
    }
}

impl AddAssign<&ExpPoly> for ExpPoly {
    fn add_assign(&mut self, other: &ExpPoly) {
        self.extend(other.terms().map(|(monomial, c)| (monomial.clone(), c.clone())));
    }
}

impl SubAssign<&ExpPoly> for ExpPoly {
    fn sub_assign(&mut self, other: &ExpPoly) {
        self.extend(other.terms().map(|(monomial, c)| (monomial.clone(), -c)));
    }
}

impl MulAssign<&ExpPoly> for ExpPoly {
    fn mul_assign(&mut self, other: &ExpPoly) {
        *self = self.product(other);
    }
}

crate::operator!(ExpPoly, Add, add, AddAssign, add_assign, |a: &ExpPoly, b: &ExpPoly| a.clone() + b);
crate::operator!(ExpPoly, Sub, sub, SubAssign, sub_assign, |a: &ExpPoly, b: &ExpPoly| a.clone() - b);
crate::operator!(ExpPoly, Mul, mul, MulAssign, mul_assign, ExpPoly::product);

impl Neg for &ExpPoly {
    type Output = ExpPoly;
    fn neg(self) -> ExpPoly {
        ExpPoly::zero() - self
    }
}

impl Neg for ExpPoly {
    type Output = ExpPoly;
    fn neg(self) -> ExpPoly {
        -&self
    }
}

impl fmt::Debug for ExpPoly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let term = |(monomial, c): (&Monomial, &Scalar)| match (monomial.is_one(), c.is_one()) {
            (true, _) => c.to_string(),
            (false, true) => format!("{monomial:?}"),
            (false, false) => format!("({c})*{monomial:?}"),
        };
        let terms: Vec<String> = self.terms().map(term).collect();
        f.write_str(&if terms.is_empty() { "0".to_owned() } else { terms.join(" + ") })
    }
}
