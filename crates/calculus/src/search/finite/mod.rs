//! Loops on finite registers whose block is large. Their sums are found modulo word-sized primes and reconstructed.

mod echelon;
mod embeddings;
mod expansion;
mod lifting;
mod remainders;
mod stein;
#[cfg(test)]
mod tests;
mod vectors;

use crate::loops::block::{Channel, Circuit, Parts};
use crate::loops::{Found, Functional, Problem, rules};
use lifting::Lifting;
use qsym_algebra::{Matrix, limit, progress};
use qsym_operator::Operator;
use std::ops::Range;

/// N, F and V with N = Φ(N), C = N + F − Φ(F) and F = V − Φ(V). Those not wanted are zero.
type Sums = [Matrix; 3];

#[derive(Clone, Copy, PartialEq)]
enum Want {
    /// F, and only if the loop has no trap.
    Finite,
    /// N and F.
    Mean,
    /// N, F and V.
    Second,
}

impl Want {
    fn range(self) -> Range<usize> {
        match self {
            Self::Finite => 1..2,
            Self::Mean => 0..2,
            Self::Second => 0..3,
        }
    }
}

#[derive(Clone, Copy)]
enum Method {
    Stein,
    Lifting,
}

/// ∑ Φᵏ(source), if its numbers have no symbols and it is within the limits.
pub(super) fn search(functional: &Functional, channel: &Channel, source: &Operator, problem: Problem) -> Option<Found> {
    let _stage = progress::stage(|| "solving modulo primes".into());
    // A permutation keeps a sparse source sparse, which only the lifting makes use of.
    let mixes = channel.factors().is_some_and(|all| all.iter().any(|k| k.rows().any(|row| row.len() > 1)));
    let methods = mixes.then_some(Method::Stein).into_iter().chain([Method::Lifting]);
    methods.into_iter().find_map(|method| limit::attempt(|| prove(functional, channel, method, source, problem))?)
}

fn prove(functional: &Functional, channel: &Channel, by: Method, source: &Operator, problem: Problem) -> Option<Found> {
    // One proof that the loop ends serves every source, and V would be twice as long as F.
    if !problem.coercive && functional.decay(0).is_none() {
        let rounds = functional.survival().ok().and_then(|survival| propose(channel, by, &survival, Want::Finite));
        if let Some(decay) = rounds.and_then(|[_, rounds, _]| rules::tail(functional, &[rounds])) {
            functional.remember(decay);
            if let Some(found) = super::guess(functional, source) {
                return Some(found);
            }
        }
    }
    let want = match functional.decay(0) {
        Some(_) => Want::Finite,
        None if problem.coercive => Want::Mean,
        None => Want::Second,
    };
    let [mean, finite, second] = propose(channel, by, source, want)?;
    if want == Want::Mean && mean.is_empty() {
        functional.remember(rules::paid_rounds(functional, source, &finite, problem)?);
    }
    match functional.decay(0) {
        Some(_) => rules::vanishing(functional, source, &finite),
        None => {
            rules::ergodic(functional, source, (&mean, &finite, (want == Want::Second).then_some(&second)), problem)
        }
    }
}

fn propose(channel: &Channel, by: Method, source: &Operator, want: Want) -> Option<[Operator; 3]> {
    let parts = Parts::new(&channel.registers, [source])?;
    let basis = parts.basis(channel)?;
    let sums: Vec<Sums> = match by {
        Method::Stein => {
            let factors = channel.factors()?;
            parts.matrices().map(|[part]| remainders::solve(&basis, &factors, part, want)).collect::<Option<_>>()?
        }
        Method::Lifting => {
            let lifting = Lifting::new(&basis, Circuit::new(channel, &basis, parts.seeds())?, want)?;
            parts.matrices().map(|[part]| lifting.solve(part)).collect::<Option<_>>()?
        }
    };
    let rebuilt = |which: usize| parts.rebuilt(sums.iter().map(|sums| &sums[which]));
    Some([rebuilt(0)?, rebuilt(1)?, rebuilt(2)?])
}
