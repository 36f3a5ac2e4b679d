//! Operators on many registers, decided without multiplying them out.
//!
//! The least value of a sum of operators on disjoint registers is the sum of their least values. A tensor product is
//! positive if its factors are, and is at least minus the product of their norms.

use super::certificate::{Step, Summand};
use super::graph::connected;
use super::witness::{self, Vector};
use super::{Failure, Outcome, is_negative, window};
use crate::{Block, Coefficient, Operator, Piece, Product, dimension};
use qsym_algebra::{Definiteness, Matrix, Rational, Scalar};
use qsym_lattice::{Point, Reg, Region};
use std::collections::BTreeMap;

/// Up to this dimension, and this many integer registers, an operator is taken as a whole.
const SMALL: (usize, usize) = (64, 4);
/// Above this dimension a block is multiplied out only if nothing else decides it.
const LARGE: usize = 256;
const DESCENTS: usize = 4;
const BISECTIONS: usize = 24;
const LONGEST_WITNESS: usize = 256;

pub(super) fn is_small(operator: &Operator) -> bool {
    dimension(&operator.finite_registers()) <= SMALL.0 && operator.variables().len() <= SMALL.1
}

/// The operator as a number plus operators on disjoint registers.
pub(crate) fn independent_parts(operator: &Operator) -> (Scalar, Vec<Operator>) {
    let mut terms: Vec<(Vec<Reg>, Piece)> = Vec::new();
    for piece in operator.pieces() {
        let coefficients: Vec<Coefficient> = if piece.coefficient.denominator().is_one() {
            let products =
                piece.coefficient.terms().iter().flat_map(|(m, block)| block.products().iter().map(move |p| (m, p)));
            products
                .map(|(m, product)| Coefficient::from_terms([(m.clone(), Block::from_products([product.clone()]))]))
                .collect()
        } else {
            vec![piece.coefficient.clone()]
        };
        for coefficient in coefficients {
            let term = Piece { shift: piece.shift.clone(), region: piece.region.clone(), coefficient };
            terms.push((term.variables().into_iter().chain(term.coefficient.finite_registers()).collect(), term));
        }
    }
    let groups = connected(terms.iter().flat_map(|(registers, _)| registers.iter().map(|reg| (registers[0], *reg))));
    let group_of: BTreeMap<Reg, usize> =
        groups.iter().enumerate().flat_map(|(at, group)| group.iter().map(move |reg| (*reg, at))).collect();
    let (mut constant, mut parts) = (Scalar::zero(), vec![Vec::new(); groups.len()]);
    for (registers, term) in terms {
        match registers.first() {
            Some(reg) => parts[group_of[reg]].push(term),
            None => constant += Operator::from_pieces([term]).as_scalar().unwrap_or_default(),
        }
    }
    (constant, parts.into_iter().map(Operator::from_pieces).collect())
}

/// `None` leaves the operator to the methods that take it as a whole.
pub(super) fn decide(operator: &Operator) -> Option<Outcome> {
    if is_small(operator) {
        return None;
    }
    let simplified = operator.simplified();
    let (constant, parts) = independent_parts(&simplified);
    if let Some(outcome) = (parts.len() > 1).then(|| by_parts(&simplified, constant, &parts)).flatten() {
        return Some(outcome);
    }
    if dimension(&simplified.finite_registers()) <= LARGE {
        return None;
    }
    let disjoint = simplified.disjoint();
    if disjoint
        .pieces()
        .iter()
        .all(|piece| piece.shift.is_empty() && piece.coefficient.as_block().is_some_and(|block| is_dominated(&block)))
    {
        return Some(Ok(vec![step(
            disjoint,
            "each tensor product in it is positive, or smaller than its constant part",
        )]));
    }
    let seeds: Vec<Point> = disjoint
        .pieces()
        .iter()
        .filter_map(|piece| piece.region.sample())
        .map(|mut seed| {
            seed.retain(|_, value| !value.is_zero());
            seed
        })
        .collect();
    window::refute(&disjoint, &seeds, &window::SMALL).map(|vector| Err(Failure::Negative(vector)))
}

fn step(summand: Operator, reason: &'static str) -> Step {
    Step { region: Region::all(), summand: Summand::Operator(summand), reason, inequalities: Vec::new() }
}

/// A proved lower bound of a part, and the lowest state found with its value.
struct Least {
    bound: Option<(Scalar, Vec<Step>)>,
    state: Vector,
    value: Scalar,
}

