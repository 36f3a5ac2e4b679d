//! Complex ball arithmetic in fixed point.
//!
//! A ball is a disc whose centre and radius are integers in units of 2^−bits. Every operation returns a ball that
//! holds all results for points of its operands, which have the same precision.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use dashu_int::ops::{Abs, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::rational::quotient_to_f64;
use crate::{Complex64, Rational, limit};

/// A closed interval.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub lower: Rational,
    pub upper: Rational,
}

#[derive(Clone, Debug)]
pub(crate) struct Ball {
    pub re: IBig,
    pub im: IBig,
    pub radius: IBig,
    pub bits: usize,
}

const MAX_PRECISION: usize = 1 << 22;

/// Doubles the precision until `attempt` succeeds.
pub(crate) fn refine<T>(mut attempt: impl FnMut(usize) -> Option<T>) -> T {
    let mut bits = 64;
    while bits <= MAX_PRECISION {
        limit::poll();
        if let Some(result) = attempt(bits) {
            return result;
        }
        bits *= 2;
    }
    limit::exceed(format!("a comparison needs more than {MAX_PRECISION} bits"))
}

fn floor_root(n: &IBig) -> IBig {
    n.unsigned_abs().nth_root(2).into()
}

impl Ball {
    pub fn zero(bits: usize) -> Ball {
        Ball { re: IBig::ZERO, im: IBig::ZERO, radius: IBig::ZERO, bits }
    }

    pub fn rational(q: &Rational, bits: usize) -> Ball {
        let (n, d) = &*q.parts();
        Ball { re: (n << bits) / d, radius: u8::from(!d.is_one()).into(), ..Ball::zero(bits) }
    }

    /// n·√d/m for integers n and m > 0.
    pub fn scaled_root(d: i128, n: &Rational, m: &Rational, bits: usize) -> Ball {
        let square = IBig::from(n.parts().0.sqr()) * d.abs();
        let value = floor_root(&(square << (2 * bits))) / &m.parts().0 * n.signum();
        let (re, im) = if d < 0 { (IBig::ZERO, value) } else { (value, IBig::ZERO) };
        Ball { re, im, radius: 2.into(), bits }
    }

    /// A lower bound on the modulus of the centre, less than one unit short.
    pub fn modulus(&self) -> IBig {
        if self.im.is_zero() { (&self.re).abs() } else { floor_root(&(self.re.sqr() + self.im.sqr()).into()) }
    }

    /// An upper bound on the modulus of every point.
    pub fn magnitude(&self) -> IBig {
        let (a, b) = ((&self.re).abs(), (&self.im).abs());
        let (small, large) = if a < b { (a, b) } else { (b, a) };
        large + ((small + IBig::ONE) >> 1usize) + &self.radius
    }

    pub fn excludes_zero(&self) -> bool {
        IBig::from(self.re.sqr() + self.im.sqr()) > self.radius.sqr().into()
    }

    /// The sign of the real part, if it is the same at every point and not 0.
    pub fn sign(&self) -> Option<Ordering> {
        ((&self.re).abs() > self.radius).then(|| self.re.cmp(&IBig::ZERO))
    }

    /// Whether the radius is below 2^−`bits` of the modulus.
    pub fn is_accurate(&self, bits: usize) -> bool {
        (&self.radius << bits) < (&self.re).abs().max((&self.im).abs())
    }

    pub fn to_complex(&self) -> Complex64 {
        let unit = UBig::ONE << self.bits;
        Complex64::new(quotient_to_f64(&self.re, &unit), quotient_to_f64(&self.im, &unit))
    }

    /// The number that `units` stands for at this precision.
    pub fn value_of(&self, units: IBig) -> Rational {
        Rational::from_parts(units, UBig::ONE << self.bits)
    }

    /// Enclosures of the real and the imaginary part.
    pub fn intervals(&self) -> (Interval, Interval) {
        let around =
            |x: &IBig| Interval { lower: self.value_of(x - &self.radius), upper: self.value_of(x + &self.radius) };
        (around(&self.re), around(&self.im))
    }
}

impl Add for &Ball {
    type Output = Ball;
    fn add(self, other: &Ball) -> Ball {
        debug_assert_eq!(self.bits, other.bits);
        Ball {
            re: &self.re + &other.re,
            im: &self.im + &other.im,
            radius: &self.radius + &other.radius,
            bits: self.bits,
        }
    }
}

impl Sub for &Ball {
    type Output = Ball;
    fn sub(self, other: &Ball) -> Ball {
        self + &-other
    }
}

impl Neg for &Ball {
    type Output = Ball;
    fn neg(self) -> Ball {
        Ball { re: -&self.re, im: -&self.im, radius: self.radius.clone(), bits: self.bits }
    }
}

impl Mul for &Ball {
    type Output = Ball;
    fn mul(self, other: &Ball) -> Ball {
        debug_assert_eq!(self.bits, other.bits);
        let spread = self.magnitude() * &other.radius + other.magnitude() * &self.radius;
        Ball {
            re: (&self.re * &other.re - &self.im * &other.im) >> self.bits,
            im: (&self.re * &other.im + &self.im * &other.re) >> self.bits,
            radius: (spread >> self.bits) + 3,
            bits: self.bits,
        }
    }
}

forward_ring!(Ball);
