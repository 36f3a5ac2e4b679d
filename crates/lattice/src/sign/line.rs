//! Functions of one linear form, whose sign on a polyhedron is that of a sequence.

use super::Sign;
use super::factors::directions;
use super::oscillation;
use super::prover::Goal;
use super::runs::{Range, runs};
use crate::{Affine, ExpPoly, Reg, Region, Substitution};
use qsym_algebra::Rational;
use std::cmp::Ordering;

/// The function `sequence`, with the integer-valued `form` in place of `reg`.
pub(super) struct Line {
    pub sequence: ExpPoly,
    pub reg: Reg,
    pub form: Affine,
}

impl Line {
    /// Writes `f` as a function of one linear form, if it is found to be one.
    pub fn of(f: &ExpPoly, region: &Region) -> Option<Self> {
        let registers = f.registers();
        let reg = *registers.first()?;
        if registers.len() == 1 {
            return Some(Self { sequence: f.clone(), reg, form: Affine::var(reg) });
        }
        directions(f, region).into_iter().filter(|form| form.registers().eq(registers.iter().copied())).find_map(
            |form| {
                let (reg, slope) = form.terms().iter().min_by_key(|term| term.1.abs())?.clone();
                if !slope.abs().is_one() && !f.is_polynomial() {
                    return None;
                }
                let mut axis: Substitution = registers.iter().map(|reg| (*reg, Affine::default())).collect();
                axis.insert(reg, Affine::var(reg).scale(&slope.recip()));
                let sequence = f.substitute(&axis);
                (sequence.replace(reg, form.clone()) == *f).then_some(Self { sequence, reg, form })
            },
        )
    }

    pub fn range(&self, region: &Region) -> Range {
        let (lower, upper) = region.bounds(&self.form);
        Range { lower: lower.as_ref().map(Rational::ceil), upper: upper.as_ref().map(Rational::floor) }
    }

    /// The region cut into parts of constant sign, if the bases are positive.
    pub fn parts(&self, region: &Region) -> Option<Vec<(Region, Ordering)>> {
        if !oscillation::is_steady(&self.sequence) {
            return None;
        }
        let runs = runs(&self.sequence, self.reg, &self.range(region))?;
        Some(
            runs.into_iter()
                .filter_map(|(run, sign)| Some((region.with_all(run.holding(&self.form))?, sign)))
                .collect(),
        )
    }

    /// Decides the goal, whose function this is.
    pub fn decide(&self, goal: &Goal) -> Option<Sign> {
        let parts = self.parts(&goal.region)?;
        let mut failures = parts.iter().filter(|part| !goal.accepts(part.1)).peekable();
        if failures.peek().is_none() {
            return Some(Sign::Proved("by isolating its sign changes over the integers".into()));
        }
        let nearest = failures.filter_map(|part| part.0.sample()).min_by_key(|point| self.form.evaluate(point).abs());
        nearest.map(Sign::Refuted)
    }
}
