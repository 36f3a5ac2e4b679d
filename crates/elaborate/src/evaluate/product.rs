//! Products, quotients, tensor products and powers.

use super::Evaluator;
use crate::error::{Error, Result, division_by_zero, error};
use crate::limits;
use crate::scope::Binding;
use crate::value::function::Function;
use crate::value::{Value, piecewise};
use qsym_algebra::{Rational, Scalar};
use qsym_syntax::{Expr, ExprKind, Operation, Span};

type Factor = (Operation, Expr);

impl<'a> Evaluator<'a> {
    /// `⊗` binds looser than the other signs.
    pub fn product(&mut self, factors: &'a [Factor]) -> Result<Value> {
        let mut product: Option<Value> = None;
        for run in factors.chunk_by(|_, (operation, _)| *operation != Operation::Tensor) {
            let value = self.plain_product(run)?;
            let span = factors[0].1.span.to(run[run.len() - 1].1.span);
            product = Some(match product {
                Some(left) => left.tensor(value, &self.context, span)?,
                None => value,
            });
        }
        Ok(product.unwrap_or(Value::Number(Scalar::one())))
    }

    fn plain_product(&mut self, factors: &'a [Factor]) -> Result<Value> {
        let (mut values, mut weight) = (Vec::new(), 0);
        for (position, (operation, factor)) in factors.iter().enumerate() {
            let value = self.value(factor)?;
            weight += value.weight().max(1);
            limits::check_terms(weight);
            match operation {
                Operation::Divide => values.push((value.reciprocal(&self.context, factor.span)?, factor.span)),
                Operation::Modulo => {
                    let span = factors[0].1.span.to(factor.span);
                    let dividend = Value::product(std::mem::take(&mut values), &self.context)?;
                    values.push((self.modulo(dividend, value, factor.span, span)?, span));
                }
                _ => {
                    if *operation == Operation::Juxtapose && position > 0 {
                        self.check_one_reading(&factors[position - 1], factor, &value)?;
                    }
                    values.push((value, factor.span));
                }
            }
        }
        Value::product(values, &self.context)
    }

    /// `1/2n` and `f(3)` could each mean two things; `1/2|0>` and `r(q + 1)` for a number r cannot.
    fn check_one_reading(&self, (operation, previous): &Factor, factor: &Expr, value: &Value) -> Result<()> {
        let scalar = matches!(value, Value::Number(_) | Value::Function(_) | Value::Angle(_));
        if !scalar || matches!(factor.kind, ExprKind::Indicator(_)) || factor.as_name() == Some("I") {
            return Ok(());
        }
        let (before, after) = (self.source.slice(previous.span), self.source.slice(factor.span));
        let span = previous.span.to(factor.span);
        if matches!(operation, Operation::Divide | Operation::Modulo) {
            let sign = if *operation == Operation::Divide { '/' } else { '%' };
            let message = format!("it is unclear whether `{after}` is part of the divisor");
            let help = format!("write `…{sign}({before}*{after})` or `…{sign}{before} * {after}`");
            return Err(error("qsym::ambiguous", message, span).help(help));
        }
        let is_number = |name: &str| match self.scope.get(name) {
            Some(Binding::Value(value)) => matches!(value, Value::Number(_) | Value::Angle(_)),
            Some(_) => true,
            None => self.scope.builtin_gate(name).is_none(),
        };
        match previous.as_name().filter(|name| !self.is_bound(name) && !is_number(name)) {
            Some(name) if after.starts_with('(') && previous.span.end() == factor.span.start() => {
                let error =
                    error("qsym::ambiguous", format!("`{name}` is not a function, and takes no argument"), span);
                Err(error.help(format!("for the product, write `{name} * {after}`")))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn power(&mut self, base: &'a Expr, exponent: &'a Expr, span: Span) -> Result<Value> {
        if base.as_name() == Some("e") && self.is_builtin("e") {
            let value = self.value(exponent)?;
            return self.exp(value, exponent.span);
        }
        if let ExprKind::Place(..) = exponent.kind {
            let error = error("qsym::wrong_type", "this places the exponent, not the power", exponent.span);
            return Err(error.help("write `X[c]^2` or `(X^2)[c]`"));
        }
        let (value, power) = (self.value(base)?, self.value(exponent)?);
        self.raise(value, power, base.span, span)
    }

    /// `at` is where the base stands.
    pub(super) fn raise(&self, base: Value, exponent: Value, at: Span, span: Span) -> Result<Value> {
        let power =
            exponent.function().ok_or_else(|| exponent.mismatch("a number or a function as the exponent", span))?;
        let constant = power.as_constant().and_then(|number| number.as_rational().cloned());
        match (&base, constant) {
            (Value::Number(number), Some(exponent)) if number.is_zero() && exponent.is_negative() => {
                Err(division_by_zero(span))
            }
            (Value::Number(number), Some(exponent)) => {
                let error =
                    || error("qsym::unsupported", "this root is beyond the exact numbers that qsym can hold", span);
                let help = "its formula must be the same for all values of the parameters: narrow their ranges";
                let power = piecewise::number_power(number, &exponent).map(Value::Number);
                power.ok_or_else(|| error().or_help(number.has_symbols().then(|| help.to_owned())))
            }
            (Value::Number(_) | Value::Function(_), _) => {
                let base = base.function().unwrap_or_else(Function::one);
                Ok(piecewise::power(&base, &power, &self.context).ok_or_else(|| bad_power(span))?.into())
            }
            (Value::Unplaced(_) | Value::Placed(_), Some(count)) if count.is_integer() => {
                operator_power(base, count, span)
            }
            (Value::Unplaced(_) | Value::Placed(_), _) => {
                Err(error("qsym::unsupported", "the exponent of an operator must be an integer constant", span))
            }
            _ => Err(base.mismatch("a number, a function or a finite operator", at)),
        }
    }
}

fn bad_power(span: Span) -> Error {
    let error = error("qsym::unsupported", "this power is not a polynomial or an exponential in the registers", span);
    error.help(
        "a register may be raised to an integer, and a number to a rational or to an affine function of registers",
    )
}

fn operator_power(mut base: Value, count: Rational, span: Span) -> Result<Value> {
    if count.is_negative() {
        if !matches!(&base, Value::Unplaced(gate) if gate.is_unitary) {
            let error = error("qsym::unsupported", "only a unitary gate has negative powers", span);
            return Err(error.help("`adj(A)` is the adjoint"));
        }
        base = base.adjoint(span)?;
    }
    let mut count = count.abs().to_i64().unwrap_or_else(|| qsym_algebra::limit::exceed("this exponent is too large"));
    let mut product: Option<Value> = None;
    while count > 0 {
        if count % 2 == 1 {
            product = Some(product.map_or(Ok(base.clone()), |product| product.times(base.clone(), span))?);
        }
        count /= 2;
        if count > 0 {
            base = base.clone().times(base, span)?;
        }
    }
    Ok(product.unwrap_or(Value::Number(Scalar::one())))
}
