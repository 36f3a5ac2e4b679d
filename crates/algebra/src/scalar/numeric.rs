//! Certified approximations of a number, and its sign.

use std::cmp::Ordering;

use super::Repr;
use crate::number::ball::{Ball, refine, tighten};
use crate::symbolic::Signs;
use crate::{Complex64, Interval, Rational, Scalar, Symbol, conditions};

impl Scalar {
    /// A ball around the value at a point that gives every symbol. `None` if the precision is too low to divide.
    pub(crate) fn ball_at(&self, point: &[(Symbol, Rational)], bits: usize) -> Option<Ball> {
        Some(match &self.0 {
            Repr::Rational(q) => Ball::rational(q, bits),
            Repr::Surd(surd) => surd.ball(bits),
            Repr::Tower(element) => {
                let theta = element.level.ball(bits);
                let mut coefficients = element.poly.coefficients().iter().rev();
                coefficients.try_fold(Ball::zero(bits), |sum, c| Some(sum * &theta + c.ball_at(point, bits)?))?
            }
            Repr::Fraction(fraction) => fraction.ball_at(point, bits)?,
            Repr::Radical(radical) => {
                let root = radical.radicand.ball_at(point, bits)?.sqrt();
                radical.plain.ball_at(point, bits)? + radical.factor.ball_at(point, bits)? * root
            }
        })
    }

    /// A ball of a few units around a number without free symbols.
    pub(crate) fn ball(&self, bits: usize) -> Ball {
        match &self.0 {
            Repr::Rational(q) => Ball::rational(q, bits),
            Repr::Surd(surd) => surd.ball(bits),
            _ => tighten(bits, |fine| self.ball_at(&[], fine)),
        }
    }

    /// A cheap float with a bound on its error, where there is one.
    pub(super) fn estimate(&self) -> Option<(Complex64, f64)> {
        match &self.0 {
            Repr::Rational(q) => (q.bits() < 900).then(|| (q.to_f64().into(), q.to_f64().abs() * 8.0 * f64::EPSILON)),
            Repr::Surd(surd) => surd.estimate(),
            _ => None,
        }
    }

    /// Accurate relative to the modulus, whatever cancels. `None` with free symbols.
    pub fn to_complex(&self) -> Option<Complex64> {
        match (&self.0, self.estimate()) {
            (Repr::Rational(q), _) => Some(q.to_f64().into()),
            (Repr::Surd(surd), Some((z, _))) if surd.terms.len() == 1 => Some(z),
            _ if self.has_symbols() => None,
            _ => Some(refine(|bits| Some(self.ball(bits)).filter(|ball| ball.is_accurate(56))).to_complex()),
        }
    }

    /// Intervals of width at most 2^−`bits` around the real and imaginary parts. `None` with free symbols.
    pub fn enclose(&self, bits: u32) -> Option<(Interval, Interval)> {
        let point = |q: &Rational| Interval { lower: q.clone(), upper: q.clone() };
        match self.as_rational() {
            Some(q) => Some((point(q), point(&Rational::zero()))),
            None => (!self.has_symbols()).then(|| self.ball(bits as usize + 12).intervals()),
        }
    }

    /// The sign of a real number that has no free symbols.
    pub(crate) fn constant_sign(&self) -> Ordering {
        match (self.as_rational(), self.estimate()) {
            (Some(q), _) => q.signum().cmp(&0),
            (_, Some((z, error))) if z.re.abs() > error => z.re.total_cmp(&0.0),
            _ => refine(|bits| self.ball(bits).sign()),
        }
    }

    /// The sign that holds for all values of the symbols. `None` if it is not real, varies or is undecided.
    pub fn sign(&self) -> Option<Ordering> {
        self.decide(Signs::unique)
    }

    /// `Some(true)` if it is ≥ 0 for all values of the symbols, `Some(false)` if it is < 0 for all.
    pub fn is_nonnegative(&self) -> Option<bool> {
        self.decide(Signs::nonnegative)
    }

    fn decide<T>(&self, question: impl Fn(Signs) -> Option<T>) -> Option<T> {
        let answer = question(self.is_real().then(|| self.signs())?);
        if answer.is_none() {
            conditions::note_undecided(self);
        }
        answer
    }
}
