//! Computing modulo word-sized primes, and lifting the result back.
//!
//! A multiquadratic field of degree 2ᵏ maps to the integers modulo a suitable prime in 2ᵏ ways. The images of a
//! number under all of them give its rational coordinates modulo that prime. What is lifted is only a proposal.

mod polynomial;
mod prime;
mod reconstruct;
mod splitting;

pub(crate) use polynomial::DistinctDegrees;
pub use prime::Prime;
pub use splitting::{Reduction, Splitting};

use crate::{Scalar, limit};
use reconstruct::Residues;

/// Runs `compute` on images of `inputs`, and offers `accept` the numbers that its results seem to be images of.
///
/// `compute` must be made of field operations; conjugates that it needs belong among the inputs. It gives `None` for
/// an unlucky prime. `accept` must check exactly. The result is `None` if the inputs are not sums of square roots,
/// or if nothing was accepted by the time the primes had `max_bits` bits together.
pub(crate) fn lift<T>(
    inputs: &[Scalar],
    max_bits: usize,
    mut compute: impl FnMut(Prime, &[u64]) -> Option<Vec<u64>>,
    mut accept: impl FnMut(Vec<Scalar>) -> Option<T>,
) -> Option<T> {
    let splitting = Splitting::of(inputs)?;
    let mut residues = Residues::new(0);
    let last = max_bits / Prime::BITS + 2;
    let mut next_attempt = 0;
    for (count, reduction) in splitting.reductions().enumerate().take(last + 1) {
        limit::poll();
        let results = reduction.images(inputs).and_then(|images| {
            images.iter().map(|embedded| compute(reduction.prime(), embedded)).collect::<Option<Vec<_>>>()
        });
        let Some(results) = results.filter(|all| all.iter().all(|one| one.len() == all[0].len())) else { continue };
        let coordinates = reduction.coordinates(&results);
        if coordinates.len() != residues.len() {
            residues = Residues::new(coordinates.len());
        }
        residues.include(reduction.prime(), &coordinates);
        if count >= next_attempt.min(last) {
            next_attempt = count + 1 + count / 4;
            let numbers = residues
                .reconstruct()
                .map(|all| all.chunks(splitting.degree()).map(|one| splitting.number(one)).collect());
            if let Some(result) = numbers.and_then(&mut accept) {
                return Some(result);
            }
        }
    }
    None
}
