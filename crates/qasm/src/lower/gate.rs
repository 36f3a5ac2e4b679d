//! Gates, their modifiers, and broadcasting.
//!
//! A modifier on a defined gate goes to each gate of its body. So no matrix is larger than one standard gate with its
//! controls, and a cost model still sees the body.

use super::Lowering;
use super::index::distinct;
use super::operator::Operand;
use super::scope::{Binding, Callable};
use super::value::{Value, inexact};
use crate::ast::{Expr, ExprKind, GateCall, GateDefinition, Modifier, Name, Stmt, StmtKind, Version};
use crate::error::{Help, Result, count, error, too_large, unsupported, wrong_size, wrong_type};
use crate::library::{Header, Standard};
use crate::real::{Real, near_fraction_of_pi};
use qsym_algebra::{Angle, Matrix, Rational, Scalar};
use qsym_lattice::Reg;
use qsym_program::{Gate, LinearMap, Statement, StatementKind};
use qsym_syntax::{Diagnostic, Span};
use std::collections::BTreeMap;
use std::sync::Arc;

/// On the qubits of one gate with its controls.
const MAX_QUBITS: usize = 16;

/// What the modifiers in force do to a gate.
#[derive(Clone, Default)]
struct Effect {
    /// Each with the value on which it lets the gate act.
    controls: Vec<(Reg, bool)>,
    inverse: bool,
}

/// A standard gate, its angles, the values of its controls, and whether it is inverted.
type Variant = (Standard, Vec<Angle>, Vec<bool>, bool);

#[derive(Default)]
pub struct Gates {
    /// While the body of a defined gate is lowered.
    inside: Option<Effect>,
    matrices: BTreeMap<Variant, Arc<Matrix>>,
    /// The angles that are all but a fraction of π, with that fraction.
    near: BTreeMap<Span, Rational>,
}

impl Gates {
    pub fn is_inside(&self) -> bool {
        self.inside.is_some()
    }

    /// One warning for all of the angles that `--snap-angles` would change.
    pub fn hint(&self, is_snapped: bool) -> Option<Diagnostic> {
        let (span, fraction) = self.near.first_key_value().filter(|_| !is_snapped)?;
        let exact = Angle::pi().scale(fraction);
        let (others, them) = match self.near.len() - 1 {
            0 => (String::new(), "it"),
            1 => (", and 1 more is as near to a fraction of pi".to_owned(), "them"),
            more => (format!(", and {more} more are as near to fractions of pi"), "them"),
        };
        let message = format!("this angle is within 1e-12 of {exact}{others}");
        let help = format!("qsym takes {them} as written; `--snap-angles` makes {them} exact");
        Some(Diagnostic::warning("qsym::near_angle", message, *span).with_help(help))
    }
}

/// `matrix` where the controls, which come first, have the given values; the identity elsewhere.
fn controlled(matrix: &Matrix, values: &[bool]) -> Matrix {
    let size = matrix.dim();
    let first = values.iter().fold(0, |block, value| 2 * block + usize::from(*value)) * size;
    let idle = (0..size << values.len()).filter(|index| !(first..first + size).contains(index));
    let active = matrix.entries().iter().map(|(row, column, entry)| (first + row, first + column, entry.clone()));
    Matrix::from_entries(size << values.len(), idle.map(|index| (index, index, Scalar::one())).chain(active))
}

pub fn defined_names(file: &[Stmt]) -> Vec<String> {
    let name = |statement: &Stmt| match &statement.kind {
        StmtKind::Gate(definition) => Some(definition.name.text.clone()),
        _ => None,
    };
    file.iter().filter_map(name).collect()
}

/// Costs and counts go by name, so a built-in gate gives way to a defined one: beside `gate T`, it is `t`.
fn unclaimed(mut name: String, definitions: &[String]) -> Arc<str> {
    if definitions.contains(&name) {
        name.make_ascii_lowercase();
        if definitions.contains(&name) {
            name.push('\'');
        }
    }
    name.into()
}

