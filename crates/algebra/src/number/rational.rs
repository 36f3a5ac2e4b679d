//! Rational numbers, which also serve as the integers.
//!
//! Always in lowest terms, with a positive denominator. A value whose parts fit machine words is stored inline and
//! never as a big number, so equality and hashing are structural.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroU64;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Arc;

use dashu_int::ops::{BitTest, DivEuclid, Gcd, PowerOfTwo, UnsignedAbs};
use dashu_int::{IBig, Sign, UBig};
use num_bigint::BigInt;

use crate::limit;

/// The most bits of a power. A product may have twice as many.
pub(crate) const MAX_BITS: usize = 1 << 22;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    /// Both parts have a magnitude below 2⁶³.
    Small(i64, NonZeroU64),
    Big(Arc<(IBig, UBig)>),
}

use Repr::{Big, Small};

pub(crate) fn gcd_u64(a: u64, b: u64) -> u64 {
    let (mut a, b) = (a.min(b), a.max(b));
    if a <= 1 {
        return if a == 0 { b } else { 1 };
    }
    if a.is_power_of_two() || b.is_power_of_two() {
        return 1 << (a | b).trailing_zeros();
    }
    let mut b = b % a;
    if b == 0 {
        return a;
    }
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << twos
}

/// The second is not zero. It is very often a power of two, which needs no division.
fn gcd_big(a: &IBig, b: &UBig) -> UBig {
    match (a.trailing_zeros(), b.is_power_of_two()) {
        (Some(twos), true) => UBig::ONE << twos.min(b.bit_len() - 1),
        _ => a.gcd(b),
    }
}

fn too_large() -> ! {
    limit::exceed(format!("a number would have more than {MAX_BITS} bits"))
}

impl Rational {
    pub const fn zero() -> Self {
        Rational(Small(0, NonZeroU64::MIN))
    }

    pub const fn one() -> Self {
        Rational(Small(1, NonZeroU64::MIN))
    }

    /// The denominator must not be 0.
    pub fn new(numerator: i64, denominator: i64) -> Self {
        Self::from(numerator) / Self::from(denominator)
    }

    /// From coprime parts.
    #[inline]
    fn from_wide(numerator: i128, denominator: u128) -> Self {
        const MAX: u128 = i64::MAX as u128;
        match NonZeroU64::new(denominator as u64) {
            Some(d) if numerator.unsigned_abs() <= MAX && denominator <= MAX => Rational(Small(numerator as i64, d)),
            _ => Rational(Big(Arc::new((numerator.into(), denominator.into())))),
        }
    }

    fn from_coprime(numerator: IBig, denominator: UBig) -> Self {
        match (i64::try_from(&numerator), u64::try_from(&denominator)) {
            (Ok(n), Ok(d)) => Self::from_wide(n.into(), d.into()),
            _ => Rational(Big(Arc::new((numerator, denominator)))),
        }
    }

    pub(crate) fn integer(value: IBig) -> Self {
        Self::from_coprime(value, UBig::ONE)
    }

    pub(crate) fn from_i128(value: i128) -> Self {
        Self::from_wide(value, 1)
    }

    pub(crate) fn from_parts(numerator: IBig, denominator: UBig) -> Self {
        let common = gcd_big(&numerator, &denominator);
        Self::from_coprime(numerator / &common, denominator / common)
    }

