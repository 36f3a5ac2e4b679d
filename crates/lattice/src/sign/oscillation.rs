//! Bases that are not positive: periodic ones go by residue classes, and the others are bounded by their moduli.

use super::Sign;
use super::line::Line;
use super::prover::Goal;
use super::runs::{Range, runs};
use crate::{Affine, Constraint, ExpPoly, Monomial, PowerSum, Reg, Region};
use qsym_algebra::{Complex64, Poly, Rational, Scalar, limit};

const LONGEST_PERIOD: u64 = 360;
/// How many values are checked one by one where the bound says nothing.
const FINITE_CHECK: usize = 400;

fn is_positive(base: &Scalar) -> bool {
    base.sign().is_some_and(|sign| sign.is_gt())
}

pub(crate) fn is_steady_term(monomial: &Monomial) -> bool {
    monomial.sums().is_empty() && monomial.bases().iter().all(|base| is_positive(&base.1))
}

/// Whether all bases are positive.
pub(super) fn is_steady(f: &ExpPoly) -> bool {
    f.terms().all(|term| is_steady_term(term.0))
}

/// The order that the phase of `z` appears to have.
fn apparent_period(z: Complex64) -> Option<Rational> {
    let turns = z.arg() / std::f64::consts::TAU;
    let fraction = Rational::approximate(turns, LONGEST_PERIOD);
    ((fraction.to_f64() - turns).abs() < 1e-11).then(|| fraction.denom())
}

/// An exponent above 1 at which a power of the base is positive.
fn period(base: &Scalar) -> Option<Rational> {
    let period = if base.is_real() { Rational::from(2) } else { apparent_period(base.to_complex()?)? };
    (!is_positive(base) && !period.is_one() && is_positive(&base.pow(&period)?)).then_some(period)
}

/// The residue classes of one register, on each of which fewer bases of `f` fail to be positive.
pub(crate) fn residue_classes(f: &ExpPoly, region: &Region) -> Option<Vec<Region>> {
    let (reg, period) =
        f.terms().flat_map(|term| term.0.bases()).find_map(|(reg, base)| Some((*reg, period(base)?)))?;
    let class =
        |residue: i64| Constraint::Divisible(Affine::var(reg).shifted(&Rational::from(-residue)), period.clone());
    Some((0..period.to_i64()?).filter_map(|residue| region.with(class(residue))).collect())
}

/// The same function with the periodic roots, the real ones among them, taken out of its power sums.
pub(super) fn expose_roots(f: &ExpPoly) -> Option<ExpPoly> {
    let expose = |sum: &PowerSum| {
        let roots = sum.poly.roots_where(|root| apparent_period(root).is_some())?;
        let rest = roots.iter().fold(sum.poly.clone(), |rest, root| rest.div_rem(&Poly::linear(root)).0);
        let exposed: ExpPoly = roots.iter().map(|root| ExpPoly::exponential(root, &sum.index)).sum();
        Some(exposed + ExpPoly::power_sum(&rest, &sum.index))
    };
    let term = |(monomial, c): (&Monomial, &Scalar)| {
        let plain = ExpPoly::term(Monomial { sums: Vec::new(), ..monomial.clone() }, c.clone());
        monomial.sums().iter().try_fold(plain, |product, sum| Some(product * expose(sum)?))
    };
    limit::attempt(|| f.terms().map(term).sum::<Option<ExpPoly>>())?.filter(|exposed| exposed != f)
}

/// At least the modulus, and equal to it where that is rational.
fn modulus_bound(value: &Scalar) -> Option<Scalar> {
    if let Some(sign) = value.sign() {
        return Some(if sign.is_lt() { -value } else { value.clone() });
    }
    let square = value.norm_sqr();
    if let Some(root) = square.as_rational().and_then(|square| square.exact_root(2)) {
        return Some(root.into());
    }
    let guess =
        Rational::from_f64((value.to_complex()?.norm() * 2f64.powi(40)).ceil() + 2.0)? * Rational::from(2).pow(-40);
    let candidates = [guess.clone(), guess * Rational::new(1025, 1024)].map(Scalar::from);
    candidates.into_iter().find(|bound| (bound * bound - &square).is_nonnegative() == Some(true))
}

