//! Affine forms with rational coefficients. Terms are sorted by register; no coefficient is zero.

use crate::{Point, Reg};
use qsym_algebra::Rational;
use smallvec::{SmallVec, smallvec};
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::{AddAssign, Neg, SubAssign};

/// Simultaneous. A missing register is unchanged.
pub type Substitution = BTreeMap<Reg, Affine>;

/// Most forms have one register.
type Terms = SmallVec<[(Reg, Rational); 1]>;

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Affine {
    terms: Terms,
    offset: Rational,
}

impl Affine {
    pub fn constant(offset: Rational) -> Self {
        Self { terms: Terms::new(), offset }
    }

    pub fn var(reg: Reg) -> Self {
        Self { terms: smallvec![(reg, Rational::one())], offset: Rational::zero() }
    }

    /// Sums the coefficients of a repeated register.
    pub fn new(terms: impl IntoIterator<Item = (Reg, Rational)>, offset: Rational) -> Self {
        let mut terms: Terms = terms.into_iter().collect();
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 += &next.1;
            }
            same
        });
        terms.retain(|term| !term.1.is_zero());
        Self { terms, offset }
    }

    pub fn terms(&self) -> &[(Reg, Rational)] {
        &self.terms
    }

    pub fn offset(&self) -> &Rational {
        &self.offset
    }

    pub fn coefficient(&self, reg: Reg) -> Rational {
        self.terms.iter().find(|term| term.0 == reg).map(|term| term.1.clone()).unwrap_or_default()
    }

    pub fn mentions(&self, reg: Reg) -> bool {
        self.terms.iter().any(|term| term.0 == reg)
    }

    pub fn registers(&self) -> impl Iterator<Item = Reg> + '_ {
        self.terms.iter().map(|term| term.0)
    }

    pub fn as_constant(&self) -> Option<&Rational> {
        self.terms.is_empty().then_some(&self.offset)
    }

    pub fn linear(&self) -> Self {
        self.with_offset(Rational::zero())
    }

    pub fn with_offset(&self, offset: Rational) -> Self {
        Self { terms: self.terms.clone(), offset }
    }

    /// The form with the term of `reg` left out.
    pub fn without(&self, reg: Reg) -> Self {
        Self { terms: self.terms.iter().filter(|term| term.0 != reg).cloned().collect(), offset: self.offset.clone() }
    }

    /// Whether the coefficients and the offset are integers.
    pub fn is_integral(&self) -> bool {
        self.offset.is_integer() && self.terms.iter().all(|term| term.1.is_integer())
    }

    /// The least positive integer whose multiple of this form is integral.
    pub fn denominator(&self) -> Rational {
        self.terms.iter().fold(self.offset.denom(), |common, term| common.lcm(&term.1.denom()))
    }

    pub fn scale(&self, factor: &Rational) -> Self {
        if factor.is_zero() {
            return Self::default();
        }
        Self { terms: self.terms.iter().map(|(reg, c)| (*reg, c * factor)).collect(), offset: &self.offset * factor }
    }

    pub fn shifted(&self, by: &Rational) -> Self {
        self.with_offset(&self.offset + by)
    }

    /// self + factor · other.
    pub fn plus_multiple(&self, factor: &Rational, other: &Self) -> Self {
        if factor.is_zero() {
            return self.clone();
        }
        let mut terms = Terms::new();
        let mut own = self.terms.iter().peekable();
        for (reg, c) in &other.terms {
            let mut sum = c * factor;
            while let Some(term) = own.next_if(|term| term.0 <= *reg) {
                match term.0.cmp(reg) {
                    Ordering::Equal => sum += &term.1,
                    _ => terms.push(term.clone()),
                }
            }
            if !sum.is_zero() {
                terms.push((*reg, sum));
            }
        }
        terms.extend(own.cloned());
        Self { terms, offset: &self.offset + &other.offset * factor }
    }

    pub fn substitute(&self, substitution: &Substitution) -> Self {
        if self.terms.is_empty() {
            return self.clone();
        }
        let mut terms = Terms::new();
        let mut offset = self.offset.clone();
        for (reg, c) in &self.terms {
            match substitution.get(reg) {
                Some(value) => {
                    terms.extend(value.terms.iter().map(|(reg, d)| (*reg, c * d)));
                    offset += c * &value.offset;
                }
                None => terms.push((*reg, c.clone())),
            }
        }
        Self::new(terms, offset)
    }

    /// The substitution of one register.
    pub fn replace(&self, reg: Reg, value: &Self) -> Self {
        self.without(reg).plus_multiple(&self.coefficient(reg), value)
    }

    /// The value of `reg`, which must occur, at which the form is zero.
    pub fn solve_for(&self, reg: Reg) -> Self {
        let factor = -self.coefficient(reg).recip();
        let others = self.terms.iter().filter(|term| term.0 != reg).map(|(other, c)| (*other, c * &factor));
        Self { terms: others.collect(), offset: &self.offset * &factor }
    }

    pub fn evaluate(&self, point: &Point) -> Rational {
        let products = self.terms.iter().filter_map(|(reg, c)| Some(c * point.get(reg)?));
        products.fold(self.offset.clone(), |sum, product| sum + product)
    }

    /// The greatest common divisor of the coefficients; 0 for a constant.
    pub fn content(&self) -> Rational {
        let mut coefficients = self.terms.iter().map(|term| &term.1);
        let first = coefficients.next().map(Rational::abs).unwrap_or_default();
        coefficients.fold(first, |common, c| common.gcd(c))
    }

    /// The linear part as a factor times coprime integers of which the first is positive. A constant has factor 1.
    pub fn primitive(&self) -> (Self, Rational) {
        let Some((_, first)) = self.terms.first() else { return (Self::default(), Rational::one()) };
        let factor = if first.is_negative() { -self.content() } else { self.content() };
        let terms = self.terms.iter().map(|(reg, c)| (*reg, c / &factor)).collect();
        (Self { terms, offset: Rational::zero() }, factor)
    }

    /// A form with coprime integer coefficients and an integer offset, nonnegative at the same integer points.
    pub(crate) fn tightened(self) -> Self {
        let content = self.content();
        if content.is_zero() {
            return self;
        }
        let mut scaled = if content.is_one() { self } else { self.scale(&(Rational::one() / content)) };
        scaled.offset = scaled.offset.floor();
        scaled
    }

    /// The form that is nonnegative at exactly the integer points where this one is negative.
    pub(crate) fn complement(&self) -> Self {
        (-self.clone().tightened()).shifted(&-Rational::one())
    }
}

