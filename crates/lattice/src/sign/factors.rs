//! Hyperplanes on which a function vanishes, and the linear factors that they give.

use super::Sign;
use super::oscillation::is_steady;
use super::prover::{Goal, Prover};
use super::runs::{Range, runs};
use crate::{Affine, Constraint, ExpPoly, Monomial, Region, Substitution};
use qsym_algebra::Rational;
use std::collections::BTreeSet;

/// Primitive linear forms in the registers of `f` that it may be built from, the simplest first.
pub(super) fn directions(f: &ExpPoly, region: &Region) -> Vec<Affine> {
    let registers = f.registers();
    let mut forms: BTreeSet<Affine> = region.directions();
    for x in &registers {
        forms.insert(Affine::var(*x));
        forms.extend(registers.range(..x).map(|y| Affine::var(*y) - Affine::var(*x)));
        forms.extend(power_direction(f, *x));
    }
    forms.extend(f.terms().flat_map(|term| term.0.sums()).map(|sum| sum.index.primitive().0));
    forms.insert(Affine::new(registers.iter().map(|reg| (*reg, Rational::one())), Rational::zero()));
    let mut forms: Vec<_> =
        forms.into_iter().filter(|form| form.registers().all(|reg| registers.contains(&reg))).collect();
    forms.sort_by_key(|form| form.terms().len());
    forms
}

/// The form l for which the highest terms in `reg` are those of a power of l.
fn power_direction(f: &ExpPoly, reg: crate::Reg) -> Option<Affine> {
    let degree = f.terms().map(|term| term.0.degree_in(reg)).max().filter(|degree| *degree > 0)?;
    let inverse = f.coefficient(&Monomial::power(reg, degree)).scale(&Rational::from(i64::from(degree))).inv()?;
    let slope = |other| {
        let mixed = f.coefficient(&Monomial::power(reg, degree - 1).times(&Monomial::power(other, 1)));
        Some((other, (mixed * &inverse).as_rational()?.clone()))
    };
    let slopes: Vec<_> = f.registers().into_iter().filter(|other| *other != reg).map(slope).collect::<Option<_>>()?;
    Some((Affine::new(slopes, Rational::zero()) + Affine::var(reg)).primitive().0)
}

/// Integral forms on whose zeros `f` vanishes.
pub(super) fn vanishing_forms(f: &ExpPoly, region: &Region) -> Vec<Affine> {
    let mut found = Vec::new();
    for form in directions(f, region) {
        let Some((reg, slope)) = form.terms().iter().min_by_key(|term| term.1.abs()).cloned() else { continue };
        if !slope.abs().is_one() && !f.is_polynomial() {
            continue;
        }
        // With the form as a variable, a level on which f vanishes is a root of each coefficient; take the shortest.
        let rewritten = f.replace(reg, (Affine::var(reg) - form.without(reg)).scale(&slope.recip()));
        let levels = shortest_coefficient(&rewritten, reg)
            .filter(is_steady)
            .and_then(|c| runs(&c, reg, &Range { lower: None, upper: None }));
        let roots = levels
            .into_iter()
            .flatten()
            .filter(|run| run.1.is_eq())
            .flat_map(|(run, _)| [run.lower, run.upper])
            .flatten();
        let ends = <[_; 2]>::from(region.bounds(&form)).into_iter().flatten();
        let candidates: BTreeSet<Rational> =
            roots.chain(ends.flat_map(|end| [-1, 0, 1].map(|k| &end + Rational::from(k)))).collect();
        for level in candidates {
            let at = Substitution::from([(reg, Affine::constant(level.clone()))]);
            if rewritten.is_cheap_at(&[(reg, level.clone())].into()) && rewritten.substitute(&at).is_identically_zero()
            {
                found.push(form.shifted(&-level));
            }
        }
    }
    found
}

/// Of the functions of `reg` that multiply the monomials in the other registers, one with the fewest terms.
fn shortest_coefficient(f: &ExpPoly, reg: crate::Reg) -> Option<ExpPoly> {
    let mut coefficients: std::collections::BTreeMap<Monomial, ExpPoly> = Default::default();
    for (monomial, c) in f.terms() {
        let (own, rest) = monomial.split(|other| other == reg)?;
        coefficients.entry(rest).or_default().add_term(own, c.clone());
    }
    let shortest = coefficients.into_values().min_by_key(|c| c.terms().len())?;
    let unit = shortest.terms().next()?.1.clone();
    // Dividing out a parameter leaves the roots; a level is checked against f itself anyway.
    Some(if unit.has_symbols() { shortest.scale(&unit.inv()?) } else { shortest })
}

/// The parts of the region where the integral form is positive and where it is negative.
pub(super) fn sides(region: &Region, form: &Affine) -> [Option<Region>; 2] {
    [form.clone(), -form].map(|side| region.with(Constraint::NonNegative(side.shifted(&-Rational::one()))))
}

impl Prover {
    /// With f = l·h for a linear l, the sign of f is that of ±h on each side of l = 0.
    pub fn by_factor(&mut self, goal: &Goal) -> Option<Sign> {
        let divided = |form: Affine| Some((goal.f.divide(&ExpPoly::from(&form))?, form));
        let (quotient, form) = vanishing_forms(&goal.f, &goal.region).into_iter().find_map(divided)?;
        let [above, below] = sides(&goal.region, &form);
        let on_plane = goal.region.with(Constraint::Zero(form));
        let cases = [(ExpPoly::zero(), on_plane), (quotient.clone(), above), (-quotient, below)];
        let goals = cases.into_iter().filter_map(|(f, region)| Some(Goal { f, region: region?, strict: goal.strict }));
        self.all(goals, "by the signs of its factors")
    }
}
