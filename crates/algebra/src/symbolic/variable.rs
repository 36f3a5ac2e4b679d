//! The variables of a rational function: symbols, and exponentials of angles.

use super::Fraction;
use crate::multivariate::{Multi, checked_exponent};
use crate::number::ball::Ball;
use crate::{Angle, Complex64, Memo, Rational, Scalar, Symbol};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Base {
    Plain(Symbol),
    /// The exponential of a parameter.
    Phase(Symbol),
    /// The exponential of a positive algebraic angle: a symbol with a known value.
    Decimal(Scalar),
}

/// The symbol itself, with unit 1; or exp(i·unit·angle), with a positive unit.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Variable {
    pub base: Base,
    pub unit: Rational,
}

/// exp(i·`angle`). A program has few decimal angles and asks for them often, so rational ones are remembered.
fn exponential(angle: &Scalar, bits: usize) -> Ball {
    thread_local! {
        static KNOWN: Memo<(Rational, usize), Ball> = Memo::new(1 << 12);
    }
    let compute = || angle.ball(bits).exp_i();
    let Some(rational) = angle.as_rational() else { return compute() };
    KNOWN.with(|known| known.get(&(rational.clone(), bits), compute))
}

impl Variable {
    pub fn symbol(&self) -> Option<&Symbol> {
        match &self.base {
            Base::Plain(symbol) | Base::Phase(symbol) => Some(symbol),
            Base::Decimal(_) => None,
        }
    }

    pub fn is_plain(&self) -> bool {
        matches!(self.base, Base::Plain(_))
    }

    /// The angle of an exponential.
    pub fn angle(&self) -> Option<Angle> {
        match &self.base {
            Base::Plain(_) => None,
            Base::Phase(symbol) => Some(Angle::parameter(symbol).scale(&self.unit)),
            Base::Decimal(value) => Some(Angle { constant: value.scale(&self.unit), ..Angle::zero() }),
        }
    }

    pub fn value(&self) -> Scalar {
        Fraction::polynomial(std::slice::from_ref(self), Multi::monomial(vec![1]))
    }

    /// exp(i·`multiple`·angle), for a multiple other than 0.
    pub fn exp_i(base: Base, multiple: &Rational) -> Scalar {
        let phase = Variable { base, unit: multiple.abs() }.value();
        if multiple.is_negative() { phase.conj() } else { phase }
    }

    /// exp(i·`angle`) for a real algebraic angle. Angles whose ratio is a power of two share a variable; one variable
    /// for all rational angles would give 0.190332413 and 0.5 together a degree of 10⁹.
    pub fn exp_i_of(angle: &Scalar) -> Scalar {
        let Some(surd) = angle.as_surd() else {
            let sign = Rational::from(angle.constant_sign() as i64);
            return Variable::exp_i(Base::Decimal(angle.scale(&sign)), &sign);
        };
        let phase = |(radicand, q): (i128, Rational)| {
            let (numerator, denominator) = &*q.parts();
            let twos =
                numerator.trailing_zeros().unwrap_or(0) as i64 - denominator.trailing_zeros().unwrap_or(0) as i64;
            let multiple = Rational::from(2).pow(twos) * Rational::from(i64::from(q.signum()));
            Variable::exp_i(Base::Decimal(crate::number::surd::Surd::term(radicand, &(&q / &multiple))), &multiple)
        };
        surd.coefficients().map(phase).product()
    }

    /// The value of a decimal angle's exponential, to the last place or two.
    pub fn float(&self) -> Option<Complex64> {
        let Base::Decimal(angle) = &self.base else { return None };
        Some(exponential(&angle.scale(&self.unit), 64).to_complex())
    }

    pub fn ball_at(&self, point: &[(Symbol, Rational)], bits: usize) -> Option<Ball> {
        let value = |symbol: &Symbol| point.iter().find(|given| given.0 == *symbol).map(|given| &given.1);
        Some(match &self.base {
            Base::Plain(symbol) => Ball::rational(value(symbol)?, bits),
            Base::Phase(symbol) => Ball::rational(&(value(symbol)? * &self.unit), bits).exp_i(),
            Base::Decimal(angle) => exponential(&angle.scale(&self.unit), bits),
        })
    }

    /// Sorted variables in which all the given ones are powers.
    pub fn common<'a>(variables: impl IntoIterator<Item = &'a Variable>) -> Vec<Variable> {
        let mut common: Vec<Variable> = variables.into_iter().cloned().collect();
        common.sort();
        common.dedup_by(|next, kept| {
            let same = next.base == kept.base;
            if same {
                kept.unit = kept.unit.gcd(&next.unit);
            }
            same
        });
        common
    }

    /// Rewrites a polynomial in `own` variables over [`Variable::common`] ones.
    pub fn embed(poly: &Multi, own: &[Variable], common: &[Variable]) -> Multi {
        let source = |target: &Variable| {
            let v = own.iter().position(|variable| variable.base == target.base)?;
            Some((v, u64::from(checked_exponent((&own[v].unit / &target.unit).to_i64().unwrap_or(i64::MAX) as u64))))
        };
        let sources: Vec<Option<(usize, u64)>> = common.iter().map(source).collect();
        poly.rename(common.len(), |exponents| {
            sources
                .iter()
                .map(|source| source.map_or(0, |(v, k)| checked_exponent(k * u64::from(exponents[v]))))
                .collect()
        })
    }
}
