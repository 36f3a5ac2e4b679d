//! Sums of quotients of exponential polynomials over the integer points of a region.
//!
//! The summand is real, its denominator has no zero in the region, and its negative part is summable. So the order of
//! summation does not matter, and a sum that does not converge is +∞.

mod closed;
mod tail;

use crate::{Constraint, ExpPoly, Reg, Region, Substitution};
use qsym_algebra::{Interval, Rational, Scalar, limit};
use std::collections::BTreeSet;
use std::ops::Add;

/// A region with at most so many points is summed term by term.
const FEW_POINTS: usize = 1200;
/// The relative precision of an enclosure of one number.
const BITS: i64 = 96;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Total {
    Exact(Scalar),
    /// Finite, and certainly in the interval.
    Within(Interval),
    Infinite,
    Unknown(String),
}

impl Total {
    pub fn zero() -> Self {
        Self::Exact(Scalar::zero())
    }

    /// Bounds of a finite total that has no parameter.
    pub fn interval(&self) -> Option<Interval> {
        match self {
            Self::Exact(value) => enclose(value),
            Self::Within(interval) => Some(interval.clone()),
            Self::Infinite | Self::Unknown(_) => None,
        }
    }

    fn combine(self, other: Self, operation: impl Fn(&Rational, &Rational) -> Rational) -> Self {
        let Some((a, b)) = self.interval().zip(other.interval()) else {
            let unknown = [self, other].into_iter().find(|total| matches!(total, Self::Unknown(_)));
            return unknown
                .unwrap_or_else(|| Self::Unknown("the sum has no closed form, and no numerical bound".into()));
        };
        let mut corners = [(&a.lower, &b.lower), (&a.lower, &b.upper), (&a.upper, &b.lower), (&a.upper, &b.upper)]
            .map(|(a, b)| operation(a, b));
        corners.sort();
        let [lower, _, _, upper] = corners;
        Self::Within(Interval { lower, upper })
    }

    /// The product of two finite totals.
    pub fn times(self, other: Self) -> Self {
        match (self, other) {
            (Self::Exact(a), Self::Exact(b)) => Self::Exact(a * b),
            (a, b) => a.combine(b, |a, b| a * b),
        }
    }
}

impl Add for Total {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        match (self, other) {
            (Self::Infinite, _) | (_, Self::Infinite) => Self::Infinite,
            (Self::Exact(a), Self::Exact(b)) => Self::Exact(a + b),
            (a, b) => a.combine(b, |a, b| a + b),
        }
    }
}

impl std::iter::Sum for Total {
    fn sum<I: Iterator<Item = Self>>(totals: I) -> Self {
        totals.fold(Self::zero(), Add::add)
    }
}

/// Short dyadic bounds of a real number, close relative to its size.
fn enclose(value: &Scalar) -> Option<Interval> {
    let wide = match value.as_rational() {
        Some(exact) => Interval { lower: exact.clone(), upper: exact.clone() },
        None => {
            let size = value.to_complex()?.re.abs().log2().clamp(-4000.0, 0.0);
            value.enclose((BITS as f64 - size) as u32)?.0
        }
    };
    let unit = Rational::from(2).pow(wide.upper.numer().bits() as i64 - wide.upper.denom().bits() as i64 - BITS);
    Some(Interval { lower: (wide.lower / &unit).floor() * &unit, upper: (wide.upper / &unit).ceil() * &unit })
}

/// Σ numerator/denominator over the values of `variables`, which include all that the region and the summand mention.
pub fn total(numerator: &ExpPoly, denominator: &ExpPoly, region: &Region, variables: &BTreeSet<Reg>) -> Total {
    if numerator.is_zero() {
        return Total::zero();
    }
    let chart = region.chart(variables.iter().copied());
    let summed = limit::attempt(|| {
        let Some(region) = Region::new(chart.inequalities.iter().cloned().map(Constraint::NonNegative)) else {
            return Total::zero();
        };
        let [numerator, denominator] = [numerator, denominator].map(|f| f.substitute(&chart.registers));
        let (numerator, denominator) = match numerator.divide(&denominator) {
            Some(quotient) => (quotient, ExpPoly::one()),
            None => (numerator, denominator),
        };
        Series { numerator, denominator, region, variables: chart.coordinates.keys().copied().collect() }.total()
    });
    summed.unwrap_or_else(|| Total::Unknown("the terms of the sum are too large to write down".into()))
}

