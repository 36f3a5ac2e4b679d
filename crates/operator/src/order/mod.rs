//! The Löwner order on expectations.

use crate::{Expectation, Kraus, Operator};
use qsym_algebra::Definiteness;
use qsym_program::Ket;

/// Why an operator is positive.
#[derive(Clone, Debug, Default)]
pub struct Certificate {}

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

/// Whether a Hermitian operator is ⊒ 0.
pub fn positive(operator: &Operator) -> Verdict {
    let proved = operator.disjoint().pieces().iter().all(|piece| {
        let Some(block) = piece.coefficient.as_block().filter(|_| piece.shift.is_empty()) else { return false };
        matches!(block.matrix(&block.registers()).definiteness(), Definiteness::Positive { .. })
    });
    if proved { Verdict::Proved(Certificate::default()) } else { Verdict::Unknown("a block is not decided".into()) }
}

/// Whether `lower` ⊑ `upper`.
pub fn compare(lower: &Expectation, upper: &Expectation) -> Verdict {
    let Some(support) = support(&upper.infinite) else { return Verdict::Unknown("a kernel is not known".into()) };
    let kernel = Kraus::projector(&Operator::identity() - &support);
    match positive(&-&kernel.conjugate(&lower.infinite)) {
        Verdict::Proved(_) => positive(&kernel.conjugate(&(&upper.finite - &lower.finite))),
        other => other,
    }
}

/// The projector on the orthogonal complement of the kernel of a positive operator, if it can be written down.
pub fn support(operator: &Operator) -> Option<Operator> {
    let disjoint = operator.disjoint();
    let parts = disjoint.pieces().iter().map(|piece| {
        let block = piece.coefficient.as_block().filter(|_| piece.shift.is_empty())?;
        let registers = block.registers();
        let projector = crate::Block::from_matrix(&registers, block.matrix(&registers).support_projector());
        Some(Operator::on(piece.region.clone(), projector.into()))
    });
    Some(Operator::sum(parts.collect::<Option<Vec<_>>>()?))
}
