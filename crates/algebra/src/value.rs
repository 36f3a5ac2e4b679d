//! An expected value at one state. Floats in it are always rounded outwards.

use crate::{Interval, Rational, Scalar, limit};

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Exact(Scalar),
    Infinite,
    /// True bounds, of which either may be infinite. `why` says what kept the value from being exact.
    Between {
        lower: f64,
        upper: f64,
        why: String,
    },
}

impl Value {
    pub fn unknown(why: impl ToString) -> Self {
        Self::Between { lower: f64::NEG_INFINITY, upper: f64::INFINITY, why: why.to_string() }
    }

    pub fn is_exact(&self) -> bool {
        !matches!(self, Self::Between { .. })
    }

    /// `None` for a formula in parameters.
    pub fn enclosure(&self) -> Option<(f64, f64)> {
        match self {
            Self::Exact(number) => enclose(number),
            Self::Infinite => Some((f64::INFINITY, f64::INFINITY)),
            Self::Between { lower, upper, .. } => Some((*lower, *upper)),
        }
    }

    /// Floats on either side of it.
    pub fn ends(&self) -> (f64, f64) {
        self.enclosure().unwrap_or((f64::NEG_INFINITY, f64::INFINITY))
    }

    /// A value that is known to lie between two others.
    pub fn between(lower: &Self, upper: &Self, why: &str) -> Self {
        if *lower == Self::Infinite || (lower == upper && lower.is_exact()) {
            return lower.clone();
        }
        Self::Between { lower: lower.ends().0, upper: upper.ends().1, why: why.to_owned() }
    }

    /// What two true statements about one value say together.
    pub fn meet(self, other: Self) -> Self {
        match (self, other) {
            (Self::Between { lower, upper, .. }, Self::Between { lower: least, upper: greatest, why }) => {
                Self::Between { lower: lower.max(least), upper: upper.min(greatest), why }
            }
            (Self::Between { .. }, exact) | (exact, _) => exact,
        }
    }

    /// 1 − self, for a probability.
    pub fn complement(self) -> Self {
        let flip =
            |end: f64| Rational::from_f64(end.clamp(0.0, 1.0)).map_or((0.0, 1.0), |x| round(&(Rational::one() - x)));
        match self {
            Self::Exact(number) => Self::Exact(Scalar::one() - number),
            Self::Between { lower, upper, why } => Self::Between { lower: flip(upper).0, upper: flip(lower).1, why },
            Self::Infinite => Self::unknown("the complement of ∞ was asked for"),
        }
    }
}

/// Floats on either side of a real number.
pub fn enclose(number: &Scalar) -> Option<(f64, f64)> {
    if let Some(rational) = number.as_rational() {
        return Some(round(rational));
    }
    Some(floats_around(&limit::catch(|| number.enclose(128)).ok()??.0))
}

/// The interval rounded outwards.
pub fn floats_around(interval: &Interval) -> (f64, f64) {
    (round(&interval.lower).0, round(&interval.upper).1)
}

fn round(number: &Rational) -> (f64, f64) {
    let near = number.to_f64();
    let (mut lower, mut upper) = (near.min(f64::MAX), near.max(f64::MIN));
    while Rational::from_f64(lower).is_some_and(|end| end > *number) {
        lower = lower.next_down();
    }
    while Rational::from_f64(upper).is_some_and(|end| end < *number) {
        upper = upper.next_up();
    }
    (lower, upper)
}

/// Decimals of `digits` significant digits on either side of a float; `None` for ±∞.
pub fn decimals_around(number: f64, digits: i64) -> Option<(Rational, Rational)> {
    let exact = Rational::from_f64(number)?;
    let magnitude = if number == 0.0 { 0 } else { number.abs().log10().floor() as i64 };
    let unit = Rational::from(10).pow(magnitude + 1 - digits);
    let units = exact / &unit;
    Some((units.floor() * &unit, units.ceil() * unit))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_third_lies_between_neighbouring_floats() {
        let (lower, upper) = round(&Rational::new(1, 3));
        assert_eq!(lower.next_up(), upper);
        assert!(Rational::from_f64(lower).unwrap() < Rational::new(1, 3));
        assert_eq!(round(&Rational::new(3, 4)), (0.75, 0.75));
    }

    #[test]
    fn a_huge_number_is_not_called_infinite() {
        assert_eq!(round(&Rational::from(10).pow(400)), (f64::MAX, f64::INFINITY));
    }

    #[test]
    fn decimals_round_outwards() {
        assert_eq!(decimals_around(2.0 / 3.0, 3), Some((Rational::new(666, 1000), Rational::new(667, 1000))));
    }
}
