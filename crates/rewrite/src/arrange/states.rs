//! Sets of basis states of finite registers as predicates, and diagonal matrices as sums of their indicators.

use super::combination::{combination, grouped};
use super::function;
use super::predicate::{conjunction, remainder};
use crate::op::Op;
use crate::term::{Term, shortest};
use qsym_algebra::{Poly, Rational, Scalar};
use qsym_lattice::{Affine, Constraint, ExpPoly, Monomial, Reg, Region};
use qsym_operator::dimension;
use qsym_syntax::Comparison;

fn number(value: usize) -> Rational {
    Rational::from(value as i64)
}

/// That the registers are in one of the sorted `states`.
pub(super) fn predicate(registers: &[Reg], states: &[usize]) -> Term {
    let whole = dimension(registers);
    if states.is_empty() || states.len() == whole {
        return Term::leaf(Op::Bool(!states.is_empty()));
    }
    let (first, rest) = (registers[0], &registers[1..]);
    if rest.is_empty() {
        return values(first, states);
    }
    let stride = dimension(rest);
    let rows = grouped(states.iter().map(|state| (state / stride, state % stride)));
    let alike = grouped(rows.into_iter().map(|(value, others)| (others, value)));
    let cases = alike.iter().map(|(others, own)| Term::all([predicate(&[first], own), predicate(rest, others)]));
    let mut others = Vec::new();
    // Two cases that cover the first register, one of them with no condition on the rest, need not exclude each other.
    if alike.len() == 2
        && alike[0].1.len() + alike[1].1.len() == whole / stride
        && let Some(full) = alike.iter().position(|(others, _)| others.len() == stride)
    {
        others.push(Term::any([predicate(&[first], &alike[full].1), predicate(rest, &alike[1 - full].0)]));
    }
    if let [second] = *rest
        && first.kind == second.kind
    {
        let equal = states.iter().filter(|&state| state / stride == state % stride).count();
        let compared = |comparison| Term::compare(Term::variable(first), comparison, Term::variable(second));
        others.extend((equal == stride && states.len() == stride).then(|| compared(Comparison::Equal)));
        others.extend((equal == 0 && states.len() == whole - stride).then(|| compared(Comparison::NotEqual)));
    }
    shortest(Term::any(cases), others)
}

fn values(reg: Reg, values: &[usize]) -> Term {
    let size = dimension(&[reg]);
    let compared =
        |comparison, value: usize| Term::compare(Term::variable(reg), comparison, Term::number(number(value)));
    let runs = values.chunk_by(|a, b| a + 1 == *b).map(|run| {
        let (first, last) = (run[0], run[run.len() - 1]);
        let above = (first > 0).then(|| Affine::var(reg).shifted(&-number(first)));
        let below = (last + 1 < size).then(|| (-Affine::var(reg)).shifted(&number(last)));
        let bounds: Vec<Constraint> = above.into_iter().chain(below).map(Constraint::NonNegative).collect();
        if first == last { compared(Comparison::Equal, first) } else { conjunction(&bounds) }
    });
    let mut best = Term::any(runs);
    if size > 2 && size - values.len() <= 2 {
        let missing = (0..size).filter(|value| values.binary_search(value).is_err());
        best = shortest(Term::all(missing.map(|value| compared(Comparison::NotEqual, value))), [best]);
    }
    if let [first, second, _, ..] = *values
        && values.iter().copied().eq((first % (second - first)..size).step_by(second - first))
    {
        let class = remainder(&Affine::var(reg), &number(second - first));
        best = shortest(best, [Term::compare(class, Comparison::Equal, Term::number(number(first)))]);
    }
    best
}

/// The diagonal matrix with these entries, one for each basis state.
pub(super) fn diagonal(registers: &[Reg], entries: &[Scalar]) -> Term {
    let levels = grouped(entries.iter().zip(0..));
    let over = |base: &Scalar| {
        let raised = levels.iter().filter(|(value, _)| *value != base);
        let cases =
            raised.map(|(value, states)| Term::indicator(predicate(registers, states)).scaled(&(*value - base)));
        Term::sum([Term::number(base.clone()), combination(cases)])
    };
    let commonest = levels.iter().rev().max_by_key(|(_, states)| states.len()).map(|level| level.0);
    let mut bases = vec![&entries[0]];
    bases.extend(commonest.filter(|value| **value != entries[0]));
    let others = bases.into_iter().filter(|base| !base.is_zero()).map(over);
    shortest(over(&Scalar::zero()), others.chain(polynomial(registers, entries)))
}

/// As a polynomial of low degree in a single register, and the few exceptions to it.
fn polynomial(registers: &[Reg], entries: &[Scalar]) -> Option<Term> {
    let [reg] = *registers else { return None };
    let at = |value: usize| Scalar::from(number(value));
    (1..=4).take_while(|degree| degree + 2 <= entries.len()).find_map(|degree| {
        let first = (entries.len() - degree) / 2;
        let poly =
            Poly::interpolate(&(first..=first + degree).map(|v| (at(v), entries[v].clone())).collect::<Vec<_>>());
        let excess = |value: usize| &entries[value] - poly.evaluate(&at(value));
        let tolerated = (entries.len() - degree - 2).min(entries.len() / 4).min(4);
        let misses = (0..entries.len()).filter(|&value| !excess(value).is_zero()).take(tolerated + 1).count();
        (poly.degree() == Some(degree) && misses <= tolerated).then(|| {
            let fitted: ExpPoly =
                (0..).zip(poly.coefficients()).map(|(k, c)| (Monomial::power(reg, k), c.clone())).collect();
            let exceptions: Vec<Scalar> = (0..entries.len()).map(excess).collect();
            let cases = grouped(exceptions.iter().zip(0..).filter(|(value, _)| !value.is_zero()));
            let cases = cases.iter().map(|(value, states)| Term::indicator(predicate(registers, states)).scaled(value));
            Term::sum([function(&fitted, &Region::all()), combination(cases)])
        })
    })
}
