//! Predicates: comparisons of piecewise affine terms, under `and`, `or` and `not`.

use super::Evaluator;
use crate::error::{Result, error};
use crate::limits;
use crate::scope::Binding;
use crate::value::function::Function;
use crate::value::ket::check_value;
use crate::value::{Value, piecewise};
use qsym_lattice::Constraint;
use qsym_program::Predicate;
use qsym_syntax::{Comparison, Expr, ExprKind, Operation};

impl<'a> Evaluator<'a> {
    pub fn predicate(&mut self, expr: &'a Expr) -> Result<Predicate> {
        match &expr.kind {
            ExprKind::Bool(truth) => Ok(constant(*truth)),
            ExprKind::Not(inner) => Ok(Predicate::Not(Box::new(self.predicate(inner)?))),
            ExprKind::And(parts) => self.predicates(parts).map(Predicate::And),
            ExprKind::Or(parts) => self.predicates(parts).map(Predicate::Or),
            ExprKind::Compare(first, rest) => {
                let lefts = [&**first].into_iter().chain(rest.iter().map(|(_, side)| side));
                let links =
                    lefts.zip(rest).map(|(left, (comparison, right))| self.comparison(left, *comparison, right));
                let links = links.collect::<Result<Vec<_>>>()?;
                Ok(<[Predicate; 1]>::try_from(links).map_or_else(Predicate::And, |[only]| only))
            }
            _ => match self.value(expr)? {
                Value::Predicate(named) => Ok(named),
                other => Err(other
                    .mismatch("a predicate", expr.span)
                    .help("compare it with something, as in `c == 1` or `q != 0`")),
            },
        }
    }

    fn predicates(&mut self, parts: &'a [Expr]) -> Result<Vec<Predicate>> {
        let mut total = 0;
        let checked = |part| {
            let predicate = self.predicate(part)?;
            total += piecewise::size(&predicate, 0);
            limits::check_terms(total);
            Ok(predicate)
        };
        parts.iter().map(checked).collect()
    }

    fn comparison(&mut self, left: &'a Expr, comparison: Comparison, right: &'a Expr) -> Result<Predicate> {
        let span = left.span.to(right.span);
        let bound = self.compared(right, left)?;
        if let Some(congruence) = self.congruence(left, &bound).filter(|_| is_equation(comparison)) {
            let holds = congruence?;
            return Ok(if comparison == Comparison::Equal { holds } else { Predicate::Not(Box::new(holds)) });
        }
        let difference = self.compared(left, right)?.minus(&bound);
        piecewise::compare(&difference, comparison, &self.context).ok_or_else(|| {
            let error = error("qsym::not_affine", "this is not a comparison of affine terms", span);
            error.help("compare sums of registers with rational coefficients, and no parameters: `2*x - y <= 7`")
        })
    }

    /// One side of a comparison, where a basis ket stands for its value.
    fn compared(&mut self, side: &'a Expr, other: &Expr) -> Result<Function> {
        let value = self.value(side)?;
        let Value::Ket(ket) = &value else {
            return value.function().ok_or_else(|| value.mismatch("a number or a function of registers", side.span));
        };
        let basis = if let [only] = &ket.terms[..] { only.constant() } else { None };
        let Some(([number], _)) = basis.as_ref().filter(|(_, c)| c.is_one()).map(|(values, c)| (&values[..], c)) else {
            let error =
                error("qsym::wrong_type", "a register can be compared only with one of its basis states", side.span);
            return Err(error.help("to test another state, declare `measurement M = { I - proj(|+>), proj(|+>) };`"));
        };
        if let Some(Binding::Register(reg)) = other.as_name().and_then(|name| self.scope.get(name)) {
            check_value(*reg, number, side.span)?;
        }
        Ok(Function::constant(number.clone().into()))
    }

    /// `a % m == r` as one constraint, however large m is.
    fn congruence(&mut self, left: &'a Expr, residue: &Function) -> Option<Result<Predicate>> {
        let ExprKind::Product(factors) = &left.kind else { return None };
        let ((Operation::Modulo, modulus), dividend) = factors.split_last()? else { return None };
        let residue = residue.as_constant()?.as_rational()?.clone();
        let mut read = || {
            let (dividend, value) = (self.product(dividend)?, self.value(modulus)?);
            let step = self.modulus(&value, modulus.span)?;
            if residue.is_negative() || residue >= step {
                return Ok(constant(false));
            }
            if let Some(form) = dividend.function().and_then(|f| f.formula()?.as_affine()) {
                return Ok(Predicate::Atom(Constraint::Divisible(form.shifted(&-&residue), step)));
            }
            let remainder = self.modulo(dividend, value, modulus.span, left.span)?.function().unwrap_or_default();
            let difference = remainder.minus(&Function::constant(residue.clone().into()));
            let equal = piecewise::compare(&difference, Comparison::Equal, &self.context);
            equal.ok_or_else(|| error("qsym::not_affine", "this remainder depends on a parameter", left.span))
        };
        Some(read())
    }
}

fn constant(truth: bool) -> Predicate {
    if truth { Predicate::And(Vec::new()) } else { Predicate::Or(Vec::new()) }
}

fn is_equation(comparison: Comparison) -> bool {
    matches!(comparison, Comparison::Equal | Comparison::NotEqual)
}
