//! Writes functions of symbols: cancelled, factored where that is shorter, and real ones in cosines and sines.

use std::collections::BTreeMap;

use super::algebraic::content;
use super::{Function, Written, optional, product, shortest};
use crate::multivariate::{Exponents, Multi};
use crate::number::ball::Ball;
use crate::scalar::Repr;
use crate::symbolic::{Base, Fraction};
use crate::{Angle, Rational, Scalar};

/// Larger polynomials are written out as they are.
const MAX_FACTORED_TERMS: usize = 120;
const MAX_FACTORED_DEGREE: u32 = 48;

pub(super) fn fraction(number: &Scalar, fraction: &Fraction) -> Written {
    let is_real = number.is_real();
    // The polynomial part and the rest, as in 3/p + 1.
    let split = || {
        let quotient =
            Fraction::polynomial(&fraction.variables, fraction.numerator.divide_leading(&fraction.denominator).0);
        let whole = if is_real { quotient.re() } else { quotient };
        let rest = Some(number - &whole).filter(|rest| !rest.is_zero() && !whole.is_zero())?;
        Some(Written::sum(vec![one_quotient(&rest), one_quotient(&whole)]))
    };
    let cartesian = || {
        let (re, im) = (!is_real && is_small(fraction)).then(|| (number.re(), number.im()))?;
        Some(Written::sum(vec![re.written(), product(vec![Written::I, im.written()])]))
    };
    shortest(one_quotient(number), optional(split).into_iter().chain(optional(cartesian)))
}

fn is_small(fraction: &Fraction) -> bool {
    [&fraction.numerator, &fraction.denominator]
        .iter()
        .all(|f| f.len() <= MAX_FACTORED_TERMS && f.total_degree() <= MAX_FACTORED_DEGREE)
}

/// The shortest way with one fraction bar, or with a monomial denominator spread over the terms.
fn one_quotient(number: &Scalar) -> Written {
    let Repr::Fraction(fraction) = &number.0 else { return number.written() };
    let whole: fn(&Multi) -> Vec<(Multi, usize)> =
        |poly| Vec::from_iter((!poly.is_constant()).then(|| (poly.monic(), 1)));
    let methods = if is_small(fraction) { vec![Multi::factor, Multi::squarefree_factors, whole] } else { vec![whole] };
    let side = |poly: &Multi| {
        let options = methods.iter().filter_map(|split| crate::limit::attempt(|| factored(fraction, split(poly))));
        options.min_by_key(|factors| product(factors.iter().map(written_power).collect()).to_string().len())
    };
    let gathered = optional(|| {
        let (above, below) = (side(&fraction.numerator)?, side(&fraction.denominator)?);
        let powers = above
            .iter()
            .map(|(f, e)| (f.clone(), *e as i64))
            .chain(below.iter().map(|(f, e)| (f.clone(), -(*e as i64))));
        let (constant, phase) = fraction.cofactor(&powers.collect::<Vec<_>>())?.as_phase()?;
        let front = [constant.written(), phase.written_exponential()];
        let (above, below) =
            (front.into_iter().chain(above.iter().map(written_power)), below.iter().map(written_power));
        Some(Written::scaled(&Rational::one(), above.collect(), below.collect()))
    });
    // With the constant taken into the numerator, which may be shorter if it is irrational.
    let absorbed = optional(|| {
        let below = (fraction.denominator.len() > 1).then(|| side(&fraction.denominator))??;
        let above = below.iter().fold(number.clone(), |above, (f, e)| above * f.power(*e));
        let Repr::Fraction(own) = &above.0 else { return None };
        let common = (own.denominator.len() == 1).then(|| content_of_waves(own))?;
        let above = written_power(&(above.scale(&common.recip()), 1));
        Some(Written::scaled(&common, vec![above], below.iter().map(written_power).collect()))
    });
    let plain = || {
        let [above, below] =
            [&fraction.numerator, &fraction.denominator].map(|poly| terms(fraction, poly, &poly.one()));
        Written::scaled(&Rational::one(), vec![above], vec![below])
    };
    match (fraction.denominator.len(), gathered) {
        (1, gathered) => shortest(terms(fraction, &fraction.numerator, &fraction.denominator), gathered),
        (_, gathered) => shortest(gathered.unwrap_or_else(plain), absorbed),
    }
}

fn written_power((base, exponent): &(Scalar, usize)) -> Written {
    match &base.0 {
        Repr::Fraction(fraction) => terms(fraction, &fraction.numerator, &fraction.denominator).power(*exponent),
        _ => base.written().power(*exponent),
    }
}

/// The factors as they are best read: real if possible, with small integer coefficients, and positive in range.
fn factored(fraction: &Fraction, factors: Vec<(Multi, usize)>) -> Vec<(Scalar, usize)> {
    let mut bases = Vec::new();
    // A factor that is not real may be so together with its conjugate.
    let mut complex: BTreeMap<usize, Multi> = BTreeMap::new();
    for (factor, count) in factors {
        match fraction.real_form(&factor) {
            Some(real) => bases.push((real, count)),
            None => *complex.entry(count).or_insert(factor.one()) *= &factor,
        }
    }
    for (count, factor) in complex {
        let as_it_is = || Fraction::polynomial(&fraction.variables, factor.clone());
        bases.push((fraction.real_form(&factor).unwrap_or_else(as_it_is), count));
    }
    bases.retain(|(base, _)| !base.is_algebraic());
    let mut bases: Vec<_> = bases.into_iter().map(|(base, count)| (normalised(&base), count)).collect();
    bases.sort_by_cached_key(|power| written_power(&(power.0.clone(), 1)).to_string().len());
    bases
}

