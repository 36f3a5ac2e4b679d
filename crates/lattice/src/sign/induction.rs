//! Induction along a direction d of the lattice, for functions with positive bases.
//!
//! If every line in direction d enters the polyhedron somewhere, and f(x + d) ≥ b·f(x) inside for some b > 0, the sign
//! at the entries holds throughout. If every line also leaves, concavity along it does the same with both ends.

use super::Sign;
use super::prover::{Goal, Prover};
use crate::{Affine, ExpPoly, Point, Reg, Region, Substitution, translation};
use qsym_algebra::{Rational, Scalar};
use std::collections::BTreeSet;

/// The most sets of facets that are intersected in search of edges.
const MOST_EDGES: usize = 40;

/// The subsets of the given size, in lexicographic order.
pub(crate) fn subsets<T: Clone>(items: &[T], size: usize, most: usize) -> Vec<Vec<T>> {
    if size == 0 {
        return vec![Vec::new()];
    }
    let mut found = Vec::new();
    for (index, first) in items.iter().enumerate().take((items.len() + 1).saturating_sub(size)) {
        if found.len() < most {
            let rests = subsets(&items[index + 1..], size - 1, most - found.len());
            found.extend(rests.into_iter().map(|rest| std::iter::once(first.clone()).chain(rest).collect()));
        }
    }
    found
}

/// The primitive directions of the polyhedron's edges and of the axes, each both ways.
pub(super) fn edges(goal: &Goal) -> Vec<Point> {
    let registers: BTreeSet<Reg> = goal.f.registers().into_iter().chain(goal.region.registers()).collect();
    let normals: Vec<Affine> =
        goal.facets().map(|facet| facet.primitive().0).collect::<BTreeSet<_>>().into_iter().collect();
    let mut lines: Vec<Affine> = Vec::new();
    for planes in subsets(&normals, normals.len().min(registers.len() - 1), MOST_EDGES) {
        let Some(kernel) = Region::new(planes.into_iter().map(crate::Constraint::Zero)) else { continue };
        let chart = kernel.chart(registers.iter().copied());
        for coordinate in chart.coordinates.keys() {
            lines.push(
                Affine::new(chart.point(&[(*coordinate, Rational::one())].into()), Rational::zero()).primitive().0,
            );
        }
    }
    lines.extend(registers.iter().map(|reg| Affine::var(*reg)));
    let mut seen = BTreeSet::new();
    lines.retain(|line| seen.insert(line.clone()));
    lines.iter().flat_map(|line| [line.clone(), -line]).map(|line| line.terms().iter().cloned().collect()).collect()
}

impl Prover {
    pub fn by_induction(&mut self, goal: &Goal) -> Option<Sign> {
        let slopes =
            |step: &Point| goal.facets().map(|facet| facet.linear().evaluate(step).signum()).collect::<Vec<_>>();
        let mut steps: Vec<Point> = edges(goal).into_iter().filter(|step| slopes(step).contains(&1)).collect();
        // Steps that never leave come first.
        steps.sort_by_key(|step| slopes(step).contains(&-1));
        for step in steps {
            let (forward, backward) = (translation(&step, 1), translation(&step, -1));
            let boundary =
                |shift: &Substitution| goal.region.substitute(shift).map(|moved| goal.region.subtract(&moved));
            let with = |f: ExpPoly, shifts: &[&Substitution]| {
                let inner = shifts
                    .iter()
                    .try_fold(goal.region.clone(), |inner, shift| inner.intersect(&goal.region.substitute(shift)?));
                inner.map(|region| Goal { f, region, strict: false })
            };
            let Some(mut ends) = boundary(&backward).filter(|entries| entries[..] != [goal.region.clone()]) else {
                continue;
            };
            let next = goal.f.substitute(&forward);
            let grows = |prover: &mut Self, rate: &Scalar| {
                with(&next - goal.f.scale(rate), &[&forward]).is_some_and(|goal| prover.proves(&goal))
            };
            let how = if rates(&goal.f, &step).iter().any(|rate| grows(self, rate)) {
                "by induction from the boundary, as it grows inwards"
            } else if slopes(&step).contains(&-1)
                && goal.f.is_polynomial()
                && with(goal.f.scale(&Scalar::from(2)) - &next - goal.f.substitute(&backward), &[&forward, &backward])
                    .is_some_and(|goal| self.proves(&goal))
            {
                ends.extend(boundary(&forward)?);
                "by concavity from the boundary"
            } else {
                continue;
            };
            if let Some(sign) = self.by_cases(goal, ends, how) {
                return Some(sign);
            }
        }
        None
    }
}

/// The factors by which the exponentials of `f` grow in one step, without those that are known not to be the least.
fn rates(f: &ExpPoly, step: &Point) -> Vec<Scalar> {
    let all: BTreeSet<Scalar> = f.terms().map(|term| term.0.exponential_part().evaluate(step)).collect();
    let is_least = |rate: &&Scalar| !all.iter().any(|other| (*rate - other).sign().is_some_and(|sign| sign.is_gt()));
    all.iter().filter(is_least).cloned().collect()
}