/// A sum over a polyhedron.
#[derive(Clone)]
struct Series {
    numerator: ExpPoly,
    denominator: ExpPoly,
    region: Region,
    variables: BTreeSet<Reg>,
}

impl Series {
    fn total(&self) -> Total {
        limit::poll();
        if self.numerator.is_identically_zero() {
            return Total::zero();
        }
        let free = self.variables.iter().rev().filter(|reg| !self.denominator.mentions(**reg));
        let closed = free.into_iter().find_map(|reg| limit::attempt(|| self.sum_out(*reg))?);
        let found =
            closed.filter(|total| !matches!(total, Total::Unknown(_))).or_else(|| self.term_by_term()).or_else(|| {
                match self.variables.first() {
                    Some(reg) if self.variables.len() == 1 => self.along(*reg),
                    _ => self.as_product(),
                }
            });
        found.unwrap_or_else(|| Total::Unknown("the sum has no closed form, and its tail could not be bounded".into()))
    }

    /// The sum of another numerator, or over a part of the region.
    fn part(&self, numerator: &ExpPoly, region: &Region) -> Total {
        total(numerator, &self.denominator, region, &self.variables)
    }

    fn term(&self, point: &crate::Point) -> Option<Scalar> {
        Some(self.numerator.evaluate(point) * self.denominator.evaluate(point).inv()?)
    }

    fn term_by_term(&self) -> Option<Total> {
        let points = self.region.points(&self.variables.iter().copied().collect::<Vec<_>>(), FEW_POINTS)?;
        points.iter().map(|point| self.term(point)).sum::<Option<Scalar>>().map(Total::Exact)
    }

    /// Over a box, with a denominator that is a product, each term of the numerator gives a product of sums.
    fn as_product(&self) -> Option<Total> {
        let first = *self.variables.first().filter(|_| self.region.is_box())?;
        let others: BTreeSet<Reg> = self.variables.iter().copied().skip(1).collect();
        let sample = self.region.sample()?;
        let fixed = |reg: &Reg| (*reg, crate::Affine::constant(sample.get(reg).cloned().unwrap_or_default()));
        let own = self.denominator.substitute(&others.iter().map(fixed).collect::<Substitution>());
        let rest = self.denominator.divide(&own).filter(|rest| !rest.mentions(first))?;
        let line = others.iter().fold(self.region.clone(), |region, reg| region.eliminate(*reg));
        let is_single = self.numerator.terms().len() == 1;
        let product = |(monomial, c): (&crate::Monomial, &Scalar)| {
            let (here, there) =
                monomial.split(|reg| reg == first).filter(|_| *monomial == monomial.conj() && c.is_real())?;
            let factors = [
                total(&ExpPoly::term(here, c.clone()), &own, &line, &[first].into()),
                total(&ExpPoly::term(there, Scalar::one()), &rest, &self.region.eliminate(first), &others),
            ];
            match factors {
                [Total::Infinite, _] | [_, Total::Infinite] => is_single.then_some(Total::Infinite),
                [a, b] => Some(a.times(b)),
            }
        };
        // Divergent terms of one sign cannot cancel.
        let is_termwise = |(monomial, c): (&crate::Monomial, &Scalar)| {
            crate::nonnegative(&(ExpPoly::term(monomial.clone(), c.clone()) * &self.denominator), &self.region)
                .is_proved()
        };
        if !is_single && self.numerator.terms().all(|term| *term.0 == term.0.conj() && is_termwise(term)) {
            return Some(
                self.numerator
                    .terms()
                    .map(|(m, c)| self.part(&ExpPoly::term(m.clone(), c.clone()), &self.region))
                    .sum(),
            );
        }
        self.numerator.terms().map(product).sum()
    }
}
