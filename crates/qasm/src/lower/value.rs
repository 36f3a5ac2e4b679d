//! Types, values and the places that hold them, and the conversions between types.

use super::Lowering;
use super::angle::Turn;
use crate::ast::{Base, Expr, Type};
use crate::classical::{Bit, Integer, Width};
use crate::error::{Help, Result, count, too_large, unsupported, wrong_size, wrong_type};
use crate::real::Real;
use qsym_algebra::Rational;
use qsym_lattice::Reg;
use qsym_syntax::{Diagnostic, Span};

/// The width of an `int` or `uint` that states none.
pub const DEFAULT_WIDTH: usize = 64;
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
    Bit(Bit),
    /// Unlike a `bit`, it is promoted to an `int` when it is shifted.
    Bool(Bit),
    Bits(Vec<Bit>),
    /// A literal has no width. With one, the integer may still have to wrap: see `promotion`.
    Integer(Integer, Option<Width>),
    Real(Real),
    Angle(Box<Turn>),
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
            Self::Bool(_) => "a truth value".into(),
            Self::Bits(bits) => count(bits.len(), "bit"),
            Self::Integer(..) => "an integer".into(),
            Self::Real(_) => "a real number".into(),
            Self::Angle(_) => "an angle".into(),
        }
    }

    pub fn mismatch(&self, wanted: &str, span: Span) -> Box<Diagnostic> {
        wrong_type(format!("expected {wanted}, found {}", self.describe()), span)
    }

    /// Whether it is the same all through the run.
    pub fn is_constant(&self) -> bool {
        match self {
            Self::Bit(bit) | Self::Bool(bit) => bit.as_constant().is_some(),
            Self::Bits(bits) => bits.iter().all(|bit| bit.as_constant().is_some()),
            Self::Integer(integer, _) => integer.as_constant().is_some(),
            Self::Qubit(_) | Self::Qubits(_) | Self::Real(_) | Self::Angle(_) => true,
        }
    }

    pub fn as_bit(&self) -> Option<&Bit> {
        if let Self::Bit(bit) | Self::Bool(bit) = self { Some(bit) } else { None }
    }

    /// Whether it is a `float` or an `angle`.
    pub fn is_real(&self) -> bool {
        matches!(self, Self::Real(_) | Self::Angle(_))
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
            Self::Bits(regs, Ty::Bool) => Value::Bool(Bit::of(regs[0])),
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
            Value::Bit(bit) | Value::Bool(bit) => Ok(bit.clone()),
            Value::Bits(bits) => Ok(Bit::any(bits.iter().cloned())),
            Value::Integer(..) => Ok(self.integer(value, span)?.is(0).not()),
            Value::Angle(turn) => Ok(Bit::constant(sign(&self.reduced(turn, span)?.real, span)?.is_ne())),
            Value::Real(real) => Ok(Bit::constant(sign(real, span)?.is_ne())),
            _ => Err(value.mismatch("a condition", span).help("measure it into a bit first")),
        }
    }

    pub(super) fn integer(&mut self, value: &Value, span: Span) -> Result<Integer> {
        match value {
            Value::Bit(bit) | Value::Bool(bit) => Ok(self.code.number(std::slice::from_ref(bit), false)),
            Value::Bits(bits) => Ok(self.code.number(bits, false)),
            Value::Integer(integer, width) => Ok(self.wrapped(integer, *width, span)),
            _ => Err(value.mismatch("an integer", span)),
        }
    }

    /// The `size` bits of a value. An integer wraps; bits must have that size.
    pub(super) fn bits(&mut self, value: &Value, size: usize, span: Span) -> Result<Vec<Bit>> {
        match value {
            Value::Bit(bit) | Value::Bool(bit) if size == 1 => Ok(vec![bit.clone()]),
            Value::Bits(bits) if size == bits.len() => Ok(bits.clone()),
            Value::Bit(_) | Value::Bool(_) | Value::Bits(_) => {
                Err(wrong_size(format!("expected {}, found {}", count(size, "bit"), value.describe()), span))
            }
            Value::Integer(..) => {
                let integer = self.congruent(value, Some(Width::unsigned(size)), span)?;
                Ok(self.code.digits(&integer, size))
            }
            _ => Err(value.mismatch(&count(size, "bit"), span)),
        }
    }

    /// `value` is that of `expr`.
    pub(super) fn real(&mut self, value: Value, expr: &'a Expr) -> Result<Real> {
        match value {
            Value::Real(real) => Ok(real),
            Value::Angle(turn) => Ok(self.reduced(&turn, expr.span)?.real),
            Value::Qubit(_) | Value::Qubits(_) => Err(value.mismatch("a number", expr.span)),
            _ => self.known(&value, expr, None).map(Real::from),
        }
    }

    /// What is stored in an integer of this width, before it wraps. A real number loses its fraction.
    pub(super) fn truncated(&mut self, value: &Value, width: Width, span: Span) -> Result<Integer> {
        let real = match value {
            Value::Real(real) => real,
            Value::Angle(turn) => &self.reduced(turn, span)?.real,
            _ => return self.congruent(value, Some(width), span),
        };
        let unit = Rational::from(if sign(real, span)?.is_lt() { -1 } else { 1 });
        let whole = real.floor_over(&unit.clone().into()).ok_or_else(|| inexact(span))?;
        Ok(Integer::constant(whole * unit))
    }

    /// `value` is that of `expr`.
    pub(super) fn convert(&mut self, value: Value, ty: Ty, expr: &'a Expr) -> Result<Value> {
        let span = expr.span;
        if let Ty::Bits(size) = ty {
            self.note_lost_digits(&value, size.unwrap_or(1), span);
        }
        Ok(match (ty, value) {
            (Ty::Qubits(None), Value::Qubit(qubit)) => Value::Qubit(qubit),
            (Ty::Qubits(None), Value::Qubits(qubits)) if qubits.len() == 1 => Value::Qubit(qubits[0]),
            (Ty::Qubits(Some(1)), Value::Qubit(qubit)) => Value::Qubits(vec![qubit]),
            (Ty::Qubits(Some(size)), Value::Qubits(qubits)) if qubits.len() == size => Value::Qubits(qubits),
            (Ty::Qubits(size), value) => return Err(value.mismatch(&count(size.unwrap_or(1), "qubit"), span)),
            (Ty::Bool, value) => Value::Bool(self.truth(&value, span)?),
            (Ty::Bits(None), value) => Value::Bit(self.bits(&value, 1, span)?.remove(0)),
            (Ty::Bits(Some(size)), value) => Value::Bits(self.bits(&value, size, span)?),
            (Ty::Integer(width), Value::Bits(bits)) => {
                let kept = &bits[..width.bits.min(bits.len())];
                Value::Integer(self.code.number(kept, width.signed && kept.len() == width.bits), Some(width))
            }
            (Ty::Integer(width), value) => {
                let integer = self.truncated(&value, width, span)?;
                Value::Integer(self.code.wrap(&integer, width), Some(width))
            }
            (Ty::Float, value) => Value::Real(self.real(value, expr)?),
            (Ty::Angle(size), value) => self.cast_to_angle(value, size, expr)?.into(),
        })
    }
}

pub fn sign(real: &Real, span: Span) -> Result<std::cmp::Ordering> {
    real.sign().ok_or_else(|| unsupported("a test on an input", span).help("give the input a value with `--set`"))
}

pub fn inexact(span: Span) -> Box<Diagnostic> {
    let help = "an angle is a sum of rational multiples of π, of inputs and of arccosines, plus an algebraic number; \
                write it as a decimal, or give the input a value with `--set`";
    crate::error::error("qsym::not_exact", "this has no real value that qsym can hold exactly", span).help(help)
}
