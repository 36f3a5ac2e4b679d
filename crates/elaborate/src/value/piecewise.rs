//! The operations that cut a function into pieces: quotients, powers, remainders, maxima and comparisons.
//!
//! Each is right on `context`, and gives `None` where its result is no piecewise exponential polynomial.

use super::function::{Function, Quotient, cases, cells, pointwise};
use crate::limits;
use qsym_algebra::{Poly, Rational, Scalar, limit};
use qsym_lattice::{Affine, Constraint, ExpPoly, Region, Sign, nonnegative};
use qsym_program::Predicate;
use qsym_syntax::Comparison;
use std::cmp::Ordering;

pub fn reciprocal(f: &Function, context: &Region) -> Function {
    let invert = |(region, mut values): (Region, Vec<Quotient>)| {
        let Quotient { numerator, denominator } = values.remove(0);
        (region, if denominator.is_zero() { Quotient::undefined() } else { Quotient::new(denominator, numerator) })
    };
    cells(&[f], context).into_iter().map(invert).collect()
}

/// `None` for zero to a negative power, and for a root that the numbers do not hold.
pub fn number_power(base: &Scalar, exponent: &Rational) -> Option<Scalar> {
    // The modulus tells how the result grows; the powers of a unit are left to the arithmetic's own limit.
    if let Some(growth) = base.to_complex().map(|z| z.norm().log2().abs()).filter(|_| !base.is_zero()) {
        let growth = if growth.is_finite() { growth } else { limits::bits(base) as f64 };
        let height = base.as_rational().map_or(0, |q| q.numer().bits().max(q.denom().bits()).saturating_sub(2));
        if growth > 1e-9 || height > 0 {
            limits::check_bits((growth.max(height as f64) * exponent.abs().to_f64()) as usize);
        }
    }
    base.pow(exponent).map(limits::checked)
}

pub fn power(base: &Function, exponent: &Function, context: &Region) -> Option<Function> {
    let whole = exponent.as_constant().and_then(|e| e.as_rational().filter(|e| e.is_integer()).cloned());
    if let Some(exponent) = whole {
        let count = exponent.abs().to_i64().map_or(usize::MAX, |count| count as usize);
        limits::check_degree(count);
        let raised = repeated(base, count);
        return Some(if exponent.is_negative() { reciprocal(&raised, context) } else { raised });
    }
    pointwise(&[base, exponent], context, |region, values| {
        let exponent = values[1].affine()?;
        match (values[0].constant(), exponent.as_constant()) {
            (Some(base), _) if base.is_zero() => Some(power_of_zero(region, &exponent)),
            (Some(base), Some(exponent)) => Some(vec![(region.clone(), number_power(&base, exponent)?.into())]),
            (Some(base), None) => Some(vec![(region.clone(), exponential(&base, &exponent, region)?.into())]),
            (None, Some(exponent)) if exponent.is_integer() => {
                let base: Function = [(region.clone(), values[0].clone())].into_iter().collect();
                let raised = power(&base, &Function::constant(exponent.clone().into()), region)?.restrict(region);
                Some(raised.pieces().map(|(region, value)| (region.clone(), value)).collect())
            }
            (None, _) => None,
        }
    })
}

fn repeated(base: &Function, count: usize) -> Function {
    if count <= 1 {
        return if count == 0 { Function::one() } else { base.clone() };
    }
    let half = repeated(base, count / 2);
    let square = half.times(&half);
    if count.is_multiple_of(2) { square } else { square.times(base) }
}

fn power_of_zero(region: &Region, exponent: &Affine) -> Vec<(Region, Quotient)> {
    let one = region.with(Constraint::Zero(exponent.clone())).map(|part| (part, Scalar::one().into()));
    one.into_iter().chain(region.with(above_zero(&-exponent)).map(|part| (part, Quotient::undefined()))).collect()
}

