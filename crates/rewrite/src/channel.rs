//! What a statement does to the state, as the map X ↦ ∑ K†·X·K on operators.

use qsym_algebra::Rational;
use qsym_lattice::{Affine, Reg, Substitution};
use qsym_operator::{Kraus, Operator};
use qsym_program::{Gate, Ket};
use std::sync::{Arc, OnceLock};

#[derive(Debug)]
pub(crate) enum Channel {
    /// In the order in which they run.
    Gates(Vec<Arc<TotalGate>>),
    Kraus(Kraus),
    Prepare(Ket),
    /// A measurement in the computational basis, on just the outcomes that `projector` keeps.
    Outcomes {
        register: Reg,
        /// The variable that holds the outcome.
        variable: Option<Reg>,
        projector: Operator,
    },
}

/// A gate that is defined everywhere. Its normal form is not built until an operator needs it.
#[derive(Debug)]
pub(crate) struct TotalGate {
    gate: Arc<Gate>,
    kraus: OnceLock<Kraus>,
}

impl TotalGate {
    pub fn new(gate: Arc<Gate>) -> Self {
        Self { gate, kraus: OnceLock::new() }
    }
}

/// |value⟩⟨value|.
pub(crate) fn basis_projector(register: Reg, value: &Rational) -> Operator {
    let label = Affine::constant(value.clone());
    Operator::ket_bra(register, &label, &label)
}

impl Channel {
    pub fn dual(&self, x: &Operator) -> Operator {
        match self {
            Self::Gates(_) | Self::Prepare(_) if x.as_scalar().is_some() => x.clone(),
            Self::Gates(gates) => {
                let conjugate = |x: &Operator, total: &TotalGate| {
                    total.kraus.get_or_init(|| Kraus::new(&total.gate.map, true)).conjugate(x)
                };
                let Some((last, earlier)) = gates.split_last() else { return x.clone() };
                earlier.iter().rev().fold(conjugate(x, last), |x, gate| conjugate(&x, gate))
            }
            Self::Kraus(kraus) => kraus.conjugate(x),
            Self::Prepare(ket) => x.contracted(ket),
            Self::Outcomes { register, variable, projector } => {
                let kept = projector * &x.dephased(*register);
                let Some(variable) = variable.filter(|variable| kept.variables().contains(variable)) else {
                    return kept;
                };
                let bound = |x: &Operator, value: Affine| x.substitute(&Substitution::from([(variable, value)]));
                let Some(size) = register.dim() else { return bound(&kept, Affine::var(*register)) };
                Operator::sum((0..size as i64).map(Rational::from).map(|value| {
                    let entry = bound(&kept.slice(*register, &value, &value), Affine::constant(value.clone()));
                    if entry.is_empty() { entry } else { &basis_projector(*register, &value) * &entry }
                }))
            }
        }
    }
}
