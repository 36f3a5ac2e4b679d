//! Exponential polynomials: expanded, factored, or gathered by their exponentials.

use super::combination::{combination, grouped, primitive};
use super::wave::waves;
use crate::op::Op;
use crate::term::{Term, shortest};
use qsym_algebra::{Poly, Rational, Scalar, limit};
use qsym_lattice::{Affine, ExpPoly, Monomial, Point, Reg, Region};
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// The most terms, and the greatest degree, of a function that is factored.
const TERMS: usize = 24;
const DEGREE: u32 = 8;

/// The region only suggests factors and their signs: the term equals `f` everywhere.
pub(crate) fn function(f: &ExpPoly, on: &Region) -> Term {
    let plain = expanded(f);
    if f.terms().len() < 2 || f.terms().len() > TERMS || (f.is_polynomial() && f.degree() < 2) {
        return plain;
    }
    let constant = f.coefficient(&Monomial::one());
    // Factors win a tie, unless they would nest a parameter's own parentheses.
    let plain = match factored(f, on) {
        Some(factored) if f.symbols().is_empty() => shortest(factored, [plain]),
        factored => shortest(plain, factored),
    };
    let mut others: Vec<Term> = waves(f, on).into_iter().collect();
    let by_registers = grouped(f.terms().map(|(m, c)| (m.registers(), (m.clone(), c.clone()))));
    if by_registers.iter().filter(|(registers, _)| !registers.is_empty()).count() > 1 {
        others.push(Term::sum(by_registers.into_iter().map(|(_, terms)| function(&terms.into_iter().collect(), on))));
    }
    if !constant.is_zero() {
        let rest = factored(&(f - ExpPoly::constant(constant.clone())), on);
        others.extend(rest.map(|rest| Term::sum([Term::number(constant), rest])));
    }
    if !f.is_polynomial() {
        let parts = grouped(f.terms().map(|(m, c)| (m.exponential_part(), (m.polynomial_part(), c.clone()))));
        others.push(combination(parts.into_iter().map(|(exponential, terms)| {
            Term::product([function(&terms.into_iter().collect(), on), monomial(&exponential)])
        })));
    }
    shortest(plain, others)
}

fn expanded(f: &ExpPoly) -> Term {
    let mut terms: Vec<_> = f.terms().collect();
    terms.sort_by_cached_key(|(m, _)| {
        let powers: Vec<_> = m.powers().iter().map(|&(reg, power)| (reg, Reverse(power))).collect();
        (m.exponential_part(), Reverse(m.degree()), powers)
    });
    combination(terms.into_iter().map(|(m, c)| monomial(m).scaled(c)))
}

fn monomial(monomial: &Monomial) -> Term {
    let powers = monomial.powers().iter().map(|&(reg, power)| Term::variable(reg).power(power));
    // Equal and reciprocal bases share an exponent.
    let mut exponents: Vec<(&Scalar, Affine)> = Vec::new();
    for (reg, base) in monomial.bases() {
        match exponents.iter_mut().find(|(other, _)| *other == base || (*other * base).is_one()) {
            Some((other, exponent)) if *other == base => *exponent = &*exponent + &Affine::var(*reg),
            Some((_, exponent)) => *exponent = &*exponent - &Affine::var(*reg),
            None => exponents.push((base, Affine::var(*reg))),
        }
    }
    let exponentials = exponents
        .into_iter()
        .map(|(base, exponent)| Term::new(Op::Pow, vec![Term::number(base.clone()), Term::affine(&exponent)]));
    let sums =
        monomial.sums().iter().map(|sum| Term::new(Op::PowerSum(sum.poly.clone()), vec![Term::affine(&sum.index)]));
    Term::product(powers.chain(exponentials).chain(sums))
}