    pub(crate) fn parts(&self) -> Cow<'_, (IBig, UBig)> {
        match &self.0 {
            Small(n, d) => Cow::Owned(((*n).into(), d.get().into())),
            Big(parts) => Cow::Borrowed(parts),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0, _))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Small(1, NonZeroU64::MIN))
    }

    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, d) => d.get() == 1,
            Big(parts) => parts.1.is_one(),
        }
    }

    pub fn is_negative(&self) -> bool {
        self.signum() < 0
    }

    pub fn is_positive(&self) -> bool {
        self.signum() > 0
    }

    pub fn signum(&self) -> i32 {
        match &self.0 {
            Small(n, _) => n.signum() as i32,
            Big(parts) if parts.0.sign() == Sign::Negative => -1,
            Big(_) => 1,
        }
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn floor(&self) -> Self {
        match &self.0 {
            Small(n, d) => i64::div_euclid(*n, d.get() as i64).into(),
            Big(parts) => Self::integer((&parts.0).div_euclid(IBig::from(parts.1.clone()))),
        }
    }

    pub fn ceil(&self) -> Self {
        -(-self).floor()
    }

    /// The number must not be 0.
    pub fn recip(&self) -> Self {
        assert!(!self.is_zero(), "division by zero");
        match &self.0 {
            Small(n, d) => Self::from_wide((d.get() as i64 * n.signum()).into(), n.unsigned_abs().into()),
            Big(p) => Self::from_coprime(IBig::from_parts(p.0.sign(), p.1.clone()), (&p.0).unsigned_abs()),
        }
    }

    pub fn numer(&self) -> Self {
        match &self.0 {
            Small(n, _) => (*n).into(),
            Big(parts) if parts.1.is_one() => self.clone(),
            Big(parts) => Self::integer(parts.0.clone()),
        }
    }

    pub fn denom(&self) -> Self {
        match &self.0 {
            Small(_, d) => (d.get() as i64).into(),
            Big(parts) => Self::integer(parts.1.clone().into()),
        }
    }

    /// The length of the longer of numerator and denominator.
    pub fn bits(&self) -> usize {
        match &self.0 {
            Small(n, d) => 64 - (n.unsigned_abs() | d.get()).leading_zeros() as usize,
            Big(parts) => parts.0.bit_len().max(parts.1.bit_len()),
        }
    }

    /// The greatest rational of which both are integer multiples; never negative.
    pub fn gcd(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Small(a, NonZeroU64::MIN), Small(c, NonZeroU64::MIN)) => {
                (gcd_u64(a.unsigned_abs(), c.unsigned_abs()) as i64).into()
            }
            (Small(0, _), _) => other.abs(),
            (_, Small(0, _)) => self.abs(),
            (Small(a, b), Small(c, d)) => {
                let multiple = u128::from(b.get() / gcd_u64(b.get(), d.get())) * u128::from(d.get());
                Self::from_wide(gcd_u64(a.unsigned_abs(), c.unsigned_abs()).into(), multiple)
            }
            _ => {
                let ((a, b), (c, d)) = (&*self.parts(), &*other.parts());
                Self::from_coprime(gcd_big(c, &a.unsigned_abs()).into(), b / b.gcd(d) * d)
            }
        }
    }

    pub fn lcm(&self, other: &Self) -> Self {
        if self.is_zero() { Self::zero() } else { (self.divide_exactly(&self.gcd(other)) * other).abs() }
    }

    /// The quotient, when it is known to be an integer. Saves a gcd.
    pub(crate) fn divide_exactly(&self, divisor: &Self) -> Self {
        match (&self.0, &divisor.0) {
            _ if divisor.is_one() => self.clone(),
            (Small(a, NonZeroU64::MIN), Small(c, NonZeroU64::MIN)) => (a / c).into(),
            _ if self.is_integer() && divisor.is_integer() => Self::integer(&self.parts().0 / &divisor.parts().0),
            _ => self / divisor,
        }
    }

    /// The representative in `0 ≤ r < |modulus|`.
    pub fn modulo(&self, modulus: &Self) -> Self {
        if let (Some(a), Some(m)) = (self.to_i64(), modulus.to_i64()) {
            return a.rem_euclid(m).into();
        }
        let modulus = modulus.abs();
        self - (self / &modulus).floor() * modulus
    }

    /// The base must not be 0 if the exponent is negative.
    pub fn pow(&self, exponent: i64) -> Self {
        let base = if exponent < 0 { self.recip() } else { self.clone() };
        let count = exponent.unsigned_abs() as usize;
        if count == 0 {
            return Self::one();
        }
        if base.bits() == 1 {
            return if count.is_multiple_of(2) { base.abs() } else { base };
        }
        if count.saturating_mul(base.bits() - 1) > MAX_BITS {
            too_large();
        }
        let (n, d) = &*base.parts();
        Self::from_coprime(n.pow(count), d.pow(count))
    }

    /// The nonnegative `degree`-th root, if it is rational.
    pub fn exact_root(&self, degree: usize) -> Option<Self> {
        let (n, d) = &*self.parts();
        let root = |x: &UBig| Some(x.nth_root(degree)).filter(|root| root.pow(degree) == *x);
        Some(Self::from_coprime(root(n.as_ubig()?)?.into(), root(d)?))
    }

    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match &self.0 {
            Small(n, NonZeroU64::MIN) => Some(*n),
            _ => None,
        }
    }

    /// Correct to a few units in the last place; infinite if out of range.
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Small(n, d) => *n as f64 / d.get() as f64,
            Big(parts) => quotient_to_f64(&parts.0, &parts.1),
        }
    }

    pub fn to_bigint(&self) -> Option<BigInt> {
        self.is_integer().then(|| BigInt::from_signed_bytes_le(&self.parts().0.to_le_bytes()))
    }

    /// The exact value of a finite float.
    pub fn from_f64(value: f64) -> Option<Self> {
        let (biased, fraction) = ((value.to_bits() >> 52 & 0x7ff) as i64, (value.to_bits() & ((1 << 52) - 1)) as i64);
        let mantissa = if biased == 0 { fraction << 1 } else { fraction | 1 << 52 };
        let signed = if value < 0.0 { -mantissa } else { mantissa };
        value.is_finite().then(|| Self::from(signed) * Self::from(2).pow(biased - 1075))
    }

    /// The last continued-fraction convergent with a denominator within the bound; 0 if `value` is not finite.
    pub fn approximate(value: f64, max_denominator: u64) -> Self {
        let mut rest = Self::from_f64(value).unwrap_or_default();
        let bound = Self::from_i128(max_denominator.into());
        let (mut previous, mut current) = ((Self::one(), Self::zero()), (rest.floor(), Self::one()));
        while !rest.is_integer() {
            rest = (&rest - rest.floor()).recip();
            let digit = rest.floor();
            let next = (&digit * &current.0 + &previous.0, digit * &current.1 + &previous.1);
            if next.1 > bound {
                break;
            }
            previous = std::mem::replace(&mut current, next);
        }
        current.0 / current.1
    }
}

