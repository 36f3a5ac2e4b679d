//! Polynomials as nonnegative combinations of products of a polyhedron's inequalities.

use super::induction::subsets;
use super::prover::Goal;
use super::{Sign, factors, simplex};
use crate::{Affine, Constraint, ExpPoly, Kind, Monomial, Reg, Region};
use qsym_algebra::{Rational, Scalar};
use std::collections::{BTreeMap, BTreeSet};

const MOST_CORNERS: usize = 24;
const MOST_PRODUCTS: usize = 500;

/// Whether each term is nonnegative where the `signed` variables are, and one is positive if that is asked.
fn is_termwise(goal: &Goal, f: &ExpPoly, signed: impl Fn(Reg) -> bool) -> bool {
    let is_positive =
        |(monomial, c): (&Monomial, &Scalar)| monomial.degree() == 0 && c.sign().is_some_and(|sign| sign.is_gt());
    f.terms().all(|(monomial, _)| monomial.powers().iter().all(|(reg, k)| signed(*reg) || k.is_multiple_of(2)))
        && f.terms().all(|term| term.1.is_nonnegative() == Some(true))
        && (!goal.strict || f.terms().any(is_positive))
}

/// Takes some of the inequalities as coordinates and looks at the coefficients. Bases must be positive.
pub(super) fn by_corner(goal: &Goal) -> Option<Sign> {
    let proved = || Sign::Proved("as its coefficients are nonnegative from a corner of the region".into());
    if is_termwise(goal, &goal.f, |reg| goal.region.implies(&Constraint::NonNegative(Affine::var(reg)))) {
        return Some(proved());
    }
    let facets: Vec<&Affine> = goal.facets().collect();
    let slack = |index: usize| Reg { id: u32::MAX - 1 - index as u32, kind: Kind::Int };
    let rank = facets
        .iter()
        .map(|facet| facet.primitive().0)
        .collect::<BTreeSet<_>>()
        .len()
        .min(goal.region.registers().len());
    subsets(&facets, rank, MOST_CORNERS).iter().find_map(|corner| {
        let is_slack = |reg: Reg| (0..corner.len()).any(|index| slack(index) == reg);
        let mut f = goal.f.clone();
        let mut pending: Vec<Affine> =
            corner.iter().enumerate().map(|(index, facet)| *facet - Affine::var(slack(index))).collect();
        while let Some(equation) = pending.pop() {
            let reg = equation.registers().find(|reg| !is_slack(*reg))?;
            let value = equation.solve_for(reg);
            // An exponent stays an integer form, and small.
            let is_tame = || value.is_integral() && f.is_cheap_at(&[(reg, value.offset().clone())].into());
            if !(f.is_polynomial() || is_tame()) {
                return None;
            }
            pending.iter_mut().for_each(|other| *other = other.replace(reg, &value));
            f = f.replace(reg, value);
        }
        is_termwise(goal, &f, is_slack).then(proved)
    })
}

/// Looks for the combination by an exact linear program. Besides the inequalities, the factors are l·(l − 1) and
/// l·(l + 1) for integer forms l, which no integer makes negative.
pub(super) fn by_products(goal: &Goal) -> Option<Sign> {
    if !goal.f.is_polynomial() || !goal.f.symbols().is_empty() {
        return None;
    }
    let mut factors: Vec<ExpPoly> = goal.facets().map(ExpPoly::from).collect();
    let forms = factors::directions(&goal.f, &Region::all()).into_iter().flat_map(|form| [-&form, form]);
    let consecutive = |form: Affine| ExpPoly::from(&form) * ExpPoly::from(&form.shifted(&-Rational::one()));
    factors.extend(goal.facets().cloned().chain(forms).map(consecutive).collect::<BTreeSet<_>>());
    let mut products = vec![ExpPoly::one()];
    for factor in &factors {
        let mut index = 0;
        while index < products.len() && products.len() < MOST_PRODUCTS {
            if products[index].degree() + factor.degree() <= goal.f.degree() {
                products.push(&products[index] * factor);
            }
            index += 1;
        }
    }
    let margin = if goal.strict { Scalar::ratio(1, 1 << 30) } else { Scalar::zero() };
    let target = &goal.f - ExpPoly::constant(margin);
    let mut rows: BTreeMap<&Monomial, Vec<Rational>> = BTreeMap::new();
    for (column, product) in products.iter().enumerate() {
        for (monomial, c) in product.terms() {
            rows.entry(monomial).or_insert_with(|| vec![Rational::zero(); products.len()])[column] =
                c.as_rational()?.clone();
        }
    }
    let weights =
        simplex::feasible(rows.into_iter().map(|(monomial, row)| (row, target.coefficient(monomial))).collect())?;
    let sum: ExpPoly = weights.iter().map(|(column, weight)| products[*column].scale(weight)).sum();
    let is_certificate = sum == target && weights.iter().all(|weight| weight.1.is_nonnegative() == Some(true));
    is_certificate.then(|| Sign::Proved("as a nonnegative combination of products of the region's inequalities".into()))
}