/// With its affine factors pulled out, if it has any.
fn factored(f: &ExpPoly, on: &Region) -> Option<Term> {
    let (mut scale, mut rest) = primitive(f);
    let mut factors: Vec<(Affine, u32)> = Vec::new();
    for form in candidates(&rest, on) {
        let divisor = ExpPoly::from(&form);
        let mut count = 0;
        while let Some(quotient) = rest.divide(&divisor).filter(|quotient| !quotient.is_zero()) {
            (rest, count) = (quotient, count + 1);
        }
        factors.extend((count > 0).then_some((form, count)));
    }
    if factors.is_empty() {
        return None;
    }
    let (number, rest) = primitive(&rest);
    scale *= number;
    // Each factor is turned to be positive on the region, and then one to make the whole product's number positive.
    let turn = |(form, count): &mut (Affine, u32), scale: &mut Scalar| {
        *form = -&*form;
        if *count % 2 == 1 {
            *scale = -&*scale;
        }
    };
    let is_mixed = |form: &Affine| form.offset().is_negative() || form.terms().iter().any(|term| term.1.is_negative());
    for factor in factors.iter_mut().filter(|(form, _)| is_mixed(form)) {
        if on.bounds(&factor.0).1.is_some_and(|greatest| !greatest.is_positive()) {
            turn(factor, &mut scale);
        }
    }
    let is_free = |(form, count): &&mut (Affine, u32)| count % 2 == 1 && is_mixed(form) && on.bounds(form).0.is_none();
    if scale.as_rational().is_some_and(Rational::is_negative)
        && let Some(factor) = factors.iter_mut().rfind(is_free)
    {
        turn(factor, &mut scale);
    }
    let factors = factors.iter().map(|(form, count)| Term::affine(form).power(*count));
    Some(Term::product(factors.chain([function(&rest, on)])).scaled(&scale))
}

/// Affine forms that may divide `f`: its variables, then likely directions through its zeros on a generic line.
fn candidates(f: &ExpPoly, on: &Region) -> Vec<Affine> {
    let registers: Vec<Reg> = f.registers().into_iter().collect();
    let mut forms: Vec<Affine> = registers.iter().map(|&reg| Affine::var(reg)).collect();
    if !f.is_polynomial() || !(2..=DEGREE).contains(&f.degree()) || registers.len() > 4 {
        return forms;
    }
    let mut directions: BTreeSet<Affine> = on.directions();
    for (at, x) in forms.iter().enumerate() {
        directions.extend(forms[at + 1..].iter().flat_map(|y| [x + y, x - y]).chain([x.clone()]));
    }
    let generic: Point = registers.iter().zip([101, 1009, 10007, 100_003]).map(|(&reg, at)| (reg, at.into())).collect();
    let mut found = BTreeSet::new();
    for &reg in &registers {
        for root in rational_roots(f, reg, &generic) {
            let mut zero = generic.clone();
            zero.insert(reg, root);
            let through = directions.iter().filter(|direction| direction.registers().next() == Some(reg));
            let forms = through.map(|direction| direction.shifted(&-direction.evaluate(&zero)));
            found.extend(forms.map(|form| form.scale(&form.denominator())));
        }
    }
    forms.extend(found);
    forms
}

/// In `reg`, with the other variables at `point`.
fn rational_roots(f: &ExpPoly, reg: Reg, point: &Point) -> Vec<Rational> {
    let others = point.iter().filter(|(other, _)| **other != reg);
    let line = others.fold(f.clone(), |line, (&other, value)| line.at(other, value.clone()));
    let coefficients: Vec<Scalar> = (0..=line.degree()).map(|k| line.coefficient(&Monomial::power(reg, k))).collect();
    if coefficients.len() < 2 || coefficients.iter().any(|c| c.as_rational().is_none()) {
        return Vec::new();
    }
    let factors = limit::attempt(|| Poly::new(coefficients).factor()).unwrap_or_default();
    let linear = factors.iter().filter(|(factor, _)| factor.degree() == Some(1));
    linear.filter_map(|(factor, _)| Some(-factor.coefficient(0).as_rational()?)).collect()
}
