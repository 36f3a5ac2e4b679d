//! Binary operators. The types of their results are in `promotion` and `angle`.

use super::Lowering;
use super::index::distinct;
use super::promotion::{bitwise_width, common_width, promoted};
use super::value::{MAX_WIDTH, Value, inexact, sign};
use crate::ast::{Binary, Expr, ExprKind};
use crate::classical::{Bit, Integer, power_of_two};
use crate::error::{Result, error, too_large, wrong_type};
use crate::real::Real;
use qsym_algebra::Rational;
use qsym_syntax::{Diagnostic, Span};

/// On the binary digits of an integer, and on the size of a register that `++` makes.
const MAX_BITS: usize = 1 << 14;

/// An operand, with the expression that it came from.
pub type Operand<'a> = (Value, &'a Expr);

pub fn division_by_zero(span: Span) -> Box<Diagnostic> {
    error("qsym::division_by_zero", "this divides by zero", span)
}

/// Enough binary digits for each of its values, without the sign.
fn length(integer: &Integer, span: Span) -> Result<usize> {
    let bits = Some(integer.least.bits().max(integer.greatest.bits())).filter(|bits| *bits <= MAX_BITS);
    bits.ok_or_else(|| too_large(format!("this integer has more than {MAX_BITS} binary digits"), span))
}

impl<'a> Lowering<'a> {
    pub(super) fn binary(&mut self, operator: Binary, left: &'a Expr, right: &'a Expr) -> Result<Value> {
        if matches!(operator, Binary::And | Binary::Or) {
            return self.connective(operator == Binary::And, left, right).map(Value::Bool);
        }
        let (left, right) = ((self.evaluate(left)?, left), (self.evaluate(right)?, right));
        self.combine(operator, left, right)
    }

    fn combine(&mut self, operator: Binary, left: Operand<'a>, right: Operand<'a>) -> Result<Value> {
        let span = left.1.span.to(right.1.span);
        let is_real = left.0.is_real() || right.0.is_real();
        match operator {
            Binary::Concatenate => concatenate(left.0, right.0, span),
            Binary::BitAnd | Binary::BitOr | Binary::BitXor => self.bitwise(operator, left, right),
            Binary::ShiftLeft | Binary::ShiftRight => self.shift(operator == Binary::ShiftLeft, left, right),
            Binary::Equal | Binary::NotEqual | Binary::Less | Binary::AtMost | Binary::Greater | Binary::AtLeast => {
                self.compare(operator, left, right, is_real).map(Value::Bool)
            }
            _ if matches!(left.0, Value::Angle(_)) || matches!(right.0, Value::Angle(_)) => {
                self.angle_arithmetic(operator, left, right)
            }
            _ if is_real || !self.divides_integers() && matches!(operator, Binary::Divide | Binary::Power) => {
                self.real_arithmetic(operator, left, right).map(Value::Real)
            }
            _ => self.arithmetic(operator, left, right),
        }
    }

    /// The right side is evaluated only if the left one does not decide.
    fn connective(&mut self, is_and: bool, left: &'a Expr, right: &'a Expr) -> Result<Bit> {
        let first = self.condition(left)?;
        let goes_on = if is_and { first.clone() } else { first.not() };
        if goes_on.as_constant() == Some(false) {
            return Ok(first);
        }
        let lowered = self.doubtful(|this| this.condition(right).map(Some));
        self.splits.withdraw();
        let (second, statements) = lowered?;
        let second = second.unwrap_or(Bit::constant(false));
        self.code.branch(&goes_on, statements, Vec::new());
        Ok(if is_and { Bit::all([first, second]) } else { Bit::any([first, second]) })
    }

    fn compare(&mut self, operator: Binary, left: Operand<'a>, right: Operand<'a>, is_real: bool) -> Result<Bit> {
        let (left, right) = if is_real {
            let span = left.1.span.to(right.1.span);
            let (x, y) = (self.real(left.0.clone(), left.1)?, self.real(right.0.clone(), right.1)?);
            let order = sign(&x.minus(&y).ok_or_else(|| inexact(span))?, span)?;
            match (&left.0, &right.0) {
                (Value::Angle(_), Value::Angle(_)) => {}
                (angle @ Value::Angle(_), _) => self.note_mixed_comparison(angle, &y, order, span),
                (_, other) => self.note_mixed_comparison(other, &x, order.reverse(), span),
            }
            (Integer::constant(order as i64), Integer::constant(0))
        } else {
            self.note_unreachable_literal(&left, right.1);
            self.note_unreachable_literal(&right, left.1);
            let width = common_width(&left.0, &right.0);
            (self.converted(&left.0, width, left.1.span)?, self.converted(&right.0, width, right.1.span)?)
        };
        Ok(match operator {
            Binary::Equal => left.equals(&right),
            Binary::NotEqual => left.equals(&right).not(),
            Binary::Less => left.at_least(&right).not(),
            Binary::AtMost => right.at_least(&left),
            Binary::Greater => right.at_least(&left).not(),
            _ => left.at_least(&right),
        })
    }

