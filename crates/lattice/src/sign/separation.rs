//! A sum g(x) + h(others) is at least min g + h, and the minimum in one variable can be found.

use super::Sign;
use super::prover::{Goal, Prover};
use super::runs::{Range, runs};
use crate::{Affine, ExpPoly, Monomial, Reg};
use qsym_algebra::{Rational, Scalar};

impl Prover {
    pub fn by_separation(&mut self, goal: &Goal) -> Option<Sign> {
        let registers = goal.f.registers();
        let is_separated = |reg: Reg| {
            let own = goal.f.terms().filter(|term| term.0.registers().contains(&reg));
            let own: ExpPoly = own.map(|(monomial, c)| (monomial.clone(), c.clone())).collect();
            if own.registers().len() > 1 {
                return false;
            }
            let Some(least) = infimum(&own, reg, goal).map(ExpPoly::constant) else { return false };
            self.proves(&Goal { strict: false, ..goal.of(&own - &least) })
                && self.proves(&goal.of(&goal.f - own + least))
        };
        (registers.len() > 1 && registers.into_iter().any(is_separated))
            .then(|| Sign::Proved("by the least value in each variable".into()))
    }
}

/// A proposal: the least of the local minima, and of the limit 0 if the range has no end in which `f` grows.
fn infimum(f: &ExpPoly, reg: Reg, goal: &Goal) -> Option<Scalar> {
    let (lower, upper) = goal.region.bounds(&Affine::var(reg));
    let decays = upper.is_none() && f.dominant(reg)?.0.compare_growth(&Monomial::one(), reg)?.is_lt();
    let slope = f.replace(reg, Affine::var(reg).shifted(&Rational::one())) - f;
    let rises = runs(&slope, reg, &Range { lower, upper: upper.clone() })?.into_iter().filter(|run| run.1.is_ge());
    let points = rises.filter_map(|run| run.0.lower).chain(upper).map(|n| [(reg, n)].into());
    let mut values =
        points.filter(|point| f.is_cheap_at(point)).map(|point| f.evaluate(&point)).chain(decays.then(Scalar::zero));
    let first = values.next()?;
    values.try_fold(first, |least, value| Some(if (&value - &least).sign()?.is_lt() { value } else { least }))
}
