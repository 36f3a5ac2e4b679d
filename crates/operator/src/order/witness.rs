//! Small exact vectors on which a Hermitian form is negative.

use super::{Failure, is_negative};
use crate::piece::defined;
use crate::{Operator, digits, index};
use qsym_algebra::{Complex64, Definiteness, Matrix, Rational, Scalar, limit};
use qsym_lattice::{Point, Reg};
use qsym_program::Ket;
use std::collections::{BTreeMap, BTreeSet};

/// The most entries of one row of an operator.
const LONGEST_ROW: usize = 1 << 14;

/// Amplitudes, none of them zero, of basis states that list no register with the value 0.
pub(super) type Vector = BTreeMap<Point, Scalar>;

pub(super) fn vector(direction: Vec<Scalar>, state: impl Fn(usize) -> Point) -> Vector {
    direction
        .into_iter()
        .enumerate()
        .filter(|(_, value)| !value.is_zero())
        .map(|(index, value)| (state(index), value))
        .collect()
}

pub(super) fn ket(vector: &Vector, registers: impl Iterator<Item = Reg>) -> Ket {
    let registers: BTreeSet<Reg> = registers.chain(vector.keys().flat_map(Point::keys).copied()).collect();
    let values = |state: &Point| registers.iter().map(|reg| state.get(reg).cloned().unwrap_or_default()).collect();
    let mut amplitudes: Vec<(Vec<Rational>, Scalar)> =
        vector.iter().map(|(state, value)| (values(state), value.clone())).collect();
    amplitudes.sort();
    // Rational amplitudes become coprime integers, the first of them positive.
    let parts = amplitudes.iter().flat_map(|(_, value)| [value.re(), value.im()]).filter(|part| !part.is_zero());
    if let Some(parts) = parts.map(|part| part.as_rational().cloned()).collect::<Option<Vec<_>>>()
        && let Some(first) = parts.first()
    {
        let unit =
            parts.iter().fold(first.abs(), |common, part| common.gcd(part)) * Rational::from(i64::from(first.signum()));
        amplitudes.iter_mut().for_each(|(_, value)| *value = value.scale(&unit.recip()));
    }
    Ket { registers: registers.into_iter().collect(), amplitudes }
}

/// Like [`Matrix::definiteness`], with a basis state or small integers for a negative vector where those will do.
pub(super) fn negative_direction(matrix: &Matrix) -> Definiteness {
    if let Some((state, ..)) = matrix.entries().iter().find(|(r, c, value)| r == c && is_negative(value)) {
        return Definiteness::Negative((0..=*state).map(|index| Scalar::from(i64::from(index == *state))).collect());
    }
    match matrix.definiteness() {
        Definiteness::Negative(exact) => {
            let floats: Option<Vec<Complex64>> = exact.iter().map(Scalar::to_complex).collect();
            Definiteness::Negative(floats.and_then(|floats| rounded(matrix, &floats)).unwrap_or(exact))
        }
        other => other,
    }
}

/// A negative vector of small numbers near the given one.
pub(super) fn rounded(matrix: &Matrix, floats: &[Complex64]) -> Option<Vec<Scalar>> {
    let largest = *floats.iter().max_by(|a, b| a.norm().total_cmp(&b.norm()))?;
    let is_witness = |v: &Vec<Scalar>| {
        let terms = matrix.entries().iter().filter(|(r, c, _)| !v[*r].is_zero() && !v[*c].is_zero());
        is_negative(&terms.map(|(r, c, value)| v[*r].conj() * value * &v[*c]).sum())
    };
    let candidate = |round: &dyn Fn(f64) -> Option<Rational>| -> Option<Vec<Scalar>> {
        let entry = |value: Complex64| Some(Scalar::from(round(value.re)?) + Scalar::i().scale(&round(value.im)?));
        floats.iter().map(|value| entry(value / largest)).collect()
    };
    let scales = (1..=12).map(f64::from).chain([20.0, 30.0, 50.0]).chain((2..=8).map(|power| 10f64.powi(power)));
    let integers = scales.filter_map(|scale| candidate(&|value| Rational::from_f64((value * scale).round())));
    // Convergents reach a narrow cone with half the digits, but many of them have no small common denominator.
    let bounds =
        (2..=8).map(|power| 10u64.pow(power)).filter(|_| floats.iter().filter(|value| value.norm() > 0.0).count() <= 3);
    let convergents = bounds.filter_map(|bound| candidate(&|value| Some(Rational::approximate(value, bound))));
    integers.chain(convergents).find(is_witness)
}

/// The entries ⟨state|X|column⟩, without multiplying any block out.
pub(super) fn row(operator: &Operator, state: &Point) -> Vector {
    let digit = |reg: Reg| state.get(&reg).and_then(Rational::to_i64).unwrap_or(0) as usize;
    let mut row = Vector::new();
    for piece in operator.pieces().iter().filter(|piece| piece.region.contains(state)) {
        let mut target = state.clone();
        target.extend(piece.column().into_iter().map(|(reg, value)| (reg, value.evaluate(state))));
        let inverse = defined(piece.coefficient.denominator().evaluate(state).inv());
        for (monomial, block) in piece.coefficient.terms() {
            let weight = monomial.evaluate(state) * &inverse;
            for product in block.products() {
                let mut entries = vec![(target.clone(), &weight * &product.scale)];
                for factor in &product.factors {
                    let own = factor.matrix().row(index(factor.registers(), digit));
                    if entries.len() * own.len() > LONGEST_ROW {
                        limit::exceed("a row of an operator has too many entries");
                    }
                    let extend = |(point, value): &(Point, Scalar), (_, column, entry): &(usize, usize, Scalar)| {
                        let values =
                            digits(factor.registers(), *column).into_iter().map(|value| Rational::from(value as i64));
                        (
                            point.clone().into_iter().chain(factor.registers().iter().copied().zip(values)).collect(),
                            value * entry,
                        )
                    };
                    entries =
                        entries.iter().flat_map(|left| own.iter().map(move |right| extend(left, right))).collect();
                }
                for (mut column, value) in entries {
                    column.retain(|_, value| !value.is_zero());
                    *row.entry(column).or_default() += value;
                }
            }
        }
    }
    row.retain(|_, value| !value.is_zero());
    row
}

/// The image under a projector K of a negative vector of K·X·K, which is one of X.
pub(super) fn project(projector: &Operator, vector: &Vector) -> Failure {
    let image = limit::attempt(|| {
        let mut image = Vector::new();
        for (state, amplitude) in vector {
            row(projector, state)
                .into_iter()
                .for_each(|(column, value)| *image.entry(column).or_default() += value.conj() * amplitude);
        }
        image.retain(|_, value| !value.is_zero());
        image
    });
    image.map_or_else(
        || Failure::Unknown("it fails on a state that is too large to write down".into()),
        Failure::Negative,
    )
}