    /// In `int[2](c) == 3`, the bits were probably meant to be unsigned.
    fn note_unreachable_literal(&mut self, (value, expr): &Operand, other: &Expr) {
        if let (Some(width), ExprKind::Cast(..), ExprKind::Integer(literal)) = (value.width(), &expr.kind, &other.kind)
            && width.greatest() < *literal
            && *literal < width.modulus()
        {
            let (bits, least, greatest) = (width.bits, width.least(), width.greatest());
            let message = format!("an `int[{bits}]` is from {least} to {greatest}, so this is never {literal}");
            let help = format!("to read the bits without a sign, cast to `uint[{bits}]`");
            self.warn(Diagnostic::warning("qsym::signed_cast", message, expr.span).with_help(help));
        }
    }

    pub(super) fn real_arithmetic(&mut self, operator: Binary, left: Operand<'a>, right: Operand<'a>) -> Result<Real> {
        let span = left.1.span.to(right.1.span);
        let (mut x, mut y) = (self.real(left.0, left.1)?, self.real(right.0, right.1)?);
        // Once added to an input, a decimal could no longer be seen to be near a fraction of π.
        if matches!(operator, Binary::Add | Binary::Subtract) && x.has_symbols() != y.has_symbols() {
            (x, y) = (self.snap(x, left.1.span), self.snap(y, right.1.span));
        }
        let result = match operator {
            Binary::Add => x.plus(&y),
            Binary::Subtract => x.minus(&y),
            Binary::Multiply => x.times(&y),
            Binary::Power => x.power(&y),
            _ if y.as_rational().is_some_and(|y| y.is_zero()) => return Err(division_by_zero(span)),
            Binary::Divide => x.over(&y),
            // As for integers, the remainder has the sign of the dividend.
            _ => x.modulo(&if x.sign() == y.sign() { y } else { y.scale(&-Rational::one()) }),
        };
        result.ok_or_else(|| inexact(span))
    }

    fn arithmetic(&mut self, operator: Binary, left: Operand<'a>, right: Operand<'a>) -> Result<Value> {
        let span = left.1.span.to(right.1.span);
        let mut width = common_width(&left.0, &right.0);
        let result = match operator {
            Binary::Add | Binary::Subtract | Binary::Multiply => {
                let x = self.congruent(&left.0, width, left.1.span)?;
                let y = self.congruent(&right.0, width, right.1.span)?;
                match operator {
                    Binary::Add => x.plus(&y),
                    Binary::Subtract => x.minus(&y),
                    _ => self.code.multiply(&x, &y),
                }
            }
            Binary::Power => {
                // The type of the exponent does not carry over.
                width = left.0.width().filter(|_| width.is_some()).map(promoted);
                let (base, exponent) = (self.known(&left.0, left.1, None)?, self.known(&right.0, right.1, None)?);
                let size = Rational::from(base.bits() as i64) * exponent.abs();
                let exponent = exponent.to_i64().filter(|_| size <= Rational::from(MAX_BITS as i64));
                match exponent.ok_or_else(|| too_large("this power is too large", span))? {
                    ..0 if base.is_zero() => return Err(division_by_zero(span)),
                    exponent @ ..0 => return Ok(Value::Real(base.pow(exponent).into())),
                    exponent => Integer::constant(base.pow(exponent)),
                }
            }
            _ => {
                let x = self.converted(&left.0, width, left.1.span)?;
                let divisor = Integer::constant(self.known(&right.0, right.1, None)?);
                let divisor = self.wrapped(&divisor, width, right.1.span).least;
                if divisor.is_zero() {
                    return Err(division_by_zero(span));
                }
                let (quotient, remainder) = self.code.divide(&x, &divisor);
                if operator == Binary::Divide && remainder.as_constant().is_some_and(|rest| !rest.is_zero()) {
                    self.note_truncation(left.1, right.1, &quotient.least);
                }
                if operator == Binary::Divide { quotient } else { remainder }
            }
        };
        length(&result, span)?;
        Ok(Value::Integer(result, width))
    }

    fn note_truncation(&mut self, left: &Expr, right: &Expr, quotient: &Rational) {
        let (span, dividend) = (left.span.to(right.span), self.source.slice(left.span));
        let message = format!("`{}` divides integers, so it is {quotient}", self.source.slice(span));
        let is_literal = |expr: &Expr| matches!(expr.kind, ExprKind::Integer(_));
        let real = if dividend.parse::<u64>().is_ok() { format!("{dividend}.0") } else { format!("float({dividend})") };
        let help = format!("for the fraction, write `{real} / {}`", self.source.slice(right.span));
        let warning = Diagnostic::warning("qsym::integer_division", message, span).with_help(help);
        if is_literal(left) && is_literal(right) { self.warn(warning) } else { self.truncations.push(warning) }
    }

