//! The type `angle`: a real number modulo 2π. An `angle[n]` lies on a grid of 2^n steps, and computes as a `uint[n]`.
//!
//! A result wraps only where more than its direction matters, since for an input it may not be known how often it does.

use super::Lowering;
use super::operator::{Operand, division_by_zero};
use super::value::{DEFAULT_WIDTH, Value, inexact};
use crate::ast::{Binary, Expr};
use crate::classical::{Integer, Width, power_of_two};
use crate::error::{Help, Result, unsupported, wrong_type};
use crate::real::Real;
use qsym_algebra::{Angle, Rational};
use qsym_syntax::{Diagnostic, Span};
use std::cmp::Ordering;

/// On a finer grid, a rotation by one step has no matrix that qsym can hold.
const FINEST_GRID: usize = 10;

#[derive(Clone, Debug)]
pub struct Turn {
    /// Up to a multiple of 2π.
    pub real: Real,
    /// `None` is unlimited precision.
    pub size: Option<usize>,
    /// On `real`. One that depends on an input lies strictly between them.
    bounds: Option<(Real, Real)>,
    /// Whether it comes from an operation that the specification does not define on angles.
    is_mixed: bool,
}

impl From<Turn> for Value {
    fn from(turn: Turn) -> Self {
        Self::Angle(Box::new(turn))
    }
}

impl Turn {
    pub fn known(real: Real, size: Option<usize>) -> Self {
        Self { bounds: Some((real.clone(), real.clone())), real, size, is_mixed: false }
    }

    /// The angle whose bits are those of `steps`.
    pub fn of_steps(steps: &Rational, size: usize) -> Self {
        Self::known(step(size).scale(steps), Some(size))
    }

    pub fn scale(&self, factor: &Rational) -> Self {
        let bounds = self.bounds.as_ref().map(|(low, high)| (low.scale(factor), high.scale(factor)));
        let bounds = bounds.map(|(low, high)| if factor.is_negative() { (high, low) } else { (low, high) });
        Self { real: self.real.scale(factor), bounds, ..*self }
    }

    fn plus(&self, other: &Self) -> Option<Self> {
        let both = self.bounds.as_ref().zip(other.bounds.as_ref());
        Some(Self {
            real: self.real.plus(&other.real)?,
            size: finer(self.size, other.size),
            bounds: both.and_then(|(x, y)| x.0.plus(&y.0).zip(x.1.plus(&y.1))),
            is_mixed: self.is_mixed || other.is_mixed,
        })
    }

    /// The whole turns in `real`, if they are the same for all values of the inputs.
    fn whole_turns(&self) -> Option<Rational> {
        if !self.real.has_symbols() {
            return self.real.floor_over(&full_turn());
        }
        let (low, high) = self.bounds.as_ref()?;
        let turns = low.floor_over(&full_turn())?;
        let end = full_turn().scale(&(&turns + Rational::one()));
        high.minus(&end)?.sign()?.is_le().then_some(turns)
    }

    pub fn can_wrap(&self) -> bool {
        self.whole_turns().is_some()
    }
}

fn full_turn() -> Real {
    Real::Angle(Angle::pi().scale(&2.into()))
}

fn step(size: usize) -> Real {
    full_turn().scale(&power_of_two(size).recip())
}

fn finer(left: Option<usize>, right: Option<usize>) -> Option<usize> {
    Some(left?.max(right?))
}

fn is_on_grid(real: &Real, size: usize) -> bool {
    real.over(&step(size)).and_then(|steps| steps.as_rational()).is_some_and(|steps| steps.is_integer())
}

/// The nearest number of steps, and the even one in a tie. With it, whether it is exact.
fn nearest_steps(real: &Real, size: usize) -> Option<(Rational, bool)> {
    let (step, half) = (step(size), Rational::new(1, 2));
    let is_at = |steps: &Rational| real.minus(&step.scale(steps)).and_then(|rest| rest.sign()) == Some(Ordering::Equal);
    let middle = real.floor_over(&step.scale(&half))? * half;
    let is_tie_down = is_at(&middle) && middle.floor().modulo(&2.into()).is_zero();
    let steps = if is_tie_down { middle.floor() } else { middle.ceil() };
    Some((steps.modulo(&power_of_two(size)), is_at(&steps)))
}

impl<'a> Lowering<'a> {
    /// `real` modulo 2π. It has bounds if it is known, or is an input with a range.
    pub(super) fn turn(&self, real: Real, size: Option<usize>) -> Turn {
        if !real.has_symbols() {
            return Turn::known(real, size);
        }
        let mut inputs = self.circuit.program.parameters.iter();
        let input = inputs.find(|symbol| real.as_angle() == Some(&Angle::parameter(symbol)));
        let ends = input.and_then(|symbol| symbol.lower().cloned().zip(symbol.upper().cloned()));
        Turn { real, size, bounds: ends.map(|(low, high)| (Real::Angle(low), Real::Angle(high))), is_mixed: false }
    }

