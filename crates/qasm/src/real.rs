//! Values of `float` and `angle`: exact, and known before the run.

use qsym_algebra::{Angle, Rational, Scalar};
use std::cmp::Ordering;

/// An angle this close to a fraction of π with a small denominator was probably meant to be that fraction.
const SNAP_DISTANCE: f64 = 1e-12;
const SNAP_DENOMINATOR: u64 = 256;
/// Up to here, doubles resolve that distance.
const SNAP_LIMIT: f64 = 1000.0;

/// An operation gives `None` where its result has neither form.
#[derive(Clone, Debug)]
pub enum Real {
    Angle(Angle),
    /// A real number that is no [`Angle`], such as cos(0.3).
    Number(Scalar),
}

impl From<Rational> for Real {
    fn from(value: Rational) -> Self {
        Self::Angle(Angle::rational(value))
    }
}

impl Real {
    fn new(value: Scalar) -> Option<Self> {
        value.is_real().then(|| Angle::from(value.clone()).map_or(Self::Number(value), Self::Angle))
    }

    pub fn as_angle(&self) -> Option<&Angle> {
        if let Self::Angle(angle) = self { Some(angle) } else { None }
    }

    fn as_scalar(&self) -> Option<Scalar> {
        match self {
            Self::Angle(angle) => angle.as_scalar(),
            Self::Number(number) => Some(number.clone()),
        }
    }

    pub fn as_rational(&self) -> Option<Rational> {
        self.as_scalar()?.as_rational().cloned()
    }

    pub fn has_symbols(&self) -> bool {
        match self {
            Self::Angle(angle) => angle.has_symbols(),
            Self::Number(number) => number.has_symbols(),
        }
    }

    pub fn scale(&self, factor: &Rational) -> Self {
        match self {
            Self::Angle(angle) => Self::Angle(angle.scale(factor)),
            Self::Number(_) if factor.is_zero() => Self::Angle(Angle::zero()),
            Self::Number(number) => Self::Number(number.scale(factor)),
        }
    }

    pub fn plus(&self, other: &Self) -> Option<Self> {
        match (self, other) {
            (Self::Angle(left), Self::Angle(right)) => Some(Self::Angle(left + right)),
            _ => Self::new(self.as_scalar()? + other.as_scalar()?),
        }
    }

    pub fn minus(&self, other: &Self) -> Option<Self> {
        self.plus(&other.scale(&-Rational::one()))
    }

    pub fn times(&self, other: &Self) -> Option<Self> {
        match (self.as_rational(), other.as_rational()) {
            (Some(factor), _) => Some(other.scale(&factor)),
            (_, Some(factor)) => Some(self.scale(&factor)),
            _ => Self::new(self.as_scalar()? * other.as_scalar()?),
        }
    }

    pub fn over(&self, other: &Self) -> Option<Self> {
        match other.as_angle().and_then(Angle::as_pi_multiple).filter(|multiple| !multiple.is_zero()) {
            Some(multiple) => Some(Self::from(self.as_angle()?.as_pi_multiple()? / multiple)),
            None => self.times(&Self::new(other.as_scalar()?.inv()?)?),
        }
    }

    pub fn power(&self, exponent: &Self) -> Option<Self> {
        let exponent = exponent.as_rational()?;
        if exponent.is_one() { Some(self.clone()) } else { Self::new(self.as_scalar()?.pow(&exponent)?) }
    }

    /// What is left of `self` beyond a whole multiple of `modulus`, with the sign of the modulus.
    pub fn modulo(&self, modulus: &Self) -> Option<Self> {
        self.minus(&modulus.scale(&self.floor_over(modulus)?))
    }

    /// ⌊self / divisor⌋. Floats propose it, and exact comparisons decide.
    pub fn floor_over(&self, divisor: &Self) -> Option<Rational> {
        if let Some(quotient) = self.over(divisor).as_ref().and_then(Self::as_rational) {
            return Some(quotient.floor());
        }
        let guess = Rational::from_f64((self.to_f64()? / divisor.to_f64()?).floor())?;
        let outside = divisor.sign()?.reverse();
        let reaches = |multiple: &Rational| Some(self.minus(&divisor.scale(multiple))?.sign()? != outside);
        let mut near = (-1..=1).map(|step| &guess + Rational::from(step));
        near.find(|floor| reaches(floor) == Some(true) && reaches(&(floor + Rational::one())) == Some(false))
    }

    fn to_f64(&self) -> Option<f64> {
        match self {
            Self::Angle(angle) => angle.to_f64(),
            Self::Number(number) => Some(number.to_complex()?.re),
        }
    }

    /// `None` if it depends on an input.
    pub fn sign(&self) -> Option<Ordering> {
        match self {
            Self::Angle(angle) => angle.compare(&Angle::zero()),
            Self::Number(number) => number.sign(),
        }
    }

    /// The built-in function of one real number that has this name.
    pub fn function(name: &str) -> Option<fn(&Self) -> Option<Self>> {
        Some(match name {
            "cos" => |x| Self::new(x.as_angle()?.cos()),
            "sin" => |x| Self::new(x.as_angle()?.sin()),
            "tan" => |x| Self::new(x.as_angle()?.sin() * x.as_angle()?.cos().inv()?),
            "arccos" | "acos" => |x| Angle::arccos(&x.as_scalar()?).map(Self::Angle),
            "arcsin" | "asin" => |x| Angle::arcsin(&x.as_scalar()?).map(Self::Angle),
            "arctan" | "atan" => |x| Angle::arctan(&x.as_scalar()?).map(Self::Angle),
            "sqrt" => |x| Self::new(x.as_scalar()?.sqrt()?),
            "floor" => |x| x.floor_over(&Rational::one().into()).map(Self::from),
            "ceiling" => |x| x.floor_over(&(-Rational::one()).into()).map(|floor| Self::from(-floor)),
            "exp" => |x| x.as_rational()?.is_zero().then(|| Rational::one().into()),
            "log" | "ln" => |x| x.as_rational()?.is_one().then(|| Rational::zero().into()),
            _ => return None,
        })
    }
}

/// The q for which an angle is all but q·π.
pub fn near_fraction_of_pi(angle: &Angle) -> Option<Rational> {
    if angle.as_pi_multiple().is_some() {
        return None;
    }
    let value = angle.to_f64().filter(|value| value.abs() < SNAP_LIMIT)?;
    let fraction = Rational::approximate(value / std::f64::consts::PI, SNAP_DENOMINATOR);
    let distance = (angle - Angle::pi().scale(&fraction)).to_f64()?.abs();
    (distance != 0.0 && distance < SNAP_DISTANCE).then_some(fraction)
}
