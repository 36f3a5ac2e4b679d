//! The one number type, and the dispatch of its arithmetic.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use crate::Rational;
use crate::number::surd::Surd;

/// A complex number: algebraic, or a function of symbols. `==` is mathematical equality.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Scalar(pub(crate) Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Repr {
    Rational(Rational),
    Surd(Arc<Surd>),
}

impl Scalar {
    pub const fn zero() -> Self {
        Scalar(Repr::Rational(Rational::zero()))
    }
    pub const fn one() -> Self {
        Scalar(Repr::Rational(Rational::one()))
    }
    pub fn i() -> Self {
        Surd::term(-1, &Rational::one())
    }
    pub fn ratio(numerator: i64, denominator: i64) -> Self {
        Rational::new(numerator, denominator).into()
    }
    pub fn is_zero(&self) -> bool {
        self.as_rational().is_some_and(Rational::is_zero)
    }
    pub fn is_one(&self) -> bool {
        self.as_rational().is_some_and(Rational::is_one)
    }
    pub fn is_real(&self) -> bool {
        self.conj() == *self
    }
    pub fn as_rational(&self) -> Option<&Rational> {
        if let Repr::Rational(q) = &self.0 { Some(q) } else { None }
    }
    pub fn conj(&self) -> Self {
        match &self.0 {
            Repr::Rational(_) => self.clone(),
            Repr::Surd(s) => s.flip(|d| d < 0),
        }
    }
    pub fn re(&self) -> Self {
        (self + self.conj()).scale(&Rational::new(1, 2))
    }
    pub fn im(&self) -> Self {
        (self * -Self::i()).re()
    }
    pub fn norm_sqr(&self) -> Self {
        self * self.conj()
    }
    pub fn inv(&self) -> Option<Self> {
        match &self.0 {
            Repr::Rational(q) => (!q.is_zero()).then(|| q.recip().into()),
            Repr::Surd(s) => s.inverse(),
        }
    }
    pub fn scale(&self, q: &Rational) -> Self {
        match &self.0 {
            Repr::Rational(r) => (r * q).into(),
            Repr::Surd(s) => s.scale(q),
        }
    }
    pub(crate) fn surd(&self) -> Surd {
        match &self.0 {
            Repr::Rational(r) => Surd::from_rational(r),
            Repr::Surd(s) => (**s).clone(),
        }
    }
}
impl Add for &Scalar {
    type Output = Scalar;
    fn add(self, o: &Scalar) -> Scalar {
        match (&self.0, &o.0) {
            (Repr::Rational(a), Repr::Rational(b)) => (a + b).into(),
            _ => Surd::add(&self.surd(), &o.surd()),
        }
    }
}
impl Mul for &Scalar {
    type Output = Scalar;
    fn mul(self, o: &Scalar) -> Scalar {
        match (&self.0, &o.0) {
            (Repr::Rational(a), Repr::Rational(b)) => (a * b).into(),
            _ => self.surd().multiply(&o.surd()),
        }
    }
}
impl Neg for &Scalar {
    type Output = Scalar;
    fn neg(self) -> Scalar {
        self.scale(&(-1).into())
    }
}
impl Sub for &Scalar {
    type Output = Scalar;
    fn sub(self, o: &Scalar) -> Scalar {
        self + &-o
    }
}
forward_ring!(Scalar);
forward_folds!(Scalar);
forward_order!(Scalar);
debug_as_display!(Scalar);
impl Ord for Scalar {
    fn cmp(&self, o: &Self) -> Ordering {
        let d = self - o;
        d.re().sign().cmp(&Some(Ordering::Equal)).then_with(|| d.im().sign().cmp(&Some(Ordering::Equal)))
    }
}
impl Default for Scalar {
    fn default() -> Self {
        Self::zero()
    }
}
impl From<i64> for Scalar {
    fn from(n: i64) -> Self {
        Rational::from(n).into()
    }
}
impl From<Rational> for Scalar {
    fn from(n: Rational) -> Self {
        Scalar(Repr::Rational(n))
    }
}
