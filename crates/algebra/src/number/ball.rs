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

/// A ball of a few units at `bits`, from `attempt` at as much more precision as that takes.
pub(crate) fn tighten(bits: usize, mut attempt: impl FnMut(usize) -> Option<Ball>) -> Ball {
    refine(|guard| Some(attempt(bits + guard)?.with_bits(bits)).filter(|ball| ball.radius < 8.into()))
}

/// Which of `count` numbers is zero, given that exactly one is.
pub(crate) fn the_zero(count: usize, value: impl Fn(usize, usize) -> Ball) -> usize {
    let mut candidates: Vec<usize> = (0..count).collect();
    refine(|bits| {
        if candidates.len() > 1 {
            candidates.retain(|&k| !value(k, bits).excludes_zero());
        }
        (candidates.len() == 1).then(|| candidates[0])
    })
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

    /// The point of a finite float, rounded.
    pub fn near(z: Complex64, bits: usize) -> Ball {
        let part = |x: f64| Ball::rational(&Rational::from_f64(x).unwrap_or_default(), bits).re;
        Ball { re: part(z.re), im: part(z.im), ..Ball::zero(bits) }
    }

    pub fn centre(&self) -> Ball {
        Ball { radius: IBig::ZERO, ..self.clone() }
    }

    pub fn conj(&self) -> Ball {
        Ball { im: -&self.im, ..self.clone() }
    }

    pub fn with_bits(&self, bits: usize) -> Ball {
        match self.bits.checked_sub(bits) {
            Some(0) => self.clone(),
            Some(cut) => Ball { re: &self.re >> cut, im: &self.im >> cut, radius: (&self.radius >> cut) + 3, bits },
            None => {
                let more = bits - self.bits;
                Ball { re: &self.re << more, im: &self.im << more, radius: &self.radius << more, bits }
            }
        }
    }

    /// `None` if the divisor comes too near to zero.
    pub fn divide(&self, divisor: &Ball) -> Option<Ball> {
        let size = (&divisor.re).abs().max((&divisor.im).abs());
        if size <= divisor.radius {
            return None;
        }
        let norm = divisor.re.sqr() + divisor.im.sqr();
        let spread = &self.radius * &size + self.magnitude() * &divisor.radius;
        Some(Ball {
            re: ((&self.re * &divisor.re + &self.im * &divisor.im) << self.bits) / &norm,
            im: ((&self.im * &divisor.re - &self.re * &divisor.im) << self.bits) / &norm,
            radius: (spread << self.bits) / (&size * (&size - &divisor.radius)) + 3,
            bits: self.bits,
        })
    }

    /// The square root of a number that is known to be real and not negative.
    pub fn sqrt(&self) -> Ball {
        let root = |x: IBig| floor_root(&(x.max(IBig::ZERO) << self.bits));
        let (lower, upper) = (root(&self.re - &self.radius), root(&self.re + &self.radius));
        Ball { radius: &upper - lower + 1, re: upper, ..Ball::zero(self.bits) }
    }

    pub fn pow(&self, exponent: u32) -> Ball {
        match exponent {
            0 => Ball::rational(&Rational::one(), self.bits),
            1 => self.clone(),
            _ => {
                let half = self.pow(exponent / 2);
                if exponent.is_multiple_of(2) { &half * &half } else { &half * &half * self }
            }
        }
    }

    /// Whether `inner` lies within this ball; their precisions may differ.
    pub fn contains(&self, inner: &Ball) -> bool {
        let bits = self.bits.max(inner.bits);
        let (outer, inner) = (self.with_bits(bits), inner.with_bits(bits));
        (outer.centre() - inner).magnitude() <= outer.radius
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

    /// A part that may be zero is given as zero.
    pub fn to_complex(&self) -> Complex64 {
        let part = |x: &IBig| if x.abs() > self.radius { quotient_to_f64(x, &(UBig::ONE << self.bits)) } else { 0.0 };
        Complex64::new(part(&self.re), part(&self.im))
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
