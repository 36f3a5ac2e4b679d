//! Whether an expectation is bounded over all states. For a runtime, that is being finite on every state.
//!
//! A Hermitian operator has boundedly many entries in each row and column, so it is bounded exactly when they are.

use crate::order::{self, Graph, Verdict};
use crate::{Expectation, Operator, Piece};
use qsym_algebra::{Scalar, limit};
use qsym_lattice::{ExpPoly, is_bounded};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Boundedness {
    /// For each value of the parameters; the bound may depend on it.
    Bounded,
    /// Some state, perhaps an infinite superposition, has an infinite value.
    Unbounded,
    Unknown(String),
}

pub fn boundedness(expectation: &Expectation) -> Boundedness {
    if !expectation.infinite.is_zero() {
        match order::positive(&-&expectation.infinite) {
            Verdict::Proved(_) => {}
            Verdict::Refuted(_) => return Boundedness::Unbounded,
            Verdict::Unknown(why) => return Boundedness::Unknown(why),
        }
    }
    match limit::attempt(|| of_operator(&expectation.finite)).flatten() {
        Some(true) => Boundedness::Bounded,
        Some(false) => Boundedness::Unbounded,
        None => Boundedness::Unknown("the growth of an entry is not decided".into()),
    }
}

fn of_operator(operator: &Operator) -> Option<bool> {
    // Terms that are bounded by themselves are set aside before any cases or tensor factors are multiplied out.
    let growing = operator.pieces().iter().map(|piece| {
        let denominator = piece.coefficient.denominator();
        let is_tame = |monomial: &qsym_lattice::Monomial| {
            is_bounded(&ExpPoly::term(monomial.clone(), Scalar::one()), denominator, &piece.region) == Some(true)
        };
        let terms = piece.coefficient.terms().iter().filter(|(monomial, _)| !is_tame(monomial));
        let coefficient =
            crate::Coefficient::from_terms(terms.map(|(monomial, block)| (monomial.clone(), block.clone())));
        Some(Piece {
            coefficient: coefficient.over(denominator)?,
            shift: piece.shift.clone(),
            region: piece.region.clone(),
        })
    });
    let growing = Operator::from_pieces(growing.collect::<Option<Vec<_>>>()?).simplified();
    // Parts on disjoint registers cannot cancel: hold the other registers in one state.
    let parts = order::independent_parts(&growing).1;
    let mut verdict = Some(true);
    for part in parts {
        for edge in Graph::new(&part.disjoint()).edges {
            match is_bounded(&edge.value.numerator, &edge.value.denominator, &edge.region) {
                Some(true) => {}
                Some(false) => return Some(false),
                None => verdict = None,
            }
        }
    }
    verdict
}
