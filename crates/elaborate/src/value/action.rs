//! An operator applied to a ket, as in `H * |0>`, where neither says which registers it is for.

use super::arrow::{self, Arrow};
use super::ket::{Slot, Term, Vector, infinite_ket};
use super::unplaced::{Form, Unplaced};
use crate::error::Result;
use crate::{limits, variable};
use qsym_lattice::{Affine, Kind};
use qsym_syntax::Span;

impl Unplaced {
    pub fn apply(&self, ket: &Vector, span: Span) -> Result<Vector> {
        if ket.is_infinite() {
            return Err(infinite_ket(span));
        } else if ket.terms.is_empty() {
            return Ok(ket.clone());
        }
        let kinds = match &ket.registers {
            Some(registers) => registers.iter().map(|reg| reg.kind).collect(),
            None => self.kinds_with(&ket.terms),
        };
        let operands = variable::operands(&kinds);
        let arrows = arrow::from_map(&self.to_map(&operands, span)?);
        limits::check_entries(arrows.len().saturating_mul(ket.terms.len()));
        let mut terms = Vec::new();
        for term in Vector::new(ket.terms.clone()).on(&operands, span)?.terms {
            for input in term.written(Arrow::diagonal(term.region.clone(), term.weight.clone()), &operands) {
                terms.extend(arrows.iter().filter_map(|arrow| {
                    let region = arrow.region.substitute(&input.image)?.intersect(&input.region)?;
                    let value =
                        |reg| arrow.image.get(reg).cloned().unwrap_or(Affine::var(*reg)).substitute(&input.image);
                    let slots = operands.iter().map(|reg| Slot { value: value(reg), is_qubit: false }).collect();
                    let weight = input.amplitude.times(&arrow.amplitude.substitute(&input.image));
                    Some(Term { weight, ..Term::basis(region, slots) })
                }));
                limits::check_pieces(terms.len());
            }
        }
        Ok(Vector { registers: ket.registers.clone(), terms })
    }

    /// The smallest registers that fit both the operator and the ket.
    fn kinds_with(&self, ket: &[Term]) -> Vec<Kind> {
        let own = Self::natural_kinds(std::slice::from_ref(self), Kind::Int);
        let Some(matrix) = self.as_matrix() else {
            let shape = Self::new(Form::Outer(ket.to_vec(), ket[..1].to_vec()));
            return Self::natural_kinds(&[self.clone(), shape], Kind::Int);
        };
        // Before a 4×4 matrix, `|10>` is two qubits and `|3>` is one qudit.
        let is_qudit = |term: &Term| match &term.slots[..] {
            [only] => only.value.as_constant().is_none() || term.shaped(&own, Span::default()).is_err(),
            _ => false,
        };
        if ket.iter().any(is_qudit) { vec![Kind::Finite(matrix.dim() as u32)] } else { own }
    }
}
