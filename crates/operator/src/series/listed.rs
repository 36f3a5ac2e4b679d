//! Values on states of finite support: exact, or enclosed where an exponent is too large, as in 2⁻ⁿ at n = 10¹².

use crate::{Expectation, Extended, Operator};
use qsym_algebra::value::Value;
use qsym_algebra::{Rational, Scalar, limit};
use qsym_lattice::{ExpPoly, Point, enclose_sum};
use qsym_program::Ket;

/// The value on ∑ weight·|ket⟩⟨ket|, normalised.
pub(super) fn value(expectation: &Expectation, mixture: &[(Scalar, Ket)]) -> Value {
    let masses =
        mixture.iter().map(|(weight, ket)| weight * ket.amplitudes.iter().map(|(_, a)| a.norm_sqr()).sum::<Scalar>());
    let inverse = masses.clone().sum::<Scalar>().inv().unwrap_or_default();
    let exact = limit::catch(|| {
        let shares = mixture.iter().zip(masses).map(|((_, ket), mass)| match expectation.value(ket) {
            Extended::Finite(value) => Some(value * mass),
            Extended::Infinite => None,
        });
        shares.sum::<Option<Scalar>>().map_or(Value::Infinite, |sum| Value::Exact(sum * &inverse))
    });
    match exact {
        Ok(value) => value,
        Err(too_large @ limit::Limit::Exceeded(_)) => {
            enclosed(expectation, mixture, &inverse).unwrap_or_else(|| too_large.resume())
        }
        Err(timeout) => timeout.resume(),
    }
}

fn enclosed(expectation: &Expectation, mixture: &[(Scalar, Ket)], scale: &Scalar) -> Option<Value> {
    let infinite = expectation.canonical().infinite;
    if mixture.iter().any(|(_, ket)| infinite.form(ket).inv().is_some()) {
        return Some(Value::Infinite);
    }
    let quotients: Vec<_> =
        mixture.iter().flat_map(|(weight, ket)| terms(&expectation.finite, ket, &(weight * scale))).collect();
    let (lower, upper) = enclose_sum(&quotients)?;
    Some(Value::Between { lower, upper, why: "the exact value is too long to write down".into() })
}

/// The terms of weight·⟨ψ|X|ψ⟩, as quotients that are yet to be evaluated at their points.
fn terms(operator: &Operator, ket: &Ket, weight: &Scalar) -> Vec<(ExpPoly, ExpPoly, Point)> {
    let point = |values: &[Rational]| ket.registers.iter().copied().zip(values.iter().cloned()).collect::<Point>();
    let at = |point: &Point, reg| point.get(&reg).cloned().unwrap_or_default();
    let mut registers = operator.registers();
    registers.extend(&ket.registers);
    let (finite, integer): (Vec<_>, Vec<_>) = registers.into_iter().partition(|reg| reg.is_finite());
    let mut terms = Vec::new();
    for (row, a) in &ket.amplitudes {
        for (column, b) in &ket.amplitudes {
            let (row, column) = (point(row), point(column));
            let entry =
                finite.iter().fold(operator.clone(), |rest, &reg| rest.slice(reg, &at(&row, reg), &at(&column, reg)));
            for piece in entry.pieces().iter().filter(|piece| piece.region.contains(&row)) {
                let amount = |reg| piece.shift.get(&reg).map(|amount| amount.evaluate(&row)).unwrap_or_default();
                if integer.iter().all(|&reg| at(&row, reg) + amount(reg) == at(&column, reg)) {
                    let numerator = piece.coefficient.as_function().unwrap_or_default().scale(&(a.conj() * b * weight));
                    terms.push((numerator, piece.coefficient.denominator().clone(), row.clone()));
                }
            }
        }
    }
    terms
}
