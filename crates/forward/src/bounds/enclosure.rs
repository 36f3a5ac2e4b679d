//! Intervals of floating-point numbers, rounded outwards.

use num_complex::Complex64;
use qsym_algebra::{Interval, Rational, Scalar, limit};
use std::ops::{Add, AddAssign, Mul, Neg};

/// The relative error of one operation.
pub const ROUNDING: f64 = f64::EPSILON / 2.0;

/// An end may be infinite, and 0·∞ is 0. A lower end of ∞ is a value that is proved infinite.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Enclosure {
    pub lower: f64,
    pub upper: f64,
}

impl Enclosure {
    pub const ZERO: Self = Self::exactly(0.0);
    pub const ONE: Self = Self::exactly(1.0);
    pub const INFINITE: Self = Self::exactly(f64::INFINITY);

    pub const fn exactly(value: f64) -> Self {
        Self { lower: value, upper: value }
    }

    pub const fn up_to(upper: f64) -> Self {
        Self { lower: 0.0, upper }
    }

    pub fn around(middle: f64, radius: f64) -> Self {
        Self::exactly(middle) + Self { lower: -radius, upper: radius }
    }

    /// The real part of a number that has no parameter.
    pub fn of(number: &Scalar) -> Self {
        match number.as_rational() {
            Some(rational) => Self::of_rational(rational),
            None => {
                let (Interval { lower, upper }, _) = enclose(number);
                Self { lower: Self::of_rational(&lower).lower, upper: Self::of_rational(&upper).upper }
            }
        }
    }

    fn of_rational(rational: &Rational) -> Self {
        if let Some(small) = rational.to_i64().and_then(|integer| i32::try_from(integer).ok()) {
            return Self::exactly(small.into());
        }
        let mut enclosure = Self::exactly(rational.to_f64().clamp(f64::MIN, f64::MAX));
        while Rational::from_f64(enclosure.lower).is_some_and(|lower| lower > *rational) {
            enclosure.lower = enclosure.lower.next_down();
        }
        while Rational::from_f64(enclosure.upper).is_some_and(|upper| upper < *rational) {
            enclosure.upper = enclosure.upper.next_up();
        }
        enclosure
    }

    /// The squared norms of the vectors within `error` of one whose squared norm is in `self`.
    pub fn perturbed(self, error: f64) -> Self {
        let lower = (self.lower.max(0.0).sqrt().next_down() - error).next_down().max(0.0);
        let upper = (self.upper.max(0.0).sqrt().next_up() + error).next_up();
        Self { lower, upper }.power(2)
    }

    pub fn power(self, exponent: u32) -> Self {
        (0..exponent).fold(Self::ONE, |product, _| product * self).nonnegative()
    }

    pub fn intersect(self, other: Self) -> Self {
        Self { lower: self.lower.max(other.lower), upper: self.upper.min(other.upper) }
    }

    pub fn nonnegative(self) -> Self {
        self.intersect(Self::up_to(f64::INFINITY))
    }
}

impl Add for Enclosure {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = |x: f64, y: f64, round: fn(f64) -> f64| {
            if x == 0.0 || y == 0.0 || x.is_infinite() || y.is_infinite() { x + y } else { round(x + y) }
        };
        Self { lower: sum(self.lower, other.lower, f64::next_down), upper: sum(self.upper, other.upper, f64::next_up) }
    }
}

impl AddAssign for Enclosure {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for Enclosure {
    type Output = Self;

    fn neg(self) -> Self {
        Self { lower: -self.upper, upper: -self.lower }
    }
}

impl Mul for Enclosure {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let product = |x: f64, y: f64| match x * y {
            _ if x == 0.0 || y == 0.0 => Self::ZERO,
            exact if x == 1.0 || y == 1.0 || x.is_infinite() || y.is_infinite() => Self::exactly(exact),
            rounded => Self { lower: rounded.next_down(), upper: rounded.next_up() },
        };
        let hull = |x: Self, y: Self| Self { lower: x.lower.min(y.lower), upper: x.upper.max(y.upper) };
        let times = |x: f64| hull(product(x, other.lower), product(x, other.upper));
        hull(times(self.lower), times(self.upper))
    }
}

fn enclose(number: &Scalar) -> (Interval, Interval) {
    number.enclose(128).unwrap_or_else(|| limit::exceed("numerical bounds need a value for each parameter"))
}

/// A float near a number, and a bound on their distance.
pub fn approximate(number: &Scalar) -> (Complex64, f64) {
    let (re, im) = enclose(number);
    let [(re, re_error), (im, im_error)] = [re, im].map(|Interval { lower, upper }| {
        let near = lower.to_f64();
        let exact = Rational::from_f64(near).unwrap_or_else(|| limit::exceed("a number is too large for bounds"));
        (near, Enclosure::of_rational(&(&exact - lower).abs().max((exact - upper).abs())).upper)
    });
    (Complex64::new(re, im), (Enclosure::exactly(re_error) + Enclosure::exactly(im_error)).upper)
}
