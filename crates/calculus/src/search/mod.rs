//! Searches for closed forms. Nothing here is trusted: each candidate goes to a rule in `loops::rules`.

mod ansatz;
mod arrangement;
mod barrier;
mod chart;
mod counters;
mod fibre;
mod finite;
mod fit;
mod invariant;
mod krylov;
mod roots;
mod spectators;
mod windows;

pub(crate) use invariant::invariant;
pub(crate) use roots::Roots;

use crate::engine::Stuck;
use crate::loops::{Found, Functional, Problem, rules};
use counters::{Counters, LEVELS};
use krylov::{Budget, Krylov};
use qsym_algebra::conditions;
use qsym_operator::{Coefficient, Operator, order};

/// The cheap levels of the ansatz come before the other searches, and the rest after them.
const CHEAP_LEVELS: usize = 5;

/// Whether a [`trap`] is taken out before the other searches, and whether one has been.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Traps {
    Wanted,
    Taken,
    Ignored,
}

/// ∑ Φᵏ(source), or a part on which it is infinite.
pub(crate) fn sum(
    functional: &Functional,
    source: &Operator,
    problem: Problem,
    traps: &mut Traps,
) -> Result<Found, Stuck> {
    if let Some(found) = guess(functional, source).or_else(|| rules::settled(functional, source, problem)) {
        return Ok(found);
    }
    let wanted = problem.coercive && !problem.signed && *traps != Traps::Ignored;
    if let Some(found) = wanted.then(|| trap(functional, source)).flatten() {
        *traps = Traps::Taken;
        return Ok(found);
    }
    let mut krylov = Krylov::new(functional, source, problem);
    if let Some(found) = krylov.search(Budget::WhileSettled)? {
        return Ok(found);
    }
    let mut counters = Counters::new(functional, source, problem);
    // The first level has no more bands than the source.
    let (cheap, costly) = LEVELS.split_at(CHEAP_LEVELS);
    if let Some(found) = counters.search(&cheap[usize::from(krylov.has_bands())..])? {
        return Ok(found);
    }
    if let Some(found) = (!problem.signed).then(|| divergence(functional, krylov.terms())).flatten() {
        return Ok(found);
    }
    if let Some(number) = conditions::awaited_cut() {
        return Err(format!("it may depend on the sign of {number}").into());
    }
    if let Some(found) = krylov.search(Budget::Long)?.or_else(|| counters.by_tail_bound()) {
        return Ok(found);
    }
    counters.search(costly)?.ok_or_else(|| krylov.obstacle().unwrap_or_else(|| counters.obstacle()).into())
}

/// Once the loop is known to end, the probability of ending needs no search.
fn guess(functional: &Functional, source: &Operator) -> Option<Found> {
    functional.decay(0)?;
    let entered = functional.compress(&functional.state.enter().conjugate(&Operator::identity())).simplified();
    rules::vanishing(functional, source, &entered)
}

/// A part of the guard that no run leaves, as q < 0 is for a countdown. Taking it out leaves a smaller ansatz to fit.
fn trap(functional: &Functional, source: &Operator) -> Option<Found> {
    const MAX_PARTS: usize = 8;
    let motion = functional.motion();
    let survival = (!motion.confined && !motion.ranked).then(|| functional.survival().ok())??;
    let is_trap = |part: &Operator| {
        let kept = |image: Operator| (&(part * &image) * part).equals(part);
        conditions::quietly(|| functional.apply(part).is_ok_and(kept))
    };
    let parts = survival.pieces().iter().take(MAX_PARTS).filter(|piece| piece.shift.is_empty());
    let mut traps = parts.map(|piece| Operator::from_pieces([piece.clone()])).filter(is_trap);
    traps.find_map(|part| rules::persistent(functional, std::slice::from_ref(source), Err(&part)))
}

/// Looks for an infinite part that keeps the ansatz from fitting.
fn divergence(functional: &Functional, terms: &[Operator]) -> Option<Found> {
    const MAX_PARTS: usize = 16;
    let source = terms.first()?;
    let first = &terms[..terms.len().min(3)];
    let parts = first.iter().flat_map(Operator::pieces).filter(|piece| piece.shift.is_empty()).flat_map(|piece| {
        let terms = piece.coefficient.terms().iter().filter(|(monomial, _)| !monomial.is_one());
        terms
            .map(|(m, block)| Operator::on(piece.region.clone(), Coefficient::from_terms([(m.clone(), block.clone())])))
    });
    parts.take(MAX_PARTS).find_map(|part| rules::persistent(functional, first, Err(&part))).or_else(|| {
        // A bounded source is easier to sum, and is not sent here again.
        let unbounded = !functional.motion().is_bounded(source);
        rules::comparison(functional, source, &unbounded.then(|| order::support(source))??)
    })
}
