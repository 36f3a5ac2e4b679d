//! Candidates for Park invariants of a loop that has no closed form.

use crate::loops::Functional;
use qsym_algebra::Scalar;
use qsym_operator::{Expectation, Operator};

/// The tightest first.
pub(crate) fn invariants<'a>(_: &'a Functional, source: &'a Expectation) -> impl Iterator<Item = Expectation> + 'a {
    (0..8).map(|power| Expectation {
        finite: Operator::scalar(Scalar::from(1 << power)),
        infinite: source.infinite.clone(),
    })
}
