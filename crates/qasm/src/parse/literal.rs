//! The exact values of literals.

use crate::ast::ExprKind;
use crate::error::{Help, Result, syntax, too_large, unsupported};
use qsym_algebra::Rational;
use qsym_syntax::Span;

const MAX_DIGITS: usize = 4096;
const MAX_EXPONENT: i64 = 1000;

pub fn literal(text: &str, span: Span) -> Result<ExprKind> {
    if let Ok(truth) = text.parse() {
        return Ok(ExprKind::Bool(truth));
    }
    if text.len() > MAX_DIGITS {
        return Err(too_large(format!("this literal has more than {MAX_DIGITS} digits"), span));
    }
    let plain = text.replace('_', "").to_lowercase();
    if plain.starts_with(['"', '\'']) {
        let bits = plain[1..plain.len() - 1].chars().rev().map(|digit| digit.to_digit(2).map(|digit| digit == 1));
        let bits = bits.collect::<Option<Vec<bool>>>().filter(|bits| !bits.is_empty());
        return bits.map(ExprKind::Bits).ok_or_else(|| syntax("a bit string holds the digits 0 and 1", span));
    }
    if plain.ends_with('s') || plain.ends_with("dt") {
        return Err(unsupported("durations", span));
    } else if plain.ends_with("im") {
        return Err(unsupported("complex numbers", span));
    }
    let value = match plain.split_at_checked(2) {
        Some(("0x", rest)) => digits(rest, 16).map(ExprKind::Integer),
        Some(("0o", rest)) => digits(rest, 8).map(ExprKind::Integer),
        Some(("0b", rest)) => digits(rest, 2).map(ExprKind::Integer),
        _ if plain.contains(['.', 'e']) => decimal(&plain, span)?.map(ExprKind::Decimal),
        _ => digits(&plain, 10).map(ExprKind::Integer),
    };
    value.ok_or_else(|| syntax(format!("`{text}` is not a number"), span).help("a product needs its `*`"))
}

fn digits(text: &str, radix: u32) -> Option<Rational> {
    let append = |value: Rational, digit: char| {
        Some(value * Rational::from(i64::from(radix)) + Rational::from(i64::from(digit.to_digit(radix)?)))
    };
    text.chars().try_fold(Rational::zero(), append).filter(|_| !text.is_empty())
}

fn decimal(text: &str, span: Span) -> Result<Option<Rational>> {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let Ok(exponent) = exponent.parse::<i64>() else { return Ok(None) };
    if !(-MAX_EXPONENT..=MAX_EXPONENT).contains(&exponent) {
        return Err(too_large(format!("an exponent must lie within ±{MAX_EXPONENT}"), span));
    }
    let scale = Rational::from(10).pow(exponent - fraction.len() as i64);
    Ok(digits(&format!("{whole}{fraction}"), 10).map(|value| value * scale))
}
