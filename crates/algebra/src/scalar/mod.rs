//! The one number type, and the dispatch of its arithmetic.
//!
//! A number is stored in the simplest representation that is known to hold it. In particular a rational is always
//! stored as one, so the test for zero is a glance.

mod numeric;
mod order;

use std::borrow::Cow;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use crate::number::surd::Surd;
use crate::number::tower::{self, Element};
use crate::symbolic::{Fraction, Radical};
use crate::{Rational, conditions};

/// A complex number: algebraic, or a function of symbols.
///
/// `==` is mathematical equality. `Ord` is a deterministic total order that agrees with it, not the numeric one.
#[derive(Clone)]
pub struct Scalar(pub(crate) Repr);

#[derive(Clone)]
pub(crate) enum Repr {
    Rational(Rational),
    Surd(Arc<Surd>),
    Tower(Arc<Element>),
    Fraction(Arc<Fraction>),
    Radical(Arc<Radical>),
}

impl Scalar {
    pub const fn zero() -> Scalar {
        Scalar(Repr::Rational(Rational::zero()))
    }

    pub const fn one() -> Scalar {
        Scalar(Repr::Rational(Rational::one()))
    }

    pub fn i() -> Scalar {
        Surd::term(-1, &Rational::one())
    }

    pub fn ratio(numerator: i64, denominator: i64) -> Scalar {
        Rational::new(numerator, denominator).into()
    }

    #[inline]
    pub fn as_rational(&self) -> Option<&Rational> {
        if let Repr::Rational(q) = &self.0 { Some(q) } else { None }
    }

    pub(crate) fn as_surd(&self) -> Option<Cow<'_, Surd>> {
        match &self.0 {
            Repr::Rational(q) => Some(Cow::Owned(Surd::from_rational(q))),
            Repr::Surd(surd) => Some(Cow::Borrowed(surd)),
            _ => None,
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(&self.0, Repr::Rational(q) if q.is_zero())
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(&self.0, Repr::Rational(q) if q.is_one())
    }

    /// Whether it is free of symbols, those with a known value included.
    pub fn is_algebraic(&self) -> bool {
        matches!(self.0, Repr::Rational(_) | Repr::Surd(_) | Repr::Tower(_))
    }

    /// Symbols count as real.
    pub fn is_real(&self) -> bool {
        match &self.0 {
            Repr::Rational(_) => true,
            Repr::Surd(surd) => surd.radicands().all(|d| d > 0),
            _ if self.estimate().is_some_and(|(z, error)| z.im.abs() > error) => false,
            Repr::Tower(_) if self.ball(64).to_complex().im != 0.0 => false,
            _ => self.conj() == *self,
        }
    }

    pub fn conj(&self) -> Scalar {
        match &self.0 {
            Repr::Surd(surd) if !self.is_real() => surd.flip(|d| d < 0),
            Repr::Rational(_) | Repr::Surd(_) => self.clone(),
            Repr::Tower(element) => element.conj(),
            Repr::Fraction(fraction) => fraction.conj(),
            Repr::Radical(radical) => radical.map(Scalar::conj),
        }
    }

    pub fn re(&self) -> Scalar {
        (self + self.conj()).scale(&Rational::new(1, 2))
    }

    pub fn im(&self) -> Scalar {
        (self - self.conj()) * Surd::term(-1, &Rational::new(-1, 2))
    }

    pub fn norm_sqr(&self) -> Scalar {
        self * self.conj()
    }

    /// `None` for 0. A number with parameters is noted as a [condition](conditions).
    pub fn inv(&self) -> Option<Scalar> {
        match &self.0 {
            Repr::Rational(q) => (!q.is_zero()).then(|| q.recip().into()),
            Repr::Surd(surd) => surd.inverse(),
            Repr::Tower(element) => Some(element.inverse()),
            Repr::Fraction(fraction) => {
                conditions::note_inverted(self);
                Some(fraction.inverse())
            }
            Repr::Radical(radical) => radical.inverse(),
        }
    }

    pub fn scale(&self, factor: &Rational) -> Scalar {
        match &self.0 {
            Repr::Rational(q) => (q * factor).into(),
            _ if factor.is_zero() => Scalar::zero(),
            _ if factor.is_one() => self.clone(),
            Repr::Surd(surd) => surd.scale(factor),
            Repr::Tower(element) => element.level.element(element.poly.map(|c| c.scale(factor))),
            Repr::Fraction(fraction) => fraction.scale(&factor.clone().into()),
            Repr::Radical(radical) => radical.map(|part| part.scale(factor)),
        }
    }

