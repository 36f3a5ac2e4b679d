//! Positivity of a disjoint operator: block by block if it is diagonal in the integer registers, and otherwise by the
//! methods for bands, the cheapest first.

use super::blocks::{Family, Listing, families};
use super::certificate::{Step, Summand};
use super::graph::{Graph, Site};
use super::{Failure, Outcome, direct_sum, dominance, transfer, window, witness};
use crate::{Operator, Piece};
use qsym_algebra::{Definiteness, limit};
use qsym_lattice::Point;

pub(super) fn decide(operator: &Operator) -> Outcome {
    if operator.pieces().iter().all(|piece| piece.shift.is_empty()) {
        return direct_sum(operator.pieces().iter().map(diagonal));
    }
    direct_sum(Graph::new(operator).components().iter().map(connected))
}

/// A piece with no shift.
pub(super) fn diagonal(piece: &Piece) -> Outcome {
    let finite = piece.coefficient.finite_registers();
    let summand = Summand::Operator(Operator::from_pieces([piece.clone()]));
    let Some(block) = piece.coefficient.as_block() else {
        let steps = Family::of_piece(piece, &finite).decide(&finite, "its pivots are nonnegative")?;
        return Ok(steps.into_iter().map(|step| Step { summand: summand.clone(), ..step }).collect());
    };
    match (witness::negative_direction(&block.matrix(&finite)), piece.region.sample()) {
        (Definiteness::Positive, _) => {
            let reason = "it is a constant block with an exact LDL† factorisation";
            Ok(vec![Step { region: piece.region.clone(), summand, reason, inequalities: Vec::new() }])
        }
        (Definiteness::Negative(direction), Some(point)) => {
            Err(Failure::Negative(witness::vector(direction, |state| Site::at(state).point(&finite, &point))))
        }
        _ => Err(Failure::Unknown("the sign of a block may depend on the parameters".into())),
    }
}

/// Decides an operator that is a direct sum of blocks with at most `most` sites.
pub(super) fn by_blocks(graph: &Graph, most: usize) -> Option<Outcome> {
    let families = families(graph, most, Listing::EachBlock)?;
    Some(direct_sum(
        families.iter().map(|family| family.decide(&graph.finite, "it is a finite block whose pivots are nonnegative")),
    ))
}

/// The most sites of a block that is looked for in an operator as it was given.
pub(super) fn usual_block(graph: &Graph) -> usize {
    12 + 4 * graph.states().len()
}

fn connected(graph: &Graph) -> Outcome {
    let by_blocks = by_blocks(graph, usual_block(graph));
    if let Some(decided @ (Ok(_) | Err(Failure::Negative(_)))) = by_blocks {
        return decided;
    }
    // Where a sufficient test fails is where a counterexample is likeliest.
    let mut suspects: Vec<Point> = Vec::new();
    match limit::attempt(|| dominance::decide(graph)) {
        Some(Ok(steps)) => return Ok(steps),
        Some(Err(Failure::Negative(vector))) => suspects.extend(vector.into_keys().take(1)),
        _ => {}
    }
    let operator = graph.assemble(graph.edges.iter().cloned());
    let refute = |suspects: &[Point], sizes| window::refute(&operator, &window::seeds(graph, suspects), sizes);
    if let Some(vector) = refute(&suspects, &window::SMALL) {
        return Err(Failure::Negative(vector));
    }
    if let Some(steps) = limit::attempt(|| transfer::prove(graph, &mut suspects)).flatten() {
        return Ok(steps);
    }
    match refute(&suspects, &window::LARGE) {
        Some(vector) => Err(Failure::Negative(vector)),
        None => by_blocks.unwrap_or_else(|| {
            let why = "the operator is not diagonal in the integer registers; it was not split into positive blocks, \
                       and no state on a window of it is negative";
            Err(Failure::Unknown(why.into()))
        }),
    }
}
