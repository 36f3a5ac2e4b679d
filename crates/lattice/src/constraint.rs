//! Affine inequalities, equalities and congruences on integer points.

use crate::{Affine, Point, Substitution};
use qsym_algebra::{Rational, limit};
use std::fmt;

/// The negation of a congruence lists the other residues of each prime factor of its modulus.
const LARGEST_PRIME: i64 = 10_000;

/// Coefficients may be any rationals.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Constraint {
    NonNegative(Affine),
    Zero(Affine),
    /// The form is an integer multiple of the modulus.
    Divisible(Affine, Rational),
}

impl Constraint {
    pub fn affine(&self) -> &Affine {
        match self {
            Self::NonNegative(form) | Self::Zero(form) | Self::Divisible(form, _) => form,
        }
    }

    pub fn holds(&self, point: &Point) -> bool {
        let value = self.affine().evaluate(point);
        match self {
            Self::NonNegative(_) => !value.is_negative(),
            Self::Divisible(_, modulus) if !modulus.is_zero() => (value / modulus).is_integer(),
            Self::Zero(_) | Self::Divisible(..) => value.is_zero(),
        }
    }

    pub fn substitute(&self, substitution: &Substitution) -> Self {
        self.with_form(self.affine().substitute(substitution))
    }

    pub(crate) fn with_form(&self, form: Affine) -> Self {
        match self {
            Self::NonNegative(_) => Self::NonNegative(form),
            Self::Zero(_) => Self::Zero(form),
            Self::Divisible(_, modulus) => Self::Divisible(form, modulus.clone()),
        }
    }

    /// Disjoint constraints that together hold at exactly the integer points where this one fails.
    pub fn negated(&self) -> Vec<Self> {
        if self.affine().as_constant().is_some() {
            return if self.holds(&Point::new()) { Vec::new() } else { vec![Self::Zero(Affine::default())] };
        }
        match self {
            Self::NonNegative(form) => vec![Self::NonNegative(form.complement())],
            Self::Divisible(form, modulus) if !modulus.is_zero() => {
                other_residues(&form.scale(&(Rational::one() / modulus)))
            }
            Self::Zero(form) | Self::Divisible(form, _) => {
                vec![Self::NonNegative(form.complement()), Self::NonNegative((-form).complement())]
            }
        }
    }
}

/// Where `quotient` is no integer, by the first digit of its numerator that is not zero, in the mixed radix of the
/// denominator's primes.
fn other_residues(quotient: &Affine) -> Vec<Constraint> {
    let modulus = quotient.denominator();
    let form = quotient.scale(&modulus);
    let mut classes = Vec::new();
    let mut place = Rational::one();
    for prime in 2..=LARGEST_PRIME {
        loop {
            if place == modulus {
                return classes;
            }
            let next = &place * Rational::from(prime);
            if !(&modulus / &next).is_integer() {
                break;
            }
            let class =
                |digit: i64| Constraint::Divisible(form.shifted(&(&place * Rational::from(-digit))), next.clone());
            classes.extend((1..prime).map(class));
            place = next;
        }
    }
    limit::exceed(format!("the modulus {modulus} has a prime factor above {LARGEST_PRIME}"))
}

impl fmt::Debug for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NonNegative(form) => write!(f, "{form:?} >= 0"),
            Self::Zero(form) => write!(f, "{form:?} == 0"),
            Self::Divisible(form, modulus) => write!(f, "({form:?}) % {modulus} == 0"),
        }
    }
}
