//! The built-in functions.

use super::{Evaluator, outer_product};
use crate::builtin;
use crate::error::{Error, Result, count, error};
use crate::value::angular::Angular;
use crate::value::function::Function;
use crate::value::piecewise::{positive_part, remainder};
use crate::value::unplaced::{Form, Unplaced};
use crate::value::{Value, piecewise};
use qsym_algebra::{Angle, Rational, Scalar};
use qsym_syntax::{Expr, FUNCTIONS, Name, Span};

impl<'a> Evaluator<'a> {
    pub(super) fn call(&mut self, name: &Name, arguments: &'a [Expr], span: Span) -> Result<Value> {
        let function = name.text.as_str();
        // `√` and `†` keep their meaning when `sqrt` or `adj` is shadowed.
        if !FUNCTIONS.contains(&function)
            || (name.span.end() < span.end() && !self.is_builtin(function) && self.is_spelt(name))
        {
            let value = self.name(function, name.span)?;
            let error =
                error("qsym::wrong_type", format!("`{function}` is {}, not a function", value.describe()), name.span);
            return Err(error
                .help(format!("write `{function} * (…)` for a product, and `{function}[a, b]` to place an operator")));
        }
        match (function, arguments) {
            ("max" | "min", [_, _, ..]) => self.extreme(function == "max", arguments, span),
            ("root", [polynomial, near]) => self.root(polynomial, near, span).map(Value::Number),
            ("powersum", [polynomial, index]) => self.power_sum(polynomial, index, "x"),
            ("powersum", [polynomial, index, last]) if let Some(variable) = last.as_name() => {
                self.power_sum(polynomial, index, variable)
            }
            ("max" | "min" | "root" | "powersum", _) => Err(arity(name, 2, arguments.len(), span)),
            ("Rx" | "Ry" | "Rz" | "P", [angle]) => {
                Ok(Value::Unplaced(Unplaced::gate(function, builtin::rotation(function, &self.angle(angle)?))))
            }
            (_, [argument]) => {
                let value = self.value(argument)?;
                self.apply(function, value, argument.span, span)
            }
            _ => Err(arity(name, 1, arguments.len(), span)),
        }
    }

    fn is_spelt(&self, name: &Name) -> bool {
        qsym_syntax::plain(self.source.slice(name.span)) == name.text
    }

    /// A function of one argument, which stands at `inner`.
    fn apply(&self, function: &str, value: Value, inner: Span, span: Span) -> Result<Value> {
        let context = &self.context;
        let scalar = || value.function().ok_or_else(|| value.mismatch("a number or a function of registers", inner));
        let floor = |f: Function| Some(f.clone().minus(&remainder(&f, &Rational::one(), context)?));
        let minus = |f: &Function| f.scale(&Scalar::from(-1));
        match (function, &value) {
            ("proj", Value::Ket(ket)) => outer_product(ket.clone(), ket.clone(), span),
            ("proj", _) => Err(value.mismatch("a ket", inner)),
            ("adj" | "ctrl", Value::Unplaced(gate)) => Ok(Value::Unplaced(self.derived(function, gate))),
            ("adj", _) => value.adjoint(inner),
            ("ctrl", _) => {
                let target = value.unplaced().ok_or_else(|| value.mismatch("a gate that names no registers", inner))?;
                Ok(Form::Controlled(target).into())
            }
            ("conj", _) => Ok(scalar()?.conj().into()),
            ("sqrt", _) => self.raise(value, Value::Number(Scalar::ratio(1, 2)), inner, span),
            ("abs", Value::Number(number)) if !number.is_real() => {
                self.raise(Value::Number(number.norm_sqr()), Value::Number(Scalar::ratio(1, 2)), inner, span)
            }
            ("abs", _) => {
                let f = scalar()?;
                Ok(positive_part(&f, context).ok_or_else(|| no_sign(span))?.scale(&Scalar::from(2)).minus(&f).into())
            }
            ("floor", _) => Ok(floor(scalar()?).ok_or_else(|| no_remainder(span))?.into()),
            ("ceil", _) => Ok(minus(&floor(minus(&scalar()?)).ok_or_else(|| no_remainder(span))?).into()),
            ("exp", _) => self.exp(value, inner),
            ("cos" | "sin" | "tan", _) => self.trigonometric(function, &value, inner, span),
            (_, Value::Number(number)) => {
                let inverse = if function == "arccos" {
                    Angle::arccos
                } else if function == "arcsin" {
                    Angle::arcsin
                } else {
                    Angle::arctan
                };
                let range = if function == "arctan" { "" } else { " from -1 to 1" };
                let message = format!("`{function}` takes a real algebraic number{range}");
                Ok(inverse(number).ok_or_else(|| error("qsym::out_of_range", message, inner))?.into())
            }
            _ => Err(value.mismatch("a number", inner)),
        }
    }

