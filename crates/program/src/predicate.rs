//! Predicates on the values of registers, finite and integer alike.

use qsym_lattice::{Constraint, Point, Reg};
use std::collections::BTreeSet;

/// `And` of nothing is true, and `Or` of nothing is false.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Predicate {
    Atom(Constraint),
    Not(Box<Predicate>),
    And(Vec<Predicate>),
    Or(Vec<Predicate>),
}

impl Predicate {
    pub fn holds(&self, point: &Point) -> bool {
        match self {
            Self::Atom(constraint) => constraint.holds(point),
            Self::Not(inner) => !inner.holds(point),
            Self::And(parts) => parts.iter().all(|part| part.holds(point)),
            Self::Or(parts) => parts.iter().any(|part| part.holds(point)),
        }
    }

    pub fn registers(&self) -> BTreeSet<Reg> {
        match self {
            Self::Atom(constraint) => constraint.affine().registers().collect(),
            Self::Not(inner) => inner.registers(),
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::registers).collect(),
        }
    }
}
