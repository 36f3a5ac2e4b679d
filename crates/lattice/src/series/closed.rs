//! Summing out, in closed form, a variable that the denominator does not mention.

use super::{Series, Total, total};
use crate::{Affine, Constraint, ExpPoly, Monomial, Reg, Region, Sign, nonnegative};
use qsym_algebra::{Poly, Rational, Scalar, Span};
use std::collections::BTreeMap;

/// The most residues of a steep bound that are taken one by one.
const STEEPEST: i64 = 64;
const HIGHEST_ORDER: usize = 200;

impl Series {
    pub(super) fn sum_out(&self, reg: Reg) -> Option<Total> {
        let (mut lowers, mut uppers) = (Vec::new(), Vec::new());
        for facet in self.region.constraints().iter().map(Constraint::affine).filter(|facet| facet.mentions(reg)) {
            (if facet.coefficient(reg).is_positive() { &mut lowers } else { &mut uppers }).push(facet.solve_for(reg));
        }
        if lowers.is_empty() && uppers.is_empty() {
            let upward = Constraint::NonNegative(Affine::var(reg));
            let halves = upward.negated().into_iter().chain([upward]).filter_map(|half| self.region.with(half));
            return Some(halves.map(|half| self.part(&self.numerator, &half)).sum());
        }
        let others = self.region.constraints().iter().filter(|constraint| !constraint.affine().mentions(reg));
        let base = Region::new(others.cloned())?;
        let mut variables = self.variables.clone();
        variables.remove(&reg);
        let primitive = antidifference(&self.numerator, reg)?;
        let mut sum = Total::zero();
        for (region, lower) in binding(&base, &lowers)? {
            for (region, upper) in binding(&region, &uppers.iter().map(|upper| -upper).collect::<Vec<_>>())? {
                let end = upper.map(|upper| (-upper).shifted(&Rational::one()));
                let length =
                    end.as_ref().zip(lower.as_ref()).map(|(end, lower)| (end - lower).shifted(&-Rational::one()));
                let Some(region) = region.with_all(length.map(Constraint::NonNegative)) else { continue };
                if (lower.is_none() || end.is_none()) && !decays(&self.numerator, reg, end.is_none(), &region)? {
                    return Some(Total::Infinite);
                }
                let at = |end: &Option<Affine>| {
                    end.as_ref().map(|end| primitive.replace(reg, end.clone())).unwrap_or_default()
                };
                sum = sum + total(&(at(&end) - at(&lower)), &self.denominator, &region, &variables);
            }
        }
        Some(sum)
    }
}

/// The region cut by which of the lower bounds is greatest, each part with that bound rounded up to an integer.
fn binding(region: &Region, bounds: &[Affine]) -> Option<Vec<(Region, Option<Affine>)>> {
    if bounds.is_empty() {
        return Some(vec![(region.clone(), None)]);
    }
    let mut parts = Vec::new();
    for (index, bound) in bounds.iter().enumerate() {
        let earlier = bounds[..index].iter().flat_map(|other| Constraint::NonNegative(other - bound).negated());
        let later = bounds[index + 1..].iter().map(|other| Constraint::NonNegative(bound - other));
        let Some(part) = region.with_all(earlier.chain(later)) else { continue };
        let period = bound.denominator().to_i64().filter(|period| *period <= STEEPEST)?;
        for rounded in (0..period).map(|gap| bound.shifted(&Rational::new(gap, period))) {
            parts.extend(
                part.with(Constraint::Divisible(rounded.clone(), Rational::one())).map(|class| (class, Some(rounded))),
            );
        }
    }
    Some(parts)
}

fn shifted(f: &ExpPoly, reg: Reg) -> ExpPoly {
    f.replace(reg, Affine::var(reg).shifted(&Rational::one()))
}

/// The monic polynomial of least degree in the shift of `reg` that annihilates `f`.
fn annihilator(f: &ExpPoly, reg: Reg) -> Option<Poly> {
    let (mut span, mut numbers, mut image) = (Span::new(), BTreeMap::new(), f.clone());
    for order in 0..HIGHEST_ORDER {
        let mut number = |monomial: &Monomial| {
            let next = numbers.len();
            *numbers.entry(monomial.clone()).or_insert(next)
        };
        let vector: BTreeMap<usize, Scalar> =
            image.terms().map(|(monomial, c)| (number(monomial), c.clone())).collect();
        if let Some(earlier) = span.insert(vector.into_iter().collect()) {
            let top = Poly::monomial(Scalar::one(), order);
            return Some(earlier.into_iter().fold(top, |poly, (degree, c)| poly - Poly::monomial(c, degree)));
        }
        image = shifted(&image, reg);
    }
    None
}

/// G with G(n + 1) − G(n) = f(n) and the same bases.
fn antidifference(f: &ExpPoly, reg: Reg) -> Option<ExpPoly> {
    let (mut primitive, mut rest) = (ExpPoly::zero(), f.clone());
    while let Some((monomial, c)) = rest.terms().max_by_key(|term| term.0.degree_in(reg)) {
        let term = ExpPoly::term(monomial.clone(), c.clone());
        let step = if monomial.sums().iter().any(|sum| sum.index.mentions(reg)) {
            // With P(E)·term = 0 and P = (x − 1)·Q + P(1), the term is (E − 1) of −Q(E)·term / P(1).
            let (quotient, at_one) = annihilator(&term, reg)?.div_rem(&Poly::linear(&Scalar::one()));
            let applied =
                quotient.coefficients().iter().rev().fold(ExpPoly::zero(), |sum, c| shifted(&sum, reg) + term.scale(c));
            applied.scale(&-at_one.coefficient(0).inv()?)
        } else if let Some(inverse) = (monomial.base_of(reg) - Scalar::one()).inv() {
            term.scale(&inverse)
        } else {
            (term * ExpPoly::var(reg)).scale(&Scalar::ratio(1, i64::from(monomial.degree_in(reg)) + 1))
        };
        rest -= shifted(&step, reg) - &step;
        primitive += step;
    }
    Some(primitive)
}

/// Whether `f` tends to 0 along `reg` from every point of the region of the other variables. `None` if undecided.
fn decays(f: &ExpPoly, reg: Reg, upward: bool, region: &Region) -> Option<bool> {
    let f = if upward { f.clone() } else { f.replace(reg, -Affine::var(reg)) };
    let mut lasting = ExpPoly::zero();
    for (monomial, c) in f.terms() {
        let term = ExpPoly::term(monomial.clone(), c.clone());
        if monomial.sums().iter().any(|sum| sum.index.mentions(reg)) {
            // Different power sums may cancel, so they prove no divergence.
            annihilator(&ExpPoly::term(monomial.exponential_part(), Scalar::one()), reg)?
                .is_schur_stable()?
                .then_some(())?;
        } else if (monomial.base_of(reg).norm_sqr() - Scalar::one()).is_nonnegative()? {
            lasting += term;
        }
    }
    if lasting.vanishes_on(region) {
        return Some(true);
    }
    matches!(nonnegative(&-(&lasting * lasting.conj()), region), Sign::Refuted(_)).then_some(false)
}
