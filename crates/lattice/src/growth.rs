//! Whether a quotient of exponential polynomials is bounded on a region, read off the rays of its recession cone.

use crate::point::{TIME, line, moved};
use crate::sign::{is_steady_term, residue_classes, subsets};
use crate::{Affine, Constraint, ExpPoly, Monomial, Point, Reg, Region, nonnegative};
use qsym_algebra::{Rational, Scalar, conditions, limit};
use std::cmp::Ordering;
use std::collections::BTreeSet;

const MOST_RAYS: usize = 2000;

/// Whether |numerator/denominator| is bounded on the region, for each value of the parameters. `None` if undecided.
pub fn is_bounded(numerator: &ExpPoly, denominator: &ExpPoly, on: &Region) -> Option<bool> {
    conditions::unless(Option::is_some, || by_rays(numerator, denominator, on))
}

fn by_rays(numerator: &ExpPoly, denominator: &ExpPoly, on: &Region) -> Option<bool> {
    let chart = on.chart(numerator.registers().into_iter().chain(denominator.registers()));
    let [numerator, denominator] = [numerator, denominator].map(|f| f.substitute(&chart.registers));
    let Some(region) = Region::new(chart.inequalities.iter().cloned().map(Constraint::NonNegative)) else {
        return Some(true);
    };
    let variables: Vec<Reg> = chart.coordinates.keys().copied().collect();
    let rays = rays(&region, &variables)?;
    let tame = |f: &ExpPoly| f.terms().all(|(monomial, _)| rays.iter().all(|ray| stays_bounded(monomial, ray)));
    if rays.is_empty() || (denominator.as_constant().is_some() && tame(&numerator)) {
        return Some(true);
    }
    let squares = [&numerator, &denominator].map(|f| f * f.conj());
    if escapes(&squares, &region, &variables, &rays) {
        return Some(false);
    }
    let cases = residue_classes(&numerator, &region).or_else(|| residue_classes(&denominator, &region));
    if let Some(cases) = cases.or_else(|| region.slice_once(numerator.thin_width())) {
        let verdicts: Vec<_> = cases.iter().map(|case| is_bounded(&numerator, &denominator, case)).collect();
        return if verdicts.contains(&Some(false)) {
            Some(false)
        } else {
            verdicts.iter().all(Option::is_some).then_some(true)
        };
    }
    // The signs of polynomials in a parameter with so large a coefficient take minutes.
    if squares.iter().any(ExpPoly::has_symbolic_base) {
        return None;
    }
    let ceiling = Scalar::from(Rational::from(2).pow(256));
    conditions::quietly(|| nonnegative(&(squares[1].scale(&ceiling) - &squares[0]), &region))
        .is_proved()
        .then_some(true)
}

/// Generators of the recession cone's part in each orthant.
fn rays(region: &Region, variables: &[Reg]) -> Option<Vec<Point>> {
    let Some(rank) = variables.len().checked_sub(1) else { return Some(Vec::new()) };
    let normals: BTreeSet<Affine> =
        region.directions().into_iter().chain(variables.iter().map(|reg| Affine::var(*reg))).collect();
    let choices = subsets(&normals.into_iter().collect::<Vec<_>>(), rank, MOST_RAYS);
    if choices.len() >= MOST_RAYS {
        return None;
    }
    let cone = region.recession();
    let mut rays = BTreeSet::new();
    for planes in choices {
        let line = Region::new(planes.into_iter().map(Constraint::Zero))?.chart(variables.iter().copied());
        if let [coordinate] = line.coordinates.keys().collect::<Vec<_>>()[..] {
            rays.extend([1, -1].map(|sign| line.point(&[(*coordinate, Rational::from(sign))].into())));
        }
    }
    Some(rays.into_iter().filter(|ray| cone.iter().all(|constraint| constraint.holds(ray))).collect())
}