fn exponential(base: &Scalar, exponent: &Affine, region: &Region) -> Option<ExpPoly> {
    for multiple in exponent.terms().iter().map(|term| &term.1).chain([exponent.offset()]) {
        number_power(base, &multiple.floor())?;
    }
    if region.implies(&whole_number(exponent)) {
        return Some(ExpPoly::exponential(base, exponent));
    }
    let degree = exponent.denominator();
    Some(ExpPoly::exponential(&base.pow(&degree.recip())?, &exponent.scale(&degree)))
}

fn whole_number(form: &Affine) -> Constraint {
    Constraint::Divisible(form.clone(), Rational::one())
}

/// Σ λ^index over the roots of `poly`, none of which is zero, each as often as it is repeated.
pub fn power_sum(poly: &Poly, index: &Function, context: &Region) -> Option<Function> {
    let mut layers = Vec::new();
    let mut rest = poly.monic();
    while !rest.is_constant() {
        let repeated = rest.gcd(&rest.derivative());
        layers.push(rest.div_rem(&repeated).0.monic());
        rest = repeated;
    }
    pointwise(&[index], context, |region, values| {
        let index = values[0].affine()?;
        limits::check_bits(
            index.terms().iter().map(|t| &t.1).chain([index.offset()]).map(|c| c.abs().to_f64()).sum::<f64>() as usize,
        );
        let sum = |part| (part, layers.iter().map(|layer| ExpPoly::power_sum(layer, &index)).sum::<ExpPoly>().into());
        let between = whole_number(&index).negated().into_iter().filter_map(|other| region.with(other));
        let undefined = between.map(|part| (part, Quotient::undefined()));
        Some(region.with(whole_number(&index)).map(sum).into_iter().chain(undefined).collect())
    })
}

/// For a positive modulus.
pub fn remainder(f: &Function, modulus: &Rational, context: &Region) -> Option<Function> {
    pointwise(&[f], context, |region, values| {
        if let Some(number) = values[0].constant() {
            let whole = floor(&number.scale(&modulus.recip()))? * modulus;
            return Some(vec![(region.clone(), (number - Scalar::from(whole)).into())]);
        }
        let classes = residues(&values[0].affine()?, modulus, region, limits::RESIDUES);
        Some(classes.into_iter().map(|(residue, class)| (class, Scalar::from(residue).into())).collect())
    })
}

/// Each value that `form % modulus` takes on `region`, and where.
pub fn residues(form: &Affine, modulus: &Rational, region: &Region, most: usize) -> Vec<(Rational, Region)> {
    let (start, stride) = region.stride(form);
    let step = if stride.is_zero() { modulus.clone() } else { stride.gcd(modulus) };
    let Some(count) = (modulus / &step).to_i64().filter(|&count| count as usize <= most) else {
        limit::exceed(format!("a remainder or a `floor` would split into more than {most} cases"))
    };
    let class = |k: i64| {
        limit::poll();
        let residue = start.modulo(&step) + &step * Rational::from(k);
        Some((residue.clone(), region.with(Constraint::Divisible(form.shifted(&-residue), modulus.clone()))?))
    };
    (0..count).filter_map(class).collect()
}

fn floor(number: &Scalar) -> Option<Rational> {
    if let Some(exact) = number.as_rational() {
        return Some(exact.floor());
    }
    let guess = number.enclose(64)?.0.upper.floor();
    let below = |bound: &Rational| Some((number - Scalar::from(bound.clone())).sign()? == Ordering::Less);
    let candidate = if below(&guess)? { guess - Rational::one() } else { guess };
    (!below(&candidate)? && below(&(&candidate + Rational::one()))?).then_some(candidate)
}

/// max(f, 0).
pub fn positive_part(f: &Function, context: &Region) -> Option<Function> {
    pointwise(&[f], context, |region, values| {
        let value = &values[0];
        let keep = |part: Option<Region>| Some(part.map(|part| (part, value.clone())).into_iter().collect());
        if let Some(form) = affine_sign(value) {
            return keep(region.with(above_zero(&form)));
        }
        let formula = value.whole().filter(|formula| formula.conj() == **formula)?;
        let is_nonnegative = |formula: &ExpPoly| matches!(nonnegative(formula, region), Sign::Proved(_));
        if is_nonnegative(formula) { keep(Some(region.clone())) } else { is_nonnegative(&-formula).then(Vec::new) }
    })
}