    /// `adj` or `ctrl` of a gate, named as a cost model would list it.
    fn derived(&self, function: &str, gate: &Unplaced) -> Unplaced {
        let mut result = Unplaced::new(if function == "adj" { Form::Adjoint } else { Form::Controlled }(gate.clone()));
        result.name = gate.name.as_deref().filter(|name| name.len() < 256).map(|name| {
            let known =
                builtin::derived_name(function, name).filter(|known| self.is_builtin(name) && self.is_builtin(known));
            known.map_or_else(|| format!("{function}({name})").into(), Into::into)
        });
        result
    }

    fn extreme(&mut self, greatest: bool, arguments: &'a [Expr], span: Span) -> Result<Value> {
        let sign = Scalar::from(if greatest { 1 } else { -1 });
        let mut best = self.function(&arguments[0])?.scale(&sign);
        for argument in &arguments[1..] {
            let excess = self.function(argument)?.scale(&sign).minus(&best);
            best = best.plus(&positive_part(&excess, &self.context).ok_or_else(|| no_sign(span))?);
        }
        Ok(best.scale(&sign).into())
    }

    pub(super) fn exp(&self, exponent: Value, span: Span) -> Result<Value> {
        let sum = exponent.angular().ok_or_else(|| exponent.mismatch("i times an angle", span))?;
        let phase = sum.times(&Function::constant(-Scalar::i())).exp_i(&self.context);
        let error =
            || error("qsym::unsupported", "`exp` takes i times an angle: other values of it are not algebraic", span);
        Ok(phase.ok_or_else(|| error().help(ANGLES))?.into())
    }

    fn trigonometric(&self, function: &str, value: &Value, inner: Span, span: Span) -> Result<Value> {
        let sum: Angular = value.angular().ok_or_else(|| value.mismatch("an angle", inner))?;
        let [cos, sin] = match sum.angle() {
            Some(angle) => [angle.cos(), angle.sin()].map(Function::constant),
            None => {
                let phase = sum.exp_i(&self.context).ok_or_else(|| bad_angle(inner))?;
                let half = Scalar::ratio(1, 2);
                [
                    phase.clone().plus(&phase.conj()).scale(&half),
                    phase.conj().minus(&phase).scale(&(half * Scalar::i())),
                ]
            }
        };
        match function {
            "cos" => Ok(cos.into()),
            "sin" => Ok(sin.into()),
            _ => Value::from(sin).times(Value::from(cos).reciprocal(&self.context, span)?, span),
        }
    }

    pub(super) fn modulo(&self, value: Value, modulus: Value, at: Span, span: Span) -> Result<Value> {
        let f = value.function().ok_or_else(|| value.mismatch("a number or a function of registers", span))?;
        let result = piecewise::remainder(&f, &self.modulus(&modulus, at)?, &self.context);
        Ok(result.ok_or_else(|| no_remainder(span))?.into())
    }

    pub(super) fn modulus(&self, value: &Value, span: Span) -> Result<Rational> {
        match value {
            _ if value.is_zero() => Err(crate::error::division_by_zero(span)),
            Value::Number(number) if let Some(modulus) = number.as_rational() => Ok(modulus.abs()),
            _ => Err(error("qsym::not_affine", "the right side of `%` must be a rational constant", span)),
        }
    }
}

const ANGLES: &str = "an angle is a real sum of numbers and of rational multiples of `pi`, of parameters and of arc \
    functions; in `exp`, `cos` and `sin` it may be affine in registers";

pub fn bad_angle(span: Span) -> Error {
    error("qsym::unsupported", "this is not an angle whose cosine can be kept exact", span).help(ANGLES)
}

pub fn matrix_advice(entry: &Value) -> Option<String> {
    matches!(entry, Value::Function(_)).then(|| "multiply placed operators instead: `q * |0><1|[c]`".to_owned())
}

fn arity(name: &Name, wanted: usize, given: usize, span: Span) -> Error {
    error("qsym::wrong_size", format!("`{}` takes {}, not {given}", name.text, count(wanted, "argument")), span)
}

fn no_sign(span: Span) -> Error {
    let error = error("qsym::not_affine", "cannot tell where this changes from one formula to the other", span);
    error.help("the arguments must be real, and their difference affine in the registers or of one sign")
}

fn no_remainder(span: Span) -> Error {
    error("qsym::not_affine", "`%`, `floor` and `ceil` take a real number or an affine function of registers", span)
}
