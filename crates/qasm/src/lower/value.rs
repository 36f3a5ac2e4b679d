//! Types, values and the places that hold them, and the conversions between types.

use super::Lowering;
use crate::ast::{Base, Expr, Type};
use crate::classical::{Bit, Integer, Width, power_of_two};
use crate::error::{Help, Result, count, too_large, unsupported, wrong_size, wrong_type};
use crate::real::Real;
use qsym_algebra::{Angle, Rational};
use qsym_lattice::Reg;
use qsym_syntax::{Diagnostic, Span};

/// The width of an `int` or `uint` that states none.
const DEFAULT_WIDTH: usize = 64;
const MAX_REGISTER: usize = 4096;
pub const MAX_WIDTH: usize = 1024;

/// A size of `None` is a single qubit or bit, or an angle of unlimited precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ty {
    Qubits(Option<usize>),
    Bits(Option<usize>),
    Bool,
    Integer(Width),
    Float,
    Angle(Option<usize>),
}

#[derive(Clone, Debug)]
pub enum Value {
    Qubit(Reg),
    Qubits(Vec<Reg>),
    /// A `bit` or a `bool`.
    Bit(Bit),
    Bits(Vec<Bit>),
    /// A literal has no width, and neither has arithmetic with one.
    Integer(Integer, Option<Width>),
    Real(Real),
}

/// A classical variable that lives in registers.
#[derive(Clone, Debug)]
pub enum Place {
    /// With the type [`Ty::Bits`] or [`Ty::Bool`].
    Bits(Vec<Reg>, Ty),
    Counter(Reg, Width),
}

impl Value {
    pub fn describe(&self) -> String {
        match self {
            Self::Qubit(_) => "a qubit".into(),
            Self::Qubits(qubits) => count(qubits.len(), "qubit"),
            Self::Bit(_) => "a bit".into(),
            Self::Bits(bits) => count(bits.len(), "bit"),
            Self::Integer(..) => "an integer".into(),
            Self::Real(_) => "a real number".into(),
        }
    }

    pub fn mismatch(&self, wanted: &str, span: Span) -> Box<Diagnostic> {
        wrong_type(format!("expected {wanted}, found {}", self.describe()), span)
    }

    /// Whether it is the same all through the run.
    pub fn is_constant(&self) -> bool {
        match self {
            Self::Bit(bit) => bit.as_constant().is_some(),
            Self::Bits(bits) => bits.iter().all(|bit| bit.as_constant().is_some()),
            Self::Integer(integer, _) => integer.as_constant().is_some(),
            Self::Qubit(_) | Self::Qubits(_) | Self::Real(_) => true,
        }
    }

    /// Bits count as an unsigned integer.
    pub fn width(&self) -> Option<Width> {
        match self {
            Self::Bits(bits) if !bits.is_empty() => Some(Width::unsigned(bits.len())),
            Self::Integer(_, width) => *width,
            _ => None,
        }
    }
}

impl Place {
    pub fn read(&self) -> Value {
        match self {
            Self::Bits(regs, Ty::Bits(Some(_))) => Value::Bits(regs.iter().copied().map(Bit::of).collect()),
            Self::Bits(regs, _) => Value::Bit(Bit::of(regs[0])),
            Self::Counter(reg, width) => Value::Integer(Integer::counter(*reg, *width), Some(*width)),
        }
    }