fn by_parts(operator: &Operator, constant: Scalar, parts: &[Operator]) -> Option<Outcome> {
    let least: Vec<Least> = parts.iter().map(least).collect::<Option<_>>()?;
    if is_negative(&(least.iter().map(|part| part.value.clone()).sum::<Scalar>() + &constant)) {
        let mut product = Vector::from([(Point::new(), Scalar::one())]);
        for part in &least {
            let joined = |(a, x): (&Point, &Scalar), (b, y): (&Point, &Scalar)| {
                (a.clone().into_iter().chain(b.clone()).collect(), x * y)
            };
            product = product.iter().flat_map(|left| part.state.iter().map(move |right| joined(left, right))).collect();
            (product.len() <= LONGEST_WITNESS).then_some(())?;
        }
        return Some(Err(Failure::Negative(product)));
    }
    let (bounds, steps): (Vec<Scalar>, Vec<Vec<Step>>) =
        least.into_iter().map(|part| part.bound).collect::<Option<Vec<_>>>()?.into_iter().unzip();
    let rest = bounds.into_iter().sum::<Scalar>() + constant;
    let last = step(operator.clone(), "its parts on disjoint registers have lower bounds whose sum is not negative");
    (rest.is_nonnegative() == Some(true)).then(|| Ok([steps.concat(), vec![last]].concat()))
}

/// Descends from the origin through witnesses, which ends at the least value if that is taken on a simple state;
/// else brackets it.
fn least(part: &Operator) -> Option<Least> {
    let value_on = |state: &Vector| {
        let ket = witness::ket(state, std::iter::empty());
        Some(part.form(&ket) * ket.amplitudes.iter().map(|(_, value)| value.norm_sqr()).sum::<Scalar>().inv()?)
    };
    let state = Vector::from([(Point::new(), Scalar::one())]);
    let mut least = Least { bound: None, value: value_on(&state)?, state };
    let mut drop = Rational::one();
    for round in 0..DESCENTS + BISECTIONS {
        let top = least
            .value
            .enclose(32)
            .map(|(real, _)| (real.lower * Rational::from(1 << 24)).floor() / Rational::from(1 << 24));
        let level = match (&least.bound, top) {
            _ if round < DESCENTS => least.value.clone(),
            (Some((bound, _)), Some(top)) => (bound + Scalar::from(top)).scale(&Rational::new(1, 2)),
            (None, Some(top)) => {
                drop *= Rational::from(4);
                Scalar::from(top.floor() - &drop)
            }
            (_, None) => break,
        };
        match super::decide(&(part - &Operator::scalar(level.clone()))) {
            Ok(steps) => least.bound = Some((level, steps)),
            Err(Failure::Negative(state)) => (least.value, least.state) = (value_on(&state)?, state),
            Err(Failure::Unknown(_)) => break,
        }
        if least.bound.as_ref().is_some_and(|bound| bound.0 == least.value) {
            break;
        }
    }
    Some(least)
}

/// Whether each factor is a multiple of a positive matrix, and the multiples' product is positive.
pub(super) fn is_positive_product(product: &Product) -> bool {
    let phase = product.factors.iter().try_fold(product.scale.clone(), |phase, factor| {
        let trace = factor.matrix().trace();
        let turned = factor.matrix().scale(&trace.conj());
        let is_positive = turned == turned.adjoint() && matches!(turned.definiteness(), Definiteness::Positive);
        (is_positive && !trace.has_symbols() && !trace.is_zero()).then(|| phase * trace)
    });
    phase.is_some_and(|phase| phase.is_nonnegative() == Some(true))
}

/// The square of the norm, for a multiple of a partial isometry.
fn squared_norm(matrix: &Matrix) -> Option<Scalar> {
    let gram = &matrix.adjoint() * matrix;
    let square = &gram * &gram;
    let value = square.trace() * gram.trace().inv()?;
    (square == gram.scale(&value)).then_some(value)
}

fn is_dominated(block: &Block) -> bool {
    let least = |product: &Product| match &product.factors[..] {
        [] => Some(product.scale.clone()),
        _ if is_positive_product(product) => Some(Scalar::zero()),
        factors => {
            let square = factors
                .iter()
                .try_fold(product.scale.norm_sqr(), |square, factor| Some(square * squared_norm(factor.matrix())?))?;
            Some(-square.sqrt()?)
        }
    };
    block.products().iter().map(least).sum::<Option<Scalar>>().is_some_and(|sum| sum.is_nonnegative() == Some(true))
}