/// For a monomial denominator: the rational that leaves coprime integers in the written terms.
fn content_of_waves(fraction: &Fraction) -> Rational {
    let waves = waves(fraction, &fraction.numerator, &fraction.denominator);
    waves.iter().fold(Rational::zero(), |all, (c, ..)| all.gcd(&content(c)))
}

fn normalised(base: &Scalar) -> Scalar {
    let Repr::Fraction(fraction) = &base.0 else { return base.clone() };
    let common = content_of_waves(fraction);
    // A single cosine or sine keeps no coefficient at all.
    if let [(c, ..)] = &waves(fraction, &fraction.numerator, &fraction.denominator)[..] {
        return base * c.inv().unwrap_or_default();
    }
    let point: Vec<_> = base.symbols().into_iter().map(|symbol| (symbol.clone(), symbol.sample())).collect();
    let is_negative_somewhere = base.ball_at(&point, 64).as_ref().and_then(Ball::sign).is_some_and(|sign| sign.is_lt());
    let is_negative = is_negative_somewhere && base.is_real() && !base.signs().positive;
    base.scale(&(if is_negative { -common } else { common }).recip())
}

/// Each term of a polynomial over a monomial as its coefficient, and its factors above and below the bar.
fn waves(fraction: &Fraction, poly: &Multi, monomial: &Multi) -> Vec<(Scalar, Vec<Written>, Vec<Written>)> {
    let shift = monomial.lowest();
    let plain = fraction.variables.partition_point(|variable| variable.is_plain());
    let shifted =
        |exponents: &Exponents| exponents.iter().zip(&shift).map(|(&e, &s)| i64::from(e) - i64::from(s)).collect();
    let mut remaining: BTreeMap<Vec<i64>, Scalar> = poly.terms().map(|(e, c)| (shifted(e), c.clone())).collect();
    let mut waves = Vec::new();
    while let Some((exponents, c)) = remaining.pop_last() {
        let powers = |sign: i64| -> Vec<Written> {
            let power = |(variable, e): (&crate::symbolic::Variable, &i64)| match &variable.base {
                Base::Plain(symbol) if e * sign > 0 => {
                    Some(Written::Symbol(symbol.name().into()).power((e * sign) as usize))
                }
                _ => None,
            };
            fraction.variables.iter().zip(&exponents).filter_map(power).collect()
        };
        let mut push = |c: Scalar, wave: Written| {
            if !c.is_zero() {
                waves.push((c, [powers(1), vec![wave]].concat(), powers(-1)));
            }
        };
        let angle: Angle =
            fraction.variables.iter().zip(&exponents).filter_map(|(v, &e)| Some(v.angle()?.scale(&e.into()))).sum();
        let mirrored: Vec<i64> = exponents.iter().enumerate().map(|(v, &e)| if v < plain { e } else { -e }).collect();
        match remaining.remove(&mirrored) {
            Some(d) => {
                let is_negative = angle.compare(&Angle::zero()).is_some_and(|order| order.is_lt());
                let (angle, odd) = if is_negative { (-angle, &d - &c) } else { (angle, &c - &d) };
                push(c + d, Written::call(Function::Cos, angle.written()));
                push(odd * Scalar::i(), Written::call(Function::Sin, angle.written()));
            }
            None => push(c, angle.written_exponential()),
        }
    }
    waves
}

fn terms(fraction: &Fraction, poly: &Multi, monomial: &Multi) -> Written {
    let term = |(c, above, below): (Scalar, Vec<Written>, Vec<Written>)| {
        Written::scaled(&Rational::one(), [vec![c.written()], above].concat(), below)
    };
    Written::sum(waves(fraction, poly, monomial).into_iter().map(term).collect())
}

pub(super) fn radical(number: &Scalar) -> Written {
    let mut parts = Vec::new();
    flatten(number, Vec::new(), &mut parts);
    let times = |factor: &Scalar| {
        let term =
            |(c, roots): &(Scalar, Vec<Written>)| product([vec![(c * factor).written()], roots.clone()].concat());
        Written::sum(parts.iter().map(term).collect())
    };
    // Over the least common denominator, as in (1 − √(1 − 4p))/2p.
    let gathered = optional(|| {
        let mut common = Scalar::one();
        for (c, _) in &parts {
            if let Repr::Fraction(fraction) = &(c * &common).0 {
                common *= normalised(&fraction.real_form(&fraction.denominator)?);
            }
        }
        let contents = parts.iter().map(|(c, _)| match &(c * &common).0 {
            Repr::Fraction(fraction) => content_of_waves(fraction),
            _ => content(&(c * &common)),
        });
        let common = common.scale(&contents.fold(Rational::zero(), |all, one| all.gcd(&one)).recip());
        Some(Written::scaled(&Rational::one(), vec![times(&common)], vec![common.written()]))
    });
    shortest(times(&Scalar::one()), gathered)
}

/// Lists the coefficient of each product of square roots.
fn flatten(number: &Scalar, mut roots: Vec<Written>, parts: &mut Vec<(Scalar, Vec<Written>)>) {
    let Some(radical) = number.as_radical() else {
        return parts.extend((!number.is_zero()).then(|| (number.clone(), roots)));
    };
    flatten(&radical.plain, roots.clone(), parts);
    // With integer coefficients under the root.
    let tidy = normalised(&radical.radicand);
    let outside =
        tidy.inv().map(|inverse| &radical.radicand * inverse).filter(|ratio| ratio.sign().is_some_and(|s| s.is_gt()));
    let (inside, outside) = match outside.and_then(|ratio| crate::limit::attempt(|| ratio.sqrt())?) {
        Some(outside) => (tidy, outside),
        None => (radical.radicand.clone(), Scalar::one()),
    };
    roots.push(Written::call(Function::Sqrt, inside.written()));
    flatten(&(&radical.factor * outside), roots, parts);
}
