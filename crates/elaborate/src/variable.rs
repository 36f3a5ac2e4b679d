//! The variables that are not a program's registers. Their ids lie between those and the scratch ids.

use qsym_lattice::{Kind, Reg};

const OUTCOMES: u32 = 1 << 28;
const CHAIN: u32 = 2 << 28;
const SLOTS: u32 = CHAIN + 1;
const OPERANDS: u32 = 5 << 27;
const INDICES: u32 = 3 << 28;
const TWINS: u32 = 7 << 27;

pub fn is_register(reg: Reg) -> bool {
    reg.id < OUTCOMES
}

/// The result of the `number`-th measurement that names one.
pub fn outcome(number: usize, measured: Reg) -> Reg {
    Reg { id: OUTCOMES + number as u32, kind: if measured.kind == Kind::Int { Kind::Int } else { Kind::Nat } }
}

/// The `k` of `by chain`.
pub fn chain() -> Reg {
    Reg { id: CHAIN, kind: Kind::Nat }
}

/// Stand-ins for the registers that a gate will be applied to.
pub fn slots(kinds: &[Kind]) -> Vec<Reg> {
    (SLOTS..).zip(kinds).map(|(id, &kind)| Reg { id, kind }).collect()
}

/// Stand-ins for the registers of a ket that an operator multiplies, which may be written in a rule's slots.
pub fn operands(kinds: &[Kind]) -> Vec<Reg> {
    (OPERANDS..).zip(kinds).map(|(id, &kind)| Reg { id, kind }).collect()
}

/// The variable that is bound inside `depth` others.
pub fn index(depth: usize) -> Reg {
    Reg { id: INDICES + depth as u32, kind: Kind::Int }
}

/// A second value of a register, for asking whether two inputs collide.
pub fn twin(position: usize, reg: Reg) -> Reg {
    Reg { id: TWINS + position as u32, kind: reg.kind }
}