fn may_stand_in_a_gate(kind: &StmtKind) -> bool {
    match kind {
        StmtKind::Evaluate(expr) => matches!(expr.kind, ExprKind::Call(..)),
        StmtKind::Call(_) | StmtKind::For(_) | StmtKind::Barrier(_) | StmtKind::Let { .. } | StmtKind::Block(_) => true,
        _ => false,
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn define_gate(&mut self, definition: &'a GateDefinition) -> Result<()> {
        for statement in Stmt::walk(&definition.body) {
            if !may_stand_in_a_gate(&statement.kind) {
                let misplaced = error("qsym::misplaced", "a gate may hold only gates and `for` loops", statement.span);
                return Err(misplaced.help("make it a subroutine, with `def`"));
            }
        }
        self.define(&definition.name, Callable::Gate(definition))
    }

    /// Notes an angle that is all but a fraction of π, and replaces it if the user has asked for that.
    pub(super) fn snap(&mut self, real: Real, span: Span) -> Real {
        let Some(fraction) = real.as_angle().and_then(near_fraction_of_pi) else { return real };
        let exact = Real::Angle(Angle::pi().scale(&fraction));
        self.gates.near.entry(span).or_insert(fraction);
        if self.options.snap_angles { exact } else { real }
    }

    pub(super) fn gate_call(&mut self, call: &'a GateCall, span: Span) -> Result<()> {
        self.modified_gate(&call.modifiers, &call.name, &call.angles, &call.operands, span)
    }

    pub(super) fn modified_gate(
        &mut self,
        modifiers: &'a [Modifier],
        name: &'a Name,
        angles: &'a [Expr],
        operands: &'a [Expr],
        span: Span,
    ) -> Result<()> {
        let callable = self.callable(name)?;
        let (wanted_angles, targets) = match callable {
            Callable::Standard(gate) => (gate.angles, gate.qubits),
            Callable::Gate(gate) => (gate.angles.len(), gate.qubits.len()),
            Callable::Subroutine(_) => {
                let help = format!("call it as `{}(…)`, with the qubits among the arguments", name.text);
                return Err(wrong_type(format!("`{}` is a subroutine, not a gate", name.text), name.span).help(help));
            }
        };
        let (values, power) = self.modifiers(modifiers)?;
        let wanted = [(wanted_angles, angles.len(), "angle"), (values.len() + targets, operands.len(), "qubit")];
        if let Some((wanted, given, noun)) = wanted.into_iter().find(|(wanted, given, _)| wanted != given) {
            let controls = if values.is_empty() || noun == "angle" { "" } else { " with its controls" };
            return Err(wrong_size(
                format!("`{}` takes {}{controls}, not {given}", name.text, count(wanted, noun)),
                span,
            ));
        }
        let is_controlled =
            !values.is_empty() || self.gates.inside.as_ref().is_some_and(|outer| !outer.controls.is_empty());
        let mut exact = Vec::new();
        for (position, expr) in angles.iter().enumerate() {
            let real = match (self.evaluate_for_real(expr)?, callable) {
                (Value::Angle(turn), Callable::Standard(gate)) if gate.is_periodic(position, is_controlled) => {
                    turn.real
                }
                // The body may not need to know whether it wraps.
                (Value::Angle(mut turn), Callable::Gate(_)) if !turn.can_wrap() => {
                    turn.size = None;
                    exact.push((Value::Angle(turn), expr));
                    continue;
                }
                (value, _) => self.real(value, expr)?,
            };
            exact.push((Value::Real(self.snap(real, expr.span)), expr));
        }
        let repeats = power.abs().to_i64().map_or(usize::MAX, |repeats| repeats as usize);
        for qubits in self.broadcast(operands, span)? {
            let mut effect = self.gates.inside.clone().unwrap_or_default();
            effect.controls.extend(qubits.iter().copied().zip(values.iter().copied()));
            effect.inverse ^= power.is_negative();
            let (size, qubits) = (self.code.size, &qubits[values.len()..]);
            let ((), once) = self.apart(|this| match callable {
                Callable::Gate(gate) => this.defined_gate(gate, name, &exact, qubits, effect),
                Callable::Standard(gate) => this.standard_gate(gate, &exact, qubits, effect, span),
                Callable::Subroutine(_) => Ok(()),
            })?;
            self.grow((self.code.size - size).max(1).saturating_mul(repeats.saturating_sub(1)), span)?;
            self.code.statements.extend(std::iter::repeat_n(once, repeats).flatten());
        }
        Ok(())
    }

    /// The values that the controls wait for, and the power. Controls and integer powers commute.
    fn modifiers(&mut self, modifiers: &'a [Modifier]) -> Result<(Vec<bool>, Rational)> {
        let (mut values, mut power) = (Vec::new(), Rational::one());
        for modifier in modifiers {
            match modifier {
                Modifier::Inverse => power = -power,
                Modifier::Power(exponent) => {
                    let whole = self.evaluate_real(exponent)?.as_rational().filter(Rational::is_integer);
                    let help = "write the root as a rotation, such as `p(pi / 8)` for `pow(0.5) @ t`";
                    power *= whole
                        .ok_or_else(|| unsupported("`pow` with a fractional exponent", exponent.span).help(help))?;
                }
                Modifier::Control { on, count } => {
                    let count = count.as_ref().map_or(Ok(1), |count| self.size(count, MAX_QUBITS))?;
                    values.extend(vec![*on; count]);
                }
            }
        }
        Ok((values, power))
    }

    /// The qubits of each application. Registers go in step, and a single qubit is repeated.
    fn broadcast(&mut self, operands: &'a [Expr], span: Span) -> Result<Vec<Vec<Reg>>> {
        let (mut columns, mut length) = (Vec::new(), None);
        for operand in operands {
            columns.push(match self.evaluate(operand)? {
                Value::Qubit(qubit) => vec![qubit],
                Value::Qubits(qubits) if *length.get_or_insert(qubits.len()) == qubits.len() => qubits,
                Value::Qubits(qubits) => {
                    let (this, other) = (count(qubits.len(), "qubit"), length.unwrap_or(0));
                    return Err(wrong_size(
                        format!("this has {this}, and a register before it has {other}"),
                        operand.span,
                    ));
                }
                value => return Err(value.mismatch("qubits", operand.span)),
            });
        }
        let row = |index: usize| {
            let qubits: Vec<Reg> = columns.iter().map(|column| column[index % column.len()]).collect();
            distinct(&qubits, "qubit", span).map(|()| qubits)
        };
        (0..length.unwrap_or(1)).map(row).collect()
    }

    fn defined_gate(
        &mut self,
        gate: &'a GateDefinition,
        name: &'a Name,
        angles: &[Operand<'a>],
        qubits: &[Reg],
        effect: Effect,
    ) -> Result<()> {
        let is_inverse = effect.inverse;
        let outer = self.gates.inside.replace(effect);
        let angles = angles.iter().map(|(angle, _)| angle.clone());
        let values = angles.chain(qubits.iter().copied().map(Value::Qubit));
        let lowered = self.apart(|this| {
            this.called(name, |this| {
                let mut parameters = gate.angles.iter().chain(&gate.qubits).zip(values);
                parameters.try_for_each(|(name, value)| this.names.bind(name, Binding::Fixed(value)))?;
                this.sequence(&gate.body)
            })
        });
        self.gates.inside = outer;
        let mut body: Vec<Statement> = lowered?.1;
        if is_inverse {
            body.reverse();
        }
        let name: Arc<str> = name.text.as_str().into();
        self.circuit.defined_gates.insert(name.clone());
        self.code.paid(StatementKind::Block { gate: Some(name), body });
        Ok(())
    }

    fn note_phase_of_u(&mut self, theta: &Angle, span: Span) {
        if !theta.as_pi_multiple().is_some_and(|multiple| multiple.modulo(&4.into()).is_zero()) {
            let message = "this `U` is controlled, so its phase shows: qsym takes Qiskit's matrix, and the current \
                           specification multiplies that by e^(iθ/2)";
            let help = "`cu(θ, φ, λ, 0)` is Qiskit's controlled gate, and `cu(θ, φ, λ, θ/2)` the specification's";
            self.warn(Diagnostic::warning("qsym::phase_of_u", message, span).with_help(help));
        }
    }

    fn standard_gate(
        &mut self,
        gate: Standard,
        angles: &[Operand<'a>],
        qubits: &[Reg],
        Effect { controls, inverse }: Effect,
        span: Span,
    ) -> Result<()> {
        let (mut registers, values): (Vec<Reg>, Vec<bool>) = controls.into_iter().unzip();
        registers.extend(qubits);
        if registers.is_empty() {
            // A global phase that nothing controls is no operation.
            return Ok(());
        } else if registers.len() > MAX_QUBITS {
            return Err(too_large(format!("a gate may act on at most {MAX_QUBITS} qubits with its controls"), span));
        }
        let exact = |(value, expr): &Operand<'a>| {
            self.real(value.clone(), expr)?.as_angle().cloned().ok_or_else(|| inexact(expr.span))
        };
        let angles: Vec<Angle> = angles.iter().map(exact).collect::<Result<_>>()?;
        if (gate.name, gate.header, self.version) == ("U", Header::BuiltIn, Version::Three) && !values.is_empty() {
            self.note_phase_of_u(&angles[0], span);
        }
        let name = unclaimed(gate.modified_name(values.len(), inverse), &self.circuit.definitions);
        let variant = (gate, angles, values, inverse);
        let matrix = self.gates.matrices.entry(variant).or_insert_with_key(|(gate, angles, values, inverse)| {
            let matrix = gate.matrix(angles);
            self.code.size += (matrix.dim() << values.len()) / 8;
            Arc::new(controlled(&if *inverse { matrix.adjoint() } else { matrix }, values))
        });
        let map = LinearMap::from_matrix(registers, matrix.clone());
        self.circuit.gates.insert(name.clone());
        self.code.paid(StatementKind::Apply(Arc::new(Gate { name: Some(name), map, partial: false })));
        Ok(())
    }
}
