//! Numerals, and the roots of polynomials.

use super::Evaluator;
use crate::error::{Result, error};
use crate::limits;
use crate::value::{Value, piecewise};
use num_bigint::BigInt;
use qsym_algebra::{Complex64, Poly, Rational, Scalar};
use qsym_lattice::{Monomial, Region};
use qsym_syntax::{Expr, Span};

/// The fraction that a numeral spells.
pub fn parse(numeral: &str) -> Rational {
    if let Ok(small) = numeral.parse::<i64>() {
        return small.into();
    }
    let (mantissa, exponent) = numeral.split_once(['e', 'E']).unwrap_or((numeral, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = i64::from(exponent.parse::<i32>().unwrap_or(i32::MAX));
    limits::check_bits((mantissa.len() + exponent.unsigned_abs() as usize).saturating_mul(10) / 3);
    let digits: BigInt = [whole, fraction].concat().parse().unwrap_or_default();
    Rational::from(digits) * Rational::from(10).pow(exponent - fraction.len() as i64)
}

impl<'a> Evaluator<'a> {
    /// Not constant.
    fn polynomial(&mut self, expr: &'a Expr, variable: &'a str) -> Result<Poly> {
        let outside = std::mem::replace(&mut self.context, Region::all());
        let x = self.bind_index(variable);
        let function = self.function(expr)?;
        self.bound.pop();
        self.context = outside;
        let formula = function.formula().filter(|f| f.is_polynomial() && f.registers().into_iter().eq([x]));
        let formula = formula
            .ok_or_else(|| error("qsym::wrong_type", format!("expected a polynomial in `{variable}`"), expr.span))?;
        let power = |k: u32| formula.coefficient(&if k == 0 { Monomial::one() } else { Monomial::power(x, k) });
        Ok(Poly::new((0..=formula.degree()).map(power).collect()))
    }

    pub(super) fn root(&mut self, polynomial: &'a Expr, near: &'a Expr, span: Span) -> Result<Scalar> {
        let poly = self.polynomial(polynomial, "x")?;
        let symbolic = || error("qsym::unsupported", "`root` takes numbers, not parameters", span);
        let target = self.number(near)?.to_complex().ok_or_else(symbolic)?;
        if poly.coefficients().iter().any(Scalar::has_symbols) {
            return Err(symbolic());
        }
        let simple = poly.div_rem(&poly.gcd(&poly.derivative())).0;
        let out_of_reach =
            || error("qsym::limit", "this root is beyond the algebraic numbers that qsym can hold", span);
        let mut roots = simple.approximate_roots().ok_or_else(out_of_reach)?;
        let distance = |root: &Complex64| (root - target).norm();
        roots.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        let nearest = *roots.first().ok_or_else(out_of_reach)?;
        // The margin is far above the error of the approximations, so the choice is that of exact arithmetic.
        let margin = 1e-11 * (nearest.norm() + target.norm());
        let gap = roots.get(1).map_or(f64::INFINITY, |second| distance(second) - distance(&nearest));
        if gap.is_nan() || gap <= margin {
            let error = error("qsym::ambiguous", "two roots are equally near to this number", near.span);
            return Err(error.help(format!("give one that is closer to the root that you mean, such as {nearest:.6}")));
        }
        let chosen = simple.roots_where(|root| distance(&root) - distance(&nearest) < gap / 2.0);
        chosen.and_then(|roots| <[Scalar; 1]>::try_from(roots).ok()).map(|[root]| root).ok_or_else(out_of_reach)
    }

    pub(super) fn power_sum(&mut self, polynomial: &'a Expr, index: &'a Expr, variable: &'a str) -> Result<Value> {
        let poly = self.polynomial(polynomial, variable)?;
        if poly.coefficient(0).is_zero() {
            let error = error("qsym::wrong_type", "0 cannot be a root in `powersum`", polynomial.span);
            return Err(error.help(format!("divide the polynomial by `{variable}`")));
        }
        let sum = piecewise::power_sum(&poly, &self.function(index)?, &self.context);
        Ok(sum.ok_or_else(|| error("qsym::not_affine", "the index of `powersum` must be affine", index.span))?.into())
    }
}