/// An affine form with the sign of `value`, of which that is a positive multiple.
fn affine_sign(value: &Quotient) -> Option<Affine> {
    value.affine().or_else(|| {
        let formula = value.whole()?;
        let (_, leading) = formula.terms().next_back()?;
        let sign = Rational::from(if leading.sign()? == Ordering::Less { -1 } else { 1 });
        Some(formula.scale(&leading.inv()?).as_affine()?.scale(&sign))
    })
}

fn above_zero(form: &Affine) -> Constraint {
    Constraint::NonNegative(form.scale(&form.denominator()).shifted(&Rational::from(-1)))
}

/// Where `difference` compares so with zero.
pub fn compare(difference: &Function, comparison: Comparison, context: &Region) -> Option<Predicate> {
    if comparison == Comparison::NotEqual {
        return Some(Predicate::Not(Box::new(compare(difference, Comparison::Equal, context)?)));
    }
    let test = |value: &Quotient| {
        let unequal = value.constant().filter(|c| comparison == Comparison::Equal && !c.has_symbols() && !c.is_zero());
        let form = unequal.map(|_| Affine::constant(Rational::one())).or_else(|| affine_sign(value))?;
        Some(match comparison {
            Comparison::Equal | Comparison::NotEqual => Constraint::Zero(form),
            Comparison::AtLeast => Constraint::NonNegative(form),
            Comparison::AtMost => Constraint::NonNegative(-form),
            Comparison::Greater => above_zero(&form),
            Comparison::Less => above_zero(&-form),
        })
    };
    if let Some(atom) = difference.formula().and_then(|formula| test(&formula.into())) {
        return Some(Predicate::Atom(atom));
    }
    let parts = cases(&[difference], context, |region, values| Some(region.with(test(&values[0])?)))?;
    let conjunction = |part: Region| Predicate::And(part.constraints().iter().cloned().map(Predicate::Atom).collect());
    Some(Predicate::Or(Region::coalesce(parts.into_iter().flatten().collect()).into_iter().map(conjunction).collect()))
}

/// The parts of `within` where the predicate is `truth`, as disjoint regions.
pub fn regions(predicate: &Predicate, truth: bool, within: Vec<Region>) -> Vec<Region> {
    limits::check_pieces(within.len());
    match predicate {
        Predicate::Atom(atom) => {
            let options = if truth { vec![atom.clone()] } else { atom.negated() };
            limits::check_pieces(within.len() * options.len());
            limits::check_terms(within.iter().map(|part| part.constraints().len()).sum::<usize>() * options.len() / 4);
            within.iter().flat_map(|part| options.iter().filter_map(|option| part.with(option.clone()))).collect()
        }
        Predicate::Not(inner) => regions(inner, !truth, within),
        Predicate::And(parts) | Predicate::Or(parts) if matches!(predicate, Predicate::And(_)) == truth => {
            parts.iter().fold(within, |within, part| regions(part, truth, within))
        }
        Predicate::And(parts) | Predicate::Or(parts) => {
            let (mut decided, mut open) = (Vec::new(), within);
            for (position, part) in parts.iter().enumerate() {
                decided.extend(regions(part, truth, open.clone()));
                limits::check_pieces(decided.len());
                if position + 1 < parts.len() {
                    open = regions(part, !truth, open);
                }
            }
            decided
        }
    }
}

/// The number of its parts. Refuses one that `let` has nested too deep.
pub fn size(predicate: &Predicate, depth: usize) -> usize {
    limits::check_depth(depth);
    1 + match predicate {
        Predicate::Atom(_) => 0,
        Predicate::Not(inner) => size(inner, depth + 1),
        Predicate::And(parts) | Predicate::Or(parts) => parts.iter().map(|part| size(part, depth + 1)).sum(),
    }
}
