//! Indices, slices and index sets. A negative index counts from the end.

use super::Lowering;
use super::value::Value;
use crate::ast::{Expr, Selector};
use crate::classical::{Bit, Integer};
use crate::error::{Help, Result, error, wrong_size, wrong_type};
use qsym_algebra::Rational;
use qsym_program::StatementKind;
use qsym_syntax::Span;
use std::collections::BTreeSet;

pub enum Positions {
    One(usize),
    Many(Vec<usize>),
}

impl Positions {
    pub fn as_slice(&self) -> &[usize] {
        match self {
            Self::One(position) => std::slice::from_ref(position),
            Self::Many(positions) => positions,
        }
    }

    pub fn pick<T: Clone>(&self, items: &[T]) -> Vec<T> {
        self.as_slice().iter().map(|position| items[*position].clone()).collect()
    }
}

pub fn distinct<T: Ord>(items: &[T], noun: &str, span: Span) -> Result<()> {
    if items.iter().collect::<BTreeSet<_>>().len() < items.len() {
        return Err(error("qsym::register_twice", format!("this names one {noun} twice"), span));
    }
    Ok(())
}

fn position(index: &Rational, size: usize, span: Span) -> Result<usize> {
    let length = size as i64;
    let within = index.to_i64().filter(|index| (-length..length).contains(index));
    let outside =
        || error("qsym::out_of_range", format!("the index {index} is outside a register of size {size}"), span);
    within.map(|index| index.rem_euclid(length) as usize).ok_or_else(outside)
}

impl<'a> Lowering<'a> {
    fn position(&mut self, index: &'a Expr, size: usize) -> Result<usize> {
        let value = self.evaluate(index)?;
        position(&self.known(&value, index, Some(size))?, size, index.span)
    }

    pub(super) fn step(&mut self, step: Option<&'a Expr>) -> Result<Rational> {
        let Some(step) = step else { return Ok(Rational::one()) };
        let value = self.known_integer(step)?;
        if value.is_zero() { Err(wrong_size("the step of a range cannot be 0", step.span)) } else { Ok(value) }
    }

    pub(super) fn positions(&mut self, selector: &'a Selector, size: usize) -> Result<Positions> {
        Ok(match selector {
            Selector::One(index) => Positions::One(self.position(index, size)?),
            Selector::Set(indices) => {
                Positions::Many(indices.iter().map(|index| self.position(index, size)).collect::<Result<_>>()?)
            }
            Selector::Range { first, step, last } => {
                Positions::Many(self.range(first.as_ref(), step.as_ref(), last.as_ref(), size)?)
            }
        })
    }

    fn range(
        &mut self,
        first: Option<&'a Expr>,
        step: Option<&'a Expr>,
        last: Option<&'a Expr>,
        size: usize,
    ) -> Result<Vec<usize>> {
        let from = first.map(|first| self.position(first, size)).transpose()?;
        let step = self.step(step)?;
        let stride = step.abs().to_i64().map_or(usize::MAX, |stride| stride as usize);
        let to = match last {
            Some(last) if step.is_positive() => Some(self.upper_end(last, from.unwrap_or(0), stride, size)?),
            last => last.map(|last| self.position(last, size)).transpose()?,
        };
        let between = |low: Option<usize>, high: Option<usize>| low.unwrap_or(0)..high.map_or(size, |high| high + 1);
        let positions: Vec<usize> = if step.is_positive() {
            between(from, to).step_by(stride).collect()
        } else {
            between(to, from).rev().step_by(stride).collect()
        };
        match first.zip(last) {
            Some((first, last)) if positions.is_empty() => {
                let help = "a range includes both ends, and runs downwards only with a negative step, as in `3:-1:1`";
                Err(error("qsym::out_of_range", "this range selects nothing", first.span.to(last.span)).help(help))
            }
            _ => Ok(positions),
        }
    }

    /// The end of a rising range. It may lie beyond the register, if the steps do not get there.
    fn upper_end(&mut self, last: &'a Expr, from: usize, stride: usize, size: usize) -> Result<usize> {
        let first_outside = from + (size - from).next_multiple_of(stride.min(size));
        let value = self.evaluate(last)?;
        let index = self.known(&value, last, Some(first_outside))?;
        let is_overhang = index.to_i64().is_some_and(|index| (size as i64..first_outside as i64).contains(&index));
        if is_overhang { Ok(size - 1) } else { position(&index, size, last.span) }
    }

    pub(super) fn index(&mut self, inner: &'a Expr, selector: &'a Selector, span: Span) -> Result<Value> {
        let bits = match self.evaluate(inner)? {
            Value::Qubits(qubits) => {
                return Ok(match self.positions(selector, qubits.len())? {
                    Positions::One(position) => Value::Qubit(qubits[position]),
                    many => {
                        let picked = many.pick(&qubits);
                        distinct(&picked, "qubit", span).map(|()| Value::Qubits(picked))?
                    }
                });
            }
            Value::Bits(bits) => bits,
            Value::Integer(integer, Some(width)) => self.code.digits(&integer, width.bits),
            value => return Err(wrong_type(format!("{} cannot be indexed", value.describe()), inner.span)),
        };
        let Selector::One(index) = selector else {
            return Ok(Value::Bits(self.positions(selector, bits.len())?.pick(&bits)));
        };
        let value = self.evaluate(index)?;
        let integer = self.integer(&value, index.span)?;
        Ok(Value::Bit(match integer.as_constant() {
            Some(constant) => bits[position(constant, bits.len(), index.span)?].clone(),
            None => self.select(&bits, &integer),
        }))
    }

    /// The bit at an index that only the run knows. The run aborts if there is none.
    fn select(&mut self, bits: &[Bit], index: &Integer) -> Bit {
        let length = bits.len() as i64;
        let is_inside = [index.at_least(&Integer::constant(-length)), Integer::constant(length - 1).at_least(index)];
        self.code.when(&Bit::all(is_inside).not(), |code| code.free(StatementKind::Abort));
        Bit::any((-length..length).zip(bits.iter().cycle()).map(|(at, bit)| Bit::all([index.is(at), bit.clone()])))
    }
}
