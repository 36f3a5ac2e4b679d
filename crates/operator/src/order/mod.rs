//! The Löwner order on expectations.
//!
//! `Proved` holds for all states and all values of the parameters. A witness has been evaluated on the operators that
//! were given before it is returned. Floats only choose what is then checked exactly.

mod banded;
mod blocks;
mod certificate;
mod dominance;
mod graph;
mod hermitian;
mod proposal;
mod riccati;
mod support;
mod tensor;
#[cfg(test)]
pub(crate) mod tests;
mod transfer;
mod window;
mod witness;

pub use certificate::{Certificate, Inequality, Step, Summand};
pub use support::support;

pub(crate) use graph::{Edge, Fraction, Graph};
pub(crate) use tensor::independent_parts;

use crate::{Expectation, Extended, Operator};
use qsym_algebra::{Scalar, conditions, limit};
use qsym_program::Ket;
use witness::Vector;

#[derive(Clone, Debug)]
pub enum Verdict {
    Proved(Certificate),
    /// A state on which the inequality fails. Registers that it does not list are 0.
    Refuted(Ket),
    Unknown(String),
}

impl Verdict {
    pub fn is_proved(&self) -> bool {
        matches!(self, Self::Proved(_))
    }
}

/// Why an operator was not shown positive.
enum Failure {
    Negative(Vector),
    Unknown(String),
}

/// The summands that an operator was shown to consist of.
type Outcome = Result<Vec<Step>, Failure>;

/// Joins the outcomes for the parts of a direct sum. An undecided part does not hide a later negative one.
fn direct_sum(parts: impl IntoIterator<Item = Outcome>) -> Outcome {
    let (mut steps, mut undecided) = (Vec::new(), None);
    for part in parts {
        match part {
            Ok(more) => steps.extend(more),
            Err(Failure::Unknown(why)) => undecided = undecided.or(Some(why)),
            negative => return negative,
        }
    }
    undecided.map_or(Ok(steps), |why| Err(Failure::Unknown(why)))
}

fn decide(operator: &Operator) -> Outcome {
    // Positivity is a closed condition, so a proof also holds where a pivot that it divided by is zero.
    let is_final = |outcome: &Outcome| !matches!(outcome, Err(Failure::Unknown(_)));
    let attempt = || tensor::decide(operator).unwrap_or_else(|| banded::decide(&operator.disjoint()));
    let decided = limit::catch(|| conditions::unless(is_final, attempt));
    decided.unwrap_or_else(|limit| match limit {
        limit::Limit::Exceeded(why) => Err(Failure::Unknown(why)),
        timeout => timeout.resume(),
    })
}

fn is_negative(value: &Scalar) -> bool {
    value.is_nonnegative() == Some(false)
}

/// The vector as a witness, if evaluating it confirms that it is one.
fn confirmed(vector: &Vector, operators: &[&Operator], fails: impl Fn(&Ket) -> bool) -> Verdict {
    let ket = witness::ket(vector, operators.iter().flat_map(|operator| operator.registers()));
    match limit::attempt(|| fails(&ket)) {
        Some(true) => Verdict::Refuted(ket),
        Some(false) => Verdict::Unknown("it seems to fail on a state, but not for all values of the parameters".into()),
        None => {
            Verdict::Unknown("it seems to fail on a state, but the values there are too large to write down".into())
        }
    }
}

/// Whether a Hermitian operator is ⊒ 0.
pub fn positive(operator: &Operator) -> Verdict {
    match decide(operator) {
        Ok(steps) => Verdict::Proved(Certificate { steps, kernel: None }),
        Err(Failure::Negative(vector)) => confirmed(&vector, &[operator], |ket| is_negative(&operator.form(ket))),
        Err(Failure::Unknown(why)) => Verdict::Unknown(why),
    }
}

/// Whether `lower` ⊑ `upper`: on the kernel of the infinite part of `upper`, `lower` is finite and not greater.
pub fn compare(lower: &Expectation, upper: &Expectation) -> Verdict {
    let difference = &upper.finite - &lower.finite;
    let outcome = match limit::attempt(|| support(&upper.infinite)).flatten() {
        Some(support) => on_kernel(&support, &lower.infinite, &difference),
        None => without_kernel(&upper.infinite, &lower.infinite, &difference),
    };
    let fails = |ket: &Ket| match (lower.value(ket), upper.value(ket)) {
        (Extended::Finite(left), Extended::Finite(right)) => is_negative(&(right - left)),
        (Extended::Infinite, Extended::Finite(_)) => is_negative(&-lower.infinite.form(ket)),
        (_, Extended::Infinite) => false,
    };
    match outcome {
        Ok(certificate) => Verdict::Proved(certificate),
        Err(Failure::Negative(vector)) => {
            confirmed(&vector, &[&lower.finite, &lower.infinite, &upper.finite, &upper.infinite], fails)
        }
        Err(Failure::Unknown(why)) => Verdict::Unknown(why),
    }
}

/// Whether `infinite` is zero and `difference` positive on the complement of the projector `support`.
fn on_kernel(support: &Operator, infinite: &Operator, difference: &Operator) -> Result<Certificate, Failure> {
    let kernel = (!support.is_empty()).then(|| (&Operator::identity() - support).simplified());
    let compressed = |operator: &Operator| match &kernel {
        None => decide(operator),
        Some(kernel) => decide(&(&(kernel * operator) * kernel)).map_err(|failure| match failure {
            Failure::Negative(vector) => witness::project(kernel, &vector),
            unknown => unknown,
        }),
    };
    let parts = [(&-infinite, false), (difference, true)];
    let steps = direct_sum(
        parts
            .into_iter()
            .map(|(part, is_shown)| compressed(part).map(|steps| if is_shown { steps } else { Vec::new() })),
    )?;
    Ok(Certificate { steps, kernel })
}

/// For an N whose kernel is not known: a large multiple of N is below ∞·N, and the kernel of its block diagonal lies
/// in that of N.
fn without_kernel(upper: &Operator, infinite: &Operator, difference: &Operator) -> Result<Certificate, Failure> {
    let large = upper.scale(&Scalar::from(1 << 40));
    let attempt =
        || decide(&(&large - infinite)).and_then(|_| decide(difference).or_else(|_| decide(&(&large + difference))));
    if let Ok(steps) = conditions::quietly(attempt) {
        return Ok(Certificate { steps, kernel: None });
    }
    let wider = limit::attempt(|| support(&upper.block_diagonal())).flatten();
    match wider.map(|wider| on_kernel(&wider, infinite, difference)) {
        Some(Err(Failure::Negative(vector))) => Err(Failure::Negative(vector)),
        _ => Err(Failure::Unknown("the states on which the greater side is finite could not be written down".into())),
    }
}

impl Operator {
    /// The part that is diagonal in the integer registers.
    pub fn block_diagonal(&self) -> Self {
        let shifted: std::collections::BTreeSet<_> =
            self.pieces().iter().flat_map(|piece| piece.shift.keys()).collect();
        shifted.into_iter().fold(self.clone(), |part, reg| part.dephased(*reg))
    }
}
