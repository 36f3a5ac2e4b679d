//! Equality, order and hash, all independent of how a number was built.
//!
//! One irrational number has many forms, one in each field that holds it. So numbers with a value are ordered and
//! hashed through π·(re + π·im), which differs for different algebraic numbers and never lies on a rounding boundary.
//! Functions of symbols have a canonical form, and come after them.

use std::cmp::Ordering;
use std::f64::consts::PI;
use std::hash::{Hash, Hasher};

use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};

use super::Repr;
use crate::Scalar;
use crate::number::ball::{Ball, refine};

impl PartialEq for Scalar {
    #[inline]
    fn eq(&self, other: &Scalar) -> bool {
        match (&self.0, &other.0) {
            (Repr::Rational(a), Repr::Rational(b)) => a == b,
            (Repr::Rational(_), _) | (_, Repr::Rational(_)) => false,
            (Repr::Surd(a), Repr::Surd(b)) => a == b,
            (Repr::Tower(a), Repr::Tower(b)) if a.level.id == b.level.id => a.poly == b.poly,
            _ => self.equals_by_value(other),
        }
    }
}

impl Eq for Scalar {}

impl Scalar {
    fn equals_by_value(&self, other: &Scalar) -> bool {
        match (&self.0, &other.0) {
            (Repr::Fraction(a), Repr::Fraction(b)) if a == b => true,
            (Repr::Radical(a), Repr::Radical(b)) if a == b => true,
            _ if self.is_algebraic() != other.is_algebraic() => false,
            _ if !self.has_symbols() && !other.has_symbols() => {
                let apart =
                    matches!((self.key_bounds(), other.key_bounds()), (Some(a), Some(b)) if a.1 < b.0 || b.1 < a.0);
                !apart && !(self.ball(128) - other.ball(128)).excludes_zero() && (self - other).is_zero()
            }
            _ if !self.has_roots_like(other) => !self.visibly_differs(other) && (self - other).is_zero(),
            _ => self.has_decimals() && other.has_decimals() && (self - other).is_zero(),
        }
    }

    fn key(&self, bits: usize) -> Ball {
        let (ball, pi) = (self.ball(bits), Ball::pi(bits));
        let part = |value: &IBig| Ball { re: value.clone(), im: IBig::ZERO, ..ball.clone() };
        (part(&ball.re) + part(&ball.im) * &pi) * pi
    }

    /// Floats below and above the key.
    fn key_bounds(&self) -> Option<(f64, f64)> {
        let (z, error) = self.estimate()?;
        let key = PI * (z.re + PI * z.im);
        Some((key - 32.0 * error, key + 32.0 * error))
    }

    /// The sign, exponent and first 21 bits of the key.
    fn rounded_key(&self) -> (bool, i64, u64) {
        let round =
            |x: f64| (x < 0.0, (x.to_bits() >> 52 & 0x7ff) as i64 - 1022, x.to_bits() >> 32 & 0xfffff | 1 << 20);
        if let Some((lower, upper)) = self.key_bounds().filter(|bounds| bounds.0.is_normal())
            && round(lower) == round(upper)
        {
            return round(lower);
        }
        refine(|bits| {
            let key = self.key(bits);
            let round = |x: IBig| {
                let head = (&x).unsigned_abs() >> x.bit_len().checked_sub(21)?;
                Some((x < IBig::ZERO, (&x).unsigned_abs().bit_len() as i64 - bits as i64, u64::try_from(head).ok()?))
            };
            round(&key.re - &key.radius).filter(|lower| Some(*lower) == round(&key.re + &key.radius))
        })
    }
}

impl Ord for Scalar {
    fn cmp(&self, other: &Scalar) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Rational(a), Repr::Rational(b)) => a.cmp(b),
            _ if self == other => Ordering::Equal,
            _ if !self.has_symbols() && !other.has_symbols() => match (self.key_bounds(), other.key_bounds()) {
                (Some(a), Some(b)) if a.1 < b.0 => Ordering::Less,
                (Some(a), Some(b)) if a.0 > b.1 => Ordering::Greater,
                _ => refine(|bits| (self.key(bits) - other.key(bits)).sign()),
            },
            _ if self.has_symbols() != other.has_symbols() => self.has_symbols().cmp(&other.has_symbols()),
            (Repr::Fraction(a), Repr::Fraction(b)) => a.cmp(b),
            (Repr::Radical(a), Repr::Radical(b)) => a.cmp(b),
            (Repr::Radical(_), _) => Ordering::Greater,
            _ => Ordering::Less,
        }
    }
}

forward_order!(Scalar);

impl Hash for Scalar {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.0 {
            Repr::Rational(q) => q.hash(state),
            _ if !self.has_symbols() => self.rounded_key().hash(state),
            // Related decimal angles give one function several forms.
            _ if self.has_decimals() => self.symbols().hash(state),
            Repr::Fraction(fraction) => fraction.hash(state),
            Repr::Radical(radical) => radical.hash(state),
            Repr::Surd(_) | Repr::Tower(_) => {}
        }
    }
}