impl AddAssign<&Affine> for Affine {
    fn add_assign(&mut self, other: &Affine) {
        *self = &*self + other;
    }
}

impl SubAssign<&Affine> for Affine {
    fn sub_assign(&mut self, other: &Affine) {
        *self = &*self - other;
    }
}

crate::operator!(Affine, Add, add, AddAssign, add_assign, |a: &Affine, b| a.plus_multiple(&Rational::one(), b));
crate::operator!(Affine, Sub, sub, SubAssign, sub_assign, |a: &Affine, b| a.plus_multiple(&-Rational::one(), b));

impl Neg for &Affine {
    type Output = Affine;
    fn neg(self) -> Affine {
        Affine { terms: self.terms.iter().map(|(reg, c)| (*reg, -c)).collect(), offset: -&self.offset }
    }
}

impl Neg for Affine {
    type Output = Affine;
    fn neg(self) -> Affine {
        -&self
    }
}

impl fmt::Debug for Affine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let term = |(reg, c): &(Reg, Rational)| if c.is_one() { format!("{reg:?}") } else { format!("{c}*{reg:?}") };
        let mut parts: Vec<String> = self.terms.iter().map(term).collect();
        if parts.is_empty() || !self.offset.is_zero() {
            parts.push(self.offset.to_string());
        }
        f.write_str(&parts.join(" + "))
    }
}
