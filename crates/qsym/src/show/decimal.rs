//! Decimals to read beside exact numbers. Those of bounds are rounded outwards; the others are only for the eye.

use qsym_algebra::value::decimals_around;
use qsym_algebra::{Complex64, Rational, Scalar};
use qsym_syntax::{Expr, ExprKind, Operation, Sign};

const DIGITS: usize = 10;
/// The digits of each coefficient in an approximate formula.
const FORMULA_DIGITS: usize = 6;
/// In a report, a longer number gives way to its decimal.
pub(super) const LONGEST_NUMBER: usize = 400;

/// With at most `digits` significant digits.
pub(super) fn short(number: f64, digits: usize) -> String {
    if number.is_infinite() {
        return if number < 0.0 { "−∞" } else { "∞" }.into();
    }
    let rounded: f64 = format!("{number:.*e}", digits - 1).parse().unwrap_or(number);
    if rounded == 0.0 {
        "0".into()
    } else if (1e-5..1e12).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

/// A decimal for a real number that is irrational, or a fraction that is hard to judge.
pub(super) fn beside(number: &Scalar) -> Option<String> {
    let is_plain = |rational: &Rational| match rational.is_integer() {
        true => rational.bits() < 256,
        false => rational.denom() <= Rational::from(16) && rational.abs() < Rational::from(1000),
    };
    if number.as_rational().is_some_and(is_plain) || !number.is_real() {
        return None;
    }
    let near = number.to_complex()?.re;
    if near.is_normal() {
        return Some(short(near, DIGITS));
    }
    // Beyond the range of floats, a power of ten is taken out first.
    let rational = number.as_rational()?;
    let exponent = ((rational.numer().bits() as f64 - rational.denom().bits() as f64) * 2f64.log10()) as i64;
    let scientific = format!("{:.*e}", DIGITS - 1, (rational * &Rational::from(10).pow(-exponent)).to_f64());
    let (mantissa, rest) = scientific.split_once('e')?;
    Some(format!("{mantissa}e{}", exponent + rest.parse::<i64>().ok()?))
}

/// Two bounds, with a few digits more than it takes to tell them apart.
pub(super) fn around(lower: f64, upper: f64) -> (String, String) {
    let agreement = (lower.abs().max(upper.abs()) / (upper - lower)).log10();
    let digits = if agreement.is_nan() { 6 } else { (agreement + 3.0).clamp(6.0, 15.0) as usize };
    let outwards = |end: f64, pick: fn((Rational, Rational)) -> Rational| {
        short(decimals_around(end, digits as i64).map_or(end, |ends| pick(ends).to_f64()), digits)
    };
    (outwards(lower, |(below, _)| below), outwards(upper, |(_, above)| above))
}

/// The value of a formula for a number, given those of its names.
pub(super) fn evaluate(expr: &Expr, names: &dyn Fn(&str) -> Option<Complex64>) -> Option<Complex64> {
    let value = |inner: &Expr| evaluate(inner, names);
    Some(match &expr.kind {
        ExprKind::Number(digits) => digits.parse::<f64>().ok()?.into(),
        ExprKind::Name(name) => names(name)?,
        ExprKind::Negate(inner) => Complex64::ZERO - value(inner)?,
        ExprKind::Add(terms) => terms.iter().try_fold(Complex64::ZERO, |sum, (sign, term)| {
            Some(if *sign == Sign::Plus { sum + value(term)? } else { sum - value(term)? })
        })?,
        ExprKind::Product(factors) => factors.iter().try_fold(Complex64::ONE, |product, (how, factor)| match how {
            Operation::Divide => Some(product / value(factor)?),
            Operation::Modulo => None,
            _ => Some(product * value(factor)?),
        })?,
        ExprKind::Power(base, exponent) => match (value(base)?, value(exponent)?.re) {
            (base, exponent) if exponent.fract() == 0.0 => base.powi(exponent as i32),
            (base, exponent) => base.powf(exponent),
        },
        ExprKind::Call(function, arguments) => match (function.text.as_str(), &arguments[..]) {
            ("sqrt", [x]) => value(x)?.sqrt(),
            ("exp", [x]) => value(x)?.exp(),
            ("cos", [x]) => value(x)?.cos(),
            ("sin", [x]) => value(x)?.sin(),
            ("tan", [x]) => value(x)?.tan(),
            ("arccos", [x]) => value(x)?.acos(),
            _ => return None,
        },
        _ => return None,
    })
}

/// The formula with decimals for its irrational real numbers, if it has any. `constants` gives `pi` and `i`.
pub(super) fn approximate(expr: &Expr, constants: &dyn Fn(&str) -> Option<Complex64>) -> Option<Expr> {
    fn is_irrational(expr: &Expr) -> bool {
        let mut found = matches!(expr.kind, ExprKind::Call(..));
        expr.kind.for_each_child(&mut |child| found |= is_irrational(child));
        found
    }
    let real = |expr: &Expr| evaluate(expr, constants).filter(|z| z.is_finite() && z.im.abs() <= 1e-12 * z.re.abs());
    if let Some(number) = real(expr) {
        let digits = Expr::from(ExprKind::Number(short(number.re.abs(), FORMULA_DIGITS)));
        return is_irrational(expr)
            .then(|| if number.re < 0.0 { ExprKind::Negate(digits.into()).into() } else { digits });
    }
    let inner = |part: &Expr| approximate(part, constants).unwrap_or_else(|| part.clone());
    let kind = match &expr.kind {
        ExprKind::Add(terms) => ExprKind::Add(gather(terms, Sign::Plus, ExprKind::Add, &real, &inner)),
        ExprKind::Product(factors) if factors.iter().all(|(how, _)| *how != Operation::Modulo) => {
            ExprKind::Product(gather(factors, Operation::Times, ExprKind::Product, &real, &inner))
        }
        ExprKind::Negate(x) => ExprKind::Negate(inner(x).into()),
        ExprKind::Power(base, exponent) => ExprKind::Power(inner(base).into(), exponent.clone()),
        ExprKind::Place(x, registers) => ExprKind::Place(inner(x).into(), registers.clone()),
        ExprKind::Matrix(rows) => ExprKind::Matrix(rows.iter().map(|row| row.iter().map(inner).collect()).collect()),
        ExprKind::Sum { indices, condition, body } => {
            ExprKind::Sum { indices: indices.clone(), condition: condition.clone(), body: inner(body).into() }
        }
        _ => return None,
    };
    (kind != expr.kind).then(|| kind.into())
}

/// A sum or a product with its numbers as one decimal in front, and its other parts approximated.
fn gather<How: Copy + PartialEq>(
    parts: &[(How, Expr)],
    plain: How,
    build: fn(Vec<(How, Expr)>) -> ExprKind,
    real: &dyn Fn(&Expr) -> Option<Complex64>,
    approximated: &dyn Fn(&Expr) -> Expr,
) -> Vec<(How, Expr)> {
    let (numbers, others): (Vec<_>, Vec<_>) = parts.iter().cloned().partition(|(_, part)| real(part).is_some());
    let together = Expr::from(build(numbers));
    let decimal = approximated(&together);
    let (front, rest) = if decimal == together { (None, parts) } else { (Some((plain, decimal)), &others[..]) };
    front.into_iter().chain(rest.iter().map(|(how, part)| (*how, approximated(part)))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use qsym_syntax::{Source, parse_expression};

    #[test]
    fn bounds_keep_the_value_between_them() {
        assert_eq!(around(1.0 / 3.0, 1.0 / 3.0 + 1e-6), ("0.33333333".into(), "0.33333434".into()));
        assert_eq!(around(2.0 / 3.0, f64::INFINITY), ("0.666666".into(), "∞".into()));
    }

    #[test]
    fn a_number_beyond_floats_has_a_decimal() {
        assert_eq!(beside(&Rational::from(2).pow(-10_000).into()).unwrap(), "5.012372749e-3011");
    }

    #[test]
    fn only_irrational_numbers_are_replaced() {
        let read = |text| parse_expression(&Source::new("", text)).unwrap();
        let approximate = |text| approximate(&read(text), &|_| None);
        assert_eq!(approximate("q/3 + (1 + 2*sqrt(2)*q + sqrt(2))*c"), Some(read("q/3 + (2.41421 + 2.82843*q)*c")));
        assert_eq!(approximate("q/3 + 1/7"), None);
    }
}