    pub fn registers(&self) -> &[Reg] {
        match self {
            Self::Bits(regs, _) => regs,
            Self::Counter(reg, _) => std::slice::from_ref(reg),
        }
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn ty(&mut self, ty: &'a Type) -> Result<Ty> {
        let most = if matches!(ty.base, Base::Qubit | Base::Bit) { MAX_REGISTER } else { MAX_WIDTH };
        let size = ty.size.as_ref().map(|size| self.size(size, most)).transpose()?;
        let integer = |signed| Ty::Integer(Width { bits: size.unwrap_or(DEFAULT_WIDTH), signed });
        Ok(match (ty.base, &ty.size) {
            (Base::Qubit, _) => Ty::Qubits(size),
            (Base::Bit, _) => Ty::Bits(size),
            (Base::Bool, Some(size)) => return Err(wrong_type("`bool` has no size", size.span)),
            (Base::Bool, None) => Ty::Bool,
            (Base::Int, _) => integer(true),
            (Base::Uint, _) => integer(false),
            (Base::Float, _) => Ty::Float,
            (Base::Angle, _) => Ty::Angle(size),
        })
    }

    /// A known integer from 1 to `most`.
    pub(super) fn size(&mut self, expr: &'a Expr, most: usize) -> Result<usize> {
        let size = self.known_integer(expr)?;
        if !size.is_positive() {
            return Err(wrong_size(format!("a size must be positive, and this is {size}"), expr.span));
        }
        let fitting = size.to_i64().and_then(|size| usize::try_from(size).ok()).filter(|size| *size <= most);
        fitting.ok_or_else(|| too_large(format!("this size is {size}, and the limit is {most}"), expr.span))
    }

    pub(super) fn truth(&mut self, value: &Value, span: Span) -> Result<Bit> {
        match value {
            Value::Bit(bit) => Ok(bit.clone()),
            Value::Bits(bits) => Ok(Bit::any(bits.iter().cloned())),
            Value::Integer(integer, _) => Ok(integer.is(0).not()),
            Value::Real(real) => Ok(Bit::constant(sign(real, span)?.is_ne())),
            _ => Err(value.mismatch("a condition", span).help("measure it into a bit first")),
        }
    }

    pub(super) fn integer(&mut self, value: &Value, span: Span) -> Result<Integer> {
        match value {
            Value::Bit(bit) => Ok(self.code.number(std::slice::from_ref(bit), false)),
            Value::Bits(bits) => Ok(self.code.number(bits, false)),
            Value::Integer(integer, _) => Ok(integer.clone()),
            _ => Err(value.mismatch("an integer", span)),
        }
    }

    /// The `size` bits of a value. An integer wraps; bits must have that size.
    pub(super) fn bits(&mut self, value: &Value, size: usize, span: Span) -> Result<Vec<Bit>> {
        match value {
            Value::Bit(bit) if size == 1 => Ok(vec![bit.clone()]),
            Value::Bits(bits) if size == bits.len() => Ok(bits.clone()),
            Value::Bit(_) | Value::Bits(_) => {
                Err(wrong_size(format!("expected {}, found {}", count(size, "bit"), value.describe()), span))
            }
            Value::Integer(integer, _) => Ok(self.code.digits(integer, size)),
            _ => Err(value.mismatch(&count(size, "bit"), span)),
        }
    }

    /// `value` is that of `expr`.
    pub(super) fn real(&mut self, value: Value, expr: &'a Expr) -> Result<Real> {
        match value {
            Value::Real(real) => Ok(real),
            Value::Qubit(_) | Value::Qubits(_) => Err(value.mismatch("a number", expr.span)),
            _ => self.known(&value, expr, None).map(Real::from),
        }
    }

    /// A real number loses its fraction; anything else keeps its value.
    pub(super) fn truncated(&mut self, value: &Value, span: Span) -> Result<Integer> {
        let Value::Real(real) = value else { return self.integer(value, span) };
        let unit = Rational::from(if sign(real, span)?.is_lt() { -1 } else { 1 });
        let whole = real.floor_over(&unit.clone().into()).ok_or_else(|| inexact(span))?;
        Ok(Integer::constant(whole * unit))
    }

    /// `value` is that of `expr`.
    pub(super) fn convert(&mut self, value: Value, ty: Ty, expr: &'a Expr) -> Result<Value> {
        let span = expr.span;
        Ok(match (ty, value) {
            (Ty::Qubits(None), Value::Qubit(qubit)) => Value::Qubit(qubit),
            (Ty::Qubits(None), Value::Qubits(qubits)) if qubits.len() == 1 => Value::Qubit(qubits[0]),
            (Ty::Qubits(Some(1)), Value::Qubit(qubit)) => Value::Qubits(vec![qubit]),
            (Ty::Qubits(Some(size)), Value::Qubits(qubits)) if qubits.len() == size => Value::Qubits(qubits),
            (Ty::Qubits(size), value) => return Err(value.mismatch(&count(size.unwrap_or(1), "qubit"), span)),
            (Ty::Bool, value) => Value::Bit(self.truth(&value, span)?),
            (Ty::Bits(None), value) => Value::Bit(self.bits(&value, 1, span)?.remove(0)),
            (Ty::Bits(Some(size)), value) => Value::Bits(self.bits(&value, size, span)?),
            (Ty::Integer(width), Value::Bits(bits)) => {
                let kept = &bits[..width.bits.min(bits.len())];
                Value::Integer(self.code.number(kept, width.signed && kept.len() == width.bits), Some(width))
            }
            (Ty::Integer(width), value) => {
                let integer = self.truncated(&value, span)?;
                Value::Integer(self.code.wrap(&integer, width), Some(width))
            }
            (Ty::Float, value) => Value::Real(self.real(value, expr)?),
            (Ty::Angle(Some(size)), value @ Value::Bits(_)) => {
                self.bits(&value, size, span)?;
                let turns = self.known(&value, expr, None)? / power_of_two(size);
                Value::Real(full_turn().scale(&turns))
            }
            (Ty::Angle(size), value) => {
                let real = self.real(value, expr)?;
                Value::Real(self.angle(real, size, span)?)
            }
        })
    }

    /// An `angle[size]` lies in [0, 2π), on a grid of 2^size steps.
    pub(super) fn angle(&mut self, real: Real, size: Option<usize>, span: Span) -> Result<Real> {
        if real.has_symbols() {
            let Real::Angle(angle) = &real else { return Err(inexact(span)) };
            let is_input = self.circuit.program.parameters.iter().any(|symbol| {
                let is_within = |end: Option<&Angle>| end.is_some_and(is_in_one_turn);
                Angle::parameter(symbol) == *angle && is_within(symbol.lower()) && is_within(symbol.upper())
            });
            let help = "an `angle` wraps at 2π; declare it `float`, or give the input a value with `--set`";
            return if is_input {
                Ok(real)
            } else {
                Err(unsupported("an `angle` computed from an input", span).help(help))
            };
        }
        let reduced = real.modulo(&full_turn()).ok_or_else(|| inexact(span))?;
        let Some(size) = size else { return Ok(reduced) };
        let step = full_turn().scale(&power_of_two(size).recip());
        let halves = reduced.floor_over(&step.scale(&Rational::new(1, 2))).ok_or_else(|| inexact(span))?;
        let is_at = |steps: &Rational| {
            reduced.minus(&step.scale(steps)).and_then(|rest| rest.sign()).is_some_and(|s| s.is_eq())
        };
        let middle = halves * Rational::new(1, 2);
        // To the nearest step, and to the even one in a tie.
        let is_tie_down = is_at(&middle) && middle.floor().modulo(&2.into()).is_zero();
        let steps = if is_tie_down { middle.floor() } else { middle.ceil() };
        if !is_at(&steps) {
            let message =
                format!("an `angle[{size}]` cannot hold this, so it is rounded to {steps}/2^{size} of a turn");
            self.warn(Diagnostic::warning("qsym::rounded_angle", message, span).with_help("a `float` keeps it exact"));
        }
        Ok(step.scale(&steps.modulo(&power_of_two(size))))
    }
}

fn full_turn() -> Real {
    Real::Angle(Angle::pi().scale(&2.into()))
}

fn is_in_one_turn(angle: &Angle) -> bool {
    let is_at_most = |low: &Angle, high: &Angle| low.compare(high).is_some_and(|order| order.is_le());
    is_at_most(&Angle::zero(), angle) && is_at_most(angle, &Angle::pi().scale(&2.into()))
}

pub fn sign(real: &Real, span: Span) -> Result<std::cmp::Ordering> {
    real.sign().ok_or_else(|| unsupported("a test on an input", span).help("give the input a value with `--set`"))
}

pub fn inexact(span: Span) -> Box<Diagnostic> {
    let help = "an angle is a sum of rational multiples of π, of inputs and of arccosines, plus an algebraic number; \
                write it as a decimal, or give the input a value with `--set`";
    crate::error::error("qsym::not_exact", "this has no real value that qsym can hold exactly", span).help(help)
}
