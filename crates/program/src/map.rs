//! Kets and linear maps, by what they do to basis states.

use qsym_algebra::{Matrix, Rational, Scalar};
use qsym_lattice::{ExpPoly, Reg, Region, Substitution};
use std::sync::Arc;

/// A vector of finite support. Basis states are distinct and list one value for each register.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ket {
    pub registers: Vec<Reg>,
    pub amplitudes: Vec<(Vec<Rational>, Scalar)>,
}

impl Ket {
    /// The basis state |0, …, 0⟩.
    pub fn zero(registers: Vec<Reg>) -> Self {
        let amplitudes = vec![(vec![Rational::zero(); registers.len()], Scalar::one())];
        Self { registers, amplitudes }
    }
}

/// Sends |n⟩ ⊗ v to amplitude(n) · |image(n)⟩ ⊗ matrix · v for n in `region`, and to zero elsewhere.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Transition {
    pub region: Region,
    pub amplitude: ExpPoly,
    /// The new values of the integer registers that change. Injective on `region`, and within each register's range.
    pub image: Substitution,
    /// Acts on the map's finite registers.
    pub matrix: Arc<Matrix>,
}

/// A sum of transitions: a gate or a measurement operator, placed on its registers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LinearMap {
    /// The registers that index every matrix, most significant first.
    pub finite: Vec<Reg>,
    pub transitions: Vec<Transition>,
}

impl LinearMap {
    /// The registers that it reads or changes, some perhaps more than once.
    pub fn registers(&self) -> impl Iterator<Item = Reg> {
        let integers = self.transitions.iter().flat_map(|transition| {
            let updated = transition.image.iter().flat_map(|(reg, value)| value.registers().chain([*reg]));
            updated.chain(transition.region.registers()).chain(transition.amplitude.registers())
        });
        integers.chain(self.finite.iter().copied())
    }

    /// A map that touches no integer register.
    pub fn from_matrix(finite: Vec<Reg>, matrix: Arc<Matrix>) -> Self {
        let transition =
            Transition { region: Region::all(), amplitude: ExpPoly::one(), image: Substitution::new(), matrix };
        Self { finite, transitions: vec![transition] }
    }
}
