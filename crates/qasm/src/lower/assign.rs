//! Assignments, measurements and resets.

use super::Lowering;
use super::angle::Turn;
use super::index::{Positions, distinct};
use super::scope::Binding;
use super::value::{Place, Ty, Value};
use crate::ast::{Binary, Expr, ExprKind};
use crate::classical::{Integer, TWO_VALUED, Width};
use crate::error::{Help, Result, count, error, unsupported, wrong_size, wrong_type};
use qsym_lattice::Reg;
use qsym_program::{Ket, StatementKind};

/// What stands on the left of an assignment.
pub enum Target<'a> {
    Place(Place),
    /// Some binary digits of a counter.
    Digits(Reg, Width, Vec<usize>),
    Real(&'a str, Ty),
}

impl<'a> Lowering<'a> {
    pub(super) fn target(&mut self, expr: &'a Expr) -> Result<Target<'a>> {
        let span = expr.span;
        let bits = |regs: Vec<Reg>, is_single: bool| {
            let ty = Ty::Bits((!is_single).then_some(regs.len()));
            distinct(&regs, "bit", span).map(|()| Target::Place(Place::Bits(regs, ty)))
        };
        match &expr.kind {
            ExprKind::Name(name) => match self.lookup(name, span)? {
                Binding::Variable(place) => Ok(Target::Place(place)),
                Binding::Real { ty, doubt, .. } if doubt == self.control.doubt => Ok(Target::Real(name, ty)),
                Binding::Real { .. } => {
                    let help =
                        "keep the changing part in an integer of at most 8 bits, and multiply in the gate's angle";
                    Err(unsupported("a `float` or `angle` whose value depends on the run", span).help(help))
                }
                Binding::Fixed(_) => Err(wrong_type(format!("`{name}` is not a variable that can be assigned"), span)),
            },
            ExprKind::Index(inner, selector) => match self.nested(span, |this| this.target(inner))? {
                Target::Place(Place::Bits(regs, Ty::Bits(Some(size)))) => {
                    let positions = self.positions(selector, size)?;
                    bits(positions.pick(&regs), matches!(positions, Positions::One(_)))
                }
                Target::Place(Place::Counter(reg, width)) => {
                    let positions = self.positions(selector, width.bits)?.as_slice().to_vec();
                    distinct(&positions, "bit", span).map(|()| Target::Digits(reg, width, positions))
                }
                _ => Err(wrong_type("this cannot be indexed", inner.span)),
            },
            ExprKind::Binary(Binary::Concatenate, left, right) => {
                match self.nested(span, |this| Ok((this.target(left)?, this.target(right)?)))? {
                    (Target::Place(Place::Bits(low, _)), Target::Place(Place::Bits(high, _))) => {
                        bits([low, high].concat(), false)
                    }
                    _ => Err(wrong_type("`++` joins registers", span)),
                }
            }
            _ => Err(wrong_type("this cannot be assigned", span)),
        }
    }

    pub(super) fn assign(&mut self, left: &'a Expr, operator: Option<Binary>, right: &'a Expr) -> Result<()> {
        let target = self.target(left)?;
        let Some(operator) = operator else { return self.store(&target, right) };
        let value = match (&target, self.binary(operator, left, right)?) {
            // `a /= b` on two angles keeps the bits of the quotient.
            (Target::Real(_, Ty::Angle(Some(size))), Value::Integer(steps, _)) => {
                Turn::of_steps(&steps.least, *size).into()
            }
            (Target::Real(_, Ty::Angle(None)), Value::Integer(..)) => {
                return Err(wrong_type(
                    "the quotient of two angles is an integer, which only an `angle[n]` can take",
                    left.span,
                ));
            }
            (_, value) => value,
        };
        self.store_value(&target, value, right)
    }

    pub(super) fn store(&mut self, target: &Target<'a>, expr: &'a Expr) -> Result<()> {
        match (target, &expr.kind) {
            (Target::Place(Place::Bits(bits, Ty::Bits(_))), ExprKind::Measure(operand)) => {
                let qubits = self.qubits(operand)?;
                if qubits.len() != bits.len() {
                    let (qubits, bits) = (count(qubits.len(), "qubit"), count(bits.len(), "bit"));
                    return Err(wrong_size(format!("this measures {qubits} into {bits}"), expr.span));
                }
                qubits.iter().zip(bits).for_each(|(qubit, bit)| self.code.measure(*qubit, *bit));
                Ok(())
            }
            (Target::Real(_, ty), _) => {
                self.evaluate_as(expr, *ty).and_then(|value| self.store_value(target, value, expr))
            }
            _ => self.evaluate(expr).and_then(|value| self.store_value(target, value, expr)),
        }
    }

    /// `value` comes from `expr`.
    fn store_value(&mut self, target: &Target<'a>, value: Value, expr: &'a Expr) -> Result<()> {
        match target {
            Target::Place(place @ Place::Bits(_, ty)) => {
                let value = self.convert(value, *ty, expr)?;
                self.write(place, &value);
            }
            Target::Place(Place::Counter(reg, width)) => {
                let integer = self.truncated(&value, *width, expr.span)?;
                self.code.store_integer(*reg, *width, &integer);
            }
            Target::Digits(reg, width, positions) => {
                let bits = self.bits(&value, positions.len(), expr.span)?;
                let mut digits = self.code.digits(&Integer::counter(*reg, *width), width.bits);
                positions.iter().zip(bits).for_each(|(position, bit)| digits[*position] = bit);
                let integer = self.code.number(&digits, width.signed);
                self.code.store_integer(*reg, *width, &integer);
            }
            Target::Real(name, ty) => {
                let value = self.convert(value, *ty, expr)?;
                self.names.rebind(name, Binding::Real { value, ty: *ty, doubt: self.control.doubt });
            }
        }
        Ok(())
    }

    /// The outcomes, in fresh bits.
    pub(super) fn measure(&mut self, operand: &'a Expr) -> Result<Value> {
        if self.gates.is_inside() {
            return Err(error("qsym::misplaced", "a gate cannot measure", operand.span));
        }
        let qubits = self.qubits(operand)?;
        let bits: Vec<Reg> = qubits.iter().map(|_| self.code.fresh(TWO_VALUED)).collect();
        qubits.iter().zip(&bits).for_each(|(qubit, bit)| self.code.measure(*qubit, *bit));
        let ty = Ty::Bits(Some(bits.len()).filter(|size| *size != 1));
        Ok(Place::Bits(bits, ty).read())
    }

    pub(super) fn reset(&mut self, operand: &'a Expr) -> Result<()> {
        let qubits = self.qubits(operand)?;
        qubits.into_iter().for_each(|qubit| self.code.paid(StatementKind::Init(Ket::zero(vec![qubit]))));
        Ok(())
    }

    pub(super) fn qubits(&mut self, operand: &'a Expr) -> Result<Vec<Reg>> {
        match self.evaluate(operand)? {
            Value::Qubit(qubit) => Ok(vec![qubit]),
            Value::Qubits(qubits) => Ok(qubits),
            value => Err(value.mismatch("qubits", operand.span)),
        }
    }
}
