//! Values at points whose exponents are too large to write the value down, such as 2⁻ⁿ at n = 10¹².
//!
//! They are enclosed in complex balls with an unbounded binary exponent, so signs and bounds are certain.

use crate::{ExpPoly, Monomial, Point, PowerSum};
use qsym_algebra::value::floats_around;
use qsym_algebra::{Interval, Rational, Scalar, limit};
use std::cmp::Ordering;
use std::collections::BTreeMap;

/// Beyond this binary exponent a float is 0 or infinite.
const FLOAT_RANGE: i64 = 4096;

impl ExpPoly {
    /// The sign at a point, of a real function; `None` if it depends on a parameter or is out of reach.
    pub fn sign_at(&self, point: &Point) -> Option<Ordering> {
        if self.is_cheap_at(point) {
            return self.evaluate(point).sign();
        }
        let enclosed = [64, 512].into_iter().find_map(|bits| Precision::at(point, bits).value(self, point)?.sign());
        enclosed.or_else(|| limit::attempt(|| self.evaluate(point).sign())?)
    }
}

/// Floats below and above the real part of the sum of quotients, each at its point. `None` with a parameter.
pub fn enclose_sum(quotients: &[(ExpPoly, ExpPoly, Point)]) -> Option<(f64, f64)> {
    let mut sum = Ball::default();
    for (numerator, denominator, point) in quotients {
        let precision = Precision::at(point, 256);
        let inverse = precision.inverse(&precision.value(denominator, point)?)?;
        sum = precision.sum(&sum, &precision.product(&precision.value(numerator, point)?, &inverse));
    }
    // Past either limit every float that bounds the clamped number bounds the true one.
    let length = (sum.size() + &sum.radius).bits() as i64;
    let exponent = sum.exponent.clamp((-FLOAT_RANGE - length).into(), FLOAT_RANGE.into());
    let unit = Rational::from(2).pow(exponent.to_i64()?);
    Some(floats_around(&Interval { lower: (&sum.re - &sum.radius) * &unit, upper: (sum.re + sum.radius) * unit }))
}

/// The disc around (re + i·im)·2^exponent of radius radius·2^exponent. All four are integers once rounded.
#[derive(Clone, Default)]
struct Ball {
    re: Rational,
    im: Rational,
    radius: Rational,
    exponent: Rational,
}

impl Ball {
    /// At least the modulus of the centre.
    fn size(&self) -> Rational {
        self.re.abs() + self.im.abs()
    }

    fn is_zero(&self) -> bool {
        self.size().is_zero() && self.radius.is_zero()
    }

    fn sign(&self) -> Option<Ordering> {
        (self.is_zero() || self.re.abs() > self.radius).then(|| self.re.signum().cmp(&0))
    }
}

/// How many bits a ball keeps.
#[derive(Clone, Copy)]
struct Precision(i64);

impl Precision {
    /// Each squaring loses a few bits.
    fn at(point: &Point, bits: i64) -> Self {
        Self(bits + 6 * point.values().map(Rational::bits).max().unwrap_or(0) as i64)
    }

    fn round(self, ball: Ball) -> Ball {
        if ball.is_zero() {
            return Ball::default();
        }
        let size = ball.size() + &ball.radius;
        let shift = size.numer().bits() as i64 - size.denom().bits() as i64 - self.0;
        let unit = Rational::from(2).pow(-shift);
        let (re, im) = (ball.re * &unit, ball.im * &unit);
        let lost = Rational::from(i64::from(!re.is_integer()) + i64::from(!im.is_integer()));
        let radius = (ball.radius * unit).ceil() + lost;
        Ball { re: re.floor(), im: im.floor(), radius, exponent: ball.exponent + Rational::from(shift) }
    }

    fn number(self, value: &Scalar) -> Option<Ball> {
        if let Some(exact) = value.as_rational() {
            return Some(self.round(Ball { re: exact.clone(), ..Ball::default() }));
        }
        let (re, im) = value.enclose(self.0 as u32)?;
        let radius = &re.upper - &re.lower + &im.upper - &im.lower;
        Some(self.round(Ball { re: re.lower, im: im.lower, radius, exponent: Rational::zero() }))
    }

    fn product(self, a: &Ball, b: &Ball) -> Ball {
        self.round(Ball {
            re: &a.re * &b.re - &a.im * &b.im,
            im: &a.re * &b.im + &a.im * &b.re,
            radius: (a.size() + &a.radius) * &b.radius + b.size() * &a.radius,
            exponent: &a.exponent + &b.exponent,
        })
    }

