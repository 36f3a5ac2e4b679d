//! The sign of a real exponential polynomial at the integer points of a region.
//!
//! A proof holds at every point and for all values of the parameters; a refutation is a point of the region at which
//! the sign was computed with certainty. The decision is complete for a function of one linear form whose bases are
//! real or real multiples of roots of unity, up to a recurrence of order 200, and sound elsewhere.

mod factors;
mod handelman;
mod induction;
mod line;
mod oscillation;
mod prover;
mod runs;
mod search;
mod separation;
mod simplex;
mod squares;
mod zeros;

pub(crate) use induction::subsets;
pub(crate) use oscillation::{is_steady_term, residue_classes};
pub use zeros::zeros;

use crate::{ExpPoly, Point, Region};
use prover::{Goal, Prover};
use qsym_algebra::conditions;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sign {
    /// With the method, as a phrase.
    Proved(String),
    /// A point at which the inequality fails, for all values of the parameters.
    Refuted(Point),
    /// With the reason.
    Unknown(String),
}

impl Sign {
    pub fn is_proved(&self) -> bool {
        matches!(self, Self::Proved(_))
    }
}

/// Whether f ≥ 0 throughout the region.
pub fn nonnegative(f: &ExpPoly, on: &Region) -> Sign {
    decide(Goal { f: f.clone(), region: on.clone(), strict: false })
}

/// Whether f > 0 throughout the region.
pub fn positive(f: &ExpPoly, on: &Region) -> Sign {
    decide(Goal { f: f.clone(), region: on.clone(), strict: true })
}

fn decide(goal: Goal) -> Sign {
    conditions::unless(Sign::is_decided, || Prover::default().decide(&goal))
}

/// The region cut into parts on which f has one sign, for a function of one linear form with positive bases.
pub fn signs(f: &ExpPoly, on: &Region) -> Option<Vec<(Region, std::cmp::Ordering)>> {
    line::Line::of(f, on)?.parts(on)
}