/// Whether the monomial decays along the ray, or keeps its modulus.
fn stays_bounded(monomial: &Monomial, ray: &Point) -> bool {
    let is_stable = |sum: &crate::PowerSum| match sum.index.linear().evaluate(ray).signum() {
        0 => true,
        1 => sum.poly.is_schur_stable() == Some(true),
        _ => sum.poly.reversed().is_schur_stable() == Some(true),
    };
    let rate = Monomial { bases: monomial.bases().to_vec(), ..Monomial::one() }.evaluate(ray);
    let is_damped = monomial.sums().iter().any(|sum| !sum.index.linear().evaluate(ray).is_zero());
    let is_still = monomial.powers().iter().all(|(reg, _)| ray.get(reg).is_none_or(Rational::is_zero));
    monomial.sums().iter().all(is_stable)
        && match (rate.norm_sqr() - Scalar::one()).sign() {
            Some(Ordering::Less) => true,
            Some(Ordering::Equal) => is_damped || is_still,
            _ => false,
        }
}

/// Whether the first function outgrows the second along some ray in the region.
fn escapes(squares: &[ExpPoly; 2], region: &Region, variables: &[Reg], rays: &[Point]) -> bool {
    let plus = |a: &Point, b: &Point| moved(a, b, &Rational::one());
    let Some(sample) = region.sample() else { return false };
    let weighted = rays.iter().enumerate().flat_map(|(index, ray)| std::iter::repeat_n(ray, index + 1));
    let inward = weighted.fold(Point::new(), |sum, ray| plus(&sum, ray));
    let axes = variables.iter().flat_map(|reg| [1, -1].map(|sign| Point::from([(*reg, Rational::from(sign))])));
    let starts: Vec<Point> =
        [Point::new(), inward.clone()].into_iter().chain(axes).map(|step| plus(&sample, &step)).collect();
    let outgrows = |start: &Point, ray: &Point| {
        let line = line(variables.iter().copied(), start, ray);
        let [top, bottom] = squares.each_ref().map(|f| f.substitute(&line));
        let (top, (bottom, _)) = (top.leading_growth(TIME)?, bottom.dominant(TIME)?);
        Some(top.compare_growth(&bottom, TIME)?.is_gt())
    };
    let mut lines = starts
        .iter()
        .filter(|start| region.contains(start))
        .flat_map(|start| rays.iter().chain([&inward]).map(move |ray| (start, ray)));
    lines.any(|(start, ray)| limit::attempt(|| outgrows(start, ray)) == Some(Some(true)))
}

impl ExpPoly {
    /// The factor nᵏ·bⁿ that grows fastest with `reg`, and the function of the other registers that multiplies it.
    /// `None` for zero, and if the bases of `reg` are not positive and comparable.
    pub fn dominant(&self, reg: Reg) -> Option<(Monomial, Self)> {
        let mut best: Option<(Monomial, Self)> = None;
        for (monomial, c) in self.terms() {
            let (growth, rest) = monomial.split(|other| other == reg).filter(|split| is_steady_term(&split.0))?;
            match &mut best {
                Some((top, weight)) if *top == growth => weight.add_term(rest, c.clone()),
                Some((top, _)) if growth.compare_growth(top, reg)?.is_lt() => {}
                _ => best = Some((growth, Self::term(rest, c.clone()))),
            }
        }
        best
    }

    /// A growth nᵏ·bⁿ that this function of `reg` alone reaches infinitely often, up to a constant factor.
    ///
    /// The terms of greatest growth form an almost periodic function, which is not zero. Power sums may hide terms
    /// that cancel, so they must be negligible.
    fn leading_growth(&self, reg: Reg) -> Option<Monomial> {
        let forward = Point::from([(reg, Rational::one())]);
        let (plain, sums): (Vec<_>, Vec<_>) = self.terms().partition(|term| term.0.sums().is_empty());
        let steady = plain.iter().filter(|term| term.0.base_of(reg).sign() == Some(Ordering::Greater));
        let (growth, weight) = steady.map(|(m, c)| ((*m).clone(), (*c).clone())).collect::<Self>().dominant(reg)?;
        let is_negligible = |term: &(&Monomial, &Scalar)| stays_bounded(term.0, &forward);
        let grows = growth.compare_growth(&Monomial::one(), reg)?.is_gt();
        (weight.as_constant()?.sign().is_some() && (sums.is_empty() || (grows && sums.iter().all(is_negligible))))
            .then_some(growth)
    }
}

impl Monomial {
    /// Which of two monomials with positive bases grows faster with `reg`.
    pub fn compare_growth(&self, other: &Self, reg: Reg) -> Option<Ordering> {
        Some((self.base_of(reg) - other.base_of(reg)).sign()?.then(self.degree_in(reg).cmp(&other.degree_in(reg))))
    }
}
