//! Diagonal dominance: each entry that changes an integer register is paid for by the diagonal entry of its row.
//!
//! An entry f between x and y forms the positive block [[|f|, f], [f̄, |f|]]. What is left has no shifts.

use super::certificate::{Step, Summand};
use super::graph::{Edge, Fraction, Graph};
use super::{Failure, Outcome, banded};
use qsym_algebra::Scalar;
use qsym_lattice::{ExpPoly, Region, Substitution, nonnegative, positive, signs};

/// A negative vector is one of the remainder, and may not be one of the operator.
pub(super) fn decide(graph: &Graph) -> Outcome {
    let (diagonal, bands): (Vec<Edge>, Vec<Edge>) = graph.edges.iter().cloned().partition(|edge| edge.shift.is_empty());
    let mut charges = Vec::new();
    for edge in &bands {
        let moduli = modulus(&edge.value, &edge.region)
            .ok_or_else(|| Failure::Unknown("an entry's modulus is not known".into()))?;
        let charge =
            |(region, value)| Edge { row: edge.row, column: edge.row, shift: Substitution::new(), region, value };
        charges.extend(moduli.into_iter().map(charge));
    }
    let charged = graph.assemble(charges);
    let mut steps = banded::decide(&(&graph.assemble(diagonal) - &charged).disjoint())?;
    let summand = Summand::Operator(&graph.assemble(bands) + &charged);
    steps.push(Step { region: Region::all(), summand, reason: "it is diagonally dominant", inequalities: Vec::new() });
    Ok(steps)
}

/// At least |value|, on each part of the region.
fn modulus(value: &Fraction, region: &Region) -> Option<Vec<(Region, Fraction)>> {
    let Fraction { numerator, denominator } = value;
    let is_real = |f: &ExpPoly| *f == f.conj();
    let denominator =
        [denominator.clone(), -denominator].into_iter().find(|d| is_real(d) && positive(d, region).is_proved())?;
    let phase = numerator.terms().next()?.1;
    let turned = numerator.scale(&phase.conj());
    let real_parts = if is_real(numerator) {
        vec![numerator.clone()]
    } else if let Some(inverse) = is_real(&turned).then(|| phase.norm_sqr().sqrt()?.inv()).flatten() {
        vec![turned.scale(&inverse)]
    } else {
        vec![numerator.re(), numerator.scale(&Scalar::i()).re()]
    };
    let mut parts = Vec::new();
    for f in real_parts {
        match [f.clone(), -&f].into_iter().find(|f| nonnegative(f, region).is_proved()) {
            Some(absolute) => parts.push((region.clone(), absolute)),
            None => parts.extend(
                signs(&f, region)?.into_iter().map(|(part, sign)| (part, if sign.is_lt() { -&f } else { f.clone() })),
            ),
        }
    }
    Some(
        parts
            .into_iter()
            .map(|(part, numerator)| (part, Fraction { numerator, denominator: denominator.clone() }))
            .collect(),
    )
}
