//! Declarations, inputs and aliases.

use super::Lowering;
use super::angle::Turn;
use super::assign::Target;
use super::scope::Binding;
use super::value::{Place, Ty, Value};
use crate::ast::{Expr, ExprKind, Name, Role, Type};
use crate::classical::{Code, Integer, TWO_VALUED, Width};
use crate::error::{Help, Result, error, wrong_type};
use crate::real::Real;
use crate::{Output, Setting};
use qsym_algebra::{Angle, Rational, Symbol};
use qsym_lattice::{Affine, Kind, Reg};
use qsym_program::Register;

#[derive(Default)]
pub struct Outputs {
    /// The global bits, each with whether it is declared `output`.
    candidates: Vec<(Output, bool)>,
    any_declared: bool,
    /// For each global `uint`, its listed register and its working one. The latter passes through negative values.
    unsigned: Vec<(Reg, Reg)>,
}

impl Outputs {
    /// Ends the program: a query sees a `uint` as a natural number.
    pub fn publish(&self, code: &mut Code) {
        self.unsigned.iter().for_each(|(listed, working)| code.add(*listed, &Affine::var(*working)));
    }

    pub fn chosen(self) -> Vec<Output> {
        let chosen = self.candidates.into_iter().filter(|(_, is_declared)| *is_declared == self.any_declared);
        chosen.map(|(output, _)| output).collect()
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn declare(&mut self, role: Role, ty: &'a Type, name: &'a Name, value: Option<&'a Expr>) -> Result<()> {
        let ty = self.ty(ty)?;
        if matches!(role, Role::Input | Role::Output) {
            self.require_global("an `input` or `output`", name.span)?;
        }
        self.outputs.any_declared |= role == Role::Output;
        let binding = match (role, ty, value) {
            (Role::Variable, Ty::Qubits(size), None) => self.declare_qubits(name, size)?,
            (_, Ty::Qubits(_), _) => return Err(wrong_type("a qubit is declared as in `qubit[2] q;`", name.span)),
            (Role::Input, ..) => Binding::Fixed(self.input(name, ty)?),
            (Role::Const, _, None) => return Err(wrong_type("a `const` needs a value", name.span)),
            (Role::Const, _, Some(expr)) => match self.evaluate_as(expr, ty)? {
                value if value.is_constant() => Binding::Fixed(value),
                _ => return Err(wrong_type("a `const` cannot depend on the run", expr.span)),
            },
            (_, Ty::Angle(size), None) => self.parameter(name, ty, Turn::known(Rational::zero().into(), size).into()),
            (_, Ty::Float, None) => self.parameter(name, ty, Value::Real(Rational::zero().into())),
            (_, Ty::Float | Ty::Angle(_), Some(expr)) => {
                let value = self.evaluate_as(expr, ty)?;
                self.parameter(name, ty, value)
            }
            _ => self.declare_variable(role, ty, name, value)?,
        };
        self.introduce(name, binding)
    }

    fn list(&mut self, name: &Name, regs: &[Reg], is_indexed: bool) {
        let registers = regs.iter().enumerate().map(|(index, reg)| Register {
            name: if is_indexed { format!("{}[{index}]", name.text) } else { name.text.clone() },
            reg: *reg,
        });
        self.circuit.program.registers.extend(registers);
    }

    fn declare_qubits(&mut self, name: &'a Name, size: Option<usize>) -> Result<Binding> {
        self.require_global("a declaration of qubits", name.span)?;
        let regs: Vec<Reg> = (0..size.unwrap_or(1)).map(|_| self.code.fresh(TWO_VALUED)).collect();
        self.list(name, &regs, size.is_some());
        Ok(Binding::Fixed(if size.is_some() { Value::Qubits(regs) } else { Value::Qubit(regs[0]) }))
    }

    /// For a type that lives in registers.
    pub(super) fn allocate(&mut self, ty: Ty) -> Place {
        match ty {
            Ty::Integer(width) => Place::Counter(self.code.fresh(Kind::Int), width),
            Ty::Bits(Some(size)) => Place::Bits((0..size).map(|_| self.code.fresh(TWO_VALUED)).collect(), ty),
            _ => Place::Bits(vec![self.code.fresh(TWO_VALUED)], ty),
        }
    }

    fn declare_variable(&mut self, role: Role, ty: Ty, name: &'a Name, value: Option<&'a Expr>) -> Result<Binding> {
        let place = self.allocate(ty);
        if self.names.is_global() {
            if let Place::Counter(working, Width { signed: false, .. }) = place {
                let listed = self.code.fresh(Kind::Nat);
                self.outputs.unsigned.push((listed, working));
                self.list(name, &[listed], false);
            } else {
                self.list(name, place.registers(), matches!(ty, Ty::Bits(Some(_))));
            }
            if matches!(ty, Ty::Bits(_)) || (ty == Ty::Bool && role == Role::Output) {
                let output = Output { name: name.text.clone(), bits: place.registers().to_vec() };
                self.outputs.candidates.push((output, role == Role::Output));
            }
        }
        match value {
            Some(expr @ Expr { kind: ExprKind::Measure(_), .. }) => self.store(&Target::Place(place.clone()), expr)?,
            Some(expr) => {
                let value = self.evaluate_as(expr, ty)?;
                self.write(&place, &value);
                if value.is_constant() && !self.assigned.contains(name.text.as_str()) {
                    return Ok(Binding::Fixed(value));
                }
            }
            // A local one may be declared again in the next round of a loop.
            None if !self.names.is_global() => place.registers().iter().for_each(|reg| self.code.set(*reg, 0)),
            None => {}
        }
        Ok(Binding::Variable(place))
    }

    /// Copies a value of the place's own type.
    pub(super) fn write(&mut self, place: &Place, value: &Value) {
        match (place, value) {
            (Place::Bits(regs, _), Value::Bit(bit) | Value::Bool(bit)) => self.code.store_bit(regs[0], bit),
            (Place::Bits(regs, _), Value::Bits(bits)) => self.code.store_bits(regs, bits),
            (Place::Counter(reg, width), Value::Integer(integer, _)) => self.code.store_integer(*reg, *width, integer),
            _ => unreachable!("the value was converted to the type of the place"),
        }
    }

    /// A value that later assignments to what it reads do not change.
    pub(super) fn snapshot(&mut self, value: Value, ty: Ty) -> Value {
        if value.is_constant() {
            return value;
        }
        let place = self.allocate(ty);
        self.write(&place, &value);
        place.read()
    }

    /// The binding of a name that starts with `value`, of type `ty`. Nothing changes what that value reads.
    pub(super) fn parameter(&mut self, name: &Name, ty: Ty, value: Value) -> Binding {
        match value {
            // A gate assigns nothing, and `inv @` reverses its statements, so they cannot keep a value in a register.
            _ if self.gates.is_inside() || !self.assigned.contains(name.text.as_str()) => Binding::Fixed(value),
            Value::Qubit(_) | Value::Qubits(_) => Binding::Fixed(value),
            Value::Real(_) | Value::Angle(_) => Binding::Real { value, ty, doubt: self.control.doubt },
            _ => {
                let place = self.allocate(ty);
                self.write(&place, &value);
                Binding::Variable(place)
            }
        }
    }

    fn input(&mut self, name: &'a Name, ty: Ty) -> Result<Value> {
        self.circuit.inputs.push(name.text.clone());
        let bad = |why: &str| error("qsym::bad_setting", format!("the input `{}` {why}", name.text), name.span);
        let (lower, upper) = match (self.options.settings.get(&name.text), ty) {
            (Some(Setting::Value(value)), Ty::Float) => return Ok(Value::Real(Real::Angle(value.clone()))),
            (Some(Setting::Value(value)), Ty::Angle(size)) => {
                return self.angle_setting(Real::Angle(value.clone()), size, name.span).map(Value::from);
            }
            (Some(Setting::Value(value)), _) => {
                let whole = Real::Angle(value.clone()).as_rational().filter(Rational::is_integer);
                return whole.and_then(|whole| self.fitting(whole, ty)).ok_or_else(|| bad("cannot hold this value"));
            }
            (Some(Setting::Range(lower, upper)), Ty::Float | Ty::Angle(_)) => (lower.clone(), upper.clone()),
            (None, Ty::Float) => (None, None),
            (None, Ty::Angle(_)) => (Some(Angle::zero()), Some(Angle::pi().scale(&2.into()))),
            _ => {
                let help = format!("only a `float` or an `angle` can stay a symbol: add `--set {}=1`, say", name.text);
                return Err(bad("needs a value").help(help));
            }
        };
        let symbol = Symbol::parameter(&name.text, lower, upper).ok_or_else(|| bad("has an empty range"))?;
        let real = Real::Angle(Angle::parameter(&symbol));
        self.circuit.program.parameters.push(symbol);
        Ok(if let Ty::Angle(size) = ty { self.turn(real, size).into() } else { Value::Real(real) })
    }

    /// An integer as a value of a discrete type, if that can hold it.
    fn fitting(&mut self, whole: Rational, ty: Ty) -> Option<Value> {
        let width = match ty {
            Ty::Integer(width) => width,
            Ty::Bits(Some(size)) => Width::unsigned(size),
            _ => Width::unsigned(1),
        };
        let integer = (width.least() <= whole && whole <= width.greatest()).then(|| Integer::constant(whole))?;
        Some(match ty {
            Ty::Integer(_) => Value::Integer(integer, Some(width)),
            Ty::Bits(Some(size)) => Value::Bits(self.code.digits(&integer, size)),
            Ty::Bool => Value::Bool(integer.is(1)),
            _ => Value::Bit(integer.is(1)),
        })
    }

    pub(super) fn alias(&mut self, name: &'a Name, expr: &'a Expr) -> Result<()> {
        let binding = match self.evaluate(expr)? {
            value @ (Value::Qubit(_) | Value::Qubits(_)) => Binding::Fixed(value),
            value @ (Value::Bit(_) | Value::Bool(_) | Value::Bits(_)) => match self.target(expr)? {
                Target::Place(place) => Binding::Variable(place),
                _ => return Err(value.mismatch("a part of a register", expr.span)),
            },
            value => return Err(value.mismatch("qubits or bits", expr.span).help("a number is named with `const`")),
        };
        self.introduce(name, binding)
    }
}
