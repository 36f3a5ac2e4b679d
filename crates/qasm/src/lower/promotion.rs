//! The types of integer results. They follow C99 with an `int` of 64 bits, but two unsigned operands keep their width.
//!
//! A result wraps only where it is read as a number. One that is stored, and so wraps anyway, needs no warning.

use super::Lowering;
use super::value::{DEFAULT_WIDTH, Value};
use crate::ast::Binary;
use crate::classical::{Integer, Width, power_of_two};
use crate::error::{Result, count};
use qsym_syntax::{Diagnostic, Span};

/// From this width on, unsigned arithmetic wraps under the usual compilers of C too.
const USUAL_INT: usize = 32;

/// The wider, or the unsigned one.
fn wider(left: Width, right: Width) -> Width {
    std::cmp::max_by_key(left, right, |width| (width.bits, !width.signed))
}

pub fn promoted(width: Width) -> Width {
    if width.bits < DEFAULT_WIDTH { Width { bits: DEFAULT_WIDTH, signed: true } } else { width }
}

/// The type of `-value`, and of arithmetic with a literal. A signed result is left exact: its overflow is undefined.
pub fn lone_width(value: &Value) -> Option<Width> {
    value.width().map(promoted).filter(|width| !width.signed)
}

/// The type to which arithmetic and comparisons convert both operands.
pub fn common_width(left: &Value, right: &Value) -> Option<Width> {
    let holds = |width: &Width, other: &Value| !matches!(other, Value::Integer(x, _) if x.least > width.greatest());
    match (left.width(), right.width()) {
        (Some(left), Some(right)) if !left.signed && !right.signed => Some(wider(left, right)),
        (Some(left), Some(right)) => Some(wider(promoted(left), promoted(right))),
        (Some(_), None) => lone_width(left).filter(|width| holds(width, right)),
        (None, _) => lone_width(right).filter(|width| holds(width, left)),
    }
}

/// The type of `&`, `|` or `^`. An operand without a width takes that of the other, unless digits would be lost.
pub fn bitwise_width(operator: Binary, left: &Value, right: &Value) -> Option<Width> {
    let own = |value: &Value| value.as_bit().map(|_| Width::unsigned(1)).or(value.width());
    let adopted = |width: Width, sized: &Value, other: &Value| {
        let Value::Integer(other, _) = other else { return Some(width) };
        // A register is no number, so `~1` is a mask of its size.
        let takes_negatives = matches!(sized, Value::Bits(_)) || lone_width(sized).is_some();
        let fits = other.greatest <= width.greatest() && (takes_negatives || other.least >= width.least());
        (fits || operator == Binary::BitAnd && !width.signed).then_some(width)
    };
    match (own(left), own(right)) {
        (Some(x), Some(y)) => {
            // The digits of an `int` beyond this one only repeat the sign.
            let with_sign = |width: Width| match width {
                Width { bits: bits @ ..DEFAULT_WIDTH, signed: false } => Width { bits: bits + 1, signed: true },
                _ => width,
            };
            Some(if x.signed == y.signed { wider(x, y) } else { wider(with_sign(x), with_sign(y)) })
        }
        (Some(width), None) => adopted(width, left, right),
        (None, width) => adopted(width?, right, left),
    }
}

impl Lowering<'_> {
    /// An integer with the same lowest digits as `value`, as many as `width` has.
    pub(super) fn congruent(&mut self, value: &Value, width: Option<Width>, span: Span) -> Result<Integer> {
        match (value, width) {
            (Value::Integer(integer, Some(own)), Some(width)) if own.bits >= width.bits => Ok(integer.clone()),
            _ => self.integer(value, span),
        }
    }

    /// `integer` in the type `width`, with a warning where targets differ or a wrap is likely to be a slip.
    pub(super) fn wrapped(&mut self, integer: &Integer, width: Option<Width>, span: Span) -> Integer {
        let Some(width) = width.filter(|width| !width.holds(integer)) else { return integer.clone() };
        let wrapped = self.code.wrap(integer, width);
        if width.bits < USUAL_INT || &integer.greatest - &integer.least < power_of_two(USUAL_INT) {
            let ty = format!("{}[{}]", if width.signed { "int" } else { "uint" }, width.bits);
            let message = match integer.as_constant().zip(wrapped.as_constant()) {
                Some((exact, wrapped)) => format!("this is taken as `{ty}`, so {exact} wraps to {wrapped}"),
                None => format!("this is taken as `{ty}`, so it may wrap"),
            };
            let help =
                format!("cast the operands to a signed type that holds it, or cast it to `{ty}` if it should wrap");
            self.warn(Diagnostic::warning("qsym::wrapped_integer", message, span).with_help(help));
        }
        wrapped
    }

    /// The specification does not say what `bit b = 2;` is.
    pub(super) fn note_lost_digits(&mut self, value: &Value, size: usize, span: Span) {
        if let Value::Integer(integer, None) = value
            && let Some(constant) = integer.as_constant().filter(|constant| **constant >= power_of_two(size))
        {
            let message = format!("{constant} does not fit in {}, so it loses its highest digits", count(size, "bit"));
            self.warn(Diagnostic::warning("qsym::wrapped_integer", message, span));
        }
    }

    /// `value` as a number of the type `width`.
    pub(super) fn converted(&mut self, value: &Value, width: Option<Width>, span: Span) -> Result<Integer> {
        self.integer(value, span).map(|integer| self.wrapped(&integer, width, span))
    }
}