    /// The same angle, within [0, 2π).
    pub(super) fn reduced(&mut self, turn: &Turn, span: Span) -> Result<Turn> {
        let Some(turns) = turn.whole_turns() else {
            let help = "an `angle` wraps at 2π; declare it `float`, or give the input a value with `--set`";
            let refusal = unsupported("an `angle` that wraps for some values of an input", span).help(help);
            return Err(if turn.real.has_symbols() { refusal } else { inexact(span) });
        };
        if turn.is_mixed && !turns.is_zero() {
            let message = "OpenQASM does not define this mix of an `angle` and a number; qsym wraps it at 2π";
            let help = "cast it to `angle`, or declare the angle `float` if it should not wrap";
            self.warn(Diagnostic::warning("qsym::mixed_angle", message, span).with_help(help));
        }
        turn.plus(&Turn::known(full_turn().scale(&-turns), turn.size)).ok_or_else(|| inexact(span))
    }

    /// `value`, that of `expr`, as an `angle[size]`.
    pub(super) fn cast_to_angle(&mut self, value: Value, size: Option<usize>, expr: &'a Expr) -> Result<Turn> {
        let span = expr.span;
        match (&value, size) {
            (Value::Angle(turn), _) => self.rounded(Turn { is_mixed: false, ..(**turn).clone() }, size, span),
            (Value::Bit(_) | Value::Bits(_), None) => {
                Err(wrong_type("bits can be cast only to an `angle` of their size", span).help("write `angle[n]`"))
            }
            (Value::Bit(_) | Value::Bits(_), Some(size)) => {
                self.bits(&value, size, span)?;
                Ok(Turn::of_steps(&self.known(&value, expr, None)?, size))
            }
            _ => {
                if value.width().is_some() {
                    let message = "OpenQASM has no cast from an integer to an `angle`; qsym takes it as radians";
                    let help = "cast it to `float` first, or to `bit[n]` to copy its bits";
                    self.warn(Diagnostic::warning("qsym::mixed_angle", message, span).with_help(help));
                }
                let real = self.real(value, expr)?;
                self.rounded(self.turn(real, None), size, span)
            }
        }
    }

    fn rounded(&mut self, turn: Turn, size: Option<usize>, span: Span) -> Result<Turn> {
        let turn = self.reduced(&turn, span)?;
        let Some(bits) = size.filter(|_| finer(turn.size, size) != size) else { return Ok(Turn { size, ..turn }) };
        if turn.real.has_symbols() {
            self.note_unrounded(bits, span);
            return Ok(Turn { size, ..turn });
        }
        let (steps, is_exact) = nearest_steps(&turn.real, bits).ok_or_else(|| inexact(span))?;
        if !is_exact {
            self.note_rounded(&steps, bits, span);
        }
        Ok(Turn::of_steps(&steps, bits))
    }

    /// The value that `--set` gives to an `input angle[size]`.
    pub(super) fn angle_setting(&mut self, real: Real, size: Option<usize>, span: Span) -> Result<Turn> {
        let too_fine = size.filter(|size| *size > FINEST_GRID && !is_on_grid(&real, *size));
        if let Some(size) = too_fine {
            self.note_unrounded(size, span);
        }
        self.rounded(self.turn(real, None), size.filter(|_| too_fine.is_none()), span)
    }

    fn note_rounded(&mut self, steps: &Rational, size: usize, span: Span) {
        let message = format!("an `angle[{size}]` cannot hold this, so it is rounded to {steps}/2^{size} of a turn");
        self.warn(Diagnostic::warning("qsym::rounded_angle", message, span).with_help("a `float` keeps it exact"));
    }

    /// Warnings are not shown beside an error, and a fine grid is the likely cause of a number that is too large.
    pub(super) fn blame_rounding(&self, error: Box<Diagnostic>) -> Box<Diagnostic> {
        let Some(rounded) = self.warnings.values().find(|warning| warning.code == "qsym::rounded_angle") else {
            return error;
        };
        let (text, line) = (self.source.slice(rounded.span), self.source.line(rounded.span.start()));
        error.help(format!("`{text}` on line {line} is rounded to fit an `angle[n]`; with no width it stays exact"))
    }

    fn note_unrounded(&mut self, size: usize, span: Span) {
        let message = format!("an `angle[{size}]` would round this to a multiple of 2π/2^{size}, and qsym does not");
        let help = "the results are those for an `angle` with no width";
        self.warn(Diagnostic::warning("qsym::unrounded_angle", message, span).with_help(help));
    }