    fn bitwise(&mut self, operator: Binary, left: Operand<'a>, right: Operand<'a>) -> Result<Value> {
        let width = bitwise_width(operator, &left.0, &right.0);
        let (model, xs, ys) = match (&left.0, &right.0, width) {
            (model @ Value::Bool(_), Value::Bit(_) | Value::Bool(_) | Value::Integer(_, None), Some(_))
            | (Value::Bit(_) | Value::Integer(_, None), model @ (Value::Bit(_) | Value::Bool(_)), Some(_))
            | (model @ Value::Bit(_), Value::Integer(_, None), Some(_)) => {
                (model.clone(), self.bits(&left.0, 1, left.1.span)?, self.bits(&right.0, 1, right.1.span)?)
            }
            (Value::Bits(bits), Value::Bits(_) | Value::Integer(_, None), Some(_))
            | (Value::Integer(_, None), Value::Bits(bits), Some(_)) => {
                let size = bits.len().max(1);
                (
                    Value::Bits(Vec::new()),
                    self.bits(&left.0, size, left.1.span)?,
                    self.bits(&right.0, size, right.1.span)?,
                )
            }
            _ => {
                let (x, y) = (self.integer(&left.0, left.1.span)?, self.integer(&right.0, right.1.span)?);
                let size = match width {
                    Some(width) => width.bits,
                    None => length(&x, left.1.span)?.max(length(&y, right.1.span)?) + 1,
                };
                (Value::Integer(Integer::constant(0), width), self.code.digits(&x, size), self.code.digits(&y, size))
            }
        };
        let bits = xs.into_iter().zip(ys).map(|(x, y)| match operator {
            Binary::BitAnd => Bit::all([x, y]),
            Binary::BitOr => Bit::any([x, y]),
            _ => self.code.xor(&x, &y),
        });
        let bits = bits.collect();
        Ok(self.like(&model, bits))
    }

    fn shift(&mut self, is_left: bool, (value, expr): Operand<'a>, right: Operand<'a>) -> Result<Value> {
        let distance = self.known(&right.0, right.1, None)?;
        let outside = || error("qsym::out_of_range", format!("a shift must be from 0 to {MAX_WIDTH}"), right.1.span);
        let distance =
            distance.to_i64().filter(|distance| (0..=MAX_WIDTH as i64).contains(distance)).ok_or_else(outside)?;
        if let Value::Bit(bit) = &value {
            if is_left && distance > 0 {
                let message = "a shift keeps the width of a single bit, so this is 0";
                let help = format!("to make a number, write `uint({})`", self.source.slice(expr.span));
                self.warn(
                    Diagnostic::warning("qsym::shifted_bit", message, expr.span.to(right.1.span)).with_help(help),
                );
            }
            return Ok(Value::Bit(if distance == 0 { bit.clone() } else { Bit::constant(false) }));
        } else if let Value::Bits(bits) = &value {
            let source =
                |position: i64| usize::try_from(if is_left { position - distance } else { position + distance });
            let bit = |position| source(position).ok().and_then(|source| bits.get(source)).cloned();
            return Ok(Value::Bits((0..bits.len() as i64).map(|at| bit(at).unwrap_or(Bit::constant(false))).collect()));
        }
        let (integer, factor) = (self.integer(&value, expr.span)?, power_of_two(distance as usize));
        let shifted = if is_left { integer.scale(&factor) } else { self.code.floor_divide(&integer, &factor) };
        // The specification drops the digits of a `uint`. For an `int` it says nothing, so that wraps with a warning.
        let shifted = match value.width() {
            Some(width) if !width.signed => self.code.wrap(&shifted, width),
            _ => shifted,
        };
        Ok(Value::Integer(shifted, value.width()))
    }
}

fn concatenate(left: Value, right: Value, span: Span) -> Result<Value> {
    let listed = |value| match value {
        Value::Qubit(qubit) => Value::Qubits(vec![qubit]),
        Value::Bit(bit) | Value::Bool(bit) => Value::Bits(vec![bit]),
        other => other,
    };
    match (listed(left), listed(right)) {
        (Value::Qubits(low), Value::Qubits(high)) => {
            let joined = [low, high].concat();
            distinct(&joined, "qubit", span).map(|()| Value::Qubits(joined))
        }
        (Value::Bits(low), Value::Bits(high)) if low.len() + high.len() > MAX_BITS => {
            Err(too_large(format!("this joins more than {MAX_BITS} bits"), span))
        }
        (Value::Bits(low), Value::Bits(high)) => Ok(Value::Bits([low, high].concat())),
        _ => Err(wrong_type("`++` joins qubits with qubits, or bits with bits", span)),
    }
}
