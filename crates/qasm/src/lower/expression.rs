//! The values of expressions. Evaluating one emits the measurements, calls and bookkeeping that it needs.

use super::Lowering;
use super::promotion::lone_width;
use super::scope::{Binding, Callable};
use super::value::{DEFAULT_WIDTH, Ty, Value, inexact};
use crate::ast::{Binary, Expr, ExprKind, Name, Unary, Version};
use crate::classical::{Bit, Integer, Width};
use crate::error::{Result, count, wrong_size, wrong_type};
use crate::real::Real;
use qsym_algebra::Rational;
use qsym_syntax::Span;

impl<'a> Lowering<'a> {
    pub(super) fn evaluate(&mut self, expr: &'a Expr) -> Result<Value> {
        if let Some(value) = self.splits.settled(expr) {
            return Ok(value);
        }
        let value = self.nested(expr.span, |this| match &expr.kind {
            ExprKind::Integer(value) => Ok(Value::Integer(Integer::constant(value.clone()), None)),
            ExprKind::Decimal(value) => Ok(Value::Real(value.clone().into())),
            ExprKind::Bool(value) => Ok(Value::Bool(Bit::constant(*value))),
            ExprKind::Bits(bits) => Ok(Value::Bits(bits.iter().copied().map(Bit::constant).collect())),
            ExprKind::Name(name) => this.lookup(name, expr.span).map(read),
            ExprKind::Unary(operator, inner) => this.unary(*operator, inner),
            ExprKind::Binary(operator, left, right) => this.binary(*operator, left, right),
            ExprKind::Cast(ty, inner) => this.ty(ty).and_then(|ty| this.evaluate_as(inner, ty)),
            ExprKind::Call(name, arguments) => this.function(name, arguments, expr.span),
            ExprKind::Index(inner, selector) => this.index(inner, selector, expr.span),
            ExprKind::Measure(operand) => this.measure(operand),
        })?;
        if matches!(expr.kind, ExprKind::Call(..) | ExprKind::Measure(_)) {
            self.splits.performed.insert(expr.span, value.clone());
        }
        Ok(value)
    }

    pub(super) fn evaluate_as(&mut self, expr: &'a Expr, ty: Ty) -> Result<Value> {
        let value = match ty {
            Ty::Float | Ty::Angle(_) => self.evaluate_for_real(expr)?,
            _ => self.evaluate(expr)?,
        };
        self.convert(value, ty, expr)
    }

    /// Where a real number is wanted, an integer division that loses a remainder is probably a slip.
    pub(super) fn evaluate_for_real(&mut self, expr: &'a Expr) -> Result<Value> {
        let earlier = self.truncations.len();
        let value = self.evaluate(expr)?;
        self.truncations.split_off(earlier).into_iter().for_each(|warning| self.warn(warning));
        Ok(value)
    }

    pub(super) fn evaluate_real(&mut self, expr: &'a Expr) -> Result<Real> {
        let value = self.evaluate_for_real(expr)?;
        self.real(value, expr)
    }

    pub(super) fn condition(&mut self, expr: &'a Expr) -> Result<Bit> {
        let value = self.evaluate(expr)?;
        self.truth(&value, expr.span)
    }

    /// An expression that stands as a statement. `gphase(0.5);` looks like one.
    pub(super) fn perform(&mut self, expr: &'a Expr) -> Result<()> {
        let ExprKind::Call(name, arguments) = &expr.kind else { return self.evaluate(expr).map(drop) };
        match self.callable(name)? {
            Callable::Subroutine(definition) => self.call(definition, name, arguments, expr.span).map(drop),
            _ => self.modified_gate(&[], name, arguments, &[], expr.span),
        }
    }