impl ExpPoly {
    /// A function with positive bases and coefficients that is at least |f| wherever no register is negative.
    pub fn majorant(&self) -> Option<Self> {
        let term = |(monomial, c): (&Monomial, &Scalar)| {
            let mut bound = Self::term(monomial.polynomial_part(), modulus_bound(c)?);
            for (reg, base) in monomial.bases() {
                bound *= Self::exponential(&modulus_bound(base)?, &Affine::var(*reg));
            }
            for sum in monomial.sums() {
                let outer = sum.poly.root_modulus_bound(24)?;
                let radius = |c: &Rational| {
                    if c.is_positive() { Some(outer.clone()) } else { sum.poly.reversed().root_modulus_bound(24) }
                };
                for (reg, c) in sum.index.terms() {
                    bound *= Self::exponential(&radius(c)?.into(), &Affine::var(*reg).scale(&c.abs()));
                }
                let count = Rational::from(sum.poly.degree()? as i64);
                bound = bound.scale(&(outer.pow(sum.index.offset().to_i64()?) * count).into());
            }
            Some(bound)
        };
        self.terms().map(term).sum()
    }
}

/// A function with positive bases that is at most `f` wherever no register is negative.
pub(super) fn minorant(f: &ExpPoly) -> Option<ExpPoly> {
    let steady: ExpPoly =
        f.terms().filter(|term| is_steady_term(term.0)).map(|(m, c)| (m.clone(), c.clone())).collect();
    Some(steady.re() - (f - &steady).majorant()?)
}

/// The ranges of the line's form outside which a minorant shows that the sequence has an accepted sign.
pub(super) fn doubtful(line: &Line, region: &Region, strict: bool) -> Option<Vec<Region>> {
    let Range { lower, upper } = line.range(region);
    let reflect = |end: Option<Rational>| end.map(|end| -end);
    let mirrored = line.sequence.replace(line.reg, -Affine::var(line.reg));
    let halves = [
        (
            &line.sequence,
            line.form.clone(),
            Range { lower: lower.clone().max(Some(Rational::zero())), upper: upper.clone() },
        ),
        (&mirrored, -&line.form, Range { lower: reflect(upper).max(Some(Rational::one())), upper: reflect(lower) }),
    ];
    let mut parts = Vec::new();
    for (sequence, form, half) in halves.iter().filter(|half| !half.2.is_empty()) {
        let runs = runs(&minorant(sequence)?, line.reg, half)?;
        let failing = runs.iter().filter(|(_, sign)| sign.is_lt() || (strict && sign.is_eq()));
        parts.extend(failing.filter_map(|(run, _)| region.with_all(run.holding(form))));
    }
    Some(parts)
}

/// Decides the goal, whose function the line is, by a dominant term and a finite check.
pub(super) fn decide(line: &Line, goal: &Goal) -> Option<Sign> {
    let mut complete = true;
    for part in doubtful(line, &goal.region, goal.strict)? {
        let range = line.range(&part);
        let upward = range.lower.as_ref().is_some_and(|lower| !lower.is_negative());
        let (start, step) = if upward { (range.lower?, 1) } else { (range.upper?, -1) };
        let beyond = &start + Rational::from(step * FINITE_CHECK as i64);
        let distance = line.form.shifted(&-beyond).scale(&Rational::from(step));
        complete &= part.with(Constraint::NonNegative(distance)).is_none();
        for n in (0..FINITE_CHECK as i64).map(|k| &start + Rational::from(step * k)) {
            let Some(level) = part.with(Constraint::Zero(line.form.shifted(&-&n))) else { continue };
            if !goal.accepts(sign_of_term(&line.sequence, line.reg, n)?) {
                return level.sample().map(Sign::Refuted);
            }
        }
    }
    complete.then(|| Sign::Proved("by a dominant term and a finite check".into()))
}

fn sign_of_term(sequence: &ExpPoly, reg: Reg, n: Rational) -> Option<std::cmp::Ordering> {
    sequence.sign_at(&[(reg, n)].into())
}