pub(crate) fn quotient_to_f64(numerator: &IBig, denominator: &UBig) -> f64 {
    let (up, down) = (numerator.bit_len().saturating_sub(100), denominator.bit_len().saturating_sub(100));
    let head = (numerator >> up).to_f64().value() / (denominator >> down).to_f64().value();
    // In two steps, since the power of two alone may be out of range.
    let exponent = (up as i64 - down as i64).clamp(-2000, 2000) as i32;
    head * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2)
}

impl Add for &Rational {
    type Output = Rational;
    #[inline]
    fn add(self, other: &Rational) -> Rational {
        match (&self.0, &other.0) {
            (Small(a, NonZeroU64::MIN), Small(c, NonZeroU64::MIN)) => Rational::from_wide(*a as i128 + *c as i128, 1),
            (Small(0, _), _) => other.clone(),
            (_, Small(0, _)) => self.clone(),
            (Small(a, b), Small(c, d)) => add_small(*a, b.get(), *c, d.get()),
            _ => add_big(&self.parts(), &other.parts()),
        }
    }
}

// Only a factor that the denominators share can cancel from a sum.
fn add_small(a: i64, b: u64, c: i64, d: u64) -> Rational {
    let shared = gcd_u64(b, d);
    let own = divide(b, shared);
    let sum = a as i128 * divide(d, shared) as i128 + c as i128 * own as i128;
    let size = u64::try_from(sum.unsigned_abs()).unwrap_or_else(|_| (sum.unsigned_abs() % shared as u128) as u64);
    match gcd_u64(size, shared) {
        1 => Rational::from_wide(sum, own as u128 * d as u128),
        common if common.is_power_of_two() => {
            Rational::from_wide(sum >> common.ilog2(), own as u128 * (d >> common.ilog2()) as u128)
        }
        common => Rational::from_wide(sum / common as i128, own as u128 * (d / common) as u128),
    }
}

