//! Real numbers that have an exact exponential: q·π + algebraic + Σ q·parameter + Σ q·arccos(…).

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::{Add, Neg, Sub};

use super::{Base, Variable};
use crate::number::ball::{Ball, refine};
use crate::scalar::Repr;
use crate::{Interval, Rational, Scalar, Symbol, limit};

/// `==` and `Ord` compare the form; [`Angle::compare`] compares the value.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Angle {
    pub(crate) pi: Rational,
    /// Real and algebraic.
    pub(crate) constant: Scalar,
    pub(crate) parameters: BTreeMap<Symbol, Rational>,
    /// Multiples of the principal arguments of numbers of modulus 1. Those without symbols are in the upper half plane.
    pub(crate) arcs: BTreeMap<Scalar, Rational>,
}

impl Angle {
    pub fn zero() -> Angle {
        Angle::default()
    }

    pub fn pi() -> Angle {
        Angle { pi: Rational::one(), ..Angle::zero() }
    }

    pub fn rational(value: Rational) -> Angle {
        Angle { constant: value.into(), ..Angle::zero() }
    }

    pub fn parameter(symbol: &Symbol) -> Angle {
        Angle { parameters: [(symbol.clone(), Rational::one())].into(), ..Angle::zero() }
    }

    /// From a real algebraic number plus rational multiples of parameters.
    pub fn from(value: Scalar) -> Option<Angle> {
        let Repr::Fraction(fraction) = &value.0 else {
            return (value.is_algebraic() && value.is_real()).then(|| Angle { constant: value, ..Angle::zero() });
        };
        if !fraction.denominator.is_constant() || fraction.numerator.total_degree() > 1 {
            return None;
        }
        fraction.numerator.terms().try_fold(Angle::zero(), |sum, (exponents, c)| {
            Some(match exponents.iter().position(|&e| e == 1).map(|v| &fraction.variables[v].base) {
                None => sum + Angle::from(c.clone())?,
                Some(Base::Plain(symbol)) => sum + Angle::parameter(symbol).scale(c.as_rational()?),
                Some(_) => return None,
            })
        })
    }

    /// The principal argument of a number of modulus 1.
    pub(crate) fn argument(unit: Scalar) -> Angle {
        if let Some(turns) = unit.as_root_of_unity() {
            return Angle::pi().scale(&(&turns + &turns));
        }
        let is_below = !unit.has_symbols() && refine(|bits| (unit.ball(bits) * Scalar::i().ball(bits)).sign()).is_gt();
        let arc = if is_below { (unit.conj(), -Rational::one()) } else { (unit, Rational::one()) };
        Angle { arcs: [arc].into(), ..Angle::zero() }
    }

    /// `None` unless the number is real and lies in [−1, 1].
    pub fn arccos(cosine: &Scalar) -> Option<Angle> {
        let square = Scalar::one() - cosine * cosine;
        (cosine.is_real() && square.is_nonnegative()?).then_some(())?;
        Some(Angle::argument(cosine + square.sqrt()? * Scalar::i()))
    }

    pub fn arcsin(sine: &Scalar) -> Option<Angle> {
        Some(Angle::pi().scale(&Rational::new(1, 2)) - Angle::arccos(sine)?)
    }

    pub fn arctan(tangent: &Scalar) -> Option<Angle> {
        let secant = tangent.is_real().then(|| (Scalar::one() + tangent * tangent).sqrt())??;
        Some(Angle::argument((Scalar::one() + tangent * Scalar::i()) * secant.inv()?))
    }

    pub fn scale(&self, factor: &Rational) -> Angle {
        Angle::zero().add_multiple(factor, self)
    }

    fn add_multiple(mut self, factor: &Rational, other: &Angle) -> Angle {
        fn merge<K: Ord + Clone>(sum: &mut BTreeMap<K, Rational>, factor: &Rational, other: &BTreeMap<K, Rational>) {
            other.iter().for_each(|(key, q)| *sum.entry(key.clone()).or_default() += q * factor);
            sum.retain(|_, q| !q.is_zero());
        }
        self.pi += &other.pi * factor;
        self.constant += other.constant.scale(factor);
        merge(&mut self.parameters, factor, &other.parameters);
        merge(&mut self.arcs, factor, &other.arcs);
        self
    }

    pub fn has_symbols(&self) -> bool {
        !self.parameters.is_empty() || self.arcs.keys().any(Scalar::has_symbols)
    }

