//! Arithmetic progressions: the regions of one variable, which need no search.

use crate::{Affine, Constraint, Reg};
use qsym_algebra::Rational;

/// The integers between the bounds that are `residue` modulo `modulus`. Never empty, and each bound is a member.
#[derive(Clone, Debug)]
pub(super) struct Progression {
    pub lower: Option<Rational>,
    pub upper: Option<Rational>,
    pub residue: Rational,
    pub modulus: Rational,
}

impl Progression {
    /// The values of `reg` that meet constraints on it alone, or `None` if there are none.
    pub fn new<'a>(reg: Reg, constraints: impl IntoIterator<Item = &'a Constraint>) -> Option<Self> {
        let (lower, upper) = reg.range();
        let mut values = Self { lower, upper, residue: Rational::zero(), modulus: Rational::one() };
        for constraint in constraints {
            let form = constraint.affine();
            let (slope, offset) = (&form.terms()[0].1, form.offset());
            let root = || -(offset / slope);
            match constraint {
                Constraint::NonNegative(_) if slope.is_positive() => values.raise(root().ceil()),
                Constraint::NonNegative(_) => values.cap(root().floor()),
                Constraint::Divisible(_, modulus) if !modulus.is_zero() => {
                    values.restrict(&(slope / modulus), &(offset / modulus))?;
                }
                Constraint::Zero(_) | Constraint::Divisible(..) => {
                    values.raise(root().ceil());
                    values.cap(root().floor());
                }
            }
        }
        values.lower = values.lower.as_ref().map(|lower| values.round_up(lower));
        values.upper = values.upper.as_ref().map(|upper| values.round_down(upper));
        match (&values.lower, &values.upper) {
            (Some(lower), Some(upper)) if lower > upper => None,
            _ => Some(values),
        }
    }

    fn raise(&mut self, bound: Rational) {
        if self.lower.as_ref().is_none_or(|lower| *lower < bound) {
            self.lower = Some(bound);
        }
    }

    fn cap(&mut self, bound: Rational) {
        if self.upper.as_ref().is_none_or(|upper| *upper > bound) {
            self.upper = Some(bound);
        }
    }

    /// Keeps the x for which slope · x + offset is an integer.
    fn restrict(&mut self, slope: &Rational, offset: &Rational) -> Option<()> {
        // With x = residue + modulus · t and the slope in t equal to p/q, this is p·t ≡ target (mod q).
        let step = slope * &self.modulus;
        let period = step.denom();
        let target = -((slope * &self.residue + offset) * &period);
        if !target.is_integer() {
            return None;
        }
        let t = (target * inverse_modulo(&step.numer(), &period)).modulo(&period);
        self.residue += t * &self.modulus;
        self.modulus *= period;
        Some(())
    }

    fn round_up(&self, x: &Rational) -> Rational {
        if self.modulus.is_one() { x.clone() } else { x + (&self.residue - x).modulo(&self.modulus) }
    }

    fn round_down(&self, x: &Rational) -> Rational {
        if self.modulus.is_one() { x.clone() } else { x - (x - &self.residue).modulo(&self.modulus) }
    }

    pub fn single(&self) -> Option<&Rational> {
        self.lower.as_ref().filter(|_| self.lower == self.upper)
    }

    /// A member near 0, positive by preference.
    pub fn smallest(&self) -> Rational {
        match (&self.lower, &self.upper) {
            (Some(lower), _) if *lower > self.residue => lower.clone(),
            (_, Some(upper)) if *upper < self.residue => upper.clone(),
            _ => self.residue.clone(),
        }
    }

    /// Appends the normal constraints that say this of `reg`.
    pub fn describe(&self, reg: Reg, constraints: &mut Vec<Constraint>) {
        let minus = |value: &Rational| Affine::new([(reg, Rational::one())], -value);
        let (least, greatest) = reg.range();
        if let Some(value) = self.single() {
            if least.is_none() || least != greatest {
                constraints.push(Constraint::Zero(minus(value)));
            }
            return;
        }
        if self.lower != least.map(|least| self.round_up(&least)) {
            constraints.extend(self.lower.as_ref().map(|lower| Constraint::NonNegative(minus(lower))));
        }
        if self.upper != greatest.map(|greatest| self.round_down(&greatest)) {
            let below = |upper: &Rational| Affine::new([(reg, -Rational::one())], upper.clone());
            constraints.extend(self.upper.as_ref().map(|upper| Constraint::NonNegative(below(upper))));
        }
        if !self.modulus.is_one() {
            constraints.push(Constraint::Divisible(minus(&self.residue), self.modulus.clone()));
        }
    }
}

/// The inverse of `value` modulo a coprime `modulus`, by Euclid's algorithm.
fn inverse_modulo(value: &Rational, modulus: &Rational) -> Rational {
    let (mut previous, mut current) = ((modulus.clone(), Rational::zero()), (value.modulo(modulus), Rational::one()));
    while !current.0.is_zero() {
        let quotient = (&previous.0 / &current.0).floor();
        let next = (&previous.0 - &quotient * &current.0, &previous.1 - &quotient * &current.1);
        previous = std::mem::replace(&mut current, next);
    }
    previous.1
}
