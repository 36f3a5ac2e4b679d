//! Case splits on integers that must be known before the run, as in `h q[i]` or `rz(pi * k / 4) q`.
//!
//! Such an expression fails with an error and leaves a request. A statement that can be split then starts again:
//! it tests the expression, and is lowered in each branch with the value assumed. Any other statement lets the error
//! stand. Calls and measurements that came before the request stay where they are, and are not repeated.
//!
//! Within a case, an error of the run, such as an index out of range, aborts the runs that reach it. It is reported
//! only if every run through every case does.

use super::Lowering;
use super::value::Value;
use crate::ast::Expr;
use crate::classical::{Bit, Integer, Width};
use crate::error::{Help, Result, unsupported};
use qsym_algebra::Rational;
use qsym_lattice::Affine;
use qsym_program::StatementKind;
use qsym_syntax::{Diagnostic, Span};
use std::collections::BTreeMap;

const MAX_CASES: i64 = 512;
const ERRORS_OF_THE_RUN: [&str; 3] = ["qsym::out_of_range", "qsym::register_twice", "qsym::division_by_zero"];

#[derive(Default)]
pub struct Splits<'a> {
    /// The expression, and the values to try.
    request: Option<(&'a Expr, Vec<Rational>)>,
    assumed: Vec<Assumption>,
    /// The results of the calls and measurements that the current statement has made.
    pub performed: BTreeMap<Span, Value>,
}

struct Assumption {
    span: Span,
    form: Affine,
    value: Rational,
    /// The form has that value only once it wraps at this width.
    wraps: Option<Width>,
    /// What the expression evaluates to meanwhile.
    constant: Value,
}

impl Splits<'_> {
    /// Keeps a request from reaching a statement that could not evaluate its expression.
    pub fn withdraw(&mut self) {
        self.request = None;
    }

    /// The value of an expression that must not be evaluated again.
    pub fn settled(&self, expr: &Expr) -> Option<Value> {
        let assumed = self.assumed.iter().find(|assumption| assumption.span == expr.span);
        assumed.map(|assumption| &assumption.constant).or(self.performed.get(&expr.span)).cloned()
    }

    /// The value of `integer`, wrapped at `width`.
    fn implied(&self, integer: &Integer, width: Option<Width>) -> Option<Rational> {
        let shifted = |known: &Assumption| Some((&integer.form - &known.form).as_constant()? + &known.value);
        let mut usable = self.assumed.iter().filter(|known| known.wraps.is_none() || known.wraps == width);
        usable.find_map(shifted).map(|value| width.map_or(value.clone(), |width| width.wrap(&value)))
    }
}

/// The integer of a value that may still wrap, and the width at which it does.
fn unwrapped(value: &Value) -> Option<(&Integer, Width)> {
    let Value::Integer(integer, Some(width)) = value else { return None };
    (integer.as_constant().is_none() && !width.holds(integer)).then_some((integer, *width))
}

/// The integers from `least` to `greatest`, unless they are more than `most`.
fn between(least: &Rational, greatest: &Rational, most: i64) -> Option<Vec<Rational>> {
    let spread = (greatest - least).to_i64().filter(|spread| *spread < most)?;
    Some((0..=spread).map(|step| least + Rational::from(step)).collect())
}

impl<'a> Lowering<'a> {
    pub(super) fn known_integer(&mut self, expr: &'a Expr) -> Result<Rational> {
        let value = self.evaluate(expr)?;
        self.known(&value, expr, None)
    }

    /// The integer `value` of `expr`. With a `size` it is an index, and no value beyond that needs a case.
    pub(super) fn known(&mut self, value: &Value, expr: &'a Expr, size: Option<usize>) -> Result<Rational> {
        let integer = self.integer(value, expr.span)?;
        let plain = unwrapped(value).map_or(&integer, |(plain, _)| plain);
        if let Some(value) = integer.as_constant().cloned().or_else(|| self.splits.implied(plain, value.width())) {
            return Ok(value);
        }
        let Integer { least, greatest, .. } = integer;
        let values = match size.map(|size| Rational::from(size as i64)) {
            Some(size) => between(&least.max(-&size), &greatest.min(size - Rational::one()), i64::MAX),
            None => between(&least, &greatest, MAX_CASES).or_else(|| {
                let (plain, width) = unwrapped(value)?;
                let values = between(&plain.least, &plain.greatest, MAX_CASES)?;
                let mut values = Vec::from_iter(values.iter().map(|value| width.wrap(value)));
                values.sort();
                Some(values)
            }),
        };
        self.splits.request = values.map(|values| (expr, values));
        let help = format!(
            "in a gate, a measurement, a reset or an assignment it may depend on the run, if its type allows at most \
             {MAX_CASES} values"
        );
        Err(unsupported("a value here that is known only at run time", expr.span).help(help))
    }

    /// Within a case, turns an error of the run into an abort.
    pub(super) fn abort_on(&mut self, error: Box<Diagnostic>) -> Result<()> {
        if self.splits.assumed.is_empty() || !ERRORS_OF_THE_RUN.contains(&error.code) {
            return Err(error);
        }
        self.code.free(StatementKind::Abort);
        Ok(())
    }

    /// Lowers a statement that neither declares nor jumps, split into as many cases as it needs.
    pub(super) fn by_cases(&mut self, lower: &dyn Fn(&mut Self) -> Result<()>) -> Result<()> {
        let (start, performed) = (self.code.statements.len(), self.splits.performed.len());
        let Err(error) = lower(self) else { return Ok(()) };
        let Some((expr, values)) = self.splits.request.take() else { return Err(error) };
        if self.splits.performed.len() == performed {
            self.code.statements.truncate(start);
        }
        let value = self.evaluate(expr)?;
        let integer = self.integer(&value, expr.span)?;
        let performed = self.splits.performed.clone();
        let (mut cases, mut failures) = (Vec::new(), Vec::new());
        for case in values {
            self.grow(1, expr.span)?;
            let constant = match &value {
                Value::Bits(bits) => Value::Bits(self.code.digits(&Integer::constant(case.clone()), bits.len())),
                Value::Bit(_) | Value::Bool(_) => self.like(&value, vec![Bit::constant(case.is_one())]),
                _ => Value::Integer(Integer::constant(case.clone()), value.width()),
            };
            let form = unwrapped(&value).map_or(&integer, |(plain, _)| plain).form.clone();
            let wraps = unwrapped(&value).map(|(_, width)| width);
            self.splits.assumed.push(Assumption { span: expr.span, form, value: case.clone(), wraps, constant });
            let lowered = self.doubtful(|this| {
                this.nested(expr.span, |this| this.by_cases(lower)).inspect_err(|error| failures.push(error.clone()))
            });
            self.splits.assumed.pop();
            self.splits.performed.clone_from(&performed);
            cases.push((case, lowered?.1));
        }
        let all_fail = failures.len() == cases.len();
        let otherwise = self.code.apart(|code| code.free(StatementKind::Abort));
        self.code.dispatch(&integer, cases, &otherwise);
        failures.pop().filter(|_| all_fail).map_or(Ok(()), Err)
    }
}