    fn sum(self, a: &Ball, b: &Ball) -> Ball {
        let (high, low) = if b.is_zero() || (!a.is_zero() && a.exponent >= b.exponent) { (a, b) } else { (b, a) };
        if low.is_zero() {
            return high.clone();
        }
        let length = (low.size() + &low.radius).bits() as i64;
        let Some(gap) = (&high.exponent - &low.exponent).to_i64().filter(|gap| *gap <= length) else {
            // All of the lower ball is within one unit of the higher.
            return Ball { radius: &high.radius + Rational::one(), ..high.clone() };
        };
        let unit = Rational::from(2).pow(gap);
        let [re, im, radius] = [(&high.re, &low.re), (&high.im, &low.im), (&high.radius, &low.radius)]
            .map(|(high, low)| high * &unit + low);
        self.round(Ball { re, im, radius, exponent: low.exponent.clone() })
    }

    /// With a centre c and a radius r ≤ |c|/2, each inverse is within 2r/|c|² of 1/c.
    fn inverse(self, ball: &Ball) -> Option<Ball> {
        let norm = &ball.re * &ball.re + &ball.im * &ball.im;
        let twice = &ball.radius + &ball.radius;
        (norm > &twice * &twice).then(|| {
            self.round(Ball {
                re: &ball.re / &norm,
                im: -(&ball.im / &norm),
                radius: twice / &norm,
                exponent: -&ball.exponent,
            })
        })
    }

    fn value(self, f: &ExpPoly, point: &Point) -> Option<Ball> {
        // Polynomial factors are added exactly, so that their cancellation costs no precision.
        let mut weights: BTreeMap<Monomial, Scalar> = BTreeMap::new();
        for (monomial, c) in f.terms() {
            *weights.entry(monomial.exponential_part()).or_default() += monomial.polynomial_part().evaluate(point) * c;
        }
        weights.iter().try_fold(Ball::default(), |sum, (monomial, weight)| {
            let powers = monomial
                .bases()
                .iter()
                .map(|(reg, base)| self.power(base, &point.get(reg).cloned().unwrap_or_default()));
            let mut factors = powers.chain(monomial.sums().iter().map(|sum| self.power_sum(sum, point)));
            let term =
                factors.try_fold(self.number(weight)?, |product, factor| Some(self.product(&product, &factor?)))?;
            Some(self.sum(&sum, &term))
        })
    }

    fn power(self, base: &Scalar, exponent: &Rational) -> Option<Ball> {
        let base = self.number(&if exponent.is_negative() { base.inv()? } else { base.clone() })?;
        Some(by_squaring(self.number(&Scalar::one())?, base, exponent.abs(), |a, b| self.product(a, b)))
    }

    /// Takes xⁿ modulo the polynomial, and adds up its values at the roots.
    fn power_sum(self, sum: &PowerSum, point: &Point) -> Option<Ball> {
        let index = sum.index.evaluate(point);
        let poly = if index.is_negative() { sum.poly.reversed().monic() } else { sum.poly.clone() };
        let degree = poly.degree()?;
        let tail: Vec<Ball> = poly.coefficients()[..degree].iter().map(|c| self.number(&-c)).collect::<Option<_>>()?;
        let add = |target: &mut Ball, a: &Ball, b: &Ball| *target = self.sum(target, &self.product(a, b));
        let times = |a: &Vec<Ball>, b: &Vec<Ball>| {
            let mut product = vec![Ball::default(); a.len() + b.len() - 1];
            for (shift, a) in a.iter().enumerate() {
                product[shift..].iter_mut().zip(b).for_each(|(target, b)| add(target, a, b));
            }
            while product.len() > degree {
                let top = product.pop().unwrap_or_default();
                product.iter_mut().rev().zip(tail.iter().rev()).for_each(|(target, c)| add(target, &top, c));
            }
            product
        };
        let one = self.number(&Scalar::one())?;
        let remainder = by_squaring(vec![one.clone()], vec![Ball::default(), one], index.abs(), times);
        let mut total = Ball::default();
        for (weight, trace) in remainder.iter().zip(poly.power_sums(degree)) {
            add(&mut total, weight, &self.number(&trace)?);
        }
        Some(total)
    }
}

fn by_squaring<T>(mut power: T, mut square: T, mut count: Rational, times: impl Fn(&T, &T) -> T) -> T {
    while count.is_positive() {
        limit::poll();
        let half = count / Rational::from(2);
        if !half.is_integer() {
            power = times(&power, &square);
        }
        square = times(&square, &square);
        count = half.floor();
    }
    power
}