/// A common factor is mostly 1 or a power of two, and dividing is slow.
#[inline]
fn divide(number: u64, factor: u64) -> u64 {
    if factor.is_power_of_two() { number >> factor.ilog2() } else { number / factor }
}

fn add_big((a, b): &(IBig, UBig), (c, d): &(IBig, UBig)) -> Rational {
    limit::poll();
    if b == d {
        return if b.is_one() { Rational::integer(a + c) } else { Rational::from_parts(a + c, b.clone()) };
    }
    let shared = b.gcd(d);
    let rest = b / &shared;
    let sum = a * (d / &shared) + c * &rest;
    let common = gcd_big(&sum, &shared);
    Rational::from_coprime(sum / &common, rest * (d / common))
}

impl Mul for &Rational {
    type Output = Rational;
    #[inline]
    fn mul(self, other: &Rational) -> Rational {
        match (&self.0, &other.0) {
            (Small(a, NonZeroU64::MIN), Small(c, NonZeroU64::MIN)) => Rational::from_wide(*a as i128 * *c as i128, 1),
            (Small(0, _), _) | (_, Small(1, NonZeroU64::MIN)) => self.clone(),
            (_, Small(0, _)) | (Small(1, NonZeroU64::MIN), _) => other.clone(),
            (Small(a, b), Small(c, d)) => {
                let (g, h) = (gcd_u64(a.unsigned_abs(), d.get()), gcd_u64(c.unsigned_abs(), b.get()));
                let size = divide(a.unsigned_abs(), g) as i128 * divide(c.unsigned_abs(), h) as i128;
                Rational::from_wide(
                    if (*a < 0) == (*c < 0) { size } else { -size },
                    divide(b.get(), h) as u128 * divide(d.get(), g) as u128,
                )
            }
            _ => multiply_big(&self.parts(), &other.parts()),
        }
    }
}

fn multiply_big((a, b): &(IBig, UBig), (c, d): &(IBig, UBig)) -> Rational {
    limit::poll();
    if (a.bit_len() + c.bit_len()).max(b.bit_len() + d.bit_len()) > 2 * MAX_BITS {
        too_large();
    }
    if b.is_one() && d.is_one() {
        return Rational::integer(a * c);
    }
    let (g, h) = (gcd_big(a, d), gcd_big(c, b));
    if g.is_one() && h.is_one() {
        return Rational::from_coprime(a * c, b * d);
    }
    Rational::from_coprime((a / &g) * (c / &h), (b / h) * (d / g))
}

impl Neg for &Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        match &self.0 {
            Small(n, d) => Rational(Small(-n, *d)),
            Big(parts) => Rational(Big(Arc::new((-&parts.0, parts.1.clone())))),
        }
    }
}

impl Sub for &Rational {
    type Output = Rational;
    #[inline]
    fn sub(self, other: &Rational) -> Rational {
        self + &-other
    }
}

impl Div for &Rational {
    type Output = Rational;
    fn div(self, other: &Rational) -> Rational {
        Mul::mul(self, &other.recip())
    }
}

forward_ring!(Rational);
forward_operator!(Rational, Div, div, DivAssign, div_assign);
forward_folds!(Rational);
forward_order!(Rational);
debug_as_display!(Rational);

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if let (Small(a, b), Small(c, d)) = (&self.0, &other.0) {
            return (*a as i128 * d.get() as i128).cmp(&(*c as i128 * b.get() as i128));
        }
        let ((a, b), (c, d)) = (&*self.parts(), &*other.parts());
        if b == d { a.cmp(c) } else { (a * d).cmp(&(c * b)) }
    }
}

impl Default for Rational {
    fn default() -> Self {
        Self::zero()
    }
}

impl From<i64> for Rational {
    #[inline]
    fn from(value: i64) -> Self {
        Self::from_wide(value.into(), 1)
    }
}

impl From<BigInt> for Rational {
    fn from(value: BigInt) -> Self {
        Self::integer(IBig::from_le_bytes(&value.to_signed_bytes_le()))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (n, d) = &*self.parts();
        if d.is_one() { write!(f, "{n}") } else { write!(f, "{n}/{d}") }
    }
}