    /// Arithmetic with at least one angle. Where it gives no angle and no integer, the angle counts as a `float`.
    pub(super) fn angle_arithmetic(
        &mut self,
        operator: Binary,
        left: Operand<'a>,
        right: Operand<'a>,
    ) -> Result<Value> {
        let span = left.1.span.to(right.1.span);
        match (operator, &left.0, &right.0) {
            (Binary::Add | Binary::Subtract, ..) => {
                let (x, y) = (self.summand(&left, &right.0)?, self.summand(&right, &left.0)?);
                let y = if operator == Binary::Add { y } else { y.scale(&-Rational::one()) };
                return x.plus(&y).map(Value::from).ok_or_else(|| inexact(span));
            }
            (Binary::Divide, Value::Angle(x), Value::Angle(y)) => {
                let width = Width::unsigned(finer(x.size, y.size).unwrap_or(DEFAULT_WIDTH));
                let (x, y) = (self.reduced(x, left.1.span)?.real, self.reduced(y, right.1.span)?.real);
                if y.sign() == Some(Ordering::Equal) {
                    return Err(division_by_zero(span));
                }
                let quotient = x.floor_over(&y).ok_or_else(|| inexact(span))?;
                return Ok(Value::Integer(Integer::constant(quotient), Some(width)));
            }
            (_, Value::Angle(_), Value::Angle(_)) => {}
            (Binary::Multiply | Binary::Divide, Value::Angle(turn), _) => {
                if let Some(turn) = self.scaled(turn, operator, &right, span)? {
                    return Ok(turn.into());
                }
            }
            (Binary::Multiply, _, Value::Angle(turn)) => {
                if let Some(turn) = self.scaled(turn, operator, &left, span)? {
                    return Ok(turn.into());
                }
            }
            _ => {}
        }
        self.real_arithmetic(operator, left, right).map(Value::Real)
    }

    /// A number that is added to an angle counts as an angle, and is not rounded.
    fn summand(&mut self, (value, expr): &Operand<'a>, other: &Value) -> Result<Turn> {
        match (value, other) {
            (Value::Angle(turn), _) => Ok((**turn).clone()),
            (_, Value::Angle(other)) => {
                let real = self.real(value.clone(), expr)?;
                let real = if other.real.has_symbols() { self.snap(real, expr.span) } else { real };
                let size = other.size.filter(|size| is_on_grid(&real, *size));
                Ok(Turn { is_mixed: true, ..self.turn(real, size) })
            }
            _ => Err(value.mismatch("an angle", expr.span)),
        }
    }

    /// The product with a number, or the quotient by it. `None` unless the number is rational.
    fn scaled(&mut self, turn: &Turn, operator: Binary, number: &Operand<'a>, span: Span) -> Result<Option<Turn>> {
        let Some(factor) = self.real(number.0.clone(), number.1)?.as_rational() else { return Ok(None) };
        let is_float = matches!(number.0, Value::Real(_));
        if operator == Binary::Multiply && factor.is_integer() {
            return Ok(Some(Turn { is_mixed: turn.is_mixed || is_float, ..turn.scale(&factor) }));
        } else if factor.is_zero() {
            return Err(division_by_zero(span));
        }
        let factor = if operator == Binary::Divide { factor.recip() } else { factor };
        let mut result = self.reduced(turn, span)?.scale(&factor.abs());
        match result.size.filter(|size| !is_on_grid(&result.real, *size)) {
            Some(_) if is_float => result.size = None,
            Some(size) if result.real.has_symbols() => self.note_unrounded(size, span),
            Some(size) => {
                let steps = result.real.floor_over(&step(size)).ok_or_else(|| inexact(span))?;
                self.note_rounded(&steps, size, span);
                result = Turn::of_steps(&steps, size);
            }
            None => {}
        }
        let is_mixed = is_float || factor.is_negative();
        Ok(Some(Turn { is_mixed, ..result.scale(&i64::from(factor.signum()).into()) }))
    }

    /// An angle is compared with a number as a `float`. Warns where casting the number instead would change `order`.
    pub(super) fn note_mixed_comparison(&mut self, angle: &Value, number: &Real, order: Ordering, span: Span) {
        let Value::Angle(turn) = angle else { return };
        let cast = number.modulo(&full_turn()).and_then(|number| match turn.size {
            Some(size) => Some(Turn::of_steps(&nearest_steps(&number, size)?.0, size).real),
            None => Some(number),
        });
        let other = cast.and_then(|cast| turn.real.modulo(&full_turn())?.minus(&cast)?.sign());
        if other.is_some_and(|other| other != order) {
            let message =
                "OpenQASM does not define how an `angle` compares with a number; qsym compares them as floats";
            let help = "to wrap and round the number first, cast it to the type of the angle";
            self.warn(Diagnostic::warning("qsym::mixed_angle", message, span).with_help(help));
        }
    }
}
