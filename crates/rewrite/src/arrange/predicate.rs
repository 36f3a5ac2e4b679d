//! Regions and their unions as predicates: `0 < x < m`, `q ≠ 0`, `q < 0 or q % 2 = 1`.

use super::combination::grouped;
use super::states;
use crate::op::Op;
use crate::term::{Term, shortest};
use qsym_algebra::{Rational, limit};
use qsym_lattice::{Affine, Constraint, Region};
use qsym_operator::{Operator, dimension};
use qsym_syntax::Comparison;

/// The most regions of a union that is simplified.
const REGIONS: usize = 24;

/// `sides[0] signs[0] sides[1] …`, in rising order.
struct Chain {
    sides: Vec<Affine>,
    signs: Vec<Comparison>,
}

/// Two forms with positive coefficients whose difference is `form`; the constant goes where it is positive, or alone.
fn sides(form: &Affine) -> (Affine, Affine) {
    let form = form.scale(&form.denominator());
    let positive = Affine::new(form.terms().iter().filter(|term| term.1.is_positive()).cloned(), Rational::zero());
    let is_alone = |side: &Affine| side.terms().is_empty();
    let keeps_constant = is_alone(&positive) || (positive != form.linear() && form.offset().is_positive());
    let left = if keeps_constant { positive.with_offset(form.offset().clone()) } else { positive };
    let right = &left - &form;
    (left, right)
}

impl Chain {
    fn nonnegative(form: &Affine) -> Self {
        let is_strict = form.is_integral() && *form.offset() == Rational::from(-1);
        let (greater, less) = sides(&if is_strict { form.linear() } else { form.clone() });
        Self { sides: vec![less, greater], signs: vec![if is_strict { Comparison::Less } else { Comparison::AtMost }] }
    }

    fn term(mut self) -> Term {
        let is_constant = |side: &Affine| side.terms().is_empty();
        match &mut self.sides[..] {
            // A register comes first: `q ≥ 0`, and `x > y` as well as `x < y`.
            [less, greater]
                if is_constant(less) || (!is_constant(greater) && less.terms()[0].0 > greater.terms()[0].0) =>
            {
                std::mem::swap(less, greater);
                self.signs[0] =
                    if self.signs[0] == Comparison::Less { Comparison::Greater } else { Comparison::AtLeast };
            }
            [least, _, greatest] if is_constant(least) && is_constant(greatest) => {
                for (sign, (end, step)) in self.signs.iter_mut().zip([(least, 1), (greatest, -1)]) {
                    if std::mem::replace(sign, Comparison::AtMost) == Comparison::Less {
                        *end = end.shifted(&step.into());
                    }
                }
            }
            _ => {}
        }
        Term::new(Op::Compare(self.signs), self.sides.iter().map(Term::affine).collect())
    }
}

/// `form % modulus`, with integers throughout.
pub(super) fn remainder(form: &Affine, modulus: &Rational) -> Term {
    Term::new(Op::Mod, vec![Term::affine(form), Term::number(modulus.clone())])
}

/// The constraint, or if not `holds` its negation.
fn constraint(constraint: &Constraint, holds: bool) -> Term {
    let equality = if holds { Comparison::Equal } else { Comparison::NotEqual };
    match constraint {
        Constraint::NonNegative(form) if holds => Chain::nonnegative(form).term(),
        Constraint::NonNegative(form) => {
            Chain::nonnegative(&(-form.scale(&form.denominator())).shifted(&(-1).into())).term()
        }
        Constraint::Zero(form) => {
            let is_turned = form.terms().first().is_some_and(|first| first.1.is_negative());
            let (left, right) = sides(&if is_turned { -form } else { form.clone() });
            Term::compare(Term::affine(&left), equality, Term::affine(&right))
        }
        Constraint::Divisible(form, modulus) => {
            let whole = form.denominator().lcm(&modulus.denom());
            let (form, modulus) = (form.scale(&whole), (modulus * &whole).abs());
            let nearest = |c: &Rational| if c * Rational::from(2) > modulus { c - &modulus } else { c.clone() };
            let linear = Affine::new(form.terms().iter().map(|(reg, c)| (*reg, nearest(c))), Rational::zero());
            Term::compare(remainder(&linear, &modulus), equality, Term::number((-form.offset()).modulo(&modulus)))
        }
    }
}

/// The conjunction, with inequalities chained.
pub(super) fn conjunction(constraints: &[Constraint]) -> Term {
    let mut chains: Vec<Chain> = Vec::new();
    let mut others = Vec::new();
    for each in constraints {
        let Constraint::NonNegative(form) = each else {
            others.push(each);
            continue;
        };
        let mut chain = Chain::nonnegative(form);
        let meets = |lower: &Chain, upper: &Chain| {
            lower.sides.last() == upper.sides.first() && !upper.sides[0].terms().is_empty()
        };
        while let Some(at) = chains.iter().position(|other| meets(other, &chain) || meets(&chain, other)) {
            let other = chains.remove(at);
            let (mut lower, upper) = if meets(&other, &chain) { (other, chain) } else { (chain, other) };
            lower.sides.extend_from_slice(&upper.sides[1..]);
            lower.signs.extend(upper.signs);
            chain = lower;
        }
        chains.push(chain);
    }
    let (equalities, congruences): (Vec<_>, Vec<_>) =
        others.into_iter().partition(|c| matches!(c, Constraint::Zero(_)));
    let written =
        |constraints: Vec<&Constraint>| constraints.into_iter().map(|c| constraint(c, true)).collect::<Vec<_>>();
    Term::all([written(equalities), chains.into_iter().map(Chain::term).collect(), written(congruences)].concat())
}