    /// A rough measure of what it costs to compute with: about the bits of an algebraic number, and far more than
    /// that with symbols.
    pub fn size(&self) -> usize {
        match &self.0 {
            Repr::Rational(q) => q.bits(),
            Repr::Surd(surd) => {
                surd.terms.iter().map(|term| term.1.bits() + 2).sum::<usize>() + surd.denominator.bits()
            }
            Repr::Tower(element) => element.poly.coefficients().iter().map(|c| c.size() + 8).sum(),
            Repr::Fraction(fraction) => (1 << 24) + fraction.numerator.len() + fraction.denominator.len(),
            Repr::Radical(radical) => radical.plain.size() + radical.factor.size() + radical.radicand.size(),
        }
    }

    /// About the machine words that it takes, with symbols too: a measure for limits on work.
    pub fn words(&self) -> usize {
        match &self.0 {
            Repr::Rational(q) => 1 + q.bits() / 64,
            Repr::Surd(surd) => surd.terms.len() + self.size() / 64,
            Repr::Tower(element) => element.poly.coefficients().iter().map(|c| c.words() + 4).sum(),
            Repr::Fraction(fraction) => {
                fraction.numerator.terms().chain(fraction.denominator.terms()).map(|term| term.1.words() + 12).sum()
            }
            Repr::Radical(radical) => radical.plain.words() + radical.factor.words() + radical.radicand.words(),
        }
    }
}

impl Add for &Scalar {
    type Output = Scalar;
    #[inline]
    fn add(self, other: &Scalar) -> Scalar {
        match (&self.0, &other.0) {
            (Repr::Rational(a), Repr::Rational(b)) => (a + b).into(),
            _ => add_irrational(self, other),
        }
    }
}

fn add_irrational(x: &Scalar, y: &Scalar) -> Scalar {
    match (&x.0, &y.0) {
        _ if x.is_zero() => y.clone(),
        _ if y.is_zero() => x.clone(),
        (Repr::Surd(a), Repr::Surd(b)) => Surd::add(a, b),
        (Repr::Surd(a), Repr::Rational(q)) | (Repr::Rational(q), Repr::Surd(a)) => {
            Surd::add(a, &Surd::from_rational(q))
        }
        (Repr::Radical(_), _) | (_, Repr::Radical(_)) => Radical::add(x, y),
        (Repr::Fraction(a), Repr::Fraction(b)) => Fraction::add(a, b),
        (Repr::Fraction(a), _) => a.shift(y),
        (_, Repr::Fraction(b)) => b.shift(x),
        _ => tower::combine(x, y, |a, b| a + b),
    }
}

impl Mul for &Scalar {
    type Output = Scalar;
    #[inline]
    fn mul(self, other: &Scalar) -> Scalar {
        match (&self.0, &other.0) {
            (Repr::Rational(a), Repr::Rational(b)) => (a * b).into(),
            (Repr::Rational(q), _) => other.scale(q),
            (_, Repr::Rational(q)) => self.scale(q),
            (Repr::Surd(a), Repr::Surd(b)) => a.multiply(b),
            (Repr::Radical(_), _) | (_, Repr::Radical(_)) => Radical::multiply(self, other),
            (Repr::Fraction(a), Repr::Fraction(b)) => a.multiply(b),
            (Repr::Fraction(a), _) => a.scale(other),
            (_, Repr::Fraction(b)) => b.scale(self),
            _ => tower::combine(self, other, |a, b| a * b),
        }
    }
}

impl Neg for &Scalar {
    type Output = Scalar;
    #[inline]
    fn neg(self) -> Scalar {
        match &self.0 {
            Repr::Rational(q) => (-q).into(),
            Repr::Surd(surd) => surd.flip(|_| true),
            Repr::Tower(element) => element.level.element(-&element.poly),
            _ => self.scale(&(-1).into()),
        }
    }
}

impl Sub for &Scalar {
    type Output = Scalar;
    #[inline]
    fn sub(self, other: &Scalar) -> Scalar {
        self + &-other
    }
}

forward_ring!(Scalar);
forward_folds!(Scalar);
debug_as_display!(Scalar);

impl Default for Scalar {
    fn default() -> Scalar {
        Scalar::zero()
    }
}

impl From<i64> for Scalar {
    #[inline]
    fn from(value: i64) -> Scalar {
        Rational::from(value).into()
    }
}

impl From<Rational> for Scalar {
    #[inline]
    fn from(value: Rational) -> Scalar {
        Scalar(Repr::Rational(value))
    }
}
