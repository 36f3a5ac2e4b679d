//! The values of a parameter at which a function vanishes or has a pole.

use std::f64::consts::TAU;

use super::Fraction;
use crate::multivariate::Multi;
use crate::scalar::Repr;
use crate::{Angle, Poly, Scalar, Symbol, conditions, limit};

/// The most turns of an angle over which critical values are listed.
const MAX_TURNS: f64 = 256.0;

impl Scalar {
    /// The zeros and poles in the range of its only symbol, ascending. `None` if it has other symbols, if they are
    /// infinitely many, or if they have no exact form.
    pub fn critical_values(&self, symbol: &Symbol) -> Option<Vec<Angle>> {
        if self.is_zero() || self.symbols().iter().any(|other| other != symbol) {
            return None;
        }
        let values =
            || Some(self.candidate_cuts(symbol)?.into_iter().filter(|cut| self.is_critical_at(symbol, cut)).collect());
        conditions::quietly(|| limit::attempt(values))?
    }

    /// For one of [`Scalar::candidate_cuts`]. It may be a zero of another branch of the square roots only.
    pub(super) fn is_critical_at(&self, symbol: &Symbol, cut: &Angle) -> bool {
        self.as_radical().is_none() || self.substitute_angle(symbol, cut).is_none_or(|value| value.is_zero())
    }

    /// Ascending values in `range` among which are all zeros and poles.
    pub(super) fn candidate_cuts(&self, range: &Symbol) -> Option<Vec<Angle>> {
        let mut cuts = Vec::new();
        self.collect_cuts(true, range, &mut cuts)?;
        cuts.retain(|cut| range.contains(cut));
        cuts.sort_by(|a, b| a.compare(b).unwrap_or(a.cmp(b)));
        cuts.dedup_by(|a, b| a.compare(b).is_some_and(|order| order.is_eq()));
        Some(cuts)
    }

    fn collect_cuts(&self, with_zeros: bool, range: &Symbol, cuts: &mut Vec<Angle>) -> Option<()> {
        match &self.0 {
            Repr::Radical(radical) => {
                if with_zeros {
                    Some(radical.norm()).filter(|norm| !norm.is_zero())?.collect_cuts(true, range, cuts)?;
                }
                radical.plain.collect_cuts(false, range, cuts)?;
                radical.factor.collect_cuts(false, range, cuts)
            }
            Repr::Fraction(fraction) => {
                let sides = std::iter::once(&fraction.denominator).chain(with_zeros.then_some(&fraction.numerator));
                for (factor, _) in sides.flat_map(Multi::squarefree_factors) {
                    cuts.extend(fraction.zeros(&factor, range)?);
                }
                Some(())
            }
            _ => Some(()),
        }
    }
}

impl Fraction {
    /// The real zeros of a factor in `range`, and perhaps some just outside it.
    fn zeros(&self, factor: &Multi, range: &Symbol) -> Option<Vec<Angle>> {
        let variables = factor.variables();
        if variables.iter().all(|&v| self.variables[v].symbol().is_none()) {
            return Some(Vec::new());
        }
        let [v] = variables[..] else {
            // No exact zeros are in reach, so it must have none.
            let Repr::Fraction(real) = self.real_form(factor)?.0 else { return None };
            return real.signs_by_coefficients()?.unique().map(|_| Vec::new());
        };
        let poly = factor.to_poly(v);
        let end = |end: Option<&Angle>, infinite: f64| end.and_then(Angle::to_f64).unwrap_or(infinite);
        let (lower, upper) = (end(range.lower(), f64::NEG_INFINITY), end(range.upper(), f64::INFINITY));
        if self.variables[v].is_plain() {
            let roots = real_roots(&poly, |x| !is_clearly_below(x, lower) && !is_clearly_below(upper, x))?;
            return Some(roots.into_iter().map(|constant| Angle { constant, ..Angle::zero() }).collect());
        }
        // z = (1 + is)/(1 − is) runs through the unit circle, but for −1, as s runs through the reals.
        let line = |sign: i64| Poly::new(vec![Scalar::one(), Scalar::i().scale(&sign.into())]);
        let [above, below] = [1, -1].map(|sign| Multi::from_poly(self.variables.len(), v, &line(sign)));
        let unit = &self.variables[v].unit;
        let turns = |angle: f64| {
            let [first, last] = [lower, upper].map(|end| (end * unit.to_f64() - angle) / TAU);
            let slack = 1e-9 * (1.0 + first.abs() + last.abs());
            (last - first < MAX_TURNS && slack < 1.0)
                .then(|| (first - slack).ceil() as i64..=(last + slack).floor() as i64)
        };
        let is_met = |s: f64| turns(2.0 * s.atan()).is_none_or(|turns| !turns.is_empty());
        let tangents = real_roots(&factor.substitute(v, &above, &below).to_poly(v), is_met)?;
        let on_circle = |s: &Scalar| Some(Angle::argument(line(1).evaluate(s) * line(-1).evaluate(s).inv()?));
        let mut angles: Vec<Angle> = tangents.iter().map(on_circle).collect::<Option<_>>()?;
        angles.extend(poly.evaluate(&(-1).into()).is_zero().then(Angle::pi));
        let mut zeros = Vec::new();
        for angle in angles {
            zeros.extend(
                turns(angle.to_f64()?)?.map(|k| (&angle + Angle::pi().scale(&(2 * k).into())).scale(&unit.recip())),
            );
        }
        Some(zeros)
    }
}

/// Whether a < b by more than accurate floats can be off.
fn is_clearly_below(a: f64, b: f64) -> bool {
    b - a > 1e-9 * (a.abs() + b.abs()) + 1e-300
}

/// The real roots of a complex polynomial, at least those whose approximations are wanted.
fn real_roots(poly: &Poly, wanted: impl Fn(f64) -> bool) -> Option<Vec<Scalar>> {
    let real = poly.map(Scalar::re).gcd(&poly.map(Scalar::im));
    let mut roots = real.roots_where(|z| z.im == 0.0 && wanted(z.re))?;
    roots.retain(Scalar::is_real);
    Some(roots)
}
