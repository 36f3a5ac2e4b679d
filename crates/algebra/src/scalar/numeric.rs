//! Certified approximations of a number, and its sign.

use std::cmp::Ordering;

use super::Repr;
use crate::multivariate::Multi;
use crate::number::ball::{Ball, refine, tighten};
use crate::symbolic::Signs;
use crate::{Complex64, Interval, Rational, Scalar, Symbol, conditions};

/// Σ coefficient·power with a bound on its error. Each power is a product of the given number of accurate floats.
fn estimate_sum<'a>(terms: impl Iterator<Item = (&'a Scalar, Complex64, u32)>) -> Option<(Complex64, f64)> {
    let (mut sum, mut error) = (Complex64::ZERO, 0.0);
    for (coefficient, power, factors) in terms {
        let (value, own) = coefficient.estimate()?;
        let size = Some(power.l1_norm()).filter(|size| (1e-100..1e100).contains(size))?;
        sum += value * power;
        error += size * (2.0 * own + value.l1_norm() * 16.0 * f64::EPSILON * f64::from(factors + 1))
            + sum.l1_norm() * f64::EPSILON;
    }
    (1e-280..1e280).contains(&error).then_some((sum, error))
}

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
            Repr::Tower(element) => {
                let theta = element.level.float;
                let powers = std::iter::successors(Some(Complex64::ONE), |power| Some(power * theta));
                estimate_sum(
                    element.poly.coefficients().iter().zip(powers).zip(0..).map(|((c, power), k)| (c, power, k)),
                )
            }
            Repr::Fraction(fraction) if fraction.decimals().len() == fraction.variables.len() => {
                let values: Vec<Complex64> = fraction.variables.iter().map(|v| v.float()).collect::<Option<_>>()?;
                let side = |poly: &Multi| {
                    let power = |exponents: &[u32]| values.iter().zip(exponents).map(|(z, &e)| z.powu(e)).product();
                    estimate_sum(poly.terms().map(|(exponents, c)| (c, power(exponents), exponents.iter().sum())))
                };
                let (above, below) = (side(&fraction.numerator)?, side(&fraction.denominator)?);
                let (value, size) = (above.0.fdiv(below.0), below.0.norm());
                let error = 2.0 * (above.1 + value.norm() * below.1) / size + 8.0 * f64::EPSILON * value.norm();
                (below.1 < size / 2.0 && (1e-280..1e280).contains(&error)).then_some((value, error))
            }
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
