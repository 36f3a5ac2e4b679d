//! Arithmetic with ∞. A value is F + ∞·N with N positive, and only what keeps that form is allowed.

use super::Value;
use super::unplaced::{Form, Unplaced};
use crate::error::{Error, Result, error};
use qsym_algebra::Scalar;
use qsym_lattice::{Region, Sign};
use qsym_syntax::Span;

impl Value {
    pub fn infinity() -> Self {
        Self::Infinite(Box::new([Scalar::zero(), Scalar::one()].map(Self::Number)))
    }

    /// F and N.
    pub fn into_parts(self) -> [Self; 2] {
        match self {
            Self::Infinite(parts) => *parts,
            finite => [finite, Self::Number(Scalar::zero())],
        }
    }

    fn from_parts(finite: Self, infinite: Self) -> Self {
        if infinite.is_zero() { finite } else { Self::Infinite(Box::new([finite, infinite])) }
    }
}

pub fn misuse(message: &str, span: Span) -> Error {
    error("qsym::infinity", message, span).help("write `F + inf * N`, with N positive: `q + inf * [q < 0]`")
}

/// `decided` tells a refutation from a failure to prove.
pub fn not_positive(decided: bool, span: Span) -> Error {
    misuse(
        if decided { "the factor of ∞ is not positive" } else { "cannot show that the factor of ∞ is positive" },
        span,
    )
}

pub fn map([finite, infinite]: [Value; 2], f: impl Fn(Value) -> Result<Value>) -> Result<Value> {
    Ok(Value::from_parts(f(finite)?, f(infinite)?))
}

pub fn plus(a: Value, b: Value, span: Span) -> Result<Value> {
    let ([f, n], [g, m]) = (a.into_parts(), b.into_parts());
    match f.plus(g, span)? {
        other @ (Value::Ket(_) | Value::Angle(_)) => Err(other.mismatch("an operator to add to ∞", span)),
        finite => Ok(Value::from_parts(finite, n.plus(m, span)?)),
    }
}

/// The finite factors are multiplied first, since `inf * (q - 1) * [q > 0]` is positive only as a whole.
pub fn product(mut factors: Vec<(Value, Span)>, context: &Region) -> Result<Value> {
    let span = factors[0].1.to(factors[factors.len() - 1].1);
    let is_infinite = |(factor, _): &(Value, Span)| matches!(factor, Value::Infinite(_));
    if factors.iter().filter(|factor| is_infinite(factor)).count() > 1 {
        return Err(misuse("two factors of this product are infinite", span));
    }
    let position = factors.iter().position(is_infinite).unwrap_or(0);
    let right = factors.split_off(position + 1);
    let parts = factors.remove(position).0.into_parts();
    let sides = [Value::product(factors, context)?, Value::product(right, context)?];
    for (side, part) in sides.iter().flat_map(|side| parts.iter().map(move |part| (side, part))) {
        check_commute(side, part, span)?;
    }
    let [left, right] = sides;
    let factor = positive(left.times(right, span)?, context, span)?;
    map(parts, |part| if part.is_zero() { Ok(part) } else { factor.clone().times(part, span) })
}

/// a ⊗ b, if just one of them is infinite and neither is placed.
pub fn tensor(a: &Value, b: &Value) -> Option<Value> {
    let (parts, factor, is_left) = match (a, b) {
        (Value::Infinite(parts), factor) => (parts, factor, true),
        (factor, Value::Infinite(parts)) => (parts, factor, false),
        _ => return None,
    };
    let factor = Unplaced::new(Form::Positive(factor.unplaced()?));
    let extend = |part: &Value| {
        let (own, other) = (part.unplaced()?, factor.clone());
        Some(if is_left { Form::Tensor(own, other) } else { Form::Tensor(other, own) }.into())
    };
    Some(Value::from_parts(extend(&parts[0])?, extend(&parts[1])?))
}

fn check_commute(a: &Value, b: &Value, span: Span) -> Result<()> {
    if a.coefficient().is_some() || b.coefficient().is_some() || a.both(b, Value::function).is_some() {
        return Ok(());
    }
    match a.both(b, Value::placed) {
        Some((a, b)) if a.commutes_with(&b, span)? => Ok(()),
        Some(_) => Err(misuse("a factor does not commute with the infinite operator that it multiplies", span)),
        None => Err(misuse("place these operators on their registers before multiplying one that is infinite", span)),
    }
}

fn positive(factor: Value, context: &Region, span: Span) -> Result<Value> {
    let factor = factor.restricted(context, span)?;
    if let Some(function) = factor.function() {
        return match function.defined(span, |_| String::new())?.sign(context) {
            Sign::Proved(_) => Ok(factor),
            Sign::Refuted(_) => Err(not_positive(true, span)),
            Sign::Unknown(_) => Err(not_positive(false, span)),
        };
    }
    match factor {
        Value::Unplaced(operator) => Ok(Form::Positive(operator).into()),
        Value::Placed(ref operator) => operator.check_factor_of_infinity(span).map(|()| factor),
        other => Err(other.mismatch("a positive operator to multiply ∞", span)),
    }
}
