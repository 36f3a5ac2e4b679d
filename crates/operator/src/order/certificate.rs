//! Why an operator is positive: it is a sum of blocks, each positive at every point of its region.

use crate::Operator;
use qsym_lattice::{ExpPoly, Region, Substitution};
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default)]
pub struct Certificate {
    /// Where the greater side has an infinite part, the projector on its kernel; the steps speak of the difference
    /// compressed to that.
    pub kernel: Option<Operator>,
    /// None if the operator is zero.
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub struct Step {
    /// Of the integer registers.
    pub region: Region,
    pub summand: Summand,
    /// Why the summand is positive, as a phrase.
    pub reason: &'static str,
    pub inequalities: Vec<Inequality>,
}

#[derive(Clone, Debug)]
pub enum Summand {
    /// Zero outside the region.
    Operator(Operator),
    /// For each point of the region, a matrix on a few basis states, up to a positive factor. A state gives the value
    /// of each finite register, and of each integer register in which it differs from the point.
    Block { states: Vec<Substitution>, entries: BTreeMap<(usize, usize), ExpPoly> },
}

/// `function` ≥ 0 on `region`.
#[derive(Clone, Debug)]
pub struct Inequality {
    pub function: ExpPoly,
    pub region: Region,
    /// The method, as a phrase.
    pub how: String,
}
