//! Sums in one variable with no closed form: divergence by degree, or a partial sum and a proved bound on the rest.
//!
//! The rational part of the summand is expanded in the terms 1/(n(n + 1)…(n + k − 1)), which telescope. What is left
//! is bounded by a constant that is guessed from values and then proved.

use super::{Series, Total, enclose, total};
use crate::sign::residue_classes;
use crate::{Affine, Constraint, ExpPoly, Monomial, Point, Reg, Region, nonnegative};
use qsym_algebra::{Interval, Rational, Scalar};

/// How many terms are added one by one, in each attempt.
const HEADS: [i64; 3] = [64, 256, 2048];
/// How many telescoping terms are taken.
const ORDER: i64 = 14;

impl Series {
    pub(super) fn along(&self, reg: Reg) -> Option<Total> {
        let classes =
            residue_classes(&self.numerator, &self.region).or_else(|| residue_classes(&self.denominator, &self.region));
        if let Some(classes) = classes {
            return Some(classes.iter().map(|class| self.part(&self.numerator, class)).sum());
        }
        let n = Affine::var(reg);
        let (lower, upper) = self.region.bounds(&n);
        let Some(first) = lower.filter(|lower| !lower.is_negative()) else {
            let above =
                self.region.with(Constraint::NonNegative(n.clone())).map(|half| self.part(&self.numerator, &half));
            let mirror = [(reg, -&n)].into();
            let below = self.region.substitute(&mirror)?.with(Constraint::NonNegative(n.shifted(&-Rational::one())))?;
            let [numerator, denominator] = [&self.numerator, &self.denominator].map(|f| f.substitute(&mirror));
            return Some(above.into_iter().chain([total(&numerator, &denominator, &below, &self.variables)]).sum());
        };
        let (top, weight) = self.denominator.dominant(reg)?;
        let unit = ExpPoly::term(top.exponential_part(), weight.coefficient(&Monomial::one()));
        let (numerator, denominator) = (self.numerator.divide(&unit)?, self.denominator.divide(&unit)?);
        if upper.is_none()
            && let Some((growth, weight)) = numerator.dominant(reg)
            && !weight.as_constant()?.norm_sqr().sign()?.is_eq()
            && (growth.base_of(reg) - Scalar::one()).sign()?.then((growth.degree() + 1).cmp(&top.degree())).is_ge()
        {
            return Some(Total::Infinite);
        }
        let scaled = Self { numerator, denominator, ..self.clone() };
        let mut best = None;
        for head in HEADS {
            let start = &first + Rational::from(head);
            if upper.as_ref().is_some_and(|upper| *upper < start) {
                break;
            }
            let Some(tail) = scaled.tail(reg, &start, &upper) else { continue };
            let terms = (0..head).map(|k| scaled.term(&[(reg, &first + Rational::from(k))].into()));
            let is_exact = matches!(tail, Total::Exact(_));
            let rounded =
                terms.map(|term| if is_exact { term.map(Total::Exact) } else { enclose(&term?).map(Total::Within) });
            let sum = rounded.sum::<Option<Total>>()? + tail;
            if is_exact
                || sum
                    .interval()
                    .is_some_and(|sum| (&sum.upper - &sum.lower) * Rational::from(1 << 46) <= sum.upper.abs())
            {
                return Some(sum);
            }
            best = Some(sum);
        }
        best
    }

    /// The sum from `start` to `last`, where the denominator's dominant term is a power of n.
    fn tail(&self, reg: Reg, start: &Rational, last: &Option<Rational>) -> Option<Total> {
        let beyond = Region::new([Constraint::NonNegative(Affine::var(reg).shifted(&-start))])?;
        let plain = |f: &ExpPoly| -> ExpPoly {
            f.terms().filter(|term| term.0.is_polynomial()).map(|(m, c)| (m.clone(), c.clone())).collect()
        };
        let (p, q) = (plain(&self.numerator), plain(&self.denominator));
        let degree = q.degree();
        if !p.is_zero() && p.degree() + 2 > degree {
            return None;
        }
        let telescoped = |from: &Rational, k: i64| {
            (0..k).fold(Rational::from(k), |product, j| product * (from + Rational::from(j))).recip()
        };
        let (mut rest, mut sum) = (&p * ExpPoly::var(reg), Scalar::zero());
        for k in 1..=ORDER {
            rest *= ExpPoly::from(&Affine::var(reg).shifted(&k.into()));
            let weight = rest.coefficient(&Monomial::power(reg, degree));
            rest -= q.scale(&weight);
            let cut = last.as_ref().map(|last| telescoped(&(last + Rational::one()), k)).unwrap_or_default();
            sum += weight.scale(&(telescoped(start, k) - cut));
        }
        let difference = &self.numerator * &q - &p * &self.denominator;
        if rest.is_zero() && difference.is_zero() {
            return Some(Total::Exact(sum));
        }
        let at = |f: &ExpPoly, n: Rational| f.evaluate(&Point::from([(reg, n)])).to_complex().map(|value| value.re);
        let holds = |f: ExpPoly| nonnegative(&f, &beyond).is_proved().then_some(());
        let mut error = Rational::zero();
        if !rest.is_zero() {
            let ratios = [1, 2, 4, 16]
                .map(|k| Some((at(&rest, start * Rational::from(k))? / at(&q, start * Rational::from(k))?).abs()));
            let greatest = Rational::from_f64(4.0 * ratios.into_iter().flatten().fold(0.0, f64::max))?;
            let envelope = q.scale(&greatest.clone().into());
            holds(&envelope - &rest).and(holds(envelope + &rest))?;
            error += greatest * telescoped(start, ORDER);
        }
        if !difference.is_zero() {
            let product = &self.denominator * &q;
            let least = Rational::from_f64(at(&product, start.clone())? / 2.0).filter(Rational::is_positive)?;
            holds(product - ExpPoly::constant(least.clone().into()))?;
            let bound = Self {
                numerator: difference.majorant()?,
                denominator: ExpPoly::one(),
                region: beyond.clone(),
                ..self.clone()
            };
            error += bound.sum_out(reg)?.interval()?.upper / least;
        }
        Some(Total::Exact(sum) + Total::Within(Interval { lower: -&error, upper: error }))
    }
}