/// Fewer and rounder constraints for a superset of `region`, as long as `fits` accepts the superset.
pub(super) fn loosened(region: &Region, fits: impl Fn(&Region) -> bool) -> Vec<Constraint> {
    let accepts = |constraints: &[Constraint]| Region::new(constraints.to_vec()).is_some_and(|wider| fits(&wider));
    let mut kept = region.constraints().to_vec();
    for at in (0..kept.len()).rev() {
        let own = kept.remove(at);
        if accepts(&kept) {
            continue;
        }
        let halves = match &own {
            Constraint::Zero(form) => vec![Constraint::NonNegative(form.clone()), Constraint::NonNegative(-form)],
            _ => Vec::new(),
        };
        kept.insert(at, own.clone());
        // Beside a congruence, `q ≥ 2` may as well be `q > 0`.
        let rounder = [0, -1].into_iter().filter_map(|offset| match &own {
            Constraint::NonNegative(form) if kept.len() > 1 && *form.offset() < Rational::from(offset.min(-1)) => {
                Some(Constraint::NonNegative(form.with_offset(offset.into())))
            }
            _ => None,
        });
        let tried = |other: &Constraint| accepts(&[&kept[..at], std::slice::from_ref(other), &kept[at + 1..]].concat());
        if let Some(other) = rounder.collect::<Vec<_>>().into_iter().chain(halves).find(tried) {
            kept[at] = other;
        }
    }
    kept
}

pub(crate) fn union(regions: &[Region]) -> Term {
    let plain = Term::any(regions.iter().map(|region| conjunction(region.constraints())));
    let is_simple =
        matches!(regions, [only] if !only.constraints().iter().any(|c| matches!(c, Constraint::Divisible(..))));
    if is_simple || regions.len() > REGIONS {
        return plain;
    }
    let others = limit::attempt(|| {
        let regions = Region::coalesce(regions.to_vec());
        [Some(overlapping(&regions)), with_holes(&regions)]
    });
    shortest(plain, others.into_iter().flatten().flatten())
}

/// Each region as wide as the union allows, without those that the others then cover.
fn overlapping(regions: &[Region]) -> Term {
    let loose = regions.iter().map(|region| loosened(region, |wider| wider.subtract_all(regions).is_empty()));
    let mut parts: Vec<(Region, Vec<Constraint>)> =
        loose.filter_map(|own| Some((Region::new(own.clone())?, own))).collect();
    for at in (0..parts.len()).rev() {
        let own = parts.remove(at);
        if !own.0.subtract_all(&parts.iter().map(|part| part.0.clone()).collect::<Vec<_>>()).is_empty() {
            parts.insert(at, own);
        }
    }
    Term::any(parts.iter().map(|(_, constraints)| conjunction(constraints)))
}

/// The hull, less what it holds in excess.
fn with_holes(regions: &[Region]) -> Option<Term> {
    let hull = Region::hull(regions).filter(|_| regions.len() > 1)?;
    let holes = Some(hull.subtract_all(regions)).filter(|holes| holes.len() <= REGIONS)?;
    let misses = |wider: &Region| regions.iter().all(|region| region.intersect(wider).is_none());
    let excluded = Region::coalesce(holes).into_iter().map(|hole| {
        // A hole that is a point stays one, so that it reads `q ≠ 0`.
        let is_thin = |c: &Constraint| matches!(c, Constraint::Zero(_));
        let constraints =
            if hole.constraints().iter().all(is_thin) { hole.constraints().to_vec() } else { loosened(&hole, misses) };
        Term::any(constraints.iter().map(|each| constraint(each, false)))
    });
    let mut parts = vec![conjunction(&loosened(&hull, |wider| *wider == hull))];
    for part in excluded {
        if !parts.contains(&part) {
            parts.push(part);
        }
    }
    Some(Term::all(parts))
}

/// The predicate whose indicator the operator is.
pub(crate) fn support(projector: &Operator) -> Option<Term> {
    const DIMENSION: usize = 1 << 12;
    let tidy = if projector.pieces().len() <= 4 * REGIONS { projector.merged() } else { projector.disjoint() };
    let blocks = tidy
        .pieces()
        .iter()
        .map(|piece| Some((piece.coefficient.as_block().filter(|_| piece.shift.is_empty())?, piece.region.clone())));
    let mut cases = Vec::new();
    for (block, regions) in grouped(blocks.collect::<Option<Vec<_>>>()?) {
        let registers = block.registers();
        let factors = match block.products() {
            [only] if only.scale.is_one() => only.factors.iter().map(|f| (f.registers(), f.matrix().clone())).collect(),
            _ if dimension(&registers) <= DIMENSION => vec![(&registers[..], block.matrix(&registers))],
            _ => return None,
        };
        let mut parts = vec![union(&regions)];
        for (registers, matrix) in factors {
            let states =
                matrix.entries().iter().map(|(row, column, one)| (row == column && one.is_one()).then_some(*row));
            parts.push(states::predicate(registers, &states.collect::<Option<Vec<_>>>()?));
        }
        cases.push(Term::all(parts));
    }
    Some(Term::any(cases))
}