    /// The angle as a number, if it holds neither π nor an arc.
    pub fn as_scalar(&self) -> Option<Scalar> {
        let parameters = self.parameters.iter().map(|(symbol, q)| Scalar::symbol(symbol).scale(q));
        (self.pi.is_zero() && self.arcs.is_empty()).then(|| parameters.sum::<Scalar>() + &self.constant)
    }

    /// q, if the angle is q·π.
    pub fn as_pi_multiple(&self) -> Option<Rational> {
        (self.constant.is_zero() && self.parameters.is_empty() && self.arcs.is_empty()).then(|| self.pi.clone())
    }

    pub fn exp_i(&self) -> Scalar {
        let arc = |(unit, q): (&Scalar, &Rational)| {
            let power = if q.is_negative() && q.is_integer() { unit.conj().pow(&-q) } else { unit.pow(q) };
            power.unwrap_or_else(|| limit::exceed("a fraction of the arccosine of a symbol has no exact form"))
        };
        let phases = self.parameters.iter().map(|(symbol, q)| Variable::exp_i(Base::Phase(symbol.clone()), q));
        let turn = Scalar::root_of_unity(&(&self.pi * Rational::new(1, 2)));
        self.arcs.iter().map(arc).chain(phases).fold(turn * Variable::exp_i_of(&self.constant), |all, one| all * one)
    }

    pub fn cos(&self) -> Scalar {
        self.exp_i().re()
    }

    pub fn sin(&self) -> Scalar {
        self.exp_i().im()
    }

    fn ball(&self, bits: usize) -> Ball {
        let arcs =
            self.arcs.iter().map(|(unit, q)| Ball::argument(bits, |fine| unit.ball(fine)) * Ball::rational(q, bits));
        let turns = (!self.pi.is_zero()).then(|| Ball::pi(bits) * Ball::rational(&self.pi, bits));
        arcs.chain(turns).fold(self.constant.ball(bits), |sum, part| sum + part)
    }

    /// An interval around an angle without symbols; a point if it is rational.
    pub(crate) fn enclose(&self, bits: usize) -> Interval {
        self.as_scalar().and_then(|value| value.enclose(bits as u32)).unwrap_or_else(|| self.ball(bits).intervals()).0
    }

    pub fn to_f64(&self) -> Option<f64> {
        Some(match self.compare(&Angle::zero())? {
            Ordering::Equal => 0.0,
            _ => refine(|bits| Some(self.ball(bits)).filter(|ball| ball.is_accurate(56))).to_complex().re,
        })
    }

    /// The numeric order. `None` if the difference has symbols.
    pub fn compare(&self, other: &Angle) -> Option<Ordering> {
        if self == other {
            return Some(Ordering::Equal);
        }
        if !self.has_symbols()
            && !other.has_symbols()
            && let Some(sign) = (self.ball(64) - other.ball(64)).sign()
        {
            return Some(sign);
        }
        let difference = Some(self - other).filter(|difference| !difference.has_symbols())?;
        // A multiple whose exponential needs no roots; if that is 1 and the multiple is tiny, it is zero.
        let denominators = difference.arcs.values().chain([&difference.pi]).map(Rational::denom);
        let multiple = difference.scale(&denominators.fold(Rational::one(), |all, one| all.lcm(&one)));
        let is_tiny = |ball: Ball| ball.value_of(ball.magnitude()) < Rational::one();
        Some(refine(|bits| {
            let ball = multiple.ball(bits);
            ball.sign().or_else(|| (is_tiny(ball) && multiple.exp_i().is_one()).then_some(Ordering::Equal))
        }))
    }
}

impl Add for &Angle {
    type Output = Angle;
    fn add(self, other: &Angle) -> Angle {
        self.clone().add_multiple(&Rational::one(), other)
    }
}

impl Sub for &Angle {
    type Output = Angle;
    fn sub(self, other: &Angle) -> Angle {
        self.clone().add_multiple(&-Rational::one(), other)
    }
}

impl Neg for &Angle {
    type Output = Angle;
    fn neg(self) -> Angle {
        self.scale(&-Rational::one())
    }
}

forward_additive!(Angle);
debug_as_display!(Angle);

impl<T: std::borrow::Borrow<Angle>> std::iter::Sum<T> for Angle {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Angle {
        terms.fold(Angle::zero(), |sum, term| sum + term.borrow())
    }
}
