//! The paper's expectations, which may be infinite.

use crate::{Kraus, Operator, order};
use qsym_algebra::Scalar;
use qsym_lattice::Reg;
use qsym_program::Ket;
use std::collections::BTreeSet;
use std::ops::Add;

/// F + ∞·N with N ⊒ 0: infinite on every state that N does not annihilate, and F on the kernel of N.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Expectation {
    pub finite: Operator,
    pub infinite: Operator,
}

/// An exact expected value: a number or ∞.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Extended {
    Finite(Scalar),
    Infinite,
}

impl From<Extended> for qsym_algebra::value::Value {
    fn from(value: Extended) -> Self {
        match value {
            Extended::Finite(number) => Self::Exact(number),
            Extended::Infinite => Self::Infinite,
        }
    }
}

impl From<Operator> for Expectation {
    fn from(finite: Operator) -> Self {
        Self { finite, infinite: Operator::zero() }
    }
}

impl Expectation {
    pub fn zero() -> Self {
        Self::default()
    }

    pub fn identity() -> Self {
        Operator::identity().into()
    }

    /// ∞·N.
    pub fn infinity(on: Operator) -> Self {
        Self { finite: Operator::zero(), infinite: on }
    }

    pub fn sum(parts: impl IntoIterator<Item = Self>) -> Self {
        let (finite, infinite): (Vec<_>, Vec<_>) = parts.into_iter().map(|part| (part.finite, part.infinite)).unzip();
        Self { finite: Operator::sum(finite), infinite: Operator::sum(infinite) }
    }

    /// Applies a positive linear map.
    pub fn map(&self, change: impl Fn(&Operator) -> Operator) -> Self {
        let infinite = if self.infinite.is_empty() { Operator::zero() } else { change(&self.infinite) };
        Self { finite: change(&self.finite), infinite }
    }

    /// `by` is not negative; 0·∞ is 0.
    pub fn scale(&self, by: &Scalar) -> Self {
        self.map(|part| part.scale(by))
    }

    /// True only if it is finite on every state of finite support.
    pub fn is_finite(&self) -> bool {
        self.infinite.is_zero()
    }

    pub fn registers(&self) -> BTreeSet<Reg> {
        let mut registers = self.finite.registers();
        registers.extend(self.infinite.registers());
        registers
    }

    pub fn simplified(&self) -> Self {
        self.map(Operator::simplified)
    }

    /// Simplified, and where the kernel of N is known, with N a projector and F zero outside that kernel.
    pub fn canonical(&self) -> Self {
        let plain = self.simplified();
        if plain.infinite.is_empty() {
            return plain;
        }
        let Some(support) = order::support(&plain.infinite) else { return plain };
        let kernel = Kraus::projector((&Operator::identity() - &support).simplified());
        Self { finite: kernel.conjugate(&plain.finite).simplified(), infinite: support.simplified() }
    }

    /// The value on the normalised state. With parameters, it holds where ⟨ψ|N|ψ⟩ is zero or not as it is in general.
    pub fn value(&self, ket: &Ket) -> Extended {
        // Inverting records the condition.
        if self.infinite.form(ket).inv().is_some() {
            return Extended::Infinite;
        }
        let norm: Scalar = ket.amplitudes.iter().map(|(_, amplitude)| amplitude.norm_sqr()).sum();
        Extended::Finite(self.finite.form(ket) * norm.inv().unwrap_or_default())
    }
}

impl Add for &Expectation {
    type Output = Expectation;
    fn add(self, other: Self) -> Expectation {
        Expectation { finite: &self.finite + &other.finite, infinite: &self.infinite + &other.infinite }
    }
}
