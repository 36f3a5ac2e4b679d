//! Registers, which are also the variables for their values.

use crate::{Affine, Constraint};
use qsym_algebra::Rational;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Int,
    Nat,
    /// The values 0..d.
    Finite(u32),
}

/// Ordered by id. Its range is implicit in every region.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reg {
    pub id: u32,
    pub kind: Kind,
}

impl Reg {
    /// Ids from here on are for temporary variables.
    pub const SCRATCH: u32 = 1 << 30;

    pub fn is_finite(self) -> bool {
        matches!(self.kind, Kind::Finite(_))
    }

    pub fn dim(self) -> Option<usize> {
        match self.kind {
            Kind::Finite(dim) => Some(dim as usize),
            Kind::Int | Kind::Nat => None,
        }
    }

    /// The least and the greatest value.
    pub fn range(self) -> (Option<Rational>, Option<Rational>) {
        match self.kind {
            Kind::Int => (None, None),
            Kind::Nat => (Some(Rational::zero()), None),
            Kind::Finite(dim) => (Some(Rational::zero()), Some(Rational::from(i64::from(dim) - 1))),
        }
    }

    /// That `value` is one of this register's values.
    pub fn admits(self, value: &Affine) -> Vec<Constraint> {
        let whole = (!value.is_integral()).then(|| Constraint::Divisible(value.clone(), Rational::one()));
        self.margins(value).map(Constraint::NonNegative).chain(whole).collect()
    }

    /// The distances from `value` to the ends of the range.
    pub(crate) fn margins(self, value: &Affine) -> impl Iterator<Item = Affine> + use<> {
        let (least, greatest) = self.range();
        least.map(|_| value.clone()).into_iter().chain(greatest.map(|greatest| (-value).shifted(&greatest)))
    }
}

impl fmt::Debug for Reg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = match self.kind {
            Kind::Int => 'z',
            Kind::Nat => 'n',
            Kind::Finite(_) => 'f',
        };
        match self.id.checked_sub(Self::SCRATCH) {
            Some(index) => write!(f, "{letter}'{index}"),
            None => write!(f, "{letter}{}", self.id),
        }
    }
}
