//! Sums with their common factor pulled out.

use super::function;
use crate::op::Op;
use crate::term::{Term, shortest};
use qsym_algebra::{Rational, Scalar, Written};
use qsym_lattice::{ExpPoly, Region};
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// The most numbers whose ratios are looked at, unless they are rational.
const RATIOS: usize = 64;

/// The values of each key, with the keys in order of appearance.
pub(super) fn grouped<K: Clone + Eq + Hash, V>(pairs: impl IntoIterator<Item = (K, V)>) -> Vec<(K, Vec<V>)> {
    let mut places: FxHashMap<K, usize> = FxHashMap::default();
    let mut groups: Vec<(K, Vec<V>)> = Vec::new();
    for (key, value) in pairs {
        let at = *places.entry(key).or_insert_with_key(|key| {
            groups.push((key.clone(), Vec::new()));
            groups.len() - 1
        });
        groups[at].1.push(value);
    }
    groups
}

/// The positive rational that a number shows as a factor.
fn content(number: &Written) -> Rational {
    match number {
        Written::Integer(value) => value.clone(),
        Written::Negation(inner) => content(inner),
        Written::Sum(terms) => gcd(terms.iter().map(content)),
        Written::Product(factors) => factors.iter().map(content).fold(Rational::one(), |all, each| all * each),
        Written::Quotient(above, below) => content(above) / content(below),
        _ => Rational::one(),
    }
}

fn gcd(values: impl Iterator<Item = Rational>) -> Rational {
    values.reduce(|common, value| common.gcd(&value)).map_or_else(Rational::one, |common| common.abs())
}

/// Ways to write nonzero numbers as one factor times simpler ones, the greatest factor first.
pub(super) fn common_factors(numbers: &[Scalar]) -> Vec<(Scalar, Vec<Scalar>)> {
    let divided = |by: Rational| {
        let inverse = Rational::one() / &by;
        (Scalar::from(by), numbers.iter().map(|number| number.scale(&inverse)).collect())
    };
    let mut ways = Vec::new();
    if numbers.len() <= RATIOS && numbers.iter().all(|number| number.as_rational().is_none()) {
        let ratios = numbers.first().and_then(Scalar::inv).and_then(|inverse| {
            numbers.iter().map(|number| (number * &inverse).as_rational().cloned()).collect::<Option<Vec<_>>>()
        });
        if let Some(ratios) = ratios {
            let unit = gcd(ratios.iter().cloned());
            ways.push((numbers[0].scale(&unit), ratios.iter().map(|ratio| (ratio / &unit).into()).collect()));
        }
    }
    let own = |number: &Scalar| number.as_rational().cloned().unwrap_or_else(|| content(&number.written()));
    let common = gcd(numbers.iter().map(own));
    let all_negative = numbers.iter().all(|number| number.as_rational().is_some_and(Rational::is_negative));
    let sign = Rational::from(if all_negative { -1 } else { 1 });
    if !common.is_one() || all_negative {
        ways.push(divided(&common * &sign));
    }
    if !common.is_integer() && !common.numer().is_one() {
        ways.push(divided(sign / common.denom()));
    }
    ways
}

/// The sum, with a common number pulled out if that is shorter.
pub(super) fn combination(terms: impl IntoIterator<Item = Term>) -> Term {
    let plain = Term::sum(terms);
    if *plain.op() != Op::Add {
        return plain;
    }
    let (numbers, rests): (Vec<Scalar>, Vec<Term>) = plain.args().iter().map(Term::split_number).unzip();
    let factored = common_factors(&numbers).into_iter().map(|(factor, numbers)| {
        Term::sum(rests.iter().zip(&numbers).map(|(rest, number)| rest.clone().scaled(number))).scaled(&factor)
    });
    shortest(plain.clone(), factored)
}

/// Like [`combination`], with the terms that share a number in parentheses where that is shorter.
pub(super) fn gathered(terms: impl IntoIterator<Item = Term>) -> Term {
    let (factor, sum) = combination(terms).split_number();
    let alike = grouped(sum.parts(&Op::Add).iter().map(Term::split_number)).into_iter().map(|(number, rests)| {
        let apart = Term::sum(rests.iter().map(|rest| rest.clone().scaled(&number)));
        let is_unit = number.as_rational().is_some_and(|value| value.abs().is_one());
        shortest(apart, (!is_unit).then(|| Term::sum(rests).scaled(&number)))
    });
    Term::sum(alike).scaled(&factor)
}

/// A number, and the simplest function of which `whole` is that multiple.
pub(super) fn primitive(whole: &ExpPoly) -> (Scalar, ExpPoly) {
    if let Some(constant) = whole.as_constant() {
        return (constant, ExpPoly::one());
    }
    let numbers: Vec<Scalar> = whole.terms().map(|(_, number)| number.clone()).collect();
    let (factor, numbers) = common_factors(&numbers).into_iter().next().unwrap_or((Scalar::one(), numbers));
    let flip = numbers.last().and_then(Scalar::as_rational).is_some_and(Rational::is_negative);
    let part: ExpPoly = whole.terms().map(|(monomial, _)| monomial.clone()).zip(numbers).collect();
    if flip { (-factor, -part) } else { (factor, part) }
}

/// ∑ function · term, gathering equal terms and then proportional functions. The functions commute with the terms.
pub(super) fn linear(pairs: Vec<(ExpPoly, Term)>, on: &Region) -> Term {
    let by_term = grouped(pairs.into_iter().map(|(weight, term)| (term, weight)));
    let weighted = by_term.into_iter().map(|(term, weights)| (weights.into_iter().sum::<ExpPoly>(), term));
    let by_function = grouped(weighted.filter(|(weight, _)| !weight.is_zero()).map(|(weight, term)| {
        let (number, part) = primitive(&weight);
        (part, (weight, number, term))
    }));
    combination(by_function.into_iter().map(|(part, members)| {
        let separate = || members.iter().map(|(weight, _, term)| Term::commuting(&function(weight, on), term));
        if members.len() == 1 {
            return Term::sum(separate());
        }
        let signed = |negative: bool| {
            let is_negative = |number: &Scalar| number.as_rational().is_some_and(Rational::is_negative);
            let own = members.iter().filter(move |(_, number, _)| is_negative(number) == negative);
            own.map(|(_, number, term)| term.clone().scaled(number))
        };
        let in_order = members.iter().map(|(_, number, term)| term.clone().scaled(number));
        let has_kets = members.iter().all(|(_, _, term)| matches!(term.op(), Op::Atom(_)));
        let together = if has_kets { gathered(signed(false).chain(signed(true))) } else { combination(in_order) };
        Term::commuting(&function(&part, on), &together)
    }))
}
