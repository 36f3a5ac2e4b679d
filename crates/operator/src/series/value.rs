//! The value of an expectation F + ∞·N, with F bounded below, on a state.
//!
//! F is at most a multiple of its block diagonal D (up to a constant), as it has finitely many bands. So where D has a
//! finite value, the series for F converges absolutely and is the value. Where it has not, the value is infinite if F
//! is also above a multiple of D, and otherwise only bounded.

use super::state::{Form, State};
use crate::order;
use crate::{Block, Expectation, Operator};
use qsym_algebra::value::{Value, floats_around};
use qsym_algebra::{Interval, Rational, Scalar, conditions, limit};
use qsym_lattice::{ExpPoly, Reg, Sign, Total, nonnegative, total};

/// The partial trace over the finite registers.
pub(super) fn trace(operator: &Operator, registers: &[Reg]) -> Operator {
    let dimension = registers
        .iter()
        .filter_map(|reg| reg.dim())
        .fold(Rational::one(), |product, dim| product * Rational::from(dim as i64));
    operator.map_blocks(|block| Block::scalar(block.mean().scale(&dimension))).disjoint()
}

/// The real part of each piece of an operator without finite registers, as a numerator and a denominator.
fn real_parts(operator: &Operator) -> impl Iterator<Item = (ExpPoly, ExpPoly, &qsym_lattice::Region)> {
    operator.pieces().iter().map(|piece| {
        let (numerator, denominator) =
            (piece.coefficient.as_function().unwrap_or_default(), piece.coefficient.denominator());
        let cofactor =
            Some(denominator.conj()).filter(|conjugate| conjugate != denominator).unwrap_or_else(ExpPoly::one);
        ((numerator * &cofactor).re(), denominator * cofactor, &piece.region)
    })
}

pub(super) fn sum_of_entries(operator: &Operator, registers: &[Reg]) -> Total {
    let variables = registers.iter().copied().filter(|reg| !reg.is_finite()).collect();
    real_parts(operator)
        .map(|(numerator, denominator, region)| total(&numerator, &denominator, region, &variables))
        .sum()
}

impl State {
    /// The value on the normalised state, whose registers must include those of the expectation.
    pub fn value(&self, expectation: &Expectation) -> Value {
        if let Form::Listed(mixture) = &self.form {
            return super::listed::value(expectation, mixture);
        }
        let unknown = |why: String| {
            let is_positive = order::compare(&Expectation::zero(), expectation).is_proved();
            Value::Between { lower: if is_positive { 0.0 } else { f64::NEG_INFINITY }, upper: f64::INFINITY, why }
        };
        let value = limit::attempt(|| self.series(&expectation.canonical()));
        value.unwrap_or_else(|| Err("the terms of the series are too large".into())).unwrap_or_else(unknown)
    }

    fn series(&self, expectation: &Expectation) -> Result<Value, String> {
        let Expectation { finite, infinite } = expectation;
        if self.meets(infinite).ok_or("it is not decided whether the state avoids the infinite part")? {
            return Ok(Value::Infinite);
        }
        let norm = self.mass(&Operator::identity());
        let sum = match self.form_of(finite) {
            // Outside the kernel of N, F may be unbounded below.
            Total::Infinite if order::support(infinite).is_none() => return Err("the series does not converge".into()),
            Total::Infinite => return Ok(Value::Infinite),
            Total::Unknown(why) => return Err(why),
            sum => sum,
        };
        if let (Total::Exact(sum), Total::Exact(norm)) = (&sum, &norm) {
            return Ok(Value::Exact(sum * norm.inv().unwrap_or_default()));
        }
        if let Some(value) = self.constant_value(finite) {
            return Ok(Value::Exact(value));
        }
        let norm =
            norm.interval().filter(|norm| norm.lower.is_positive()).ok_or("the state's norm has no numerical bound")?;
        let inverse = Total::Within(Interval { lower: norm.upper.recip(), upper: norm.lower.recip() });
        let (lower, upper) = floats_around(&sum.times(inverse).interval().ok_or("the series has no numerical bound")?);
        Ok(Value::Between { lower, upper, why: "the series has no closed form".into() })
    }

    /// The value, before normalising, of an operator that is bounded below.
    fn form_of(&self, operator: &Operator) -> Total {
        let diagonal = operator.block_diagonal();
        let bands = self.terms(&(operator - &diagonal));
        let is_incoherent =
            matches!(&self.form, Form::Mixed(density) if density.pieces().iter().all(|piece| piece.shift.is_empty()));
        let is_comparable = || {
            let slack = Operator::scalar(Scalar::from(1 << 20));
            [16, 1 << 12].iter().any(|share| {
                order::positive(&(&(operator + &slack) - &diagonal.scale(&Scalar::ratio(1, *share)))).is_proved()
            })
        };
        match self.mass(&diagonal) {
            Total::Infinite if is_incoherent || conditions::quietly(is_comparable) => Total::Infinite,
            Total::Infinite => {
                Total::Unknown("the diagonal part has an infinite value, which the other entries may cancel".into())
            }
            sum => match sum_of_entries(&bands, &self.registers) {
                Total::Infinite => Total::Unknown("the series does not converge absolutely".into()),
                rest => sum + rest,
            },
        }
    }

    /// Whether a positive operator does not annihilate the state.
    fn meets(&self, operator: &Operator) -> Option<bool> {
        let terms = self.terms(operator);
        if terms.is_zero() {
            return Some(false);
        }
        // Without bands no term is negative, so one that is positive is enough, however far out.
        let is_diagonal = operator.pieces().iter().all(|piece| piece.shift.is_empty());
        if is_diagonal
            && real_parts(&terms).any(|(p, q, region)| matches!(nonnegative(&-(p * q), region), Sign::Refuted(_)))
        {
            return Some(true);
        }
        match self.form_of(operator) {
            Total::Exact(value) => Some(value.inv().is_some()),
            Total::Within(interval) if interval.lower.is_positive() => Some(true),
            Total::Infinite => Some(true),
            _ => None,
        }
    }

    /// The value where each term of the series is the same multiple of the norm's, or the series sums to exactly 0.
    fn constant_value(&self, operator: &Operator) -> Option<Scalar> {
        let weights = self.terms(&Operator::identity());
        let mut samples = weights.pieces().iter().filter_map(|piece| piece.region.sample());
        let terms = self.terms(operator);
        let first = samples.find_map(|point| Some(terms.entry(&point, &point) * weights.entry(&point, &point).inv()?));
        [Scalar::zero()]
            .into_iter()
            .chain(first)
            .find(|value| self.form_of(&(operator - &Operator::scalar(value.clone()))) == Total::zero())
    }
}