    fn unary(&mut self, operator: Unary, inner: &'a Expr) -> Result<Value> {
        let minus_one = -Rational::one();
        Ok(match (operator, self.evaluate(inner)?) {
            (Unary::Not, value) => Value::Bool(self.truth(&value, inner.span)?.not()),
            (Unary::Complement, Value::Bit(bit)) => Value::Bit(bit.not()),
            (Unary::Complement, Value::Bool(bit)) => Value::Bool(bit.not()),
            (Unary::Complement, Value::Bits(bits)) => Value::Bits(bits.iter().map(Bit::not).collect()),
            (Unary::Negate, Value::Real(real)) => Value::Real(real.scale(&minus_one)),
            (Unary::Negate, Value::Angle(turn)) => turn.scale(&minus_one).into(),
            (Unary::Negate, value) => {
                let width = lone_width(&value);
                Value::Integer(self.congruent(&value, width, inner.span)?.scale(&minus_one), width)
            }
            (Unary::Complement, value) => {
                let ones = value.width().filter(|width| !width.signed).map_or(minus_one, |width| width.greatest());
                Value::Integer(Integer::constant(ones).minus(&self.integer(&value, inner.span)?), value.width())
            }
        })
    }

    fn function(&mut self, name: &'a Name, arguments: &'a [Expr], span: Span) -> Result<Value> {
        let built_in = if self.names.is_defined_before(name) { "" } else { name.text.as_str() };
        let takes = |number| wrong_size(format!("`{built_in}` takes {}", count(number, "argument")), span);
        match (built_in, arguments, Real::function(built_in)) {
            (_, [argument], Some(function)) => {
                let real = match self.evaluate_for_real(argument)? {
                    Value::Angle(turn) if matches!(built_in, "sin" | "cos" | "tan") => turn.real,
                    value => self.real(value, argument)?,
                };
                function(&real).map(Value::Real).ok_or_else(|| inexact(span))
            }
            ("mod", [left, right], _) => self.binary(Binary::Remainder, left, right),
            ("pow", [left, right], _) => self.binary(Binary::Power, left, right),
            ("popcount", [argument], _) => {
                let (_, bits) = self.sized_bits(argument)?;
                let add = |sum: Integer, bit| sum.plus(&self.code.number(&[bit], false));
                Ok(Value::Integer(
                    bits.into_iter().fold(Integer::constant(0), add),
                    Some(Width::unsigned(DEFAULT_WIDTH)),
                ))
            }
            ("rotl" | "rotr", [argument, distance], _) => {
                let (value, mut bits) = self.sized_bits(argument)?;
                let distance = self.known_integer(distance)?;
                let upwards = if built_in == "rotl" { distance } else { -distance };
                let upwards = upwards.modulo(&Rational::from(bits.len() as i64)).to_i64().unwrap_or(0);
                bits.rotate_right(upwards as usize);
                Ok(self.like(&value, bits))
            }
            ("popcount", ..) | (_, _, Some(_)) => Err(takes(1)),
            ("mod" | "pow" | "rotl" | "rotr", ..) => Err(takes(2)),
            _ => match self.callable(name)? {
                Callable::Subroutine(definition) => self.call(definition, name, arguments, span)?,
                _ => None,
            }
            .ok_or_else(|| wrong_type(format!("`{}` returns no value", name.text), span)),
        }
    }

    fn sized_bits(&mut self, expr: &'a Expr) -> Result<(Value, Vec<Bit>)> {
        let value = self.evaluate(expr)?;
        let width = value.width().ok_or_else(|| value.mismatch("bits, or an integer with a width", expr.span))?;
        self.bits(&value, width.bits, expr.span).map(|bits| (value, bits))
    }

    /// These bits, as a value of the same type as `model`.
    pub(super) fn like(&mut self, model: &Value, mut bits: Vec<Bit>) -> Value {
        match model {
            Value::Bit(_) => Value::Bit(bits.remove(0)),
            Value::Bool(_) => Value::Bool(bits.remove(0)),
            Value::Integer(_, width) => Value::Integer(self.code.number(&bits, width.is_none_or(|w| w.signed)), *width),
            _ => Value::Bits(bits),
        }
    }

    /// OpenQASM 2 has no integer arithmetic.
    pub(super) fn divides_integers(&self) -> bool {
        self.version == Version::Three
    }
}

fn read(binding: Binding) -> Value {
    match binding {
        Binding::Fixed(value) | Binding::Real { value, .. } => value,
        Binding::Variable(place) => place.read(),
    }
}
